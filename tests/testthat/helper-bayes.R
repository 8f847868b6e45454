# Short chains, which need not have converged.
short_chains <- function(chains = 2, iterations = 100, warmup = 100, ...) {
  estimator_bayes(chains, iterations, warmup, ...)
}

unconverged <- function(code) suppressWarnings(code, classes = "gochoice_convergence")

# The Monte Carlo errors of the posterior means of a fit's quantities.
monte_carlo_errors <- function(fit, terms = names(coef(fit))) {
  table <- with(summary(fit), rbind(coefficients, summaries))[terms, , drop = FALSE]
  table[, "Std. Error"] / sqrt(table[, "Bulk ESS"])
}

expect_ratios_near_one <- function(actual, expected, margin) {
  expect_within(log(actual), log(expected), margin)
}

# With many persons and a weak prior, the posterior is near the normal law of the estimates.
expect_near_maximum <- function(bayes, classical) {
  free <- setdiff(names(coef(classical)), classical$fixed)
  errors <- errors_of(classical)[free]
  expect_identical(names(coef(bayes)), names(coef(classical)))
  expect_within(coef(bayes)[free], coef(classical)[free], errors)
  expect_ratios_near_one(errors_of(bayes)[free], errors, 0.45)
}
