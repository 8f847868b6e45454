# Numbers that were read as text, which must not become a factor with a coefficient per value.

arithmetic_calls <- c(
  "(", "I", "+", "-", "*", "/", "^", "<", "<=", ">", ">=", "abs", "exp", "log", "log10", "log1p",
  "log2", "pmax", "pmin", "poly", "scale", "sqrt"
)

# These give a factor's codes, not the numbers that its labels show.
code_calls <- c("as.numeric", "as.double", "as.integer", "unclass")

# Checks the text columns that a formula uses alone or in arithmetic. Any other call, such as
# factor() or `==`, shows that the user knows them to be text. Where the call mixes the two, or asks
# for a factor's codes as integers, that may be meant, and is only a warning.
check_text_inputs <- function(recipe, data) {
  for (variable in recipe$variables) {
    for (name in setdiff(variable$inputs, recipe$categories)) {
      x <- find_column(data, name)
      if (is_text_column(x)) check_text_input(variable$call, x, name, data)
    }
  }
}

check_text_input <- function(call, x, name, data) {
  numeric_calls <- c(arithmetic_calls, "bs", "ns", if (is.factor(x)) code_calls)
  if (is_read_as_number(call, name, numeric_calls) && holds_numbers(plain_values(x, name), name)) {
    sure <- all(code_names(call)$called %in% c(arithmetic_calls, if (is.factor(x)) "as.numeric"))
    lines <- text_number_lines(plain_values(x, name), name, data, categories = TRUE)
    if (sure) abort_data(lines, "text_number", column = name)
    warn(lines, "text_number", column = name)
  }
}

# Whether the column `name` is the value of `code`, if a number is `wanted` there, or is an argument
# of one of `calls` with no text beside it.
is_read_as_number <- function(code, name, calls, wanted = TRUE) {
  if (!is.call(code)) {
    return(wanted && identical(code, as.name(name)))
  }
  arguments <- as.list(code)[-1]
  called <- called_name(code)
  passes_on <- called %in% c("(", "I", "ifelse", "if_else")
  wanted <- (if (passes_on) wanted else called %in% calls) &&
    !any(vapply(arguments, is.character, NA))
  any(vapply(arguments, is_read_as_number, NA, name, calls, wanted))
}

# The name of the function that a call runs, without its package; "" if it has none.
called_name <- function(call) {
  head <- if (is_call_to(call[[1]], c("::", ":::"))) call[[1]][[3]] else call[[1]]
  if (is.name(head)) as.character(head) else ""
}

# Text is suspect if half its values look like numbers. But a factor was made on purpose if it is
# ordered, or has a few levels that are all proper numbers or ranges such as "3+".
holds_numbers <- function(x, name) {
  labels <- as_utf8(levels(if (is.factor(x)) x else as_categories(x, name)))
  words <- labels[!grepl(missing_value_pattern, labels, ignore.case = TRUE, perl = TRUE)]
  few <- length(words) <= 20
  numbers <- grepl(written_number_pattern, words, perl = TRUE) |
    (!few & grepl(number_with_unit_pattern, words, perl = TRUE))
  proper <- !is.na(parse_numbers(labels)) | grepl(range_pattern, labels, perl = TRUE)
  deliberate <- is.ordered(x) || (is.factor(x) && few && all(proper))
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
