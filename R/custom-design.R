# The design of a custom model: its `layout`, its `columns`, and the `program` that reads them. What
# involves only data is computed by R, so each set of data has a program of its own.
#
# The layout has the rows in which any outcome applies. Its alternatives and choices are those of
# the first outcome, if that has any in each task; where it does not apply, just one is on offer.

# The `layout` to fit, and by outcome what is `seen` (see custom-responses.R), whether it enters
# `once`, and the `counts` of responses. `in_layout` says whether the layout holds the first.
fitting_design <- function(run, person) {
  names <- names(run$classes[[1]]$outcomes)
  seen <- lapply(stats::setNames(nm = names), observe, run = run)
  once <- vapply(run$classes[[1]]$outcomes, `[[`, NA, "once")
  layout <- without_gaps(row_layout(run, person), run, seen)
  used <- lapply(seen, function(one) layout$tasks[!is.na(one$response[layout$tasks])])
  check_outcomes_used(used)
  Map(check_chosen_available, seen, used, names)
  sources <- lapply(used, person_sources, layout = layout, rows = run$rows)
  layout <- announce_dropped(with_used_rows(layout, seen, used, once))
  if (all(once)) { # each person is left with one task
    once[] <- FALSE
    seen <- Map(at_rows, seen, sources)
    by_person <- names
  } else {
    by_person <- names[once]
    seen[once] <- Map(at_rows, seen[once], sources[once])
  }
  for (name in by_person) {
    gather_outcome(run, name, sources[[name]], used[[name]])
  }
  gather_person_level(run, layout, tastes = TRUE)
  in_layout <- !once[[1]] && !is.null(seen[[1]]$labels)
  layout <- with_choices(layout, if (in_layout) seen[[1]])
  layout$shares <- if (any(unlist(lapply(seen, `[[`, "shares")))) TRUE
  list(
    layout = layout, seen = seen, once = once, in_layout = in_layout,
    counts = ifelse(names %in% by_person, count_persons(sources), lengths(used))
  )
}

count_persons <- function(sources) {
  vapply(sources, function(source) length(unique(source[!is.na(source)])), 0L)
}

row_layout <- function(run, person) {
  weights <- run$data[[weights_column]]
  suppressMessages(
    wide_layout(run$data, person, NULL, "row", weights = weights), classes = "gochoice_dropped"
  )
}

# Drops the tasks in which an outcome or the membership lacks a value.
without_gaps <- function(layout, run, seen) {
  membership <- lapply(seq_along(run$classes), function(k) {
    pick <- function(classes) classes[[k]]$membership
    expression_gaps(run, pick, rep(TRUE, run$rows), "membership")
  })
  gaps <- do.call(c, c(unname(lapply(seen, `[[`, "gaps")), membership))
  drop_lacking(layout, gaps)
}

drop_lacking <- function(layout, gaps) {
  rows <- split(as.integer(unlist(gaps)), rep(as.character(names(gaps)), lengths(gaps)))
  drop_missing(layout, lapply(rows, function(rows) which(layout$tasks %in% rows)))
}

# The rows that are left out still count towards the positions of the others.
keep_rows <- function(layout, rows) {
  keep <- layout$tasks %in% rows
  if (all(keep)) {
    return(layout)
  }
  layout$left_out <- sum(layout$left_out, !keep)
  keep_tasks(layout, keep)
}

check_outcomes_used <- function(used) {
  unused <- names(used)[lengths(used) == 0]
  if (length(unused) > 0) {
    abort_data(
      "empty", paste0("The outcome ", quoted(unused[1]), " applies in no row."),
      "Check its `rows`, and that its response is not always missing."
    )
  }
}

check_chosen_available <- function(seen, rows, name) {
  barred <- if (!is.null(seen$labels)) rows[!seen$available[cbind(rows, seen$response[rows])]]
  if (length(barred) > 0) {
    abort_data(
      "availability",
      paste0(
        "In the outcome ", quoted(name), ", the chosen alternative is unavailable in ",
        counted(length(barred), "row"), ": first ", quoted(seen$labels[seen$response[min(barred)]]),
        " in row ", min(barred), "."
      ),
      "Correct the availability or the choice, or leave such rows out with `rows`.",
      tasks = barred
    )
  }
}

# For each row of the data, the first of its person's rows that is `used`, or NA.
person_sources <- function(layout, used, rows) {
  persons <- replace(rep(NA_integer_, rows), layout$tasks, person_of_task(layout))
  used[match(persons, persons[used])]
}

