# Starting values for a custom model. They come from the responses, from what the core sees of each
# parameter's use (gocore/custom/uses.go), and from a pilot: the same model without its draws.

# What the outcomes say of the parameters that stand in them by themselves: `values`, and for each
# set of `thresholds` the count of each category. `shapes` names the other parameters in shapes.
start_hints <- function(run, fitting) {
  hints <- list(values = numeric(), thresholds = list(), shapes = character())
  for (class in run$classes) {
    for (name in names(class$outcomes)) {
      outcome <- class$outcomes[[name]]
      responses <- stats::na.omit(fitting$seen[[name]]$response[fitting$layout$tasks])
      hints <- with_hints_of(hints, outcome, as.vector(responses), run$steps)
    }
  }
  hints$shapes <- setdiff(hints$shapes, names(hints$values))
  hints
}

with_hints_of <- function(hints, outcome, responses, steps) {
  shape <- unlist(outcome$shape)
  if (!is.null(outcome$error_draws)) {
    shape <- diag(matrix(shape, length(outcome$labels)))
  }
  shape <- shape[is.na(outcome$shape_owners %||% NA)] # not an allocation or an attribute
  bare <- vapply(steps[shape], parameter_in, "")
  values <- switch(outcome$kind,
    choice = stats::setNames(rep(1, length(bare)), bare),
    amounts = mdcev_hints(outcome, steps),
    normal = measurement_hints(steps, outcome, responses)
  )
  if (outcome$kind == "ordered") {
    key <- paste(c(outcome$family, bare), collapse = "\r")
    counts <- tabulate(responses, length(bare) + 1) + (hints$thresholds[[key]]$counts %||% 0)
    hints$thresholds[[key]] <- list(names = bare, counts = counts, link = outcome$link)
    values <- stats::setNames(numeric(length(bare)), bare)
  }
  values <- values[!names(values) %in% c(NA, names(hints$values)) & is.finite(values)]
  hints$values <- c(hints$values, values)
  hints$shapes <- union(hints$shapes, as.character(leaves_under(steps, shape, "parameter")))
  hints
}

parameter_in <- function(step) if (step$op == "parameter") step$value else NA_character_

measurement_hints <- function(steps, outcome, responses) {
  spread <- steps[[outcome$shape[[1]]]]
  deviation <- stats::sd(responses)
  if (spread$op == "exp") {
    spread <- steps[[spread$args]]
    deviation <- log(deviation)
  }
  names <- c(parameter_in(spread), intercept_in(steps, outcome$predictors[[1]]))
  stats::setNames(c(deviation, mean(responses)), names)
}

# The first parameter that is a term of a sum, or NA.
intercept_in <- function(steps, step) {
  while (steps[[step]]$op %in% c("+", "-")) {
    last <- parameter_in(steps[[steps[[step]]$args[2]]])
    if (steps[[step]]$op == "+" && !is.na(last)) {
      return(last)
    }
    step <- steps[[step]]$args[1]
  }
  parameter_in(steps[[step]])
}

# Those of the model without terms, moved along with any that are `given`.
threshold_starts <- function(set, given) {
  empty <- which(set$counts == 0)
  beside <- setdiff(set$names[intersect(c(empty - 1, empty), seq_along(set$names))], NA)
  if (length(beside) > 0 && !anyNA(set$names) && !any(beside %in% names(given$fixed))) {
    abort(
      c("never_chosen", "separation"),
      paste0("No answer is in category ", empty[1], ", so ", quoted(beside), " has no estimate."),
      "Merge that category with its neighbour."
    )
  }
  shares <- cumsum(proportions(pmax(set$counts, 0.5)))
  start <- link_quantile(set$link)(shares[seq_along(set$names)])
  shifts <- c(given$fixed, given$start, numeric())[set$names] - start
  if (sum(!is.na(shifts)) > 1) {
    start <- start + stats::approx(start, shifts, start, rule = 2)$y
  } else {
    start <- start + sum(shifts, na.rm = TRUE)
  }
  stats::setNames(start, set$names)[!is.na(set$names)]
}

