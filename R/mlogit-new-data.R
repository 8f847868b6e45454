# New data as scripts give them, indexed like the fit's.

# New data as choice data in mlogit's order.
rows_to_predict <- function(object, newdata) {
  data <- indexed_like_fit(object, newdata)
  choice_rows(data, as_model(object)$design$layout$panel && !is.null(idx_name(data, 1, 2)))
}

indexed_like_fit <- function(object, newdata) {
  if (!is.null(roles_of(newdata))) {
    newdata <- indexed_choice_data(newdata)
  }
  data <- if (is_indexed(newdata)) newdata else index_plain_rows(object, newdata)
  sorted_rows(as_mlogit_data(data))
}

index_plain_rows <- function(object, data) {
  data <- unindexed_frame(data)
  column <- function(n, m = 1) {
    names <- c(idx_name(object, n, m), if (m == 1) attr(object$model, "index_columns")[n])
    c(intersect(names, names(data)), NA)[1]
  }
  model <- as_model(object)
  # Without a task column, values are as they enter the model, like those of the average task.
  opposite <- if (!is.na(column(1))) roles_of(model$data)$imported$negated
  check_plain_newdata(data, model_inputs(model), opposite)
  data[setdiff(all.vars(model$design$recipe$response), model_inputs(model))] <- NULL
  first <- c(column(1), stats::na.omit(column(1, 2)))
  if (is.na(column(2))) {
    return(indexed_by_position(object, data, first))
  }
  tasks <- if (!is.na(column(1))) stacked_tasks(data[[column(1)]], data[[column(2)]])
  if (!is.null(tasks)) {
    first <- column(1)
    data[[first]] <- tasks
  }
  dfidx(data, list(first, column(2)))
}

# Where scenarios are stacked so that ids repeat, numbers for the tasks in order of appearance.
# NULL if nothing repeats, or if the repeats look like a mistake.
stacked_tasks <- function(task, alternative) {
  task <- appearance_codes(task)
  alternative <- appearance_codes(alternative)
  cell <- pair_codes(task, alternative)
  if (!anyDuplicated(cell)) {
    return(NULL)
  }
  copies <- tabulate(cell)[cell]
  if (all(copies == copies[match(task, task)])) {
    copy <- integer(length(cell))
    copy[order(cell)] <- sequence(tabulate(cell))
    return(pair_codes(task, copy))
  }
  # The scenarios offer different alternatives, so each task's rows must stand together.
  run <- cumsum(c(TRUE, diff(task) != 0))
  lone <- tabulate(run)[run] == 1 & tabulate(task)[task] > 1
  if (!anyDuplicated(pair_codes(run, alternative)) && !any(lone & copies > 1)) run
}

pair_codes <- function(first, second) appearance_codes(first + as.double(max(first, 0)) * second)

# Data without a column for the alternative. `first` names the task's and the person's, if any.
indexed_by_position <- function(object, data, first) {
  alternatives <- colnames(object$probabilities)
  size <- length(alternatives)
  sizes <- if (is.na(first[1])) nrow(data) else tabulate(appearance_codes(data[[first[1]]]))
  fix <- paste0(
    "New data need a row for each of ", quoted(alternatives), " in every task. Repeat each ",
    "person's row ", size, " times, or index the data with dfidx()."
  )
  if (any(sizes %% size != 0)) {
    abort_data(c("varies", "index"), "The rows of the new data do not form whole tasks.", fix)
  }
  if (!is.na(first[1]) && any(sizes > size)) { # stacked scenarios
    position <- as.integer(alternatives_by_position(data[[first[1]]], NULL))
    data[[first[1]]] <- pair_codes(appearance_codes(data[[first[1]]]), (position - 1) %/% size)
    first <- first[1]
  }
  indexed <- dfidx(data, list(first, NA), levels = alternatives)
  if (is.na(first[1])) {
    check_not_row_per_person(object, data, indexed, fix)
  }
  indexed
}

# Rows that are persons, read as a task's alternatives, make person-level variables vary within it.
check_not_row_per_person <- function(object, data, indexed, fix) {
  model <- as_model(object)
  recipe <- model$design$recipe
  layout <- model$design$layout
  attributes <- part_inputs(recipe, c("generic", "specific"))
  # Averages by alternative differ too, if the fit's choice sets did.
  if (length(attributes) > 0 && min(layout$rows) == 0L) {
    return()
  }
  rows <- long_layout(choice_rows(indexed, panel = FALSE))
  suspect <- function(name) {
    varies_in_task(rows, data[[name]]) && !varies_in_task(layout, model$data[[name]]) &&
      !is_average(data[[name]], object, name)
  }
  names <- intersect(part_inputs(recipe, c("person", "scale")), names(data))
  for (name in Filter(suspect, names)) {
    check_constant(rows, data[[name]], name, "task", fix)
  }
}

varies_in_task <- function(layout, x) {
  x <- appearance_codes(x)
  any(cell_values(layout, x) != rep(x[task_rows(layout)], each = nrow(layout$rows)), na.rm = TRUE)
}

is_average <- function(x, object, name) {
  is.numeric(x) && isTRUE(all.equal(sort(as.vector(x)), sort(average_task(object)[[name]])))
}

part_inputs <- function(recipe, parts) {
  variables <- recipe$variables[part_variables(recipe, parts)]
  unique(unlist(lapply(variables, `[[`, "inputs"), use.names = FALSE))
}

# The formula's variables, averaged by alternative over the rows that the fit used.
average_task <- function(object) {
  model <- as_model(object)
  rows <- model$design$layout$rows
  columns <- frame_rows(.subset(model$data, model_inputs(model)), rows[rows > 0L])
  alternative <- factor(row(rows)[rows > 0L], seq_len(nrow(rows)))
  frame_of(lapply(columns, typical_values, alternative), nrow(rows))
}
