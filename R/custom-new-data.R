# Predicting with a custom model. The function is traced again, and the design then has just the
# outcome to predict, on the rows in which that applies.

predicted_name <- function(model) model[["outcome"]] %||% names(model$outcomes)[1]

#' @export
with_outcome.gochoice_custom_model <- function(model, outcome) {
  model$outcome <- check_names(check_string(outcome), names(model$outcomes), "outcome")
  model
}

#' @export
read_new_data.gochoice_custom_model <- function(model, newdata) {
  frame <- script_frame(newdata, arg = "newdata")
  shared <- intersect(model$inputs, names(frame))
  frame[shared] <- Map(like_fitted_column, frame[shared], model$data[shared])
  frame
}

# The function may use a factor's codes, so new data get the fit's levels.
like_fitted_column <- function(new, fitted) {
  if (is.factor(fitted)) {
    labels <- as_label(new)
    levels <- union(levels(fitted), labels[!is.na(new)])
    return(factor(labels, levels, ordered = is.ordered(fitted)))
  }
  if (is.factor(new) && is.character(fitted)) as.character(new) else new
}

person_in <- function(model, data) {
  person <- model$recipe$person
  if (!is.null(person) && has_column(data, person)) person
}

# The fit's own tasks that have a response to the outcome.
#' @export
predicted_design.gochoice_custom_model <- function(model) {
  if (isTRUE(model$design$program$predicting)) {
    return(model$design)
  }
  run <- suppressMessages(suppressWarnings(checked_trace(model$recipe, model$data)))
  name <- predicted_name(model)
  seen <- observe(run, name)
  layout <- model$design$layout
  if (model$outcomes[[name]]$once) { # the row with the response need not be one of the fit's
    persons <- as_label(layout$persons)
    layout <- row_layout(run, model$recipe$person)
    is_fitted <- as_label(layout$persons)[person_of_task(layout)] %in% persons
    seen$response[c(layout$tasks[!is_fitted], unlist(seen$gaps))] <- NA
  }
  predicting_design(model, run, seen, keep_rows(layout, which(!is.na(seen$response))))
}

#' @export
design_for.gochoice_custom_model <- function(model, data, choice = FALSE) {
  name <- predicted_name(model)
  recipe <- recipe_for_new_data(model)
  run <- checked_trace(recipe, with_unneeded_columns(model, data, choice))
  check_same_structure(model, run)
  seen <- observe(run, name, model$outcomes[[name]]$labels, with_response = choice)
  layout <- without_gaps(row_layout(run, person_in(model, data)), run, list(seen))
  rows <- which(seen$applies & !is.na(seen$response %||% 0))
  check_outcomes_used(stats::setNames(list(intersect(rows, layout$tasks)), name))
  predicting_design(model, run, seen, announce_dropped(keep_rows(layout, rows)))
}

predicting_design <- function(model, run, seen, layout) {
  name <- predicted_name(model)
  outcome <- model$outcomes[[name]]
  if (outcome$kind == "density") {
    abort("unsupported", paste0("The outcome ", quoted(name), " is a density, with no prediction."))
  }
  gather_person_level(run, layout, tastes = FALSE)
  if (outcome$once) {
    layout <- keep_rows(layout, by_first_task(layout, layout$tasks))
  }
  layout$alternatives <- "mean"
  layout$rows <- matrix(layout$tasks, 1)
  layout <- with_choices(layout, seen)
  check_availability(layout, "available")
  named <- function(x) stats::setNames(list(x), name)
  first_draw <- named(outcome$first_draw)
  design <- encode_program(run, model$leaves, named(list()), named(FALSE), first_draw)
  design$program$predicting <- TRUE
  c(design, list(layout = layout))
}