# Keeps the rows of the outcomes in each task, and one row of a person who has only others.
with_used_rows <- function(layout, seen, used, once) {
  kept <- unique(unlist(used[!once]))
  persons <- function(rows) person_of_task(layout)[match(rows, layout$tasks)]
  others <- as.integer(unlist(used[once]))
  kept <- c(kept, others[!duplicated(persons(others)) & !persons(others) %in% persons(kept)])
  unanswered <- lapply(seen[!once], function(one) setdiff(which(one$applies), kept))
  names(unanswered) <- vapply(seen[!once], `[[`, "", "column")
  keep_rows(drop_lacking(layout, unanswered), kept)
}

at_rows <- function(seen, source) {
  check_same_within(seen$response, source, !is.na(seen$response), seen$column, "An outcome")
  for (field in answer_matrices(seen)) {
    for (values in matrix_columns(seen[[field]])) {
      name <- if (field == "available") field else seen$column
      check_same_within(values, source, !is.na(seen$response), name, "An outcome")
    }
    seen[[field]] <- seen[[field]][source, , drop = FALSE]
  }
  seen$response <- seen$response[source]
  seen
}

check_same_within <- function(values, source, used, name, what) {
  first <- values[source]
  differs <- (values != first | is.na(values) != is.na(first)) & !is.na(source)
  row <- which(replace(logical(length(values)), used, TRUE) & differs)[1]
  if (!is.na(row)) {
    abort_data(
      "varies",
      paste0(
        if (is.null(name)) "A value" else quoted(name), " varies within a person: it differs in ",
        "rows ", source[row], " and ", row, "."
      ),
      paste(what, "that counts once per person needs one value for each."),
      column = name
    )
  }
}

# The step with each person's values taken from their `source` row. They must be the same in all
# of that person's `used` rows.
person_step <- function(step, run, source, used, what) {
  for (values in leaves_under(run$steps, step, "column")) {
    check_same_within(values, source, used, column_name(run, values), what)
  }
  in_run(run, gather_step(step, source))
}

check_no_task_draws <- function(run, steps, what) {
  if (length(leaves_under(run$steps, unlist(steps), "task_draw")) > 0) {
    abort("unsupported", paste0("`per_task()` draws cannot enter ", what, "."))
  }
}

gather_outcome <- function(run, name, source, used) {
  what <- paste0("An outcome, such as ", quoted(name), ",")
  for (k in seq_along(run$classes)) {
    for (part in expression_parts) {
      steps <- run$classes[[k]]$outcomes[[name]][[part]]
      check_no_task_draws(run, steps, "an outcome that counts once per person")
      run$classes[[k]]$outcomes[[name]][[part]] <-
        lapply(steps, person_step, run, source, used, what)
    }
  }
}

gather_person_level <- function(run, layout, tastes) {
  source <- person_sources(layout, layout$tasks, run$rows)
  for (k in seq_along(run$classes)) {
    class <- run$classes[[k]]
    check_no_task_draws(run, class$membership, "the membership of latent classes")
    class$membership <- person_step(class$membership, run, source, layout$tasks, "A membership")
    if (tastes) {
      lapply(class$tastes, person_step, run, source, layout$tasks, "A taste")
    }
    run$classes[[k]] <- class
  }
}

# The layout with an observation's alternatives and choices, or else with a single alternative.
with_choices <- function(layout, seen) {
  rows <- layout$tasks
  if (is.null(seen$labels)) {
    layout$chosen <- rep(1L, length(rows))
    return(layout)
  }
  chosen <- seen$response[rows]
  offered <- t(seen$available[rows, , drop = FALSE])
  offered[, is.na(chosen)] <- seq_along(seen$labels) == 1
  layout$alternatives <- seen$labels
  layout$rows <- offered * rep(rows, each = nrow(offered))
  layout$chosen <- if (!is.null(chosen)) replace(chosen, is.na(chosen), 1L)
  with_whole_response(layout, seen)
}

# With equally likely alternatives in the outcomes of each task; NA if one is a measurement.
null_of_outcomes <- function(fitting) {
  layout <- fitting$layout
  sum(vapply(fitting$seen[!fitting$once], function(seen) {
    if (is.null(seen$labels)) NA_real_ else null_loglik(with_choices(layout, seen))
  }, 0))
}
