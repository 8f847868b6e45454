# How new data relate to the fit's: which tasks are the same, and what they weigh.

# The design of new data, with the fit's weights and frequencies where it has none of its own.
# `paired` says whether the caller may pair its tasks with the fit's.
matched_design <- function(model, newdata, paired = TRUE) {
  rows <- selected_like_fit(model, newdata)
  design <- withCallingHandlers(design_for(model, rows), gochoice_lacking = function(lack) {
    if (lack$role != "available") invokeRestart("muffleMessage")
  })
  warn_about_newdata(model, new_frame(model, newdata))
  paired <- paired || !is.null(task_weights(model$design$layout))
  design$layout <- with_position_marks(design$layout, model, newdata, paired)
  for (role in c("weights", "frequency")) {
    if (is.null(design$layout[[role]]) && !is.null(model$design$layout[[role]])) {
      design$layout[[role]] <- inherited_counts(model, newdata, design$layout, role)
    }
  }
  design
}

# A layout is `renumbered` if its task ids cannot be trusted to be the fit's, and `shuffled` if its
# values show that.
with_position_marks <- function(layout, model, newdata, paired) {
  layout$by_position <- ids_are_positions(model, newdata, layout)
  resized <- count_positions(layout) != count_positions(model$design$layout)
  layout$renumbered <- layout$by_position && (resized || is_reordered(model, newdata))
  layout$shuffled <- paired && layout$by_position && !resized &&
    is_shuffled(new_frame(model, newdata), model$data, model$design$recipe$roles$task)
  layout
}

# What mlogit's scripts can get wrong in new data without any error.
warn_about_newdata <- function(model, data) {
  if (!is_written_out(model) && !is.null(model$design$recipe$roles$index)) {
    warn_mirrored(model, data)
    warn_outside_rows(model)
  }
}

# The dfidx package keeps no record of `opposite`, so only the values can show that it is missing.
warn_mirrored <- function(model, data) {
  mirrored <- Filter(function(name) {
    is_mirrored(column_of(list(data = data), name), column_of(model, name))
  }, intersect(model_inputs(model), names(data)))
  if (length(mirrored) > 0) {
    warn(
      c(
        paste0("In the new data, ", quoted(mirrored), " has the opposite sign to that in the fit."),
        "If the fit's data were indexed with `opposite`, index the new data in the same way."
      ),
      "opposite"
    )
  }
}

is_mirrored <- function(new, old) {
  if (!is.numeric(new) || !is.numeric(old)) {
    return(FALSE)
  }
  side <- function(x) sum(sign(range(x, 0, na.rm = TRUE)))
  if (side(old) != 0) {
    overlap <- min(abs(new), Inf, na.rm = TRUE) <= max(abs(old), na.rm = TRUE)
    return(side(new) == -side(old) && overlap)
  }
  new <- unique(utils::head(new, 1000))
  length(new) >= 5 && all(-new %in% old) && !all(new %in% old)
}

warn_outside_rows <- function(model) {
  outside <- outside_columns(model$design$recipe$environment, nrow(model$data))
  if (length(outside) > 0) {
    warn(
      c(
        paste0("The formula reads ", quoted(outside), " from outside the data, not from new data."),
        "Fit the model with the names of columns alone in its formula."
      ),
      "unfrozen"
    )
  }
}

# The data frame to whose rows the layout of new data refers.
new_frame <- function(model, newdata) {
  if (is_written_out(model)) {
    return(script_frame(newdata, arg = "newdata"))
  }
  suppressMessages(as_new_choice_data(selected_like_fit(model, newdata), model$design$recipe$roles))
}

# Written-out utilities always number their tasks by row. Wide and indexed data do without ids.
ids_are_positions <- function(model, newdata, layout) {
  if (is_written_out(model)) {
    return(TRUE)
  }
  roles <- roles_of(newdata) %||% model$design$recipe$roles
  unnamed <- is_indexed(newdata) || !is.null(roles$wide) && !roles$task %in% roles$wide$others
  ids <- layout$task_ids %||% layout$tasks
  unnamed && setequal(as_label(ids), as_label(seq_along(ids)))
}

