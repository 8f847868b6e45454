#' Summarise a fit
#'
#' @inheritParams vcov.gochoice
#' @param x A summary.
#' @param digits The significant digits to print.
#' @param ... For `print()`, arguments of [printCoefmat()].
#' @return A list of class `summary.gochoice`. Its `coefficients` hold the estimates, standard
#'   errors, z values and p values. It also has `loglik`, `null_loglik` (with equally likely
#'   alternatives), `rho_squared`, `adjusted_rho_squared`, `aic`, `bic` (which counts tasks),
#'   `converged`, the `verdict` of [diagnose()] and, for a simulated fit, the [simulation_error()].
#'   `on_bound` names any estimates that lie on a bound. For a [custom_model()], `outcomes` has a
#'   row for each `outcome`, with its `family`, its number of `responses` and its own `loglik`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = 256)
#' summary(fit, type = "robust")
#' @export
summary.gochoice <- function(object, type = c("hessian", "robust", "bhhh"), cluster = NULL, ...) {
  fit <- as_fit(object)
  check_no_more(..., known = c("type", "cluster"))
  model <- fit$model
  type <- covariance_type(fit, if (!missing(type)) type, cluster)
  summary <- list(
    heading = model_heading(model), call = fit$call,
    coefficients = coefficient_table(fit, quiet_vcov(fit, type, cluster)),
    errors = describe_errors(type, cluster, model$design$layout), fixed = fit$fixed,
    objective = objective_name(fit), loglik = fit$loglik, choice_loglik = fit[["choice_loglik"]],
    converged = fit$optimisation$converged, stopped = describe_stop(fit$optimisation),
    starts = describe_starts(fit), verdict = verdict(fit),
    notes = c(model$design$notes %||% model$design$layout$dropped$text, fit$problems)
  )
  summary$cluster <- cluster
  summary$on_bound <- fit[["on_bound"]]
  summary$outcomes <- outcome_table(model, fit$coefficients, fit$loglik)
  summary$alarm <- convergence_alarm(fit, "do not rely on these numbers")
  structure(estimator_of(model)$summarise(summary, fit), class = "summary.gochoice")
}

coefficient_table <- function(fit, covariance) {
  z_table(fit$coefficients, ifelse(is_free(fit), sqrt(diag(covariance)), NA), "z value")
}

z_table <- function(estimate, error, z_name = "z-value") {
  z <- estimate / error
  table <- cbind(estimate, error, z, 2 * stats::pnorm(-abs(z)))
  colnames(table) <- c("Estimate", "Std. Error", z_name, "Pr(>|z|)")
  table
}

#' @rdname summary.gochoice
#' @export
print.summary.gochoice <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  alarm <- if (!x$converged) x$alarm %||% "NOT CONVERGED: do not rely on these numbers."
  cat(x$heading, alarm, "", sep = "\n")
  stats::printCoefmat(x$coefficients, digits = digits, na.print = "", ...)
  print_sentences(
    paste0("Standard errors: ", x$errors, "."),
    if (length(x$fixed) > 0) paste0("Held fixed: ", toString(x$fixed), "."),
    describe_bounds(x[["on_bound"]]), "", describe_goodness(x), describe_each_outcome(x$outcomes),
    if (!is.null(x$simulation_error)) describe_simulation_error(x$simulation_error),
    x$stopped, x$starts, if (!any(startsWith(c(x$notes, ""), x$verdict))) x$verdict, x$notes
  )
  invisible(x)
}

describe_goodness <- function(x) {
  loglik <- paste0(x$objective, ": ", format_loglik(x$loglik))
  if (is.null(x$null_loglik)) {
    return(c(loglik, describe_composite(x)))
  }
  if (is.na(x$null_loglik)) { # a measurement has no equally likely alternatives
    return(c(loglik, sprintf("AIC: %.2f, BIC: %.2f", x$aic, x$bic)))
  }
  c(
    paste0(
      loglik, " (",
      if (!is.null(x$choice_loglik)) {
        paste0("choices alone: ", format_loglik(x$choice_loglik), ", ")
      },
      "null: ", format_loglik(x$null_loglik), ")"
    ),
    sprintf(
      "Rho-squared: %.4f (adjusted: %.4f), AIC: %.2f, BIC: %.2f",
      x$rho_squared, x$adjusted_rho_squared, x$aic, x$bic
    )
  )
}

# A line for a fit that is not at a maximum, or NULL.
convergence_alarm <- function(fit, otherwise) {
  if (identical(fit$optimisation$status, "runaway")) {
    paste0("NO FINITE ESTIMATE for ", quoted(runaway_names(fit)), ".")
  } else if (!fit$optimisation$converged) {
    paste0("NOT CONVERGED: ", otherwise, ".")
  }
}

describe_each_outcome <- function(outcomes) {
  if (NROW(outcomes) > 1) {
    sprintf(
      "Outcome %s (%s, %s responses): %s", vapply(outcomes$outcome, quoted, ""), outcomes$family,
      big_number(outcomes$responses), format_loglik(outcomes$loglik)
    )
  }
}

describe_errors <- function(type, cluster, layout) {
  switch(type,
    hessian = "from the Hessian",
    bhhh = "from the outer product of scores",
    robust = paste0(
      "robust",
      if (!is.null(cluster)) paste(", clustered by", quoted(cluster)),
      if (is.null(cluster) && layout$panel) ", clustered by person"
    )
  )
}

describe_stop <- function(optimisation) {
  paste0(
    if (optimisation$converged) "Converged" else "Stopped", " after ",
    counted(optimisation$iterations, "iteration"), " of ", optimisation$method, ": ",
    optimisation$message, "."
  )
}

format_loglik <- function(x) sprintf("%.3f", x)

objective_name <- function(fit) estimator_of(fit$model)$objective

# What the model is, what it is fitted to, and its draws.
model_heading <- function(model) {
  layout <- model$design$layout
  persons <- sum(person_counts(layout))
  simulated <- is_simulated(model) && estimator_of(model)$uses_draws
  c(
    model_title(model),
    paste0(
      counted(count_tasks(layout), "task"),
      if (layout$panel) paste(" of", counted(persons, "person")),
      if (length(layout$alternatives) > 1) {
        paste0(", ", counted(length(named_alternatives(layout)), "alternative"))
      },
      if (length(model[["outcomes"]]) > 1) paste0(", ", counted(length(model$outcomes), "outcome")),
      if (simulated) paste0("; ", format(model$draws))
    )
  )
}

model_title <- function(model) {
  family <- family_of(model)
  kinds <- c(
    if (model$classes > 1) "latent class",
    if (model$indicators) "hybrid" else if (is_mixed(model)) model[["mixing"]] %||% "mixed",
    family$variety
  )
  space <- if (!is.null(model$arguments$wtp_space)) "in WTP space"
  title <- paste(c(kinds %||% "multinomial", family$label, space), collapse = " ")
  paste0(toupper(substr(title, 1, 1)), substring(title, 2))
}

#' @export
print.choice_model <- function(x, ...) {
  model <- as_model(x)
  cat(model_heading(model), sep = "\n")
  cat(strwrap(paste0("Parameters: ", toString(parameter_names(model))), exdent = 2), sep = "\n")
  invisible(x)
}
