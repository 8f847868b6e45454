# Numbers that were read as text: how to recognise them, and what to say.

# Text is suspect if half its values look like numbers. But a factor was made on purpose if it is
# ordered or has contrasts, or if its few levels are all proper numbers, ranges such as "3+", or
# prices and percentages, perhaps beside a word such as "free".
holds_numbers <- function(x, name) {
  labels <- as_utf8(levels(if (is.factor(x)) x else as_categories(x, name)))
  words <- labels[!grepl(missing_value_pattern, labels, ignore.case = TRUE, perl = TRUE)]
  few <- length(words) <= 20
  numbers <- grepl(written_number_pattern, words, perl = TRUE) |
    (!few & grepl(number_with_unit_pattern, words, perl = TRUE))
  bare <- gsub("^\\p{Sc} ?| ?[%\\p{Sc}]$", "", labels, perl = TRUE)
  priced <- grepl("[%\\p{Sc}]", labels, perl = TRUE) & grepl("^-?[0-9.,]+$", bare)
  proper <- !is.na(parse_numbers(labels)) | priced | grepl(range_pattern, labels, perl = TRUE) |
    (!grepl("[0-9]", labels) & labels %in% words & any(priced))
  coded <- is.ordered(x) || !is.null(attr(x, "contrasts"))
  deliberate <- coded || (is.factor(x) && few && all(proper))
  !deliberate && isTRUE(mean(numbers) >= 0.5)
}

missing_value_pattern <- "^(n/?a|n\\.a\\.?|nan|null|missing|#.+|[.?\u2013\u2014-]+)$"

# Digits with any signs, brackets, currency, per cent, grouping and decimal marks.
written_number_pattern <- paste0(
  "^[-+\u2212(='\"\\p{Sc}\\h]*[.,]?\\p{Nd}[\\p{Nd}.,'\u2019_\\h]*([eE][-+]?[0-9]+)?",
  "[-)%\"\\p{Sc}\\h]*$"
)

number_with_unit_pattern <- "^\\W*[0-9][0-9.,]* ?\\p{L}*$"

range_pattern <- "^([<>]=? ?[0-9.]+|[0-9.]+ ?(\\+|or more|[-\u2013] ?[0-9.]+))$"

parse_numbers <- function(text) suppressWarnings(as.numeric(text))

text_number_lines <- function(x, name, data, categories) {
  text <- as.character(x)
  unreadable <- which(!is.na(text) & is.na(parse_numbers(text)))
  found <- if (length(unreadable) > 0) {
    paste0(
      ": R cannot read ", quoted(unique(text[unreadable]), "or", 3), ", first found in ",
      place_words(data, unreadable[1]), "."
    )
  } else {
    paste0(", such as ", quoted(text[!is.na(text)][1]), ".")
  }
  c(
    paste0("Column ", quoted(name), " holds text where numbers are expected", found),
    "Convert it to numbers, or read the file again with the right `dec` and `na.strings`.",
    if (categories) "If the values are categories, wrap the column in `factor()` in the formula."
  )
}

# 'row 6', and in choice data 'row 6 ("bus" in task 2 of person 1)'.
place_words <- function(data, row) {
  roles <- roles_of(data)
  if (is.null(roles)) {
    return(paste("row", row))
  }
  person <- if (!is.null(roles$person)) read_ids(data, roles$person)
  task <- row_words(read_ids(data, roles$task), person, row)
  paste0("row ", row, " (", quoted(find_column(data, roles$alt)[row]), " in ", task, ")")
}
