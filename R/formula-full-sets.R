# A model of sampled or packed alternatives predicts among all of them, and without its correction.

#' @export
predicted_design.gochoice_formula_model <- function(model) {
  design <- model$design
  is_sample <- !is.null(design[["sampling"]]$checksum)
  if (!is_sample && is.null(design$layout[["packed"]])) {
    design$layout <- population_layout(design)
    design$sampling <- NULL
    return(design)
  }
  if (!is_sample) {
    return(suppressMessages(suppressWarnings(design_for(model, model$data, choice = TRUE))))
  }
  data <- in_full(full_sets_for(model, NULL), model)
  c(design_for(model, data, choice = TRUE), list(data = data))
}

# The layout, with the weights that make a choice-based sample stand for its population.
population_layout <- function(design) {
  layout <- design$layout
  weights <- design[["sampling"]]$weights
  if (is.null(weights)) layout else scale_weights(replace(layout, "weights", list(weights)))
}

# The `full` sets (see data-full-sets.R) and those of their `tasks` that `newdata` stands for, or
# NULL if it is ordinary data.
full_sets_for <- function(model, newdata) {
  if (inherits(newdata, "gochoice_full_sets")) {
    return(newdata)
  }
  data <- newdata %||% model$data
  if (is.null(sample_of(data))) {
    fitted <- sample_of(model$data)$full
    return(if (are_new_tables(data, fitted)) full_sets_of_new_tables(data, fitted))
  }
  tasks <- sampled_pairs(data, read_columns(model))$task
  layout <- model$design$layout
  tasks <- if (is.null(newdata)) tasks[task_rows(layout)][layout$data_order] else unique(tasks)
  full <- sample_of(data)$full
  full$roles <- roles_of(data)[intersect(column_roles, names(roles_of(data)))]
  new_full_sets(full, tasks)
}

new_full_sets <- function(full, tasks = seq_len(nrow(full$choosers))) {
  structure(list(full = full, tasks = tasks), class = "gochoice_full_sets")
}

# After a fit to two tables, new data may be choosers alone, or with their alternatives in a list.
are_new_tables <- function(newdata, fitted) {
  if (is.null(fitted) || !is.null(fitted$sets)) {
    return(FALSE)
  }
  if (!is.data.frame(newdata)) {
    return(is.list(newdata))
  }
  is.null(roles_of(newdata)) && !has_column(newdata, fitted$roles$alt)
}

full_sets_of_new_tables <- function(newdata, fitted) {
  tables <- if (is.data.frame(newdata)) list(newdata, fitted$options) else newdata
  if (length(tables) != 2 || !all(vapply(tables, is.data.frame, NA))) {
    abort_argument("newdata", "a data frame, or a list of choosers and alternatives", tables)
  }
  choosers <- as_plain_frame(tables[[1]], "newdata")
  ids <- new_chooser_ids(choosers, fitted)
  chosen <- as_label(choosers[[fitted$roles$choice]])
  if (!all(chosen %in% as_label(tables[[2]][[fitted$roles$alt]]))) {
    choosers[[fitted$roles$choice]] <- NULL # as where a chosen alternative is withdrawn
  }
  roles <- fitted$roles
  roles$person <- if (isTRUE(has_column(choosers, roles$person))) roles$person
  new_full_sets(full_sets_of_tables(choosers, tables[[2]], roles, ids))
}

# Rows that merely count from 1 are not the fit's choosers of those numbers, unless they are all.
new_chooser_ids <- function(choosers, fitted) {
  ids <- attr(choosers, "row.names")
  are_others <- .row_names_info(choosers) < 0 && nrow(choosers) != nrow(fitted$choosers)
  if (are_others) paste("new", ids) else ids
}

read_columns <- function(model) {
  recipe <- model$design$recipe
  unique(c(model_inputs(model), call_inputs(recipe$response, model$data)))
}

in_full <- function(sets, model) full_choice_data(sets$full, sets$tasks, read_columns(model))

#' @export
present_fit.gochoice_formula_model <- function(model, fit) {
  if (!is.null(sample_of(model$data))) class(fit) <- union("gochoice_sampled", class(fit))
  fit
}
