# A fit is a plain list:
#
#   format, call, model   the model has the signs and centres of the draws at the estimate
#   coefficients          all parameters, fixed ones too
#   fixed                 the names of those that were held
#   loglik                and `choice_loglik`, without the indicators, in a hybrid model
#   gradient, hessian     in all parameters
#   optimisation          what the optimiser reports: method, status, message, history, ...
#   identification        see identification.R
#   problems              sentences on doubtful estimates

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

is_free <- function(fit) !names(fit$coefficients) %in% fit$fixed

free_hessian <- function(fit) fit$hessian[is_free(fit), is_free(fit), drop = FALSE]

runaway_names <- function(fit) names(fit$coefficients)[fit$optimisation$runaways]

# A finding is a doubt about a model: its `lines` of text, the `class` of its condition, and the
# `parameters` at fault. It comes in a list of one, so that c() joins findings.
new_finding <- function(class, parameters, ...) {
  list(list(lines = c(...), class = class, parameters = parameters))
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
