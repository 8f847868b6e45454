# Plots of what a fit says: its estimates, tastes, shares and calibration.

plot_estimates <- function(fit, terms = NULL, level = 0.95, vcov = NULL, ...) {
  names <- names(fit$coefficients)
  terms <- terms %||% if (any(is_free(fit))) names[is_free(fit)] else names
  terms <- check_names(parameters_meant(terms, fit$model), names, "parameter")
  known <- uncertainty(fit, level = level, vcov = vcov)
  drawn <- data.frame(term = terms, answer(known, function(at) at[terms]))
  rows <- rev(seq_along(terms))
  labels <- shortened(terms, 32)
  old <- graphics::par(mar = c(4.1, 1, 2.1, 1))
  on.exit(graphics::par(old))
  size <- min(1, graphics::par("pin")[2] / length(terms) / graphics::par("csi"))
  graphics::par(mar = c(4.1, 1.5 + widest(labels, size), 2.1, 5.5))
  plot_frame(
    c(0, drawn$estimate, drawn$conf.low, drawn$conf.high), c(0.5, length(terms) + 0.5),
    list(xlab = paste0("Estimate and ", 100 * level, "% interval"), ylab = "", yaxt = "n"),
    ...
  )
  graphics::abline(h = rows, col = "grey92")
  graphics::abline(v = 0, col = "grey50", lty = 2)
  graphics::segments(drawn$conf.low, rows, drawn$conf.high, rows, col = path_colours[1], lwd = 2)
  # An interval may be too narrow to see beside larger parameters, so a hollow point also tells
  # that it covers zero.
  clear <- (drawn$conf.low > 0 | drawn$conf.high < 0) %in% TRUE
  graphics::points(drawn$estimate, rows, pch = 21, col = path_colours[1],
                   bg = ifelse(clear, path_colours[1], "white"))
  side <- function(side, text) {
    graphics::mtext(text, side, line = 0.5, at = rows, las = 1, cex = size * graphics::par("cex"))
  }
  side(2, labels)
  side(4, formatC(drawn$estimate, 3, format = "g", flag = " "))
  invisible(drawn)
}

# The width of the longest label, in lines of the margin.
widest <- function(labels, size = 1) {
  max(graphics::strwidth(labels, "inches", cex = size)) / graphics::par("csi")
}

