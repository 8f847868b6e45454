#' Methods for a fit
#'
#' What R users expect of a model. See also [summary.gochoice()], [vcov.gochoice()],
#' [predict.gochoice()] and [simulate.gochoice()].
#'
#' @param object,x A fit from [estimate()].
#' @param parm The names or positions of parameters; all by default.
#' @param level The confidence level of the Wald intervals. For likelihood-ratio intervals, see
#'   [profile.gochoice()].
#' @param outcome `TRUE` for the chosen alternative only, `FALSE` for all.
#' @param formula. Changes to the formula, as for [update.formula()] but part by part. Constants and
#'   functions that it names have their present values; those of kept terms have the fit's.
#' @param evaluate Whether to fit the updated model, or only return its call.
#' @param digits The significant digits to print.
#' @param ... For `confint()`, arguments of [vcov.gochoice()]. For `update()`, arguments of
#'   [estimate()] to change. The others keep their values, which the fit holds along with its data.
#' @return `coef()` gives all parameters, fixed ones too. `nobs()` counts choice tasks. `fitted()`
#'   gives the probability of each task's chosen alternative, and `residuals()` 1 minus that; with
#'   `outcome = FALSE` they are matrices of tasks by alternatives. `update()` gives a new fit.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' confint(fit, type = "robust")
#' AIC(fit, update(fit, . ~ . | income))
#' head(fitted(fit))
#' @name gochoice-methods
NULL

#' @rdname gochoice-methods
#' @export
print.gochoice <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  fit <- as_fit(x)
  cat(model_heading(fit$model), "", sep = "\n")
  print(fit$coefficients, digits = digits)
  cat("\n", objective_name(fit), ": ", format_loglik(fit$loglik), "\n", sep = "")
  print_sentences(describe_starts(fit))
  writeLines(convergence_alarm(fit, fit$optimisation$message) %||% character())
  invisible(x)
}

#' @rdname gochoice-methods
#' @export
coef.gochoice <- function(object, ...) {
  check_no_more(..., habitual = c("complete", "na.rm"))
  as_fit(object)$coefficients
}

#' @rdname gochoice-methods
#' @export
logLik.gochoice <- function(object, ...) {
  check_no_more(..., habitual = "REML")
  fit <- as_fit(object)
  estimator_of(fit$model)$loglik(fit)
}

#' @rdname gochoice-methods
#' @importFrom stats nobs
#' @export
nobs.gochoice <- function(object, ...) {
  check_no_more(..., habitual = "use.fallback")
  count_tasks(as_fit(object)$model$design$layout)
}

#' @rdname gochoice-methods
#' @importFrom stats confint
#' @export
confint.gochoice <- function(object, parm, level = 0.95, ...) {
  estimates <- stats::coef(object)
  parm <- pick_parameters(if (!missing(parm)) parm, names(estimates), arg = "parm")
  tails <- interval_tails(level)
  errors <- sqrt(diag(stats::vcov(object, ...)))[parm]
  limits <- estimates[parm] + outer(errors, stats::qnorm(tails))
  dimnames(limits) <- list(parm, names(tails))
  limits
}

# The probabilities of an interval's limits, named as confint() names them.
interval_tails <- function(level) {
  tails <- (1 + c(-1, 1) * check_number(level, 0, 1)) / 2
  stats::setNames(tails, paste(format(100 * tails, trim = TRUE, digits = 3), "%"))
}

#' @rdname gochoice-methods
#' @export
fitted.gochoice <- function(object, outcome = TRUE, ...) {
  fit <- as_fit(object)
  check_no_more(..., known = "outcome")
  probabilities <- stats::predict(fit)
  if (check_flag(outcome)) rowSums(probabilities * observed_choices(fit)) else probabilities
}

#' @rdname gochoice-methods
#' @export
residuals.gochoice <- function(object, outcome = TRUE, ...) {
  fit <- as_fit(object)
  (if (check_flag(outcome)) 1 else observed_choices(fit)) - stats::fitted(fit, outcome, ...)
}

# 1 where chosen and else 0, or the observed shares, laid out as predictions are.
observed_choices <- function(fit) {
  layout <- fit$model$design$layout
  observed_shares(layout)[layout$data_order, , drop = FALSE]
}

#' @rdname gochoice-methods
#' @export
formula.gochoice <- function(x, ...) {
  check_no_more(..., habitual = "env")
  model <- as_fit(x)$model
  if (is.null(model$arguments$formula)) {
    abort("unsupported", "This model was not stated by a formula.")
  }
  structure(
    model$arguments$formula, class = "formula", .Environment = model$design$recipe$environment
  )
}
