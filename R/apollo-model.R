# A model that was written for Apollo is a custom model with a recipe of its own: see apollo-run.R.
# Its field `apollo` has what was `given`, the sets of `spreads` that multiply one draw each, any
# `ranges` of uniform draws (see apollo-signs.R), and the facts of component_facts().

apollo_recipe <- function(apollo_beta, apollo_probabilities, inputs) {
  functions <- list(
    model = apollo_probabilities, random = inputs$apollo_randCoeff, classes = inputs$apollo_lcPars
  )
  captured <- capture_function(Filter(is.function, functions))
  lapply(captured$scopes, forget_apollo_functions)
  control <- inputs$apollo_control
  ids <- read_ids(inputs$database, control$indivID)$keys
  repeated <- anyDuplicated(ids) > 0
  left_out <- c("database", "draws", "apollo_randCoeff", "apollo_lcPars")
  recipe <- c(captured$model, list(
    scopes = captured$scopes, foreign = apollo_names_called(captured),
    person = if (control$panelData || !repeated) control$indivID,
    panel = control$panelData && repeated, weights = control[["weights"]],
    declared = names(apollo_beta), centre = apollo_beta, draws = apollo_draw_names(inputs),
    inputs = inputs[!names(inputs) %in% left_out]
  ))
  structure(recipe, class = "gochoice_apollo_recipe")
}

# With Apollo attached, the copies of what the user's functions call include Apollo's own.
forget_apollo_functions <- function(scope) {
  is_apollos <- function(x) is.function(x) && environmentName(environment(x)) == "apollo"
  rm(list = names(Filter(is_apollos, as.list(scope, all.names = TRUE))), envir = scope)
}

apollo_names_called <- function(captured) {
  values <- do.call(c, c(captured["model"], lapply(captured$scopes, as.list)))
  names <- unlist(lapply(Filter(is.function, values), function(f) {
    setdiff(all.names(body(f)), all.vars(body(f)))
  }))
  unique(grep("^apollo_", names, value = TRUE))
}

# The model of a recipe, after a first run has shown what the functions make of it.
apollo_model <- function(recipe, data, apollo_fixed, ...) {
  frame <- script_frame(data, weights = recipe[["weights"]])
  run <- first_run(recipe, frame)
  check_weights_applied(run)
  check_class_shares(run, recipe, apollo_fixed)
  for (note in run$apollo$notes) {
    warn("apollo_differs", note, "The numbers will differ from Apollo's.")
  }
  leaves <- used_leaves(run)
  warn_unused_parameters(setdiff(recipe$declared, c(leaves$parameter, apollo_fixed)))
  recipe$tastes <- in_run(run, usable_tastes(run, leaves))
  as_apollo_model(trace_model(recipe, frame, ..., run = with_tastes(run, recipe$tastes)), run)
}

# The run as if its recipe had named the `tastes`.
with_tastes <- function(run, tastes) {
  run$apollo$recipe$tastes <- tastes
  if (length(unlist(tastes)) > 0) {
    run$classes <- in_run(run, {
      lapply(as_classes(likelihood_outcomes(run$apollo$likelihood)), class_as_steps)
    })
  }
  run
}

first_run <- function(recipe, frame) {
  recipe$summaries <- NULL
  stepped_run(recipe, frame)
}

check_weights_applied <- function(run) {
  if (!is.null(run$apollo$recipe[["weights"]]) && !run$apollo$likelihood$weighted) {
    abort(
      "argument", "`apollo_control` has `weights`, but `apollo_probabilities` does not apply them.",
      weighting_advice
    )
  }
}

# The core scales the shares of classes to a sum of 1, so the user's must have it.
check_class_shares <- function(run, recipe, apollo_fixed) {
  if (length(run$classes) > 1) {
    point <- random_point(run, recipe$centre, 1)
    point$parameters[apollo_fixed] <- recipe$centre[apollo_fixed]
    plain_run(recipe, run$data, c(point, checks_shares = TRUE), run$bundled)
  }
}

warn_unused_parameters <- function(names) {
  if (length(names) > 0) {
    warn(
      "unused_parameter",
      paste0("The likelihood does not depend on ", quoted(names), ", which will not be estimated."),
      "Look for a line that should end in `+`, or a misspelt name.",
      parameters = names
    )
  }
}

# The values of apollo_randCoeff and apollo_lcPars that are one number for each person and draw.
usable_tastes <- function(run, leaves) {
  state <- run$apollo
  is_taste <- function(x) {
    if (!is_traced(x)) {
      return(is_number(x))
    }
    x <- spread_to_rows(x)
    known <- function(op) all(leaves_under(run$steps, x$step, op) %in% leaves[[op]])
    length(x) %in% c(1, run$rows) && all(vapply(names(leaves), known, NA)) &&
      !varies_within_persons(x)
  }
  by_class <- Filter(function(x) {
    is.list(x) && length(x) == length(run$classes) && all(vapply(x, is_taste, NA))
  }, state$classes[names(state$classes) != "pi_values"])
  in_classes <- function(x) any(vapply(unlist(by_class), identical, NA, x))
  random <- Filter(function(x) is_taste(x) && !in_classes(x), state$random)
  classes <- setdiff(names(by_class), "")
  list(classes = classes, random = setdiff(names(random), c("", classes)))
}

# Apollo's functions will use the estimates with Apollo's draws, so no sign may be flipped.
as_apollo_model <- function(model, run) {
  model <- with_unscaled_weights(model)
  model$apollo <- in_run(run, component_facts(run, model$design$layout))
  model$apollo$spreads <- spread_columns(model$parameters)
  model$apollo$ranges <- range_mirrors(run, parameter_names(model))
  model$parameters$dimension[] <- 0L
  structure(model, class = union("gochoice_apollo_model", class(model)))
}

# Apollo's log-likelihood has the weights as they are, and not with a mean of 1.
with_unscaled_weights <- function(model) {
  layout <- model$design$layout
  if (!is.null(layout$weights)) {
    weights <- as.double(model$data[[weights_column]][layout$tasks])
    model$design$null_loglik <- model$design$null_loglik * sum(weights) / sum(layout$weights)
    model$design$layout$weights <- weights
  }
  model
}

#' @export
respecify.gochoice_apollo_model <- function(model, changes) {
  restated <- NextMethod()
  run <- suppressMessages(suppressWarnings(first_run(restated$recipe, restated$data)))
  restated <- as_apollo_model(restated, run)
  restated$apollo$given <- model$apollo$given
  restated
}