count_positions <- function(layout) length(layout$tasks) + (layout$dropped$count %||% 0)

# Sorting a plain data frame leaves its old row numbers as names.
is_reordered <- function(model, newdata) {
  numbers <- attr(newdata, "row.names")
  is.null(roles_of(newdata)) && !is_indexed(newdata) && is.integer(numbers) &&
    is.unsorted(numbers) && !identical(numbers, attr(model$data, "row.names"))
}

# Sorting may also reset the row names. The columns that kept their values then hold the `old` rows
# in another order. `counter` names a column that only numbers the tasks.
is_shuffled <- function(new, old, counter = NULL) {
  plain <- function(data) Filter(function(x) is.atomic(x) && is.null(dim(x)), unclass(data))
  shared <- setdiff(intersect(names(plain(new)), names(plain(old))), counter)
  codes <- function(data, names) unname(Map(match, .subset(data, names), .subset(old, names), 0L))
  sorted <- function(columns) lapply(columns, `[`, do.call(order, columns))
  reordered <- function(names) {
    now <- codes(new, names)
    before <- codes(old, names)
    !identical(now, before) && identical(sorted(now), sorted(before))
  }
  unmoved <- Filter(function(name) identical(.subset2(new, name), .subset2(old, name)), shared)
  moved <- Filter(reordered, setdiff(shared, unmoved))
  length(moved) > 0 && reordered(c(unmoved, moved))
}

warn_shuffled <- function(what) {
  warn(
    c(
      paste0("The new data's rows are in another order, but get ", what, " by position."),
      "Keep the rows in the order of the fit's data."
    ),
    "shuffled"
  )
}

abort_renumbered <- function(fix) {
  abort_data(
    c(
      "The tasks of `newdata` are known only by position, and are not the same rows as before.",
      paste0("Keep all rows in their order, or ", fix, ".")
    ),
    "task"
  )
}

# From the column that held the fit's, else from the fit's own tasks, else NULL.
inherited_counts <- function(model, newdata, layout, role) {
  frame <- new_frame(model, newdata)
  name <- Find(function(name) has_column(frame, name), count_columns(model, role))
  values <- if (!is.null(name)) numeric_column(frame, name)[task_rows(layout)]
  if (!is.null(values) && all(is.finite(values) & values >= 0) && any(values > 0)) {
    return(values)
  }
  fitted <- model$design$layout
  tasks <- match(task_keys(layout), task_keys(fitted))
  known <- !anyNA(tasks) && !layout$renumbered
  outcome <- if (known) "its tasks take the fit's" else "its tasks count equally"
  inform(paste0("`newdata` has no usable ", role, ", so ", outcome, "."), "lacking", role = role)
  if (known && layout$shuffled) {
    warn_shuffled(paste("the fit's", role))
  }
  if (known) fitted[[role]][tasks]
}

# The declared column and, for weights given as a vector, any that holds the same numbers.
count_columns <- function(model, role) {
  data <- model$data
  name <- if (is_written_out(model)) beside_weights else model$design$recipe$roles[[role]]
  if (!identical(name, beside_weights) || !has_column(data, name)) {
    return(name)
  }
  held <- as.double(data[[name]])
  same <- vapply(data, function(x) is.numeric(x) && identical(as.double(x), held), NA)
  c(name, if (length(unique(held)) > 1) names(data)[same])
}

# The same for a task whether or not its number restarts for each person in this part of the data.
task_keys <- function(layout) {
  persons <- if (layout$panel) as_label(layout$persons)[person_of_task(layout)]
  paste(persons, as_label(layout$task_ids %||% layout$tasks), sep = "\r")
}
