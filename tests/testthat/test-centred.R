electricity_point <- c(
  -0.990919, -0.232541, 2.259394, 1.680415, -9.610425, -9.796907,
  0.201327, 0.417664, 1.887561, 1.248645, 2.614120, 1.491219
)

over_seeds <- function(model, at, draws, n) {
  vapply(1:10, function(seed) loglik(model, at, draws(n, seed)), 0)
}

test_that("a few centred draws give the exact log-likelihoods", {
  electricity <- over_seeds(electricity_mixed(), electricity_point, draws_centred, 256)
  expect_within(mean(electricity), -3880.8, 0.5)
  expect_lt(sd(electricity), 0.5)
  swiss <- over_seeds(swiss_lognormal_model(), swiss_lognormal_base, draws_centred, 512)
  expect_within(mean(swiss), -1408.1, 1)
  expect_lt(sd(swiss), 1)
})

test_that("centred draws find a narrow posterior far out in the tail", {
  data <- panel_with_tastes(cbind(2, 0), 2000)
  model <- choice_model(chosen ~ x1 | 0, data, random = c(x1 = "normal"), draws = 256)
  tastes <- seq(1.5, 2.5, by = 0.005)
  given_taste <- vapply(tastes, function(taste) {
    sum(taste * data$x1[data$chosen]) - sum(log(rowsum(exp(taste * data$x1), data$task)))
  }, 0)
  joint <- given_taste + dnorm(tastes, 0, 0.3, log = TRUE)
  exact <- max(joint) + log(sum(exp(joint - max(joint))) * 0.005)
  expect_within(loglik(model, c(0, 0.3)), exact, 0.05)
})

test_that("default fits with different seeds agree", {
  model <- electricity_mixed()
  expect_true(same_draws(model$draws, draws_centred(1000)))
  fits <- lapply(1:3, function(seed) estimate(model, draws = draws_auto(seed = seed)))
  for (fit in fits[-1]) {
    expect_within(coef(fit), coef(fits[[1]]), 0.1 * errors_of(fit))
    expect_within(fit$loglik, fits[[1]]$loglik, 0.5)
  }
  expect_identical(loglik(fits[[1]]), fits[[1]]$loglik)
})

test_that("a model's centred log-likelihood is smooth, with an exact gradient", {
  model <- electricity_mixed(draws = 32)
  at <- replace(electricity_point, 2, 0)
  numerical <- numDeriv::grad(
    function(x) loglik(model, x), at, method.args = list(r = 2, d = 1e-6, eps = 1e-6)
  )
  expect_equal(unname(loglik_gradient(model, at)), numerical, tolerance = 1e-6)
})

test_that("a count means centred draws in panels only", {
  apart <- choice_data(few_trips(), "task", "mode", available = "available")
  model <- choice_model(chosen ~ cost, apart, random = c(cost = "normal"), draws = 50)
  expect_identical(model$draws, draws_sobol(50))
  expect_identical(electricity_mixed(draws = draws_halton(50))$draws, draws_halton(50))
})

test_that("the simulation error describes the spread between seeds", {
  model <- electricity_mixed()
  exact <- estimate(model, draws = 512)
  for (draws in list(draws_sobol, draws_random)) {
    fits <- lapply(1:8, function(seed) estimate(model, draws(512, seed), start = exact))
    error <- simulation_error(fits[[1]])
    values <- over_seeds(model, coef(exact), draws, 512)
    expect_within(log(error$radius / 1.645 / sd(values)), 0, log(2))
    expect_within(log(error$bias / (mean(values) - exact$loglik)), 0, log(2))
    shares <- (vapply(fits, coef, coef(exact)) - coef(exact)) / errors_of(exact)
    expect_within(log(mean(error$estimates^2) / mean(shares^2)) / 2, 0, log(2))
  }
  expect_output(print(summary(fits[[1]])), "Too few draws")
  expect_identical(simulation_error(fit_trips())[c("bias", "radius")], list(bias = 0, radius = 0))
})

test_that("automatic draws rise until the estimates are accurate", {
  tastes <- 2 * normal_matrix(600, 5)
  fit <- estimate(
    chosen ~ x1 + x2 + x3 + x4 + x5 | 0, panel_with_tastes(tastes, 3),
    random = all_normal(paste0("x", 1:5)), draws = "auto"
  )
  expect_gt(fit$model$draws$n, 256)
  expect_lt(max(simulation_error(fit)$estimates), 0.1)
})
