# What differs between estimators. A model holds only an estimator's settings, so that it can be
# saved; generic code asks this object what to do.
#
#   objective       what is maximised, in words
#   criteria        the names of its AIC and BIC
#   full            whether that is the likelihood, so that its ratios and criteria are the usual
#   uses_draws      whether it depends on the model's draws
#   check           refuses a model that it cannot fit
#   climb           maximises from a start, and gives the run
#   complete        adds its own parts to every new fit
#   refine          improves the fit that the user is to get
#   covariance      the type of covariance for a fit, given the one asked for or NULL
#   loglik          what logLik() gives
#   ratio_test      the `title` of its test of a fit against a larger one, and how to `run` it
#   summarise       adds its own parts to a summary
#   cautions        its findings about a fit: see findings.R

estimator_of <- function(model) {
  switch(model$estimator$kind,
    msl = likelihood_estimator(),
    macml = composite_estimator()
  )
}

likelihood_estimator <- function() {
  list(
    objective = "Log-likelihood", criteria = c("AIC", "BIC"), full = TRUE, uses_draws = TRUE,
    check = nothing,
    climb = function(model, ...) integration_of(model)$climb(model, ...),
    complete = identity, refine = settle_draws,
    covariance = function(fit, type) {
      type %||% if (is_weighted(fit$model$design$layout)) "robust" else "hessian"
    },
    loglik = function(fit) {
      structure(fit$loglik, df = count_estimated(fit), nobs = stats::nobs(fit), class = "logLik")
    },
    summarise = function(summary, fit) {
      summary$simulation_error <- if (is_simulated(fit$model)) simulation_error(fit)
      c(summary, goodness_of_fit(fit))
    },
    ratio_test = list(title = "Likelihood-ratio test", run = ratio_test), cautions = nothing
  )
}

goodness_of_fit <- function(fit) {
  null <- null_of(fit$model)
  choices <- fit[["choice_loglik"]] %||% fit$loglik
  list(
    null_loglik = null, rho_squared = 1 - choices / null,
    adjusted_rho_squared = 1 - (choices - count_estimated(fit)) / null,
    aic = stats::AIC(fit), bic = stats::BIC(fit)
  )
}

# A design with several outcomes knows more than its layout.
null_of <- function(model) model$design[["null_loglik"]] %||% null_loglik(model$design$layout)
