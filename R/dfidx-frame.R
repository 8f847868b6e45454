#' Model frames and matrices of indexed data
#'
#' `model.frame()` takes the data first and the formula second, and gives indexed data that hold the
#' formula's variables. `model.matrix()` takes that frame. If the data were indexed for mlogit
#' (`pkg = "mlogit"`, [mlogit.data()], or the frame of a fit), the matrix is the design of the
#' choice model, with a column per coefficient.
#'
#' @param formula Indexed data.
#' @param data A formula, with parts separated by `|`.
#' @param subset,weights,na.action As in [stats::model.frame()].
#' @param lhs,rhs,dot The parts of the formula to use, as in [Formula::model.frame.Formula()].
#' @param alt.subset Keep these alternatives only, and the tasks in which one of them was chosen.
#' @param reflevel The alternative to make the first level.
#' @param balanced Add rows of missing values, so that every task has every alternative?
#' @param object A model frame of indexed data.
#' @param ... Passed on to the methods of the Formula package.
#' @return Indexed data with a `terms` attribute, or a matrix.
#' @examples
#' fares <- data.frame(
#'   trip = c(1, 1, 2, 2), mode = c("bus", "car"), cost = c(2, 5, 3, 4), age = c(30, 30, 41, 41),
#'   taken = c(TRUE, FALSE, FALSE, TRUE)
#' )
#' frame <- model.frame(dfidx(fares, pkg = "mlogit"), taken ~ log(cost) | age)
#' model.matrix(frame)
#' @name dfidx-frame
#' @importFrom stats model.frame
#' @export
model.frame.gochoice_dfidx <- function(formula, data = NULL, ..., subset = NULL, weights = NULL,
                                       na.action = NULL, lhs = NULL, rhs = NULL, dot = "previous",
                                       alt.subset = NULL, reflevel = NULL, balanced = FALSE) {
  check_class(data, "formula", "a formula, as the indexed data come first")
  variables <- dfidx_parts(formula)$data
  rows <- selected_rows(variables, substitute(subset), parent.frame())
  weights <- eval(substitute(weights), variables, parent.frame())
  frame <- indexed_frame(formula, data, weights, lhs = lhs, rhs = rhs, dot = dot, ...)
  if (!is.null(rows)) {
    frame <- frame[rows, , drop = FALSE]
  }
  frame <- frame[rows_left_by(frame, na.action), , drop = FALSE]
  frame <- frame[rows_among(frame, alt.subset), , drop = FALSE]
  arranged_frame(frame, reflevel, balanced)
}

# The formula's variables for every row of `x`, missing values included. The `terms` of an earlier
# frame repeat its transformations.
indexed_frame <- function(x, formula, weights = NULL, terms = NULL, ...) {
  formula <- Formula::as.Formula(formula)
  variables <- dfidx_parts(x)$data
  columns <- tryCatch(
    stats::model.frame(terms %||% formula, variables, ..., na.action = stats::na.pass),
    error = function(error) abort_frame(error, formula, variables)
  )
  terms <- attr(columns, "terms")
  columns <- frame_of(lapply(columns, without_index), nrow(variables))
  if (!is.null(weights)) {
    if (!is.numeric(weights) || length(weights) != nrow(variables)) {
      abort_argument("weights", "numeric, with a value per row of the long data", weights)
    }
    columns[["(weights)"]] <- without_index(weights)
  }
  index <- index_of(x)
  frame <- new_dfidx(
    columns[!names(columns) %in% names(index)], index,
    pkg = if (inherits(x, "dfidx_mlogit")) "mlogit", name = names(index_position(x))
  )
  structure(frame, terms = terms, formula = formula, index_columns = attr(x, "index_columns"))
}

# Names a variable that is neither in the data nor a value where the formula was written.
abort_frame <- function(error, formula, variables) {
  for (name in setdiff(all.vars(formula), c(".", names(variables)))) {
    value <- get0(name, environment(formula) %||% baseenv())
    if (is.null(value) || is.function(value)) {
      abort_unknown_column(variables, name)
    }
  }
  abort("formula", paste("Cannot evaluate the formula:", conditionMessage(error)))
}

# The rows that `action`, such as na.omit(), keeps.
rows_left_by <- function(frame, action = NULL) {
  columns <- data_columns(frame)
  if (!anyNA(columns, recursive = TRUE)) {
    return(seq_len(nrow(frame)))
  }
  action <- match.fun(action %||% getOption("na.action", stats::na.omit))
  as.integer(row.names(action(columns)))
}

# Marks the rows of the given alternatives, in tasks where one of them was chosen.
rows_among <- function(frame, alternatives) {
  if (is.null(alternatives)) {
    return(rep(TRUE, nrow(frame)))
  }
  alternative <- as.factor(idx(frame, 2))
  check_names(alternatives, levels(alternative), "alternative")
  among <- (levels(alternative) %in% alternatives)[alternative]
  task <- idx(frame, 1)
  chosen <- as_yes_no(.subset2(frame, 1), names(frame)[1]) %||%
    abort("choice", "`alt.subset` needs a choice on the left of the formula, such as TRUE/FALSE.")
  among & task %in% task[which(among & chosen)]
}

arranged_frame <- function(frame, reference, balanced) {
  index <- change_alternatives(index_of(frame), without_unused_levels)
  frame <- rebuilt(frame, data_columns(frame), index)
  if (balanced) {
    frame <- balanced_frame(frame)
  }
  if (is.null(reference)) {
    return(frame)
  }
  alternatives <- levels(as.factor(idx(frame, 2)))
  index <- change_alternatives(index_of(frame), function(x) reference_first(x, reference))
  structure(rebuilt(frame, data_columns(frame), index), alt.ordering = alternatives)
}

