# Tasks with utility -x + a constant + `errors`, a row per task and a column per alternative.
simulated_choices <- function(errors, person = seq_len(nrow(errors)), taste = -1) {
  long <- expand.grid(alt = letters[seq_len(ncol(errors))], task = seq_len(nrow(errors)))
  long$person <- person[long$task]
  long$x <- stats::rnorm(nrow(long))
  utility <- rep_len(taste, max(person))[long$person] * long$x + as.vector(t(errors))
  long$chosen <- utility == stats::ave(utility, long$task, FUN = max)
  long
}

expect_recovered <- function(fit, truth) {
  errors <- sqrt(diag(vcov(fit)))[names(truth)]
  expect_true(fit$optimisation$converged)
  expect_lt(max(abs(coef(fit)[names(truth)] - truth) / errors), 3.5)
  expect_lt(max(errors), 0.25)
}

test_that("a nested logit gives mlogit's estimates, with an alternative that stands alone", {
  d <- choice_data(read_data("TravelMode"), "individual", "mode")
  ground <- c("train", "bus", "car")
  fit <- estimate(choice ~ wait + gcost, d, nests = list(ground = ground))
  expect_equal(fit$loglik, -196.18789032359, tolerance = 1e-9)
  expect_equal(coef(fit)[["iv:ground"]], 0.545, tolerance = 1e-3)
  expect_equal(coef(update(fit, nests = list(ground = ground, fly = "air"))), coef(fit))
  expect_equal(unname(rowSums(predict(fit))), rep(1, 210))
  expect_output(print(fit), "Nested logit")
})

test_that("nests of one name share a parameter, and one above 1 gets a warning", {
  d <- choice_data(read_data("TravelMode"), "individual", "mode")
  pairs <- stats::setNames(utils::combn(levels(d$mode), 2, simplify = FALSE), rep("pair", 6))
  expect_warning(
    fit <- estimate(choice ~ wait + gcost, d, nests = pairs),
    "outside \\(0, 1\\]: \"iv:pair\" = 2.22",
    class = "gochoice_nest_parameter"
  )
  expect_equal(fit$loglik, -194.798833417846, tolerance = 1e-8)
})

test_that("random coefficients combine with nests", {
  d <- choice_data(trips, "task", "mode", "person", available = "available")
  state <- function(...) {
    choice_model(chosen ~ cost + time | 0, d, random = c(time = "n"), draws = draws_sobol(64), ...)
  }
  nested <- state(nests = list(public = c("bus", "train")))
  at <- c(cost = -0.4, time = -0.06, sd.time = 0.03, "iv:public" = 0.6)
  expect_equal(loglik(nested, replace(at, 4, 1)), loglik(state(), at[1:3]))
  skip_if_not_installed("numDeriv")
  expect_equal(
    unname(loglik_gradient(nested, at)), numDeriv::grad(function(x) loglik(nested, x), at),
    tolerance = 1e-6
  )
})

test_that("a probit of two alternatives is glm()'s", {
  long <- with_seed(1, simulated_choices(matrix(stats::rnorm(600), 300)))
  fit <- estimate(chosen ~ x, choice_data(long, "task", "alt"), kernel = "probit")
  second <- long$alt == "b"
  gap <- long$x[second] - long$x[!second]
  binary <- stats::glm(long$chosen[second] ~ gap, stats::binomial("probit"), epsilon = 1e-12)
  expect_equal(unname(coef(fit)), unname(coef(binary)), tolerance = 1e-5)
})

