# A call such as as.numeric(size), size > "m" or prices[size] reads a factor's codes, so new data
# must have the levels, and the types, that the fit's had.

# `data` with the columns that calls read stored as they were in `fitted`.
with_fitted_types <- function(recipe, data, fitted) {
  calls <- Filter(function(variable) is.call(variable$call), recipe$variables)
  names <- unique(unlist(lapply(calls, `[[`, "inputs")))
  for (name in names[has_column(data, names) & has_column(fitted, names)]) {
    x <- find_column(data, name)
    old <- find_column(fitted, name)
    if (is.factor(x) || is.factor(old) || is.character(x) != is.character(old)) {
      data[[column_position(data, name)]] <- stored_like(x, old, name)
    }
  }
  data
}

# New levels come after the old ones.
stored_like <- function(x, old, name) {
  x <- plain_values(x, name)
  if (!is.factor(old)) {
    return(if (is.character(old)) as_label(x) else utils::type.convert(as_label(x), as.is = TRUE))
  }
  old <- clean_factor(old[0], name)
  x <- as_categories(x, name)
  levels <- union(levels(old), levels(x))
  structure(
    match(levels(x), levels)[x],
    levels = levels, class = c(if (is.ordered(old)) "ordered", "factor")
  )
}

# A level that the fit has not seen has no code.
check_new_codes <- function(recipe, data, fitted, layout) {
  delayedAssign("used", used_rows(layout, nrow(data)))
  evaluate <- function(call, data) as.vector(try_call(call, used, recipe, data))
  for (variable in Filter(function(variable) is.call(variable$call), recipe$variables)) {
    for (name in variable$inputs[has_column(fitted, variable$inputs)]) {
      old <- find_column(fitted, name)
      if (is.factor(old)) {
        known <- levels(clean_factor(old[0], name))
        check_order_unused(variable$call, data, name, known, used, evaluate)
      }
    }
    for (frozen in frozen_factors(variable$call)) {
      fresh <- setdiff(evaluate(frozen[[2]], data), c(frozen$levels, NA))
      if (length(fresh) > 0) {
        abort_no_code(deparse1(frozen[[2]]), fresh, frozen$levels)
      }
    }
  }
}

# A call needs the codes of new levels if its value changes when they are put first.
check_order_unused <- function(call, data, name, known, rows, evaluate) {
  x <- find_column(data, name)
  fresh <- if (nlevels(x) > length(known)) setdiff(as.character(x[rows]), c(known, NA))
  if (length(fresh) > 0) {
    moved <- data
    moved[[column_position(data, name)]] <- factor(x, c(fresh, known))
    if (!identical(evaluate(call, data), evaluate(call, moved))) {
      abort_no_code(name, fresh, known)
    }
  }
}

# The calls that freeze_codes() wrote: only they hold their levels as a value.
frozen_factors <- function(code) {
  if (!is.call(code)) {
    return(list())
  }
  inner <- do.call(c, lapply(as.list(code)[-1], frozen_factors))
  frozen <- is_call_to(code, "factor") && is.character(code$levels) && length(code$levels) > 1
  c(inner, if (frozen) list(code))
}

abort_no_code <- function(label, fresh, known) {
  abort_data(
    "new_level", paste0(quoted(label), " has the new level ", quoted(fresh), "."),
    suggestion(fresh[1], known),
    paste0("The formula uses the order of the levels, which is known for ", quoted(known), "."),
    column = label
  )
}
