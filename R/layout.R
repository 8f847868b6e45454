# The layout: the one validated form of the data, however the model is stated.
#
#   alternatives  their labels
#   rows          alternatives by tasks: the row of the data, 0 where unavailable
#   chosen        each task's chosen alternative, or NULL
#   persons, person_tasks   the persons' ids, and how many consecutive tasks each has
#   tasks         a unique label per task; `task_ids` has the data's own ids where those restart
#   data_order    the tasks in the order in which they first appear in the data
#   panel         whether there are persons; without them each task is a person
#   weights, frequency      per task, or NULL; weights have a mean of 1
#   source, portion         with counts or shares as the response: see layout-counts.R
#   stages, worst, dual     with a ranking as the response: see layout-ranks.R
#   counts        NULL, or alternatives by tasks: a response of counts that is not split into tasks
#   shares        TRUE if such counts, of any outcome, are shares
#   packed        NULL, or each row's alternative: see layout-packed.R
#   left_out      NULL, or the number of rows in which no outcome applies
#   dropped       NULL, or the `tasks` that were dropped, their `count` and a `text` saying why
#
# Persons are sorted by id and tasks by id within person, so the order of rows changes nothing.

# The layout of choice data. `choice` holds the values of the choice column called `name`, or NULL.
# For `pack` see layout-packed.R.
long_layout <- function(data, choice = NULL, name = NULL, takes_counts = TRUE, pack = "never") {
  roles <- roles_of(data)
  task <- read_ids(data, roles$task)
  person <- if (!is.null(roles$person)) read_ids(data, roles$person)
  alt <- as_categories(find_column(data, roles$alt), roles$alt)
  check_present(alt, roles$alt)
  where <- function(row) row_words(task, person, row)
  available <- if (!is.null(roles$available)) {
    read_yes_no(find_column(data, roles$available), roles$available, where, "availability")
  }
  order <- read_order(data, choice, name, alt, where)
  if (!is.null(order)) {
    check_order(order, data, available, where)
    return(with_order(long_layout(without_order_roles(data), order$first, name), order))
  }
  amounts <- if (takes_counts && is_count_response(choice, name, roles)) plain_values(choice, name)
  chosen <- if (!is.null(choice) && is.null(amounts)) {
    with_outside_response(read_long_choice(choice, name, alt, roles, where), data)
  }
  positions <- packed_positions(task, person, alt, pack) %||% alt
  table <- tabulate_rows(task, person, positions, available = available, chosen = chosen)
  check_table(table, alt, roles, where)

  layout <- new_layout(levels(positions), table, task, person)
  layout$packed <- if (!identical(positions, alt)) alt
  gaps <- list()
  gaps[roles$available] <- list(table$unknown_availability)
  if (!is.null(chosen)) {
    check_one_chosen(layout, table, name, roles)
    layout$chosen <- replace(table$chosen, table$unknown_choice, NA_integer_)
    gaps[[name]] <- table$unknown_choice
  }
  counts <- lapply(roles[names(roles) %in% c("weights", "frequency")], function(column) {
    list(name = column, values = numeric_column(data, column))
  })
  layout <- finish_layout(layout, gaps, counts, roles$available)
  if (is.null(amounts)) {
    return(layout)
  }
  amounts <- with_outside_response(as.double(amounts), data)
  with_amounts(layout, amounts, name, identical(name, roles$counts), available)
}

# The layout of data with a row per task. `id` and `choice` name columns or are NULL.
# `weights` is a vector, and `available` a matrix with a column per alternative.
wide_layout <- function(data, id, choice, alternatives, available = NULL, weights = NULL) {
  numbers <- seq_len(nrow(data))
  task <- list(values = numbers, keys = numbers)
  person <- if (!is.null(id)) read_ids(data, id)
  table <- tabulate_rows(task, person, new_factor(rep.int(1L, nrow(data)), "any"))
  layout <- new_layout(alternatives, table, task, person)
  row <- layout$tasks
  layout$rows <- matrix(row, length(alternatives), length(row), byrow = TRUE)
  gaps <- list()
  if (!is.null(available)) {
    available <- read_availability_matrix(available, layout)
    gaps$availabilities <- which(colSums(is.na(available)) > 0)
    layout$rows[which(!available)] <- 0L
  }
  if (!is.null(choice)) {
    layout$chosen <- read_chosen_labels(find_column(data, choice), choice, alternatives)[row]
    gaps[[choice]] <- which(is.na(layout$chosen))
  }
  counts <- if (!is.null(weights)) {
    values <- as_numbers(plain_values(weights, "weights"), "weights")
    list(weights = list(name = "weights", values = values))
  }
  announce_dropped(finish_layout(layout, gaps, counts, "availabilities"))
}

