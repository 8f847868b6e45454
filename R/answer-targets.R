# Prediction targets (see predict.R) for scenarios, and answers that are means over their tasks.

# `value(targets, at)` is a mean over tasks. How such a mean moves with the parameters is known
# well from few draws per person, so errors cost little more than the estimate.
answer_from_targets <- function(known, targets, value) {
  rough <- lapply(targets, with_fewer_draws)
  known$averaged <- TRUE # a prediction is a mean over any posterior
  answer(
    known, function(at) value(targets, at),
    rough = if (!identical(rough, targets)) function(at) value(rough, at)
  )
}

# Draws over all persons together that are enough for a standard error.
draws_for_errors <- 16384

with_fewer_draws <- function(target) {
  draws <- target$model$draws
  persons <- min(length(target$layout$persons), length(target$model$design$layout$persons))
  enough <- 8 * ceiling(max(16, draws_for_errors / persons) / 8)
  if (!is.null(draws) && !target$fields$conditional && draws$n > enough) {
    target$model <- with_draws(target$model, draws_sobol(enough))
  }
  target
}

# `tasks` is a layout: the target keeps only its tasks, and must have them all.
scenario_target <- function(model, data, conditional, remove = NULL, like = NULL, tasks = NULL) {
  check_flag(conditional)
  design <- scenario_design(model, data, like)
  if (!is.null(remove)) {
    check_answers(model, "remove")
    remaining <- withdraw(design$layout, remove)
    warn_relative_terms(design, remaining)
    design$layout <- remaining
  }
  if (!is.null(tasks)) {
    design$layout <- keep_same_tasks(design$layout, tasks)
  }
  target <- prediction_target(model, conditional = conditional, design = design)
  added <- setdiff(design$layout$alternatives, named_alternatives(model$design$layout))
  if (!is.null(like) && length(added) > 0) {
    check_names(added, names(like), "new alternative, missing from `like`")
    target$fields <- with_likenesses(target$fields, design$layout, like[added])
  }
  target
}

scenario_design <- function(model, data, like) {
  if (!is.null(like) && !is.null(data)) {
    check_like(model, like)
    model$design$recipe$tables$terms$alternative <- 0L # lets new alternatives in
    model$design$recipe$like <- like
    model$design$recipe$absent <- lapply(model$design$recipe$absent, function(absent) {
      c(absent, names(like)[like %in% absent])
    })
  }
  prepare_data(model, data)
}

check_like <- function(model, like) {
  if (is.null(model$design$terms) || !"like" %in% family_of(model)$answers) {
    abort(
      "unsupported", "`like` works only for logit and nested logit models stated by a formula.",
      "In other models a new alternative needs a utility or an error variance of its own."
    )
  }
  old <- named_alternatives(model$design$layout)
  if (!is.character(like) || is.null(names(like)) || any(names(like) %in% old)) {
    abort_argument("like", "text named by new alternatives, such as `c(tram = \"train\")`", like)
  }
  check_names(like, old, "alternative in `like`")
}

# Each term of one alternative becomes a generic term, on a column that is zero except for that
# alternative and those that are like it.
with_likenesses <- function(fields, layout, like) {
  original <- match(c(setdiff(layout$alternatives, names(like)), like), layout$alternatives)
  size <- max(layout$rows, lengths(fields$columns))
  for (term in which(fields$term_alternatives %in% original[duplicated(original)])) {
    rows <- setdiff(layout$rows[original == fields$term_alternatives[term], ], 0L)
    column <- fields$term_columns[term]
    values <- replace(numeric(size), rows, if (column == 0) 1 else fields$columns[[column]][rows])
    fields$columns <- c(fields$columns, list(values))
    fields$column_names <- c(fields$column_names, fields$term_names[term])
    fields$term_columns[term] <- length(fields$columns)
    fields$term_alternatives[term] <- 0L
  }
  if (is.null(fields$nest_members)) fields else with_like_members(fields, original)
}

