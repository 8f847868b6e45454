#' Predict and simulate from assumed parameters
#'
#' A model from [choice_model()] needs no choices: leave the formula's left side empty. With values
#' for all of its parameters it then predicts and simulates as a fit does, before any data exist.
#'
#' `design_power()` simulates the survey `nsim` times, estimates the model from each, and counts how
#' often each parameter is found to differ from 0. The design must have the rows of all the planned
#' respondents. Parameters that are `fixed` stay so, unless all are.
#'
#' @param object,model A model from [choice_model()]. `predict()` and `simulate()` also take one
#'   from [custom_model()].
#' @param at The parameters' values, by name. Any that are left out are taken from the model's
#'   `fixed` and `start`.
#' @param newdata Other data to predict for; by default the model's own.
#' @param nsim,seed As for [simulate.gochoice()].
#' @param level The confidence level of the two-sided tests.
#' @param ... For `predict()`, the `type`, `outcome` and `class` of [predict.gochoice()].
#' @return As for a fit. `design_power()` gives a data frame with a row for each estimated `term`:
#'   its `assumed` value, the mean `estimate` and `std.error`, the standard deviation of the
#'   estimates as `spread`, and the share of surveys in which it is significant as `power`. A survey
#'   whose fit reached no single maximum is left out of the means and counts as not significant.
#'   `power` is `NA` where 0 does not mean no effect, as for the mean of a lognormal coefficient.
#' @examples
#' design <- data.frame(task = rep(1:200, each = 2), alt = c("a", "b"), price = c(1, 2, 2, 1.5))
#' model <- choice_model(~ price | 0, choice_data(design, task = "task", alt = "alt"))
#' predict(model, type = "share", at = c(price = -0.5))
#' head(simulate(model, at = c(price = -0.5)))
#' design_power(model, at = c(price = -0.5), nsim = 50)
#' @name stated-models
NULL

#' @rdname stated-models
#' @export
predict.choice_model <- function(object, newdata = NULL, ..., at = NULL) {
  given <- dot_names(...)
  refuse_unused(intersect(given, c("conditional", "interval")), "a model that is not fitted")
  check_no_more(..., known = "at", habitual = c("type", "outcome", "class", ""))
  if (sum(!nzchar(given)) > 1) {
    abort("argument", "Name the arguments after `type`.")
  }
  predict.gochoice(assumed_fit(object, at), newdata, ...)
}

#' @rdname stated-models
#' @export
simulate.choice_model <- function(object, nsim = 1, seed = 1, newdata = NULL, at = NULL, ...) {
  check_no_more(..., known = names(formals(simulate.choice_model)))
  simulate.gochoice(assumed_fit(object, at), nsim, seed, newdata)
}

# As much of a fit as predictions need.
assumed_fit <- function(model, at) {
  model <- as_model(model, "model")
  model$posterior <- NULL # assumed values are certain
  values <- c(as_parameters(at, model, "at"), model$fixed, model$start)
  lacking <- setdiff(parameter_names(model), names(values))
  if (length(lacking) > 0) {
    abort("argument", paste0("`at` needs a value for ", quoted(lacking, limit = 20), "."))
  }
  fit <- list(format = current_format, model = model, coefficients = values[parameter_names(model)])
  structure(fit, class = "gochoice")
}

#' @rdname stated-models
#' @export
design_power <- function(model, at = NULL, nsim = 100, level = 0.95, seed = 1) {
  if (inherits(model, "gochoice")) {
    at <- c(as_parameters(at, as_model(model), "at"), as_fit(model)$coefficients)
    at <- at[!duplicated(names(at))]
  }
  assumed <- assumed_fit(model, at)
  model <- assumed$model
  check_single_choices(model)
  bound <- critical_value(list(level = check_number(level, 0, 1)))
  samples <- simulate.gochoice(assumed, check_count(nsim, 2), seed)
  held <- if (!all(is_held(model))) assumed$coefficients[is_held(model)]
  model <- with_settings(model, assumed$coefficients, held, control = quiet_control(model$control))
  free <- !is_held(model)
  runs <- with_progress(samples, "Surveys", function(sample) estimates_from(model, sample)[free, ])
  estimates <- matrix(vapply(runs, function(run) run$estimate, numeric(sum(free))), sum(free))
  errors <- matrix(vapply(runs, function(run) run$error, numeric(sum(free))), sum(free))
  warn_unconverged(is.na(errors[1, ]), "simulated surveys", "They count as not significant.")
  significant <- rowSums(abs(estimates) > bound * errors, na.rm = TRUE)
  data.frame(
    term = parameter_names(model)[free], assumed = unname(assumed$coefficients[free]),
    estimate = rowMeans(estimates, na.rm = TRUE), std.error = rowMeans(errors, na.rm = TRUE),
    spread = apply(estimates, 1, stats::sd, na.rm = TRUE),
    power = ifelse(has_effect_at_zero(model)[free], NA, significant / nsim)
  )
}

# As the mean of a lognormal has, or a nest's parameter, whose test against 0 says nothing.
has_effect_at_zero <- function(model) {
  role <- model$parameters$role
  role %in% family_of(model)$roles | role == "mean" & is.na(tested_variables(model))
}

check_single_choices <- function(model) {
  design <- needed_term_design(model, "`design_power()`")
  others <- c(design$layout[c("frequency", "source", "stages", "packed")], design["sampling"])
  if (any(lengths(others) > 0) || !is.null(demand_of(model))) {
    abort(
      "unsupported", "`design_power()` needs one choice in each task, among all its alternatives.",
      "It takes no frequencies, counts, ranks, or samples from a large set of alternatives."
    )
  }
}

# The `estimate` and `error` of each parameter, given a simulated `sample` in the data's order.
estimates_from <- function(model, sample) {
  model$design$unanswered <- NULL
  model$design$layout$chosen <- as.integer(sample)[order(model$design$layout$data_order)]
  fit <- tryCatch(suppressWarnings(fit_model(model)), gochoice_separation = nothing)
  errors <- if (isTRUE(fit$optimisation$converged)) sqrt(diag(quiet_vcov(fit)))
  if (is.null(errors) || anyNA(errors)) {
    return(data.frame(estimate = rep(NA_real_, nrow(model$parameters)), error = NA_real_))
  }
  data.frame(estimate = unname(fit$coefficients), error = unname(errors))
}