read_availability_matrix <- function(available, layout) {
  size <- rev(dim(layout$rows))
  if (!identical(dim(available), size)) {
    abort_data(
      "availability",
      paste0(
        "The availabilities must have a row per task and a column per alternative, ", size[1],
        " by ", size[2], ", not ", NROW(available), " by ", NCOL(available), "."
      )
    )
  }
  columns <- lapply(seq_len(size[2]), function(j) {
    values <- if (is.data.frame(available)) available[[j]] else available[, j]
    name <- colnames(available)[j] %||% layout$alternatives[j]
    read_yes_no(values, name, row_place, "availability")[layout$tasks]
  })
  do.call(rbind, columns)
}

# The core's table of tasks by alternatives: see cshim/layout.go.
tabulate_rows <- function(task, person, alt, ...) {
  fields <- list(
    task = task$keys, person = person$keys, alternative = unclass(alt), alternatives = nlevels(alt),
    max_cells = max(1e8, 50 * length(alt)), brief = TRUE, ...
  )
  table <- core_call("layout", fields)
  if (is.null(table$tasks)) {
    fields$order <- if (is.null(person)) order(task$keys) else order(person$keys, task$keys)
    table <- core_call("layout", fields)
  }
  table
}

new_layout <- function(alternatives, table, task, person) {
  first <- table$first
  tasks <- ids_at(task, first)
  size <- c(length(alternatives), length(first))
  rows <- table$rows %||% `dim<-`(seq_len(prod(size)), size)
  layout <- list(
    alternatives = alternatives, rows = rows, person_tasks = table$person_tasks,
    persons = tasks, tasks = tasks, panel = !is.null(person),
    data_order = if (is.unsorted(first)) order(first) else seq_along(first)
  )
  if (layout$panel) {
    layout$persons <- ids_at(person, first[cumsum(layout$person_tasks)])
    keys <- task$keys[first]
    if (is.unsorted(keys, strictly = TRUE) && anyDuplicated(keys)) {
      layout$task_ids <- tasks
      persons <- rep.int(as_label(layout$persons), layout$person_tasks)
      layout$tasks <- paste0(persons, ":", as_label(tasks))
    }
  }
  layout
}

# Names tasks in a message: 'task 3 of person "p12"'.
task_words <- function(layout, task) {
  words <- paste("task", id_words((layout$task_ids %||% layout$tasks)[task]))
  paste0(words, if (layout$panel) paste(" of", person_words(layout, person_of_task(layout)[task])))
}

person_words <- function(layout, person) {
  paste(if (layout$panel) "person" else "task", id_words(layout$persons[person]))
}

# 'task 3', or 'task 3 and 11 other tasks'.
some_tasks_words <- function(layout, tasks) {
  first <- task_words(layout, min(tasks))
  paste0(first, if (length(tasks) > 1) paste(" and", counted(length(tasks) - 1, "other task")))
}

person_of_task <- function(layout) {
  rep.int(seq_along(layout$person_tasks), layout$person_tasks)
}

# For each task, the row of its first available alternative: where to read a task-level column.
task_rows <- function(layout) {
  rows <- layout$rows[1, ]
  later <- which(rows == 0L)
  if (length(later) == 0) {
    return(rows)
  }
  first <- max.col(t(layout$rows[, later, drop = FALSE] > 0L), "first")
  rows[later] <- layout$rows[cbind(first, later)]
  rows
}

# A column as an alternatives by tasks matrix, NA where the alternative is unavailable.
cell_values <- function(layout, x) {
  rows <- layout$rows
  if (min(rows) == 0L) {
    rows[rows == 0L] <- NA_integer_
  }
  values <- .subset(x, as.vector(rows))
  dim(values) <- dim(rows)
  values
}

# A value per task, taken in each person's first.
by_first_task <- function(layout, values) {
  values[cumsum(layout$person_tasks) - layout$person_tasks + 1L]
}

# Weight times frequency times portion per task, or NULL if there are none.
task_weights <- function(layout) {
  factors <- layout[c("frequency", "weights", "portion")]
  Reduce(`*`, factors[lengths(factors) > 0])
}

# With sampling weights or shares, only robust errors and Wald tests hold.
is_weighted <- function(layout) {
  !is.null(layout$weights) || !is.null(layout$portion) || isTRUE(layout[["shares"]])
}

count_tasks <- function(layout) {
  layout$weights <- NULL
  counts <- task_weights(layout)
  if (is.null(counts)) length(layout$tasks) else round(sum(counts))
}

# How many identical persons each stands for.
person_counts <- function(layout) {
  by_first_task(layout, layout$frequency) %||% rep(1, length(layout$persons))
}

# The log-likelihood when all available alternatives are equally likely.
null_loglik <- function(layout) {
  layout <- stages_as_tasks(layout)
  choices <- if (is.null(layout$counts)) 1 else colSums(layout$counts)
  -sum((task_weights(layout) %||% 1) * choices * log(colSums(layout$rows > 0L)))
}

# Whether a column differs between the alternatives of some task.
is_attribute <- function(layout, values) {
  codes <- match(values, unique(values))
  cells <- cell_values(layout, codes)
  any(cells != rep(codes[task_rows(layout)], each = nrow(cells)), na.rm = TRUE)
}
