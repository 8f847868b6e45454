# Figures as ggplots. Their text is sized for a journal's column.

# Maps aesthetics to the columns that are named.
column_aes <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

figure_theme <- function(figure) {
  note <- strwrap(paste(figure$note, collapse = " "), 62)
  list(
    ggplot2::labs(caption = if (any(nzchar(note))) paste(note, collapse = "\n")),
    ggplot2::theme_minimal(base_size = 9),
    ggplot2::theme(
      legend.position = "bottom", legend.title = ggplot2::element_blank(),
      legend.margin = ggplot2::margin(), legend.key.width = ggplot2::unit(1, "lines"),
      legend.key.height = ggplot2::unit(0.8, "lines"),
      panel.grid.minor = ggplot2::element_blank(), plot.caption.position = "plot",
      plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30"),
      axis.text = ggplot2::element_text(colour = "grey10"),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA)
    )
  )
}

# Scales that give each series its `values` of an aesthetic, with one legend for them all.
series_scales <- function(series, ...) {
  labels <- elided(levels(series), 22)
  columns <- max(1, 54 %/% (max(nchar(labels)) + 4))
  guide <- if (any(nzchar(labels))) ggplot2::guide_legend(ncol = columns, byrow = TRUE) else "none"
  styles <- list(...)
  unname(Map(function(aesthetic, values) {
    ggplot2::scale_discrete_manual(
      aesthetic, values = series_style(values, series), labels = labels, guide = guide, drop = FALSE
    )
  }, names(styles), styles))
}

ggplot_dots <- function(figure) {
  layout <- dot_layout(figure)
  lines <- layout$lines
  points <- layout$points
  free <- points[!points$reference & is.finite(points$estimate), ]
  # Headings are bold. A string in plotmath is drawn as it is.
  labels <- Map(function(text, heading) {
    if (heading) call("bold", text) else text
  }, elided(lines$text, 26), lines$heading)
  values <- if (is.null(lines[["value"]])) {
    ggplot2::waiver()
  } else {
    ggplot2::dup_axis(name = NULL, labels = lines$value)
  }
  ggplot2::ggplot(free, column_aes(x = "estimate", y = "y")) +
    ggplot2::geom_hline(yintercept = lines$y[lines$used], colour = "grey92") +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50", linetype = 2) +
    ggplot2::geom_segment(
      column_aes(x = "conf.low", xend = "conf.high", yend = "y", colour = "series"), na.rm = TRUE
    ) +
    ggplot2::geom_point(column_aes(colour = "series", shape = "series"), size = 1.5) +
    ggplot2::geom_point(
      data = points[points$reference, ], shape = 21, colour = "grey30", fill = "white", size = 1.5
    ) +
    ggplot2::scale_x_continuous(figure$axis, labels = ggplot_ticks(figure$percent)) +
    ggplot2::scale_y_continuous(
      NULL, breaks = lines$y, labels = as.expression(unname(labels)), limits = layout$limits,
      expand = c(0, 0), sec.axis = values
    ) +
    series_scales(points$series, colour = path_colours, shape = series_shapes) +
    figure_theme(figure) +
    ggplot2::theme(
      panel.grid.major.y = ggplot2::element_blank(),
      axis.text.y.right = ggplot2::element_text(hjust = 1)
    )
}

ggplot_ticks <- function(percent) function(ticks) tick_labels(ticks, percent)

ggplot_curves <- function(figure) {
  rows <- figure$rows
  banded <- rows[!is.na(rows$conf.low), ]
  has_breaks <- !is.null(figure[["breaks"]])
  band <- column_aes(ymin = "conf.low", ymax = "conf.high", fill = "series")
  ggplot2::ggplot(rows, column_aes(x = "x", y = "estimate")) +
    list(
      if (nrow(banded) > 0) ggplot2::geom_ribbon(band, banded, alpha = 0.2),
      ggplot2::geom_line(column_aes(colour = "series", linetype = "series")),
      if (has_breaks) ggplot2::geom_point(column_aes(colour = "series")),
      if (figure$percent) ggplot2::expand_limits(y = 0)
    ) +
    ggplot2::scale_x_continuous(
      paste(figure$across, collapse = " of "), breaks = figure[["breaks"]] %||% ggplot2::waiver()
    ) +
    ggplot2::scale_y_continuous(figure$axis, labels = ggplot_ticks(figure$percent)) +
    series_scales(rows$series, colour = path_colours, fill = path_colours, linetype = 1:6) +
    figure_theme(figure)
}

ggplot_panels <- function(figure) {
  count <- length(figure$panels)
  columns <- if (count > 8) 3 else if (count > 3) 2 else 1
  parts <- lapply(figure$rows, elided, 54 %/% columns)
  is_short <- max(nchar(paste(parts$group, parts$level))) < 54 %/% columns
  titles <- joined_captions(parts$group, parts$level, if (is_short) ": " else "\n")
  stacked <- function(part) {
    stack_frames(lapply(seq_len(count), function(k) {
      data.frame(panel = factor(k, seq_len(count)), figure$panels[[k]][[part]])
    }))
  }
  curves <- stacked("curve")
  bars <- stacked("bars")
  zeros <- bars[bars$from <= 0 & bars$to > 0, "panel", drop = FALSE]
  zeros$x <- numeric(nrow(zeros))
  ggplot2::ggplot(bars) +
    ggplot2::geom_rect(column_aes(xmin = "from", xmax = "to", ymax = "height"), ymin = 0,
                       fill = "grey75") +
    ggplot2::geom_vline(column_aes(xintercept = "x"), zeros, colour = "grey50", linetype = 2) +
    ggplot2::geom_line(column_aes(x = "x", y = "y"), curves[curves$type == "l", ],
                       colour = path_colours[1]) +
    ggplot2::geom_segment(column_aes(x = "x", xend = "x", y = "y"), curves[curves$type == "h", ],
                          yend = 0, colour = path_colours[1]) +
    ggplot2::facet_wrap(
      "panel", scales = "free", ncol = columns,
      labeller = ggplot2::as_labeller(stats::setNames(titles, seq_len(count)))
    ) +
    ggplot2::scale_x_continuous(
      "Coefficient", n.breaks = 4, guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::scale_y_continuous(NULL, breaks = NULL, limits = c(0, NA)) +
    figure_theme(figure) +
    ggplot2::theme(
      strip.text = ggplot2::element_text(margin = ggplot2::margin(1, 0, 1, 0)),
      panel.spacing.x = ggplot2::unit(1.2, "lines")
    )
}
