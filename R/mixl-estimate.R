#' Fit written-out utilities
#'
#' Estimates a model from [specify_model()], with the arguments of mixl's `estimate()`.
#'
#' @section Several maxima:
#' Where utilities do not split into coefficients times data, as with a random exponent, few draws
#' can give the simulated likelihood many maxima close together. If the persons' likelihoods have
#' simulation errors above 10%, a fit by `"btrda"` with plain draws therefore goes on. It returns
#' each standard deviation to the sign of its starting value and climbs again, and then keeps the
#' best maximum that it reaches from 6 points a standard error away. `choice_control(starts = 1)`
#' turns this off. More draws, or centred ones, are the real cure.
#'
#' @section Differences from mixl:
#' * Ids may be any labels in any order, and no `count` column is needed.
#' * A starting value that the script does not use is left out, with a warning.
#' * Utilities are not clipped at 700.
#' * In a mixed or hybrid model a weight multiplies a person's log-likelihood, and so cannot vary
#'   within a person. mixl raises the probabilities to the weights before it averages over the
#'   draws, which is a different function unless all weights are 1.
#' * With weights, [vcov()] gives robust errors by default.
#'
#' @param model_spec A model from [specify_model()].
#' @param start_values A named value for every parameter, in the order in which to report them; or
#'   an earlier fit. Parameters keep the signs with which they are estimated.
#' @param data A data frame with a row per choice task.
#' @param availabilities A 0/1 matrix with a row per task and a column per utility, or the names of
#'   such columns in `data`. They go in the order of the utilities, with a warning if their names
#'   show another. By default every alternative is available.
#' @param draws Draws as in [estimate()]: a count, `"auto"`, a `draws_*()` object or a matrix. Spare
#'   rows and columns of a matrix are ignored.
#' @param nDraws The number of draws per person: of the matrix `draws`, or else mixl's Halton draws,
#'   `draws_halton(nDraws)`. With neither, `draws` is 1000.
#' @param fixedparam The parameters to hold at their starting values, by name, position or flag.
#' @param num_threads The number of threads, in place of that in `control`.
#' @param weights A weight for each task, or the name of such a column. They are scaled to a mean
#'   of 1, which mixl requires of them.
#' @param ... mixl's settings for its optimiser. `iterlim` limits the iterations; `tol`, `reltol`,
#'   `gradtol`, `steptol`, `print.level`, `printLevel` and `finalHessian` are ignored.
#' @inheritParams estimate
#' @return A fit, as from [estimate()], that also has the [components][mixl-results] that mixl
#'   scripts read.
#' @examples
#' wide <- reshape(trips[c("person", "task", "climate", "mode", "cost", "time", "available")],
#'   direction = "wide", idvar = c("person", "task", "climate"), timevar = "mode", sep = "_"
#' )
#' wide$mode <- trips$mode[trips$chosen]
#' spec <- specify_model("
#'   green_RND = draw_1;
#'   P_indic_1 = ordered_logit($climate, @loading * green_RND, @tau1, @tau2, @tau3, @tau4);
#'   U_car   = @cost * $cost_car   + @time * $time_car;
#'   U_bus   = @cost * $cost_bus   + @time * $time_bus   + @bus;
#'   U_train = @cost * $cost_train + @time * $time_train + @train;
#'   U_bike  = @time * $time_bike  + @bike + @green * green_RND;
#' ", wide, id = "person", choice = "mode")
#' start <- c(
#'   cost = 0, time = 0, bus = 0, train = 0, bike = 0, green = 0.5, loading = 1,
#'   tau1 = -2, tau2 = -1, tau3 = 1, tau4 = 2
#' )
#' fit <- estimate(spec, start, wide, extract_av_cols(wide, "available_"), nDraws = 100)
#' summary(fit)
#' predict(fit, transform(wide, cost_car = 2 * cost_car), type = "share")
#' @export
estimate.gochoice_spec <- function(model_spec, start_values, data, availabilities = NULL,
                                   draws = NULL, nDraws = NULL, fixedparam = NULL,
                                   num_threads = NULL, weights = NULL, ..., method = "btrda",
                                   estimator = "msl", control = choice_control(),
                                   lower = NULL, upper = NULL) {
  if (missing(start_values) || missing(data)) {
    abort("argument", "`estimate()` needs `start_values` and `data` after a written-out model.")
  }
  spec <- as_spec(model_spec)
  start <- as_start_values(start_values, spec)
  frame <- script_frame(data, availabilities, weights)
  model <- script_model(spec, start, frame, fixed_names(fixedparam, start), estimator)
  model <- with_mixl_draws(model, draws, nDraws)
  control <- mixl_control(control, num_threads, ...)
  model <- with_settings(model, method = method, control = control, lower = lower, upper = upper)
  if (!is.null(weights) && is_simulated(model) && any(model$design$layout$weights != 1)) {
    inform(
      "weights", "Weights multiply each person's log-likelihood. mixl's weighted results differ."
    )
  }
  fit_model(model, match.call())
}

