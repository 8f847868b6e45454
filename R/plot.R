#' Plot a fit
#'
#' @param x A fit from [estimate()].
#' @param which What to draw:
#' * `"estimates"`: the free parameters with their intervals. `terms` picks some, and `level` and
#'   `vcov` are as for other [intervals].
#' * `"tastes"`: the population's distribution of each coefficient that differs between persons,
#'   over a histogram of the persons' [posteriors()]. `terms` picks some.
#' * `"shares"`: the predicted shares, with 95% bands, as the column `variable` takes the given
#'   `values` (by default, over its range) in every task. For an attribute, `alternative` says
#'   whose.
#' * `"calibration"`: how often alternatives were chosen, against their predicted probability, in
#'   `bins` groups of equal size for each. A good model lies on the diagonal.
#' * `"history"`: the log-likelihood at each iteration.
#' * `"draws"`: the draws per person at each iteration.
#' @param ... The arguments named above, and those of [plot.default()], such as `main`.
#' @return The data that were drawn, invisibly.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = draws_sobol(200))
#' plot(fit)
#' plot(fit, "tastes")
#' plot(fit, "shares", variable = "cost", alternative = "car")
#' plot(fit, "calibration")
#' plot(fit, "draws")
#' @export
plot.gochoice <- function(x, which = "estimates", ...) {
  plots <- list(
    estimates = plot_estimates, tastes = plot_tastes, shares = plot_shares,
    calibration = plot_calibration, history = plot_history, draws = plot_draws
  )
  plots[[check_choice(which, names(plots))]](as_fit(x), ...)
}
