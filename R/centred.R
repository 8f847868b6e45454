# Estimation with centred draws. The nodes stay fixed while the optimiser runs, so that it sees a
# smooth function with an exact gradient, and are centred again between runs.

rough_draws <- 128L
max_centrings <- 30L

# Centres suit parameters this many standard errors from where they were fitted.
centring_reach <- 3

fit_centred <- function(model, start, nearby = FALSE, ...) {
  default <- with_settings(model, method = "btrda")
  rough <- if (nearby) list(estimate = start) else approach_optimum(default, start)
  default$centres <- rough$centres %||% model$centres
  settled <- settle(
    default, rough$estimate, centring_reach / 2,
    nearby = TRUE, pilot_draws = rough_draws, spread_limit = 4, ...
  )
  if (model$method != "btrda") {
    # Another method takes its own path from the start, on the same nodes.
    model$centres <- settled$centres
    own <- maximise(model, start, nearby = nearby, ...)
    settled <- if (is_settled(own, settled$estimate, centring_reach / 2)) {
      c(own, settled["centres"])
    } else {
      join_runs(own, settle(model, own$estimate, centring_reach / 2, nearby = TRUE, ...))
    }
  } else if (!nearby) {
    settled <- join_runs(rough, settled)
  }
  model$centres <- settled$centres
  new_fit(model, settled[names(settled) != "centres"])
}

# Comes near the optimum with few draws and a loose tolerance.
approach_optimum <- function(model, start) {
  model$draws$n <- min(model$draws$n, rough_draws)
  model$control$step <- NULL
  settle(model, start, 2 * centring_reach, stop_rule = "gradient", tolerance = 0.5, confirm = FALSE)
}

# Centres and maximises in turn, until a run moves no estimate by more than `reach` standard errors.
settle <- function(model, start, reach, ...) {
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
  c(runs, model["centres"])
}

is_settled <- function(run, start, reach) {
  information <- run[["outer"]] %||% diag(0, length(start))
  all(abs(run$estimate - start) <= reach * rough_errors(information))
}

# Standard errors where there are any, and otherwise those given the other parameters.
rough_errors <- function(information) {
  errors <- sqrt(diag(positive_inverse(information)))
  if (anyNA(errors)) 1 / root_diagonal(information) else errors
}

centre_at <- function(model, at) {
  model$centres <- model_call(model, "centre", list(at = at))$centres
  model
}

# The later run, with the earlier one's history and effort added.
join_runs <- function(earlier, later) {
  if (is.null(earlier)) {
    return(later)
  }
  later$history_evaluations <- later$history_evaluations + earlier$evaluations
  for (name in c("iterations", "evaluations", "work")) {
    later[[name]] <- later[[name]] + earlier[[name]]
  }
  # The later run starts where the earlier one ended.
  for (name in grep("^history_", names(later), value = TRUE)) {
    later[[name]] <- if (is.matrix(later[[name]])) {
      cbind(earlier[[name]][, -ncol(earlier[[name]]), drop = FALSE], later[[name]])
    } else {
      c(utils::head(earlier[[name]], -1), later[[name]])
    }
  }
  later
}

is_near <- function(fit, at) {
  all(abs(at - fit$coefficients) <= centring_reach * rough_errors(-fit$hessian))
}

# Centres afresh at a point near `at` that small changes in `at` do not move. The grid's spacing is
# a power of 2 near half of each parameter's error, times a constant that keeps round numbers off
# the cells' edges.
centre_on_grid <- function(model, at) {
  plain <- with_draws(model, draws_sobol(16))
  errors <- 1 / sqrt(diag(model_call(plain, "gradient", list(at = at))$outer))
  spacing <- 2^round(log2(errors)) / exp(1)
  model$centres <- NULL
  centre_at(model, ifelse(is.finite(spacing) & spacing > 0, spacing * round(at / spacing), at))
}
