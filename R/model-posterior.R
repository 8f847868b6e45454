# The model of a Bayesian fit has a `posterior`, over which its predictions are means:
#
#   mean      the posterior mean of the parameters
#   shifts    a column for each of some draws of the parameters, less their mean
#   kept      a column of parameters for each draw at which the persons were kept
#   persons   their standard normal draws there, with a column for each
#   classes   and their classes, in a mixture
#
# The parameters `at` of a call stand for the whole posterior, moved so that they are its mean.
# Those from one_draw() stand for themselves.

# `place`, above 0 and up to 1, says which of the persons' draws goes with these parameters.
one_draw <- function(at, place) structure(at, place = place)

posterior_fields <- function(posterior, at) {
  if (is.null(posterior) || is.null(at)) {
    return(NULL)
  }
  place <- attr(at, "place")
  if (is.null(place)) {
    return(list(
      posterior_shifts = posterior$shifts, sample_shifts = posterior$kept - posterior$mean,
      sample_draws = posterior$persons, sample_classes = posterior$classes
    ))
  }
  draw <- ceiling(place * ncol(posterior$kept))
  list(
    sample_shifts = posterior$kept[, draw] - at, sample_draws = posterior$persons[, draw],
    sample_classes = if (!is.null(posterior$classes)) posterior$classes[, draw]
  )
}

# The parameters of one sample that is simulated from a fit.
sampled_parameters <- function(model, at) {
  shifts <- model[["posterior"]]$shifts
  if (is.null(shifts)) at else one_draw(at + shifts[, sample.int(ncol(shifts), 1)], 1)
}
