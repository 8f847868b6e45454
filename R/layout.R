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
#   dropped       NULL, or the `tasks` that were dropped, their `count` and a `text` saying why
#
# Persons are sorted by id and tasks by id within person, so the order of rows changes nothing.

# The layout of choice data. `choice` holds the values of the choice column called `name`, or NULL.
long_layout <- function(data, choice = NULL, name = NULL) {
  roles <- roles_of(data)
  task <- read_ids(data, roles$task)
  index <- index_tasks(task, if (!is.null(roles$person)) read_ids(data, roles$person))
  alt <- as_categories(find_column(data, roles$alt), roles$alt)
  check_present(alt, roles$alt)
  layout <- c(list(alternatives = levels(alt)), index$layout)
  layout$rows <- place_rows(layout, index$task_of_row, alt, roles)
  where <- function(row) task_words(layout, index$task_of_row[row])

  gaps <- list()
  available <- NULL
  if (!is.null(roles$available)) {
    available <- find_column(data, roles$available)
    available <- read_yes_no(available, roles$available, where, "availability")
    gaps[[roles$available]] <- index$task_of_row[is.na(available)]
    layout$rows[which(!available[layout$rows + (layout$rows == 0L)])] <- 0L
  }
  if (!is.null(choice)) {
    chosen <- read_long_choice(choice, name, alt, roles, where)
    unknown <- if (anyNA(chosen)) is.na(chosen) & (available %||% TRUE)
    gaps[[name]] <- index$task_of_row[which(unknown %||% FALSE)]
    picked <- which(chosen)
    check_one_chosen(layout, index$task_of_row[picked], gaps[[name]], name, roles)
    layout$chosen <- rep(NA_integer_, length(layout$tasks))
    layout$chosen[index$task_of_row[picked]] <- .subset(alt, picked)
  }
  counts <- lapply(roles[intersect(c("weights", "frequency"), names(roles))], function(column) {
    list(name = column, values = numeric_column(data, column))
  })
  finish_layout(layout, gaps, counts, roles$available)
}

# The layout of data with a row per task. `id`, `choice` and `weights` name columns or are NULL;
# `weights` may also be a vector. `available` is a matrix with a column per alternative. `needs`
# lists, for each alternative, the columns that must have a value wherever it is available.
wide_layout <- function(data, id, choice, alternatives, available = NULL, weights = NULL,
                        needs = NULL) {
  numbers <- seq_len(nrow(data))
  index <- index_tasks(list(values = numbers, keys = numbers), if (!is.null(id)) read_ids(data, id))
  layout <- c(list(alternatives = alternatives), index$layout)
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
  for (name in unique(unlist(needs))) {
    needing <- vapply(needs, function(columns) name %in% columns, NA)
    gaps[[name]] <- tasks_missing(layout, numeric_column(data, name), name, needing)
  }
  counts <- if (!is.null(weights)) list(weights = read_wide_weights(weights, data))
  announce_dropped(finish_layout(layout, gaps, counts, "availabilities"))
}

read_availability_matrix <- function(available, layout) {
  size <- rev(dim(layout$rows))
  if (!identical(dim(available), size)) {
    abort_data(
      paste0(
        "The availabilities must have a row per task and a column per alternative, ", size[1],
        " by ", size[2], ", not ", NROW(available), " by ", NCOL(available), "."
      ),
      "availability"
    )
  }
  columns <- lapply(seq_len(size[2]), function(j) {
    values <- if (is.data.frame(available)) available[[j]] else available[, j]
    name <- colnames(available)[j] %||% layout$alternatives[j]
    read_yes_no(values, name, function(row) paste("row", row), "availability")[layout$tasks]
  })
  do.call(rbind, columns)
}

read_wide_weights <- function(weights, data) {
  if (is_string(weights)) {
    return(list(name = weights, values = numeric_column(data, weights)))
  }
  if (length(weights) != nrow(data)) {
    abort_argument("weights", paste("a number for each of the", nrow(data), "tasks"), weights)
  }
  list(name = "weights", values = as_numbers(plain_values(weights, "weights"), "weights"))
}

