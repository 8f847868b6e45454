# What differs between ways of integrating. Generic code asks this object, never the kind of draws.
#
#   adaptive     whether the draws depend on the parameters at which they were placed
#   climb        maximises the likelihood from a start, and gives the run
#   refit        climbs from a maximum of nearly the same model, on the same draws while they serve
#   adapt        the model with its draws placed for the parameters `at`
#   suits        whether a fit's own draws serve at other parameters
#   for_point    the model with draws that serve at `at` and around it, whatever came before
#   population   the model with draws that represent the population
#   improve      the model with better draws for a fit whose simulation error is too large

integration_of <- function(model) {
  if (identical(model$draws$kind, "centred")) centred_integration() else plain_integration()
}

# This serves a model without draws too.
plain_integration <- function() {
  unchanged <- function(model, ...) model
  list(
    adaptive = FALSE, climb = maximise, adapt = unchanged, suits = function(fit, at) TRUE,
    for_point = unchanged, population = unchanged, improve = raise_count,
    refit = function(model, start) maximise(model, start, nearby = TRUE)
  )
}

with_population_draws <- function(model) integration_of(model)$population(model)

# Runs an operation on the likelihood of the choices alone, with any indicators left out.
call_on_choices <- function(model, at, operation) {
  model$estimator <- as_estimator("msl")
  model <- integration_of(model)$adapt(model, at, choices_only = TRUE)
  model_call(model, operation, list(at = at, choices_only = TRUE))
}
