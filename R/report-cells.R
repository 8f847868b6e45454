# A table's cells as a report's page shows them.

# The cells' `text`, which column `is_number`, which row `starts` a group, and a `note`.
page_cells <- function(table) {
  text <- frame_of(table_text(table))
  cells <- list(text = text, is_number = vapply(table, is.numeric, NA))
  if (setequal(names(table)[cells$is_number], interval_columns) && has_class_rows(table)) {
    cells <- classes_as_columns(text)
  }
  first <- cells$text[[1]]
  is_label <- !cells$is_number[1] || names(table)[1] == "value"
  repeated <- is_label & first == c("", first)[seq_along(first)] & length(cells$text) > 2
  cells$text[[1]][repeated] <- ""
  c(cells, list(starts = any(repeated) & !repeated))
}

interval_columns <- c("estimate", "std.error", "conf.low", "conf.high")

has_class_rows <- function(table) {
  labels <- table[!names(table) %in% interval_columns]
  length(labels) > 1 && length(unique(table[["class"]])) > 1 && !anyDuplicated(labels)
}

# What the classes share goes under the first.
classes_as_columns <- function(text) {
  labels <- text[!names(text) %in% c("class", interval_columns)]
  key <- do.call(paste, c(unname(labels), sep = "\r"))
  classes <- setdiff(text$class, "")
  class <- replace(text$class, !nzchar(text$class), classes[1])
  errors <- ifelse(nzchar(text$std.error), paste0(" (", text$std.error, ")"), "")
  values <- paste0(text$estimate, errors)
  columns <- lapply(stats::setNames(nm = classes), function(own) {
    found <- values[class == own][match(unique(key), key[class == own])]
    replace(found, is.na(found), "")
  })
  list(
    text = frame_of(c(labels[!duplicated(key), , drop = FALSE], columns)),
    is_number = rep(c(FALSE, TRUE), c(length(labels), length(columns))),
    note = "Standard errors in parentheses."
  )
}

# An estimate, its error and its interval have the same decimals.
table_text <- function(table) {
  text <- Map(column_text, table, names(table) %in% c("offered", "chosen", "worst", "tasks"))
  is_alike <- names(table) %in% c("observed", "baseline", interval_columns, "person_mean") &
    vapply(table, is.numeric, NA)
  values <- decimals(as.double(unlist(table[is_alike])))
  text[is_alike] <- split(values, factor(rep(which(is_alike), each = nrow(table)), which(is_alike)))
  text
}

column_text <- function(x, is_count) {
  text <- if (!is.numeric(x)) {
    as.character(x)
  } else if (all(x == round(x), na.rm = TRUE)) {
    if (is_count) big_number(x) else as_label(x)
  } else {
    decimals(x)
  }
  replace(text, is.na(x), "")
}

# Large numbers, such as log-likelihoods, keep a decimal.
decimals <- function(x) {
  largest <- max(abs(x[is.finite(x)]), 1)
  aligned_numbers(x, if (largest >= 100) max(4, floor(log10(largest)) + 2) else 3 + (largest > 1))
}

column_headings <- function(names) {
  known <- c(
    std.error = "Std. error", conf.low = "Lower", conf.high = "Upper", loglik = "Log-likelihood",
    person_mean = "Mean of persons", hit_rate = "Hit rate", rho_squared = "Rho-squared"
  )
  names <- sub("^class([0-9]+)$", "Class \\1", names)
  ifelse(names %in% names(known), known[names], sub("^([a-z])", "\\U\\1", names, perl = TRUE))
}
