# A model's draws are a `gochoice_draws`. A user's matrix is one of the kind "matrix", with the
# matrix in `values`. With `auto`, the count rises until the estimates are accurate. A model that
# needs no draws keeps any that it was given in `unused_draws`, for update().

default_draws <- 1000L
first_auto_draws <- 256L

# Centring pays once a person's choices say much about their coefficients.
min_tasks_to_centre <- 4

with_draws <- function(model, draws) {
  model["draws"] <- list(as_draws(draws %||% default_draws, model))
  model$centres <- NULL
  is_default <- is_number(draws) && draws == default_draws
  model$unused_draws <- if (!is_simulated(model) && !is_default) draws
  model
}

as_draws <- function(draws, model) {
  if (is.matrix(draws)) {
    draws <- if (is_simulated(model)) matrix_draws(draws, model)
  } else if (identical(draws, "auto")) {
    draws <- counted_draws(first_auto_draws, model)
    draws$auto <- TRUE
  } else if (is.numeric(draws) && length(draws) == 1) {
    check_count(draws, 1, .Machine$integer.max)
    draws <- if (is_simulated(model)) counted_draws(draws, model)
  } else if (!inherits(draws, "gochoice_draws")) {
    abort_argument("draws", "a count, \"auto\", a `draws_*()` object or a matrix", draws)
  }
  if (!is_simulated(model)) {
    return(NULL)
  }
  if (draws$kind == "centred" && model$dimensions == 0) draws_sobol(draws$n, draws$seed) else draws
}

counted_draws <- function(n, model) {
  panel <- mean(model$design$layout$person_tasks) >= min_tasks_to_centre
  if (panel) draws_centred(n) else draws_sobol(n)
}

matrix_draws <- function(values, model) {
  persons <- length(model$design$layout$persons)
  if (!is.numeric(values) || ncol(values) != model$dimensions || nrow(values) %% persons != 0 ||
        nrow(values) == 0) {
    abort(
      c(
        paste0(
          "`draws` is a ", mode(values), " matrix with ", counted(nrow(values), "row"), " and ",
          counted(ncol(values), "column"), "."
        ),
        paste0(
          "It needs standard normal draws in ", counted(model$dimensions, "column"), ", one per ",
          "random term, and the same number of rows for each of the ",
          counted(persons, "person"), "."
        )
      ),
      c("draws", "argument")
    )
  }
  some <- unique(values[seq_len(min(length(values), 1000))])
  if (length(some) >= 30 && isTRUE(all(some >= 0 & some <= 1))) {
    abort(
      c("`draws` looks uniform: its values lie in [0, 1].", "Make it normal with `qnorm()`."),
      c("draws", "argument")
    )
  }
  draws <- new_draws("matrix", nrow(values) / persons, 1)
  draws$values <- values
  draws
}

is_centred <- function(model) identical(model$draws$kind, "centred")

draws_fields <- function(model) {
  draws <- model$draws
  list(
    draws_kind = draws$kind, draws = draws$n, seed = draws$seed, drop = draws$drop,
    scramble = draws$scramble, draws_matrix = draws$values, centres = model$centres
  )
}

# The model with draws that represent the population, which centred ones do not.
with_population_draws <- function(model) {
  if (!is_centred(model)) {
    return(model)
  }
  with_draws(model, draws_sobol(max(model$draws$n, default_draws), model$draws$seed))
}

describe_draws <- function(draws) {
  if (draws$kind == "matrix") paste(counted(draws$n, "given draw"), "per person") else format(draws)
}
