# update(): the model of a fit again, with some of its terms or settings changed.

#' @rdname gochoice-methods
#' @export
update.gochoice <- function(object, formula., ..., evaluate = TRUE) {
  fit <- as_fit(object)
  if (!all(nzchar(dot_names(...)))) {
    abort("argument", "The arguments that `update()` changes must be named.")
  }
  if ("subset" %in% dot_names(...)) {
    abort("argument", "There is no `subset` here: give `data = subset(...)`.")
  }
  changes <- list(...)
  fit$model <- without_posterior(fit$model)
  if (is.null(changes[["data"]])) check_data_unchanged(fit$model)
  call <- as.list(fit$call %||% quote(estimate()))
  call[names(changes)] <- match.call(expand.dots = FALSE)$...
  written <- list(formula = if (!missing(formula.)) formula., membership = changes[["membership"]])
  written <- c(written, mean_formulas(changes))
  if (!missing(formula.)) {
    fit$model <- with_dot_written_out(fit$model)
  }
  fit$model <- with_current_values(fit$model, written, names(changes))
  if (!missing(formula.)) {
    call$formula <- changes$formula <- updated_formula(stats::formula(fit), formula.)
  }
  if (!check_flag(evaluate)) {
    return(as.call(call))
  }
  fit_model(updated_model(fit$model, changes), as.call(call))
}

# In an update `.` means the old terms, so the old formula may not use it for the other columns.
with_dot_written_out <- function(model) {
  formula <- model$arguments$formula
  if ("." %in% all.names(formula)) {
    columns <- lapply(dot_columns(model$data, model$design$recipe$response), as.name)
    dot <- call("(", Reduce(function(sum, column) call("+", sum, column), columns))
    model$arguments$formula <- do.call(substitute, list(formula, list(. = dot)))
  }
  model
}

updated_formula <- function(old, new) {
  check_class(new, "formula", "a formula", "formula.")
  updated <- update_parts(old, new)
  environment(updated) <- list2env(as.list(environment(old), TRUE), parent = environment(new))
  updated
}

# A constant or function named in a formula just `written` has its present value, not the fit's.
with_current_values <- function(model, written, changed) {
  scope <- model$design$recipe$environment
  written <- Filter(function(x) inherits(x, "formula"), written)
  current <- if (!is.null(scope)) do.call(c, unname(lapply(written, changed_values, scope)))
  if (length(current) == 0) {
    return(model)
  }
  both <- intersect(names(current), names_in_kept_terms(model, written$formula, changed))
  if (length(both) > 0) {
    abort(
      "formula",
      paste0(quoted(both), " has changed since the fit, and terms that are kept use it too."),
      "Write the whole formula out, or give the new value another name."
    )
  }
  model$design$recipe$environment <- list2env(current, list2env(as.list(scope, TRUE), new_scope()))
  model
}

changed_values <- function(formula, scope) {
  now <- new_scope()
  home <- environment(formula) %||% globalenv()
  capture_names(formula_call(formula), NULL, home, now, new.env())
  differs <- function(name) {
    is.function(now[[name]]) == is.function(scope[[name]]) &&
      !isTRUE(all.equal(now[[name]], scope[[name]], tolerance = 0))
  }
  mget(Filter(differs, intersect(names(now), names(scope))), now)
}

names_in_kept_terms <- function(model, new, changed) {
  variables <- function(formula) {
    sides <- formula_call(formula)
    parts <- lapply(split_formula(sides[[length(sides)]]), read_part, ".")
    do.call(c, lapply(parts, `[[`, "variables"))
  }
  old <- in_environment(model$arguments$formula, emptyenv())
  kept <- variables(if (is.null(new)) old else updated_formula(old, new))
  kept <- kept[!kept %in% if (!is.null(new)) variables(new)]
  kept <- c(kept, mean_formulas(model$arguments[!names(model$arguments) %in% changed]))
  unlist(lapply(c(kept, if (!"membership" %in% changed) model$arguments$membership), all.names))
}

# Starts, fixed values, bounds and flipped draws carry over for the parameters that remain.
updated_model <- function(model, changes) {
  original <- model
  settings <- model[c("draws", "start", "fixed", "method", "control")]
  settings[c("lower", "upper")] <- lapply(c("lower", "upper"), stated_bounds, model = model)
  restated <- changes[!names(changes) %in% names(settings)]
  if (length(restated) > 0) {
    model <- respecify(model, restated)
  }
  for (name in c("start", "fixed", "lower", "upper")) {
    settings[name] <- list(settings[[name]][names(settings[[name]]) %in% parameter_names(model)])
  }
  settings["draws"] <- list(carried_draws(original, model))
  changed <- intersect(names(changes), names(settings))
  settings[changed] <- changes[changed]
  if (!"fixed" %in% changed) {
    announce_released(setdiff(names(original$fixed), names(c(settings$fixed, original[["held"]]))))
  }
  for (side in setdiff(c("lower", "upper"), changed)) {
    announce_unbounded(setdiff(names(stated_bounds(original, side)), names(settings[[side]])), side)
  }
  model <- with_signs(with_draws(model, settings$draws), NULL)
  model <- with_flips_of(model, original)
  do.call(with_settings, c(list(model), settings[names(settings) != "draws"]))
}

# With classes or another reference, the same coefficient returns under a new name, and is free.
announce_released <- function(names) {
  if (length(names) > 0) {
    inform(
      "released",
      paste0("The fit held ", quoted(names), " fixed, which the new model does not have."),
      "To hold any parameter that takes its place, give `fixed` again."
    )
  }
}
