# The index of indexed data: a data frame column with the task and its nesting variables, then the
# alternative and its nesting variables. Its attribute "ids" holds 1 or 2 for each.
#
# The layout is that of the dfidx package, so each package reads the other's objects. Methods for
# R's own generics are registered on classes of ours only, and so never replace that package's.

#' The index of indexed data
#'
#' `idx()` gives the index of data made by [dfidx()], of a column taken from such data, or of a fit
#' made by [mlogit()]. `idx_name()` gives the names of its variables. `index()` is an older name for
#' `idx()`; on other objects it is `zoo::index()`.
#'
#' @param x Indexed data, one of its columns, its index, or a fit.
#' @param n 1 for the choice task, 2 for the alternative, `NULL` for the whole index.
#' @param m 1 (the default) for the variable itself, 2 for the one it is nested in: the person for
#'   tasks, the group for alternatives.
#' @param ... Passed on by `index()`.
#' @return `idx()` gives a data frame, or a vector when `n` is given; `NULL` if there is no such
#'   variable. `idx_name()` gives a name, or without `n` the named position of the index column.
#' @examples
#' fares <- data.frame(trip = c(1, 1, 2, 2), mode = c("bus", "car"), cost = c(2, 5, 3, 4))
#' indexed <- dfidx(fares)
#' idx(indexed, 2)
#' idx_name(indexed, 1)
#' @export
idx <- function(x, n = NULL, m = NULL) {
  index <- index_of(x)
  if (is.null(n)) {
    warn_unused(if (!is.null(m)) "m", "idx() without `n`")
    return(index)
  }
  name <- index_variable(index, n, m)
  if (!is.null(name)) .subset2(index, name)
}

#' @rdname idx
#' @export
idx_name <- function(x, n = NULL, m = NULL) {
  if (!is.null(n)) {
    return(index_variable(index_of(x), n, m))
  }
  warn_unused(if (!is.null(m)) "m", "idx_name() without `n`")
  if (inherits(x, "mlogit")) {
    x <- x[["model"]]
  }
  if (inherits(x, "dfidx")) index_position(x)
}

#' @rdname idx
#' @export
index <- function(x, ...) {
  if (inherits(x, "mlogit") || is_indexed(x)) idx(x, ...) else zoo::index(x, ...)
}

#' @exportS3Method zoo::index
index.gochoice_dfidx <- function(x, ...) idx(x, ...)

#' @exportS3Method zoo::index
index.gochoice_mlogit <- index.gochoice_dfidx

index_of <- function(x) {
  if (inherits(x, "idx")) {
    x
  } else if (inherits(x, "dfidx")) {
    .subset2(x, index_position(x))
  } else if (inherits(x, "mlogit.data")) {
    index_of(as_dfidx(x))
  } else if (inherits(x, "xseries")) {
    attr(x, "idx")
  } else if (inherits(x, "mlogit")) {
    index_of(x[["model"]])
  } else {
    abort_argument("x", "indexed data, a column of it, or a fit from mlogit()", x)
  }
}

index_position <- function(x) {
  position <- which(vapply(unclass(x), inherits, logical(1), "idx"))
  if (length(position) != 1) {
    abort(
      "index", paste0("Indexed data must have one index column, not ", length(position), "."),
      "Index the plain data again with dfidx()."
    )
  }
  position
}

index_variable <- function(index, n, m = NULL) {
  check_count(n, 1, 2)
  m <- check_count(m %||% 1, arg = "m")
  variables <- names(index)[attr(index, "ids") == n]
  if (m <= length(variables)) variables[[m]]
}

new_index <- function(first, second) {
  index <- frame_of(c(first, second))
  attr(index, "ids") <- rep(c(1, 2), c(length(first), length(second)))
  class(index) <- c("gochoice_idx", "idx", "data.frame")
  index
}

index_rows <- function(index, rows) {
  index_with(index, lapply(unclass(index), `[`, rows))
}

# An index shaped like `index`, with other values.
index_with <- function(index, variables) {
  ids <- attr(index, "ids")
  new_index(variables[ids == 1], variables[ids == 2])
}

# Applies `change` to the alternatives of an index.
change_alternatives <- function(index, change) {
  variables <- unclass(index)
  name <- index_variable(index, 2)
  variables[[name]] <- change(variables[[name]])
  index_with(index, variables)
}

# Scripts pick columns by position. Long data that were made from `wide` have its own columns, then
# the alternative, the varying ones and the task; with none that vary, the task comes first.
in_reshape_order <- function(long, wide) {
  own <- setdiff(intersect(names(long$data), names(wide)), long$second[1])
  task <- setdiff(long$first[1], own)
  varying <- setdiff(names(long$data), c(own, task, long$second[1]))
  added <- if (length(varying) > 0) c(long$second[1], varying, task) else c(task, long$second[1])
  long$data <- long$data[c(own, added)]
  long
}

without_unused_levels <- function(x) {
  if (is.factor(x) && any(tabulate(x, nlevels(x)) == 0)) droplevels(x) else x
}

