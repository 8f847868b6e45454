# Whatever mlogit() is given as data, as indexed rows in mlogit's order.

# The rows of `data` that meet the condition, indexed and sorted.
indexed_for_fit <- function(data, condition, env, arguments, formula) {
  if (!is.null(roles_of(data))) {
    data <- indexed_choice_data(data)
  }
  if (is_indexed(data)) {
    if (any(c("varying", "opposite", "ranked") %in% names(arguments))) {
      abort("argument", "The data are indexed: give `varying`, `opposite` and `ranked` to dfidx().")
    }
    return(sorted_rows(as_mlogit_data(data), condition, env))
  }
  arguments$data <- rows_where(unindexed_frame(data), condition, env)
  response <- formula_call(formula)[[2]]
  arguments$choice <- if (is.name(response)) as.character(response) else arguments$choice
  older <- any(names(arguments) %in% older_index_arguments)
  if (older && !is.null(arguments[["idx"]])) {
    abort("argument", "Give the index either in `idx` or in `alt.var`, `chid.var` and the like.")
  }
  sorted_rows(as_mlogit_data(do.call(if (older) mlogit.data else dfidx, arguments)))
}

# A vector from outside the data does not follow their rows when `indexed(given)` sorts them into
# `data`. `code` is a formula or the weights.
check_outside_order <- function(code, env, given, data, indexed) {
  if (is.null(code) || is.language(code) && all(all.vars(code) %in% names(data))) {
    return()
  }
  columns <- dfidx_parts(data)$data
  vectors <- Filter(function(x) NROW(x) == nrow(given), outside_values(code, names(columns), env))
  if (length(vectors) == 0 || nrow(given) != nrow(data)) {
    return()
  }
  given[["(row)"]] <- seq_len(nrow(given))
  rows <- .subset2(indexed(given), "(row)")
  moved <- Filter(function(x) !identical(as.vector(take_rows(x, rows)), as.vector(x)), vectors)
  if (length(moved) > 0) {
    warn(
      "formula",
      paste0(
        quoted(names(moved)[1]), " has a value per row but is not a column, so it does not ",
        "follow the rows when they are sorted by the index."
      ),
      "Unless it is in that order already, add it to the data and name the column alone."
    )
  }
}

# By their code, the vectors such as `w` or `d$w` that `code` reads from outside the `columns`.
outside_values <- function(code, columns, env) {
  names <- code_names(code)
  # Any other call might draw random numbers, so it must not run a second time.
  extracts <- all(names$called %in% c("$", "[[", "[")) && !any(names$read %in% columns)
  if (is.call(code) && !extracts) {
    return(do.call(c, lapply(evaluated_arguments(code), outside_values, columns, env)))
  }
  label <- if (is.language(code)) deparse1(code) else "weights"
  value <- if (!label %in% columns || !is.name(code)) {
    tryCatch(eval(code, env), error = function(error) NULL)
  }
  if (is.atomic(value) && length(value) > 1) stats::setNames(list(without_index(value)), label)
}

sorted_rows <- function(data, condition = NULL, env = NULL) {
  rows <- selected_rows(dfidx_parts(data)$data, condition, env)
  if (!is.null(rows)) {
    data <- data[rows, , drop = FALSE]
  }
  if (nrow(data) == 0) {
    abort_data("empty", "The data have no rows, or none that meet `subset`.")
  }
  rows <- index_order(index_of(data))
  if (is.unsorted(rows)) data[rows, , drop = FALSE] else data
}

# Choice data as indexed data, without the alternatives that were not available.
indexed_choice_data <- function(data) {
  data <- as_choice_data(data)
  roles <- roles_of(data)
  if (!is.null(c(roles$weights, roles$frequency))) {
    abort(
      "unsupported", "mlogit() does not read the weights or frequencies of choice_data().",
      "Use estimate(), or leave them out of the data and give `weights` here."
    )
  }
  if (!is.null(sample_of(data))) {
    abort("unsupported", "mlogit() does not correct for sampled alternatives. Use estimate().")
  }
  layout <- long_layout(data)
  offered <- layout$rows > 0L
  task <- col(offered)[offered]
  first <- stats::setNames(list(layout$tasks[task]), roles$task)
  if (layout$panel && roles$person != roles$task) {
    first[[roles$person]] <- layout$persons[person_of_task(layout)[task]]
  }
  alternative <- factor(layout$alternatives, layout$alternatives)[row(offered)[offered]]
  index <- new_index(first, stats::setNames(list(alternative), roles$alt))
  new_dfidx(frame_rows(data, layout$rows[offered]), index)
}

# A model frame without its incomplete rows and unwanted alternatives, balanced.
usable_frame <- function(frame, alternatives, reference) {
  frame <- frame[rows_left_by(frame, stats::na.omit), , drop = FALSE]
  arranged_frame(frame[rows_among(frame, alternatives), , drop = FALSE], reference, balanced = TRUE)
}
