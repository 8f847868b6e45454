#' Availabilities, draws and persons' data for a written-out model
#'
#' These helpers of mixl prepare the arguments of [estimate()][estimate.gochoice_spec] and
#' [posteriors()].
#'
#' @param data A data frame with a row per choice task.
#' @param num_utility_functions The number of alternatives.
#' @param av_cols The names or positions of the columns that say whether each alternative is
#'   available, in the order of the utilities.
#' @param prefix The start of those columns' names.
#' @param data_cols The names of numeric columns to average over each person's tasks.
#' @param id The column that identifies persons.
#' @param Nindividuals,nDraws,draw_dimensions The numbers of persons, of draws for each, and of
#'   `draw_` variables in the script.
#' @return `generate_default_availabilities()`, `av_matrix()` and `extract_av_cols()` give a matrix
#'   with a row per task and a column per alternative; the first is all ones.
#'
#'   `extract_indiv_data()` gives a data frame with a row per person: the id, twice, and the means.
#'
#'   `create_halton_draws()` gives the standard normal draws of [draws_halton()] as a matrix, with
#'   `nDraws` rows for each person in turn.
#' @examples
#' d <- data.frame(ID = c(1, 1, 2), age = c(30, 30, 50), av_car = c(1, 0, 1), av_bus = 1)
#' generate_default_availabilities(d, 2)
#' av_matrix(d, c("av_bus", "av_car"))
#' extract_av_cols(d, "av_")
#' extract_indiv_data(d, "age")
#' create_halton_draws(2, 3, 2)
#' @name mixl-helpers
NULL

#' @rdname mixl-helpers
#' @export
generate_default_availabilities <- function(data, num_utility_functions) {
  check_data_frame(data)
  matrix(1, nrow(data), check_count(num_utility_functions))
}

#' @rdname mixl-helpers
#' @export
av_matrix <- function(data, av_cols) {
  check_data_frame(data)
  names <- if (is.numeric(av_cols)) names(data)[av_cols] else av_cols
  if (!is.character(names) || length(names) == 0 || anyNA(names)) {
    abort_argument("av_cols", "the names or positions of columns", av_cols)
  }
  as.matrix(take_columns(data, names))
}

#' @rdname mixl-helpers
#' @export
extract_av_cols <- function(data, prefix) {
  check_data_frame(data)
  columns <- which(startsWith(names(data), check_string(prefix)))
  if (length(columns) == 0) {
    abort_data("unknown_name", paste0("No column's name starts with ", quoted(prefix), "."))
  }
  av_matrix(data, columns)
}

#' @rdname mixl-helpers
#' @export
extract_indiv_data <- function(data, data_cols = NULL, id = "ID") {
  data <- as_plain_frame(data)
  layout <- wide_layout(data, check_string(id), NULL, "any")
  means <- lapply(stats::setNames(nm = as.character(data_cols)), function(name) {
    unname(person_means(layout, numeric_column(data, name)))
  })
  ids <- list(layout$persons, layout$persons)
  frame_of(c(stats::setNames(ids, c("Group.1", if (length(means) > 0) id else "x")), means))
}

#' @rdname mixl-helpers
#' @export
create_halton_draws <- function(Nindividuals, nDraws, draw_dimensions) {
  points <- as.double(check_count(Nindividuals)) * check_count(nDraws)
  check_count(points, 1, .Machine$integer.max, arg = "Nindividuals * nDraws")
  halton_matrix(points, check_count(draw_dimensions, 1, .Machine$integer.max))
}

halton_matrix <- function(points, dimensions, drop = 0) {
  fields <- list(points = points, dimensions = dimensions, drop = drop)
  core_call("halton", c(fields, memory_limit = default_memory_limit()))$draws
}
