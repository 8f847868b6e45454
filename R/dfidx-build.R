#' Index choice data as mlogit's scripts do
#'
#' `dfidx()` turns a long or wide data frame into a long one, sorted by choice task and
#' alternative, whose index travels with it. It takes the arguments of the function of the same
#' name in the dfidx package. New code can use [choice_data()] instead.
#'
#' @param data A data frame.
#' @param idx The index. For long data: the names of the task and the alternative (by default the
#'   first two columns); only the task's name, when every task lists its alternatives in the same
#'   order; the number of tasks; or `list(NA, "alt")` to number tasks as they come. For wide data:
#'   the name of the task, or nothing. To name the person or the group of alternatives too, write
#'   `list(c("task", "person"), c("alt", "group"))` or `c(person = "task", group = "alt")`.
#' @param drop.index Remove the index variables from the ordinary columns?
#' @param as.factor Make the task and the alternative factors? By default only the alternative.
#' @param pkg Adds the class `dfidx_<pkg>`. With `"mlogit"`, [model.matrix()] gives the design of a
#'   choice model.
#' @param fancy.row.names Name rows by task and alternative?
#' @param subset A condition on the columns of `data` that rows must meet.
#' @param idnames New names for the task and the alternative; `NA` keeps a name.
#' @param shape `"long"` has a row per alternative, `"wide"` a row per task. `varying` implies wide.
#' @param choice The column that records the choice. It becomes logical.
#' @param varying In wide data, the columns that belong to one alternative, by name or position.
#' @param sep What separates variable from alternative in their names. `""` splits where a letter
#'   meets a digit.
#' @param opposite Columns whose sign is to be changed.
#' @param levels The alternatives' names in order, for long data.
#' @param ranked Does `choice` hold ranks, 1 for the best? A ranking becomes a series of choices:
#'   the best of all, the best of the rest, and so on. Unranked alternatives have `NA`.
#' @param name,position The name and the position of the index column.
#' @param sort Sort the rows by the index?
#' @param drop.unused.levels Forget alternatives that have no rows?
#' @param ... `v.names` and `times`, as in [reshape()], when `varying` is a list. Others are
#'   ignored.
#' @return A data frame of class `dfidx`. See [dfidx-methods] for what it can do.
#' @examples
#' wide <- data.frame(
#'   mode = c("car", "bus", "car"), cost.bus = c(2, 3, 4), cost.car = c(5, 4, 3)
#' )
#' dfidx(wide, varying = 2:3, choice = "mode")
#' @export
dfidx <- function(data, idx = NULL, drop.index = TRUE, as.factor = NULL, pkg = NULL,
                  fancy.row.names = FALSE, subset = NULL, idnames = NULL,
                  shape = c("long", "wide"), choice = NULL, varying = NULL, sep = ".",
                  opposite = NULL, levels = NULL, ranked = FALSE, name = "idx",
                  position = getOption("dfidx.pos_idx", Inf), sort = TRUE,
                  drop.unused.levels = TRUE, ...) {
  shape <- check_choice(shape, c("long", "wide"))
  check_flag(drop.index)
  check_flag(ranked)
  check_flag(sort)
  check_string(name)
  check_number(position, min = 1)
  data <- rows_where(unindexed_frame(data), substitute(subset), parent.frame())
  request <- index_request(idx, idnames)
  long <- if (shape == "wide" || !is.null(varying)) {
    in_reshape_order(index_wide(data, request, varying, sep, if (!ranked) choice, ...), data)
  } else {
    index_long(data, request, levels)
  }

  index <- typed_index(long, as.factor %||% c(FALSE, TRUE), levels)
  if (drop.unused.levels) {
    index <- change_alternatives(index, without_unused_levels)
  }
  check_index_unique(index)
  columns <- with_opposites(with_index_variables(long, index, drop.index), opposite)
  rows <- if (sort) index_order(index)
  if (is.unsorted(rows)) {
    columns <- frame_rows(columns, rows)
    index <- index_rows(index, rows)
  }
  if (!is.null(choice)) {
    check_names(check_string(choice), names(columns), "column")
    if (ranked) {
      return(structure(explode_ranks(columns, index, choice), opposite = opposite))
    }
    columns[[choice]] <- as_chosen(columns[[choice]], index, choice)
  }
  result <- new_dfidx(columns, index, pkg, choice, name, position)
  attr(result, "opposite") <- opposite
  sources <- c(long$first[1], long$second[1])
  attr(result, "index_columns") <- if (!identical(sources, long$names)) sources
  if (isTRUE(fancy.row.names)) {
    row.names(result) <- paste(idx(index, 1), idx(index, 2), sep = "-")
  }
  result
}

new_dfidx <- function(columns, index, pkg = NULL, choice = NULL, name = "idx", position = Inf) {
  columns <- unclass(columns)[names(columns) != name]
  after <- min(position - 1, length(columns))
  columns <- append(columns, stats::setNames(list(index), name), after)
  # A package's own methods come first, but mlogit's classes are served by ours.
  classes <- c(sprintf("dfidx_%s", pkg), "gochoice_dfidx")
  structure(
    frame_of(columns, nrow(index)),
    class = c(if (identical(pkg, "mlogit")) rev(classes) else classes, "dfidx", "data.frame"),
    clseries = c(sprintf("xseries_%s", pkg), "xseries"),
    choice = choice
  )
}

