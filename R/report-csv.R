# Tables as CSV files that a spreadsheet shows as they were meant.

csv_lines <- function(table) {
  table <- flat_table(table)
  cells <- lapply(table, function(x) {
    text <- if (is.numeric(x)) sprintf("%.15g", as.double(x)) else csv_text(as.character(x))
    replace(text, is.na(x), "")
  })
  header <- paste(csv_text(names(table)), collapse = ",")
  lines <- c(header, do.call(paste, c(unname(cells), sep = ",")))
  # Without a byte-order mark, Excel reads a file in the system's own encoding.
  if (any(grepl("[^ -~\t\r\n]", lines, useBytes = TRUE))) lines[1] <- paste0("\ufeff", lines[1])
  lines
}

# A spreadsheet evaluates text that starts like a formula, even in quotes, and reads 1-2 as a date.
csv_text <- function(text) {
  text <- as_valid_utf8(text)
  is_read <- grepl("^\\s*[-=+@]|^[\t\r]|^[0-9]{1,2}[-/:][0-9]{1,2}$", text)
  text <- gsub("\"", "\"\"", text, fixed = TRUE)
  paste0("\"", ifelse(is_read, "'", ""), text, "\"", recycle0 = TRUE)
}

# Bytes that are in no known encoding show as their codes.
as_valid_utf8 <- function(text) iconv(enc2utf8(as_utf8(text)), "UTF-8", "UTF-8", sub = "byte")

# A plain data frame of vectors. Row names that are labels become its first column.
flat_table <- function(table) {
  labels <- attr(table, "row.names")
  columns <- c(if (is.character(labels)) list(term = labels), unclass(table))
  do.call(data.frame, c(unname(Map(function(x, name) {
    if (is.list(x) && !is.data.frame(x)) x <- vapply(x, toString, "")
    stats::setNames(list(x), name)
  }, columns, names(columns))), list(check.names = FALSE)))
}

# Distinct names for files and links, of letters, digits and hyphens alone.
file_stems <- function(titles) {
  plain <- iconv(as_valid_utf8(titles), "UTF-8", "ASCII", sub = "-")
  stems <- gsub("^-|-$", "", gsub("[^a-z0-9]+", "-", tolower(substr(plain, 1, 60))))
  make.unique(ifelse(nzchar(stems), stems, "table"), "-")
}

write_tables <- function(sections, folder) {
  if (!dir.exists(folder) && !dir.create(folder, showWarnings = FALSE, recursive = TRUE)) {
    abort("file", paste0("Cannot create the folder ", quoted(folder), "."))
  }
  for (name in names(sections)) {
    table <- sections[[name]]$table
    if (!is.null(table)) write_utf8(csv_lines(table), file.path(folder, paste0(name, ".csv")))
  }
}

utf8_bytes <- function(lines) charToRaw(enc2utf8(paste0(lines, "\n", collapse = "")))

write_utf8 <- function(lines, path) {
  bytes <- utf8_bytes(lines)
  failed <- function(cause) abort("file", paste("Cannot write the file:", conditionMessage(cause)))
  problem <- tryCatch(writeBin(bytes, path), warning = identity, error = identity)
  if (inherits(problem, "condition")) failed(problem)
}
