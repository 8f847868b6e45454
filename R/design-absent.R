# Attributes that do not apply to some alternatives, as a fare does not to walking. Their terms are
# zero there. A recipe's `absent` lists those alternatives by column.

# With more alternatives than this, they are taken for places or products and not for modes.
most_modes <- 20

find_absent <- function(recipe, data, layout) {
  if (!is.null(layout[["packed"]])) { # its alternatives are only positions
    return(list())
  }
  inputs <- function(parts) {
    variables <- recipe$variables[part_variables(recipe, parts)]
    unlist(lapply(variables, function(x) if (!handles_missing(x$call)) x$inputs), use.names = FALSE)
  }
  shared <- c("person", "scale", "membership", recipe$means)
  names <- setdiff(inputs(c("generic", "specific", "also", "offset")), inputs(shared))
  absent <- lapply(stats::setNames(nm = setdiff(names, recipe$roles$alt)), function(name) {
    x <- plain_column(data, name)
    if (is.atomic(x) && is.null(dim(x))) lacking_alternatives(x, name, recipe, layout)
  })
  absent[lengths(absent) > 0]
}

lacking_alternatives <- function(x, name, recipe, layout) {
  is_outside <- layout$alternatives %in% recipe$roles$outside$label
  if (!anyNA(x) && !any(is_outside)) {
    return(NULL)
  }
  offers <- rowSums(layout$rows > 0L)
  missing <- offers > 0 & rowSums(!is.na(cell_values(layout, x))) == 0
  if (all(missing[offers > 0])) {
    return(NULL)
  }
  columns <- recipe$roles$wide$columns
  sure <- is_outside | name %in% columns$attribute &
    !layout$alternatives %in% columns$alternative[columns$attribute == name]
  assumed <- missing & !sure & (offers > 1 | length(layout$tasks) == 1)
  if (any(assumed) && !recipe$constants && sum(offers > 0) > most_modes) {
    abort_unknown_or_absent(name, layout$alternatives[assumed])
  }
  is_blanked <- any(is_outside) && is_attribute(without_alternatives(layout, is_outside), x)
  layout$alternatives[assumed | sure & missing | is_outside & is_blanked]
}

without_alternatives <- function(layout, left_out) {
  layout$rows[left_out, ] <- 0L
  layout$rows <- layout$rows[, colSums(layout$rows) > 0, drop = FALSE]
  layout
}

abort_unknown_or_absent <- function(name, alternatives) {
  column <- deparse1(as.name(name), backtick = TRUE)
  abort_data(
    c("ambiguous", "missing"),
    paste0(quoted(name), " is always missing for ", quoted(alternatives), "."),
    sprintf("If it does not apply there: `data$%1$s[is.na(data$%1$s)] <- 0`.", column),
    sprintf("If it is unknown: fill it in, or use `subset(data, !is.na(%s))`.", column),
    column = name
  )
}

# For each input, the rows of the alternatives to which it does not apply. Only the outside
# alternative's values are ignored where there are any.
inapplicable_rows <- function(variable, inputs, recipe, layout) {
  lapply(stats::setNames(nm = names(inputs)), function(name) {
    if (!is.null(recipe$absent[[name]]) && !handles_missing(variable$call)) {
      lacking <- layout$alternatives %in% recipe$absent[[name]]
      rows <- layout$rows[lacking, , drop = FALSE]
      is_outside <- layout$alternatives[lacking] %in% recipe$roles$outside$label
      rows[rows > 0L & (is_outside | is.na(inputs[[name]][pmax(rows, 1L)]))]
    }
  })
}

absence_notes <- function(absent, outside) {
  absent <- Filter(length, lapply(absent, setdiff, outside))
  vapply(names(absent), function(name) {
    paste0(
      quoted(name), " is always missing for ", quoted(absent[[name]]),
      ", so it is taken not to apply there."
    )
  }, "", USE.NAMES = FALSE)
}
