# Fitting by MACML. Such a fit also has `guard`: the number of Solow-Joe `factors` at the
# estimates, how many of them were `guarded`, and how many events were `remote` in the tail.

# See estimator.R for the fields.
composite_estimator <- function() {
  list(
    objective = "Composite log-likelihood", criteria = c("Composite AIC", "Composite BIC"),
    full = FALSE, uses_draws = FALSE, maximises = TRUE,
    fit = fit_at_maximum, persons = integrated_persons,
    check = check_composite, climb = maximise, complete = complete_composite, refine = identity,
    covariance = composite_covariance, loglik = composite_loglik, summarise = composite_summary,
    ratio_test = list(
      title = "Adjusted composite likelihood-ratio test", run = composite_ratio_test
    ),
    cautions = find_rough_approximation
  )
}

# Whether a model, or the model of a fit, is estimated by composite likelihood.
is_composite <- function(x) {
  model <- if (inherits(x, "gochoice")) as_fit(x)$model else x
  inherits(model, "choice_model") && identical(model$estimator$kind, "macml")
}

check_composite <- function(model) {
  distributions <- model$statement$term_distributions
  other <- which(!distributions %in% c("", "normal"))[1]
  if (!is.na(other)) {
    abort(
      "unsupported",
      paste0(
        "MACML needs normal random coefficients, but ",
        quoted(model$statement$term_names[other]), " is ", distributions[other], "."
      ),
      "Use `estimator = \"msl\"` for this model."
    )
  }
  model_call(model, "macml_check")
}

# The draws play no part in the fit, and are centred once for posteriors.
complete_composite <- function(fit) {
  model <- with_signs(fit$model, NULL) # no draws had to be flipped
  fit$guard <- model_call(model, "macml_counts", list(at = fit$coefficients))
  fit$model <- integration_of(model)$adapt(model, fit$coefficients)
  fit
}

is_pairwise <- function(model) {
  is_composite(model) && has_tastes(model) && any(model$design$layout$person_tasks > 1)
}

composite_covariance <- function(fit, type) {
  type <- type %||% "robust"
  if (type != "robust" && is_pairwise(fit$model)) {
    abort(
      "composite",
      paste0("`type = \"", type, "\"` gives wrong standard errors for a pairwise likelihood."),
      "Use the default, `type = \"robust\"`, which is the Godambe sandwich."
    )
  }
  type
}

# Adds to a summary what only a composite fit has.
composite_summary <- function(summary, fit) {
  summary$errors <- sub("^robust", "Godambe sandwich", summary$errors)
  summary$estimator <- fit$model$estimator
  summary$guard <- fit$guard
  summary$effective_parameters <- effective_parameters(fit)
  summary$composite_aic <- stats::AIC(fit)
  summary$composite_bic <- stats::BIC(fit)
  summary
}

describe_composite <- function(x) {
  c(
    sprintf(
      "Composite AIC: %.2f, BIC: %.2f (%.1f effective parameters)",
      x$composite_aic, x$composite_bic, x$effective_parameters
    ),
    paste0("Estimator: ", format(x$estimator), "."),
    if (x$guard$factors > 0) paste0(describe_guard(x$guard), ".")
  )
}

describe_guard <- function(guard) {
  counts <- paste(big_number(guard$guarded), "of", big_number(guard$factors))
  paste("Solow-Joe factors held in range:", counts)
}

# Beyond this share of guarded factors, the approximation is in doubt.
doubtful_guard_share <- 0.01

# A finding for check_estimates(), if a fit has signs that MACML's approximations do not hold.
find_rough_approximation <- function(fit) {
  guard <- fit[["guard"]]
  doubts <- c(
    if (isTRUE(guard$guarded > doubtful_guard_share * guard$factors)) {
      paste0(describe_guard(guard), ", which is many.")
    },
    if (isTRUE(guard$remote > 0)) {
      paste0(
        "Chosen alternatives have a chance under 1e-10 against ", counted(guard$remote, "rival"),
        ". MACML gives such outliers more weight than the logit does."
      )
    }
  )
  if (length(doubts) > 0) {
    new_finding("approximation", NULL, doubts, "Check the estimates with `estimator = \"msl\"`.")
  }
}
