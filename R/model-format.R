# The versions of saved models and fits, and the way from each to the next. A step describes the
# formats as they were, so it uses none of the code that makes new models.

current_format <- 3L

check_format <- function(x) {
  format <- x[["format"]]
  if (!is_number(format) || format > current_format) {
    found <- paste0("This object has the format ", described(format), ", and this version of")
    abort(
      "format", paste0(found, " gochoice reads formats up to ", current_format, "."),
      "It was saved by a later version: update gochoice."
    )
  }
  x
}

upgrade_model <- function(model) {
  if (model$format == 1) model <- to_format_2(model)
  # Format 3 only adds optional fields, which a reader of format 2 would ignore without a word.
  model$format <- 3L
  model
}

to_format_2 <- function(model) {
  if (!is.null(model$draws)) {
    model$draws$centres <- model[["centres"]]
    model$draws$signs <- model[["signs"]]
  }
  recipe <- model$design$recipe
  if (is.null(recipe)) {
    model$parameters <- parameter_table(compiled(model))
  } else {
    recipe$rules <- rules_of_format_1(model, recipe$lenient)
    recipe$lenient <- NULL
    recipe$roles <- current_roles(recipe$roles)
    model$design$recipe <- recipe
    labels <- c("(Intercept)", names(model$design$columns))
    model$design$terms$label <- labels[model$design$terms$column + 1]
    model$arguments$classes <- model$arguments$classes %||% 1
    model$arguments$kernel <- model$arguments$kernel %||% "logit"
  }
  model[c("centres", "signs", "options", "subset")] <- NULL
  model$format <- 2L
  structure(model, class = setdiff(class(model), "gochoice_lenient"))
}

rules_of_format_1 <- function(model, lenient) {
  design_rules(
    as_model_frame = lenient, checks_input = !lenient, drops_rows = lenient,
    fits_separated = lenient, first_weight = isTRUE(model[["options"]]$panel),
    selection = if (lenient) c(model[["subset"]], list(alternatives = model$options$alt.subset))
  )
}
