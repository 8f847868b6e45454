# Evaluating a recipe's variables on data. Only the rows that the layout uses take part, so values
# on unavailable alternatives and in dropped tasks cannot move a `scale()` or add a factor level.

# By label: the `values` (a double vector, a matrix or a factor, with one per row of the data), and
# the `void` rows of alternatives to which the variable does not apply.
evaluate_variables <- function(recipe, data, layout) {
  delayedAssign("used", evaluated_rows(recipe, data, layout))
  Map(function(variable, label) {
    inputs <- read_inputs(data, variable$inputs)
    void <- inapplicable_rows(variable, inputs, recipe, layout)
    if (length(inputs) > 1) {
      inputs <- Map(zero_rows, inputs, void)
      void <- list()
    }
    void <- unlist(void, use.names = FALSE)
    value <- if (is.name(variable$call) && length(inputs) == 1) {
      if (length(void) > 0) replace(inputs[[1]], void, NA) else inputs[[1]]
    } else {
      rows <- setdiff_rows(used, void)
      plain_values(evaluate_on_rows(variable$call, inputs, rows, recipe, data), label)
    }
    if (recipe$rules$as_model_frame || !is.name(variable$call)) {
      value <- logical_as_factor(value)
    }
    if (recipe$rules$drops_rows && is.double(value) && !is.finite(sum(value))) {
      value[!is.finite(value)] <- NA # so a row with log(0) has no probability
    }
    list(values = as_variable(value, variable$categorical, label, data), void = void)
  }, recipe$variables, names(recipe$variables))
}

evaluated_rows <- function(recipe, data, layout) {
  if (recipe$rules$as_model_frame) seq_len(nrow(data)) else used_rows(layout, nrow(data))
}

read_inputs <- function(data, names) {
  lapply(stats::setNames(nm = names), plain_column, data = data)
}

used_rows <- function(layout, rows) {
  if (length(layout$rows) == rows && min(layout$rows) > 0L) {
    return(seq_len(rows))
  }
  which(tabulate(layout$rows, rows) > 0L)
}

setdiff_rows <- function(rows, other) if (length(other) == 0) rows else rows[!rows %in% other]

zero_rows <- function(x, rows) {
  if (length(rows) > 0 && !is_text_column(x)) {
    x[rows] <- 0
  }
  x
}

handles_missing <- function(call) any(c("is.na", "coalesce", "replace_na") %in% all.names(call))

evaluate_on_rows <- function(call, inputs, rows, recipe, data) {
  result <- evaluate_complete(call, inputs, rows, recipe, data)
  value <- result$value
  if (NROW(value) != length(result$rows) || is.list(value) || is.function(value)) {
    abort(
      "formula",
      paste0(quoted(deparse1(call)), " must give a value per row, not ", described(value), ".")
    )
  }
  if (is.double(value) && anyNA(value)) {
    value[!has_values(inputs, result$rows)] <- NA # arithmetic may have turned NA into NaN
  }
  if (length(result$rows) == nrow(data)) {
    return(value)
  }
  position <- rep(NA_integer_, nrow(data))
  position[result$rows] <- seq_along(result$rows)
  take_rows(value, position)
}

# Evaluates a call on `rows`, or on the complete ones if it refuses missing values, as poly() does.
evaluate_complete <- function(call, inputs, rows, recipe, data) {
  columns <- if (length(rows) == nrow(data)) inputs else lapply(inputs, take_rows, rows)
  value <- tryCatch(eval(call, columns, recipe$environment), error = identity)
  if (!inherits(value, "error")) {
    return(list(value = value, rows = rows))
  }
  complete <- has_values(inputs, rows)
  if (all(complete) || !any(complete)) {
    abort_evaluation(call, value, recipe, data)
  }
  evaluate_complete(call, inputs, rows[complete], recipe, data)
}

has_values <- function(inputs, rows) {
  present <- lapply(inputs, function(x) rowSums(as.matrix(is.na(take_rows(x, rows)))) == 0)
  Reduce(`&`, present, rep(TRUE, length(rows)))
}

abort_evaluation <- function(call, error, recipe, data) {
  for (name in code_names(call)$read) {
    outside <- get0(name, recipe$environment, inherits = FALSE) %||% get0(name, baseenv())
    if (!has_column(data, name) && (is.null(outside) || is.function(outside))) {
      abort_unknown_column(data, name)
    }
  }
  abort("formula", paste0("Cannot compute ", quoted(deparse1(call)), ": ", conditionMessage(error)))
}

# `categorical` is what the variable was when the model was built, or NULL if that is now.
as_variable <- function(value, categorical, label, data) {
  if (categorical %||% is_text_column(value)) {
    return(if (is.factor(value)) value else as_categories(value, label))
  }
  if (is.numeric(value) && NCOL(value) > 1) value + 0 else as_numbers(value, label, data)
}

# A logical column counts as 0/1. A comparison in the formula is a factor, as it is in lm().
logical_as_factor <- function(value) {
  if (is.logical(value) && !is.matrix(value)) new_factor(value + 1L, c("FALSE", "TRUE")) else value
}
