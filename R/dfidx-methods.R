#' Work with indexed data
#'
#' Data from [dfidx()] behave as a data frame whose index cannot be lost: it follows the rows
#' through `[`, [subset()], [transform()] and `organize()`, which sorts. `$` and `[[` also find the
#' index variables, and the column they give carries the index for [idx()]. [mean()] gives the
#' average task, with a row per alternative.
#'
#' @param x,_data Indexed data.
#' @param i,j,drop Rows and columns, as for a data frame.
#' @param subset A condition that rows must meet, or their numbers.
#' @param select The columns to keep.
#' @param drop.unused.levels Forget alternatives that no longer have rows?
#' @param n The number of rows to print.
#' @param ... For `transform()`, the new columns; for `organize()`, the variables to sort by.
#' @return Indexed data, except that `mean()` gives a plain data frame.
#' @examples
#' fares <- data.frame(trip = c(1, 1, 2, 2), mode = c("bus", "car"), cost = c(2, 5, 3, 4))
#' indexed <- dfidx(fares)
#' indexed$cost[indexed$mode == "car"] <- 6
#' subset(indexed, trip == 2)
#' organize(indexed, cost)
#' mean(indexed)
#' @name dfidx-methods
NULL

#' @rdname dfidx-methods
#' @export
`[.gochoice_dfidx` <- function(x, i, j, drop = TRUE) {
  if (!inherits(x, "dfidx")) { # the dfidx package removes that class to get a plain data frame
    return(as.data.frame(NextMethod()))
  }
  columns <- data_columns(x)
  index <- index_of(x)
  indexes <- nargs() - 1 - !missing(drop)
  if (indexes < 2) {
    return(if (missing(i)) x else rebuilt(x, columns[kept_columns(x, i)], index))
  }
  if (!missing(j)) {
    columns <- columns[kept_columns(x, j)]
  }
  if (!missing(i)) {
    rows <- kept_rows(x, i)
    columns <- frame_rows(columns, rows)
    index <- index_rows(index, rows)
  }
  if (all(!missing(j), drop, length(columns) == 1)) {
    return(with_index(columns[[1]], index, attr(x, "clseries")))
  }
  rebuilt(x, columns, index)
}

kept_rows <- function(x, selection) {
  if (is.character(selection)) {
    return(match(selection, row.names(x)))
  }
  seq_len(nrow(x))[without_index(selection)]
}

# The names of the ordinary columns that `selection` picks.
kept_columns <- function(x, selection) {
  if (is.character(selection)) {
    check_names(selection, c(names(x), names(index_of(x))), "column")
  } else {
    selection <- check_names(names(x)[selection], names(x), "column")
  }
  intersect(selection, names(x)[-index_position(x)])
}

# Indexed data like `x`, with other columns and rows.
rebuilt <- function(x, columns, index) {
  position <- index_position(x)
  result <- new_dfidx(
    columns, index,
    name = names(position), position = if (position == 1) 1 else Inf
  )
  kept <- setdiff(names(attributes(x)), c("names", "row.names"))
  attributes(result)[kept] <- attributes(x)[kept]
  result
}

#' @export
`[[.gochoice_dfidx` <- function(x, i, ...) {
  if (...length() > 0) {
    return(as.data.frame(x)[[i, ...]])
  }
  column <- .subset2(x, i)
  if (inherits(column, "idx")) {
    return(column)
  }
  index <- index_of(x)
  with_index(column %||% .subset2(index, i), index, attr(x, "clseries"))
}

#' @export
`$.gochoice_dfidx` <- function(x, name) x[[name]]

#' @export
`[[<-.gochoice_dfidx` <- function(x, i, ..., value) {
  `[[<-.data.frame`(x, i, ..., value = without_index(value))
}

#' @export
`$<-.gochoice_dfidx` <- function(x, name, value) {
  x[[name]] <- value
  x
}

#' @export
`[<-.gochoice_dfidx` <- function(x, ..., value) {
  classes <- class(x)
  class(x) <- "data.frame"
  x[...] <- without_index(value)
  class(x) <- classes
  x
}

with_index <- function(column, index, classes) {
  if (is.null(column) || !is.null(dim(column))) {
    return(column)
  }
  column <- without_index(column)
  classes <- c(setdiff(classes, "xseries"), "gochoice_series", "xseries", class(column))
  structure(column, idx = index, class = classes)
}

without_index <- function(column) {
  if (!inherits(column, "xseries")) {
    return(column)
  }
  attr(column, "idx") <- NULL
  added <- "^(gochoice_series|xseries.*|numeric|integer|logical|character)$"
  oldClass(column) <- grep(added, class(column), value = TRUE, invert = TRUE)
  column
}

#' @export
as.data.frame.gochoice_dfidx <- function(x, row.names = NULL, ...) {
  result <- frame_of(unclass(x), nrow(x))
  if (!is.null(row.names)) {
    row.names(result) <- row.names
  }
  result
}

