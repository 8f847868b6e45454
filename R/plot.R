#' Figures of a fit
#'
#' `plot()` draws with base graphics, and `ggplot2::autoplot()` gives the same figure as a ggplot
#' that you can change. Both also draw the results of [part_worths()], [attribute_importance()],
#' [market_shares()], [share_curve()], [segment_shares()] and [compare_classes()].
#'
#' Coefficients are grouped by attribute and labelled by level, and a reference level is a hollow
#' point at 0. Every figure takes one page. For a journal's column, use a width of 3.5 inches, and a
#' height of 1.5 inches and 0.15 more for each row. Of a group with over 40 rows only the 6 highest
#' and 6 lowest are drawn, and of over 8 share curves only 6; a note beneath says so.
#'
#' @param x,object A fit from [estimate()], or one of the results named above.
#' @param which What to draw:
#' * `"estimates"`: the free parameters with their intervals. `terms` picks some.
#' * `"part_worths"` and `"importance"`, with the `attributes` and `by` of [part_worths()].
#' * `"wtp"`: the mean willingness to pay, in each class if there are any, or the median where there
#'   is no mean. It needs `price`, and `terms` picks some, as for [wtp()].
#' * `"classes"`: the part-worths of each latent class, with its share. A model that has none shows
#'   its coefficients.
#' * `"tastes"`: the population's distribution of each coefficient that differs between persons,
#'   over a histogram of the persons' [posteriors()]. `terms` picks some.
#' * `"shares"`: the predicted shares, with bands, as the column `variable` takes the given
#'   `values` (by default, over its range) in every task. For an attribute, `alternative` says
#'   whose.
#'
#' These are for `plot()` alone:
#' * `"calibration"`: how often alternatives were chosen, against their predicted probability, in
#'   `bins` groups of equal size for each. Over 8 alternatives are pooled. A good model lies on the
#'   diagonal.
#' * `"history"`: the log-likelihood at each iteration.
#' * `"draws"`: the draws per person at each iteration.
#' @param ... The arguments named above, and for a figure with [intervals] those that they take,
#'   such as `level` and `vcov`. `plot()` also takes those of [plot.default()], such as `main`.
#' @param labels Text to show in place of the names of attributes, levels and alternatives, as in
#'   `c(Price = "Price per pack ($)")`.
#' @return `plot()` gives the data that were drawn, invisibly, and `autoplot()` a ggplot.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = draws_sobol(200))
#' plot(fit)
#' plot(fit, "wtp", price = "cost", labels = c(time = "A minute of travel"))
#' plot(fit, "tastes")
#' plot(fit, "shares", variable = "cost", alternative = "car")
#' plot(fit, "calibration")
#' plot(fit, "draws")
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(fit, "part_worths")
#' @aliases figures
#' @export
plot.gochoice <- function(x, which = "estimates", ..., labels = NULL) {
  checks <- list(calibration = plot_calibration, history = plot_history, draws = plot_draws)
  which <- check_choice(which, c(names(fit_figures()), names(checks)))
  if (which %in% names(checks)) {
    refuse_unused(if (!is.null(labels)) "labels", "this plot")
    return(checks[[which]](as_fit(x), ...))
  }
  make <- fit_figures()[[which]]
  given <- list(...)
  is_own <- names_or_blanks(given) %in% c("", names(formals(make)), interval_arguments)
  figure <- do.call(make, c(list(as_fit(x)), given[is_own]))
  do.call(draw_figure, c(list(relabel_figure(figure, labels)), given[!is_own]), quote = TRUE)
}

interval_arguments <- c("method", "level", "vcov", "times", "seed")

#' @rdname plot.gochoice
#' @export
plot.gochoice_result <- function(x, ..., labels = NULL) {
  draw_figure(relabel_figure(as_figure(x), labels), ...)
}

#' @rdname plot.gochoice
#' @exportS3Method ggplot2::autoplot
autoplot.gochoice <- function(object, which = "estimates", ..., labels = NULL) {
  make <- fit_figures()[[check_choice(which, names(fit_figures()))]]
  as_ggplot(relabel_figure(make(as_fit(object), ...), labels))
}

#' @rdname plot.gochoice
#' @exportS3Method ggplot2::autoplot
autoplot.gochoice_result <- function(object, ..., labels = NULL) {
  check_no_more(..., known = "labels")
  as_ggplot(relabel_figure(as_figure(object), labels))
}

draw_figure <- function(figure, ...) {
  draw <- list(dots = draw_dots, curves = draw_curves, panels = draw_panels)[[figure$kind]]
  draw(figure, ...)
  invisible(figure$data)
}

as_ggplot <- function(figure) {
  list(dots = ggplot_dots, curves = ggplot_curves, panels = ggplot_panels)[[figure$kind]](figure)
}
