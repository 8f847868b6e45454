# Without a constant, the opt-out's utility is that of a product whose attributes are all 0 or at
# their reference levels. That is rarely meant, and it bends the other coefficients.

note_outside_constant <- function(design) {
  recipe <- design[["recipe"]]
  label <- recipe$roles$outside$label
  if (is.null(label) || is.null(design[["terms"]]) || !is.null(recipe$rules$basket)) {
    return()
  }
  if (!has_outside_constant(design, label)) {
    inform(
      "outside_constant",
      paste0("The opt-out ", quoted(label), " has no constant, so the attributes' coefficients ",
             "must also explain how often it is chosen."),
      paste0("To give it one, add `", deparse1(as.name(label), backtick = TRUE),
             "` to the first part of the formula.")
    )
  }
}

# So many rows, spread over the data, show whether terms add up to a constant.
rows_for_constant <- 2000

# Whether some sum of terms sets every product apart from the opt-out by the same amount.
has_outside_constant <- function(design, label) {
  rows <- design$layout$rows
  outside <- match(label, design$layout$alternatives)
  cells <- which(rows > 0L & row(rows) != outside & rows[outside, col(rows)] > 0L)
  if (length(cells) == 0 || isTRUE(design$recipe$constants)) {
    return(TRUE)
  }
  cells <- cells[unique(round(seq(1, length(cells), length.out = rows_for_constant)))]
  products <- rows[cells]
  opt_outs <- rows[outside, col(rows)[cells]]
  generic <- design$terms$column[design$terms$alternative == 0 & design$terms$column > 0]
  gaps <- vapply(design$columns[generic], function(x) x[products] - x[opt_outs], 0 * cells)
  gaps <- matrix(replace(gaps, is.na(gaps), 0), length(cells))
  all(abs(qr.resid(qr(gaps), rep(1, length(cells)))) < 1e-6)
}
