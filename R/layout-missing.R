# Missing values drop whole tasks, so that a choice set never shrinks unnoticed.

# The tasks in which `x` is missing on an available alternative.
# An infinite value or NaN there is an error.
tasks_missing <- function(layout, x, name) {
  if (is_complete(x)) {
    return(integer())
  }
  cells <- cell_values(layout, x)
  used <- layout$rows > 0L
  invalid <- which(used & (is.infinite(cells) | is.nan(cells)))
  if (length(invalid) > 0) {
    abort_data(
      "not_finite",
      paste0(
        quoted(name), " is not finite in ", some_tasks_words(layout, unique(col(cells)[invalid])),
        ": it is ", cells[invalid[1]], " for ",
        quoted(layout$alternatives[row(cells)[invalid[1]]]), "."
      ),
      "Correct the value, or change a term that gives it, as log(0) does.",
      column = name
    )
  }
  which(colSums(used & is.na(cells)) > 0)
}

# The core reads a long column several times faster than sum() does.
is_complete <- function(x) {
  if (!is.double(x)) {
    return(!anyNA(x))
  }
  if (length(x) < 1e5) is.finite(sum(x)) else core_call("all_finite", list(column = x))$finite
}

# Drops whole tasks and records why. `gaps` lists, by column, the tasks with a missing value.
drop_missing <- function(layout, gaps) {
  gaps <- lapply(gaps[lengths(gaps) > 0], unique)
  if (length(gaps) == 0) {
    return(layout)
  }
  tasks <- sort(unique(unlist(gaps, use.names = FALSE)))
  causes <- paste0(vapply(names(gaps), quoted, ""), " (", big_number(lengths(gaps)), ")")
  causes <- if (length(gaps) == 1) quoted(names(gaps)) else listed(causes)
  if (length(tasks) == length(layout$tasks)) {
    abort_data(
      "missing", paste0("No task is left: every one has a missing value in ", causes, "."),
      "Fill in the values, or mark the alternatives that were not offered with `available`.",
      column = names(gaps)
    )
  }
  text <- paste0(
    "Dropped ", big_number(length(tasks)), " of ", counted(length(layout$tasks), "task"),
    " for missing values in ", causes, if (length(tasks) > 1) ", starting with " else ": ",
    task_words(layout, tasks[1]), "."
  )
  layout$dropped <- list(
    count = sum(layout$dropped$count, length(tasks)),
    tasks = c(layout$dropped$tasks, layout$tasks[tasks]), text = c(layout$dropped$text, text)
  )
  keep_tasks(layout, !seq_along(layout$tasks) %in% tasks)
}

announce_dropped <- function(layout) {
  if (!is.null(layout$dropped)) {
    inform("dropped", layout$dropped$text, tasks = layout$dropped$tasks)
  }
  layout
}

task_fields <- c("tasks", "task_ids", "chosen", "weights", "frequency", "source", "portion")

# Those with a row per alternative and a column per task.
cell_fields <- c("rows", "stages", "counts")

# The layout of the tasks for which `keep` is TRUE.
keep_tasks <- function(layout, keep) {
  counts <- tabulate(person_of_task(layout)[keep], length(layout$persons))
  layout$persons <- layout$persons[counts > 0]
  layout$person_tasks <- counts[counts > 0]
  for (field in intersect(cell_fields, names(layout))) {
    layout[[field]] <- layout[[field]][, keep, drop = FALSE]
  }
  layout$data_order <- cumsum(keep)[layout$data_order[keep[layout$data_order]]]
  for (field in task_fields) {
    layout[[field]] <- layout[[field]][keep]
  }
  scale_weights(layout)
}

scale_weights <- function(layout) {
  weights <- layout$weights
  if (!is.null(weights)) {
    if (!any(weights > 0)) {
      abort_data("weights", "No task with a positive weight is left.")
    }
    frequency <- (layout$frequency %||% 1) * (layout$portion %||% 1)
    layout$weights <- weights / (mean(weights * frequency) / mean(frequency))
  }
  layout
}

# Puts a layout on the given `alternatives`, which include all of its own that are ever available.
use_alternatives <- function(layout, alternatives) {
  if (identical(alternatives, layout$alternatives)) {
    return(layout)
  }
  for (field in intersect(cell_fields, names(layout))) {
    cells <- layout[[field]][match(alternatives, layout$alternatives), , drop = FALSE]
    layout[[field]] <- replace(cells, is.na(cells), 0L)
  }
  if (!is.null(layout$chosen)) {
    layout$chosen <- match(layout$alternatives, alternatives)[layout$chosen]
  }
  layout$alternatives <- alternatives
  layout
}

offered_alternatives <- function(layout) {
  if (min(layout$rows) > 0L) layout$alternatives else layout$alternatives[rowSums(layout$rows) > 0]
}