check_same_structure <- function(model, run) {
  name <- predicted_name(model)
  fitted <- model$outcomes[[name]]
  outcome <- run$classes[[1]]$outcomes[[name]]
  size <- if (fitted$kind == "ordered") length(fitted$labels) - 1 else length(outcome$shape)
  same <- c(
    identical(outcome$demand$goods, fitted$demand$goods),
    length(run$classes) == model$classes, identical(outcome$kind, fitted$kind),
    identical(outcome$labels %||% fitted$labels, fitted$labels), length(outcome$shape) == size,
    identical(as.character(names(run$classes[[1]]$tastes)), as.character(model$random))
  )
  if (!all(same)) {
    abort_data(
      "structure", "On the new data the function gives other outcomes or alternatives.",
      "Write their names into the function, in place of taking them from the data."
    )
  }
  roots <- unlist(expressions_of(run$classes, name))
  for (op in names(model$leaves)) {
    new <- setdiff(as.character(leaves_under(run$steps, roots, op)), model$leaves[[op]])
    if (length(new) > 0) {
      abort_data(
        "structure",
        paste0("On the new data the function uses ", quoted(new), ", which the fit does not have.")
      )
    }
  }
}

# What the predicted outcome depends on, on plain numbers, for some rows of data like the fit's.
# It is NULL if the function fails there.
prediction_inputs <- function(model, recipe, data, traced, rows = seq_len(nrow(data))) {
  point <- random_point(traced, recipe$centre, 1)
  point[-1] <- lapply(point[-1], lapply, `[`, rows)
  part <- frame_of(lapply(data, take_rows, rows))
  run <- tryCatch(plain_run(recipe, part, point, traced$bundled), error = nothing)
  name <- predicted_name(model)
  outcome <- run$classes[[1]]$outcomes[[name]]
  if (!is.null(outcome)) {
    classes <- lapply(run$classes, function(class) { # some of a shape may be the response
      class$outcomes[[name]]$shape[outcome[["observed"]]] <- NULL
      class
    })
    values <- c(expressions_of(classes, name, FALSE), outcome$available, list(outcome$rows))
    lapply(unname(values), function(x) {
      x <- as.vector(unlist(x))
      if (length(x) == 1) rep(x, length(rows)) else x
    })
  }
}

retrace <- function(model) suppressMessages(suppressWarnings(traced_run(model$recipe, model$data)))

# Columns that the data lack are filled with NA, if that changes no prediction of the fit's data.
with_unneeded_columns <- function(model, data, choice) {
  lacking <- model$inputs[!has_column(data, model$inputs)]
  if (length(lacking) == 0 || choice) {
    return(data)
  }
  blank <- function(frame, names) {
    frame[names] <- lapply(model$data[names], take_rows, rep(NA_integer_, nrow(frame)))
    frame
  }
  traced <- retrace(model)
  inputs <- function(names) prediction_inputs(model, model$recipe, blank(model$data, names), traced)
  whole <- inputs(character())
  is_needed <- function(names) !isTRUE(all.equal(inputs(names), whole))
  if (is_needed(lacking)) {
    abort_unknown_column(without_added_columns(data), Find(is_needed, lacking) %||% lacking[1])
  }
  blank(data, lacking)
}

# The recipe under which some persons' results are the same without the others. That is usually the
# one with the fit's summaries, but not where those are computed for each person or row.
recipe_for_new_data <- function(model) {
  recipe <- model$recipe
  traced <- retrace(model)
  whole <- prediction_inputs(model, recipe, model$data, traced)
  persons <- person_rows(traced)
  ids <- unique(persons)
  samples <- list(ids[1], ids[length(ids)], ids[seq_len(min(50, ceiling(length(ids) / 2)))])
  holds <- function(recipe) {
    all(vapply(samples, function(sample) {
      rows <- which(persons %in% sample)
      part <- prediction_inputs(model, recipe, model$data, traced, rows)
      is.null(part) || isTRUE(all.equal(part, lapply(whole, `[`, rows)))
    }, NA))
  }
  unfrozen <- replace(recipe, "summaries", list(list()))
  found <- Find(holds, list(recipe, unfrozen))
  if (is.null(found)) {
    warn(
      "unfrozen",
      paste(
        "What the function computes for a row depends on other persons' rows, so in new data it",
        "need not mean what it did in the fit."
      ),
      "Write such a summary into the function as a number, or make it a column of the data."
    )
  }
  found %||% recipe
}
