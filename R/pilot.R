# The pilot of a model has the same terms and nothing else: no random terms, classes or nests. It is
# quick to fit, shows which terms cannot be estimated, and gives starting values.

pilot_of <- function(model) {
  pilot <- model
  pilot[c("draws", "estimator")] <- list(NULL, as_estimator("msl"))
  if (!is_own_pilot(model)) { # else it shares the packed data
    kept <- c("term_names", "term_columns", "term_alternatives", "offset_names", "offset_columns")
    pilot$statement <- model$statement[names(model$statement) %in% c(kept, family_of(model)$pilot)]
  }
  pilot
}

# Only a multinomial logit is.
is_own_pilot <- function(model) {
  identical(parameter_names(model), model$statement$term_names) && model$statement$price == 0 &&
    !is_simulated(model) && is.null(model$statement$kernel)
}

# The pilot's parameters, which are its terms' and then its family's: where they `start`, and which
# are `free`.
pilot_parameters <- function(pilot, model) {
  own <- family_of(pilot)$start(model)
  held <- c(held_coefficients(model), c(model$fixed, numeric())[names(own)])
  start <- c(numeric(length(held) - length(own)), own)
  list(start = replace(start, !is.na(held), held[!is.na(held)]), free = is.na(unname(held)))
}

fit_pilot <- function(model, pilot, tolerance = 0.01, max_iterations = 25) {
  parameters <- pilot_parameters(pilot, model)
  fields <- list(
    start = parameters$start, fixed = which(!parameters$free), confirm = FALSE,
    tolerance = tolerance, max_iterations = max_iterations
  )
  run <- model_call(pilot, "estimate", fields)
  structure(run$estimate, loglik = run$loglik)
}
