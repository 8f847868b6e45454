#' Methods for fits from mlogit()
#'
#' These answer as the mlogit package's methods do. Every other method and function of gochoice
#' works on such a fit too, through its component `native`.
#'
#' @param object A fit from [mlogit()].
#' @param subset `"covariates"` for the coefficients of the utility, `"vcov"` for the others.
#' @param fixed Include the parameters that were held fixed?
#' @param grep Keep the parameters whose names match this regular expression.
#' @param type For `fitted()`: `"outcome"` is the probability of each choice (in a panel, of all the
#'   person's choices), `"probabilities"` and `"linpred"` have a column per alternative, and
#'   `"parameters"` holds each person's expected random coefficients given their choices. For
#'   `logLik()`: `"null"` is the model of market shares alone. For `summary()`: whether correlated
#'   coefficients are shown as their Cholesky factor, covariances or correlations; or `"robust"`,
#'   `"hessian"` or `"bhhh"` for other standard errors, as in [vcov()][vcov.gochoice_mlogit].
#' @param outcome `TRUE` for the chosen alternative only, `FALSE` for all.
#' @param new A change to the formula, such as `. ~ . | . + income`.
#' @param evaluate Fit the changed model, or only return its call?
#' @param ... For `update()`, arguments of [mlogit()] to change; `NULL` removes one. For
#'   `summary()`, `cluster` or `vcov`. Any other argument gets a warning, except that `newdata` and
#'   `data` are errors: these methods describe the fit's own data.
#' @return As for the generic functions. `nobs()` counts choice tasks.
#' @examples
#' d <- dfidx(subset(trips, available), idx = c("task", "mode"))
#' fit <- mlogit(chosen ~ cost + time, d)
#' summary(update(fit, . ~ . | income))
#' head(fitted(fit, type = "probabilities"))
#' @name mlogit-methods
NULL

#' @rdname mlogit-methods
#' @importFrom stats coef
#' @export
coef.gochoice_mlogit <- function(object, ..., subset = NA, fixed = FALSE, grep = NULL) {
  warn_unused(dot_names(...), "coef()", "complete")
  relabelled(current_coefficients(object)[selected_parameters(object, subset, fixed, grep)], object)
}

# By the model's own names. `pattern` applies to those that coef() shows.
selected_parameters <- function(object, subset = NA, fixed = FALSE, pattern = NULL) {
  check_flag(fixed)
  group <- rep(names(object$npar), object$npar)
  if (anyNA(subset) || "all" %in% subset) {
    subset <- names(object$npar)
  }
  check_names(subset, names(object$npar), "`subset`")
  labels <- coefficient_labels(object)
  shown <- fixed | is_free(object[["native"]])
  names(labels)[group %in% subset & shown & grepl(pattern %||% "", labels)]
}

#' @rdname mlogit-methods
#' @importFrom stats logLik
#' @export
logLik.gochoice_mlogit <- function(object, ..., type = c("model", "null", "saturated")) {
  check_own_data(dot_names(...), "logLik()", "REML")
  type <- check_choice(type, c("model", "null", "saturated"))
  tasks <- sum(object$freq)
  df <- c(model = length(coef(object)), null = length(object$freq) - 1, saturated = tasks)
  structure(logliks_of(object)[type], nobs = tasks, df = df[[type]], class = "logLik")
}

logliks_of <- function(object) three_logliks(object[["native"]], object$freq)

#' @importFrom stats deviance
#' @export
deviance.gochoice_mlogit <- function(object, ...) {
  check_own_data(dot_names(...), "deviance()")
  -2 * logliks_of(object)[["model"]]
}

#' @rdname mlogit-methods
#' @importFrom stats fitted
#' @export
fitted.gochoice_mlogit <- function(object,
                                   type = c("outcome", "probabilities", "linpred", "parameters"),
                                   outcome = NULL, ...) {
  check_own_data(dot_names(...), "fitted()")
  components <- c(
    outcome = "fitted.values", probabilities = "probabilities", linpred = "linpred",
    parameters = "indpar"
  )
  if (!is.null(outcome)) {
    type <- if (check_flag(outcome)) "outcome" else "probabilities"
  }
  type <- check_choice(completed(type, names(components)), names(components), "type")
  current_component(object, components[[type]])
}

