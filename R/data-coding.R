# Effects coding, which choice data ask for with the role `effects`.

effects_role <- function(coding) {
  if (!is.null(coding)) {
    check_choice(check_string(coding), c("dummy", "effects"), "coding") == "effects"
  }
}

# The coding of a factor `x` whose levels `occur`, or NULL if the usual one applies. The first level
# is -1 in every column, so the columns have the names that dummies would have.
effects_coding <- function(x, occurs, layout, roles) {
  levels <- levels(x)[occurs]
  is_plain <- is.null(attr(x, "contrasts")) && !identical(levels, c("FALSE", "TRUE"))
  if (isTRUE(roles[["effects"]]) && is_plain && is_product_attribute(layout, x, roles)) {
    structure(rbind(-1, diag(length(levels) - 1)), dimnames = list(levels, levels[-1]))
  }
}

# Whether a column differs between the alternatives of some task, other than the opt-out. One
# product against the opt-out has as attributes what the opt-out lacks.
is_product_attribute <- function(layout, x, roles) {
  layout$rows[layout$alternatives %in% roles$outside$label, ] <- 0L
  layout$rows <- layout$rows[, colSums(layout$rows) > 0, drop = FALSE]
  is_attribute(layout, x) || (nrow(layout$rows) == 2 && !is.null(roles$outside) && anyNA(x))
}
