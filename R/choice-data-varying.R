# The argument `varying`, as a table of each column's name, attribute and alternative.

varying_columns <- function(data, varying, sep, choice) {
  if (is.list(varying)) {
    return(listed_columns(data, varying))
  }
  chosen <- if (isTRUE(has_column(data, choice))) find_column(data, choice)
  labels <- if (is_text_column(chosen)) levels(as_categories(chosen, choice))
  name <- varying_names(data, varying, choice)
  columns <- split_at_leading_labels(name, sep, labels) %||% split_column_names(name, sep, labels)
  check_none_left_out(columns, sep, setdiff(names(data), name))
  columns
}

# Names such as bus_cost, if all of them start with a chosen label and none ends with one.
split_at_leading_labels <- function(name, sep, labels) {
  alternative <- rep(NA_character_, length(name))
  for (label in labels[order(nchar(labels))]) {
    alternative[startsWith(name, paste0(label, sep))] <- label
  }
  attribute <- substring(name, nchar(alternative) + nchar(sep) + 1)
  if (!anyNA(alternative) && all(nzchar(attribute)) && !any(attribute %in% labels)) {
    frame_of(list(name = name, attribute = attribute, alternative = alternative))
  }
}

varying_names <- function(data, varying, choice) {
  if (is.numeric(varying) && all(varying %in% seq_along(data))) {
    varying <- names(data)[varying]
  }
  if (!is.character(varying) || anyNA(varying) || length(varying) < 2) {
    lapply(choice, find_column, data = data) # a misread file explains it better
    expected <- paste("two or more names or positions among the", counted(length(data), "column"))
    abort_argument("varying", expected, varying)
  }
  lapply(varying, find_column, data = data)
  unique(varying)
}

listed_columns <- function(data, varying) {
  is_named <- function(x) !is.null(names(x)) && !anyNA(names(x)) && all(nzchar(names(x)))
  if (!is_named(varying) || !all(vapply(varying, function(x) is.character(x) && is_named(x), NA))) {
    abort_argument(
      "varying", "a list of columns named by attribute and alternative", varying,
      "For example: `list(cost = c(bus = \"BUS_CO\", car = \"CAR_CO\"))`."
    )
  }
  name <- unlist(varying, use.names = FALSE)
  lapply(name, find_column, data = data)
  frame_of(list(
    name = name, attribute = rep(names(varying), lengths(varying)),
    alternative = unlist(lapply(varying, names), use.names = FALSE)
  ))
}

# The alternative is the longest of the chosen `labels` that ends the name, else what follows the
# last `sep`, or without one the final digits.
split_column_names <- function(name, sep, labels) {
  start <- if (nzchar(sep)) {
    vapply(gregexpr(sep, name, fixed = TRUE), max, 0L) + nchar(sep)
  } else {
    as.vector(regexpr("[0-9]+$", name))
  }
  for (label in labels[order(nchar(labels))]) {
    ends <- endsWith(name, paste0(sep, label)) & (nzchar(sep) | grepl("[^0-9]", label))
    start[ends] <- nchar(name[ends]) - nchar(label) + 1L
  }
  attribute <- trimws(substr(name, 1, start - nchar(sep) - 1))
  alternative <- trimws(substring(name, start))
  unsplit <- !nzchar(attribute) | !nzchar(alternative)
  if (any(unsplit)) {
    abort_data(
      "varying",
      paste0(
        "Cannot split ", quoted(name[unsplit], limit = 4), " into an attribute and an ",
        "alternative at `sep = ", quoted(sep), "`."
      ),
      "Set `sep` to what separates them (\"\" for names such as cost1), or check `varying`."
    )
  }
  frame_of(list(name = name, attribute = attribute, alternative = alternative))
}

availability_columns <- function(data, available, columns, sep) {
  alternatives <- unique(columns$alternative)
  if (!is.character(available) || anyNA(available)) {
    abort_argument("available", "an attribute, or columns named by alternative", available)
  }
  if (!is.null(names(available))) {
    attribute <- unused_name("available", c(setdiff(names(data), available), columns$attribute))
    return(listed_columns(data, stats::setNames(list(available), attribute)))
  }
  if (length(available) == 1 && available %in% columns$attribute) {
    return(columns[columns$attribute == available, ])
  }
  if (length(available) == 1 && !has_column(data, available)) {
    available <- paste0(available, sep, alternatives)
    found <- has_column(data, available)
    available <- available[found | !any(found)]
  }
  lapply(available, find_column, data = data)
  offered <- split_column_names(available, sep, alternatives)
  offered$attribute <- offered$attribute[1]
  offered
}

check_varying_columns <- function(columns, others) {
  check_label_case(unique(columns$alternative), "varying")
  check_label_case(unique(columns$attribute), "varying")
  twice <- duplicated(columns[c("attribute", "alternative")])
  clashes <- intersect(columns$attribute, others)
  problem <- if (any(twice)) {
    paste0("Column ", quoted(columns$name[twice][1]), " repeats an attribute of its alternative.")
  } else if (length(clashes) > 0) {
    paste0("The attribute ", quoted(clashes[1]), " has the name of another column. Rename one.")
  } else if (length(unique(columns$alternative)) < 2) {
    paste0("`varying` names only the alternative ", quoted(columns$alternative[1]), ".")
  }
  if (!is.null(problem)) {
    abort_data("varying", problem)
  }
}

# An attribute without a column for an alternative does not apply to it. If the data do have such a
# column, it was most likely left out of `varying` by mistake.
check_none_left_out <- function(columns, sep, others) {
  expected <- outer(unique(columns$attribute), unique(columns$alternative), paste, sep = sep)
  left_out <- intersect(others, expected)
  if (length(left_out) > 0) {
    abort_data(
      "varying",
      paste0("`varying` leaves out ", quoted(left_out), " but has other columns of its kind."),
      "Add it to `varying`, or remove it from the data if it does not apply."
    )
  }
}
