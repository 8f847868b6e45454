# Coefficients within 0.1% of a standard error, and errors within 0.01%.
expect_published <- function(fit, loglik, coefficients, errors) {
  expect_within(logLik(fit), loglik, 1e-6)
  expect_within(coef(fit), coefficients, 1e-3 * errors)
  expect_within(errors_of(fit), errors, 1e-4 * errors)
}

test_that("the logit on commute21 has the published estimates and a binomial GLM's errors", {
  wide <- read_data("commute21")
  times <- data.frame(wide["choice"], time.auto = wide[[1]] / 60, time.transit = wide[[2]] / 60)
  data <- choice_data(times, choice = "choice", varying = 2:3)
  fit <- estimate(choice ~ time, data, reference = "transit")
  binomial <- glm(
    choice == "auto" ~ I(time.auto - time.transit), binomial, times,
    control = list(epsilon = 1e-14)
  )
  expect_published(fit, -6.166042212, c(-0.237575, -3.186590), errors_of(binomial))
  expect_within(summary(fit)$null_loglik, -14.55609079, 1e-8)
})

test_that("the logit on swiss_route has the published estimates and both kinds of error", {
  fit <- estimate(swiss_route_model())
  expect_published(
    fit, -1665.688497, c(-0.05977053, -0.13181519, -0.03745079, -1.15206964),
    c(0.004257151, 0.013505559, 0.001847716, 0.043419182)
  )
  robust <- c(0.006733389, 0.023607177, 0.002314364, 0.061293653)
  expect_within(errors_of(fit, type = "robust"), robust, 1e-4 * robust)
})

test_that("the logit on TravelMode equals mlogit's", {
  data <- choice_data(read_data("TravelMode"), task = "individual", alt = "mode")
  fit <- estimate(choice ~ wait + gcost | income, data, reference = "car")
  others <- c("air", "train", "bus")
  expect_named(
    coef(fit), c(paste0("(Intercept):", others), "wait", "gcost", paste0("income:", others))
  )
  expect_published(
    fit, -189.525152582058,
    c(
      5.87479207781, 5.54983446246, 4.13025662911, -0.0954601759397, -0.0109273150476,
      -0.00537354762127, -0.0565615955597, -0.0285835670221
    ),
    c(
      0.802090340729, 0.640424430418, 0.67636277729, 0.0104731993614, 0.00458775132838,
      0.0115294032956, 0.0139733495115, 0.0154441802728
    )
  )
})

test_that("with mlogit's Halton draws as a matrix, the log-likelihoods are mlogit's", {
  halton <- function(persons, bases) {
    vapply(bases, function(base) {
      digits <- outer(99 + seq_len(100 * persons), base^(0:16), "%/%") %% base
      qnorm(drop(digits %*% base^-(1:17)))
    }, numeric(100 * persons))
  }
  at <- c(
    -0.97338439931604, -0.205556543472904, 2.07573331402068, 1.4756497416305, -9.05254230467033,
    -9.10377167538734, 0.219944982698804, 0.378304392090226, 1.48298028750853, 1.00006085931419,
    2.28948891170582, 1.18088267014221
  )
  model <- electricity_mixed(draws = halton(361, c(2, 3, 5, 7, 11, 13)))
  expect_within(loglik(model, at), -3952.4877325451, 1e-6)
  expect_within(loglik(model, at, draws_halton(100, drop = 99)), -3952.4877325451, 1e-6)

  train <- choice_data(
    read_data("Train"), choice = "choice", varying = 4:11, sep = "_", person = "id"
  )
  train <- transform(train, price = price / 1000, time = -time / 60, change = -change)
  model <- choice_model(
    choice ~ price + time + change + comfort | 0, train,
    random = all_normal(c("time", "change", "comfort")), correlation = TRUE,
    draws = halton(235, c(2, 3, 5))
  )
  at <- c(
    price = -3.12211096861187, time = 4.58304222328846, change = 0.986354382825255,
    comfort = -2.58394227180486, "chol.time:time" = -5.44867462503952,
    "chol.time:change" = -0.225917384420286, "chol.change:change" = 1.63546749735082,
    "chol.time:comfort" = 1.55487225968554, "chol.change:comfort" = -0.738537259272788,
    "chol.comfort:comfort" = 2.26900875542227
  )
  expect_identical(parameter_names(model), names(at))
  expect_within(loglik(model, at), -1540.24188071501, 1e-6)
})

test_that("every distribution's parameters are recovered from default starts", {
  z <- normal_matrix(800, 6)
  u <- pnorm(z)
  triangular <- ifelse(u[, 6] < 0.5, sqrt(2 * u[, 6]) - 1, 1 - sqrt(2 - 2 * u[, 6]))
  tastes <- cbind(
    0.5 + 0.6 * z[, 1], exp(-0.5 + 0.6 * z[, 2]), -exp(-1 + 0.8 * z[, 3]),
    pmax(0.5 + 0.8 * z[, 4], 0), -0.5 + 1.2 * (2 * u[, 5] - 1), 0.3 + 1.5 * triangular
  )
  random <- c(
    x1 = "normal", x2 = "lognormal", x3 = "-lognormal", x4 = "censored", x5 = "uniform",
    x6 = "triangular"
  )
  fit <- estimate(
    chosen ~ x1 + x2 + x3 + x4 + x5 + x6 | 0, panel_with_tastes(tastes, 12),
    random = random, draws = 128
  )
  expect_true(fit$optimisation$converged)
  truth <- c(0.5, -0.5, -1, 0.5, -0.5, 0.3, 0.6, 0.6, 0.8, 0.8, 1.2, 1.5)
  expect_within(coef(fit), truth, 3 * errors_of(fit))
})

