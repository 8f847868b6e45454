# Whatever mlogit() is given as data, as indexed rows in mlogit's order.

# The rows of `data` that meet the condition, indexed and sorted.
indexed_for_fit <- function(data, condition, env, arguments, formula) {
  if (!is.null(roles_of(data))) {
    data <- indexed_choice_data(data)
  }
  if (is_indexed(data)) {
    if (any(c("varying", "opposite", "ranked") %in% names(arguments))) {
      abort("The data are indexed: give `varying`, `opposite` and `ranked` to dfidx().", "argument")
    }
    return(sorted_rows(as_mlogit_data(data), condition, env))
  }
  arguments$data <- rows_where(unindexed_frame(data), condition, env)
  response <- formula_call(formula)[[2]]
  arguments$choice <- if (is.name(response)) as.character(response) else arguments$choice
  older <- any(names(arguments) %in% older_index_arguments)
  if (older && !is.null(arguments[["idx"]])) {
    abort("Give the index either in `idx` or in `alt.var`, `chid.var` and the like.", "argument")
  }
  sorted_rows(as_mlogit_data(do.call(if (older) mlogit.data else dfidx, arguments)), NULL, env)
}

sorted_rows <- function(data, condition, env) {
  rows <- selected_rows(dfidx_parts(data)$data, condition, env)
  if (!is.null(rows)) {
    data <- data[rows, , drop = FALSE]
  }
  if (nrow(data) == 0) {
    abort_data("The data have no rows, or none that meet `subset`.", "empty")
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
      c(
        "mlogit() does not read the weights or frequencies of choice_data().",
        "Use estimate(), or leave them out of the data and give `weights` here."
      ),
      "unsupported"
    )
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
