#' Test a fit on choices that it has not seen
#'
#' `holdout()` scores the predictions of held-out choices. `segment_shares()` sets the observed
#' shares beside the predicted ones, for groups of persons or tasks.
#'
#' Choices are held out in one of two ways:
#' * **By task:** they are further tasks of the fit's own persons. Each is predicted from what the
#'   person's fitted choices say about their tastes, and `loglik` is the sum of the logarithms of
#'   those probabilities. Of a ranking or a best-worst answer, only the first choice is scored,
#'   and of a dual response only what would be bought.
#' * **By person:** they are the choices of other persons, predicted from the population's tastes.
#'   `loglik` is their log-likelihood at the estimates, as in [cross_validate()].
#'
#' @param fit A fit from [estimate()].
#' @param newdata Data like the fit's, with their choices. Without them, `holdout()` sets a random
#'   part of the fit's data aside and fits the model again to the rest, and `segment_shares()` uses
#'   the fit's data. `holdout()` warns if they include tasks that the fit has seen.
#' @param by `"task"` or `"person"`. By default it is `"task"` if the fit has all the ids of persons
#'   in `newdata`, and `"person"` if it has none. Without `newdata` it is `"task"` in a panel.
#' @param fraction,seed Without `newdata`, the part of each person's questions, or of the persons,
#'   to set aside, and the seed for picking them. Your own random state is left alone.
#' @param segment The column whose values define the segments; by default all tasks are one.
#' @param attribute A column whose levels' shares to give in place of the alternatives', such as the
#'   brand where alternatives are only positions on a screen.
#' @param conditional Whether to use each person's tastes given their observed choices.
#' @param ... Arguments for the errors and [intervals].
#' @return `holdout()` gives a data frame of one row: `by`, the `persons` and `tasks` held out,
#'   their `loglik`, its `rho_squared` against equally likely alternatives, the `hit_rate` of the
#'   most probable alternative, and the hit rate of guessing as `chance`. Weights count in all four.
#'
#'   `segment_shares()` gives a row for each `segment` and `alternative`, with the segment's number
#'   of `tasks`, the `observed` share, and the predicted one as `estimate`, `std.error`, `conf.low`
#'   and `conf.high`. The interval leaves out the sampling error of the observed share.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, subset(d, person <= 200))
#' holdout(fit, subset(d, person > 200))
#' holdout(fit, by = "task")
#' segment_shares(fit, "urban", newdata = subset(d, person > 200))
#' @export
holdout <- function(fit, newdata = NULL, by = NULL, fraction = 0.2, seed = 1) {
  if (!is.null(by)) check_choice(check_string(by), c("task", "person"), "by")
  if (is.null(newdata)) {
    fit <- as_fit(fit)
    by <- by %||% if (fit$model$design$layout$panel) "task" else "person"
    parts <- split_for_holdout(fit$model, by, fraction, seed)
    fit <- stats::update(fit, data = parts$kept, start = fit)
    newdata <- parts$held
  } else {
    refuse_unused(c("fraction", "seed")[c(!missing(fraction), !missing(seed))], "`newdata`")
  }
  fit <- answering_fit(fit)
  design <- answered_design(fit$model, newdata)
  by <- by %||% holdout_kind(fit$model$design$layout, design$layout)
  warn_not_held_out(fit$model, design)
  score_holdout(fit, design, by)
}

# Other tasks may be numbered like the fit's, so the choices and the data must agree too.
warn_not_held_out <- function(model, design) {
  fitted <- model$design$layout
  tasks <- match(task_keys(design$layout), task_keys(fitted))
  seen <- !is.na(tasks)
  if (!any(seen)) {
    return()
  }
  design$layout$weights <- NULL
  design$layout <- keep_tasks(design$layout, seen)
  choices <- function(layout) named_alternatives(layout)[named_choices(layout)]
  is_alike <- !is.null(fitted$source) ||
    identical(choices(design$layout), choices(fitted)[tasks[seen]])
  if (is_alike && are_fitted_tasks(model, design, tasks[seen])) {
    warn(
      "not_held_out",
      paste0(
        "The fit has seen ", big_number(sum(seen)), " of the ", counted(length(seen), "task"),
        " in `newdata`, so the scores are too good."
      ),
      "Give other tasks, or leave `newdata` out to have some set aside."
    )
  }
}

answered_design <- function(model, newdata) {
  design <- prepare_data(model, with_read_choices(model, newdata), choice = TRUE)
  if (!has_observed_choices(model, design$layout)) {
    abort("unsupported", "This needs observed choices among alternatives.")
  }
  design
}

has_observed_choices <- function(model, layout) {
  !is.null(layout$chosen) && length(layout$alternatives) > 1 && is.null(demand_of(model))
}

# How much each alternative's choice counts in each task, with a row per task.
weighted_choices <- function(layout) {
  chosen <- outer(layout$chosen, seq_along(layout$alternatives), "==")
  (if (is.null(layout$counts)) chosen else t(layout$counts)) * (task_weights(layout) %||% 1)
}

# New wide data are made long without their choices, unless they are declared.
with_read_choices <- function(model, newdata) {
  roles <- roles_of(model$data)
  is_plain <- is.data.frame(newdata) && is.null(roles_of(import_data(newdata)))
  if (!is_plain || is.null(roles$wide) || has_column(newdata, roles$alt)) {
    return(newdata)
  }
  newdata <- as_plain_frame(newdata, "newdata")
  lengthen(newdata, roles_within(roles, c(names(newdata), roles$wide$columns$attribute)))
}

holdout_kind <- function(fitted, new) {
  seen <- as_label(new$persons) %in% as_label(fitted$persons) & new$panel & fitted$panel
  if (any(seen) && !all(seen)) {
    abort_data(
      "person", "`newdata` has both persons of the fit and new ones.",
      "Score the two groups apart, or treat all as new with `by = \"person\"`."
    )
  }
  if (all(seen)) "task" else "person"
}

