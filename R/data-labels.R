# Labels, ids and yes/no columns.

# Text in UTF-8 without surrounding spaces (no-break ones too); blank becomes NA.
trim_labels <- function(labels, name) {
  if (!is_plain_text(labels)) {
    check_encoding(labels, name)
    undeclared <- is_undeclared_utf8(labels)
    labels <- trimws(as_utf8(labels), whitespace = "[\\h\\v\ufeff\u200b]")
    labels[undeclared] <- iconv(labels[undeclared], "UTF-8", "UTF-8", mark = FALSE)
  }
  labels[!nzchar(labels)] <- NA
  labels
}

# Printable ASCII without spaces, which needs no cleaning.
is_plain_text <- function(text) !any(grepl("[^!-~]", text, useBytes = TRUE))

check_encoding <- function(labels, name) {
  invalid <- !validEnc(labels) | Encoding(labels) == "bytes"
  if (any(invalid)) {
    abort_data(
      "encoding",
      paste0(
        "Column ", quoted(name), " holds text that is not valid in its encoding, such as ",
        quoted(iconv(labels[invalid][1], "UTF-8", "UTF-8", sub = "byte")), "."
      ),
      "Read the file again with its encoding, for example `fileEncoding = \"windows-1252\"`.",
      column = name
    )
  }
}

# In the C locale, text that was read from a UTF-8 file has no declared encoding.
is_undeclared_utf8 <- function(text) {
  if (l10n_info()[["UTF-8"]]) integer() else which(Encoding(text) == "unknown" & validUTF8(text))
}

as_utf8 <- function(text) {
  undeclared <- is_undeclared_utf8(text)
  text[undeclared] <- iconv(text[undeclared], "UTF-8", "UTF-8")
  enc2utf8(text)
}

clean_strings <- function(x, name) {
  labels <- distinct_values(x)
  trimmed <- trim_labels(labels, name)
  if (identical(trimmed, labels)) x else trimmed[match(x, labels)]
}

clean_factor <- function(x, name) {
  trimmed <- trim_labels(levels(x), name)
  if (anyNA(trimmed) || !identical(trimmed, levels(x))) {
    levels(x) <- trimmed # merges levels that are now equal
  }
  x
}

# A column of labels as a factor with only the levels that occur. A factor keeps its order, numbers
# sort by value, and text sorts alphabetically in the same way in every locale.
as_categories <- function(x, name) {
  x <- with_value_labels(x, name)
  if (is.factor(x)) {
    x <- clean_factor(x, name)
    return(if (all(tabulate(x, nlevels(x)) > 0)) x else droplevels(x))
  }
  check_label_column(x, name)
  codes <- if (is.numeric(x) && !is.object(x)) as_whole_numbers(x)
  count <- count_from_one(codes)
  if (count > 0) {
    return(new_factor(codes, as.character(seq_len(count))))
  }
  values <- distinct_values(x)
  plain <- plain_values(values, name)
  levels <- unique(as_label(sort_labels(plain[!is.na(plain)])))
  new_factor(match(as_label(plain), levels)[match(x, values)], levels)
}

new_factor <- function(codes, levels) {
  attributes(codes) <- list(levels = levels, class = "factor")
  codes
}

# Numbers as integers, or NULL if that would change any.
as_whole_numbers <- function(x) {
  if (is.integer(x)) {
    return(x)
  }
  whole <- suppressWarnings(as.integer(x))
  if (isTRUE(all(whole == x))) whole
}

# n if `x` holds each of 1, 2, ..., n and nothing else, and so is its own codes; else 0.
count_from_one <- function(x) {
  last <- max(x, 0L)
  if (is.na(last) || last == 0 || last > length(x)) {
    return(0L)
  }
  counts <- tabulate(x, last)
  if (min(counts) > 0 && sum(counts) == length(x)) last else 0L
}

# As unique(), but with a small hash table where the first rows show that there are few values.
distinct_values <- function(x) {
  if (length(x) > 1e5 && length(unique(x[seq_len(1e4)])) < 1e3) {
    few <- tryCatch(unique(x, nmax = 1e4), error = function(full) NULL)
    if (!is.null(few)) {
      return(few)
    }
  }
  unique(x)
}

sort_labels <- function(labels) {
  if (!is.character(labels)) {
    return(sort(labels))
  }
  if (all(grepl("^[0-9]+$", labels))) {
    return(labels[order(as.numeric(labels))])
  }
  text <- as_utf8(labels)
  labels[order(tolower(text), text, method = "radix")]
}

# A haven-labelled column as a factor of its labels, in the order of their values.
with_value_labels <- function(x, name) {
  labels <- attr(x, "labels", exact = TRUE)
  if (is.null(names(labels)) || is.factor(x)) {
    return(x)
  }
  x <- plain_values(x, name)
  values <- sort(unique(x))
  named <- match(values, labels)
  factor(x, values, ifelse(is.na(named), as_label(values), names(labels)[named]))
}

check_label_column <- function(x, name) {
  if (!is_simple_column(x)) {
    abort_data(
      "column_type",
      paste0("Column ", quoted(name), " must hold labels or numbers, not ", described(x), "."),
      column = name
    )
  }
}

