#' Formulas as older mlogit scripts write them
#'
#' `mFormula()` marks a formula with parts, `chosen ~ generic | person-level | per-alternative`, so
#' that `model.matrix(formula, data)` gives the design of the choice model. [mlogit()] takes plain
#' formulas just as well. `has.intercept()` tells whether each part of a formula has an intercept,
#' or whether a fit has alternative-specific constants.
#'
#' @param object A formula; for `has.intercept()` also a fit.
#' @param rhs The parts to look at; by default all.
#' @param ... Any further argument gets a warning.
#' @return `mFormula()` gives a [Formula::Formula()]. The others give logical values.
#' @examples
#' model <- mFormula(taken ~ cost | age - 1)
#' is.mFormula(model)
#' has.intercept(model)
#' @export
mFormula <- function(object) {
  check_class(object, "formula", "a formula")
  object <- Formula::as.Formula(object)
  class(object) <- union(c("gochoice_mformula", "mFormula"), class(object))
  object
}

#' @rdname mFormula
#' @export
is.mFormula <- function(object) inherits(object, "mFormula")

#' @rdname mFormula
#' @export
has.intercept <- function(object, rhs = NULL, ...) {
  warn_unused(dot_names(...), "has.intercept()")
  if (inherits(object, "mlogit")) {
    warn_unused(if (!is.null(rhs)) "rhs", "has.intercept() of a fit")
    return(has_constants(object[["formula"]]))
  }
  parts <- Formula::as.Formula(stats::formula(object))
  vapply(rhs %||% seq_len(length(parts)[2]), function(part) {
    terms <- stats::terms(stats::formula(parts, lhs = 0, rhs = part), allowDotAsName = TRUE)
    attr(terms, "intercept") == 1
  }, logical(1))
}

# The second part decides on the constants, or the first if it is the only one.
has_constants <- function(formula) has.intercept(formula, min(length(formula)[2], 2))

#' @importFrom stats model.matrix
#' @export
model.matrix.gochoice_mformula <- function(object, data, ...) {
  class(object) <- c("Formula", "formula")
  if (!is_indexed(data)) {
    return(stats::model.matrix(object, data, ...))
  }
  stats::model.matrix(model.frame.gochoice_dfidx(as_mlogit_data(data), object, ...))
}

# Indexed data from any source, served by our methods and marked as choice data.
as_mlogit_data <- function(x) {
  x <- as_dfidx(x)
  index <- change_alternatives(index_of(x), as.factor)
  result <- new_dfidx(data_columns(x), index, "mlogit", attr(x, "choice"), names(index_position(x)))
  structure(result, index_columns = attr(x, "index_columns"), opposite = attr(x, "opposite"))
}
