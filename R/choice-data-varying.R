# The argument `varying`, as a table of each column's name, attribute and alternative.

varying_columns <- function(data, varying, sep, roles, alt_first = NULL) {
  if (is.list(varying)) {
    return(listed_columns(data, varying))
  }
  chosen <- if (isTRUE(has_column(data, roles$choice))) find_column(data, roles$choice)
  labels <- if (is_text_column(chosen)) levels(as_categories(chosen, roles$choice))
  labels <- setdiff(labels, roles$outside$label)
  name <- varying_names(data, varying, fewest = 2 - length(roles$outside))
  columns <- if (!isFALSE(alt_first)) split_at_leading_labels(name, sep, labels)
  if (is.null(columns) && isTRUE(alt_first)) {
    columns <- split_alternative_first(name, sep)
  } else if (is.null(columns)) {
    columns <- split_column_names(name, sep, labels)
    if (is.null(alt_first)) check_not_transposed(columns, chosen, labels)
  }
  check_none_left_out(columns, sep, setdiff(names(data), name), alt_first)
  columns
}

# The alternative is what comes before the first `sep` or, without one, up to the first digits.
split_alternative_first <- function(name, sep) {
  found <- if (nzchar(sep)) regexpr(sep, name, fixed = TRUE) else regexpr("[0-9][^0-9]", name) + 1
  split_names(name, substring(name, found + nchar(sep)), substr(name, 1, found - 1), sep)
}

# Names such as a1_price are read as the attribute a1 of the alternative price. That is in doubt if
# their first parts look like numbered alternatives, or suit the choices better than the last.
check_not_transposed <- function(columns, chosen, labels) {
  first <- unique(columns$attribute)
  last <- unique(columns$alternative)
  if (!any(labels %in% last) && may_be_alternatives(first, last, chosen)) {
    abort_data(
      c("ambiguous", "varying"),
      paste0("Names such as ", quoted(columns$name[1]), " can be read in two ways."),
      paste0("For the alternatives ", quoted(first), ": `choice_data(..., alt_first = TRUE)`."),
      paste0("For the alternatives ", quoted(last), ": `choice_data(..., alt_first = FALSE)`.")
    )
  }
}

may_be_alternatives <- function(first, last, chosen) {
  lettered <- identical(toupper(first), LETTERS[seq_along(first)])
  numbered <- all(grepl("[0-9]$", first)) & length(unique(sub("[0-9]+$", "", first))) == 1
  as_alternatives <- function(x) {
    all(grepl("^((a|alt|alternative|opt|option|choice|concept|product)[._ ]?)?[0-9]+$", x, TRUE))
  }
  if (length(first) < 2 || !any(lettered, numbered) || as_alternatives(last)) {
    return(FALSE)
  }
  highest <- suppressWarnings(max(parse_numbers(as_label(unique(unclass(chosen)))), na.rm = TRUE))
  unchosen <- is.finite(highest) & highest < length(last) & highest <= length(first) + 1
  any(as_alternatives(first), lettered, unchosen)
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

varying_names <- function(data, varying, fewest) {
  if (is.numeric(varying) && all(varying %in% seq_along(data))) {
    varying <- names(data)[varying]
  }
  if (!is.character(varying) || anyNA(varying) || length(varying) < fewest) {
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
  split_names(name, substr(name, 1, start - nchar(sep) - 1), substring(name, start), sep)
}

split_names <- function(name, attribute, alternative, sep) {
  attribute <- trimws(attribute)
  alternative <- trimws(alternative)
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

availability_columns <- function(data, available, columns, sep, alt_first) {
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
    available <- wide_name(available, alternatives, sep, alt_first)
    found <- has_column(data, available)
    available <- available[found | !any(found)]
  }
  lapply(available, find_column, data = data)
  offered <- if (isTRUE(alt_first)) split_at_leading_labels(available, sep, alternatives)
  offered <- offered %||% split_column_names(available, sep, alternatives)
  offered$attribute <- offered$attribute[1]
  offered
}

check_varying_columns <- function(columns, others, outside) {
  check_label_case(unique(columns$alternative), "varying")
  check_label_case(unique(columns$attribute), "varying")
  twice <- duplicated(columns[c("attribute", "alternative")])
  clashes <- intersect(columns$attribute, others)
  problem <- if (any(twice)) {
    paste0("Column ", quoted(columns$name[twice][1]), " repeats an attribute of its alternative.")
  } else if (length(clashes) > 0) {
    paste0("The attribute ", quoted(clashes[1]), " has the name of another column. Rename one.")
  } else if (length(union(columns$alternative, outside)) < 2) {
    paste0("`varying` names only the alternative ", quoted(columns$alternative[1]), ".")
  }
  if (!is.null(problem)) {
    abort_data("varying", problem)
  }
}

# An attribute without a column for an alternative does not apply to it. If the data do have such a
# column, it was most likely left out of `varying` by mistake.
check_none_left_out <- function(columns, sep, others, alt_first) {
  attributes <- unique(columns$attribute)
  expected <- outer(attributes, unique(columns$alternative), wide_name, sep, alt_first)
  left_out <- intersect(others, expected)
  if (length(left_out) > 0) {
    abort_data(
      "varying",
      paste0("`varying` leaves out ", quoted(left_out), " but has other columns of its kind."),
      "Add it to `varying`, or remove it from the data if it does not apply."
    )
  }
}

wide_name <- function(attribute, alternative, sep, alt_first) {
  parts <- list(attribute, sep, alternative)
  do.call(paste0, if (isTRUE(alt_first)) rev(parts) else parts)
}
