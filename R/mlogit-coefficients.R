# Scripts edit `fit$coefficients`: they change values to calibrate constants or to simulate, and
# names to label a table. Every method reads that component through current_coefficients().

#' @export
as_fit.gochoice_mlogit <- function(x, arg = "fit") {
  fit <- estimated_fit(x)
  values <- current_coefficients(x)
  if (!identical(values, fit$coefficients)) {
    # As after calibrate(), the covariance stays that of the estimates.
    same <- structure(diag(length(values)), dimnames = dimnames(fit$hessian))
    fit$calibration <- list(fit = fit, map = same)
    fit$coefficients <- values
  }
  fit
}

# The ordinary fit at its estimates, to which the likelihood and the covariance belong.
estimated_fit <- function(object) as_fit(object[["native"]])

# All parameters as they now stand, under the model's own names.
current_coefficients <- function(object) {
  values <- object[["native"]]$coefficients
  values[coefficient_positions(object)] <- as.double(object[["coefficients"]])
  values
}

# The names that tables show, by the model's own.
coefficient_labels <- function(object) {
  known <- names(object[["native"]]$coefficients)
  labels <- stats::setNames(known, known)
  given <- names_or_blanks(object[["coefficients"]])
  named <- !given %in% c("", NA)
  labels[coefficient_positions(object)[named]] <- given[named]
  labels
}

# Which parameter each element of `coefficients` is. As for `start`, names count if they are all the
# model's, and otherwise values go by position. Held parameters may be left out, as coef() does.
coefficient_positions <- function(object) {
  given <- object[["coefficients"]]
  known <- names(object[["native"]]$coefficients)
  free <- which(is_free(object[["native"]]))
  if (!is.numeric(given) || !length(given) %in% c(length(known), length(free))) {
    expected <- paste(listed(unique(c(length(known), length(free))), "or"), "numbers")
    abort_argument(
      "fit$coefficients", expected, given,
      paste0("The parameters are ", quoted(known, limit = 20), ".")
    )
  }
  if (!all(is.finite(given))) {
    abort("argument", "`fit$coefficients` has been given a missing or infinite value.")
  }
  positions <- if (length(given) == length(known)) seq_along(known) else free
  if (setequal(names(given), known[positions])) match(names(given), known) else positions
}

is_edited <- function(object) {
  !identical(current_coefficients(object), object[["native"]]$coefficients)
}

# A named vector or a square matrix over parameters, with the names that the script gave them.
relabelled <- function(x, object) {
  labels <- coefficient_labels(object)
  if (is.matrix(x)) {
    dimnames(x) <- lapply(dimnames(x), function(names) unname(labels[names]))
    return(x)
  }
  stats::setNames(x, unname(labels[names(x)]))
}

# The fit with the model's own names, for code that finds parameters by name, and with `rpar`
# brought up to date. Fits made by the mlogit package stay as they are.
with_own_names <- function(object) {
  if (!inherits(object, "gochoice_mlogit")) {
    return(object)
  }
  object$coefficients <- marked_coefficients(current_coefficients(object), object[["native"]])
  if (!is.null(object[["rpar"]]) && is_edited(object)) {
    codes <- vapply(object$rpar, `[[`, "", "dist")
    correlated <- rownames(attr(object$rpar, "covariance"))
    object$rpar <- new_rpar_list(codes, correlated, current_coefficients(object))
  }
  object
}

# The component `coefficients` marks the parameters that are held, and those outside the utility.
marked_coefficients <- function(values, fit) {
  held <- stats::setNames(!is_free(fit), names(values))
  structure(values, fixed = held, sup = names(values)[fit$model$parameters$role != "mean"])
}

# A component that depends on the coefficients, worked out again if they have been edited.
current_component <- function(object, name) {
  if (!is_edited(object)) {
    return(object[[name]])
  }
  fit <- as_fit(object)
  switch(name,
    omega = error_moments(fit),
    indpar = random_components(fit, fit_options(object))$indpar,
    fitted_components(fit, fit_options(object))[[name]]
  )
}

# Format 1 kept them in the model.
fit_options <- function(object) object[["options"]] %||% object$native$model$options
