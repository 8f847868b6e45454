# What a traced run records. A step has an `op`, the earlier steps that are its `args`, and for a
# leaf a `value`: a number, a column, or the name of a parameter or a draw. gocore/custom lists the
# operations.
#
# A traced value stands for a vector of `size` numbers, computed by its `step`. It is an
# environment, which base R cannot take for numbers. After `x[rows]` it keeps the step of all rows
# and notes which `rows` it has, so that assigning it back costs nothing.

add_step <- function(op, args = integer(), value = NULL) {
  run <- current_run()
  reads_data <- op == "column" || any(vapply(run$steps[args], `[[`, NA, "reads_data"))
  step <- length(run$steps) + 1L
  run$steps[[step]] <- list(op = op, args = args, value = value, reads_data = reads_data)
  step
}

# A choice by a constant is made at once, so that an element of a vector is the step put there.
add_operation <- function(op, args) {
  force(args) # computing them may add steps
  test <- current_run()$steps[[args[1]]]
  if (op == "select" && test$op == "constant" && !is.na(test$value)) {
    return(args[if (test$value != 0) 2 else 3])
  }
  add_step(op, args)
}

add_values <- function(values) {
  add_step(if (length(values) == 1) "constant" else "column", value = values)
}

new_traced <- function(step, size, rows = NULL) {
  x <- list2env(list(step = step, size = size, rows = rows, run = current_run()), NULL, emptyenv())
  class(x) <- c("gochoice_traced", "gochoice_stand_in")
  x
}

is_traced <- function(x) inherits(x, "gochoice_traced")

is_stand_in <- function(x) inherits(x, "gochoice_stand_in")

has_all_rows <- function(x) current_run()$rows > 1 && length(x) == current_run()$rows

as_traced <- function(x) {
  if (is_traced(x)) {
    if (!identical(x$run, current_run())) {
      abort_trace("it uses a value that was kept from an earlier call of the function")
    }
    return(x)
  }
  if (!(is.numeric(x) || is.logical(x)) || NCOL(x) > 1) {
    abort_trace(
      paste("a parameter or a draw meets", described(x), "in place of numbers"),
      "Compare text or a factor first, as in `b$wifi * (d$service == \"wifi\")`."
    )
  }
  new_traced(add_values(as.double(x)), length(x))
}

# An operation element by element. Only single numbers are recycled.
traced_op <- function(op, ...) {
  operands <- lapply(list(...), as_traced)
  sizes <- vapply(operands, function(x) x$size, 0L)
  size <- c(sizes[sizes != 1L], 1L)[1]
  if (!all(sizes %in% c(1L, size))) {
    abort_trace(
      paste("it combines vectors of the lengths", listed(unique(sizes[sizes != 1L]))),
      "Each must be a single number, or have one for each row."
    )
  }
  rows <- Find(function(x) !is.null(x$rows) && x$size == size, operands)$rows
  new_traced(add_operation(op, vapply(operands, step_at, 0L, rows)), size, rows)
}

# The step that has the elements of `x` in the given rows of the data, or by themselves.
step_at <- function(x, rows = NULL) {
  if (identical(x$rows, rows)) {
    return(x$step)
  }
  step <- if (is.null(x$rows)) x$step else gather_step(x$step, x$rows)
  if (is.null(rows) || x$size == 1L) {
    return(step)
  }
  gather_step(step, match(seq_len(x$run$rows), rows))
}

# A copy of a step that reads its columns at `index`. Draws stay those of the row in which the
# result is used; the check against plain numbers finds any that were moved to another person.
gather_step <- function(step, index) {
  force(step)
  steps <- current_run()$steps
  copies <- seq_len(step)
  for (k in steps_under(steps, step)) {
    old <- steps[[k]]
    if (old$op == "column") {
      copies[k] <- add_values(old$value[index])
    } else if (old$reads_data) {
      copies[k] <- add_operation(old$op, copies[old$args])
    }
  }
  copies[step]
}

# The roots and all that they are computed from, in order.
steps_under <- function(steps, roots) {
  needed <- logical(length(steps))
  while (length(roots) > 0) {
    needed[roots] <- TRUE
    roots <- unique(unlist(lapply(steps[roots], `[[`, "args")))
    roots <- roots[!needed[roots]]
  }
  which(needed)
}

# The values of the leaves of one kind under the roots.
leaves_under <- function(steps, roots, op) {
  steps <- steps[steps_under(steps, roots)]
  unique(lapply(steps[vapply(steps, `[[`, "", "op") == op], `[[`, "value"))
}

# The steps under the roots as the core takes them: their `fields`, their `columns`, and the new
# `number` of each. `leaves` has the names of each kind of leaf, in the model's order.
encode_steps <- function(steps, roots, leaves) {
  kept <- steps_under(steps, roots)
  number <- match(seq_along(steps), kept)
  steps <- steps[kept]
  ops <- vapply(steps, `[[`, "", "op")
  contents <- lapply(steps, `[[`, "value")
  values <- numeric(length(steps))
  values[ops == "constant"] <- as.double(contents[ops == "constant"])
  for (op in names(leaves)) {
    values[ops == op] <- match(as.character(contents[ops == op]), leaves[[op]])
  }
  columns <- contents[ops == "column"]
  first <- first_identical(columns)
  values[ops == "column"] <- match(first, unique(first))
  args <- vapply(steps, function(step) c(number[step$args], 0L, 0L, 0L)[1:3], integer(3))
  list(
    fields = list(step_ops = ops, step_args = as.vector(args), step_values = values),
    columns = columns[unique(first)], number = number
  )
}

# For each vector the position of the first that equals it. Equal columns must be one, for the core
# to see that utilities share a coefficient.
first_identical <- function(vectors) {
  sums <- vapply(vectors, sum, 0, na.rm = TRUE)
  vapply(seq_along(vectors), function(i) {
    Find(function(k) identical(vectors[[k]], vectors[[i]]), which(sums %in% sums[i]))
  }, 0L)
}
