#' Outcomes of a model written as a function
#'
#' The function that is given to [custom_model()] returns one of these, or a named list of them.
#' Each says how likely a row's response is. A row whose response is missing is left out of that
#' outcome only.
#'
#' * `outcome_logit()`: a choice, by the logit or, with `nests`, the nested or cross-nested one.
#' * `outcome_probit()`: a choice, with normal errors, simulated by GHK.
#' * `outcome_ordered()`: an answer on a scale, with P(response <= k) = F(threshold k - index).
#' * `outcome_normal()`: a measurement. One that lies on `lower` or `upper` is censored there.
#' * [outcome_mdcev()]: amounts of several goods under a budget.
#' * `outcome_density()`: any other, by the logarithm of its probability or density.
#'
#' See also [outcome_ranking()], [outcome_best_worst()] and [outcome_regret()].
#'
#' Lists by alternative are matched by name. Their members, like the other arguments, are single
#' numbers or have a value for each row.
#'
#' @param choice The chosen alternative's name. A number is a position in `utilities`, unless the
#'   names are numbers. It may also be a list by alternative of how often each was chosen, or of
#'   shares that sum to 1. A row's choices then share its draws, and shares get robust errors.
#' @param utilities A list with the utility of each alternative.
#' @param available A list of the alternatives' availabilities, as TRUE/FALSE or 1/0. One that is
#'   left out is always available. Where an alternative is not, its utility may be missing.
#' @param nests A list of [choice_nest()]s. Other alternatives stand alone.
#' @param offset A list by alternative of terms that stay outside the nests: each probability is
#'   multiplied by exp(offset), and all are then scaled to a sum of 1. For a sample drawn by the
#'   alternative chosen, it is the logarithm of the sampling rate. Predictions include it, so set it
#'   to 0 in new data to predict for the population.
#' @param rows Where the outcome applies, as TRUE/FALSE; by default in every row.
#' @param once Whether it counts once per person, as an answer about attitudes does. All that it
#'   reads must then be the same in those of a person's rows that have a response.
#' @param covariance The errors' covariance: a matrix, which may hold parameters, with a row and a
#'   column for each alternative. With one fewer, it is that of the errors' differences from the
#'   first alternative's. By default the errors are independent, with variance 1/2.
#' @param response The answer. In `outcome_ordered()` it is a factor with its levels in order, or
#'   numbers: 1 to the number of categories, or else one distinct value for each category.
#' @param index What moves the answer up the scale.
#' @param thresholds A list or vector of rising thresholds, one fewer than there are categories.
#' @param link `"logit"` or `"probit"`.
#' @param mean,sd The mean and the standard deviation, before any censoring.
#' @param lower,upper The limits at which the measurement is censored.
#' @param log_density The logarithm of the probability or density of each row's response.
#' @return A description of the outcome, for [custom_model()].
#' @examples
#' persons <- trips[!duplicated(trips$person), ]
#' estimate(custom_model(function(b, d, z) {
#'   list(
#'     climate = outcome_ordered(d$climate, b$urban * d$urban, c(b$t1, b$t2, b$t3, b$t4)),
#'     outdoors = outcome_normal(d$outdoors, b$mean + b$income * d$income, b$sd)
#'   )
#' }, persons))
#' @name outcomes
NULL

# `kind` says what the response is. The core's `family` takes the `predictors`, and the `shape`
# that gocore/family/given.go describes. With `error_draws`, that is a covariance.
new_outcome <- function(kind, family, response, predictors, shape = list(), rows, once, ...) {
  check_flag(once)
  outcome <- list(
    kind = kind, family = family, response = response, predictors = predictors, shape = shape,
    rows = rows %||% TRUE, once = once, ...
  )
  check_only_data(c(outcome[c("response", "rows")], outcome$available, outcome$limits))
  structure(outcome, class = "gochoice_outcome")
}

check_only_data <- function(given) {
  if (any(vapply(given, is_stand_in, NA))) {
    abort(
      "argument",
      "A response, its limits, `rows` and `available` are data: they cannot hold parameters."
    )
  }
}

# The fields of an outcome that are lists of expressions.
expression_parts <- c("predictors", "shape", "offsets")

is_outcome <- function(x) inherits(x, "gochoice_outcome")

#' @rdname outcomes
#' @export
outcome_logit <- function(choice, utilities, available = NULL, nests = NULL, offset = NULL,
                          rows = NULL, once = FALSE) {
  outcome <- with_choice(choice_outcome("logit", utilities, available, rows, once), choice)
  offsets <- if (length(offset) > 0) for_alternatives(offset, outcome, "offset", 0)
  if (length(nests) > 0) {
    outcome$offsets <- offsets
    return(with_nests(outcome, nests))
  }
  if (!is.null(offsets)) {
    outcome$predictors <- Map(`+`, outcome$predictors, offsets)
  }
  outcome
}

#' @rdname outcomes
#' @export
outcome_probit <- function(choice, utilities, available = NULL, covariance = NULL, rows = NULL,
                           once = FALSE) {
  outcome <- with_choice(choice_outcome("probit", utilities, available, rows, once), choice)
  outcome$shape <- covariance_entries(covariance, outcome$labels)
  outcome$error_draws <- length(outcome$labels) - 2
  outcome
}

