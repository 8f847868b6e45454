# Text columns in a formula. Numbers that were read as text must not become a factor with a
# coefficient per value.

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
    for (name in variable$inputs[!variable$inputs %in% recipe$categories]) {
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
    if (sure) abort_data("text_number", lines, column = name)
    warn("text_number", lines, column = name)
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
