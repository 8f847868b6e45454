wide_data <- local({
  z <- normal_matrix(150, 2)
  panel_with_tastes(exp(cbind(1 + 1.5 * z[, 1], 1 + 1.5 * z[, 1] + 0.8 * z[, 2])), 8)
})
wide_model <- function(data = wide_data, ...) {
  lognormals <- c(x1 = "lognormal", x2 = "lognormal")
  choice_model(chosen ~ x1 + x2 | 0, data, random = lognormals, correlation = TRUE, ...)
}
wide_fit <- estimate(wide_model())

test_that("the Swiss model's default errors are those of its exact likelihood", {
  random <- c(tt = "-lognormal", tc = "-lognormal", hw = "-lognormal", ch = "-lognormal")
  model <- swiss_route_model(random = random, correlation = TRUE)
  fit <- estimate(model)
  # From the drop of the log-likelihood with 131,072 Sobol draws, 1.5 errors to either side.
  exact <- c("chol.tc:tc" = 0.086, "chol.tc:hw" = 0.163, "chol.hw:ch" = 0.132, "chol.ch:ch" = 0.102)
  expect_within(errors_of(fit)[names(exact)], exact, 0.15 * exact)
  expect_within(fit$loglik, -1406.2, 0.5)
  expect_lte(mean_draws(fit$model$draws), 8000)

  fixed_count <- estimate(model, draws = 1000)
  real <- abs(errors_of(fixed_count) / errors_of(fit) - 1)
  expect_gt(max(real), 0.3)
  expect_gt(max(simulation_error(fixed_count)$errors), max(real))
  expect_output(print(summary(fixed_count)), "Too few draws")
})

test_that("anchored errors equal the curvature of a likelihood integrated on a grid", {
  grid <- as.matrix(expand.grid(seq(-6, 9, 0.1), seq(-6, 9, 0.1)))
  given_tastes <- vapply(split(as.data.frame(wide_data), wide_data$person), function(rows) {
    x <- as.matrix(rows[c("x1", "x2")])
    leads <- (x - x[rep(which(rows$chosen), each = 3), ]) %*% t(exp(grid))
    exp(-colSums(log(rowsum(exp(leads), rows$task))))
  }, numeric(nrow(grid)))
  exact <- function(at) {
    z <- forwardsolve(rbind(c(at[3], 0), at[4:5]), t(grid) - at[1:2])
    sum(log(exp(-colSums(z^2) / 2) %*% given_tastes * 0.01 / (2 * pi * at[3] * at[5])))
  }
  upward <- list(fnscale = -1)
  best <- optim(coef(wide_fit), exact, method = "BFGS", control = upward, hessian = TRUE)
  errors <- sqrt(diag(solve(-best$hessian)))
  expect_within(errors_of(wide_fit), errors, 0.1 * errors)
  expect_within(coef(wide_fit), best$par, 0.2 * errors)
  expect_within(wide_fit$loglik, best$value, 0.3)
})

test_that("an anchored fit answers after saving, and far from its anchor", {
  expect_output(print(wide_fit), "anchored draws")
  saved <- unserialize(serialize(wide_fit, NULL))
  forget_models()
  expect_equal(loglik(saved), wide_fit$loglik)
  expect_equal(loglik_hessian(saved), wide_fit$hessian)
  plain <- estimate(wide_model(fixed = coef(wide_fit)), draws = draws_centred(8192))
  expect_lt(mean(abs(log(posteriors(saved) / posteriors(plain)))), 0.05)
  expect_equal(predict(saved, wide_data, conditional = TRUE), predict(saved, conditional = TRUE))
  for (spread in c(0, 0.02)) {
    at <- c("chol.x2:x2" = spread)
    expect_within(loglik(saved, at) / loglik(saved, at, draws_centred(8192)), 1, 0.005)
  }
})

test_that("a written-out model with a covariate in a mean gets the errors of its formula", {
  wide <- reshape(
    as.data.frame(wide_data)[c("person", "task", "alt", "x1", "x2")],
    direction = "wide", idvar = c("person", "task"), timevar = "alt", sep = "_"
  )
  wide <- transform(wide, choice = wide_data$alt[wide_data$chosen], odd = person %% 2)
  script <- c(
    "b1 = exp(@m1 + @shift * $odd + @l11 * draw_2);",
    "b2 = exp(@m2 + @l21 * draw_2 + @l22 * draw_1);",
    sprintf("U_%1$d = b1 * $x1_%1$d + b2 * $x2_%1$d;", 1:3)
  )
  spec <- specify_model(script, wide, id = "person", choice = "choice")
  start <- c(m1 = 0, m2 = 0, l11 = 1, l21 = 1, l22 = 1, shift = 0)
  fit <- estimate(spec, start, wide, fixedparam = "shift")
  expect_identical(fit$model$draws$pinned, c(1L, 1L))
  expected <- errors_of(wide_fit)
  expect_within(errors_of(fit)[names(start)[1:5]], expected, 0.15 * expected)
})

test_that("a spread near zero is left alone, and an easy fit keeps its first draws", {
  data <- panel_with_tastes(cbind(exp(normal_matrix(200, 1)), 1), 8)
  fit <- suppressWarnings(estimate(wide_model(data, fixed = c("chol.x1:x2" = 0))))
  expect_true(fit$optimisation$converged)
  expect_identical(fit$model$draws$pinned[1], 1L)
  reference <- suppressWarnings(update(fit, draws = draws_centred(8192)))
  expect_lt(max(abs(coef(fit) - coef(reference)) / errors_of(reference), na.rm = TRUE), 0.2)

  easy <- function(...) estimate(electricity_mixed(), ...)
  expect_identical(coef(easy()), coef(easy(draws = 1000)))
})

test_that("a budget that does not suffice is said", {
  expect_warning(estimate(wide_model(), draws_auto(8, budget = 16)), class = "gochoice_draws")
  expect_error(draws_auto(100, budget = 50), "budget", class = "gochoice_argument")
})