#' @export
as.data.frame.gochoice_series <- function(x, ..., nm = deparse1(substitute(x))) {
  as.data.frame(without_index(x), ..., nm = nm)
}

#' @export
`[.gochoice_series` <- function(x, ...) without_index(x)[...]

# A result no longer lines up with the index, and logical ones must not claim to be numeric.
#' @export
Ops.gochoice_series <- function(e1, e2) {
  e1 <- without_index(e1)
  if (!missing(e2)) {
    e2 <- without_index(e2)
  }
  operator <- match.fun(.Generic)
  if (missing(e2)) operator(e1) else operator(e1, e2)
}

#' @rdname dfidx-methods
#' @export
subset.gochoice_dfidx <- function(x, subset = NULL, select = NULL, drop = FALSE,
                                  drop.unused.levels = TRUE, ...) {
  warn_unused(dot_names(...), "subset()")
  rows <- selected_rows(dfidx_parts(x)$data, substitute(subset), parent.frame())
  positions <- as.list(stats::setNames(seq_along(x), names(x)))
  select <- eval(substitute(select), positions, parent.frame())
  x <- x[rows %||% TRUE, select %||% TRUE, drop = FALSE]
  if (check_flag(drop.unused.levels)) {
    x <- rebuilt(x, data_columns(x), change_alternatives(index_of(x), without_unused_levels))
  }
  if (check_flag(drop)) x[, TRUE, drop = TRUE] else x
}

#' @rdname dfidx-methods
#' @export
transform.gochoice_dfidx <- function(`_data`, ...) {
  with_columns(`_data`, eval(substitute(list(...)), dfidx_parts(`_data`)$data, parent.frame()))
}

#' @rdname dfidx-methods
#' @export
organize <- function(x, ...) {
  check_indexed(x)
  rows <- eval(substitute(order(...)), dfidx_parts(x)$data, parent.frame())
  rebuilt(x, frame_rows(data_columns(x), rows), index_rows(index_of(x), rows))
}

#' @rdname dfidx-methods
#' @export
mean.gochoice_dfidx <- function(x, ...) {
  warn_unused(dot_names(...), "mean() of indexed data", if (isTRUE(list(...)$na.rm)) "na.rm")
  frame_of(lapply(data_columns(x), typical_values, as.factor(idx(x, 2))))
}

# Numbers give each alternative's mean, a logical marks where it is most often true, and anything
# else gives its commonest value.
typical_values <- function(x, alternative) {
  if (is.numeric(x) && is.null(dim(x))) {
    return(as.vector(tapply(x, alternative, mean, na.rm = TRUE)))
  }
  if (is.logical(x)) {
    counts <- as.vector(tapply(x, alternative, sum, na.rm = TRUE))
    return(counts == max(counts))
  }
  x <- if (is.factor(x)) x else factor(x, unique(x))
  rep(x[match(which.max(tabulate(x)), as.integer(x))], nlevels(alternative))
}

#' @export
levels.gochoice_dfidx <- function(x) levels(idx(x, 2))

#' @export
levels.gochoice_idx <- levels.gochoice_dfidx

#' @rdname dfidx-methods
#' @export
print.gochoice_dfidx <- function(x, ..., n = NULL) {
  rows <- printed_rows(nrow(x), n)
  if (length(rows) < nrow(x)) {
    cat("First ", length(rows), " of ", counted(nrow(x), "row"), "\n", sep = "")
  }
  print(as.data.frame(x[rows, , drop = FALSE]), ...)
  cat("\nIndex\n")
  print(index_of(x), ..., n = length(rows))
  invisible(x)
}

#' @importFrom utils head
#' @export
head.gochoice_dfidx <- function(x, n = NULL, ...) {
  warn_unused(dot_names(...), "head() of indexed data", "keepnums")
  x[printed_rows(nrow(x), n), , drop = FALSE]
}

#' @export
print.gochoice_idx <- function(x, ..., n = NULL) {
  print(frame_rows(x, printed_rows(nrow(x), n)), ...)
  if (length(attr(x, "ids")) == length(x)) {
    roles <- split(names(x), attr(x, "ids"))
    roles <- vapply(roles, paste, character(1), collapse = " within ")
    cat("Tasks: ", roles[1], ". Alternatives: ", roles[2], ".\n", sep = "")
  }
  invisible(x)
}

#' @export
print.gochoice_series <- function(x, ..., n = NULL) {
  print(without_index(x)[printed_rows(length(x), n)], ...)
  print(attr(x, "idx"), n = n)
  invisible(x)
}

# One short label per row, to stand as a column of the printed data.
#' @export
format.gochoice_idx <- function(x, size = 4, ...) {
  alternative <- as_label(idx(x, 2))
  paste0(
    substr(as_label(idx(x, 1)), 1, size), ":",
    substring(alternative, nchar(alternative) - size + 1),
    recycle0 = TRUE
  )
}

printed_rows <- function(rows, n) {
  utils::head(seq_len(rows), check_number(n %||% getOption("dfidx.print_n", 10), arg = "n"))
}
