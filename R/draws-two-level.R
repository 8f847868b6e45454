#' Draws for persons and for tasks
#'
#' Sets both numbers of draws for a model with [per_task()] draws, or with a
#' [random_coefficient()] that varies `within` a person. Each task's probability is a mean
#' over its own draws, and the same ones serve all of its person's.
#'
#' Any other `draws` argument sets those of the persons, and leaves 64 Sobol draws for each task. In
#' a model that has only draws per task, it sets those.
#'
#' @param person The draws per person, as for [estimate()], but not automatic ones.
#' @param task The draws per task: a count of Sobol draws, a [draws_sobol()] or other `draws_*()`
#'   object that is not centred, or a matrix of standard normal draws. That has a column for each
#'   `per_task()` draw, and n rows for each task in turn, by the person's id and then by row. Halton
#'   draws go on with the bases that the persons' draws leave.
#' @return An object for the `draws` argument of [custom_model()] and [estimate()].
#' @examples
#' draws_two_level(500, 100)
#' draws_two_level(draws_halton(40), draws_halton(10))
#' @export
draws_two_level <- function(person = 1000, task = 64) {
  levels <- list(person = person, task = task)
  for (arg in names(levels)) {
    level <- levels[[arg]]
    is_stated <- inherits(level, "gochoice_draws") || is.matrix(level)
    if (!is_stated) check_count(level, 1, .Machine$integer.max, arg)
  }
  if (is.list(task) && task$kind == "centred") {
    abort("argument", "The draws per task cannot be centred.")
  }
  structure(levels, class = "gochoice_two_level")
}

#' @export
print.gochoice_two_level <- function(x, ...) {
  words <- vapply(x, function(level) {
    if (is.matrix(level)) "a matrix" else sub(" per person", "", format(level))
  }, "")
  cat("Draws per person: ", words[[1]], "; per task: ", words[[2]], "\n", sep = "")
  invisible(x)
}

default_task_draws <- 64L

task_draws_fields <- function(task) {
  if (!is.null(task)) {
    list(
      inner_kind = task$kind, inner_count = task$n, inner_seed = task$seed, inner_drop = task$drop,
      inner_scramble = task$scramble, inner_matrix = task$values
    )
  }
}

# The draws in a form that can be given again, to a model of the same or other data.
given_draws <- function(draws) {
  person <- draws$values %||% draws
  task <- draws[["task"]]
  if (is.null(task)) person else draws_two_level(person, task$values %||% task)
}