# Scripts abbreviate choices, as match.arg() lets them.
completed <- function(x, choices) {
  if (is_string(x) && !is.na(pmatch(x, choices))) choices[pmatch(x, choices)] else x
}

#' @rdname mlogit-methods
#' @importFrom stats residuals
#' @export
residuals.gochoice_mlogit <- function(object, outcome = TRUE, ...) {
  check_own_data(dot_names(...), "residuals()")
  residuals <- current_component(object, "residuals")
  if (!check_flag(outcome)) {
    return(residuals)
  }
  rowSums(residuals * round(object$residuals + object$probabilities))
}

#' @rdname mlogit-methods
#' @importFrom stats update
#' @export
update.gochoice_mlogit <- function(object, new = NULL, ..., evaluate = TRUE) {
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  call <- changed_call(object, changes, new)
  if (evaluate) eval(call, parent.frame()) else call
}

changed_call <- function(object, changes, formula = NULL) {
  arguments <- as.list(object$call)
  if (!is.null(formula)) {
    arguments$formula <- formula_call(stats::update(object$formula, formula))
  }
  if (any(names_or_blanks(changes) == "")) {
    abort("argument", "The arguments to change must be named.")
  }
  for (name in names(changes)) {
    arguments[[name]] <- changes[[name]]
  }
  as.call(arguments)
}

# Fits the model again in `env` with some arguments given other values.
refit_mlogit <- function(object, changes, env, formula = NULL) {
  call <- changed_call(object, changes, formula)
  call[[1]] <- quote(gochoice::mlogit)
  refit <- eval(call, env)
  if (inherits(object, "gochoice_mlogit")) {
    check_same_data(as_model(object), as_model(refit))
  }
  refit
}

# The call names its data and constants, which may have been changed since the fit.
check_same_data <- function(model, again) {
  recipe <- model$design$recipe
  columns <- c(model_inputs(model), all.vars(recipe$response), recipe$roles$weights)
  columns <- Reduce(intersect, list(columns, names(model$data), names(again$data)))
  shared <- intersect(names(recipe$environment), names(again$design$recipe$environment))
  facts <- function(model) {
    constants <- mget(shared, model$design$recipe$environment)
    list(lapply(.subset(model$data, columns), as.vector), constants)
  }
  if (!isTRUE(all.equal(facts(model), facts(again), tolerance = 0))) {
    abort(
      "not_comparable", "The data or constants in the fit's call have changed since it was made.",
      "Fit the model again, or give the test two fits."
    )
  }
}

#' @importFrom stats formula
#' @export
formula.gochoice_mlogit <- function(x, ...) {
  parts <- any(c("lhs", "rhs") %in% dot_names(...))
  if (parts) stats::formula(x$formula, ...) else x$formula
}

#' @importFrom stats terms
#' @export
terms.gochoice_mlogit <- function(x, ...) stats::terms(x$formula, ...)

#' @export
model.frame.gochoice_mlogit <- function(formula, ...) {
  check_own_data(dot_names(...), "model.frame()")
  formula$model
}

#' @export
model.matrix.gochoice_mlogit <- function(object, ...) {
  warn_unused(dot_names(...), "model.matrix()")
  x <- fit_matrix(object)
  colnames(x) <- unname(coefficient_labels(object)[colnames(x)])
  printed_briefly(x)
}

# A column per coefficient of the utility. A saved fit may spell their names in another way.
fit_matrix <- function(object) {
  terms <- selected_parameters(object, "covariates", fixed = TRUE)
  x <- utility_matrix(object$model)
  x <- x[, respelt(terms, colnames(x), idx_name(object, 2)), drop = FALSE]
  colnames(x) <- terms
  x
}

#' @export
confint.gochoice_mlogit <- function(object, parm = NULL, level = 0.95, ...) {
  parm <- respelt(parm, names(coef(object)), idx_name(object, 2))
  confint.gochoice(object, parm, level, ...)
}

# The profile is of the likelihood around its maximum, whatever has been edited.
#' @importFrom stats profile
#' @export
profile.gochoice_mlogit <- function(fitted, ...) stats::profile(estimated_fit(fitted), ...)

#' @export
print.gochoice_mlogit <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  print_call(x$call)
  cat("Coefficients:\n")
  print(format(coef(x), digits = digits), print.gap = 2, quote = FALSE, ...)
  invisible(x)
}

print_call <- function(call) writeLines(c("", "Call:", deparse(call, nlines = 12), ""))