test_that("a probit recovers its covariance, alone and with random coefficients in a panel", {
  factor <- rbind(c(0, 0), c(1, 0), c(-0.4, 0.8))
  truth <- c(x = -1, b.c = -0.4, c.c = 0.8)
  errors <- with_seed(2, matrix(stats::rnorm(6000), ncol = 2) %*% t(factor))
  alone <- choice_data(with_seed(3, simulated_choices(errors)), "task", "alt")
  expect_recovered(estimate(chosen ~ x | 0, alone, kernel = "probit", draws = 64), truth)

  panel <- with_seed(4, simulated_choices(errors, rep(1:500, each = 6), stats::rnorm(500, -1, 0.5)))
  panel <- choice_data(panel, "task", "alt", "person")
  fit <- estimate(chosen ~ x | 0, panel, kernel = "probit", random = c(x = "normal"), draws = 128)
  expect_recovered(fit, c(truth, sd.x = 0.5))
})

test_that("a probit's tasks are independent within a person", {
  skip_if_not_installed("mvtnorm")
  long <- with_seed(5, simulated_choices(matrix(stats::rnorm(36), 12), rep(1:2, each = 6)))
  factor <- rbind(c(0, 0), c(1, 0), c(0.9, 0.5))
  exact <- vapply(split(long, long$task), function(task) {
    rivals <- diag(3)[!task$chosen, ] - rep(task$chosen, each = 2)
    mvtnorm::pmvnorm(upper = drop(rivals %*% task$x), sigma = tcrossprod(rivals %*% factor))[[1]]
  }, 0)
  model <- choice_model(
    chosen ~ x | 0, choice_data(long, "task", "alt", "person"),
    kernel = "probit", draws = 20000
  )
  expect_equal(loglik(model, c(x = -1, b.c = 0.9, c.c = 0.5)), sum(log(exact)), tolerance = 1e-3)
})

test_that("error scales by alternative and by covariate are recovered", {
  gumbel <- with_seed(6, matrix(-log(stats::rexp(12000)), ncol = 3))
  unequal <- with_seed(7, simulated_choices(gumbel * rep(c(1, 0.7, 1.3), each = 4000)))
  fit <- estimate(chosen ~ x | 0, choice_data(unequal, "task", "alt"), kernel = "heteroscedastic")
  expect_recovered(fit, c(x = -1, sp.b = 0.7, sp.c = 1.3))
  expect_lt(max(abs(rowSums(predict(fit)) - 1)), 1e-7)
  expect_warning(update(fit, fixed = c(sp.b = 0.05)), "sp.b", class = "gochoice_error_scale")

  noisy <- with_seed(8, simulated_choices(gumbel * (1 + 0.8 * (1:4000 %% 2))))
  noisy$odd <- noisy$task %% 2
  fit <- estimate(chosen ~ x | 0 | 0 | odd, choice_data(noisy, "task", "alt"))
  expect_recovered(fit, c(x = -1, sig.odd = 0.8))
})

test_that("a truncated normal coefficient is the normal given that it is positive", {
  task <- choice_data(data.frame(task = 1, alt = 1:2, x = 1:0, chosen = 1:0), "task", "alt")
  model <- choice_model(chosen ~ x | 0, task, random = c(x = "tn"), draws = 2^15)
  weighted <- function(b) stats::plogis(b) * stats::dnorm(b, -0.5, 2) / stats::pnorm(-0.25)
  exact <- log(stats::integrate(weighted, 0, Inf)$value)
  expect_equal(loglik(model, c(x = -0.5, sd.x = 2)), exact, tolerance = 1e-4)
  expect_equal(loglik(model, c(x = -0.5, sd.x = -2)), exact, tolerance = 1e-4)
})

test_that("nests that make no sense are refused", {
  d <- choice_data(trips, "task", "mode", available = "available")
  state <- function(...) choice_model(chosen ~ cost, d, ...)
  expect_error(state(nests = list(a = c("bus", "trian"))), "train", class = "gochoice_unknown_name")
  expect_error(state(nests = list(c("bus", "train"))), "named list", class = "gochoice_argument")
  expect_error(state(nests = list(all = levels(d$mode))), "rescales", class = "gochoice_nests")
  expect_error(state(nests = list(a = "bus"), kernel = "probit"), class = "gochoice_argument")
})
