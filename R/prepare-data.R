# The one way from new data to a design: which of its tasks are the fit's, and what they weigh.

#' The design of new data for a model
#'
#' @param newdata As the user gave them, or `NULL` for the model's own data.
#' @param choice Whether to read the choices too.
#' @param paired Whether the caller may pair the tasks with the fit's.
#' @param weighted Whether the caller needs weights and frequencies. Data without their own then get
#'   the fit's.
#' @return A design, with the `data` to whose rows its layout refers.
#' @noRd
prepare_data <- function(model, newdata, choice = FALSE, paired = TRUE, weighted = TRUE) {
  model$design$layout <- population_layout(model$design)
  fitted <- model$design
  if (is.null(newdata)) {
    return(c(predicted_design(model), list(data = model$data)))
  }
  data <- withCallingHandlers(read_new_data(model, newdata), gochoice_lacking = function(lack) {
    if (weighted && lack$role != "available") invokeRestart("muffleMessage")
  })
  design <- c(design_for(model, data, choice), list(data = data))
  design$layout <- as_own_market(design, model)
  grouped <- all(weighted, !choice, !is.null(fitted$layout$source))
  if (grouped) {
    design$layout$portion <- task_sizes(model, design)
  }
  counts <- c("weights", if (!grouped || !is.null(fitted$recipe$roles$frequency)) "frequency")
  counts <- counts[weighted & lengths(fitted$layout[counts]) > 0]
  design$layout <- with_position_marks(design, model, newdata, paired || length(counts) > 0)
  for (role in counts[lengths(design$layout[counts]) == 0]) {
    design$layout[[role]] <- inherited_counts(model, design, role)
    design$layout <- scale_weights(design$layout)
  }
  design
}

# Data with none of the fit's alternatives but the opt-out are a market of their own. Unless the
# model refers to the fit's alternatives, the layout has just theirs, in the order of their rows.
as_own_market <- function(design, model) {
  layout <- design$layout
  recipe <- model$design$recipe
  statement <- model$statement
  outside <- recipe$roles$outside$label
  offered <- offered_alternatives(layout)
  is_generic <- isTRUE(recipe$rules$checks_input) && is.null(statement[["labels"]]) &&
    all(statement$term_alternatives == 0)
  overlaps <- any(setdiff(offered, outside) %in% recipe$alternatives)
  if (!is_generic || overlaps || length(offered) < 2) {
    return(layout)
  }
  labels <- as_categories(find_column(design$data, roles_of(design$data)$alt), "alt")
  products <- intersect(as.character(unique(labels)), offered)
  use_alternatives(layout, products[order(products %in% outside)])
}

# A layout is `renumbered` if its task ids cannot be trusted to be the fit's, and `shuffled` if its
# values show that.
with_position_marks <- function(design, model, newdata, paired) {
  layout <- design$layout
  layout$by_position <- ids_are_positions(design, newdata)
  resized <- count_positions(layout) != count_positions(model$design$layout)
  layout$renumbered <- layout$by_position && (resized || is_reordered(newdata, model$data))
  layout$shuffled <- paired && layout$by_position && !resized &&
    is_shuffled(design$data, model$data, roles_of(model$data)$task)
  layout
}

# Data without roles number their tasks by row. Wide and imported data may have been numbered so.
ids_are_positions <- function(design, newdata) {
  roles <- roles_of(design$data)
  if (is.null(roles)) {
    return(TRUE)
  }
  numbered <- !is.null(roles$wide) && !roles$task %in% roles$wide$others
  ids <- design$layout$task_ids %||% design$layout$tasks
  (numbered || is_imported(newdata)) && setequal(as_label(ids), as_label(seq_along(ids)))
}

count_positions <- function(layout) sum(length(layout$tasks), layout$dropped$count, layout$left_out)

# From the column that held the fit's, else from the fit's own tasks, else NULL.
inherited_counts <- function(model, design, role) {
  frame <- design$data
  layout <- design$layout
  name <- Find(function(name) has_column(frame, name), count_columns(model, role))
  values <- if (!is.null(name)) numeric_column(frame, name)[task_rows(layout)]
  if (!is.null(values) && all(is.finite(values) & values >= 0) && any(values > 0)) {
    return(values)
  }
  counts_of_fitted_tasks(model, design, role)
}

counts_of_fitted_tasks <- function(model, design, role) {
  layout <- design$layout
  fitted <- model$design$layout
  tasks <- match(task_keys(layout), task_keys(fitted))
  known <- !anyNA(tasks) && !layout$renumbered && is.null(fitted$source) &&
    (layout$shuffled || are_fitted_tasks(model, design, tasks))
  outcome <- if (known) "its tasks take the fit's" else "its tasks count equally"
  inform("lacking", paste0("`newdata` has no usable ", role, ", so ", outcome, "."), role = role)
  if (known && layout$shuffled) {
    warn_shuffled(paste("the fit's", role))
  }
  if (known) fitted[[role]][tasks]
}

# Ids alone do not show that tasks are the fit's, as another population may be numbered alike. The
# choices must agree, if there are any, and so must some variable for some alternative.
are_fitted_tasks <- function(model, design, tasks) {
  fitted <- model$design$layout
  alternatives <- intersect(design$layout$alternatives, fitted$alternatives)
  roles <- roles_of(model$data)
  person <- c(roles$person, model$spec$id, model[["recipe"]]$person)
  ids <- c(roles$task, roles$alt, person, available_column)
  agrees <- function(name) {
    new <- plain_column(design$data, name)
    old <- plain_column(model$data, name)
    vapply(alternatives, function(alternative) {
      rows <- design$layout$rows[match(alternative, design$layout$alternatives), ]
      old_rows <- fitted$rows[match(alternative, fitted$alternatives), tasks]
      both <- rows > 0L & old_rows > 0L
      before <- as.vector(old[old_rows[both]])
      same <- isTRUE(all.equal(as.vector(new[rows[both]]), before, check.attributes = FALSE))
      if (same && length(unique(before)) < min(2, length(tasks))) NA else same
    }, NA)
  }
  is_simple <- function(data) names(data)[vapply(data, is_simple_column, NA)]
  shared <- setdiff(intersect(is_simple(design$data), is_simple(model$data)), ids)
  responses <- intersect(shared, c(all.vars(model$design$recipe$response), model$spec$choice))
  some_agree <- Find(function(name) any(agrees(name), na.rm = TRUE), shared)
  !is.null(some_agree) && all(unlist(lapply(responses, agrees)), na.rm = TRUE)
}

# After a fit to counts or shares, a new task counts by its total if the data have the response.
task_sizes <- function(model, design) {
  recipe <- model$design$recipe
  if (!is.null(model$design$layout$portion)) {
    return(rep(1, length(design$layout$tasks)))
  }
  known <- all(has_column(design$data, call_inputs(recipe$response, model$data)))
  sizes <- if (known) colSums(amount_cells(design$layout, response_values(recipe, design$data)))
  if (isTRUE(all(sizes >= 0)) && any(sizes > 0)) {
    return(sizes)
  }
  inform("lacking", "`newdata` has no usable counts, so its tasks count equally.", role = "counts")
  NULL
}

# The declared column and, for weights given as a vector, any that holds the same numbers.
count_columns <- function(model, role) {
  data <- model$data
  name <- roles_of(data)[[role]] %||% weights_column
  if (!identical(name, weights_column) || !has_column(data, name)) {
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