as_start_values <- function(values, spec) {
  if (inherits(values, "gochoice")) {
    values <- stats::coef(values)
  }
  names <- names(values)
  if (!is.numeric(values) || is.null(names) || anyNA(names) || anyDuplicated(names)) {
    abort_argument(
      "start_values", "a numeric vector with distinct names", values,
      paste0("The parameters are ", quoted(spec$beta_names, limit = 20), ".")
    )
  }
  stats::setNames(values, as_utf8(names))
}

fixed_names <- function(fixedparam, start) {
  if (length(fixedparam) == 0 || is.character(fixedparam)) {
    return(check_names(as.character(fixedparam), names(start), "parameter in `fixedparam`"))
  }
  flags <- is.logical(fixedparam) && length(fixedparam) == length(start) && !anyNA(fixedparam)
  # Named numbers look like values to hold, and would be misread as positions.
  positions <- is.numeric(fixedparam) && is.null(names(fixedparam)) &&
    all(fixedparam %in% seq_along(start))
  if (!flags && !positions) {
    abort_argument("fixedparam", "the names, positions or flags of starting values", fixedparam)
  }
  names(start)[fixedparam]
}

with_mixl_draws <- function(model, draws, count) {
  if (is_simulated(model)) with_draws(model, mixl_draws(draws, count, model)) else model
}

# What mixl's two arguments `draws` and `nDraws` mean together.
mixl_draws <- function(draws, count, model) {
  if (!is.null(count)) {
    check_count(count, 1, .Machine$integer.max, arg = "nDraws")
  }
  if (is.data.frame(draws)) {
    draws <- as.matrix(draws)
  }
  if (is.matrix(draws)) {
    return(leading_draws(draws, count, model))
  }
  if (is.null(draws)) {
    return(if (!is.null(count)) draws_halton(count))
  }
  if (!is.null(count) && count != as_draws(draws, model)$n) {
    abort(
      "argument", "`draws` and `nDraws` give different numbers of draws. Give only one of them."
    )
  }
  draws
}

leading_draws <- function(draws, count, model) {
  persons <- length(model$design$layout$persons)
  size <- c(persons * (count %||% max(1, nrow(draws) %/% persons)), model$dimensions)
  if (any(dim(draws) < size)) {
    abort(
      c("draws", "argument"),
      paste0(
        "`draws` has ", counted(nrow(draws), "row"), " and ", counted(ncol(draws), "column"),
        ", but ", counted(persons, "person"), " need ", counted(size[1], "row"), " and ",
        counted(size[2], "column"), "."
      )
    )
  }
  if (all(dim(draws) == size)) draws else draws[seq_len(size[1]), seq_len(size[2]), drop = FALSE]
}

# The settings of mixl's optimiser that have no counterpart: ours stops closer to the optimum.
ignored_settings <- c(
  "tol", "reltol", "gradtol", "steptol", "print.level", "printLevel", "finalHessian"
)

# mixl passes `...` and `control` alike to its optimiser.
mixl_control <- function(control, threads, ...) {
  theirs <- c("iterlim", ignored_settings)
  check_no_more(..., known = c(theirs, names(formals(estimate.gochoice_spec))))
  settings <- c(list(...), if (is.list(control)) control[names(control) %in% theirs])
  if (is.list(control) && !is.object(control)) {
    control <- control[!names(control) %in% theirs]
  }
  control <- as_control(control)
  if (!is.null(threads)) {
    control$threads <- check_count(threads, 1, 1024, arg = "num_threads")
  }
  if (!is.null(settings[["iterlim"]])) {
    control$max_iterations <- check_count(
      settings$iterlim, 0, .Machine$integer.max, arg = "iterlim"
    )
  }
  control
}
