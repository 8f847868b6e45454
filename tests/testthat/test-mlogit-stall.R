# Where mlogit's line search stalls. The figures for that are mlogit 2.0-0's.

heating_nests <- function(formula = depvar ~ oc + ic, ...) {
  d <- dfidx(read_data("Heating"), choice = "depvar", varying = 3:12)
  nests <- list(room = c("er", "gr"), central = c("ec", "gc", "hp"))
  mlogit(formula, d, nests = nests, steptol = 1e-12, ...)
}

test_that("`reproduce` stops where mlogit does, with a warning", {
  expect_warning(fit <- heating_nests(reproduce = "mlogit 2.0"), class = "gochoice_convergence")
  expect_equal(fit$logLik[["model"]], -1003.3938542, tolerance = 1e-9)
  expect_equal(unname(coef(fit)[7:8]), c(0.02096823, 0.02419449), tolerance = 1e-5)
  expect_equal(unname(sqrt(diag(vcov(fit)))[7:8]), c(2.3418220e-3, 9.0263999e-3), tolerance = 1e-5)
  expect_equal(fit$est.stat$code, 3)
  expect_equal(colSums(fit$gradient), loglik_gradient(fit))
  expect_error(heating_nests(reproduce = "1.1"), "`reproduce`")
})

test_that("by default one message tells of the stall, and no nest parameter crosses zero", {
  messages <- capture_messages(fit <- suppressWarnings(heating_nests()))
  expect_length(messages, 1)
  expect_match(messages, "-1003.3939.*gochoice.reproduce")
  expect_match(fit$notes, "-1003.3939", all = FALSE)
  expect_gt(fit$logLik[["model"]], -1003.39)
  expect_true(all(coef(fit)[c("iv:room", "iv:central")] > 0, coef(fit)[c("oc", "ic")] < 0))
})

test_that("a search that would cross a nest parameter's zero stays on its side", {
  stalled <- suppressWarnings(heating_nests(depvar ~ ic, reproduce = "mlogit 2.0"))
  unguarded <- trust_region_from(as_model(stalled), coef(stalled))
  expect_true(all(utils::tail(unguarded$estimate, 2) < 0))
  warnings <- capture_warnings(kept <- heating_nests(depvar ~ ic))
  expect_match(warnings, "through zero", all = FALSE)
  expect_identical(coef(kept), coef(stalled))

  # From here the likelihood rises right up to zero, and rounding decides whether a step crosses.
  stalled <- suppressWarnings(heating_nests(ftol = 0.01, reproduce = "mlogit 2.0"))
  higher <- search_on_same_side(as_model(stalled), coef(stalled))
  expect_gt(higher$loglik, stalled$logLik[["model"]] + 0.2)
  expect_true(all(utils::tail(higher$estimate, 2) > 0))
  fit <- suppressMessages(suppressWarnings(heating_nests(ftol = 0.01)))
  expect_true(all(coef(fit)[c("iv:room", "iv:central")] > 0))
})

test_that("the option gives mlogit 1.1's single log-likelihood, and changes no method", {
  d <- indexed_trips()
  fit <- mlogit(chosen ~ cost + time, d)
  withr::local_options(gochoice.reproduce = "mlogit 1.1")
  old <- mlogit(chosen ~ cost + time, d)
  expect_identical(as.numeric(old$logLik), fit$logLik[["model"]])
  expect_identical(attr(old$logLik, "null"), fit$logLik[["null"]])
  for (method in list(logLik, AIC, deviance, function(x) summary(x)[c("mfR2", "lratio")])) {
    expect_identical(method(old), method(fit))
  }
  expect_output(print(summary(old)), "Log-Likelihood: -")
})

test_that("a message tells when mlogit would overflow at the starting values", {
  d <- transform(indexed_trips(), seconds = 600 * time)
  fit <- function(...) mlogit(chosen ~ cost + seconds, d, rpar = c(seconds = "n"), R = 10, ...)
  messages <- capture_messages(suppressWarnings(fit()))
  expect_length(messages, 1)
  expect_match(messages, "\"seconds\" is so large")
  expect_match(capture_warnings(fit(reproduce = "mlogit 2.0")), "is so large", all = FALSE)
})
