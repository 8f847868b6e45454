# Figures in base graphics. Text is scaled to the device, so that all of it fits on one page.

# An empty frame for the data. The user's `...` override `defaults`.
plot_frame <- function(x, y, defaults, ...) {
  arguments <- utils::modifyList(c(list(type = "n", las = 1, bty = "l"), defaults), list(...))
  limits <- list(range(x, finite = TRUE), range(y, finite = TRUE))
  do.call(graphics::plot, c(limits, arguments), quote = TRUE)
}

draw_dots <- function(figure, ...) {
  layout <- dot_layout(figure)
  lines <- layout$lines
  points <- layout$points
  old <- graphics::par(c("cex", "mar", "mgp", "tcl"))
  on.exit(graphics::par(old))
  use_text_size(diff(layout$limits) + 8)
  room <- 0.45 * graphics::par("fin")[1]
  text <- ifelse(lines$heading, fitted_text(lines$text, room, 2), fitted_text(lines$text, room))
  left <- max(text_lines(text[lines$heading], 2), text_lines(text)) + 1.2
  right <- text_lines(lines[["value"]]) + 1
  key <- set_margins(figure, left, right, ...)
  frame <- list(xlab = "", ylab = "", yaxt = "n", xaxt = "n", yaxs = "i", bty = "n")
  plot_frame(c(0, unlist(points[c("estimate", "conf.low", "conf.high")])), layout$limits,
             replace(frame, "xlab", figure$axis), ...)
  value_axis(1, figure$percent)
  graphics::abline(h = lines$y[lines$used], col = "grey92")
  graphics::abline(v = 0, col = "grey50", lty = 2)
  draw_points(points)
  margin_text(text, 2, at = lines$y, line = 0.4, las = 1, font = 1 + lines$heading)
  margin_text(lines[["value"]] %||% "", 4, at = lines$y, line = right - 0.4, las = 1, adj = 1)
  draw_key(key, pch = series_style(series_shapes, points$series))
}

draw_points <- function(points) {
  free <- points[!points$reference, ]
  colour <- series_style(path_colours, points$series)[free$series]
  shape <- series_style(series_shapes, points$series)[free$series]
  size <- if (nlevels(points$series) > 2) 0.8 else 1
  graphics::segments(free$conf.low, free$y, free$conf.high, free$y, col = colour, lwd = 1.5 * size)
  graphics::points(free$estimate, free$y, pch = shape, col = colour, cex = size)
  fixed <- points[points$reference, ]
  graphics::points(fixed$estimate, fixed$y, pch = 21, col = "grey30", bg = "white")
}

draw_curves <- function(figure, ...) {
  rows <- figure$rows
  old <- graphics::par(c("cex", "mar", "mgp", "tcl"))
  on.exit(graphics::par(old))
  use_text_size(18)
  values <- c(if (figure$percent) 0, unlist(rows[c("estimate", "conf.low", "conf.high")]))
  left <- text_lines(tick_labels(pretty(values), figure$percent)) + 2.2
  key <- set_margins(figure, left, 1, ...)
  frame <- list(xlab = paste(figure$across, collapse = " of "), ylab = "", xaxt = "n", yaxt = "n")
  plot_frame(rows$x, values, frame, ...)
  value_axis(1, FALSE, figure[["breaks"]])
  value_axis(2, figure$percent)
  if (!"ylab" %in% ...names()) margin_text(figure$axis, 2, line = left - 1.2)
  for (j in seq_len(nlevels(rows$series))) {
    own <- rows[as.integer(rows$series) == j, ]
    graphics::polygon(c(own$x, rev(own$x)), c(own$conf.low, rev(own$conf.high)),
                      col = grDevices::adjustcolor(path_colours[j], 0.2), border = NA)
    graphics::lines(own$x, own$estimate, col = path_colours[j], lwd = 2, lty = j, pch = 16,
                    type = if (is.null(figure[["breaks"]])) "l" else "o")
  }
  draw_key(key, lwd = 2, lty = seq_len(nlevels(rows$series)))
}

