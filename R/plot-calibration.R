# How often alternatives were chosen, against their predicted probabilities.

plot_calibration <- function(fit, bins = 8, ...) {
  check_count(bins)
  layout <- predicted_design(fit$model)$layout
  predicted <- predict_at(prediction_target(fit$model), fit$coefficients)
  weights <- task_weights(layout) %||% rep(1, nrow(predicted))
  drawn <- stack_frames(lapply(which(rowSums(layout$rows) > 0), function(j) {
    offered <- layout$rows[j, ] > 0L & weights > 0
    groups <- calibration_groups(
      predicted[offered, j], layout$chosen[offered] == j, weights[offered], bins
    )
    data.frame(alternative = layout$alternatives[j], groups)
  }))
  limits <- c(0, drawn$predicted, drawn$observed)
  plot_frame(limits, limits, list(xlab = "Predicted probability", ylab = "Share chosen"), ...)
  graphics::abline(0, 1, col = "grey50", lty = 2)
  if (length(layout$alternatives) > most_series) { # too many to tell apart
    graphics::points(drawn$predicted, drawn$observed, pch = 16, cex = 0.6,
                     col = grDevices::adjustcolor(path_colours[1], 0.4))
    return(invisible(drawn))
  }
  j <- match(drawn$alternative, layout$alternatives)
  graphics::points(drawn$predicted, drawn$observed, pch = series_shapes[j], col = path_colours[j])
  graphics::legend("topleft", elided(layout$alternatives, 16), col = path_colours,
                   pch = series_shapes, bty = "n", cex = 0.85)
  invisible(drawn)
}

# Tasks with equal predictions stay in one group.
calibration_groups <- function(predicted, chosen, weights, bins) {
  group <- ceiling(bins * rank(predicted, ties.method = "max") / length(predicted))
  sums <- rowsum(weights * cbind(1, predicted, chosen), group)
  data.frame(predicted = sums[, 2] / sums[, 1], observed = sums[, 3] / sums[, 1], tasks = sums[, 1])
}