#' @rdname outcomes
#' @export
outcome_ordered <- function(response, index, thresholds, link = "logit", rows = NULL,
                            once = FALSE) {
  family <- paste("ordered", check_choice(link, c("logit", "probit")))
  thresholds <- unname(as_members(thresholds, "thresholds", 1))
  new_outcome("ordered", family, response, list(index), thresholds, rows, once, link = link)
}

#' @rdname outcomes
#' @export
outcome_normal <- function(response, mean, sd, lower = -Inf, upper = Inf, rows = NULL,
                           once = FALSE) {
  limits <- list(lower, upper)
  shape <- c(list(sd), limits)
  new_outcome("normal", "normal", response, list(mean), shape, rows, once, limits = limits)
}

#' @rdname outcomes
#' @export
outcome_density <- function(log_density, rows = NULL, once = FALSE) {
  new_outcome("density", "density", 0, list(log_density), list(), rows, once)
}

# A list, the columns of a matrix, or the elements of a short vector.
as_members <- function(x, arg, least) {
  members <- if (is.matrix(x) && !is.list(x)) {
    matrix_columns(x)
  } else if (is.list(x) || length(x) <= max_vector_members) {
    members_of(x)
  }
  if (length(members) < least || anyDuplicated(names(members)[nzchar(names(members))])) {
    abort_argument(arg, paste("a list of", least, "or more, with no name twice"), x)
  }
  members
}

# A longer vector is most likely a column.
max_vector_members <- 200

choice_outcome <- function(family, utilities, available, rows, once) {
  utilities <- as_members(utilities, "utilities", 2)
  labels <- names(utilities) %||% as.character(seq_along(utilities))
  if (!all(nzchar(labels))) {
    abort("argument", "Name all of the `utilities`, or none.")
  }
  offered <- rep(list(TRUE), length(labels))
  if (length(available) > 0) {
    available <- as_members(available, "available", 1)
    offered[positions_in(labels, available, "alternative in `available`")] <- available
  }
  new_outcome(
    "choice", family, NULL, unname(utilities), list(), rows, once,
    labels = labels, available = offered
  )
}

# Where each member of a list belongs among the labels. Without names there must be one for each.
positions_in <- function(labels, members, what) {
  if (is.null(names(members)) && length(members) == length(labels)) {
    return(seq_along(labels))
  }
  match(check_names(names_or_blanks(members), labels, what), labels)
}

# The entries of the whole matrix, by columns.
covariance_entries <- function(covariance, labels) {
  size <- length(labels)
  covariance <- covariance %||% (diag(size) / 2)
  if (size == 2 && is.null(dim(covariance)) && !is.list(covariance)) {
    covariance <- matrix(list(covariance))
  }
  is_square <- is.matrix(covariance) && nrow(covariance) == ncol(covariance)
  if (!all(is_square, NROW(covariance) %in% (size - 0:1))) {
    expected <- paste("a square matrix with", size, "or", size - 1, "rows")
    abort_argument("covariance", expected, covariance)
  }
  covered <- utils::tail(labels, nrow(covariance))
  names <- rownames(covariance) %||% colnames(covariance) %||% covered
  check_names(c(names, colnames(covariance)), covered, "alternative in `covariance`")
  if (anyDuplicated(names) || !identical(colnames(covariance) %||% names, names)) {
    abort("argument", "The rows and columns of `covariance` must have the same, distinct names.")
  }
  entries <- matrix(list(0), size, size)
  entries[match(names, labels), match(names, labels)] <- as.list(covariance)
  c(entries)
}

#' Draws that differ between a person's tasks
#'
#' In the function of a [custom_model()], `per_task(z$name)` is a standard normal draw that is made
#' anew for each task, and is independent of `z$name` itself. Each task's probability is averaged
#' over such draws, inside the average over the person's own. The work is thus in proportion to
#' both numbers of draws, which [draws_two_level()] sets.
#'
#' @param draw One of the function's draws, such as `z$time`.
#' @return A draw, to compute with as with any other.
#' @examples
#' wide <- reshape(trips[c("person", "task", "mode", "time")],
#'   direction = "wide", idvar = c("person", "task"), timevar = "mode", sep = "_"
#' )
#' wide$mode <- trips$mode[trips$chosen]
#' model <- custom_model(function(b, d, z) {
#'   time <- b$time + b$between * z$time + b$within * per_task(z$time)
#'   utilities <- list(bus = time * d$time_bus, train = b$train + time * d$time_train)
#'   outcome_logit(d$mode, utilities, rows = d$mode %in% names(utilities))
#' }, wide, person = "person", draws = draws_two_level(32, 8))
#' estimate(model)
#' @export
per_task <- function(draw) {
  run <- current_run()
  force(draw)
  if (!is.null(run$point)) {
    name <- Find(function(name) identical(run$point$draws[[name]], draw), names(run$point$draws))
    return(if (is.null(name)) draw else run$point$task_draws[[name]])
  }
  step <- if (is_traced(draw) && is.null(draw$rows)) run$steps[[draw$step]]
  if (!identical(step$op, "draw")) {
    abort_trace(
      "it takes one draw, and nothing computed from it", "Write `b$sd * per_task(z$name)`.",
      sys.call()
    )
  }
  new_traced(add_step("task_draw", value = step$value), run$rows)
}
