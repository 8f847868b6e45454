# A model's compiled form lives in the core. This file joins the two.

# What the core's operation "model" takes.
model_fields <- function(model, design = model$design) {
  layout <- design$layout
  data <- list(
    alternatives = length(layout$alternatives), rows = layout$rows, chosen = layout$chosen,
    person_tasks = layout$person_tasks, weights = task_weights(layout),
    columns = design$columns, column_names = names(design$columns)
  )
  fields <- c(data, model$statement, design[["program"]])
  sampling <- design[["sampling"]]
  # The simpler models that start a nested logit have no kernel, and so no use for nests' samples.
  changes <- c(sampling$fields, if (!is.null(fields[["kernel"]])) sampling$nest_fields)
  replace(fields, names(changes), changes)
}

# Runs an operation of the core on a model, with its draws and limits unless `fields` has others.
model_call <- function(model, operation, fields = list(), ...) {
  check_data_unchanged(model)
  if (isTRUE(model$design[["unanswered"]]) && !isFALSE(fields[["conditional"]])) {
    abort("formula", "The formula needs the choice column on its left, as in `chosen ~ cost`.")
  }
  limits <- model$control[c("threads", "memory_limit")]
  settings <- c(draws_fields(model), estimator_fields(model$estimator), limits)
  settings <- c(settings, posterior_fields(model[["posterior"]], fields[["at"]]))
  settings[names(fields)] <- fields
  team <- team_for(model, operation)
  if (!is.null(team)) {
    return(team_call(team, operation, settings, ...))
  }
  settings$threads <- settings[["threads"]] %||% default_threads()
  settings$memory_limit <- settings[["memory_limit"]] %||% default_memory_limit()
  entry <- compiled(model)
  settings$brief <- if (entry$small && is_quick(operation, settings)) TRUE
  core_call(operation, settings, entry$handle, ...)
}

# On a small logit these operations end before an interrupt could be noticed.
is_quick <- function(operation, settings) {
  operation %in% c("loglik", "gradient", "hessian", "estimate") &&
    settings$estimator == "msl" && (settings[["method"]] %||% "btrda") == "btrda"
}

is_small_logit <- function(fields, described) {
  terms <- length(fields$term_names)
  plain <- terms > 0 && length(described$parameters) == terms && described$dimensions == 0 &&
    is.null(fields[["kernel"]]) && !isTRUE(fields[["price"]] > 0)
  plain && fields$alternatives <= 100 && length(fields$rows) * (terms + 5)^2 <= 1e6
}

# The models used last keep their packed data and draws. Two suffice for a fit and the logit that
# starts it, and bound the memory that outlives a call.
kept_models <- 2L

compiled <- function(model) {
  fields <- model_fields(model)
  known <- core_state$models
  position <- 0L
  for (i in seq_along(known)) {
    if (core_handle_alive(known[[i]]$handle) && identical(known[[i]]$fields, fields)) {
      position <- i
      break
    }
  }
  entry <- if (position > 0) known[[position]] else new_entry(fields)
  entry$fields <- fields # the same vectors compare at once, equal copies element by element
  known <- c(list(entry), known[seq_along(known) != position])
  core_state$models <- known[seq_along(known) <= kept_models]
  for (old in known[-seq_len(kept_models)]) {
    core_release(old$handle)
  }
  entry
}

# A kept model shares its columns with the user's data, which data.table may since have changed in
# place. They would then equal a new model's, while the packed data did not.
forget_models <- function() {
  for (entry in core_state$models) {
    core_release(entry$handle)
  }
  core_state$models <- NULL
}

new_entry <- function(fields) {
  described <- core_call("model", c(fields, brief = TRUE))
  c(described, list(fields = fields, small = is_small_logit(fields, described)))
}

# The model with what the core says of its statement.
described_model <- function(model) {
  described <- compiled(model)
  model$parameters <- parameter_table(described)
  facts <- c("random", "dimensions", "task_dimensions", "classes", "indicators")
  model[facts] <- described[facts]
  model
}
