# The fields that state a traced model to the core: see cshim/custom.go.

# What the core's graph has as leaves: the names of the parameters and draws that reach the result,
# in the order of their first use.
used_leaves <- function(run) {
  likelihood <- unlist(expressions_of(run$classes, tastes = FALSE))
  all <- unlist(expressions_of(run$classes))
  used <- function(roots, op) as.character(leaves_under(run$steps, roots, op))
  idle <- setdiff(used(all, "parameter"), used(likelihood, "parameter"))
  if (length(idle) > 0) {
    abort("argument", paste0("The parameter ", quoted(idle), " is in `tastes`, but in no outcome."))
  }
  list(
    parameter = intersect(run$parameters, used(all, "parameter")),
    draw = intersect(run$draws, used(all, "draw")), task_draw = unique(used(all, "task_draw"))
  )
}

# A probit needs two draws fewer than it has alternatives. Classes share those of an outcome.
count_probit_draws <- function(classes) {
  counts <- lapply(classes, function(class) {
    vapply(class$outcomes, function(outcome) outcome$error_draws %||% 0, 0)
  })
  do.call(pmax, counts)
}

# The steps that read an observation. That of the layout needs to be told only where it is skipped.
observation_steps <- function(run, seen, tasks, in_layout) {
  step <- function(values) {
    values <- as.double(values)
    first <- values[tasks[1]]
    in_run(run, add_values(if (all(values[tasks] == first)) first else values))
  }
  skipped <- is.na(seen$response)
  steps <- list(skipped = step(skipped))
  columns <- function(values) {
    values[skipped, ] <- 0
    vapply(matrix_columns(values), step, 0L)
  }
  steps$counts <- if (!is.null(seen$amounts)) columns(seen$amounts)
  steps$picked <- if (!is.null(seen$stages)) columns(seen$stages)
  if (!in_layout) {
    offered <- if (is.null(seen$labels)) matrix(TRUE, run$rows) else seen$available
    offered[skipped | is.na(rowSums(offered)), ] <- TRUE
    steps$available <- vapply(matrix_columns(offered), step, 0L)
    steps$response <- step(replace(seen$response - !is.null(seen$labels), skipped, 0))
  }
  structure(
    steps, stages = if (!is.null(seen$stages)) c(count_row_stages(seen), isTRUE(seen$worst))
  )
}

# The `columns` and `program` for some outcomes. `observed` has their steps from above, by name.
encode_program <- function(run, leaves, observed, once, first_draws) {
  names <- names(observed)
  roots <- c(unlist(expressions_of(run$classes, names)), unlist(observed))
  encoded <- encode_steps(run$steps, roots, leaves)
  number <- function(steps) as.double(encoded$number[unlist(steps)])
  each <- function(field) {
    by_class <- lapply(run$classes, function(class) Map(field, class$outcomes[names], names))
    unname(do.call(c, by_class))
  }
  facts <- function(outcome, name) {
    steps <- lapply(observed[[name]][c("response", "skipped")], function(x) c(number(x), 0)[1])
    as.double(c(steps, first_draws[[name]], once[[name]]))
  }
  program <- list(
    outcome_families = unlist(each(function(outcome, name) outcome$family)),
    outcome_predictors = each(function(outcome, name) number(outcome$predictors)),
    outcome_shapes = each(function(outcome, name) number(outcome$shape)),
    outcome_nests = each(function(outcome, name) as.double(outcome$nests)),
    outcome_parents = each(function(outcome, name) as.double(outcome$parents)),
    outcome_allocated = each(function(outcome, name) as.double(outcome$allocated)),
    outcome_offsets = each(function(outcome, name) number(outcome$offsets)),
    outcome_counts = each(function(outcome, name) number(observed[[name]]$counts)),
    outcome_picked = each(function(outcome, name) number(observed[[name]]$picked)),
    outcome_stages = each(function(outcome, name) as.double(attr(observed[[name]], "stages"))),
    outcome_available = each(function(outcome, name) number(observed[[name]]$available)),
    outcome_facts = each(facts),
    membership_steps = number(lapply(run$classes, `[[`, "membership")),
    taste_steps = number(lapply(run$classes, `[[`, "tastes"))
  )
  list(columns = encoded$columns, program = c(encoded$fields, program))
}

# The model with only the k-th of its outcomes.
with_only_outcome <- function(model, k) {
  program <- model$design$program
  fields <- startsWith(names(program), "outcome_")
  kept <- rep(seq_along(model$outcomes) == k, model$classes)
  model$design$program[fields] <- lapply(program[fields], `[`, kept)
  model
}
