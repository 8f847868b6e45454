# How often alternatives were chosen, against their predicted probabilities.

plot_calibration <- function(fit, bins = 8, ...) {
  check_count(bins)
  drawn <- calibration_rows(fit, bins)
  series <- factor(drawn$alternative, unique(drawn$alternative))
  old <- graphics::par(c("cex", "mar", "mgp", "tcl"))
  on.exit(graphics::par(old))
  use_text_size(18)
  limits <- c(0, drawn$predicted, drawn$observed)
  left <- text_lines(format(pretty(limits))) + 2.2
  note <- "Each point is a group of similar predictions."
  figure <- list(rows = list(series = series), note = note)
  key <- set_margins(figure, left, 1, ...)
  plot_frame(limits, limits, list(xlab = "Predicted probability", ylab = ""), ...)
  if (!"ylab" %in% ...names()) margin_text("Share chosen", 2, line = left - 1.2)
  graphics::abline(0, 1, col = "grey50", lty = 2)
  graphics::points(drawn$predicted, drawn$observed, pch = series_shapes[series],
                   col = path_colours[series])
  draw_key(key, pch = series_shapes)
  invisible(drawn)
}

# Too many alternatives to tell apart are pooled, as each alone is seldom chosen.
calibration_rows <- function(fit, bins) {
  layout <- predicted_design(fit$model)$layout
  predicted <- predict_at(prediction_target(fit$model), fit$coefficients)
  weights <- (task_weights(layout) %||% rep(1, nrow(predicted)))[row(predicted)]
  chosen <- layout$chosen == col(predicted)
  counted <- which(t(layout$rows) > 0L & weights > 0)
  sets <- if (ncol(predicted) > most_series) {
    list("All alternatives" = counted)
  } else {
    split(counted, new_factor(col(predicted)[counted], layout$alternatives), drop = TRUE)
  }
  stack_frames(Map(function(cells, alternative) {
    groups <- calibration_groups(predicted[cells], chosen[cells], weights[cells], bins)
    data.frame(alternative, groups)
  }, sets, names(sets)))
}

# Tasks with equal predictions stay in one group.
calibration_groups <- function(predicted, chosen, weights, bins) {
  group <- ceiling(bins * rank(predicted, ties.method = "max") / length(predicted))
  sums <- rowsum(weights * cbind(1, predicted, chosen), group)
  data.frame(predicted = sums[, 2] / sums[, 1], observed = sums[, 3] / sums[, 1], tasks = sums[, 1])
}
