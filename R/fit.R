# A fit is a plain list:
#
#   format, call, model   the model has the signs and centres of the draws at the estimate
#   coefficients          all parameters, fixed ones too
#   fixed                 the names of those that were held
#   on_bound              "lower" or "upper" by name, for any estimates that lie on a bound
#   loglik                and `choice_loglik`, without the indicators, in a hybrid model
#   gradient, hessian     in all parameters
#   optimisation          what the optimiser reports: method, status, message, history, ...
#   identification        see identification.R
#   problems              sentences on doubtful estimates
#
# A fit without a maximum has other fields in place of some: see estimator-bayes.R.

# Every function that takes a fit starts here. An adapter's method unwraps its own kind of fit.
as_fit <- function(x, arg = "fit") UseMethod("as_fit")

#' @export
as_fit.default <- function(x, arg = "fit") abort_argument(arg, "a fit from `estimate()`", x)

#' @export
as_fit.gochoice <- function(x, arg = "fit") {
  if (check_format(x)$format < current_format) {
    x$model <- as_model(x$model)
    x$format <- current_format
  }
  x
}

# The parameters that are neither fixed nor on a bound, and so have standard errors.
is_free <- function(fit) !names(fit$coefficients) %in% c(fit$fixed, names(fit[["on_bound"]]))

# The degrees of freedom, among which an estimate on its bound still counts.
count_estimated <- function(fit) length(fit$coefficients) - length(fit$fixed)

free_hessian <- function(fit) fit$hessian[is_free(fit), is_free(fit), drop = FALSE]

# Errors that are good enough to set the size of a step.
rough_errors_of <- function(fit) fit[["errors"]] %||% rough_errors(-fit$hessian)

runaway_names <- function(fit) names(fit$coefficients)[fit$optimisation$runaways]

# A finding is a doubt about a model: its `lines` of text, the `class` of its condition, and the
# `parameters` at fault. It comes in a list of one, so that c() joins findings.
new_finding <- function(class, parameters, ...) {
  list(list(lines = c(...), class = class, parameters = parameters))
}

# Warns of each finding, with any further `class`, and returns them as sentences.
warn_of_findings <- function(findings, class = NULL) {
  for (finding in findings) {
    warn(c(finding$class, class), finding$lines, parameters = finding$parameters)
  }
  vapply(findings, function(finding) paste(finding$lines, collapse = " "), "")
}

refuse_findings <- function(findings) {
  for (finding in findings) {
    abort(finding$class, finding$lines, parameters = finding$parameters)
  }
}

# The fits in a call's dots. A misspelt argument there is refused by its name.
as_fits <- function(fits) {
  names <- names_or_blanks(fits)
  Map(as_fit, fits, ifelse(nzchar(names), names, "..."))
}
