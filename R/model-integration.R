# How a model integrates over its random terms. `model$draws` is NULL if it has none, and else a
# `gochoice_draws` (see draws.R) that may also hold:
#
#   values    a user's matrix, for the kind "matrix"
#   auto      TRUE if the draws are to improve until the fit is accurate, within the `budget`
#   centres   of centred draws, once they are fitted
#   anchor    the parameters, with the signs applied, at which anchored draws hold the coefficients
#   pinned    for each class and dimension, 1 if the anchor holds it
#   effort    for each person, their multiple of the number of centred draws
#   signs     for each parameter, -1 if its draws are flipped
#
# A model that needs no draws keeps any that it was given in `unused_draws`, for update().

default_draws <- 1000L
first_auto_draws <- 256L
max_auto_draws <- 32768L

placement_fields <- c("centres", "anchor", "pinned")

# Centring pays once a person's choices say much about their coefficients.
min_tasks_to_centre <- 4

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
  fields <- c("kind", "n", "seed", "drop", "scramble", "values")
  identical(a[fields], b[fields])
}

as_draws <- function(draws, model) {
  if (is.matrix(draws)) {
    draws <- if (is_simulated(model)) matrix_draws(draws, model)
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
  if (draws$kind == "auto") {
    panel <- mean(model$design$layout$person_tasks) >= min_tasks_to_centre
    draws$kind <- if (panel) "centred" else "sobol"
  }
  if (draws$kind == "centred" && model$dimensions == 0) draws$kind <- "sobol"
  draws
}

matrix_draws <- function(values, model) {
  persons <- length(model$design$layout$persons)
  if (!is.numeric(values) || ncol(values) != model$dimensions || nrow(values) %% persons != 0 ||
        nrow(values) == 0) {
    abort(
      c("draws", "argument"),
      paste0(
        "`draws` is a ", mode(values), " matrix with ", counted(nrow(values), "row"), " and ",
        counted(ncol(values), "column"), "."
      ),
      paste0(
        "It needs standard normal draws in ", counted(model$dimensions, "column"), ", one per ",
        "random term, and the same number of rows for each of the ",
        counted(persons, "person"), "."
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
  draws <- new_draws("matrix", nrow(values) / persons, 1)
  draws$values <- values
  draws
}

draws_fields <- function(model) {
  draws <- model$draws
  list(
    draws_kind = draws$kind, draws = draws$n, seed = draws$seed, drop = draws$drop,
    scramble = draws$scramble, draws_matrix = draws$values, centres = draws$centres,
    anchor = draws[["anchor"]], pinned = draws$pinned, effort = draws$effort, signs = draws$signs
  )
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
