# The simpler models that a formula's model contains, each one step away. Its pilot, the simplest,
# is fitted for the starting values already.

#' @export
simpler_maxima.gochoice_formula_model <- function(model, start) {
  if (!is.null(model$start) || !is.null(model$fixed)) {
    return(list())
  }
  extensions <- c(classes = model$classes > 1, mixing = is_mixed(model), errors = has_errors(model))
  beyond_pilot <- sum(extensions) > 1
  list(
    if (extensions[["classes"]] && !isTRUE(model[["is_floor"]])) with_a_class_less(model),
    if (extensions[["mixing"]] && beyond_pilot) without_mixing(model, start),
    if (extensions[["errors"]] && beyond_pilot) with_plain_errors(model, start)
  )
}

# Whether the family has parameters at some values of which it is the logit.
has_errors <- function(model) {
  family <- family_of(model)
  any(model$parameters$role %in% family$roles) && is.null(family$pilot) &&
    family$unit(model) == 1
}

# The `model` with some fields of its statement changed, and the `run` to its maximum.
simpler_fit <- function(model, changes) {
  model$statement[names(changes)] <- changes
  model <- with_bounds_of(described_model(model), model$parameters)
  model$inner_dimensions <- sum(model$statement[["term_within"]])
  model <- with_signs(with_draws(model, model$draws$values %||% model$draws), NULL)
  run <- find_maximum(model)
  at <- stats::setNames(run$estimate, parameter_names(model))
  list(model = model, loglik = run$loglik, at = at)
}

# A parameter of a model without classes takes the bounds that it has in the first class.
with_bounds_of <- function(model, parameters) {
  key <- function(parameters) sub("[.]class1$", "", parameters$name)
  rows <- match(key(model$parameters), key(parameters))
  for (side in intersect(c("lower", "upper"), names(parameters))) {
    model$parameters[[side]] <- parameters[[side]][rows]
  }
  model
}

# The last class is split in two. After the default search for both, still fewer need no fit.
with_a_class_less <- function(model) {
  fewer <- model$classes - 1
  model$is_floor <- is.null(model$control[["starts"]])
  simpler <- simpler_fit(model, list(classes = fewer))
  key <- function(parameters) {
    name <- gsub("[.]class[0-9]+(:|$)", "\\1", parameters$name)
    paste(name, parameters$role, pmin(parameters$class, fewer))
  }
  parameters <- model$parameters
  at <- simpler$at[match(key(parameters), key(simpler$model$parameters))]
  at[is.na(at)] <- 0 # the membership of the first class
  constants <- parameters$role == "membership" & endsWith(parameters$name, ":(Intercept)")
  halved <- constants & if (fewer > 1) parameters$class >= fewer else FALSE
  list(at = at - log(2) * halved, loglik = simpler$loglik)
}

without_mixing <- function(model, start) {
  terms <- length(model$statement$term_names)
  plain <- list(term_distributions = character(terms), term_correlated = logical(terms))
  plain[mixing_fields] <- list(NULL)
  simpler <- simpler_fit(model, plain)
  at <- replace(with_narrow_spreads(start, model), names(simpler$at), simpler$at)
  means <- which(model$parameters$role == "mean")
  term <- model$parameters$term[means]
  each <- lapply(model$statement[c("term_distributions", "term_lower", "term_upper")], `[`, term)
  at[means] <- to_means(at[means], each)
  list(at = at, loglik = simpler$loglik)
}

with_plain_errors <- function(model, start) {
  simpler <- simpler_fit(model, list(kernel = NULL))
  list(at = replace(start, names(simpler$at), simpler$at), loglik = simpler$loglik)
}
