# What differs between estimators. A model holds only an estimator's settings, so that it can be
# saved; generic code asks this object what to do.
#
#   objective       what is maximised, in words
#   criteria        the names of its AIC and BIC
#   full            whether that is the likelihood, so that its ratios and criteria are the usual
#   uses_draws      whether it depends on the model's draws
#   maximises       whether its fits are at a maximum
#   check           refuses a model that it cannot fit
#   fit             gives the fit that the user is to get
#   draws           NULL, or gives so many draws of a fit's parameters, with a column for each
#   persons         the `mean` and mean `square` of each person's tastes, and their `class`
#   covariance      the type of covariance for a fit, given the one asked for or NULL
#   loglik          what logLik() gives
#
# One that maximises also has:
#
#   climb           maximises from a start, and gives the run
#   complete        adds its own parts to every new fit
#   refine          improves the fit that the user is to get
#   ratio_test      the `title` of its test of a fit against a larger one, and how to `run` it
#   summarise       adds its own parts to a summary
#   cautions        its findings about a fit: see findings.R

estimator_of <- function(model) {
  switch(model$estimator$kind,
    msl = likelihood_estimator(),
    macml = composite_estimator(),
    bayes = bayes_estimator()
  )
}

likelihood_estimator <- function() {
  list(
    objective = "Log-likelihood", criteria = c("AIC", "BIC"), full = TRUE, uses_draws = TRUE,
    maximises = TRUE, check = nothing, fit = fit_at_maximum, persons = integrated_persons,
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

# `what` is the method that needs one.
check_maximum <- function(model, what) {
  if (!estimator_of(model)$maximises) abort_no_maximum(what)
}

# The AIC and the BIC, which are NA without a maximum.
criteria_of <- function(fit) {
  has_maximum <- estimator_of(fit$model)$maximises
  if (has_maximum) c(stats::AIC(fit), stats::BIC(fit)) else c(NA_real_, NA_real_)
}

integrated_persons <- function(fit, indicators) {
  if (fit$model$indicators && !isTRUE(indicators)) {
    return(call_on_choices(fit$model, fit$coefficients, "posteriors"))
  }
  model_call(fit$model, "posteriors", list(at = fit$coefficients))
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