reference_first <- function(x, reference, among = NULL) {
  x <- without_unused_levels(as.factor(x))
  if (!is.atomic(reference) || length(reference) != 1) {
    abort_argument("reflevel", "the name of an alternative", reference)
  }
  reference <- check_names(as_label(reference), among %||% levels(x), "alternative in `reflevel`")
  levels <- union(reference, levels(x))
  structure(match(levels(x), levels)[x], levels = levels, class = "factor")
}

# Sorted, with a row for every task and alternative; added rows hold missing values.
balanced_frame <- function(frame) {
  index <- index_of(frame)
  sorted <- index_order(index)
  alternative <- as.integer(as.factor(idx(index, 2)))
  tasks <- sorted[!duplicated(idx(index, 1)[sorted])]
  alternatives <- match(seq_len(max(alternative, 0)), alternative)

  rows <- matrix(NA_integer_, length(alternatives), length(tasks))
  rows[cbind(alternative, match(idx(index, 1), idx(index, 1)[tasks]))] <- seq_along(alternative)
  if (identical(as.vector(rows), seq_along(alternative))) {
    return(frame)
  }
  variables <- unclass(index)
  first <- attr(index, "ids") == 1
  index <- new_index(
    lapply(variables[first], `[`, tasks[col(rows)]),
    lapply(variables[!first], `[`, alternatives[row(rows)])
  )
  rebuilt(frame, frame_rows(data_columns(frame), as.vector(rows)), index)
}

#' @rdname dfidx-frame
#' @importFrom stats model.matrix
#' @export
model.matrix.gochoice_dfidx <- function(object, ..., lhs = NULL, rhs = 1, dot = "separate") {
  formula <- attr(object, "formula")
  if (is.null(formula)) {
    abort(
      "argument", "model.matrix() needs a model frame.", "Call model.frame(data, formula) first."
    )
  }
  x <- if (inherits(object, "dfidx_mlogit")) {
    given <- c(dot_names(...), intersect(names(match.call()), c("lhs", "rhs", "dot")))
    warn_unused(given, "model.matrix() of a choice model")
    utility_matrix(object)
  } else {
    stats::model.matrix(formula, unfold_idx(object), ..., lhs = lhs, rhs = rhs, dot = dot)
  }
  printed_briefly(x)
}

printed_briefly <- function(x) {
  structure(x, class = c("gochoice_matrix", "dfidx_matrix", "matrix", "array"))
}

#' @export
print.gochoice_matrix <- function(x, ..., n = NULL) {
  cat(counted(nrow(x), "row"), ", ", counted(ncol(x), "column"), "\n", sep = "")
  print(x[printed_rows(nrow(x), n), , drop = FALSE], ...)
  invisible(x)
}

# The design of a choice model: constants, generic terms, the second part for each alternative but
# the first, and the third part for each alternative. Columns go by degree, as coefficients do.
utility_matrix <- function(frame) {
  alternative <- as.factor(idx(frame, 2))
  indicators <- diag(nlevels(alternative))[alternative, , drop = FALSE]
  colnames(indicators) <- levels(alternative)
  rivals <- indicators[, -1, drop = FALSE]
  constant <- structure(cbind("(Intercept)" = rep(1, nrow(frame))), degree = -1)
  blocks <- list(
    if (has_constants(attr(frame, "formula"))) by_alternative(constant, rivals),
    generic_matrix(frame),
    by_alternative(part_matrix(frame, 2), rivals),
    by_alternative(part_matrix(frame, 3), indicators)
  )
  x <- do.call(cbind, blocks)[, order(unlist(lapply(blocks, attr, "degree"))), drop = FALSE]
  rownames(x) <- seq_len(nrow(x))
  x
}

# The columns of the first part, under mlogit's names.
generic_matrix <- function(frame) {
  formula <- attr(frame, "formula")
  alt <- idx_name(frame, 2)
  side <- terms_by_degree(stats::formula(formula, lhs = 0, rhs = 1)[[2]], alt)
  expanded <- "." %in% all.names(side) # which needs the whole formula
  x <- part_matrix(frame, 1, if (expanded) formula else Formula::as.Formula(eval(call("~", side))))
  names <- alternative_last(colnames(x), formula, alt, levels(as.factor(idx(frame, 2))))
  colnames(x) <- names
  structure(x[, !is.na(names), drop = FALSE], degree = attr(x, "degree")[!is.na(names)])
}

# The columns of one part of the formula, coded as if it had an intercept, and the `degree` of each.
part_matrix <- function(frame, part, formula = attr(frame, "formula")) {
  if (part > length(formula)[2]) {
    return(structure(matrix(0, nrow(frame), 0), degree = integer()))
  }
  variables <- unfold_idx(frame)
  terms <- stats::terms(formula, lhs = 0, rhs = part, data = variables)
  attr(terms, "intercept") <- 1L
  x <- stats::model.matrix(terms, variables)
  structure(x[, -1, drop = FALSE], degree = attr(terms, "order")[attr(x, "assign")[-1]])
}

by_alternative <- function(x, indicators) {
  variable <- rep(seq_len(ncol(x)), each = ncol(indicators))
  alternative <- rep(seq_len(ncol(indicators)), ncol(x))
  product <- x[, variable, drop = FALSE] * indicators[, alternative, drop = FALSE]
  colnames(product) <- paste(colnames(x)[variable], colnames(indicators)[alternative], sep = ":")
  structure(product, degree = attr(x, "degree")[variable] + 1)
}
