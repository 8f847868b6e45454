test_that("a logit in WTP space is the one in preference space, divided by the price", {
  preference <- estimate(swiss_route_model())
  wtp <- estimate(swiss_route_model(wtp_space = "tc"))
  scale <- -coef(preference)[["tc"]]
  expect_equal(coef(wtp), replace(coef(preference) / scale, "tc", scale), tolerance = 1e-5)
  expect_equal(wtp$loglik, preference$loglik)
})

test_that("the price need not be in the formula, and must deter", {
  listed <- fit_trips(formula = chosen ~ cost + time, wtp_space = "cost")
  expect_equal(coef(fit_trips(formula = chosen ~ time, wtp_space = "cost")), coef(listed))
  rebate <- transform(few_trips(), cost = -cost)
  expect_named_error(fit_trips(rebate, wtp_space = "cost"), "sign", "\"cost\"")
  expect_named_error(
    fit_trips(wtp_space = "cost", random = c(cost = "-lognormal")), "argument", "positive"
  )
})

test_that("correlated lognormals in WTP space have the known likelihood, and fit unaided", {
  model <- swiss_lognormal_model(draws = draws_sobol(500))
  expect_within(loglik(model, swiss_lognormal_base, draws_sobol(20000)), -1408.1, 0.5)
  fit <- estimate(model)
  expect_true(fit$optimisation$converged)
  expect_gt(fit$loglik, loglik(model, swiss_lognormal_base))
})

test_that("two classes on swiss_route reach the base and the best optimum from near each", {
  optima <- list(
    list(-1578.2607, c(
      -0.0489347, -0.245001, -0.0326358, -0.659327, -0.123606, -0.141121, -0.0505921, -2.04546,
      0.390467
    )),
    list(-1552.5336, c(
      -0.277803, -1.8896, -0.0508252, -2.47274, -0.0629514, -0.0879874, -0.0432948, -1.04631, 0.8252
    ))
  )
  for (optimum in optima) {
    fit <- estimate(swiss_route_model(classes = 2), start = signif(optimum[[2]], 2))
    expect_within(fit$loglik, optimum[[1]], 1e-4)
    expect_within(coef(fit), optimum[[2]], 1e-3 * errors_of(fit))
  }
  expect_identical(
    names(coef(fit))[c(1, 5, 9)], c("tt.class1", "tt.class2", "membership.class2:(Intercept)")
  )
})

test_that("classes with covariates and random coefficients are recovered", {
  z <- normal_matrix(600, 3)
  second <- pnorm(z[, 3]) < plogis(-0.3 + z[, 2])
  data <- panel_with_tastes(
    cbind(ifelse(second, 1, -1) + 0.6 * z[, 1], ifelse(second, -1.5, 0.5)), 10
  )
  data$age <- z[data$person, 2]
  fit <- estimate(
    chosen ~ x1 + x2 | 0, data,
    random = c(x1 = "normal"), classes = 2, membership = ~age, draws = 64,
    start = c(x1.class1 = -0.5, x2.class1 = 0, x1.class2 = 0.5, x2.class2 = -1)
  )
  expect_within(coef(fit), c(-1, 0.5, 0.6, 1, -1.5, 0.6, -0.3, 1), 3 * errors_of(fit))
  expect_gt(mean((posteriors(fit, "class")[, 2] > 0.5) == second), 0.95)
})
