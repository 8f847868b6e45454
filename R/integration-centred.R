# Estimation with centred draws. The nodes stay fixed while the optimiser runs, so that it sees a
# smooth function with an exact gradient, and are centred again between runs.

rough_draws <- 128L
max_centrings <- 30L

# Centres suit parameters this many standard errors from where they were fitted.
centring_reach <- 3

centred_integration <- function() {
  list(
    adaptive = TRUE, climb = climb_centred, adapt = centre_at, suits = is_near,
    for_point = centre_on_grid, improve = improve_centred, refit = refit_centred,
    population = function(model) {
      with_draws(model, draws_sobol(max(model$draws$n, default_draws), model$draws$seed))
    }
  )
}

climb_centred <- function(model, start, nearby = FALSE, ...) {
  reach <- centring_reach / 2
  if (model$method != "btrda" && !nearby) {
    model <- unanchored(model) # its path from the start would be far from any anchor
  }
  default <- model
  default$method <- "btrda"
  rough <- if (nearby) list(estimate = start) else approach_optimum(default, start)
  default$draws$centres <- rough$placement$centres %||% model$draws$centres
  run <- climb_and_centre(
    default, rough$estimate, reach,
    nearby = TRUE, pilot_draws = rough_draws, spread_limit = 4, ...
  )
  if (is_anchored(model) && !run$status %in% c(ended_statuses, "iteration_limit")) {
    return(join_runs(run, climb_centred(unanchored(model), run$estimate, nearby = TRUE, ...)))
  }
  if (model$method == "btrda") {
    return(if (nearby) run else join_runs(rough, run))
  }
  # Another method takes its own path from the start, on the same nodes.
  model <- with_placement(model, run$placement)
  own <- maximise(model, start, nearby = nearby, ...)
  if (is_settled(own, run$estimate, reach)) {
    return(c(own, run["placement"]))
  }
  join_runs(own, climb_and_centre(model, own$estimate, reach, nearby = TRUE, ...))
}

# Comes near the optimum with few draws and a loose tolerance.
approach_optimum <- function(model, start) {
  model$draws$n <- min(model$draws$n, rough_draws)
  model <- unanchored(model)
  model$draws$effort <- NULL
  model$control$step <- NULL
  reach <- 2 * centring_reach
  climb_and_centre(model, start, reach, stop_rule = "gradient", tolerance = 0.5, confirm = FALSE)
}

# Centres and maximises in turn, until a run moves no estimate by more than `reach` standard errors.
climb_and_centre <- function(model, start, reach, ...) {
  runs <- NULL
  for (round in seq_len(max_centrings)) {
    model <- centre_at(model, start)
    run <- maximise(model, start, ...)
    runs <- join_runs(runs, run)
    settled <- run$status != "drifted" && is_settled(run, start, reach)
    if (settled || run$status %in% c("iteration_limit", "runaway")) {
      break
    }
    start <- run$estimate
  }
  if (!settled && runs$status %in% c("converged", "drifted")) {
    runs[c("converged", "status", "message")] <- list(
      FALSE, "stalled", "the estimates still move each time the draws are centred; use more draws"
    )
  }
  c(runs, list(placement = model$draws[names(model$draws) %in% placement_fields]))
}

# Automatic draws are anchored from the first where a coefficient is, say, lognormal. With normal
# ones that is often a little less accurate, and is left until the fit is seen to need it.
is_anchored <- function(model) {
  draws <- model$draws
  !is.null(draws[["anchor"]]) || !is.null(draws[["budget"]]) && !compiled(model)$linear_in_draws
}

unanchored <- function(model) {
  model$draws[c("budget", "anchor", "pinned")] <- NULL
  model
}

with_placement <- function(model, placement) {
  if (!is.null(placement)) {
    for (name in placement_fields) model$draws[[name]] <- placement[[name]]
  }
  model
}

is_settled <- function(run, start, reach) {
  information <- run[["outer"]] %||% diag(0, length(start))
  all(abs(run$estimate - start) <= reach * rough_errors(information))
}

centre_at <- function(model, at, ...) {
  model$draws$centres <- model_call(model, "centre", list(at = at, ...))$centres
  if (is_anchored(model)) {
    model$draws$anchor <- unname(at) * (model$draws$signs %||% 1)
    model$draws$pinned <- model_call(model, "pin")$pinned
  }
  model
}

# Anchored draws also stop suiting where a spread has shrunk, as the simulation variance shows.
anchored_spread_limit <- 2

is_near <- function(fit, at) {
  draws <- fit$model$draws
  spread_at <- function(at) model_call(fit$model, "loglik", list(at = at))$spread
  !is.null(draws$centres) &&
    all(abs(at - fit$coefficients) <= centring_reach * rough_errors_of(fit)) &&
    (!any(draws$pinned > 0) ||
       isTRUE(spread_at(at) <= anchored_spread_limit * spread_at(fit$coefficients)))
}

refit_centred <- function(model, start) {
  limit <- if (any(model$draws$pinned > 0)) anchored_spread_limit
  run <- maximise(model, start, nearby = TRUE, spread_limit = limit)
  if (run$status == "drifted") climb_centred(model, run$estimate, nearby = TRUE) else run
}

# Centres afresh at a point near `at` that small changes in `at` do not move. The grid's spacing is
# a power of 2 near half of each parameter's error, times a constant that keeps round numbers off
# the cells' edges.
centre_on_grid <- function(model, at) {
  plain <- with_draws(model, draws_sobol(16))
  errors <- 1 / sqrt(diag(model_call(plain, "gradient", list(at = at))$outer))
  spacing <- 2^round(log2(errors)) / exp(1)
  model$draws$centres <- NULL
  centre_at(model, ifelse(is.finite(spacing) & spacing > 0, spacing * round(at / spacing), at))
}