# The first set of labels that differ only by case, spacing, a final stop, or in whether an accent
# is stored apart from its letter.
case_variants <- function(labels) {
  folded <- if (is_plain_text(labels)) tolower(labels) else fold_text(labels)
  stopped <- endsWith(folded, ".")
  folded[stopped] <- substr(folded[stopped], 1, nchar(folded[stopped]) - 1)
  labels[folded %in% folded[anyDuplicated(folded)]]
}

fold_text <- function(labels) {
  folded <- tolower(as_utf8(labels))
  folded <- gsub("[\\h\\v]+", " ", folded, perl = TRUE)
  apart <- grepl("[\u0300-\u036f]", folded, perl = TRUE)
  if (any(apart) && !anyDuplicated(folded)) {
    shape <- gsub("[a-z][\u0300-\u036f]+|[\u00c0-\u024f]", "?", folded, perl = TRUE)
    mixed <- shape %in% intersect(shape[apart], shape[!apart])
    folded[mixed] <- shape[mixed]
  }
  folded
}

check_label_case <- function(labels, name) {
  variants <- case_variants(labels)
  if (length(variants) > 0) {
    abort_data(
      "labels",
      paste0(
        quoted(name), " has labels that differ only by case, spacing or punctuation: ",
        quoted(variants), "."
      ),
      "Spell them alike, for example with `tolower()`, or give them different names.",
      column = name
    )
  }
}

# An id column as `values` and as integer `keys` that sort like them.
read_ids <- function(data, name) {
  x <- find_column(data, name)
  if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
  }
  check_label_column(x, name)
  if (inherits(x, "integer64")) {
    loadNamespace("bit64")
    x <- as.character(x)
  }
  x <- if (is.character(x)) text_ids(x, name) else plain_values(x, name)
  check_present(x, name)
  numbers <- unclass(x)
  list(values = x, keys = as_whole_numbers(numbers) %||% match(numbers, sort(unique(numbers))))
}

# Text ids as a factor. They sort by length first, so that "p2" comes before "p10".
text_ids <- function(x, name) {
  x <- as.vector(unclass(x))
  found <- unique(x)
  trimmed <- trim_labels(found, name)
  ids <- unique(trimmed[!is.na(trimmed)])
  text <- as_utf8(ids)
  ids <- ids[order(nchar(text, "bytes"), text, method = "radix")]
  new_factor(match(trimmed, ids)[match(x, found)], ids)
}

check_present <- function(x, name) {
  if (anyNA(unclass(x))) {
    rows <- which(is.na(x))
    abort_data(
      "missing",
      paste0(
        "Column ", quoted(name), " is missing in ", if (length(rows) > 1) "rows " else "row ",
        listed(rows, limit = 5), "."
      ),
      "Every row needs its ids: fill them in, or remove rows such as totals and footnotes.",
      column = name, rows = rows
    )
  }
}

yes_no_words <- c(
  "1" = TRUE, yes = TRUE, y = TRUE, true = TRUE, t = TRUE,
  "0" = FALSE, no = FALSE, n = FALSE, false = FALSE, f = FALSE
)

# A column of logicals, 0/1, yes/no or true/false as a logical vector; NULL if it holds anything
# else.
as_yes_no <- function(x, name) {
  check_label_column(x, name)
  if (is_text_column(x)) {
    x <- as_categories(x, name)
    meaning <- yes_no_words[tolower(levels(x))]
    return(if (!anyNA(meaning)) unname(meaning)[x])
  }
  values <- as.vector(plain_values(x, name))
  yes <- as.logical(values)
  if (is.logical(values) || is_zero_one(values, yes)) {
    yes
  } else if (!is.null(names(attr(x, "labels", exact = TRUE)))) {
    as_yes_no(with_value_labels(x, name), name)
  }
}

# Values between 0 and 1 are all 0 or 1 if they add up to the number that are not 0.
is_zero_one <- function(values, nonzero) {
  min(values, 0L, na.rm = TRUE) == 0 && max(values, 1L, na.rm = TRUE) == 1 &&
    (is.integer(values) || sum(values, na.rm = TRUE) == sum(nonzero, na.rm = TRUE))
}

# As as_yes_no(), but anything else is an error; `where(row)` names the row's task.
read_yes_no <- function(x, name, where, class) {
  yes <- as_yes_no(x, name)
  if (!is.null(yes)) {
    return(yes)
  }
  text <- as_label(plain_values(x, name))
  row <- which(!is.na(text) & !tolower(text) %in% names(yes_no_words))[1]
  abort_data(
    class, paste0("Column ", quoted(name), " holds ", quoted(text[row]), " in ", where(row), "."),
    "It must hold TRUE/FALSE, 1/0 or yes/no. Recode it, for example with `==`.",
    column = name
  )
}

row_place <- function(row) paste("row", row)

ids_at <- function(ids, rows) {
  values <- ids$values[rows]
  if (is.object(values)) as.character(values) else as.vector(values)
}

row_words <- function(task, person, row) {
  words <- paste("task", id_words(ids_at(task, row)))
  if (is.null(person)) words else paste(words, "of person", id_words(ids_at(person, row)))
}

id_words <- function(ids) {
  if (is.character(ids)) encodeString(shortened(ids), quote = "\"") else as_label(ids)
}
