# A figure says what to draw, so that base graphics and ggplot2 show the same. It is a list of its
# `kind`, the `data` that plot() returns, a `note` for the reader, and `rows`:
#
#   dots     a row for each point: its `group`, `level`, `estimate`, `conf.low`, `conf.high`,
#            whether it is a `reference`, and perhaps its `series`. Values run along `axis`
#   curves   a row for each point: its `x`, `series`, `estimate`, `conf.low` and `conf.high`.
#            `across` names x, and perhaps the alternative that it belongs to
#   panels   a row for each of `panels`, with its `group` and `level`
#
# With `percent`, values are shares.

# Colours that stay apart for colour-blind readers, and shapes that do in black and white.
path_colours <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"
)
series_shapes <- c(16, 17, 15, 18, 4, 8, 3, 6)
most_series <- length(path_colours)

dots_figure <- function(rows, axis, level, data, percent = FALSE) {
  rows$reference <- rows[["reference"]] %||% FALSE
  rows$series <- droplevels(rows[["series"]] %||% factor(character(nrow(rows))))
  rows <- rows[c("group", "level", "series", "estimate", "conf.low", "conf.high", "reference")]
  rows <- rows[!(rows$reference & duplicated(rows[c("group", "level")])), ]
  groups <- split(rows, factor(rows$group, unique(rows$group)))
  kept <- lapply(groups, extreme_levels)
  shown <- stack_frames(kept)
  hidden <- nrow(unique(rows[1:2])) - nrow(unique(shown[1:2]))
  note <- c(
    interval_note(shown[!shown$reference, ], "Lines", level),
    if (any(shown$reference)) "Hollow points: reference levels.",
    if (hidden > 0) paste0("Not shown: ", big_number(hidden), " between the highest and lowest.")
  )
  list(kind = "dots", rows = shown, axis = axis, percent = percent, note = note, data = data)
}

interval_note <- function(rows, marks, level) {
  if (!all(is.na(rows$conf.low))) paste0(marks, ": ", 100 * (level %||% 0.95), "% intervals.")
}

most_levels <- 40

# Of a long group, the highest and lowest levels in order, after any reference.
extreme_levels <- function(rows) {
  free <- rows[!rows$reference, ]
  means <- sort(tapply(free$estimate, free$level, mean), decreasing = TRUE)
  if (length(means) <= most_levels) {
    return(rows)
  }
  kept <- c(rows$level[rows$reference], names(means)[c(1:6, length(means) - 5:0)])
  rows <- rows[rows$level %in% kept, ]
  rows[order(match(rows$level, kept)), ]
}

relabel_figure <- function(figure, labels) {
  if (is.null(labels)) {
    return(figure)
  }
  rows <- figure$rows
  shown <- unique(c(rows[["group"]], rows[["level"]], levels(rows[["series"]]), figure[["across"]]))
  if (!is.character(labels) || is.null(names(labels)) || anyNA(labels)) {
    abort_argument("labels", "text named by what it replaces", labels)
  }
  check_names(names(labels), setdiff(shown, ""), "name in `labels`")
  renamed <- function(x) ifelse(x %in% names(labels), labels[x], x)
  for (column in intersect(c("group", "level"), names(rows))) {
    figure$rows[[column]] <- renamed(rows[[column]])
  }
  if (!is.null(rows[["series"]])) levels(figure$rows$series) <- renamed(levels(rows$series))
  if (!is.null(figure[["across"]])) figure$across <- renamed(figure$across)
  figure
}

# Where the points of a dot figure go, from the top. `lines` has each line's `y`, `text`, whether it
# is a group's `heading`, and its `value` as text if there is one series. `points` are the rows with
# their `y`, which sets the series apart.
dot_layout <- function(figure) {
  rows <- figure$rows
  groups <- split(rows$level, factor(rows$group, unique(rows$group)))
  lines <- stack_frames(Map(function(levels, group) {
    levels <- unique(c(if (nzchar(group)) "", levels))
    data.frame(group, level = levels, text = ifelse(nzchar(levels), levels, group))
  }, groups, names(groups)))
  lines$heading <- !nzchar(lines$level)
  key <- function(x) paste(x$group, x$level, sep = "\r")
  line <- match(key(rows), key(lines))
  lines$used <- seq_len(nrow(lines)) %in% line
  lines$y <- -cumsum(1 + 0.3 * lines$heading)
  count <- nlevels(rows$series)
  offset <- (as.integer(rows$series) - (count + 1) / 2) * 0.7 / count
  rows$y <- lines$y[line] - offset * !rows$reference
  if (count == 1) {
    lines$value <- ""
    lines$value[line] <- ifelse(rows$reference, "", figure_numbers(rows$estimate, figure$percent))
  }
  list(lines = lines, points = rows, limits = range(lines$y) + c(-0.6, 0.6))
}

figure_numbers <- function(x, percent) {
  if (percent) paste0(aligned_numbers(100 * x, 3), "%") else aligned_numbers(x)
}

tick_labels <- function(ticks, percent) {
  ticks <- if (percent) 100 * ticks else ticks
  text <- format(ticks, trim = TRUE, big.mark = ",", decimal.mark = ".", scientific = 6)
  paste0(text, if (percent) "%")
}

# Text cut to `width` characters in its middle, as similar labels often differ at their ends.
elided <- function(text, width) {
  text <- gsub("[[:cntrl:]]+", " ", text)
  size <- nchar(text)
  end <- (width - 3) %/% 3
  cut <- paste0(substr(text, 1, width - 3 - end), "...", substring(text, size - end + 1))
  ifelse(size > width, cut, text)
}

series_style <- function(values, series) rep_len(values, nlevels(series))

# The inches of height at which a figure reads well.
figure_height <- function(figure) {
  switch(figure$kind,
    dots = 1.3 + nrow(dot_layout(figure)$lines) * max(0.2, 0.09 * nlevels(figure$rows$series)),
    curves = 3.8,
    panels = 0.8 + 1.3 * ceiling(length(figure$panels) / 3)
  )
}
