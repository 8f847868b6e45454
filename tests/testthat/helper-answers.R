# Changes to `trips`, and numerical derivatives of predict(), for the tests of answers.

# Long or wide data in which `change` is applied to a column, for one mode or for all.
change_trips <- function(data, variable, change, mode = NULL) {
  rows <- if (is.null(mode)) TRUE else data$mode == mode
  data[[variable]][rows] <- change(data[[variable]][rows])
  data
}

shares_of <- function(fit, data = NULL, ...) predict(fit, data, type = "share", ...)

# The derivative of the shares as `move(x, step)` changes a column.
share_slopes <- function(fit, data, variable, mode = NULL, move = `+`, ...) {
  at <- function(step) {
    shares_of(fit, change_trips(data, variable, function(x) move(x, step), mode), ...)
  }
  unname(at(1e-4) - at(-1e-4)) / 2e-4
}

share_elasticities <- function(fit, data, variable, mode = NULL, ...) {
  scale <- function(x, step) x * (1 + step)
  share_slopes(fit, data, variable, mode, scale, ...) / unname(shares_of(fit, data, ...))
}

# A fit whose estimates are the given values, with the Hessian there.
fit_at_values <- function(model, values) {
  fit <- suppressWarnings(
    estimate(model, start = values, control = choice_control(max_iterations = 0))
  )
  fit$optimisation$converged <- TRUE
  fit
}

statistic_of <- function(frame, term, statistic, column = "estimate") {
  frame[[column]][frame$term == term][match(statistic, frame$statistic[frame$term == term])]
}
