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
  if (!fit$optimisation$converged) {
    cat("NOT CONVERGED: ", fit$optimisation$message, ".\n", sep = "")
  }
  invisible(x)
}

#' @rdname gochoice-methods
#' @export
coef.gochoice <- function(object, ...) as_fit(object)$coefficients

#' @rdname gochoice-methods
#' @export
logLik.gochoice <- function(object, ...) {
  fit <- as_fit(object)
  if (is_composite(fit)) {
    return(composite_loglik(fit))
  }
  structure(fit$loglik, df = sum(is_free(fit)), nobs = stats::nobs(fit), class = "logLik")
}

#' @rdname gochoice-methods
#' @importFrom stats nobs
#' @export
nobs.gochoice <- function(object, ...) count_tasks(as_fit(object)$model$design$layout)

count_tasks <- function(layout) {
  if (is.null(layout$frequency)) length(layout$tasks) else sum(layout$frequency)
}

#' @rdname gochoice-methods
#' @export
confint.gochoice <- function(object, parm, level = 0.95, ...) {
  fit <- as_fit(object)
  names <- names(fit$coefficients)
  if (missing(parm)) {
    parm <- names
  } else if (is.numeric(parm)) {
    parm <- names[parm]
  }
  check_names(parm, names, "parameter")
  check_number(level, 0, 1)
  tails <- c(1 - level, 1 + level) / 2
  errors <- sqrt(diag(stats::vcov(fit, ...)))[parm]
  limits <- fit$coefficients[parm] + outer(errors, stats::qnorm(tails))
  dimnames(limits) <- list(parm, percent_labels(tails))
  limits
}

percent_labels <- function(shares) paste(format(100 * shares, trim = TRUE, digits = 3), "%")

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

# 1 where chosen and else 0, laid out as predictions are.
observed_choices <- function(fit) {
  layout <- fit$model$design$layout
  outer(layout$chosen[layout$data_order], seq_along(layout$alternatives), "==") + 0
}

#' @rdname gochoice-methods
#' @export
formula.gochoice <- function(x, ...) {
  model <- as_fit(x)$model
  if (is.null(model$arguments$formula)) {
    abort("This model was not stated by a formula.", "unsupported")
  }
  structure(
    model$arguments$formula, class = "formula", .Environment = model$design$recipe$environment
  )
}
