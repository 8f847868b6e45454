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
  if (is_call_to(call, summary_calls)) {
    return(evaluate(call) %||% call)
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

freeze_variables <- function(recipe, data, layout) {
  delayedAssign("used", if (recipe$lenient) seq_len(nrow(data)) else used_rows(layout, nrow(data)))
  lapply(recipe$variables, function(variable) {
    variable$call <- freeze_call(variable$call, function(call) {
      inputs <- read_inputs(data, call_inputs(call, data))
      tryCatch(
        suppressWarnings(evaluate_complete(call, inputs, used, recipe, data)$value),
        gochoice_error = function(error) NULL # reported when the whole variable is evaluated
      )
    })
    variable
  })
}