plot_tastes <- function(fit, terms = NULL, ...) {
  varying <- varying_coefficients(fit$model)
  terms <- coefficients_meant(terms %||% varying, fit$model$design$terms)
  check_names(terms, varying, "coefficient that differs between persons")
  persons <- posteriors(fit)
  old <- graphics::par(c("mfrow", "cex", "mex", "mar", "oma"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = grDevices::n2mfrow(min(length(terms), 9)))
  graphics::par(mar = c(2.5, 1, 2, 1), oma = c(1.5, 0, 0, 0), cex = max(0.75, graphics::par("cex")))
  drawn <- lapply(terms, function(term) {
    panel <- plot_one_taste(fit, term, persons[, term], ...)
    if (all(graphics::par("mfg")[1:2] == 1)) { # once a page
      caption <- "Bars: persons' posterior means. Line: the population."
      graphics::mtext(caption, 1, outer = TRUE, cex = 0.8)
    }
    panel
  })
  invisible(stats::setNames(drawn, terms))
}

plot_one_taste <- function(fit, term, persons, ...) {
  probabilities <- stats::ppoints(1000)
  population <- taste_function(fit$model, "taste_quantiles", term, probabilities = probabilities)
  population <- population(fit$coefficients)
  limits <- range(population[c(10, 990)], stats::quantile(persons, c(0.01, 0.99), na.rm = TRUE))
  limits <- grDevices::extendrange(limits + if (diff(limits) == 0) c(-1, 1) else 0)
  breaks <- seq(limits[1], limits[2], length.out = 31)
  bars <- tabulate(findInterval(persons, breaks), 30) / length(persons) / diff(breaks)
  curve <- population_curve(population, limits, distribution_of(fit$model, term) == "", max(bars))
  plot_frame(
    limits, c(0, bars, curve$y),
    list(main = shortened(term, 32), font.main = 1, xlab = "", ylab = "", yaxt = "n", bty = "n"),
    ...
  )
  graphics::rect(breaks[-31], 0, breaks[-1], bars, col = "grey80", border = "white")
  graphics::abline(v = 0, col = "grey50", lty = 2)
  graphics::lines(curve$x, curve$y, type = curve$type, col = path_colours[1], lwd = 2.5)
  list(population = data.frame(probability = probabilities, value = population), persons = persons)
}

# The density from even quantiles or, for classes, a spike as tall as each one's share.
population_curve <- function(quantiles, limits, discrete, height) {
  if (discrete) {
    runs <- rle(quantiles)
    return(list(x = runs$values, y = height * runs$lengths / max(runs$lengths), type = "h"))
  }
  edges <- seq(limits[1], limits[2], length.out = 81)
  below <- if (quantiles[1] == quantiles[length(quantiles)]) {
    edges >= quantiles[1]
  } else {
    stats::approx(quantiles, stats::ppoints(quantiles), edges, yleft = 0, yright = 1, ties = max)$y
  }
  list(x = (edges[-1] + edges[-81]) / 2, y = diff(below) / diff(edges), type = "l")
}

plot_shares <- function(fit, variable, alternative = NULL, values = NULL, ...) {
  if (missing(variable)) {
    abort("argument", "Say which column to vary, as in `variable = \"cost\"`.")
  }
  lever <- chosen_lever(new_market(fit$model, NULL, FALSE), check_string(variable), alternative)
  observed <- lever$values[lever$rows]
  values <- values %||% lever$levels %||% seq(min(observed), max(observed), length.out = 15)
  if (!is.numeric(values) || length(values) < 2 || !all(is.finite(values))) {
    abort_argument("values", "two or more numbers, for a numeric column", values)
  }
  known <- uncertainty(fit)
  alternatives <- fit$model$design$layout$alternatives
  drawn <- stack_frames(lapply(sort(values), function(value) {
    target <- with_fewer_draws(pull_lever(lever, value))
    data.frame(value, share_intervals(known, target))
  }))
  label <- paste(c(variable, alternatives[lever$alternative]), collapse = " of ")
  plot_frame(values, c(0, 1.15 * max(drawn$estimate, drawn$conf.high, na.rm = TRUE)),
             list(xlab = label, ylab = "Predicted share"), ...)
  colours <- rep_len(path_colours, length(alternatives))
  for (j in seq_along(alternatives)) {
    own <- drawn[drawn$alternative == alternatives[j], ]
    graphics::polygon(c(own$value, rev(own$value)), c(own$conf.low, rev(own$conf.high)),
                      col = grDevices::adjustcolor(colours[j], 0.2), border = NA)
    graphics::lines(own$value, own$estimate, col = colours[j], lwd = 2, lty = j)
  }
  alternatives_legend("top", alternatives, ncol = min(4, length(alternatives)), lwd = 2,
                      lty = seq_along(alternatives))
  invisible(drawn)
}

chosen_lever <- function(market, variable, alternative) {
  levers <- levers_of(market, variable)
  owners <- market$design$layout$alternatives[unlist(lapply(levers, `[[`, "alternative"))]
  if (length(owners) == 0 && !is.null(alternative)) {
    abort("argument", paste0(quoted(variable), " has one value per task: leave out `alternative`."))
  }
  if (length(owners) == 0) {
    return(levers[[1]])
  }
  alternative <- if (!is.null(alternative)) as_label(alternative)
  levers[[match(check_choice(alternative, owners), owners)]]
}

# Beyond a dozen alternatives a legend would hide the plot.
alternatives_legend <- function(place, alternatives, ...) {
  if (length(alternatives) <= 12) {
    graphics::legend(
      place, shortened(alternatives, 16), col = path_colours, bty = "n", cex = 0.85, ...
    )
  }
}

plot_calibration <- function(fit, bins = 8, ...) {
  check_count(bins)
  layout <- fit$model$design$layout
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
  j <- match(drawn$alternative, layout$alternatives)
  shapes <- rep_len(c(16, 17, 15, 18, 1, 2, 0), length(layout$alternatives))
  graphics::points(drawn$predicted, drawn$observed, pch = shapes[j],
                   col = rep_len(path_colours, length(shapes))[j])
  alternatives_legend("topleft", layout$alternatives, pch = shapes)
  invisible(drawn)
}

# Tasks with equal predictions stay in one group.
calibration_groups <- function(predicted, chosen, weights, bins) {
  group <- ceiling(bins * rank(predicted, ties.method = "max") / length(predicted))
  sums <- rowsum(weights * cbind(1, predicted, chosen), group)
  data.frame(predicted = sums[, 2] / sums[, 1], observed = sums[, 3] / sums[, 1], tasks = sums[, 1])
}
