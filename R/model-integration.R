# How a model integrates over its random terms. `model$draws` is NULL if it has none, and else a
# `gochoice_draws` (see draws.R) that may also hold:
#
#   values    a user's matrix, for the kind "matrix"
#   auto      TRUE if the draws are to improve until the fit is accurate, within the `budget`
#   centres   of centred draws, once they are fitted
#   anchor    the parameters, with the signs applied, at which anchored draws hold the coefficients
#   pinned    for each class and dimension, 1 if the anchor holds it
#   effort    for each person, their multiple of the number of centred draws
#   task      the draws of each task, in a model with `inner_dimensions`: see draws-two-level.R.
#             With `task_only` the others serve only predictions
#   signs     for each parameter, -1 if its draws are flipped
#
# A model that needs no draws keeps any that it was given in `unused_draws`, for update().

default_draws <- 1000L
first_auto_draws <- 256L
max_auto_draws <- 32768L

placement_fields <- c("centres", "anchor", "pinned")

# Other draws are flipped as the old ones were, and are not yet centred.
with_draws <- function(model, draws) {
  signs <- model$draws$signs
  model["draws"] <- list(draw_settings(as_draws(draws %||% draws_auto(), model)))
  model <- with_signs(model, signs)
  model$unused_draws <- if (!is_simulated(model) && !identical(draws, draws_auto())) draws
  model
}

with_signs <- function(model, signs) {
  if (!is.null(model$draws)) model$draws$signs <- if (any(signs < 0)) signs
  model
}

# The draws as the user stated them, without what a fit has added.
draw_settings <- function(draws) {
  if (!is.null(draws)) draws[c(placement_fields, "effort", "signs")] <- NULL
  draws
}

# Whether two settings give the same draws, whatever they say about raising them.
same_draws <- function(a, b) {
  fields <- c("kind", "n", "seed", "drop", "scramble", "values", "task")
  identical(a[fields], b[fields])
}

as_person_draws <- function(draws, model) {
  if (is.matrix(draws)) {
    persons <- length(model$design$layout$persons)
    draws <- if (is_simulated(model)) matrix_draws(draws, model$dimensions, persons, "person")
  } else if (identical(draws, "auto")) {
    draws <- draws_auto(first_auto_draws, budget = max_auto_draws)
  } else if (is.numeric(draws) && length(draws) == 1) {
    check_count(draws, 1, .Machine$integer.max)
    draws <- new_draws("auto", draws, 1, scramble = TRUE)
  } else {
    check_class(draws, "gochoice_draws", "a count, \"auto\", a `draws_*()` object or a matrix")
  }
  if (!is_simulated(model)) {
    return(NULL)
  }
  for_design(draws, model)
}

# `units` is the number of persons or tasks, as `unit` says.
matrix_draws <- function(values, dimensions, units, unit) {
  if (!is.numeric(values) || ncol(values) != dimensions || nrow(values) %% units != 0 ||
        nrow(values) == 0) {
    abort(
      c("draws", "argument"),
      paste0(
        "`draws` is a ", mode(values), " matrix with ", counted(nrow(values), "row"), " and ",
        counted(ncol(values), "column"), "."
      ),
      paste0(
        "It needs standard normal draws in ", counted(dimensions, "column"), ", one per ",
        "random term, and the same number of rows for each of the ",
        counted(units, unit), "."
      )
    )
  }
  some <- unique(values[seq_len(min(length(values), 1000))])
  if (length(some) >= 30 && isTRUE(all(some >= 0 & some <= 1))) {
    abort(
      c("draws", "argument"), "`draws` looks uniform: its values lie in [0, 1].",
      "Make it normal with `qnorm()`."
    )
  }
  draws <- new_draws("matrix", nrow(values) / units, 1)
  draws$values <- values
  draws
}

draws_fields <- function(model) {
  draws <- model$draws
  fields <- list(
    draws_kind = draws$kind, draws = draws$n, seed = draws$seed, drop = draws$drop,
    scramble = draws$scramble, draws_matrix = draws$values, centres = draws$centres,
    anchor = draws[["anchor"]], pinned = draws$pinned, effort = draws$effort, signs = draws$signs
  )
  c(fields, task_draws_fields(draws[["task"]]))
}

# A model with the same draws as another flips them as that does, so that the two likelihoods are
# equal at equal parameters.
with_flips_of <- function(model, other) {
  signs <- other$draws$signs
  if (is.null(signs) || !same_draws(model$draws, other$draws)) {
    return(model)
  }
  flipped <- parameter_names(model) %in% parameter_names(other)[signs < 0]
  signs <- rep(1, length(flipped))
  for (column in spread_columns(model$parameters)) {
    signs[column] <- if (flipped[column[1]]) -1 else 1
  }
  with_signs(model, signs)
}

is_simulated <- function(model) model$dimensions + model$task_dimensions > 0

# The persons' draws, with those per task as their `task`. Where they are not stated the model keeps
# the ones that it has.
as_draws <- function(draws, model) {
  stated <- inherits(draws, "gochoice_two_level")
  inner <- model[["inner_dimensions"]] %||% 0
  if (inner == 0) {
    if (stated) {
      abort(c("draws", "argument"), "This model has no `per_task()` draws or `within` to set.")
    }
    return(as_person_draws(draws, model))
  }
  if (identical(draws, draws_auto())) {
    return(as_draws(draws_two_level(), model))
  }
  levels <- if (stated) unclass(draws) else list(draws)
  if (any(vapply(levels, is_automatic, NA))) {
    abort(
      c("draws", "unsupported"),
      "With `per_task()` or `within`, give counts in place of automatic draws."
    )
  }
  as_two_levels(draws, if (stated) draws$person else draws, model)
}

as_two_levels <- function(draws, person, model) {
  task <- if (is.list(draws)) draws[["task"]]
  is_empty <- is.matrix(person) && ncol(person) == 0
  task_only <- model$dimensions + model$task_dimensions == model$inner_dimensions
  if (task_only && !is_empty) {
    task <- task %||% if (is.matrix(person)) person else as_person_draws(person, model)
    person <- default_draws # only predictions use these
  }
  draws <- as_person_draws(person, model)
  draws$task <- as_task_draws(task %||% model$draws[["task"]] %||% default_task_draws, model)
  draws$task_only <- if (task_only) TRUE
  draws
}

# The draws of a model, for another that takes its place. Those with a level too many or too few
# give way to the default.
carried_draws <- function(old, new) {
  draws <- given_draws(old$draws) %||% old[["unused_draws"]]
  has_inner <- isTRUE(new[["inner_dimensions"]] > 0)
  suits <- if (has_inner) !is_automatic(draws) else is.null(old$draws[["task"]])
  if (suits) draws
}

is_automatic <- function(draws) identical(draws, "auto") || is.list(draws) && isTRUE(draws$auto)

as_task_draws <- function(task, model) {
  if (!is.matrix(task)) {
    return(if (is.numeric(task)) draws_sobol(task) else task)
  }
  tasks <- length(model$design$layout$tasks)
  matrix_draws(task, model$inner_dimensions, tasks, "task")
}
