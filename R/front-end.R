# What every front end calls to make a model: see model.R.

new_model <- function(subclass, design, data, statement, draws = NULL, estimator = "msl",
                      start = NULL, fixed = NULL, method = "btrda", control = NULL,
                      lower = NULL, upper = NULL, ...) {
  model <- list(
    format = current_format, design = design, data = data, statement = statement,
    estimator = as_estimator(estimator), ...
  )
  class(model) <- c(subclass, "choice_model")
  forget_models()
  model <- described_model(model)
  check_distinct_parameters(model$parameters$name)
  if (is_simulated(model) || model$classes > 1 || model$indicators) {
    check_person_weights(design$layout, roles_of(data)$weights %||% "weights")
  }
  model$held <- family_of(model)$held(model)
  model <- with_draws(model, draws)
  model <- with_settings(model, start, fixed, method, control, lower, upper)
  estimator_of(model)$check(model)
  with_checksums(model)
}

check_distinct_parameters <- function(names) {
  if (anyDuplicated(names)) {
    twice <- quoted(names[anyDuplicated(names)])
    abort("formula", paste0("Two parameters would be called ", twice, ". Rename a column."))
  }
}

check_person_weights <- function(layout, name) {
  if (!is.null(layout$portion)) {
    abort("unsupported", "Shares as the response cannot be combined with draws or latent classes.")
  }
  persons <- person_of_task(layout)
  task <- which(layout$weights != by_first_task(layout, layout$weights)[persons])[1]
  if (!is.na(task)) {
    abort_data(
      "varies", paste0(quoted(name), " varies within ", person_words(layout, persons[task]), "."),
      "This model ties a person's tasks together, so give each person one weight.",
      column = name
    )
  }
}
