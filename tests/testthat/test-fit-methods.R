test_that("the three covariances are what their formulas say", {
  fit <- fit_trips(formula = chosen ~ cost + time | 0, random = c(cost = "normal"), draws = 64)
  by_person <- function(at) loglik(fit, at, by_person = TRUE)
  scores <- numDeriv::jacobian(by_person, coef(fit))
  bread <- solve(-numDeriv::jacobian(function(at) loglik_gradient(fit, at), coef(fit)))
  expect_equal(loglik_gradient(fit, by_person = TRUE), scores, tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(vcov(fit), bread, tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(vcov(fit, "bhhh"), solve(crossprod(scores)), tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(
    vcov(fit, "robust"), bread %*% crossprod(scores) %*% bread, tolerance = 1e-6, ignore_attr = TRUE
  )
  expect_equal(vcov(fit, cluster = "person"), vcov(fit, "robust"))
  expect_named_error(vcov(fit, cluster = "task"), "data", "one cluster")
})

test_that("a logit clusters on any column, and weights make its errors robust", {
  data <- transform(few_trips(), weight = 1 + person %% 3)
  apart <- estimate(
    chosen ~ cost + time, choice_data(data, "task", "mode", available = "available")
  )
  panel <- estimate(chosen ~ cost + time, declare_trips(data))
  expect_equal(vcov(apart, cluster = "person"), vcov(panel, "robust"))
  expect_equal(vcov(panel, cluster = "task"), vcov(apart, "robust"))
  weighted <- update(panel, data = declare_trips(data, weights = "weight"))
  expect_identical(vcov(weighted), vcov(weighted, "robust"))
  expect_output(print(summary(weighted)), "robust, clustered by person")
})

test_that("a summary's statistics are what their formulas say", {
  fit <- fit_trips(fixed = c(cost = -0.4))
  summary <- summary(fit)
  null <- -sum(log(with(few_trips(), tapply(available, task, sum))))
  expect_equal(summary$null_loglik, null)
  expect_equal(summary$rho_squared, 1 - fit$loglik / null)
  expect_equal(summary$adjusted_rho_squared, 1 - (fit$loglik - 7) / null)
  expect_equal(c(summary$aic, summary$bic), -2 * fit$loglik + 7 * c(2, log(320)))
  expect_identical(unname(coef(summary)["cost", ]), c(-0.4, NA, NA, NA))
  expect_within(
    confint(fit, "time", 0.9), coef(fit)["time"] + c(-1, 1) * 1.644854 * errors_of(fit)["time"],
    1e-8
  )
  expect_output(print(summary), "Held fixed: cost")
})

test_that("update() changes what it is told to and needs no variable of the caller's", {
  fit <- local({
    hours <- function(minutes) minutes / 60
    data <- declare_trips(few_trips())
    estimate(chosen ~ cost + hours(time), data, random = c(cost = "normal"), draws = draws_mlhs(20))
  })
  hours <- function(minutes) stop("the fit's own function is to be used")
  wider <- update(fit, . ~ . | income, random = NULL)
  expect_equal(wider$loglik, fit_trips()$loglik)
  expect_identical(update(fit, method = "bfgs")$model$draws, draws_mlhs(20))
  expect_identical(update(fit, draws = 32, evaluate = FALSE)$draws, 32)
  expect_named_error(update(fit, drawz = 32), "unknown_name", "drawz")
})

test_that("a model needs every parameter, and a fit supplies those left out", {
  fit <- fit_trips(formula = chosen ~ cost + time | 0)
  model <- choice_model(chosen ~ cost + time | 0, declare_trips(few_trips()))
  expect_output(print(model), "Parameters: cost, time")
  expect_equal(loglik(fit, c(time = 0)), loglik(model, c(time = 0, cost = coef(fit)[["cost"]])))
  expect_named_error(loglik(model, c(time = 0)), "argument", "\"cost\"")
  expect_named_error(loglik(model, 1:3), "argument", "of length 2")
})

test_that("a misspelt request for other errors is refused, not ignored", {
  fit <- fit_trips()
  expect_named_error(vcov(fit, clusters = "person"), "unknown_name", "Did you mean \"cluster\"")
  expect_named_error(confint(fit, vcov = "robust"), "unknown_name", "\"type\"")
  expect_named_error(update(fit, subset = person < 20), "argument", "`data = subset(...)`")
})

test_that("update() to a mixed model uses the draws of a call that had no need of them", {
  random <- c("(Intercept):bike" = "normal")
  for (draws in list(16, draws_mlhs(20), with_seed(1, matrix(stats::rnorm(400))))) {
    direct <- fit_trips(random = random, draws = draws)
    plain <- update(fit_trips(draws = draws), method = "btrda")
    expect_equal(update(plain, random = random)$loglik, direct$loglik)
    expect_equal(update(update(direct, random = NULL), random = random)$loglik, direct$loglik)
  }
})

test_that("update() takes the present value of a constant that its formula names", {
  knot <- 20
  over <- function(x) pmax(x - knot, 0)
  fit <- fit_trips(formula = chosen ~ cost + pmax(time - knot, 0))
  through <- fit_trips(formula = chosen ~ cost + over(time))
  expect_equal(update(through, . ~ . + over(10 * cost))$loglik, fit_trips(
    formula = chosen ~ cost + pmax(time - 20, 0) + pmax(10 * cost - 20, 0)
  )$loglik)
  classes <- suppressWarnings(update(
    fit, . ~ cost | 0, classes = 2, membership = ~ I(income > 2 * knot), control = list(starts = 1)
  ))
  knot <- 30
  expected <- fit_trips(formula = chosen ~ cost + pmax(time - 30, 0))$loglik
  expect_equal(update(fit, . ~ cost + pmax(time - knot, 0))$loglik, expected)
  expect_equal(update(through, . ~ cost + over(time))$loglik, expected)
  expect_equal(update(fit, . ~ .)$loglik, fit$loglik)
  expect_named_error(update(fit, . ~ . + I(10 * cost > knot)), "formula", "\"knot\"")
  shares <- function(formula) suppressWarnings(update(classes, membership = formula))$loglik
  expect_equal(shares(~ I(income > 2 * knot)), shares(~ I(income > 60)))
})

test_that("update() says when a fixed value no longer applies", {
  fit <- fit_trips(fixed = c("income:bus" = 0))
  expect_message(update(fit, reference = "bus"), "income:bus", class = "gochoice_released")
  expect_silent(update(fit, reference = "bus", fixed = NULL))
})

test_that("update() changes a formula whose dot stood for the other columns", {
  data <- few_trips()[c("person", "task", "mode", "available", "chosen", "cost", "time")]
  expect_equal(
    coef(update(fit_trips(data, chosen ~ .), . ~ . - cost)), coef(fit_trips(data, chosen ~ time))
  )
})
