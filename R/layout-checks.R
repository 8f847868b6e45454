# What a layout must satisfy: no repeated row, one available choice per task, and proper weights.

# Data that were wide may still hold the chosen alternative's name in every row of the task.
read_long_choice <- function(choice, name, alt, roles, where) {
  shape <- roles$wide
  if (is.null(shape) || is.logical(choice) || !name %in% setdiff(shape$others, roles$choice)) {
    return(read_yes_no(choice, name, where, "choice"))
  }
  chosen <- read_wide_choice(choice, name, roles)
  chosen == match(levels(alt), shape$numbered, 0L)[alt]
}

check_table <- function(table, alt, roles, where) {
  if (is.null(table$first)) {
    abort_data(
      "size",
      paste0(
        "Column ", quoted(roles$alt), " names ", counted(nlevels(alt), "alternative"), " for ",
        counted(table$tasks, "task"), ", too many to tabulate."
      ),
      "If each task has its own alternatives, number them 1, 2, ... within the task.",
      "A logit whose formula has one part and ends with `| 0` can be fitted without the table."
    )
  }
  rows <- table$repeated
  if (length(rows) > 0) {
    abort_data(
      "duplicate",
      paste0(
        "Alternative ", quoted(alt[rows[1]]), " of column ", quoted(roles$alt), " appears more ",
        "than once in ", where(rows[1]), ": duplicate rows ", listed(rows), "."
      ),
      paste0(
        "Remove the duplicates, or check that ", quoted(roles$task), " identifies the task.",
        if (is.null(roles$person)) " If task numbers restart for each person, give `person`."
      ),
      column = roles$alt, rows = rows
    )
  }
}

check_one_chosen <- function(layout, table, name, roles) {
  several <- table$several_chosen
  none <- if (min(table$chosen) == 0L) setdiff(which(table$chosen == 0L), table$unknown_choice)
  if (length(several) > 0) {
    abort_data(
      "choice",
      paste0(
        "Column ", quoted(name), " marks several chosen alternatives in ",
        some_tasks_words(layout, several), "."
      ),
      paste0("A task needs exactly one. Check that ", quoted(roles$task), " identifies the task."),
      column = name, tasks = layout$tasks[several]
    )
  }
  if (length(none) > 0) {
    check_tasks_not_split(layout, pmin(table$chosen, 1L), roles)
    abort_data(
      "choice",
      paste0(
        "Column ", quoted(name), " marks no chosen alternative in ",
        some_tasks_words(layout, none), "."
      ),
      if (is.null(roles$outside)) {
        "If none was chosen, add that alternative: `choice_data(..., outside = \"none\")`."
      } else {
        paste0("If none was chosen, mark the row of ", quoted(roles$outside$label), ".")
      },
      "If the task was not answered, set its choice to NA.",
      column = name, tasks = layout$tasks[none]
    )
  }
}

# If every task id has one choice but some of its rows have another person, the person is at fault.
check_tasks_not_split <- function(layout, count, roles) {
  ids <- layout$task_ids
  if (!is.null(ids) && all(rowsum(count, ids) == 1)) {
    abort_data(
      "varies",
      paste0(
        "Column ", quoted(roles$person), " varies within task ",
        id_words(ids[anyDuplicated(ids)]), "."
      ),
      "All rows of a task must belong to one person.",
      column = roles$person
    )
  }
}

# `gaps` lists, by column, the tasks with a missing value. `counts` has the `name` and `values` of
# the weights and the frequency.
finish_layout <- function(layout, gaps, counts, availability) {
  if (!is.null(availability)) {
    check_availability(layout, availability)
  }
  for (role in names(counts)) {
    column <- counts[[role]]
    gaps[[column$name]] <- tasks_missing(layout, column$values, column$name)
    layout[[role]] <- read_task_counts(layout, column$values, column$name, role)
  }
  layout <- drop_missing(layout, gaps)
  if (any(layout$frequency == 0)) {
    layout <- keep_tasks(layout, layout$frequency > 0)
  }
  scale_weights(layout)
}

check_availability <- function(layout, name) {
  tasks <- seq_along(layout$tasks)
  barred <- if (!is.null(layout$chosen)) which(layout$rows[cbind(layout$chosen, tasks)] == 0L)
  empty <- which(colSums(layout$rows) == 0)
  problem <- if (length(barred) > 0) {
    paste0(
      "The chosen alternative is unavailable in ", some_tasks_words(layout, barred), ": ",
      quoted(name), " rules out ", quoted(layout$alternatives[layout$chosen[barred[1]]]), "."
    )
  } else if (length(empty) > 0) {
    paste0(quoted(name), " rules out every alternative in ", some_tasks_words(layout, empty), ".")
  }
  if (!is.null(problem)) {
    abort_data(
      "availability", problem,
      "Correct the availability or the choice.",
      column = name, tasks = layout$tasks[union(barred, empty)]
    )
  }
}

read_task_counts <- function(layout, values, name, role) {
  per_task <- values[task_rows(layout)]
  cells <- cell_values(layout, values)
  wrong <- which(cells < 0 | (role == "frequency" & cells != round(cells)))
  if (length(wrong) > 0 || isTRUE(all(per_task == 0))) {
    found <- if (length(wrong) == 0) {
      " is zero in every task."
    } else {
      paste0(
        " is ", if (cells[wrong[1]] < 0) "negative" else "not a whole number", " (",
        format(cells[wrong[1]]), ") in ", task_words(layout, col(cells)[wrong[1]]), "."
      )
    }
    rule <- c(
      weights = "Weights must be zero or more, and not all zero.",
      frequency = "A frequency counts identical observations. For sampling weights use `weights`."
    )
    abort_data("weights", paste0("Column ", quoted(name), found), rule[[role]], column = name)
  }
  check_constant(layout, values, name, "task", paste0("`", role, "` must have one value per task."))
  if (role == "frequency") {
    check_constant(layout, values, name, "person", "With `person`, it counts identical persons.")
  }
  per_task
}

# Checks that the column `x` has one value `within` each "task" or "person".
check_constant <- function(layout, x, name, within, fix) {
  rows <- task_rows(layout)
  if (within == "person") {
    rows <- rep.int(by_first_task(layout, rows), layout$person_tasks)
  }
  differs <- which(cell_values(layout, x) != rep(.subset(x, rows), each = nrow(layout$rows)))
  if (length(differs) > 0) {
    task <- (differs[1] - 1L) %/% nrow(layout$rows) + 1L
    place <- if (within == "task") {
      task_words(layout, task)
    } else {
      person_words(layout, person_of_task(layout)[task])
    }
    values <- x[c(rows[task], layout$rows[differs[1]])]
    abort_data(
      "varies",
      paste0(quoted(name), " varies within ", place, ": it is both ", listed(values), "."),
      fix,
      column = name
    )
  }
}

# The groups that a column puts the tasks in, with a value per task or person as `within` says.
# `group` is the word for one, and `rule` says why a group must hold whole tasks or persons.
read_groups <- function(data, layout, name, group, within, rule, class = group) {
  values <- find_column(data, name)
  groups <- values[task_rows(layout)]
  if (anyNA(groups) || length(unique(groups)) < 2) {
    problem <- paste("Column", quoted(name), "must give every", within, "a", group)
    abort_data(class, paste0(problem, ", and name two or more."))
  }
  check_constant(layout, match(values, unique(values[!is.na(values)])), name, within, rule)
  if (within == "person") by_first_task(layout, groups) else groups
}
