# The files that survey software exports.

# A data frame, or the path of a CSV file with commas, or with semicolons and decimal commas.
survey_frame <- function(x, arg) {
  if (!is.character(x)) {
    return(as_plain_frame(x, arg))
  }
  if (!utils::file_test("-f", check_string(x, arg))) {
    abort_data("file", paste0("There is no file ", encodeString(x, quote = "\""), "."))
  }
  if (grepl("[.](xlsx?|sav|dta|rds)$", x, ignore.case = TRUE)) {
    abort_data("file", paste0("`", arg, "` is not a CSV file. Read it, and give the data frame."))
  }
  header <- readLines(x, 1, warn = FALSE)
  fields <- function(separator) sum(lengths(strsplit(header, separator, useBytes = TRUE)))
  read <- if (fields(";") > fields(",")) utils::read.csv2 else utils::read.csv
  data <- tryCatch(read(x), error = function(cause) {
    abort_data("file", paste0("Cannot read `", arg, "` as CSV: ", conditionMessage(cause), "."))
  })
  as_plain_frame(data, arg)
}

# A design whose alternatives and text are factors, except for the columns that hold `numbers`.
with_read_attributes <- function(design, alt, numbers) {
  if (!is.null(numbers) && !is.character(numbers)) {
    abort_argument("numbers", "the names of columns", numbers)
  }
  for (name in numbers) {
    design[[name]] <- without_units(plain_column(design, name), name)
  }
  design[[alt]] <- as_categories(find_column(design, alt), alt)
  check_present(design[[alt]], alt)
  for (name in names(design)[vapply(design, is.character, NA)]) {
    design[[name]] <- in_number_order(as_categories(design[[name]], name))
  }
  design
}

# A comma before one or two final digits is a decimal mark. Before three it might group them.
bare_numbers <- function(text) {
  bare <- trimws(gsub("[\\p{Sc}%]", "", as_utf8(text), perl = TRUE))
  parse_numbers(sub(",([0-9]{1,2})$", ".\\1", bare))
}

without_units <- function(x, name) {
  if (!is_text_column(x)) {
    return(x)
  }
  values <- bare_numbers(as.character(x))
  row <- which(is.na(values) & !is.na(x))[1]
  if (!is.na(row)) {
    abort_data(
      "text_number",
      paste0("Column ", quoted(name), " holds ", quoted(x[row]), " in row ", row, "."),
      "`numbers` reads digits, a decimal mark, and a currency or per cent sign. Recode the rest.",
      column = name
    )
  }
  values
}

# "$5" comes before "$10".
in_number_order <- function(x) {
  values <- bare_numbers(levels(x))
  if (anyNA(values)) x else factor(x, levels(x)[order(values)])
}
