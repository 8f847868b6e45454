# Raising a fit's effort until its estimates and their standard errors no longer depend on the
# draws: see draws_auto().

max_improvements <- 5L

# Where a few persons make the error, a quick measure of it is rough, and this much is let pass.
tolerated_share <- 0.15

# The fit with accurate draws or else, with a warning, the best that the budget allows.
settle_draws <- function(fit) {
  if (!is_automatic(fit$model$draws) || !fit$optimisation$status %in% c("converged", "stalled")) {
    return(fit)
  }
  error <- measure_simulation_error(fit, times = 2, hessians = 1)
  if (!isTRUE(error$worst > accurate_share)) {
    return(fit)
  }
  improve_until_accurate(fit, error)
}

improve_until_accurate <- function(fit, error) {
  best <- list(fit = fit, error = error)
  for (round in seq_len(max_improvements)) {
    fit <- improved_fit(fit, error)
    if (is.null(fit)) {
      break
    }
    error <- measure_simulation_error(fit, times = 2, hessians = 1)
    allowed <- if (is.null(fit$model$draws[["effort"]])) accurate_share else tolerated_share
    if (isTRUE(error$worst <= allowed)) {
      return(fit)
    }
    if (isTRUE(error$worst < best$error$worst)) best <- list(fit = fit, error = error)
  }
  if (best$error$worst > tolerated_share) {
    warn(
      "draws", "The fit still depends on its draws, and more within its budget did not mend that.",
      describe_simulation_error(best$error), "`draws_auto(budget = )` allows more."
    )
  }
  best$fit
}

# NULL if the draws cannot be improved, or the better ones lead to no maximum.
improved_fit <- function(fit, error) {
  look_closer <- function() measure_simulation_error(fit, times = 16, hessians = 1)
  model <- integration_of(fit$model)$improve(fit, error, look_closer)
  run <- if (!is.null(model)) try_climb(model, fit$coefficients, nearby = TRUE)
  if (!isTRUE(run$converged)) {
    return(NULL)
  }
  improved <- new_fit(model, join_runs(fit$optimisation, run))
  improved$optimisation$starts <- fit$optimisation[["starts"]]
  improved
}
