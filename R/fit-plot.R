#' Plot a fit
#'
#' @param x A fit from [estimate()].
#' @param which What to draw:
#' * `"history"`: the log-likelihood at each iteration.
#' * `"draws"`: the draws per person at each iteration.
#' @param ... Arguments of [plot.default()], such as `main`.
#' @return The data that were drawn, invisibly.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = draws_sobol(500))
#' plot(fit, "draws")
#' plot(fit, "history")
#' @export
plot.gochoice <- function(x, which = "history", ...) {
  plots <- list(history = plot_history, draws = plot_draws)
  plots[[check_choice(which, names(plots))]](as_fit(x), ...)
}
