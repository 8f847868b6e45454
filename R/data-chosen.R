# The choice column of wide data, which holds the chosen alternative's name or number.

read_wide_choice <- function(x, name, roles) {
  remedy <- "If it stands for choosing none of them, add it to `choice_data()` as `outside`."
  read_chosen_labels(x, name, roles$wide$numbered, roles$outside$label, remedy)
}

# The index in `alternatives` of each choice, given as a name or else as a position.
read_chosen_labels <- function(x, name, alternatives, outside = NULL,
                               remedy = "If it is an alternative, give it a utility.") {
  chosen <- as_categories(x, name)
  if (!all(levels(chosen) %in% alternatives) && !is.null(attr(x, "labels", exact = TRUE))) {
    chosen <- as_categories(plain_values(x, name), name)
  }
  labels <- levels(chosen)
  index <- match(labels, alternatives)
  positions <- match(labels, seq_along(alternatives))
  named <- !is.na(index) & !labels %in% outside
  if (anyNA(index) && identical(index[named], positions[named])) {
    index[is.na(index)] <- positions[is.na(index)]
    if (!anyNA(index)) announce_numbering(name, alternatives)
  }
  unknown <- which(is.na(index) | duplicated(index))[1]
  if (!is.na(unknown)) {
    abort_data(
      "choice",
      paste0(
        "Column ", quoted(name), " holds ", quoted(labels[unknown]), " (first in row ",
        match(unknown, as.integer(chosen)), "), which is not an alternative."
      ),
      suggestion(labels[unknown], alternatives[is.na(parse_numbers(alternatives))]),
      paste0(
        "Expected ", quoted(alternatives, "or"), ", or a number from 1 to ", length(alternatives),
        ". If it is a misspelling, correct it."
      ),
      remedy,
      column = name
    )
  }
  index[chosen]
}

# Names such as a1, a2 need no telling.
announce_numbering <- function(name, alternatives) {
  if (!all(endsWith(alternatives, as.character(seq_along(alternatives))))) {
    numbering <- paste(seq_along(alternatives), "=", encodeString(alternatives, quote = "\""))
    inform("numbering", paste0("Reading ", quoted(name), " as ", listed(numbering), "."))
  }
}
