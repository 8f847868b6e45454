#' Draws for simulating a likelihood
#'
#' Describe the draws over which a mixed model's likelihood is averaged, for the `draws` argument of
#' [estimate()]. The draws themselves are made when they are needed. Every person gets different
#' ones, the same settings always give the same draws, and R's random state is neither used nor
#' changed.
#'
#' * `draws_auto()`, the default: centred draws in a panel with 4 or more tasks a person on average,
#'   and Sobol draws elsewhere. The fit then measures its [simulation_error()]. While that exceeds
#'   about a tenth of a standard error, for an estimate or for a standard error itself, it improves
#'   the draws and climbs again. It warns if `budget` does not suffice. Centred draws are first
#'   anchored, which means that their coefficients stay in place as the parameters move, and then
#'   the persons who cause most of the error get more of them. Sobol draws just rise in number.
#' * `draws_sobol()`: the Sobol sequence, scrambled independently for each person, in up to 1,024
#'   dimensions. It is most even when `n` is a power of 2.
#' * `draws_halton()`: the Halton sequence in the bases 2, 3, 5, ..., in up to 1,024 dimensions.
#'   Each person takes it up where the one before left off. Without scrambling, dimensions past
#'   about the tenth are strongly correlated.
#' * `draws_mlhs()`: modified Latin hypercube samples, which are evenly spaced in each dimension,
#'   with a random shift and in a random order.
#' * `draws_random()`: independent pseudo-random draws.
#' * `draws_centred()`: Sobol draws, most of them moved to where each person's choices place their
#'   coefficients, and weighted to make up for the move. In a panel they are as accurate as many
#'   times as many plain draws.
#'
#' @param n The number of draws per person.
#' @param seed A whole number. Different seeds give independent draws, except that Halton draws
#'   depend on the seed only when they are scrambled.
#' @param budget The most draws per person, on average, that a fit may come to use.
#' @param drop The number of points to skip at the start of the Halton sequence. With 0 the first
#'   point is (1/2, 1/3, 1/5, ...), as in mixl; 99 gives mlogit's draws.
#' @param scramble Whether to permute the digits of the Halton sequence at random.
#' @return An object of class `gochoice_draws`: a list of `kind`, `n`, `seed`, `drop` and
#'   `scramble`.
#' @examples
#' draws_auto(budget = 32000)
#' draws_sobol(512)
#' draws_halton(500, drop = 99)
#' draws_halton(500, scramble = TRUE, seed = 2)
#' draws_mlhs(200, seed = 7)
#' draws_random(2000)
#' draws_centred(128)
#' @name draws
NULL

#' @rdname draws
#' @export
draws_sobol <- function(n = 1000, seed = 1) {
  new_draws("sobol", n, seed, scramble = TRUE)
}

#' @rdname draws
#' @export
draws_halton <- function(n = 1000, drop = 0, scramble = FALSE, seed = 1) {
  new_draws("halton", n, seed, drop, scramble)
}

#' @rdname draws
#' @export
draws_mlhs <- function(n = 1000, seed = 1) {
  new_draws("mlhs", n, seed)
}

#' @rdname draws
#' @export
draws_random <- function(n = 1000, seed = 1) {
  new_draws("random", n, seed)
}

#' @rdname draws
#' @export
draws_centred <- function(n = 1000, seed = 1) {
  new_draws("centred", n, seed, scramble = TRUE)
}

#' @rdname draws
#' @export
draws_auto <- function(n = 1000, seed = 1, budget = 8 * n) {
  draws <- new_draws("auto", n, seed, scramble = TRUE)
  check_count(budget, n)
  draws[c("auto", "budget")] <- list(TRUE, as.integer(min(budget, .Machine$integer.max)))
  draws
}

new_draws <- function(kind, n, seed, drop = 0, scramble = FALSE) {
  largest <- .Machine$integer.max
  check_count(n, 1, largest)
  check_count(seed, -largest, largest)
  check_count(drop, 0, largest)
  check_flag(scramble)
  structure(
    list(
      kind = kind, n = as.integer(n), seed = as.integer(seed), drop = as.integer(drop),
      scramble = isTRUE(scramble)
    ),
    class = "gochoice_draws"
  )
}

#' @export
format.gochoice_draws <- function(x, ...) {
  per_task <- if (!is.null(x[["task"]])) sub("per person", "per task", format(x[["task"]]))
  if (isTRUE(x[["task_only"]])) {
    return(per_task)
  }
  kind <- switch(x$kind,
    sobol = "Sobol",
    halton = if (x$scramble) "scrambled Halton" else "Halton",
    mlhs = "MLHS",
    random = "pseudo-random",
    matrix = "given",
    centred = if (any(x[["pinned"]] > 0)) "anchored" else "centred",
    x$kind
  )
  details <- c(
    if (x$drop > 0) paste(counted(x$drop, "point"), "dropped"),
    if (x$kind %in% c("mlhs", "random") || x$scramble) paste("seed", x$seed)
  )
  paste0(
    counted(x$n, paste(kind, "draw")), " per person",
    if (!is.null(x[["effort"]])) paste(", and up to", big_number(x$n * max(x$effort)), "for some"),
    if (length(details) > 0) paste0(" (", paste(details, collapse = ", "), ")"),
    if (!is.null(per_task)) paste(" and", per_task)
  )
}

#' @export
print.gochoice_draws <- function(x, ...) {
  cat(format(x), "\n", sep = "")
  invisible(x)
}

# Centring pays once a person's choices say much about their coefficients.
min_tasks_to_centre <- 4

# The draws with the kind that suits a model, where that was left open or cannot be had.
for_design <- function(draws, model) {
  if (draws$kind == "auto") {
    panel <- mean(model$design$layout$person_tasks) >= min_tasks_to_centre
    draws$kind <- if (panel) "centred" else "sobol"
  }
  if (draws$kind == "centred" && model$dimensions == 0) draws$kind <- "sobol"
  draws
}
