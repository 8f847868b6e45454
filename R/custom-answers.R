# Responses of several columns: ranks, a best and a worst, and counts or shares. Each reader gives
# an observation (see custom-responses.R) its first choice as the `response`, and a matrix with a
# column for each alternative: the `stages` of layout-ranks.R, or the `amounts`.

read_answers <- function(seen, columns, reading) {
  read <- switch(reading, ranks = read_ranks, "best-worst" = read_best_worst, read_amounts)
  read(seen, columns)
}

read_choices <- function(response, seen) {
  response <- if (is.factor(response)) droplevels(response) else response
  suppressMessages(
    read_chosen_labels(response, seen$column, seen$labels), classes = "gochoice_numbering"
  )
}

read_ranks <- function(seen, columns) {
  seen$stages <- do.call(cbind, lapply(columns, as_ranks, seen$column, row_place))
  check_row_stages(seen)
  seen$response <- first_marked(seen$stages == 1)
  seen
}

read_best_worst <- function(seen, columns) {
  picked <- lapply(columns, function(column) {
    outer(read_choices(column, seen), seq_along(seen$labels), "==")
  })
  seen$stages <- array(best_worst_stages(picked[[1]], picked[[2]]), dim(picked[[1]]))
  seen$worst <- TRUE
  check_row_stages(seen, "worst")
  seen$response <- first_marked(seen$stages == 1)
  seen
}

check_row_stages <- function(seen, name = seen$column) {
  offered <- !t(seen$available) %in% FALSE
  order <- list(name = name, worst = seen$worst)
  check_stages(t(seen$stages), array(offered, rev(dim(seen$stages))), order, row_place)
}

read_amounts <- function(seen, columns) {
  amounts <- do.call(cbind, lapply(columns, function(x) {
    as_numbers(plain_values(x, seen$column), seen$column)
  }))
  amounts[is.na(amounts) & seen$available %in% FALSE] <- 0
  amounts[is.na(rowSums(amounts)), ] <- 0
  totals <- rowSums(amounts)
  seen$shares <- any(amounts != round(amounts))
  wrong <- rowSums(amounts < 0 | is.infinite(amounts) | amounts > 0 & seen$available %in% FALSE) > 0
  row <- which(wrong | seen$shares & totals > 0 & abs(totals - 1) > 0.02)[1]
  if (!is.na(row)) {
    abort_data(
      "choice",
      paste0(quoted(seen$column), " holds ", listed(amounts[row, ]), " in row ", row, "."),
      "Give whole counts, or shares that add up to 1. An unavailable alternative has none."
    )
  }
  seen$amounts <- if (seen$shares) amounts / pmax(totals, 0.5) else amounts
  seen$response <- replace(max.col(amounts, "first"), totals == 0, NA)
  seen
}

first_marked <- function(marks) replace(max.col(marks, "first"), rowSums(marks) == 0, NA)

# The last of a complete ranking's stages has one alternative left.
count_row_stages <- function(seen) min(max(seen$stages), max(length(seen$labels) - 1, 1))

# The fields of an observation that have a column for each alternative.
answer_matrices <- function(seen) intersect(c("available", "stages", "amounts"), names(seen))

# The layout, which has the observation's first choices, with the rest of its response.
with_whole_response <- function(layout, seen) {
  by_task <- function(values) {
    values[is.na(seen$response), ] <- 0
    t(values[layout$tasks, , drop = FALSE])
  }
  layout[c("stages", "worst", "counts")] <- NULL
  if (!is.null(seen$stages)) {
    layout <- with_stages(layout, by_task(seen$stages), seen$worst)
  }
  if (!is.null(seen$amounts)) {
    layout$counts <- by_task(seen$amounts)
  }
  layout
}
