# A run is what the optimiser reports: its `estimate`, `loglik`, derivatives, status and history.

# One run, with the model's draws as they are. `...` are further settings of the core's optimiser.
maximise <- function(model, start, ...) {
  fields <- c(optimiser_fields(model$method, model$control), bound_fields(model))
  fields[names(list(...))] <- list(...)
  fields$start <- unname(start)
  fields$fixed <- which(is_held(model))
  model_call(model, "estimate", fields, progress = model$control$progress)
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

run_fields <- c("loglik", "status", "iterations", "evaluations", "spread")

# A run with one of these reached a maximum or, for a runaway, the limit of its log-likelihood.
ended_statuses <- c("converged", "runaway")

unfinished_run <- function(job) {
  list(
    estimate = job$start, loglik = NaN, status = "unfinished", iterations = 0L, evaluations = 0L,
    spread = NaN
  )
}

# Maxima that differ only by the order of classes, or along a ridge, have the same log-likelihood.
# Two that differ otherwise are most unlikely to come this close.
same_loglik <- 1e-5

# Numbers the distinct values, from the highest down; NA where there is none.
number_optima <- function(loglik, tolerance = same_loglik) {
  found <- order(loglik, decreasing = TRUE, na.last = NA)
  replace(rep(NA_integer_, length(loglik)), found, cumsum(-diff(c(Inf, loglik[found])) > tolerance))
}

# The values at which a fit starts: `fixed`, then `start`, then the defaults.
starting_values <- function(model) {
  values <- default_start(model)
  values[names(model$start)] <- model$start
  values[names(model$fixed)] <- model$fixed
  within_bounds(model, values)
}