test_that("a partial correlation is recovered, beside a fixed parameter", {
  z <- normal_matrix(600, 3)
  tastes <- cbind(1 + 0.8 * z[, 1], -0.5 + 0.5 * z[, 2], -0.6 * z[, 1] + 0.4 * z[, 3])
  fit <- estimate(
    chosen ~ x1 + x2 + x3 | 0, panel_with_tastes(tastes, 10),
    random = all_normal(c("x1", "x2", "x3")), correlation = c("x1", "x3"), fixed = c(x3 = 0),
    draws = draws_sobol(256)
  )
  truth <- c(
    x1 = 1, x2 = -0.5, sd.x2 = 0.5, "chol.x1:x1" = 0.8, "chol.x1:x3" = -0.6, "chol.x3:x3" = 0.4
  )
  expect_within(coef(fit)[names(truth)], truth, 3 * errors_of(fit)[names(truth)])
  expect_identical(coef(fit)[["x3"]], 0)
  expect_identical(attr(logLik(fit), "df"), 6L)
})

test_that("BTRDA and BTR reach the same optimum, and only BTRDA varies its draws", {
  model <- electricity_mixed(draws = draws_random(400))
  dynamic <- estimate(model)
  start <- coef(dynamic) * 0.9
  full <- estimate(dynamic$model, start = start, method = "btr")
  dynamic <- estimate(dynamic$model, start = start)
  expect_within(coef(dynamic), coef(full), 1e-3 * errors_of(full))
  expect_identical(unique(full$optimisation$history_draws), 400L)
  expect_lt(min(dynamic$optimisation$history_draws), 400)
})

test_that("a negative standard deviation is reported positive, with the same likelihood", {
  model <- choice_model(
    chosen ~ x1 + x2 | 0, panel_with_tastes(normal_matrix(100, 2), 8),
    random = all_normal(c("x1", "x2")), correlation = TRUE, draws = draws_random(30)
  )
  fit <- estimate(model, start = c("chol.x1:x1" = -1, "chol.x2:x2" = 1))
  expect_gt(coef(fit)[["chol.x1:x1"]], 0)
  expect_equal(loglik(model, coef(fit) * c(1, 1, -1, -1, 1)), fit$loglik)
  expect_equal(loglik(fit), fit$loglik)
  expect_equal(loglik(fit, draws = draws_random(30)), fit$loglik)
  expect_equal(update(fit, fixed = coef(fit))$loglik, fit$loglik)
  expect_equal(coef(estimate(model, start = fit)), coef(fit), tolerance = 1e-4)
  expect_equal(loglik_hessian(fit), fit$hessian)
  expect_within(loglik_gradient(fit), numeric(5), 1e-2)
})

test_that("threads change no digit of a fit", {
  model <- electricity_mixed(draws = 64)
  fits <- lapply(c(1, 2, 7), function(threads) {
    estimate(model, control = choice_control(threads))[c("coefficients", "loglik", "hessian")]
  })
  expect_identical(fits[[2]], fits[[1]])
  expect_identical(fits[[3]], fits[[1]])
})

test_that("a fit that stops short warns and says so wherever it prints", {
  expect_warning(
    fit <- fit_trips(control = choice_control(max_iterations = 1)),
    class = "gochoice_convergence"
  )
  expect_output(print(fit), "NOT CONVERGED")
  expect_output(print(summary(fit)), "NOT CONVERGED")
})

test_that("mistakes in the arguments are named", {
  random <- c(time = "normal")
  expect_named_error(fit_trips(random = c(tim = "normal")), "unknown_name", "Did you mean \"time\"")
  expect_named_error(fit_trips(random = c(time = "gamma")), "unknown_name", "gamma")
  expect_named_error(fit_trips(random = "normal"), "argument", "named by coefficient")
  expect_named_error(fit_trips(randum = random), "unknown_name", "Did you mean \"random\"")
  expect_named_error(fit_trips(correlation = TRUE), "argument", "needs random coefficients")
  expect_named_error(fit_trips(random = c(time = "u"), correlation = TRUE), "argument", "\"time\"")
  expect_named_error(fit_trips(start = c(speed = 1)), "unknown_name", "speed")
  expect_named_error(fit_trips(fixed = c(time = NA_real_)), "argument", "not finite for \"time\"")
  expect_named_error(fit_trips(membership = ~income), "argument", "`classes`")
  expect_named_error(fit_trips(method = "simplex"), "argument", "btrda")
  expect_named_error(fit_trips(random = random, draws = 0), "argument", "`draws`")
  expect_named_error(fit_trips(random = random, draws = matrix(0, 41, 1)), "draws", "40 persons")
  expect_named_error(fit_trips(random = random, draws = matrix(0, 40, 2)), "draws", "1 column")
  expect_error(fit_trips(random = random, draws = matrix(NaN, 40, 1)), class = "gochoice_error")
  expect_named_error(fit_trips(random = random, draws = 1e9), "memory", "GB")
  uniform <- matrix((1:80) / 81)
  expect_named_error(fit_trips(random = random, draws = uniform), "draws", "`qnorm()`")
  by_task <- declare_trips(transform(few_trips(), share = task), weights = "share")
  expect_named_error(
    estimate(chosen ~ time, by_task, random = random), "varies", "\"share\" varies within person 1"
  )
  expect_named_error(estimate("chosen ~ cost", trips), "argument", "a formula")
})
