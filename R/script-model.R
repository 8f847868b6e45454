# A model whose utilities are written out in a script. It keeps the `spec` from specify_model(), and
# its `initial` values.

# `start` is a named value for every parameter, and `held` names those to hold there.
script_model <- function(spec, start, frame, held = NULL, estimator = "msl", choice = spec$choice) {
  script <- read_script(spec, frame, names(start))
  if (!is.null(choice)) {
    script$codes <- spec$codes <- choice_codes(script$codes, find_column(frame, choice))
  }
  held <- c(held, script$idle_parameters)
  start <- without_unused(start, script$parameters)
  new_model(
    "gochoice_script_model", script_design(script, frame, spec$id, choice), frame,
    list(script = spec$source, parameters = names(start)),
    estimator = estimator, start = start, fixed = start[names(start) %in% held],
    spec = spec, initial = start
  )
}

without_unused <- function(start, parameters) {
  if (length(parameters) == 0) {
    abort("script", "The script has no `@parameter`, so there is nothing to estimate.")
  }
  unused <- setdiff(names(start), parameters)
  if (length(unused) > 0) {
    text <- paste0(
      "The script does not use the starting values of ", quoted(unused, limit = 20), "."
    )
    warn("unused", text, "They are left out.", names = unused)
  }
  start[names(start) %in% parameters]
}

#' @export
default_start.gochoice_script_model <- function(model) model$initial

#' @export
respecify.gochoice_script_model <- function(model, changes) {
  check_names(names(changes), c("data", "availabilities", "weights", "estimator"), "argument")
  frame <- script_frame(changes[["data"]] %||% model$data, changes$availabilities, changes$weights)
  if (!"availabilities" %in% names(changes)) {
    frame <- with_fitted_availabilities(model, frame)
  } else if (is.null(changes$availabilities)) {
    frame[[available_column]] <- NULL
  }
  if ("weights" %in% names(changes) && is.null(changes$weights)) {
    frame[[weights_column]] <- NULL
  } else if (is.null(frame[[weights_column]]) && !is.null(model$data[[weights_column]])) {
    abort("argument", "The fit has weights: give `weights` for the new data, or `weights = NULL`.")
  }
  script_model(model$spec, model$initial, frame, estimator = changes$estimator %||% model$estimator)
}

#' @export
model_inputs.gochoice_script_model <- function(model) unique(names(model$design$columns))

# A parameter that multiplies only data is a coefficient too.
#' @export
coefficient_kinds.gochoice_script_model <- function(model) {
  plain <- parameter_names(model)[model_call(model, "linear_parameters")$parameters]
  kinds <- rep(c("unknown", ""), c(length(model$random), length(plain)))
  stats::setNames(kinds, c(model$random, plain))
}

#' @export
tested_variables.gochoice_script_model <- function(model) parameter_names(model)

as_script_fit <- function(x, arg) {
  fit <- as_fit(x, arg)
  if (!inherits(fit$model, "gochoice_script_model")) {
    abort("unsupported", paste0("`", arg, "` applies only to a fit of written-out utilities."))
  }
  fit
}

# The fit with the rows of `people` in place of the persons' means that its _RND variables read.
with_person_data <- function(fit, people) {
  model <- as_script_fit(fit, "indiv_data")$model
  people <- as_plain_frame(people, "indiv_data")
  layout <- model$design$layout
  rows <- if (isTRUE(has_column(people, model$spec$id))) {
    match(as_label(layout$persons), as_label(find_column(people, model$spec$id)))
  } else {
    seq_along(layout$persons)
  }
  if (nrow(people) != length(layout$persons) || anyNA(rows)) {
    expected <- paste("a data frame with a row for each of the", counted(length(rows), "person"))
    abort_argument("indiv_data", expected, people, "`extract_indiv_data()` makes one.")
  }
  script <- read_script(model$spec, NULL)
  for (i in which(endsWith(script$input_forms, "mean"))) {
    values <- numeric_column(people, script$columns[script$input_columns[i]])[rows]
    values <- if (startsWith(script$input_forms[i], "missing")) is.na(values) else values
    fit$model$design$columns[[i]] <- spread_over_tasks(layout, values, model$design$columns[[i]])
  }
  fit
}