score_holdout <- function(fit, design, by) {
  model <- fit$model
  layout <- design$layout
  if (by == "task" && has_tastes(model) && !layout$panel) {
    abort("argument", "`by = \"task\"` needs a panel: declare the data's `person`.")
  }
  target <- prediction_target(model, conditional = by == "task", design = design)
  predicted <- predict_at(target, fit$coefficients)
  chosen <- weighted_choices(layout)
  if (by == "task") layout$stages <- NULL
  loglik <- if (by == "person" && (has_tastes(model) || !is.null(layout$stages))) {
    loglik_of_others(fit, design)
  } else {
    sum((chosen * log(predicted))[chosen > 0])
  }
  data.frame(
    by = by, persons = if (layout$panel) sum(person_counts(layout)) else count_tasks(layout),
    tasks = count_tasks(layout), loglik = loglik, rho_squared = 1 - loglik / null_loglik(layout),
    hit_rate = sum(chosen[col(chosen) == max.col(predicted, "first")]) / sum(chosen),
    chance = stats::weighted.mean(1 / colSums(layout$rows > 0L), rowSums(chosen))
  )
}

# The new data become the model's own, so that each new person has draws of their own.
loglik_of_others <- function(fit, design) {
  model <- fit$model
  model$design <- design
  model$checksums <- NULL
  if (!is.null(model$draws)) {
    is_matrix <- !is.null(model$draws$values)
    model <- with_draws(model, if (is_matrix) draws_sobol(model$draws$n) else model$draws)
  }
  call_on_choices(model, fit$coefficients, "loglik")$loglik
}

# The fit's data as those that are `kept` and those that are `held` out.
split_for_holdout <- function(model, by, fraction, seed) {
  needed_term_design(model, "`holdout()` without `newdata`")
  if (!is_number(fraction) || fraction <= 0 || fraction >= 1) {
    abort_argument("fraction", "a number between 0 and 1", fraction)
  }
  layout <- model$design$layout
  unit <- question_of_task(layout)
  group <- rep(1L, length(unit))
  if (layout$panel && by == "task") {
    group <- person_of_task(layout)
  } else if (layout$panel) {
    unit <- person_of_task(layout)
  }
  held <- with_seed(seed, lapply(split(unit, group), function(units) {
    units <- unique(units)
    count <- min(max(1, round(fraction * length(units))), length(units) - 1)
    units[sample.int(length(units), count)]
  }))
  is_held <- unit %in% unlist(held)
  if (!any(is_held)) {
    abort("argument", "No person has a task to spare. Use `by = \"person\"`.")
  }
  list(kept = data_of_tasks(model, !is_held), held = data_of_tasks(model, is_held))
}

# All rows of the model's data that belong to some of its tasks.
data_of_tasks <- function(model, tasks = TRUE) {
  task <- task_of_row(model$data)
  model$data[task %in% task[task_rows(model$design$layout)[tasks]], , drop = FALSE]
}

#' @rdname holdout
#' @export
segment_shares <- function(fit, segment = NULL, attribute = NULL, newdata = NULL,
                           conditional = FALSE, ...) {
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ...)
  design <- answered_design(fit$model, newdata)
  layout <- design$layout
  segments <- task_segments(design, segment)
  levels <- cell_levels(design, attribute)
  chosen <- weighted_choices(layout)
  weights <- rowSums(chosen)
  totals <- rep(as.vector(rowsum(weights, segments)), each = nlevels(levels))
  cells <- list(levels, segments[as.vector(col(layout$rows))])
  shares <- function(values) {
    as.vector(tapply(as.vector(t(values)), cells, sum, default = 0)) / totals
  }
  target <- prediction_target(fit$model, conditional = check_flag(conditional), design = design)
  found <- answer_from_targets(known, list(target), function(only, at) {
    shares(predict_at(only[[1]], at) * weights)
  })
  counts <- task_weights(replace(layout, "weights", list(NULL))) %||% rep(1, length(segments))
  found <- data.frame(
    segment = rep(levels(segments), each = nlevels(levels)), alternative = levels(levels),
    tasks = rep(as.vector(rowsum(counts, segments)), each = nlevels(levels)),
    observed = shares(chosen),
    as_probabilities(found, known)
  )
  new_result(found, "segment_shares", level = known$level)
}

task_segments <- function(design, segment) {
  if (is.null(segment)) {
    return(new_factor(rep(1L, length(design$layout$tasks)), "all"))
  }
  values <- as_categories(find_column(design$data, check_string(segment)), segment)
  check_constant(design$layout, values, segment, "task", "A task lies in one segment.")
  with_missing_level(droplevels(values[task_rows(design$layout)]))
}

# What each cell of the layout counts towards. The opt-out has no attributes, and stays itself.
cell_levels <- function(design, attribute) {
  layout <- design$layout
  alternatives <- cell_alternatives(layout)
  if (is.null(attribute)) {
    return(alternatives)
  }
  values <- as_categories(find_column(design$data, check_string(attribute)), attribute)
  labels <- levels(values)[cell_values(layout, values)]
  outside <- roles_of(design$data)$outside$label
  labels[alternatives %in% outside] <- outside %||% NA
  offered <- as.vector(layout$rows > 0L)
  labels[offered & is.na(labels)] <- missing_level
  labels[!offered] <- NA
  factor(labels, intersect(c(levels(values), outside, missing_level), labels))
}

missing_level <- "(missing)"

with_missing_level <- function(x) {
  labels <- replace(as.character(x), is.na(x), missing_level)
  droplevels(factor(labels, c(levels(x), missing_level)))
}