#' @export
default_start.gochoice_custom_model <- function(model) {
  uses <- compiled(model)$parameter_uses
  start <- stats::setNames(as.double(uses == "scale"), parameter_names(model))
  start[names(model$hints$values)] <- model$hints$values
  for (set in model$hints$thresholds) {
    thresholds <- threshold_starts(set, model[c("start", "fixed")])
    start[names(thresholds)] <- thresholds
  }
  given <- c(model$start, model$fixed)
  open <- !names(start) %in% names(given)
  start <- replace(between_bounds(model, start), names(given), given)
  if (!any(open)) {
    return(start)
  }
  pilot <- custom_pilot(model)
  random <- uses %in% c("spread", "log spread") | (uses == "loading" & open)
  plain <- with_valid_shapes(pilot, replace(start, random, 0), open)
  if (length(model$leaves$draw) + model$inner_dimensions > 0 || model$classes > 1) {
    # Without its latent variable, little may determine the scale of an indicator.
    scales <- any(uses == "loading") & names(start) %in% model$hints$shapes
    plain <- pilot_start(model, pilot, plain, uses, held = random | scales | !open)
  }
  structure(replace(start, open, plain[open]), pilot = attr(plain, "pilot"))
}

custom_pilot <- function(model) {
  model$estimator <- as_estimator("msl")
  if (length(model$leaves$draw) + model$inner_dimensions == 0 && !is_simulated(model)) {
    return(model)
  }
  model$design$program$pilot <- TRUE
  model[c("dimensions", "task_dimensions")] <- compiled(model)[c("dimensions", "task_dimensions")]
  model$inner_dimensions <- 0L
  model["draws"] <- list(if (is_simulated(model)) draws_sobol(32))
  model
}

# Gaps between thresholds, or the entries of a Cholesky factor, cannot all be zero.
with_valid_shapes <- function(pilot, start, open) {
  shapes <- open & start == 0 & names(start) %in% pilot$hints$shapes
  is_valid <- function(at) is.finite(model_call(pilot, "loglik", list(at = at))$loglik)
  if (any(shapes) && !is_valid(start)) within_bounds(pilot, replace(start, shapes, 1)) else start
}

# The pilot's estimates, with spreads at half the size that moves utilities by about 1. Classes
# start apart and loadings away from zero, as either would otherwise be at a saddle point.
pilot_start <- function(model, pilot, start, uses, held) {
  at_start <- model_call(pilot, "hessian", list(at = start))
  if (!is.finite(at_start$loglik)) {
    return(replace(start, uses != "" & start == 0, 0.5))
  }
  fields <- list(
    start = unname(start), fixed = which(held), confirm = FALSE, tolerance = 0.01,
    max_iterations = 50
  )
  bounds <- lapply(bound_fields(model), function(bound) replace(bound, held, start[held]))
  run <- model_call(pilot, "estimate", c(fields, bounds))
  start[] <- run$estimate
  class <- model$parameters$class
  apart <- (class > 0 & !names(start) %in% threshold_names(model) & uses == "") *
    (class - (model$classes + 1) / 2) / model$classes
  start <- start * (1 + apart)
  unit <- sqrt(count_tasks(model$design$layout) / abs(diag(at_start$hessian)))
  start[uses == "spread"] <- ifelse(is.finite(unit), unit, 1)[uses == "spread"] / 2
  start[uses == "log spread"] <- 0.5
  start[uses == "loading"] <- 0.1
  at <- ifelse(run$estimate == 0, start / 1e4, run$estimate)
  at[match(names(model$fixed), names(start))] <- model$fixed
  structure(start, pilot = list(at = within_bounds(model, at), loglik = run$loglik))
}

# With its nest parameters at 1 a nested logit is the plain one.
#' @export
simpler_maxima.gochoice_custom_model <- function(model, start) {
  nests <- model$parameters$role == "nest" & !is_held(model)
  if (!any(nests) || !is.null(model$start)) {
    return(list())
  }
  model$fixed <- c(model$fixed, replace(start, nests, 1)[nests])
  run <- find_maximum(model)
  list(list(at = run$estimate, loglik = run$loglik))
}

threshold_names <- function(model) unlist(lapply(model$hints$thresholds, `[[`, "names"))

#' @export
find_maximum.gochoice_custom_model <- function(model) {
  withCallingHandlers(NextMethod(), gochoice_not_finite = function(cause) {
    if (is.null(cause$outcome)) explain_not_finite(model)
  })
}

explain_not_finite <- function(model) {
  model <- with_population_draws(model)
  values <- each_outcome(model, starting_values(model), "by_person", "loglik")
  k <- Position(function(loglik) !all(is.finite(loglik)), values)
  if (!is.na(k)) {
    name <- names(model$outcomes)[k]
    person <- person_words(model$design$layout, which(!is.finite(values[[k]]))[1])
    abort(
      "not_finite",
      paste0("At the start, the outcome ", quoted(name), " is not finite for ", person, "."),
      paste(
        "Look for an infinite value in the data, the logarithm of a number that is not positive,",
        "a division by zero, or thresholds out of order. Other values in `start` may help."
      ),
      outcome = name
    )
  }
}
