# The cases are in helper-custom-cases.R.

expect_errors_near <- function(fit, type, expected, tolerance) {
  errors <- sqrt(diag(vcov(fit, type = type)))[names(expected)]
  expect_lt(max(abs(errors / expected - 1)), tolerance)
}

for (name in c("a", "f", "g", "h", "i", "j", "m", "b07", "b09", "b18a")) {
  test_that(paste("case", name, "has the reference's likelihood and errors, and reaches it"), {
    reference <- custom_reference(name)
    model <- custom_case(name)
    expect_lt(abs(loglik(model, reference$coef) - reference$loglik), 1e-6)
    there <- estimate(model, start = reference$coef)
    if (!is.null(reference[["se"]])) expect_errors_near(there, "hessian", reference$se, 0.005)
    expect_errors_near(there, "robust", reference$robust_se, 0.005)
    fit <- estimate(model)
    expect_true(diagnose(fit)$ok)
    expect_gt(fit$loglik, reference$loglik - 1e-6)
  })
}

for (name in setdiff(names(family_cases()), "b02")) {
  test_that(paste("case", name, "has the reference's likelihood, and reaches it by default"), {
    reference <- custom_reference(name)
    model <- custom_case(name)
    expect_lt(abs(loglik(model, reference$coef) - reference$loglik), 1e-6)
    fit <- estimate(model)
    expect_true(diagnose(fit)$ok)
    expect_gt(fit$loglik, reference$loglik - 1e-6)
    if (!is.null(reference$robust_se)) expect_errors_near(fit, "robust", reference$robust_se, 0.005)
  })
}

# Biogeme prints three digits for this case, and does not scale the weights to a mean of 1.
test_that("case b02 has the weighted likelihood, and reaches it by default", {
  reference <- custom_reference("b02")
  weights <- ifelse(custom_case("b02")$data$GROUP == 2, 0.8890991, 1.2)
  model <- custom_case("b02", weights = weights)
  expect_lt(abs(loglik(model, reference$coef) * mean(weights) - reference$plain_r_loglik), 1e-6)
  expect_gt(estimate(model)$loglik * mean(weights), reference$loglik - 5e-4)
})

# With one latent variable, evenly spaced draws are a quadrature rule. The reference has one too.
for (name in c("h02", "h03", "h04", "h05", "h06")) {
  test_that(paste("case", name, "has the likelihood that quadrature gives"), {
    reference <- custom_reference(name)
    model <- custom_case(name, draws = draws_centred(256))
    expect_lt(abs(loglik(model, reference$coef) - reference$plain_r_loglik), 0.1)
  })
}

test_that("a hybrid model with bounds reaches Biogeme's optimum from its default start", {
  reference <- custom_reference("h04")
  model <- custom_case("h04", draws = 64)
  fit <- estimate(model)
  expect_gt(fit$loglik, loglik(model, reference$coef))
  expect_lt(max(abs(coef(fit)[names(reference$coef)] - reference$coef) / reference$bhhh_se), 0.5)
})

for (name in c("b15a", "b16")) {
  test_that(paste("case", name, "has the likelihood that many draws give"), {
    reference <- custom_reference(name)
    value <- loglik(custom_case(name), reference$coef)
    expect_lt(abs(value - reference$fine_loglik[["at_biogeme"]]), 0.3)
  })
}

test_that("Electricity as a function is the formula's model, and ends at its estimates", {
  wide <- read_data("Electricity")
  attributes <- c("pf", "cl", "loc", "wk", "tod", "seas")
  draws <- draws_sobol(64)
  written <- estimate(custom_model(function(b, d, z) {
    tastes <- lapply(attributes, function(k) b[[k]] + b[[paste0("sd.", k)]] * z[[k]])
    utility <- function(j) Reduce(`+`, Map(`*`, tastes, d[paste0(attributes, j)]))
    outcome_logit(d$choice, lapply(1:4, utility))
  }, wide, person = "id", draws = draws))
  data <- choice_data(wide, choice = "choice", varying = 3:26, sep = "", person = "id")
  formula <- estimate(
    choice ~ pf + cl + loc + wk + tod + seas | 0, data,
    random = stats::setNames(rep("normal", 6), attributes), draws = draws
  )
  expect_lt(abs(written$loglik - formula$loglik), 1e-9)
  expect_lt(max(abs(coef(written)[names(coef(formula))] - coef(formula))), 1e-9)
  expect_true(model_call(written$model, "script_splits")$splits)
})
