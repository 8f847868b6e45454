# Apollo's linear constraints, as bounds. Each is read as a'x + b > 0, with a `slope` a by
# parameter, a `constant` b, and a `label` for messages.

# The `lower` and `upper` bounds by name. `free` names the parameters that are not fixed.
constraint_bounds <- function(constraints, free) {
  bounds <- list(lower = numeric(), upper = numeric())
  for (constraint in read_constraints(constraints, free)) {
    slope <- constraint$slope[constraint$slope != 0]
    if (length(slope) != 1) {
      abort_constraint(constraint$label, "does not bound a single parameter")
    }
    side <- if (slope > 0) "lower" else "upper"
    tighter <- if (slope > 0) max else min
    limits <- c(-constraint$constant / slope, bounds[[side]][names(slope)])
    bounds[[side]][names(slope)] <- tighter(limits, na.rm = TRUE)
  }
  bounds
}

abort_constraint <- function(label, problem) {
  abort(
    c("constraints", "unsupported"), paste0("The constraint ", label, " ", problem, "."),
    paste(
      "Only bounds such as \"b > 0\" are honoured. Write others into the model, as in",
      "`b2 <- b1 + exp(gap)`, or use `apollo_fixed`."
    )
  )
}

read_constraints <- function(constraints, free) {
  if (is.null(constraints) || is.character(constraints)) {
    return(lapply(constraints, read_constraint, free))
  }
  if (is.list(constraints) && "eqA" %in% names(constraints)) {
    abort_constraint("`eqA`", "is an equality")
  }
  slopes <- if (is.list(constraints)) constraints[["ineqA"]]
  if (!is.matrix(slopes) || ncol(slopes) != length(free) ||
        nrow(slopes) != length(constraints[["ineqB"]])) {
    expected <- "text, or `ineqA` with a column for each free parameter and `ineqB`"
    abort_argument("constraints", expected, constraints)
  }
  lapply(seq_len(nrow(slopes)), function(row) {
    list(
      slope = stats::setNames(slopes[row, ], free), constant = constraints$ineqB[[row]],
      label = paste("in row", row, "of `ineqA`")
    )
  })
}

read_constraint <- function(text, free) {
  label <- quoted(text)
  code <- tryCatch(str2lang(text), error = nothing)
  if (!is_call_to(code, c(">", ">=", "<", "<="))) {
    abort_constraint(label, "is not an inequality")
  }
  check_names(all.vars(code), free, paste("free parameter in the constraint", label))
  terms <- linear_terms(call("-", code[[2]], code[[3]]), free)
  if (!all(is.finite(terms))) {
    abort_constraint(label, "is not linear")
  }
  terms <- if (is_call_to(code, c(">", ">="))) terms else -terms
  list(slope = stats::setNames(terms[-1], free), constant = terms[1], label = label)
}

# The constant and the slopes of linear code, which is read and not run. Other code gives NA.
linear_terms <- function(code, names) {
  if (is.numeric(code) || is.name(code)) {
    return(c(if (is.numeric(code)) code else 0, names == as.character(code)))
  }
  if (!is_call_to(code, c("(", "+", "-", "*", "/"))) {
    return(NA)
  }
  sides <- lapply(as.list(code)[-1], linear_terms, names)
  left <- if (length(sides) == 2) sides[[1]] else 0
  right <- sides[[length(sides)]]
  constant <- function(terms) if (isTRUE(all(terms[-1] == 0))) terms[1] else NA
  switch(as.character(code[[1]]),
    "-" = left - right,
    "*" = if (is.na(constant(left))) left * constant(right) else constant(left) * right,
    "/" = left / constant(right),
    left + right
  )
}
