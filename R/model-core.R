# A model is a plain list, and its compiled form lives in the core. This file joins the two.
#
#   format       the version of this structure
#   design       its `layout` (see layout.R) and `columns`
#   data         the data that the layout's rows refer to
#   statement    the fields that state the model to the core
#   parameters   a row per parameter: its `name` and, for a formula, its `role`, `term`, `class`
#                and the `dimension` of the draws that it multiplies (0 for none)
#   random, dimensions, task_dimensions, classes, indicators   as the core describes the model
#   draws        a `gochoice_draws`, or NULL for a model that needs none; see model-draws.R
#   signs        -1 where a parameter's draws are flipped, or NULL
#   centres      of centred draws, once fitted
#   estimator, start, fixed, method, control   how to fit it
#
# Each way of stating a model is a subclass, with methods for design_for(), default_start() and
# respecify().

current_format <- 1L

new_model <- function(subclass, design, data, statement, draws = NULL, estimator = "msl",
                      start = NULL, fixed = NULL, method = "btrda", control = NULL, ...) {
  model <- structure(
    list(
      format = current_format, design = design, data = data, statement = statement,
      estimator = as_estimator(estimator), ...
    ),
    class = c(subclass, "choice_model")
  )
  forget_models()
  described <- compiled(model)
  columns <- list(
    name = described$parameters, role = described[["parameter_roles"]],
    term = described[["parameter_terms"]], class = described[["parameter_classes"]],
    dimension = described[["parameter_dimensions"]]
  )
  model$parameters <- frame_of(columns[lengths(columns) > 0])
  facts <- c("random", "dimensions", "task_dimensions", "classes", "indicators")
  model[facts] <- described[facts]
  check_distinct_parameters(model$parameters$name)
  if (is_simulated(model) || model$classes > 1 || model$indicators) {
    check_person_weights(design$layout, roles_of(data)$weights %||% "weights")
  }
  check_composite(with_settings(with_draws(model, draws), start, fixed, method, control))
}

check_distinct_parameters <- function(names) {
  if (anyDuplicated(names)) {
    twice <- quoted(names[anyDuplicated(names)])
    abort(paste0("Two parameters would be called ", twice, ". Rename a column."), "formula")
  }
}

check_person_weights <- function(layout, name) {
  persons <- person_of_task(layout)
  task <- which(layout$weights != by_first_task(layout, layout$weights)[persons])[1]
  if (!is.na(task)) {
    abort_data(
      c(
        paste0(quoted(name), " varies within ", person_words(layout, persons[task]), "."),
        "This model ties a person's tasks together, so give each person one weight."
      ),
      "varies",
      column = name
    )
  }
}

with_settings <- function(model, start = model$start, fixed = model$fixed, method = model$method,
                          control = model$control) {
  if (inherits(start, "gochoice")) {
    model <- with_flips_of(model, as_model(start))
  }
  model[c("start", "fixed", "method", "control")] <- list(
    as_parameters(start, model, "start"), as_parameters(fixed, model, "fixed"),
    check_choice(method, optimisers), as_control(control)
  )
  model
}

# The design of new data for a model.
design_for <- function(model, newdata, choice = FALSE) UseMethod("design_for")

# All parameters' starting values, given those that are `fixed`.
default_start <- function(model) UseMethod("default_start")

# The model again, with some of the arguments that stated it changed.
respecify <- function(model, changes) UseMethod("respecify")

parameter_names <- function(model) model$parameters$name

is_simulated <- function(model) model$dimensions + model$task_dimensions > 0

# Weight times frequency per task, or NULL if there are neither.
task_weights <- function(layout) {
  if (is.null(layout$frequency)) layout$weights else layout$frequency * (layout$weights %||% 1)
}

# What the core's operation "model" takes.
model_fields <- function(model, design = model$design) {
  layout <- design$layout
  data <- list(
    alternatives = length(layout$alternatives), rows = layout$rows, chosen = layout$chosen,
    person_tasks = layout$person_tasks, weights = task_weights(layout),
    columns = design$columns, column_names = names(design$columns)
  )
  c(data, model$statement)
}

# Runs an operation of the core on a model, with its draws and limits unless `fields` has others.
model_call <- function(model, operation, fields = list(), ...) {
  limits <- model$control[c("threads", "memory_limit")]
  settings <- c(draws_fields(model), estimator_fields(model$estimator), limits)
  settings$signs <- model$signs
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
    is.null(settings[["estimator"]]) && (settings[["method"]] %||% "btrda") == "btrda"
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

# A model, or the model of a fit.
as_model <- function(x, arg = "x") {
  if (inherits(x, "gochoice")) {
    return(as_fit(x, arg)$model)
  }
  if (!inherits(x, "choice_model")) {
    abort_argument(arg, "a fit from `estimate()` or a model from `choice_model()`", x)
  }
  check_format(x)
}

check_format <- function(x) {
  format <- x[["format"]]
  if (!is_number(format) || format > current_format) {
    abort(
      c(
        paste0(
          "This object has the format ", described(format), ", and this version of gochoice reads ",
          "formats up to ", current_format, "."
        ),
        "It was saved by a later version: update gochoice."
      ),
      "format"
    )
  }
  x
}

# Named values for some or all of a model's parameters. A fit stands for the estimates that the
# model shares with it, and an unnamed vector must have them all.
as_parameters <- function(values, model, arg) {
  known <- parameter_names(model)
  if (inherits(values, "gochoice")) {
    values <- as_fit(values, arg)$coefficients
    values <- values[names(values) %in% known]
  }
  if (length(values) == 0) {
    return(NULL)
  }
  if (is.null(names(values)) && length(values) == length(known)) {
    names(values) <- known
  }
  if (!is.numeric(values) || is.null(names(values)) || anyDuplicated(names(values))) {
    expected <- paste("a numeric vector with distinct names, or of length", length(known))
    abort_argument(
      arg, expected, values, paste0("The parameters are ", quoted(known, limit = 20), ".")
    )
  }
  check_names(names(values), known, paste0("parameter in `", arg, "`"))
  if (!all(is.finite(values))) {
    abort(
      paste0("`", arg, "` is not finite for ", quoted(names(values)[!is.finite(values)]), "."),
      "argument"
    )
  }
  stats::setNames(as.double(values), names(values))
}
