# From mlogit's starting values, along its line search, to a maximum.

# Every parameter's starting value. `start` may give all of them, or those of the utility alone.
mlogit_start <- function(model, start, held) {
  values <- default_kernel_values(model)
  if (isTRUE(attr(start, "restricted"))) {
    return(embed_restricted(start, values))
  }
  given <- named_start(start, model)
  means <- model$parameters$role == "mean"
  if (!is_own_pilot(model) && !all(names(values)[means] %in% names(given))) {
    logit <- starting_coefficients(model, values[means], c(names(held), held))
    values[means] <- on_own_scale(logit, model, !names(logit) %in% c(names(given), names(held)))
  }
  values[names(given)] <- given
  if (!all(names(values) %in% names(given))) {
    values[means] <- values[means] * family_of(model)$unit(model)
  }
  values
}

# The plain logit's estimates. mlogit fits it without weights and with nothing held, so we hold
# terms only where the others cannot be estimated without that.
starting_coefficients <- function(model, zeros, held) {
  evaluate <- evaluator_of(unweighted(pilot_of(model)), "hessian")
  point <- evaluate(zeros)
  free <- !names(zeros) %in% held
  check_identified(model, -point$hessian, free)
  free <- free | !anyNA(positive_inverse(-point$hessian))
  line_search(evaluate, observed_information, point, free, search_settings("nr"))$point$at
}

default_kernel_values <- function(model) {
  values <- c(spread = 0.1, scale_covariate = 0.01)[model$parameters$role]
  values <- stats::setNames(ifelse(is.na(values), 0, values), parameter_names(model))
  with_family_start(values, model)
}

# Names count if they are all the model's; otherwise values go by position, as they do in mlogit.
named_start <- function(start, model) {
  parameters <- parameter_names(model)
  if (!is.null(names(start)) && all(names(start) %in% parameters)) {
    return(as_parameters(start, model, "start"))
  }
  lengths <- unique(c(sum(model$parameters$role == "mean"), length(parameters)))
  if (!is.null(start) && (!is.numeric(start) || !length(start) %in% lengths)) {
    abort_argument(
      "start", paste(listed(lengths, "or"), "numbers"), start,
      paste0("The parameters are ", quoted(parameters, limit = 20), ".")
    )
  }
  as_parameters(stats::setNames(c(start, numeric()), parameters[seq_along(start)]), model, "start")
}

# A log-normal coefficient starts at the logarithm of the logit's.
on_own_scale <- function(coefficients, model, needed) {
  sign <- lognormal_sign(model$statement$term_distributions) * needed
  wrong <- sign != 0 & sign * coefficients <= 0
  if (any(wrong)) {
    abort(
      "sign",
      paste0(
        "A log-normal coefficient is positive, but the plain logit gives ",
        quoted(names(coefficients)[wrong]), " the other sign."
      ),
      "Change the variable's sign with `opposite` in dfidx(), or give `start`."
    )
  }
  ifelse(sign != 0, log(abs(coefficients)), coefficients)
}

unweighted <- function(model) {
  model$design$layout$weights <- NULL
  model
}

# A function of the parameters that gives a point for line_search().
evaluator_of <- function(model, operation) {
  function(at) c(list(at = at), model_call(model, operation, list(at = unname(at))))
}

# The outer product of the weighted scores by task. The core's own is by person.
task_products <- function(model) {
  layout <- model$design$layout
  function(point) {
    if (!layout$panel && is.null(layout$weights) && is.null(point$score_errors)) {
      return(point$outer)
    }
    scores <- task_scores(list(model = model, coefficients = point$at))
    crossprod(scores + (point$score_errors %||% 0))
  }
}

# With `iterlim = 0` there is no maximum to judge. `carry_on` says what to do if the search stalls.
mlogit_fit <- function(model, start, arguments, carry_on) {
  settings <- do.call(search_settings, arguments)
  search <- function(model) mlogit_search(model, start, settings, carry_on)
  if (settings$iterlim == 0) {
    return(new_fit(model, search(model)))
  }
  fit <- fit_model(model, search = search)
  fit$problems <- in_mlogit_terms(fit$problems)
  fit
}

# A run, with the `report` that mlogit gives of it. A plain logit always takes Newton's steps.
mlogit_search <- function(model, start, settings, carry_on) {
  if (is_own_pilot(model)) {
    settings$method <- "nr"
  }
  newton <- settings$method == "nr"
  free <- !is_held(model)
  evaluate <- evaluator_of(model, if (newton) "hessian" else "gradient")
  point <- evaluate(start)
  if (is_own_pilot(model) && all(start == 0)) {
    check_identified(model, -point$hessian, free)
  }
  information <- if (newton) observed_information else task_products(model)
  searches <- settings$iterlim > 0
  delayedAssign("sizes", term_sizes(model))
  amend <- if (newton || !searches) identity else function(at) with_mlogit_slopes(at, model, sizes)
  overflows <- searches && note_overflow(model, start, carry_on)
  search <- line_search(evaluate, information, point, free, settings, amend)
  optimum <- as_optimum(search, model, free, settings)
  optimum$report <- search$report
  if (optimum$status == "stalled" && carry_on) {
    optimum <- carried_on(model, optimum, announce = !overflows)
  }
  c(optimum, list(signs = rep(1, length(start)), method = settings$method))
}

# A search that ends this many standard errors from a maximum, or nearer, has converged.
accepted_distance <- 0.03

# The end of a line search as the core's optimiser would report it, judged by the exact Hessian.
as_optimum <- function(search, model, free, settings) {
  point <- search$point
  if (is.null(point[["hessian"]])) {
    point <- evaluator_of(model, "hessian")(point$at)
  }
  distance <- newton_distance(point$hessian[free, free, drop = FALSE], point$gradient[free])
  status <- if (isTRUE(distance <= max(accepted_distance, 10 * sqrt(settings$tol)))) {
    "converged"
  } else if (search$report$code == stop_codes[["iterations"]]) {
    "iteration_limit"
  } else {
    "stalled"
  }
  path <- search$path
  along <- function(field) vapply(path, `[[`, 0, field)
  estimates <- matrix(vapply(path, `[[`, point$at, "at"), ncol = length(path))
  evaluations <- cumsum(1 - log2(along("fraction")))
  list(
    estimate = unname(point$at), loglik = point$loglik, gradient = point$gradient,
    spread = point$spread, hessian = point$hessian, converged = status == "converged",
    status = status, message = line_search_message(search, status), distance = distance,
    runaways = integer(), iterations = search$report$nb.iter, evaluations = max(evaluations),
    work = max(evaluations), history_loglik = along("loglik"),
    history_draws = rep(model$draws$n %||% 1L, length(path)),
    history_accuracy = numeric(length(path)),
    history_step = along("step"),
    history_gradient = along("slope"), history_evaluations = evaluations,
    history_estimate = estimates
  )
}

line_search_message <- function(search, status) {
  if (status == "stalled") {
    return("mlogit's line search stopped short of a maximum")
  }
  stop_reasons[search$report$code]
}

observed_information <- function(point) -point$hessian
