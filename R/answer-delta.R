#' Any function of the parameters, with its standard error
#'
#' @param fit A fit from [estimate()], or one from [calibrate()].
#' @param expression What to compute: text, a one-sided formula, a quoted expression, or a function
#'   of the named vector of parameters. Several may be given in a vector or list, whose names label
#'   the rows. Put names such as `` `(Intercept):bus` `` in backticks.
#'
#'   Text, formulas and expressions may use only parameters, numbers, `pi`, arithmetic, and `abs`,
#'   `exp`, `expm1`, `log`, `log1p`, `log2`, `log10`, `sqrt`, `min`, `max`, `sum`, `tanh`, `dnorm`,
#'   `pnorm`, `qnorm`, `plogis` and `qlogis`. Nothing else is run. For more, give a function.
#' @param ... Arguments for the errors and [intervals].
#' @return A data frame with `term`, `estimate`, `std.error`, `conf.low` and `conf.high`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' delta_method(fit, c(value_of_an_hour = "60 * time / cost"))
#' delta_method(fit, ~ `(Intercept):train` - `(Intercept):bus`, vcov = "robust")
#' delta_method(fit, function(b) exp(b[c("cost", "time")]))
#' @export
delta_method <- function(fit, expression, ...) {
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ..., cheap = TRUE)
  expression <- tryCatch(expression, error = function(cause) {
    abort("argument", conditionMessage(cause), "Put `expression` in quotes, or after ~.")
  })
  single <- is.function(expression) || is.call(expression)
  items <- if (single) list(expression) else as.list(expression)
  if (length(items) == 0) {
    abort_argument("expression", "one or more expressions", expression)
  }
  labels <- names_or_blanks(items)
  stack_frames(Map(function(item, label) {
    value <- if (is.function(item)) item else arithmetic_function(item, names(known$at))
    data.frame(term = value_labels(value(known$at), label), answer(known, value))
  }, items, labels))
}

value_labels <- function(values, label) {
  if (!is.numeric(values) || length(values) == 0) {
    abort("argument", paste0("`expression` must give numbers, not ", described(values), "."))
  }
  if (!all(is.finite(values))) {
    abort("not_finite", "`expression` is not finite at the estimates.")
  }
  if (length(values) == 1 && nzchar(label)) {
    return(label)
  }
  own <- names(values) %||% as.character(seq_along(values))
  if (nzchar(label)) paste0(label, ".", own) else own
}

arithmetic_names <- c(
  "(", "+", "-", "*", "/", "^", "abs", "exp", "expm1", "log", "log1p", "log2", "log10", "sqrt",
  "min", "max", "sum", "tanh", "dnorm", "pnorm", "qnorm", "plogis", "qlogis"
)

# An expression as a function of the parameters, in whose scope there is nothing but arithmetic.
arithmetic_function <- function(item, parameters) {
  code <- read_expression(item, parameters)
  if (sum(all.names(code) %in% arithmetic_names) > 300) {
    abort("argument", "`expression` has over 300 operations. Give a function instead.")
  }
  check_arithmetic(code, parameters)
  scope <- list2env(mget(c(arithmetic_names, "pi"), asNamespace("stats"), inherits = TRUE),
                    parent = emptyenv())
  label <- if (is.character(item)) item else deparse1(code)
  function(at) {
    value <- tryCatch(suppressWarnings(eval(code, as.list(at), scope)), error = function(cause) {
      abort("argument", paste0("Cannot compute ", quoted(label), ": ", conditionMessage(cause)))
    })
    stats::setNames(value, label)
  }
}

read_expression <- function(item, parameters) {
  if (is_call_to(item, "~") && length(item) == 2) {
    return(item[[2]])
  }
  if (is.language(item)) {
    return(item)
  }
  if (!is_string(item)) {
    abort_argument("expression", "text, a one-sided formula, an expression or a function", item)
  }
  if (item %in% parameters) {
    return(as.name(item))
  }
  tryCatch(str2lang(item), error = function(cause) {
    abort("argument", paste0("Cannot read ", quoted(item), " as one expression."), backtick_hint)
  })
}

backtick_hint <- "Put a name with symbols in backticks, such as `(Intercept):bus`."

check_arithmetic <- function(code, parameters) {
  if (is.name(code)) {
    return(check_names(setdiff(as.character(code), "pi"), parameters, "parameter in `expression`"))
  }
  if (is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% arithmetic_names) {
    return(lapply(as.list(code)[-1], check_arithmetic, parameters))
  }
  if (!is_number(code)) {
    abort(
      "argument",
      paste0("`expression` may hold only arithmetic, not ", quoted(deparse1(code)), "."),
      if (is_call_to(code, ":")) backtick_hint else "For anything else, give a function."
    )
  }
}
