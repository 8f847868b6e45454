#' Plot the chains of a Bayesian fit
#'
#' Chains that have converged lie on top of each other in both plots, without a trend.
#'
#' @param x A fit from [estimate()] with `estimator = "bayes"`.
#' @param which `"trace"` for each chain's draws in turn, `"density"` for each chain's distribution,
#'   or any other figure of [plot.gochoice()].
#' @param ... For these two, `terms` picks among the parameters and their summaries (see
#'   [posterior_draws()]), and other arguments go to [plot.default()]. By default up to 12 are
#'   drawn: those with the smallest effective sample sizes.
#' @return The draws that were plotted, invisibly.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), estimator = "bayes")
#' plot(fit, "trace")
#' plot(fit, "density", terms = c("time", "sd.time"))
#' @export
plot.gochoice_bayes <- function(x, which = "estimates", ...) {
  panels <- list(trace = trace_panel, density = density_panel)
  if (!is_string(which) || !which %in% names(panels)) {
    return(NextMethod())
  }
  plot_chains(x, panels[[which]], ...)
}

most_chain_panels <- 12

plot_chains <- function(fit, panel, terms = NULL, ...) {
  terms <- terms %||% slowest_quantities(fit$chains)
  known <- rownames(fit$chains)
  if (!is.character(terms) || length(terms) == 0) {
    abort_argument("terms", "the names of parameters", terms)
  }
  meant <- function(term) if (term %in% known) term else parameters_meant(term, fit$model)
  terms <- unlist(lapply(terms, meant))
  draws <- fit$draws[, , check_names(terms, known, "parameter"), drop = FALSE]
  colours <- rep_len(path_colours, ncol(draws))
  old <- graphics::par(c("mfrow", "cex", "mex", "mar"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = grDevices::n2mfrow(min(length(terms), most_chain_panels)))
  graphics::par(mar = c(2.2, 3.4, 1.8, 0.8))
  for (term in terms) {
    defaults <- list(main = shortened(term, 28), xlab = "", ylab = "", font.main = 1)
    panel(matrix(draws[, , term], nrow(draws)), colours, defaults, ...)
  }
  invisible(draws)
}

slowest_quantities <- function(chains) {
  chains <- chains[chains$monitored, ]
  sizes <- pmin(chains$ess_bulk, chains$ess_tail)
  rownames(chains)[rank(sizes, na.last = FALSE, ties.method = "first") <= most_chain_panels]
}

trace_panel <- function(draws, colours, defaults, ...) {
  plot_frame(c(1, nrow(draws)), draws, defaults, ...)
  graphics::matlines(draws, lty = 1, lwd = 0.5, col = colours)
}

density_panel <- function(draws, colours, defaults, ...) {
  curves <- apply(draws, 2, stats::density, from = min(draws), to = max(draws), simplify = FALSE)
  heights <- vapply(curves, `[[`, curves[[1]]$y, "y")
  plot_frame(draws, c(0, heights), defaults, ...)
  graphics::matlines(curves[[1]]$x, heights, lty = 1, col = colours)
}
