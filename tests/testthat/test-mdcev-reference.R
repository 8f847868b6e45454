# The cases are in helper-mdcev-cases.R.

for (name in c("k", "l")) {
  test_that(paste("MDCEV case", name, "has Apollo's likelihood and errors, and reaches it"), {
    reference <- mdcev_reference(name)
    model <- time_use_case(name)
    expect_lt(abs(loglik(model, reference$coef) - reference$loglik), 1e-6)
    fit <- estimate(model)
    expect_gt(fit$loglik, reference$loglik - 1e-6)
    expect_true(diagnose(fit)$ok)
    errors <- function(type) sqrt(diag(vcov(fit, type = type)))[names(reference$se)]
    expect_lt(max(abs(errors("hessian") / reference$se - 1)), 0.005)
    expect_lt(max(abs(errors("robust") / reference$robust_se - 1)), 0.005)
  })
}

test_that("case l by formula has Apollo's optimum, and its forecast is the reference's", {
  reference <- mdcev_reference("l")
  wide <- time_use_hours()
  goods <- c("work", "school", "shopping", "private", "leisure")
  long <- data.frame(
    day = seq_len(nrow(wide)), wide[c("occ_full_time", "weekend")],
    good = rep(goods, each = nrow(wide)), hours = unlist(wide[goods])
  )
  fit <- estimate(
    hours ~ I(occ_full_time * (good == "work")) + I(weekend * (good == "work")) +
      I(weekend * (good == "leisure")),
    choice_data(long, task = "day", alt = "good", outside = "outside"),
    kernel = kernel_mdcev(budget = 24)
  )
  expect_lt(abs(fit$loglik - reference$loglik), 1e-6)
  expect_equal(coef(fit)[["(Intercept):work"]], reference$coef[["d_work"]], tolerance = 1e-4)
  hours <- unlist(reference$forecast$hours)
  expect_lt(max(abs(predict(fit, type = "mean")[names(hours)] - hours)), 0.02)
})

test_that("case l forecasts the reference's hours and participation, from covariates alone", {
  forecast <- lapply(mdcev_reference("l")$forecast, unlist)
  fit <- estimate(time_use_case("l"))
  kinds <- stats::aggregate(work ~ occ_full_time + weekend, time_use_hours(), length)
  mean_of <- function(type) colSums(predict(fit, kinds[1:2], type) * proportions(kinds$work))
  expect_lt(max(abs(mean_of("amount") - forecast$hours)), 0.02)
  expect_lt(max(abs(mean_of("participation") - forecast$participation)), 0.003)
})

for (name in c("gamma_profile", "generalized", "translated", "non_monotonic")) {
  test_that(paste("MDCEV case", name, "has Biogeme's likelihood, and reaches it"), {
    reference <- mdcev_reference(name)
    case <- activity_case(name)
    expect_lt(abs(loglik(case$model, reference$coef) - case$omitted - reference$loglik), 1e-6)
    # With a scale and all alphas, these models are not identified.
    fit <- suppressWarnings(estimate(case$model), classes = "gochoice_unidentified")
    expect_gt(fit$loglik - case$omitted, reference$loglik - 1e-6)
  })
}
