# Finding a column in the user's data frame and reading it as a plain vector.

abort_data <- function(.cause, ...) abort(c(.cause, "data"), ...)

# Any kind of data frame as a plain one, without its wholly empty rows. Columns are shared with
# `data`, except a data.table's, which `:=` could later change under a fit.
as_plain_frame <- function(data, arg = "data") {
  check_data_frame(data, arg)
  columns <- .subset(data, seq_along(data))
  if (inherits(data, "data.table")) {
    columns <- lapply(columns, take_rows, seq_len(nrow(data)))
  }
  data <- frame_of(columns, row_names = .row_names_info(data, 0L))
  empty <- empty_rows(data)
  if (length(empty) > 0) {
    kept <- seq_len(nrow(data))[-empty]
    data <- frame_of(lapply(columns, take_rows, kept), row_names = attr(data, "row.names")[kept])
  }
  if (nrow(data) == 0) {
    abort_data("empty", paste0("`", arg, "` has no rows."))
  }
  data
}

# A data frame of named columns, without any other attribute that their list had.
frame_of <- function(columns, rows = if (length(columns) > 0) NROW(columns[[1]]) else 0L,
                     row_names = .set_row_names(rows)) {
  names <- as.character(names(columns))
  `attributes<-`(columns, list(names = names, row.names = row_names, class = "data.frame"))
}

frame_rows <- function(frame, rows) frame_of(lapply(unclass(frame), take_rows, rows), length(rows))

# Rows of a column, keeping attributes such as value labels and contrasts.
take_rows <- function(x, rows) {
  if (length(dim(x)) == 2) {
    return(x[rows, , drop = FALSE])
  }
  if (!inherits(x, c("haven_labelled", "integer64"))) {
    return(x[rows])
  }
  kept <- attributes(x)
  kept$names <- NULL
  `attributes<-`(unclass(x)[rows], kept)
}

empty_rows <- function(data) {
  if (has_full_column(data)) {
    return(integer())
  }
  columns <- Filter(function(x) is.atomic(x) && is.null(dim(x)), unclass(data))
  rows <- if (length(columns) > 0) seq_len(nrow(data))
  for (x in columns[order(vapply(columns, is_text_column, NA))]) {
    x <- take_rows(x, rows)
    rows <- rows[if (is_text_column(x)) !grepl("\\S", x, useBytes = TRUE) else is.na(x)]
  }
  rows
}

has_full_column <- function(data) {
  for (x in data) {
    if ((is.numeric(x) || is.logical(x)) && !anyNA(x)) {
      return(TRUE)
    }
  }
  FALSE
}

is_text_column <- function(x) is.character(x) || is.factor(x)

is_simple_column <- function(x) {
  typeof(x) %in% c("logical", "integer", "double", "character") && NCOL(x) == 1
}

# The column called `name`, as it is stored.
find_column <- function(data, name) {
  position <- column_position(data, name)
  if (length(position) == 0) {
    abort_unknown_column(data, name)
  }
  if (length(position) > 1) {
    abort_data(
      "duplicate",
      paste0("The data have ", length(position), " columns called ", quoted(name), ". Rename one."),
      column = name
    )
  }
  .subset2(data, position)
}

# Names in a formula are in the native encoding, whichever the data declare.
column_position <- function(data, name) {
  which(enc2native(names(data)) == enc2native(name))
}

has_column <- function(data, name) {
  enc2native(as.character(name)) %in% enc2native(names(data))
}

abort_unknown_column <- function(data, name) {
  check_not_misread(data, name)
  abort_data(
    "unknown_name", paste0("The data have no column ", quoted(name), "."),
    suggestion(name, names(data)),
    paste0("The columns are ", quoted(names(data), limit = 20), "."),
    column = name
  )
}

check_not_misread <- function(data, names) {
  for (name in names[!has_column(data, names)]) {
    misread <- misread_file(data, name)
    if (!is.null(misread)) {
      problem <- paste0("The data have no column ", quoted(name), ".")
      abort_data("file", problem, misread, column = name)
    }
  }
}

# Why a file that has the column `name` might have been read without it, or NULL.
misread_file <- function(data, name) {
  header <- iconv(enc2utf8(names(data)), "UTF-8", "UTF-8", sub = "byte")
  top <- lapply(unclass(data), function(x) if (is_text_column(x)) as.character(utils::head(x, 10)))
  line <- unlist(lapply(top, function(text) which(holds_field(text, name))))
  if (length(line) > 0) {
    paste0(
      "The name is in row ", min(line), " of the data, so the file seems to have a title line ",
      "above its header. Read it again with `skip` set to the number of lines above the header."
    )
  } else if (sub("^(\ufeff|\u00ef\u00bb\u00bf|\u00ef\\.\\.|X\\.\\.\\.|X\\.U\\.FEFF\\.)", "",
               header[1]) %in% name) {
    paste0(
      "The first column is called ", quoted(header[1]), ", so the file seems to start with a ",
      "byte-order mark. Read it again with `fileEncoding = \"UTF-8-BOM\"`."
    )
  } else if (length(header) == 1 && grepl("[;,|.\t ]", header, useBytes = TRUE)) {
    paste0(
      "Their only column is ", quoted(header), ", so the file seems to have been read with the ",
      "wrong separator. Try `read.csv2()` for semicolons, `read.delim()` for tabs, or set `sep`."
    )
  }
}

holds_field <- function(text, name) {
  fields <- strsplit(as.character(text), " *[;,|\t] *", useBytes = TRUE)
  vapply(fields, function(field) name %in% field, NA)
}

plain_column <- function(data, name) plain_values(find_column(data, name), name)

# A column without the wrappers of haven, bit64, dfidx and I(). Text is trimmed, and blank is NA.
plain_values <- function(x, name) {
  if (!is.object(x) && !is.character(x)) {
    return(x)
  }
  if (is.factor(x)) {
    return(clean_factor(x, name))
  }
  if (inherits(x, "integer64")) {
    loadNamespace("bit64")
    return(as.double(x))
  }
  if (inherits(x, c("haven_labelled", "labelled"))) {
    x <- without_declared_missing(x)
  }
  if (inherits(x, c("AsIs", "xseries"))) {
    oldClass(x) <- setdiff(grep("^xseries", oldClass(x), value = TRUE, invert = TRUE), "AsIs")
  }
  if (is.character(x)) clean_strings(x, name) else x
}

# SPSS files declare codes, such as 99, that stand for a missing value.
without_declared_missing <- function(x) {
  values <- as.vector(unclass(x))
  range <- attr(x, "na_range")
  values[values %in% attr(x, "na_values")] <- NA
  if (!is.null(range)) {
    values[which(values >= range[1] & values <= range[2])] <- NA
  }
  values
}

# A column that must hold numbers, as doubles: the data's own vector where it already is one.
numeric_column <- function(data, name) {
  as_numbers(plain_column(data, name), name, data)
}

as_numbers <- function(x, name, data = NULL) {
  if (is_text_column(x) && !all(is.na(x))) {
    abort_data("text_number", text_number_lines(x, name, data, categories = FALSE), column = name)
  }
  if (!is_simple_column(x)) {
    abort_data(
      "column_type", paste0(quoted(name), " must be a column of numbers, not ", described(x), "."),
      column = name
    )
  }
  as.double(x)
}

# As in a model frame, what is given beside the data becomes a column, and so follows its rows.
available_column <- "(available)"
weights_column <- "(weights)"