# A new alternative has the nests and the allocations of its `original`.
with_like_members <- function(fields, original) {
  if (anyNA(fields$nest_allocations[fields$nest_members %in% original[duplicated(original)]])) {
    abort("unsupported", "`like` cannot name an alternative whose allocations are estimated.")
  }
  copies <- lapply(fields$nest_members, function(member) which(original == member))
  nest <- rep(rep(seq_along(fields$nest_sizes), fields$nest_sizes), lengths(copies))
  for (field in intersect(c("nest_allocations", "nest_allocation_names"), names(fields))) {
    fields[[field]] <- rep(fields[[field]], lengths(copies))
  }
  fields$nest_members <- unlist(copies)
  fields$nest_sizes <- tabulate(nest, length(fields$nest_sizes))
  fields
}

withdraw <- function(layout, remove) {
  check_names(as_label(remove), layout$alternatives, "alternative in `remove`")
  layout$rows[layout$alternatives %in% as_label(remove), ] <- 0L
  layout$chosen <- NULL
  emptied <- which(colSums(layout$rows) == 0)
  if (length(emptied) > 0) {
    abort_data(
      "availability",
      paste0(
        "Without ", quoted(remove), ", nothing is left to choose in ",
        some_tasks_words(layout, emptied), "."
      )
    )
  }
  layout
}

# A withdrawal leaves the other rows' values as they were, even in time / ave(time, task).
warn_relative_terms <- function(design, remaining) {
  data <- design$data
  recipe <- design$recipe
  relative <- Filter(function(variable) {
    if (!is.call(variable$call) || isTRUE(variable$unfrozen)) {
      return(FALSE)
    }
    kept <- used_rows(remaining, nrow(data))
    kept <- kept[has_values(read_inputs(data, variable$inputs), kept)]
    others <- setdiff(used_rows(design$layout, nrow(data)), kept)
    before <- try_call(variable$call, c(kept, others), recipe, data)
    after <- try_call(variable$call, kept, recipe, data)
    !is.null(after) && !is.null(before) &&
      !isTRUE(all.equal(as.vector(take_rows(before, seq_along(kept))), as.vector(after)))
  }, recipe$variables)
  if (length(relative) > 0) {
    warn(
      "unfrozen",
      paste0(quoted(names(relative)), " still counts the withdrawn alternative's values."),
      "To compute it without them, give `scenario()` data that lack that alternative."
    )
  }
}

keep_same_tasks <- function(layout, other) {
  if (isTRUE(other[["by_position"]])) {
    fits_own <- is.null(layout[["by_position"]])
    if (if (fits_own) other$renumbered else count_positions(layout) != count_positions(other)) {
      abort_renumbered("give the same rows before the change as `baseline`")
    }
    if (isTRUE(layout[["shuffled"]]) != isTRUE(other[["shuffled"]])) {
      warn_shuffled("their baseline")
    }
  }
  unknown <- which(!task_keys(other) %in% task_keys(layout))
  if (length(unknown) > 0) {
    abort_data(
      "task",
      paste0("`newdata` has ", some_tasks_words(other, unknown), ", which the baseline lacks."),
      "Keep the ids of tasks and persons, or give the data before the change as `baseline`."
    )
  }
  keep_tasks(layout, task_keys(layout) %in% task_keys(other))
}

# Shares under different weights would differ with no change at all.
check_alike_weighted <- function(before, after) {
  kinds <- function(layout) {
    counted <- if (is.null(before$source)) layout$frequency else c(layout$source, layout$portion)
    lengths(list(layout$weights, counted)) > 0
  }
  if (any(kinds(before) != kinds(after))) {
    abort_data(
      "weights", "Only one of `newdata` and the baseline has weights, frequencies or counts.",
      "Give both the same column for them, or give `baseline` as data like `newdata`."
    )
  }
}

# As when the fit dropped tasks without a choice, which new data keep.
warn_other_sample <- function(before, after) {
  if (length(before$data_order) != length(after$data_order)) {
    warn(
      "baseline",
      paste0(
        "`newdata` has ", counted(length(after$data_order), "task"), " and the fit has ",
        big_number(length(before$data_order)), ", so the change includes that of the sample."
      ),
      "Give the data before the change as `baseline`."
    )
  }
}
