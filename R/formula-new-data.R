# New data for a model stated by a formula.

#' @export
read_new_data.gochoice_formula_model <- function(model, newdata) {
  recipe <- model$design$recipe
  sets <- full_sets_for(model, newdata)
  if (!is.null(sets)) {
    return(in_full(sets, model))
  }
  data <- if (is.null(recipe$rules$selection)) {
    as_new_choice_data(newdata, recipe$roles)
  } else {
    selected_like_fit(model, newdata)
  }
  if (!is.null(recipe$roles$imported)) { # mistakes that other packages' data let pass
    warn_mirrored(model, data)
    warn_outside_rows(model)
  }
  data
}

#' @export
design_for.gochoice_formula_model <- function(model, data, choice = FALSE) {
  family_of(model)$adapt(new_design(model$design$recipe, data, choice, model$data))
}

# The data cut as the fit's were, and with each task a person if it was so in the fit.
selected_like_fit <- function(model, newdata) {
  roles <- model$design$recipe$roles
  roles[c("available", "frequency")] <- NULL # they only marked the selection
  data <- as_new_choice_data(newdata, roles)
  roles <- roles_of(data)
  if (!model$design$layout$panel && !is.null(roles$imported)) {
    roles$person <- NULL
  }
  rows <- selected_new_rows(model, data)
  new_choice_data(if (length(rows) < nrow(data)) frame_rows(data, rows) else data, roles)
}

# Data with no row that meets the condition are another sample, such as one held out, and stay.
selected_new_rows <- function(model, data) {
  selection <- model$design$recipe$rules$selection
  needed <- intersect(all.vars(selection$condition), names(model$data))
  keep <- if (length(needed) > 0 && all(needed %in% names(data))) {
    as.vector(eval(selection$condition, data, selection$scope))
  }
  applies <- is.logical(keep) && length(keep) == nrow(data) && any(keep, na.rm = TRUE)
  rows <- if (applies) which(keep) else seq_len(nrow(data))
  if (is.null(selection$alternatives)) rows else intersect(rows, rows_of_alternatives(model, data))
}

# An alternative that the fit's data never had is new, not left out.
rows_of_alternatives <- function(model, data) {
  recipe <- model$design$recipe
  roles <- roles_of(data)
  fitted <- as_label(unique(model$data[[recipe$roles$alt]]))
  others <- setdiff(fitted, recipe$rules$selection$alternatives)
  out <- as_label(plain_column(data, roles$alt)) %in% others
  task <- task_of_row(data)
  chosen <- if (all(all.vars(recipe$response) %in% names(data))) {
    as_yes_no(eval(recipe$response, data, recipe$environment), "choice")
  }
  which(!out & !task %in% task[which(chosen & out)])
}

# The dfidx package keeps no record of `opposite`, so only the values can show that it is missing.
warn_mirrored <- function(model, data) {
  mirrored <- Filter(function(name) {
    is_mirrored(plain_column(data, name), plain_column(model$data, name))
  }, intersect(model_inputs(model), names(data)))
  if (length(mirrored) > 0) {
    warn(
      "opposite",
      paste0("In the new data, ", quoted(mirrored), " has the opposite sign to that in the fit."),
      "If the fit's data were indexed with `opposite`, index the new data in the same way."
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
      "unfrozen",
      paste0("The formula reads ", quoted(outside), " from outside the data, not from new data."),
      "Fit the model with the names of columns alone in its formula."
    )
  }
}
