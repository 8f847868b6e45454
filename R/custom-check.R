# The check of a trace. The function runs again on plain numbers, at two random points on either
# side of the start, and the core must compute the same from the recorded steps.

# A traced run whose expressions are steps.
stepped_run <- function(recipe, data) {
  run <- traced_run(recipe, data)
  run$classes <- in_run(run, lapply(run$classes, class_as_steps))
  run
}

# Such a run with the `plain` classes at each point.
checked_trace <- function(recipe, data, run = stepped_run(recipe, data)) {
  roots <- unlist(expressions_of(run$classes))
  run$plain <- lapply(c(1, -1), function(side) {
    point <- random_point(run, recipe$centre, side)
    plain <- tryCatch(plain_run(recipe, data, point, run$bundled), error = abort_plain_failure)
    expected <- expressions_of(plain$classes)
    if (!identical(names(expected), names(roots))) {
      abort_mismatch("the function's value")
    }
    list(classes = plain$classes, expected = expected, found = step_values(run, roots, point))
  })
  for (k in seq_along(roots)) {
    check_agreement(lapply(run$plain, agreement, k), names(roots)[k])
  }
  run$plain <- lapply(run$plain, `[[`, "classes")
  run
}

# Evaluates code that adds steps to a run that has ended.
in_run <- function(run, code) {
  outer <- tracing$run
  on.exit(tracing$run <- outer)
  tracing$run <- run
  run$call <- NULL
  code
}

class_as_steps <- function(class) {
  for (name in names(class$outcomes)) {
    what <- paste("The outcome", quoted(name))
    for (part in expression_parts) {
      class$outcomes[[name]][[part]] <- lapply(class$outcomes[[name]][[part]], row_step, what)
    }
  }
  class$tastes <- lapply(class$tastes, row_step, "A taste")
  class$membership <- row_step(class$membership, "The membership")
  class
}

row_step <- function(x, what) {
  x <- if (is_bundle(x) && length(x) == 1) x[[1]] else x
  rows <- current_run()$rows
  usable <- is_traced(x) || (is.atomic(x) && (is.numeric(x) || is.logical(x)) && NCOL(x) == 1)
  if (!usable || !length(x) %in% c(1, rows)) {
    found <- if (is_stand_in(x)) counted(length(x), "number") else described(x)
    abort(
      "argument",
      paste0(what, " has ", found, " where it needs one number, or one for each of the ",
             counted(rows, "row"), ".")
    )
  }
  step_at(as_traced(x))
}

# Parameters lie around their `centre`, which is 0 for those without a start.
random_point <- function(run, centre, side) {
  by_name <- function(names, make) lapply(stats::setNames(nm = names), make)
  persons <- person_rows(run)
  with_seed(3, list(
    parameters = by_name(run$parameters, function(name) {
      value <- c(centre[names(centre) == name], 0)[[1]]
      step <- side * stats::runif(1, 0.1, 0.9)
      if (value == 0) step else value * (1 + step / 2)
    }),
    draws = by_name(run$draws, function(name) stats::rnorm(run$rows)[persons] * side),
    task_draws = by_name(run$draws, function(name) stats::rnorm(run$rows) * side)
  ))
}

# For each row, its person's first row.
person_rows <- function(run) {
  known <- !is.null(run$person) && has_column(run$data, run$person)
  ids <- if (known) read_ids(run$data, run$person)$keys else seq_len(run$rows)
  match(ids, ids)
}

# What the core computes for the roots, with a column for each. The draws are given as data.
step_values <- function(run, roots, point) {
  steps <- lapply(run$steps, function(step) {
    values <- switch(step$op, draw = point$draws, task_draw = point$task_draws)
    if (is.null(values)) step else list(op = "column", value = values[[step$value]])
  })
  encoded <- encode_steps(steps, roots, list(parameter = run$parameters))
  core_call("step_values", c(encoded$fields, list(
    alternatives = 1, rows = seq_len(run$rows), columns = encoded$columns,
    roots = encoded$number[roots], at = as.double(point$parameters),
    memory_limit = default_memory_limit()
  )))$values
}

# By row: whether the two agree, or NA where plain R has no finite number. One TRUE stands for all.
agreement <- function(results, k) {
  expected <- results$expected[[k]]
  expected <- if (is_bundle(expected) && length(expected) == 1) expected[[1]] else expected
  rows <- nrow(results$found)
  if (!is.atomic(expected) || !length(expected) %in% c(1, rows)) {
    return(logical(rows))
  }
  errors <- abs(results$found[, k] - as.double(expected))
  if (isTRUE(max(errors) <= trace_tolerance)) {
    return(TRUE)
  }
  expected <- rep_len(as.double(expected), rows)
  close <- errors <= trace_tolerance * (1 + abs(expected))
  replace(close & !is.na(close), !is.finite(expected), NA)
}

trace_tolerance <- 1e-7

# At one point a few rows may differ by rounding, as where exp() all but underflows.
check_agreement <- function(agreements, what) {
  first <- agreements[[1]]
  second <- agreements[[2]]
  if (all(first, second, na.rm = TRUE)) {
    return(invisible())
  }
  never <- which(!first & !second)
  shares <- vapply(agreements, function(agrees) mean(!agrees, na.rm = TRUE), 0)
  if (length(never) > 0 || any(shares > 0.02, na.rm = TRUE)) {
    abort_mismatch(paste(what, "in row", c(never, which(!first | !second))[1]))
  }
}

abort_mismatch <- function(what, ...) {
  abort(
    "trace",
    paste0("The function was not followed rightly: on plain numbers, ", what, " differs."), ...,
    paste(
      "Look for what treats parameters or draws as other than numbers, moves a draw to another",
      "person's rows, or makes random numbers."
    ),
    followed_advice
  )
}

abort_plain_failure <- function(error) {
  abort_mismatch("its course", paste("There it stops with:", conditionMessage(error)))
}