unindexed_frame <- function(data) {
  check_data_frame(data)
  if (inherits(data, "dfidx")) {
    return(dfidx_parts(data)$data)
  }
  frame_of(lapply(unclass(data), without_index), nrow(data))
}

rows_where <- function(data, condition, env) {
  rows <- selected_rows(data, condition, env)
  if (is.null(rows)) data else frame_rows(data, rows)
}

# The rows that an unevaluated `subset` argument selects, or NULL if it is NULL.
selected_rows <- function(data, condition, env) {
  keep <- without_index(eval(condition, data, env))
  if (is.null(keep)) {
    return(NULL)
  }
  if (is.logical(keep) && length(keep) %in% c(1, nrow(data))) {
    return(which(rep_len(keep, nrow(data))))
  }
  if (!is.numeric(keep) || anyNA(keep) || any(abs(keep) > nrow(data))) {
    abort_argument("subset", "a condition with a value per row, or row numbers", keep)
  }
  sort(unique(seq_len(nrow(data))[keep]))
}

# Every way of writing `idx` as list(first, second, tasks, names). `first` and `second` name a
# variable, NA where it is to be made up, and then those it is nested in.
index_request <- function(idx, idnames) {
  request <- list(first = NA, second = NA, given = !is.null(idx), names = c(idnames, NA, NA)[1:2])
  if (is.numeric(idx)) {
    request$tasks <- check_count(idx)
    return(request)
  }
  if (length(idx) > 2 || !all(vapply(idx, function(x) is.character(x) || anyNA(x), logical(1)))) {
    abort_argument("idx", "one or two names, a list of them, or the number of tasks", idx)
  }
  if (!is.list(idx) && !is.null(names(idx))) {
    idx <- Map(function(variable, nest) c(variable, nest[nzchar(nest)]), idx, names(idx))
  }
  request[c("first", "second")[seq_along(idx)]] <- as.list(idx)
  request
}

# The name of the task (1) or the alternative (2) in the index.
index_label <- function(request, n) {
  labels <- c(request$names[n], request[[n]][1], paste0("id", n))
  labels[!is.na(labels)][1]
}

# Long data with any missing index variable made up: list(data, first, second, names).
index_long <- function(data, request, levels) {
  if (!request$given && leads_with_index(data, levels)) {
    request[c("first", "second")] <- as.list(names(data)[1:2])
  }
  first <- request$first
  second <- request$second
  check_names(stats::na.omit(c(first, second)), names(data), "column")
  labels <- c(index_label(request, 1), index_label(request, 2))
  if (is.na(first[1])) {
    first[1] <- labels[1]
    alternatives <- if (is.na(second[1])) levels else unique(data[[second[1]]])
    size <- if (is.null(request$tasks)) length(alternatives) else nrow(data) / request$tasks
    data[[first[1]]] <- numbered_blocks(nrow(data), size)
  }
  if (is.na(second[1])) {
    second[1] <- labels[2]
    data[[second[1]]] <- alternatives_by_position(data[[first[1]]], levels)
  }
  list(data = data, first = first, second = second, names = labels)
}

leads_with_index <- function(data, levels) {
  length(data) >= 2 && (is.null(levels) || all(data[[2]] %in% levels))
}

numbered_blocks <- function(rows, size) {
  if (size == 0 || size != round(size) || rows %% size != 0) {
    abort(
      "index",
      paste0("Cannot cut ", counted(rows, "row"), " into tasks with the same alternatives."),
      "Name the columns that hold the task and the alternative in `idx`."
    )
  }
  rep(seq_len(rows / size), each = size)
}

alternatives_by_position <- function(task, levels) {
  task <- appearance_codes(task)
  sizes <- tabulate(task)
  position <- position_in_group(task)
  if (is.null(levels)) {
    return(position)
  }
  if (any(sizes != length(levels))) {
    abort(
      "index",
      paste0("`levels` has ", length(levels), " names, but not every task has as many rows."),
      "Name the column that holds the alternative in `idx`."
    )
  }
  levels[position]
}

typed_index <- function(long, as_factor, levels) {
  if (!is.logical(as_factor) || !length(as_factor) %in% 1:2 || anyNA(as_factor)) {
    abort_argument("as.factor", "one or two logical values", as_factor)
  }
  as_factor <- rep_len(as_factor, 2)
  first <- lapply(long$data[long$first], if (as_factor[1]) as.factor else as_task_id)
  second <- unclass(long$data[long$second])
  if (!is.null(levels) && !is.factor(second[[1]])) {
    check_names(unique(as.character(second[[1]])), as.character(levels), "alternative", "index")
    second[[1]] <- factor(second[[1]], levels)
  }
  second <- lapply(second, if (as_factor[2]) quick_factor else as.vector)
  incomplete <- vapply(c(first[1], second[1]), anyNA, logical(1))
  if (any(incomplete)) {
    abort(
      "index",
      paste0("The index column ", quoted(names(which(incomplete))[1]), " has missing values.")
    )
  }
  names(first)[1] <- long$names[1]
  names(second)[1] <- long$names[2]
  new_index(first, second)
}

