# Classed conditions. The first argument names the cause. Of the others, unnamed ones are lines of
# the message and named ones are fields of the condition. A message is never interpolated, so users'
# names and labels are safe in it.

abort <- function(.cause, ...) stop(new_condition(.cause, "error", list(...)))

warn <- function(.cause, ...) warning(new_condition(.cause, "warning", list(...)))

inform <- function(.cause, ...) message(new_condition(.cause, "message", list(...), end = "\n"))

new_condition <- function(cause, type, parts, end = "") {
  is_field <- nzchar(names(parts) %||% character(length(parts)))
  text <- paste0(paste(unlist(parts[!is_field]), collapse = "\n"), end)
  structure(
    c(list(message = text, call = NULL), parts[is_field]),
    class = c(paste0("gochoice_", c(cause, type)), type, "condition")
  )
}

# Lists names for a message: "a", "b" and "c".
quoted <- function(x, last = "and", limit = 8) {
  listed(x, last, limit, format = function(x) encodeString(shortened(as_label(x)), quote = "\""))
}

# Lists values for a message, at most `limit` of them: 1, 2, 3 and 40 more.
listed <- function(x, last = "and", limit = 8, format = as_label) {
  items <- format(x[seq_len(min(length(x), limit))])
  if (length(x) > limit) {
    items <- c(items, paste(big_number(length(x) - limit), "more"))
  }
  if (length(items) < 2) {
    return(paste(items, collapse = ""))
  }
  paste(paste(items[-length(items)], collapse = ", "), last, items[length(items)])
}

# "1 task", "1,200 tasks".
counted <- function(n, noun, plural = paste0(noun, "s")) {
  paste(big_number(n), if (n == 1) noun else plural)
}

big_number <- function(n) {
  formatC(n, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")
}

# Ids and labels as text, with every digit of a whole number: 100000, not 1e+05.
as_label <- function(x) {
  if (!is.double(x) || is.object(x)) {
    return(as.character(x))
  }
  whole <- is.finite(x) & x == round(x)
  labels <- character(length(x))
  labels[whole] <- sprintf("%.0f", x[whole] + 0) # adding 0 turns -0 into 0
  labels[!whole] <- as.character(x[!whole])
  labels
}

shortened <- function(text, width = 60) {
  long <- which(nchar(text, allowNA = TRUE) > width)
  text[long] <- paste0(substr(text[long], 1, width - 3), "...")
  text
}

# What a wrong argument was, in a few words.
described <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (is.object(x) || !is.atomic(x)) {
    return(paste("an object of class", quoted(class(x)[1])))
  }
  if (length(x) != 1) {
    return(paste("a", mode(x), if (is.matrix(x)) "matrix" else "vector", "of length", length(x)))
  }
  if (is.character(x)) quoted(x) else as.character(x)
}

print_sentences <- function(...) {
  writeLines(strwrap(c(...), getOption("width"), exdent = 2))
}

argument_label <- function(expression, fallback) {
  if (is.language(expression)) shortened(deparse1(expression)) else fallback
}
