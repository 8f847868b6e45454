# R's operators and mathematical functions on stand-ins, in terms of the core's operations.

#' @export
Ops.gochoice_stand_in <- function(e1, e2) {
  operands <- if (nargs() == 1) list(e1) else list(e1, e2)
  at_call(sys.call(), .Generic)
  compound <- Find(function(x) inherits(x, "gochoice_compound"), operands)
  if (!is.null(compound)) {
    return(operate_on(compound, .Generic, operands))
  }
  if (any(vapply(operands, is_bundle, NA))) {
    return(over_bundles(get(.Generic, baseenv()), operands))
  }
  if (nargs() == 1) traced_unary(.Generic, e1) else traced_binary(.Generic, e1, e2)
}

# An adapter's *compound* value, such as a whole likelihood, has its own arithmetic. R lets it meet
# a stand-in only if both have the same method.
#' @export
Ops.gochoice_compound <- Ops.gochoice_stand_in

operate_on <- function(compound, op, operands) UseMethod("operate_on")

traced_unary <- function(op, x) {
  switch(op, "+" = x, "-" = traced_op("-", 0, x), "!" = traced_op("==", x, 0))
}

# A gate is a product in which zero outweighs a missing value, as FALSE does in `&`.
traced_binary <- function(op, x, y) {
  is_zero <- function(x) traced_op("==", x, 0)
  switch(op,
    "+" = , "-" = , "*" = , "/" = , "^" = , "<" = , "<=" = , "==" = traced_op(op, x, y),
    ">" = traced_op("<", y, x),
    ">=" = traced_op("<=", y, x),
    "!=" = is_zero(traced_op("==", x, y)),
    "&" = traced_op("gate", is_zero(is_zero(x)), is_zero(is_zero(y))),
    "|" = is_zero(traced_op("gate", is_zero(x), is_zero(y))),
    abort_trace(paste0("`", op, "` has no derivative"))
  )
}

#' @export
Math.gochoice_stand_in <- function(x, ...) {
  name <- .Generic
  at_call(call(name, quote(...)))
  if (name %in% c("cumsum", "cumprod")) {
    join <- if (name == "cumsum") `+` else `*`
    return(new_bundle(Reduce(join, short_members(x, name), accumulate = TRUE)))
  }
  if (is_bundle(x)) over_bundles(get(name, baseenv()), list(x, ...)) else traced_math(name, x, ...)
}

# Near zero, series keep the digits that log(1 + x) and exp(x) - 1 would lose.
traced_math <- function(name, x, base = NULL) {
  near_zero <- function(series, otherwise) traced_op("select", abs(x) < 1e-4, series, otherwise)
  switch(name,
    exp = , sqrt = , abs = traced_op(name, x),
    log = if (is.null(base)) traced_op("log", x) else log(x) / log(base),
    log2 = log(x) / log(2),
    log10 = log(x) / log(10),
    log1p = near_zero(x * (1 - x * (1 / 2 - x * (1 / 3 - x / 4))), log(1 + x)),
    expm1 = near_zero(x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24))), exp(x) - 1),
    sign = (x > 0) - (x < 0),
    cosh = (exp(x) + exp(-x)) / 2,
    sinh = (exp(x) - exp(-x)) / 2,
    tanh = 2 * traced_plogis(2 * x) - 1,
    atanh = log((1 + x) / (1 - x)) / 2,
    abort_trace(paste0("`", name, "()` is not available for parameters and draws"))
  )
}

#' @export
Summary.gochoice_stand_in <- function(..., na.rm = FALSE) {
  at_call(call(.Generic, quote(...)))
  traced_summary(.Generic, ..., na.rm = na.rm)
}

#' @export
mean.gochoice_stand_in <- function(x, ...) {
  check_no_more(...)
  traced_summary("mean", x)
}

traced_summary <- function(name, ..., na.rm = FALSE) {
  join <- switch(name,
    sum = , mean = `+`, prod = `*`, max = masks()$pmax, min = masks()$pmin,
    abort_trace(paste0("`", name, "()` is not available for parameters and draws"))
  )
  check_keeps_missing(na.rm)
  members <- unlist(lapply(list(...), short_members, name), recursive = FALSE)
  total <- Reduce(join, members)
  if (name == "mean") total / length(members) else total
}

short_members <- function(x, name) {
  if (is_traced(x) && (has_all_rows(x) || !is.null(x$rows))) {
    abort_trace(
      paste0("`", name, "()` would run over the rows, and here each row stands by itself"),
      "Use `pmax()`, `pmin()`, `+` or `*`, which work row by row."
    )
  }
  members_of(x)
}

check_keeps_missing <- function(na.rm) {
  if (!isFALSE(na.rm)) {
    abort_trace("`na.rm` cannot apply to parameters and draws", missing_advice)
  }
}

missing_advice <- "Deal with missing values in the data, as in `ifelse(is.na(d$x), 0, d$x)`."

#' @export
is.na.gochoice_stand_in <- function(x) {
  abort_trace("it tests parameters or draws", missing_advice, quote(is.na(...)))
}

#' @export
is.finite.gochoice_stand_in <- function(x) abs(x) < Inf

#' @export
is.infinite.gochoice_stand_in <- function(x) abs(x) == Inf

#' @export
is.nan.gochoice_stand_in <- function(x) is.na(x)

#' @export
is.numeric.gochoice_stand_in <- function(x) TRUE

#' @export
as.double.gochoice_stand_in <- function(x, ...) x

#' @export
as.logical.gochoice_stand_in <- function(x, ...) x != 0

#' @export
print.gochoice_stand_in <- function(x, ...) {
  cat("<", counted(length(x), "value"), " computed from parameters or draws>\n", sep = "")
  invisible(x)
}

traced_extreme <- function(op) {
  function(..., na.rm = FALSE) {
    check_keeps_missing(na.rm)
    Reduce(function(x, y) traced_op(op, x, y), list(...))
  }
}

traced_dnorm <- function(x, mean = 0, sd = 1, log = FALSE) {
  density <- -((x - mean) / sd)^2 / 2 - log(sd) - log(2 * pi) / 2
  if (check_flag(log)) density else exp(density)
}

traced_pnorm <- function(q, mean = 0, sd = 1, lower.tail = TRUE, log.p = FALSE) {
  z <- if (check_flag(lower.tail)) (q - mean) / sd else (mean - q) / sd
  traced_op(if (check_flag(log.p)) "log_pnorm" else "pnorm", z)
}

traced_qnorm <- function(p, mean = 0, sd = 1, lower.tail = TRUE, log.p = FALSE) {
  z <- traced_op("qnorm", if (check_flag(log.p)) exp(p) else p)
  if (check_flag(lower.tail)) mean + sd * z else mean - sd * z
}

traced_dlogis <- function(x, location = 0, scale = 1, log = FALSE) {
  z <- (x - location) / scale
  density <- traced_op("log_plogis", z) + traced_op("log_plogis", -z) - log(scale)
  if (check_flag(log)) density else exp(density)
}

traced_plogis <- function(q, location = 0, scale = 1, lower.tail = TRUE, log.p = FALSE) {
  z <- if (check_flag(lower.tail)) (q - location) / scale else (location - q) / scale
  logarithm <- traced_op("log_plogis", z)
  if (check_flag(log.p)) logarithm else exp(logarithm)
}

traced_qlogis <- function(p, location = 0, scale = 1, lower.tail = TRUE, log.p = FALSE) {
  p <- if (check_flag(log.p)) exp(p) else p
  z <- log(p / (1 - p))
  if (check_flag(lower.tail)) location + scale * z else location - scale * z
}