# A factor of ids becomes numbers if its labels are distinct numbers, else text.
as_task_id <- function(x) {
  if (!is.factor(x)) {
    return(x)
  }
  x <- without_unused_levels(x)
  ids <- suppressWarnings(as.numeric(levels(x)))
  if (anyNA(ids) || anyDuplicated(ids)) {
    return(as.character(x))
  }
  if (all(ids == round(ids) & abs(ids) <= .Machine$integer.max)) as.integer(ids)[x] else ids[x]
}

check_index_unique <- function(index) {
  keys <- list(unclass(idx(index, 1)), unclass(idx(index, 2)))
  if (nrow(index) > 0 && !rises_strictly(keys) && attr(do.call(groups_of, keys), "maxgrpn") > 1) {
    row <- anyDuplicated(data.frame(idx(index, 1), idx(index, 2)))
    if (!is.null(idx(index, 1, 2)) && !anyDuplicated(as.data.frame(unclass(index)))) {
      abort(
        "index", paste0("The numbers in ", quoted(idx_name(index, 1)), " restart for each person."),
        "Make them unique, as with `paste(person, task)`, or use `choice_data()`, which takes them."
      )
    }
    abort(
      "index",
      paste0(
        "Task ", quoted(idx(index, 1)[row]), " has alternative ", quoted(idx(index, 2)[row]),
        " more than once."
      ),
      paste0(
        "The columns ", quoted(c(idx_name(index, 1), idx_name(index, 2))),
        " were taken as the index, and must identify each row. Name the right ones in `idx`."
      )
    )
  }
}

with_index_variables <- function(long, index, drop) {
  columns <- unclass(long$data)
  columns[c(long$first, long$second)] <- if (!drop) unclass(index)
  frame_of(columns, nrow(index))
}

with_opposites <- function(columns, opposite) {
  check_names(opposite, names(columns)[vapply(columns, is.numeric, logical(1))], "numeric column")
  columns[opposite] <- lapply(columns[opposite], `-`)
  columns
}

# Of a column's two values, the one that occurs once per task marks the choice. If both do, as
# with two alternatives, it is the later level: 1, "yes", "TRUE".
as_chosen <- function(x, index, name) {
  if (is.logical(x)) {
    return(x)
  }
  tasks <- length(attr(groups_of(idx(index, 1)), "ends"))
  if (is.integer(x) && isTRUE(min(x, 0L) == 0 && max(x, 1L) == 1 && sum(x) == tasks)) {
    return(as.logical(x))
  }
  x <- without_unused_levels(as.factor(x))
  once_per_task <- tabulate(x, nlevels(x)) == tasks
  if (nlevels(x) != 2 || !any(once_per_task)) {
    abort(
      "choice", paste0("Cannot tell which alternatives column ", quoted(name), " marks as chosen."),
      paste0("It holds ", quoted(levels(x)), "; expected two values, one of them once per task.")
    )
  }
  yes <- which(tolower(levels(x)) %in% c("yes", "true") & once_per_task)
  as.integer(x) == c(yes, max(which(once_per_task)))[1]
}

#' Index choice data as older mlogit scripts do
#'
#' `mlogit.data()` is [dfidx()] with the argument names of earlier versions of mlogit. The index
#' variables are called `chid` and `alt`.
#'
#' @inheritParams dfidx
#' @param alt.var,chid.var,id.var,group.var The columns that hold the alternative, the choice task,
#'   the person and the group of alternatives.
#' @param alt.levels The alternatives' names in order, for long data without `alt.var`.
#' @return Indexed data, as from [dfidx()].
#' @examples
#' fares <- data.frame(mode = c("bus", "car"), cost = c(2, 5, 3, 4), taken = c(1, 0, 0, 1))
#' mlogit.data(fares, choice = "taken", alt.var = "mode")
#' @export
mlogit.data <- function(data, choice = NULL, shape = c("long", "wide"), varying = NULL, sep = ".",
                        alt.var = NULL, chid.var = NULL, alt.levels = NULL, id.var = NULL,
                        group.var = NULL, opposite = NULL, drop.index = FALSE, ranked = FALSE,
                        subset = NULL, ...) {
  data <- rows_where(unindexed_frame(data), substitute(subset), parent.frame())
  index <- list(c(chid.var %||% NA, id.var), c(alt.var %||% NA, group.var))
  long <- check_choice(shape, c("long", "wide")) == "long" && is.null(varying)
  if (long && is.null(c(chid.var, alt.var)) && leads_with_index(data, alt.levels)) {
    index <- list(c(names(data)[1], id.var), c(names(data)[2], group.var))
  }
  result <- dfidx(
    data, index, drop.index,
    pkg = "mlogit", idnames = c("chid", "alt"), shape = shape, choice = choice, varying = varying,
    sep = sep, opposite = opposite, levels = if (long) alt.levels, ranked = ranked, ...
  )
  class(result) <- c(class(result), "mlogit.data")
  result
}
