# Transformations that learn from the data are frozen, so that new data get the same ones.

summary_calls <- c(
  "IQR", "mad", "max", "mean", "median", "min", "quantile", "range", "sd", "sum", "var",
  "weighted.mean"
)

# Writes into a call the centre of scale(x), the basis of poly(x, 2) or the mean in I(x - mean(x)).
freeze_call <- function(call, evaluate) {
  if (!is.call(call) || is_call_to(call, "function")) {
    return(call)
  }
  for (i in seq_along(call)[-1]) {
    if (is.call(call[[i]])) {
      call[[i]] <- freeze_call(call[[i]], evaluate)
    }
  }
  freeze_outermost(call, evaluate)
}

freeze_outermost <- function(call, evaluate) {
  if (called_name(call) %in% summary_calls) {
    return(evaluate(call) %||% call)
  }
  if (called_name(call) %in% code_calls && length(call) == 2) {
    return(freeze_codes(call, evaluate))
  }
  if (is_call_to(call, setdiff(arithmetic_calls, c("poly", "scale")))) {
    return(call)
  }
  value <- evaluate(call)
  if (is.null(attr(value, "scaled:center") %||% attr(value, "scaled:scale"))) {
    return(stats::makepredictcall(value, call))
  }
  freeze_scale(call, value)
}

freeze_scale <- function(call, value) {
  if (!deparse1(call[[1]]) %in% c("scale", "base::scale")) {
    return(call)
  }
  call <- match.call(scale, call)
  call$center <- attr(value, "scaled:center") %||% FALSE
  call$scale <- attr(value, "scaled:scale") %||% FALSE
  call
}

# The codes in as.numeric(factor(x)) would depend on which values new data have.
freeze_codes <- function(call, evaluate) {
  value <- if (is.call(call[[2]])) evaluate(call[[2]])
  if (is.factor(value) && !anyNA(levels(value))) {
    call[[2]] <- call("factor", call[[2]], levels = levels(value))
  }
  call
}

freeze_variables <- function(recipe, data, layout) {
  delayedAssign("used", evaluated_rows(recipe, data, layout))
  evaluate <- function(call, rows = used) try_call(call, rows, recipe, data)
  lapply(recipe$variables, function(variable) {
    if (is.call(variable$call)) {
      frozen <- freeze_call(variable$call, evaluate)
      repeats <- !is.null(layout$frequency) && !recipe$rules$as_model_frame
      if (repeats && !identical(frozen, variable$call)) {
        rows <- repeated_rows(layout, variable$call) %||% used
        frozen <- freeze_call(variable$call, function(call) evaluate(call, rows))
      }
      variable$call <- frozen
      variable$unfrozen <- depends_on_sample(variable$call, evaluate, layout)
    }
    variable
  })
}

max_repeated_rows <- 1e7

# Each row as often as its frequency says, for `call` to learn from; NULL if that is too many.
repeated_rows <- function(layout, call) {
  offered <- layout$rows > 0L
  times <- layout$frequency[col(offered)[offered]]
  if (sum(times) <= max_repeated_rows) {
    return(rep(layout$rows[offered], times))
  }
  inform(
    "frequency",
    paste0(
      quoted(deparse1(call)), " counts each row once, as the frequencies stand for over ",
      big_number(max_repeated_rows), " rows."
    )
  )
  NULL
}

# The value of a call on the complete ones of `rows`, or NULL. Its errors and warnings are reported
# later, when the variable is evaluated in earnest.
try_call <- function(call, rows, recipe, data) {
  inputs <- read_inputs(data, call_inputs(call, data))
  rows <- if (handles_missing(call)) rows else rows[has_values(inputs, rows)]
  tryCatch(
    suppressWarnings(eval(call, lapply(inputs, take_rows, rows), recipe$environment)),
    error = function(error) NULL
  )
}

# Whether a few persons' values change when others join them, as under rank(x) or a function of the
# user's own that standardises.
depends_on_sample <- function(call, evaluate, layout) {
  qualified <- any(c("::", ":::") %in% all.names(call)) # code_names() leaves these out
  arithmetic <- !qualified && all(code_names(call)$called %in% arithmetic_calls)
  if (arithmetic || length(layout$persons) < 2) {
    return(FALSE)
  }
  ends <- cumsum(layout$person_tasks)[c(1, 2) * min(25, length(layout$persons) %/% 2)]
  values <- lapply(ends, function(end) {
    rows <- layout$rows[, seq_len(end)]
    evaluate(call, rows[rows > 0L])
  })
  if (NROW(values[[1]]) == 0 || NROW(values[[2]]) < NROW(values[[1]])) {
    return(FALSE)
  }
  again <- take_rows(values[[2]], seq_len(NROW(values[[1]])))
  !isTRUE(all.equal(as.vector(values[[1]]), as.vector(again), check.attributes = FALSE))
}

warn_unfrozen <- function(recipe) {
  labels <- names(Filter(function(variable) isTRUE(variable$unfrozen), recipe$variables))
  if (length(labels) > 0) {
    warn(
      "unfrozen",
      paste0(
        "The values of ", quoted(labels), " depend on the other rows, so in new data they need ",
        "not mean what they did in the fit."
      ),
      "Use `scale()`, write the constants into the formula, or make it a column of the data."
    )
  }
}
