# Plots of the optimiser's path and of the likelihood around its end.

# The number of draws at each iteration.
plot_draws <- function(fit, ...) {
  if (!is_simulated(fit$model) || is.null(fit$model$draws)) {
    abort("unsupported", "This model has no draws to plot. Try `plot(fit, \"history\")`.")
  }
  history <- iteration_history(fit)
  labels <- list(xlab = "Iteration", ylab = "Draws per person")
  plot_frame(history$iteration, c(0, history$draws), labels, ...)
  graphics::lines(history$iteration, history$draws, type = "s", col = path_colours[1])
  graphics::points(history$iteration, history$draws, pch = 19, col = path_colours[1])
  invisible(history)
}

# The log-likelihood at each iteration.
plot_history <- function(fit, ...) {
  history <- iteration_history(fit)
  frame <- list(xlab = "Iteration", ylab = objective_name(fit), las = 0)
  plot_frame(history$iteration, history$loglik, frame, ...)
  full <- history$draws == max(history$draws)
  graphics::lines(history$iteration, history$loglik, col = path_colours[1])
  graphics::points(
    history$iteration, history$loglik,
    pch = 21, col = path_colours[1], bg = ifelse(full, path_colours[1], "white")
  )
  if (!all(full)) {
    graphics::legend(
      "bottomright", c("Fewer draws", "All draws"),
      pch = c(1, 19), col = path_colours[1], bty = "n"
    )
  }
  invisible(history)
}

#' @rdname compare_methods
#' @export
plot.gochoice_comparison <- function(x, parameters = NULL, ...) {
  paths <- attr(x, "paths")[suppressWarnings(as.integer(rownames(x)))]
  if (is.null(x$method) || all(lengths(paths) == 0)) {
    abort("argument", "There is no path to draw: plot whole rows of what `compare_methods()` gave.")
  }
  x <- x[lengths(paths) > 0, ]
  paths <- paths[lengths(paths) > 0]
  curves <- if (is.null(parameters)) gap_curves(paths) else plane_curves(paths, parameters)
  labels <- run_labels(x)
  colours <- path_colours[match(x$method, optimisers)]
  dashes <- stats::ave(seq_along(paths), x$method, FUN = seq_along)

  margins <- graphics::par("mar") + c(0, 1, 0, 2 + 0.4 * max(nchar(labels)))
  old <- graphics::par(mar = margins, mgp = c(3, 0.7, 0))
  on.exit(graphics::par(old))
  everything <- do.call(rbind, curves$lines)
  plot_frame(everything[, 1], everything[, 2], curves$frame, ...)
  for (i in seq_along(paths)) {
    graphics::lines(curves$lines[[i]], col = colours[i], lty = dashes[i], lwd = 1.5)
    graphics::points(utils::tail(curves$lines[[i]], 1), col = colours[i], pch = 19)
  }
  graphics::legend(
    graphics::grconvertX(1.02, "npc"), graphics::grconvertY(1, "npc"), labels,
    col = colours, lty = dashes, lwd = 1.5, bty = "n", cex = min(0.8, 20 / length(labels)), xpd = NA
  )
  invisible(x)
}

# Gaps are drawn down to the size of rounding. Fewer draws give another function, whose values may
# lie on either side of the best.
gap_curves <- function(paths) {
  ends <- vapply(paths, function(path) path$loglik[nrow(path)], 0)
  lines <- lapply(paths, function(path) {
    cbind(path$iteration + 1, pmax(abs(max(ends) - path$loglik), 1e-10))
  })
  frame <- list(log = "xy", las = 0, xlab = "Iterate", ylab = "Gap to the best log-likelihood")
  list(lines = lines, frame = frame)
}

plane_curves <- function(paths, parameters) {
  names <- colnames(paths[[1]]$estimate)
  parameters <- pick_parameters(parameters, names)
  if (length(parameters) != 2) {
    abort_argument("parameters", "two different parameters", parameters)
  }
  lines <- lapply(paths, function(path) path$estimate[, parameters, drop = FALSE])
  list(lines = lines, frame = list(xlab = parameters[1], ylab = parameters[2], las = 0))
}

# Names each run by its method and by the settings that vary.
run_labels <- function(runs) {
  labels <- runs$method
  for (name in intersect(c("step", "tolerance", "start"), names(runs))) {
    values <- runs[[name]]
    if (length(unique(values)) > 1) {
      labels <- paste0(labels, ifelse(is.na(values), "", paste0(", ", name, " ", values)))
    }
  }
  labels
}

#' @rdname profile.gochoice
#' @export
plot.gochoice_profile <- function(x, which = NULL, ...) {
  names <- pick_parameters(which, profiled_names(x), profiled_names(x), "profiled parameter")
  old <- graphics::par(c("mfrow", "cex", "mex", "mar", "oma", "mgp"))
  on.exit(graphics::par(old))
  split_page(length(names), lines = 11)
  graphics::par(mar = c(3.2, 2.6, 0.8, 0.8), oma = c(0, 1.6, 2, 0), mgp = c(2, 0.7, 0))
  for (i in seq_along(names)) {
    plot_one_profile(x, names[i], ...)
    if (i == 1) label_profile_page(x)
  }
  invisible(x)
}

plot_one_profile <- function(profiled, name, ...) {
  points <- profiled$points[profiled$points$parameter == name, ]
  usable <- usable_points(profiled, name)
  parabola <- function(value) {
    -((value - profiled$coefficients[[name]]) / profiled$classical_errors[[name]])^2 / 2
  }
  # A cliff must not squash the part that matters.
  lowest <- max(min(-usable$drop, -3), 3 * min(parabola(points$value), -3))
  highest <- max(0, -points$drop, na.rm = TRUE)
  plot_frame(points$value, c(lowest, highest), list(xlab = name, ylab = ""), ...)
  graphics::abline(h = c(0, -1.92), col = "grey70", lty = c(1, 3))
  values <- seq(min(points$value), max(points$value), length.out = 101)
  graphics::lines(values, parabola(values), lty = 2, col = "grey30")
  graphics::lines(usable$value, -usable$drop, col = path_colours[1], lwd = 2)
  better <- points[points$better, ]
  graphics::points(better$value, -better$drop, pch = 19, col = path_colours[2])
  failed <- setdiff(points$value, usable$value)
  graphics::points(failed, rep(lowest, length(failed)), pch = 4)
}

label_profile_page <- function(profiled) {
  margin_text("Log-likelihood minus the fit's", 2, line = 0.3, outer = TRUE)
  points <- profiled$points
  shown <- c(TRUE, TRUE, TRUE, any(points$better), !all(points$status %in% ended_statuses))
  labels <- c("Profile", "Parabola", "Drop of 1.92", "Beats the fit", "No result")[shown]
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(1, "ndc"), labels,
    col = c(path_colours[1], "grey30", "grey70", path_colours[2], "black")[shown],
    lty = c(1, 2, 3, 0, 0)[shown], lwd = c(2, 1, 1, 1, 1)[shown], pch = c(NA, NA, NA, 19, 4)[shown],
    horiz = TRUE, xjust = 0.5, bty = "n", xpd = NA
  )
}
