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
    coefficients = coefficient_table(fit, stats::vcov(fit, type, cluster)),
    errors = describe_errors(type, cluster, model$design$layout), fixed = fit$fixed,
    objective = objective_name(fit), loglik = fit$loglik, choice_loglik = fit[["choice_loglik"]],
    converged = fit$optimisation$converged, stopped = describe_stop(fit$optimisation),
    starts = describe_starts(fit), verdict = verdict(fit),
    notes = c(model$design$notes %||% model$design$layout$dropped$text, fit$problems)
  )
  summary$cluster <- cluster
  if (!is_composite(model)) {
    summary <- c(summary, goodness_of_fit(fit))
    summary$simulation_error <- if (is_simulated(model)) simulation_error(fit)
  } else {
    summary <- composite_summary(summary, fit)
  }
  structure(summary, class = "summary.gochoice")
}

coefficient_table <- function(fit, covariance) {
  errors <- ifelse(is_free(fit), sqrt(diag(covariance)), NA)
  z <- fit$coefficients / errors
  cbind(
    Estimate = fit$coefficients, "Std. Error" = errors, "z value" = z,
    "Pr(>|z|)" = 2 * stats::pnorm(-abs(z))
  )
}

goodness_of_fit <- function(fit) {
  null <- null_loglik(fit$model$design$layout)
  choices <- fit[["choice_loglik"]] %||% fit$loglik
  list(
    null_loglik = null, rho_squared = 1 - choices / null,
    adjusted_rho_squared = 1 - (choices - sum(is_free(fit))) / null,
    aic = stats::AIC(fit), bic = stats::BIC(fit)
  )
}

#' @rdname summary.gochoice
#' @export
print.summary.gochoice <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(x$heading, if (!x$converged) "NOT CONVERGED: do not rely on these numbers.", "", sep = "\n")
  stats::printCoefmat(x$coefficients, digits = digits, na.print = "", ...)
  print_sentences(
    paste0("Standard errors: ", x$errors, "."),
    if (length(x$fixed) > 0) paste0("Held fixed: ", toString(x$fixed), "."),
    "", describe_goodness(x),
    if (!is.null(x$simulation_error)) describe_simulation_error(x$simulation_error),
    x$stopped, x$starts, x$verdict, x$notes
  )
  invisible(x)
}

describe_goodness <- function(x) {
  loglik <- paste0(x$objective, ": ", format_loglik(x$loglik))
  if (is.null(x$null_loglik)) {
    return(c(loglik, describe_composite(x)))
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

objective_name <- function(fit) {
  if (is_composite(fit$model)) "Composite log-likelihood" else "Log-likelihood"
}

# What the model is, what it is fitted to, and its draws.
model_heading <- function(model) {
  layout <- model$design$layout
  persons <- sum(by_first_task(layout, layout$frequency) %||% length(layout$persons))
  c(
    model_title(model),
    paste0(
      counted(count_tasks(layout), "task"),
      if (layout$panel) paste(" of", counted(persons, "person")), ", ",
      counted(length(layout$alternatives), "alternative"),
      if (is_simulated(model) && !is_composite(model)) {
        paste0("; ", describe_draws(model$draws))
      }
    )
  )
}

model_title <- function(model) {
  arguments <- model$arguments
  mixed <- if (is.null(arguments$formula)) model$dimensions > 0 else length(arguments$random) > 0
  kinds <- c(
    if (model$classes > 1) "latent class",
    if (model$indicators) "hybrid" else if (mixed) "mixed",
    if (!is.null(arguments$nests)) "nested",
    if (identical(arguments$kernel, "heteroscedastic")) "heteroscedastic"
  )
  kernel <- if (identical(model$statement$kernel, "probit")) "probit" else "logit"
  title <- paste(
    c(kinds %||% "multinomial", kernel, if (!is.null(arguments$wtp_space)) "in WTP space"),
    collapse = " "
  )
  paste0(toupper(substr(title, 1, 1)), substring(title, 2))
}