# Rows go by person, task, group and alternative.
index_order <- function(index) {
  ids <- attr(index, "ids")
  keys <- lapply(unname(unclass(index)), function(x) if (is.factor(x)) unclass(x) else x)
  keys <- c(rev(keys[ids == 1]), rev(keys[ids == 2]))
  if (rises_strictly(keys)) seq_along(keys[[1]]) else do.call(order, keys)
}

# Whether integer keys, of which the first counts most, rise from each row to the next. Most data
# come sorted, and this is quicker than sorting them again.
rises_strictly <- function(keys) {
  if (!all(vapply(keys, is.integer, NA)) || length(keys[[1]]) == 0) {
    return(FALSE)
  }
  place <- Reduce(function(high, low) high * (1 + as.double(max(low)) - min(low)) + low, keys)
  isFALSE(is.unsorted(place, strictly = TRUE)) && max(abs(place[c(1, length(place))])) < 2^53
}

# Numbers distinct values in order of appearance.
appearance_codes <- function(x) {
  x <- unclass(x)
  match(x, unique(x))
}

# grouping() of index variables. It sorts, which is much quicker than hashing, but rounds doubles.
groups_of <- function(...) {
  as_integers <- function(x) if (typeof(x) == "integer") unclass(x) else appearance_codes(x)
  do.call(grouping, lapply(list(...), as_integers))
}

# as.factor(), without hashing where the values are small whole numbers.
quick_factor <- function(x) {
  if (!is.integer(x) || is.object(x) || !isTRUE(min(x, 1L) == 1 && max(x, 1L) <= length(x))) {
    return(as.factor(x))
  }
  occurs <- tabulate(x) > 0
  structure(cumsum(occurs)[x], levels = as.character(which(occurs)), class = "factor")
}

# The columns of indexed data other than its index, as a plain data frame.
data_columns <- function(x) {
  frame_of(lapply(unclass(x)[-index_position(x)], without_index), nrow(x))
}

# Indexed data as a plain data frame with the index variables as columns, and their names.
dfidx_parts <- function(x) {
  x <- as_dfidx(x)
  index <- index_of(x)
  columns <- unclass(data_columns(x))
  columns <- c(columns[!names(columns) %in% names(index)], unclass(index))
  list(
    data = frame_of(columns, nrow(x)),
    task = index_variable(index, 1), person = index_variable(index, 1, 2),
    alt = index_variable(index, 2), group = index_variable(index, 2, 2),
    choice = attr(x, "choice"), opposite = attr(x, "opposite")
  )
}

# Before 2020, mlogit.data() kept the index in an attribute.
as_dfidx <- function(x) {
  if (inherits(x, "dfidx")) {
    return(x)
  }
  index <- unclass(attr(x, "index"))
  if (!all(c("chid", "alt") %in% names(index))) {
    abort("index", "The data have lost their index.", "Index them again with dfidx().")
  }
  take <- function(variables) index[intersect(variables, names(index))]
  index <- new_index(lapply(take(c("chid", "id")), as_task_id), take(c("alt", "group")))
  columns <- frame_of(unclass(x), nrow(index))
  new_dfidx(columns, index, pkg = "mlogit", choice = attr(x, "choice"))
}

#' Move the index into ordinary columns, and back
#'
#' @param x Indexed data for `unfold_idx()`; the result of `unfold_idx()` for `fold_idx()`.
#' @inheritParams dfidx
#' @return `unfold_idx()` gives a plain data frame that remembers which columns were the index.
#'   `fold_idx()` gives indexed data.
#' @examples
#' fares <- data.frame(trip = c(1, 1, 2, 2), mode = c("bus", "car"), cost = c(2, 5, 3, 4))
#' plain <- unfold_idx(dfidx(fares))
#' fold_idx(plain)
#' @export
unfold_idx <- function(x) {
  check_indexed(x)
  parts <- dfidx_parts(x)
  variables <- c(parts$task, parts$alt)
  names(variables) <- c(parts$person %||% "", parts$group %||% "")
  structure(parts$data, idx_vector = variables, idx_name = idx_name(x), terms = attr(x, "terms"))
}

#' @rdname unfold_idx
#' @export
fold_idx <- function(x, pkg = NULL, sort = FALSE) {
  position <- attr(x, "idx_name")
  if (is.null(attr(x, "idx_vector")) || is.null(position)) {
    abort_argument("x", "the result of unfold_idx()", x)
  }
  dfidx(
    x, attr(x, "idx_vector"),
    pkg = pkg, name = names(position), position = unname(position), sort = sort
  )
}

check_indexed <- function(x, arg = deparse1(substitute(x))) {
  if (!is_indexed(x)) {
    abort_argument(arg, "data indexed by dfidx()", x)
  }
}

is_indexed <- function(data) inherits(data, c("dfidx", "mlogit.data"))

# The index becomes columns with roles.
#' @export
import_data.dfidx <- function(data) {
  parts <- dfidx_parts(data)
  roles <- parts[c("task", "alt", "person", "choice")]
  roles$imported <- list(negated = parts$opposite)
  if (!isTRUE(has_column(parts$data, roles$choice))) {
    roles$choice <- NULL
  }
  new_choice_data(parts$data, roles[lengths(roles) > 0])
}

#' @export
import_data.mlogit.data <- import_data.dfidx