# Numbers the tasks in sorted order. Gives each row's task, and the layout's fields about tasks and
# persons.
index_tasks <- function(task, person) {
  sorted <- if (is.null(person)) grouping(task$keys) else grouping(person$keys, task$keys)
  ends <- attr(sorted, "ends")
  sizes <- ends - c(0L, ends[-length(ends)])
  attributes(sorted) <- NULL
  first <- sorted[ends - sizes + 1L]
  task_of_row <- rep.int(seq_along(ends), sizes)
  if (is.unsorted(sorted)) {
    task_of_row[sorted] <- task_of_row
  }
  tasks <- ids_at(task, first)
  layout <- list(
    person_tasks = rep.int(1L, length(first)), persons = tasks, tasks = tasks,
    data_order = order(first), panel = !is.null(person)
  )
  if (layout$panel) {
    layout$person_tasks <- rle(person$keys[first])$lengths
    layout$persons <- ids_at(person, first[cumsum(layout$person_tasks)])
    if (anyDuplicated(task$keys[first])) {
      layout$task_ids <- tasks
      persons <- rep.int(as_label(layout$persons), layout$person_tasks)
      layout$tasks <- paste0(persons, ":", as_label(tasks))
    }
  }
  list(task_of_row = task_of_row, layout = layout)
}

ids_at <- function(ids, rows) {
  values <- ids$values[rows]
  if (is.object(values)) as.character(values) else as.vector(values)
}

place_rows <- function(layout, task_of_row, alt, roles) {
  size <- c(nlevels(alt), length(layout$tasks))
  if (prod(size) > min(max(1e8, 50 * length(alt)), .Machine$integer.max)) {
    abort_data(
      c(
        paste0(
          "Column ", quoted(roles$alt), " names ", counted(size[1], "alternative"), " for ",
          counted(size[2], "task"), ", too many to tabulate."
        ),
        "If each task has its own alternatives, number them 1, 2, ... within the task."
      ),
      "size"
    )
  }
  cells <- (task_of_row - 1L) * size[1] + unclass(alt)
  rows <- integer(prod(size))
  rows[cells] <- seq_along(cells)
  if (is.unsorted(cells, strictly = TRUE) && sum(rows > 0L) < length(cells)) {
    repeated <- which(cells == cells[anyDuplicated(cells)])
    abort_duplicate_rows(repeated, task_words(layout, task_of_row[repeated[1]]), alt, roles)
  }
  dim(rows) <- size
  rows
}

abort_duplicate_rows <- function(rows, task, alt, roles) {
  abort_data(
    c(
      paste0(
        "Alternative ", quoted(alt[rows[1]]), " of column ", quoted(roles$alt), " appears more ",
        "than once in ", task, ": duplicate rows ", listed(rows, limit = 4), "."
      ),
      paste0(
        "Remove the duplicates, or check that ", quoted(roles$task), " identifies the task.",
        if (is.null(roles$person)) " If task numbers restart for each person, give `person`."
      )
    ),
    "duplicate",
    column = roles$alt, rows = rows
  )
}

# Names tasks in a message: 'task 3 of person "p12"'.
task_words <- function(layout, task) {
  words <- paste("task", id_words((layout$task_ids %||% layout$tasks)[task]))
  if (layout$panel) paste(words, "of", person_words(layout, person_of_task(layout)[task])) else words
}

person_words <- function(layout, person) {
  paste(if (layout$panel) "person" else "task", id_words(layout$persons[person]))
}

id_words <- function(ids) {
  if (is.character(ids)) encodeString(shortened(ids), quote = "\"") else as_label(ids)
}

# 'task 3', or '12 tasks, the first being task 3'.
some_tasks_words <- function(layout, tasks) {
  first <- task_words(layout, min(tasks))
  if (length(tasks) == 1) first else paste0(first, " and ", counted(length(tasks) - 1, "other task"))
}

person_of_task <- function(layout) {
  rep.int(seq_along(layout$person_tasks), layout$person_tasks)
}

# For each task, the row of its first available alternative: where to read a task-level column.
task_rows <- function(layout) {
  rows <- layout$rows[1, ]
  later <- which(rows == 0L)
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