draw_panels <- function(figure, ...) {
  old <- graphics::par(c("mfrow", "cex", "mex", "mar", "oma", "mgp", "tcl"))
  on.exit(graphics::par(old))
  split_page(length(figure$panels), lines = 7)
  note <- wrapped_text(figure$note, graphics::par("din")[1])
  graphics::par(
    mar = c(1.8, 0.6, 1.5, 0.6), oma = c(length(note) + 0.3, 0, 0, 0), mgp = c(2, 0.4, 0),
    tcl = -0.3
  )
  titles <- joined_captions(figure$rows$group, figure$rows$level)
  titles <- fitted_text(titles, 0.95 * graphics::par("fin")[1])
  for (k in seq_along(figure$panels)) {
    panel <- figure$panels[[k]]
    frame <- list(
      main = titles[k], font.main = 1, cex.main = 1, xlab = "", ylab = "", yaxt = "n", bty = "n",
      lab = c(3, 3, 7)
    )
    plot_frame(panel$limits, c(0, panel$bars$height, panel$curve$y), frame, ...)
    bars <- panel$bars
    graphics::rect(bars$from, 0, bars$to, bars$height, col = "grey75", border = NA)
    graphics::abline(v = 0, col = "grey50", lty = 2)
    graphics::lines(panel$curve, type = panel$curve$type, col = path_colours[1], lwd = 2)
  }
  margin_text(note, 1, line = seq_along(note) - 1, outer = TRUE, col = "grey30")
}

# Divides the page into `count` panels that are a little wider than tall, and sizes the text so that
# each has room for so many `lines`.
split_page <- function(count, lines) {
  page <- graphics::par("din")
  columns <- seq_len(count)
  heights <- pmin(page[1] / columns / 1.5, page[2] / ceiling(count / columns))
  columns <- which.max(heights)
  graphics::par(mfrow = c(ceiling(count / columns), columns))
  graphics::par(cex = min(text_size(page[1]), max(heights) / lines / graphics::par("cin")[2]))
}

# About 8 points in a journal's column, and 11 on a page or screen.
text_size <- function(width) min(0.9, 0.45 + width / 15)

use_text_size <- function(lines) {
  room <- graphics::par("fin")
  size <- min(text_size(room[1]), room[2] / lines / graphics::par("cin")[2])
  graphics::par(cex = size, mgp = c(1.7, 0.5, 0), tcl = -0.3)
}

line_inches <- function() graphics::par("cin")[2] * graphics::par("cex")

text_inches <- function(text, font = 1) graphics::strwidth(text, "inches", font = font)

# The width of the longest text, in lines of the margin.
text_lines <- function(text, font = 1) max(0, text_inches(as.character(text), font)) / line_inches()

fitted_text <- function(text, inches, font = 1) {
  vapply(text, function(one) {
    tries <- vapply(max(nchar(one), 8):8, elided, "", text = one)
    tries[c(which(text_inches(tries, font) <= inches), length(tries))[1]]
  }, "", USE.NAMES = FALSE)
}

wrapped_text <- function(sentences, inches) {
  text <- paste(sentences, collapse = " ")
  if (nzchar(text)) strwrap(text, 0.9 * nchar(text) * inches / text_inches(text))
}

margin_text <- function(text, side, ...) {
  if (length(text) > 0) graphics::mtext(text, side, cex = graphics::par("cex"), ...)
}

value_axis <- function(side, percent, ticks = NULL) {
  ticks <- ticks %||% graphics::axTicks(side)
  graphics::axis(side, ticks, tick_labels(ticks, percent), las = 1)
}

# Leaves room beneath the axis for the legend and the note, and returns their text.
set_margins <- function(figure, left, right, ...) {
  width <- graphics::par("fin")[1]
  series <- levels(figure$rows$series)
  series <- if (any(nzchar(series))) fitted_text(series, 0.6 * width)
  columns <- max(1, min(length(series), floor(width / line_inches() / (text_lines(series) + 2.8))))
  rows <- ceiling(length(series) / columns)
  note <- wrapped_text(figure$note, width)
  top <- if ("main" %in% ...names()) 2.5 else 0.6
  graphics::par(mar = c(3.2 + rows + 0.3 * (rows > 0) + length(note), left, top, right))
  list(series = series, columns = ceiling(length(series) / max(rows, 1)), note = note)
}

draw_key <- function(key, ...) {
  middle <- graphics::grconvertX(0.5, "nfc")
  if (length(key$series) > 0) {
    bottom <- graphics::grconvertY(0, "npc", "inches") - 2.5 * line_inches()
    graphics::legend(
      middle, graphics::grconvertY(bottom, "inches"), key$series, ncol = key$columns, xjust = 0.5,
      col = path_colours, bty = "n", xpd = NA, x.intersp = 0.6,
      text.width = 1.1 * max(graphics::strwidth(key$series)), ...
    )
  }
  line <- graphics::par("mar")[1] - 0.3 - rev(seq_along(key$note))
  margin_text(key$note, 1, line = line, at = middle, col = "grey30")
}
