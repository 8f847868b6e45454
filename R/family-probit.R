# The multinomial probit. With `free_scale` in its `variant`, the first loading is a parameter too.

probit_family <- function() {
  new_family(
    label = "probit", statement = probit_statement, roles = "loading", start = independent_loadings,
    # A difference of errors has the deviation 1, and in a logit pi / sqrt(3).
    unit = function(model) sqrt(3) / pi,
    takes_draws = TRUE, answers = c("utility", "remove"), cautions = find_singular_errors
  )
}

probit_statement <- function(design, arguments) {
  labelled_statement(
    "probit", design,
    independent_errors = arguments$kernel == "independent probit",
    panel = any(design$layout$person_tasks > 1), free_scale = arguments$variant$free_scale
  )
}

# Differences of independent errors of variance 1/2 have the covariance (I + 11') / 2.
independent_loadings <- function(model) {
  others <- length(model$design$layout$alternatives) - 1
  factor <- t(chol((diag(others) + 1) / 2))
  utils::tail(factor[!upper.tri(factor)], sum(model$parameters$role == "loading"))
}

# A probit whose Cholesky factor has a zero on its diagonal.
find_singular_errors <- function(fit) {
  labels <- fit$model$statement$labels
  loadings <- fit$coefficients[fit$model$parameters$role %in% "loading" & is_free(fit)]
  zero <- names(loadings)[names(loadings) %in% paste0(labels, ".", labels) & abs(loadings) < 0.005]
  if (length(zero) > 0) {
    new_finding(
      "singular_errors", zero,
      paste0("The covariance of the probit's errors is singular: ", quoted(zero), " is near zero."),
      paste(
        "The simulated likelihood is rough there, and standard errors are unreliable.",
        "Use more draws, or hold that parameter at a value such as 0.1."
      )
    )
  }
}
