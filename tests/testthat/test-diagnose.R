test_that("a proper maximum is described by its Hessian", {
  fit <- estimate(swiss_route_model())
  check <- diagnose(fit)
  expect_true(check$ok)
  expect_equal(check$max_eigenvalue, -1 / max(eigen(vcov(fit))$values))
  expect_equal(check$rcond, 1 / kappa(vcov(fit), exact = TRUE))
  expect_lt(check$distance, 1e-4)
  expect_match(printed_text(check), "A proper maximum")
  expect_match(printed_text(summary(fit)), check$verdict, fixed = TRUE)
})

test_that("the rate of convergence is that of the method", {
  # Newton's step, cut to a share s, leaves 1 - s of the distance.
  rate <- function(step) {
    diagnose(estimate(commute_model(), method = "newton", control = list(step = step)))$rate
  }
  expect_within(c(rate(0.25), rate(0.5)), c(0.75, 0.5), 1e-3)
  expect_lt(rate(1), 0.3)
})

test_that("the verdict does not depend on the units of the data", {
  check <- diagnose(trips_logit(chosen ~ I(cost * 1e9) + I(time * 1e-6)))
  expect_true(check$ok)
  expect_equal(check$scaled_rcond, diagnose(trips_logit())$scaled_rcond, tolerance = 1e-4)
})

test_that("a flat direction is named", {
  wide <- read_data("swiss_route")
  wide$CHOICE <- wide$choice
  script <- "U_1 = (@a + 1000 * @b) * $tt1 + @c * $tc1; U_2 = (@a + 1000 * @b) * $tt2 + @c * $tc2;"
  fit <- suppressWarnings(
    estimate(specify_model(script, wide), c(a = 0, b = 0, c = 0), wide, matrix(1, nrow(wide), 2))
  )
  check <- diagnose(fit)
  expect_false(check$ok)
  expect_identical(check$flat, c("a", "b"))
  expect_match(check$verdict, "Not identified.*combination of \"a\" and \"b\"")
  expect_error(profile(fit), "Not identified", class = "gochoice_not_maximum")
})

test_that("the shape of a Hessian tells saddles, ridges and near ridges apart", {
  shape <- function(correlation) {
    hessian <- -rbind(a = c(1, correlation, 0), b = c(correlation, 1, 0), c = c(0, 0, 1))
    hessian_shape(hessian * tcrossprod(c(1e-6, 1e9, 1)))
  }
  kinds <- vapply(c(0.9, 1 - 1e-6, 1, 1.1, NaN), function(x) shape(x)$kind, "")
  expect_identical(kinds, c("strict", "weak", "flat", "saddle", "unknown"))
  expect_identical(shape(1.1)$involved, c("a", "b"))
})

test_that("a fit that did not converge warns, and never prints as if it had", {
  for (limit in 0:1) {
    control <- list(max_iterations = limit)
    expect_warning(fit <- trips_logit(control = control), class = "gochoice_convergence")
    expect_false(diagnose(fit)$ok)
    for (shown in list(fit, summary(fit), diagnose(fit))) {
      expect_match(printed_text(shown), "not converged", ignore.case = TRUE)
      expect_no_match(printed_text(shown), "Converged|proper")
    }
  }
})

test_that("a fit with every parameter fixed can be diagnosed", {
  check <- diagnose(trips_logit(chosen ~ cost | 0, fixed = c(cost = -1)))
  expect_true(check$ok)
  expect_output(print(check))
})

test_that("the Ben-Akiva and Swait test follows its formula in adjusted rho-squared", {
  logit <- estimate(swiss_route_model())
  classes <- swiss_base_fit()
  test <- ben_akiva_swait(logit, classes)
  lead <- summary(classes)$adjusted_rho_squared - summary(logit)$adjusted_rho_squared
  expect_equal(unname(test$statistic), sqrt(-2 * lead * 3492 * log(0.5) + 9 - 4))
  expect_identical(ceiling(log10(test$p.value)), -38) # Hess, Bunch and Daly: p < 1e-38
  expect_identical(ben_akiva_swait(classes, logit)$p.value, test$p.value)
  expect_identical(test$alternative, "classes is the better model")
  expect_error(ben_akiva_swait(logit, trips_logit()), class = "gochoice_not_comparable")
})
