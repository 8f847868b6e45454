# Going on from where mlogit's line search stalls short of a maximum.

# The run that continues `stalled`, with its `report` brought up to date. `announce` says
# whether `stalled` is where mlogit would stop, which a message and the `stall_note` then tell.
carried_on <- function(model, stalled, announce) {
  further <- trust_region_from(model, stalled$estimate)
  crossed <- crossed_nests(model, stalled$estimate, further$estimate)
  if (length(crossed) > 0) {
    further <- search_on_same_side(model, stalled$estimate)
    if (!further$converged) {
      stalled$message <- paste0(
        "mlogit's line search stalled, and to go on would take ", quoted(crossed),
        " through zero, where the model is not defined"
      )
      return(stalled)
    }
  }
  run <- join_runs(stalled, further)
  run$report <- stalled$report
  run$report[c("nb.iter", "eps", "code")] <- list(
    run$iterations, run$distance^2, stop_codes[[if (run$converged) "carried_on" else "stalled"]]
  )
  if (announce && run$loglik - stalled$loglik > same_loglik) {
    lines <- describe_stall(model, stalled, run)
    inform("carried_on", lines, loglik = stalled$loglik)
    run$stall_note <- paste(lines, collapse = " ")
  }
  run
}

# A censored coefficient puts kinks in the likelihood, so this too may stall right at a maximum.
trust_region_from <- function(model, start) {
  optimum <- maximise(model, start, nearby = TRUE)
  if (optimum$status == "stalled" && isTRUE(optimum$distance <= accepted_distance)) {
    optimum[c("converged", "status")] <- list(TRUE, "converged")
  }
  optimum
}

# The nest parameters whose signs differ between two points. Utilities are divided by them, so the
# two points belong to different models.
crossed_nests <- function(model, from, to) {
  parameter_names(model)[model$parameters$role == "nest" & sign(from) != sign(to)]
}

# The line search afresh, refusing every step that takes a nest parameter across zero.
search_on_same_side <- function(model, start) {
  unguarded <- evaluator_of(model, "gradient")
  evaluate <- function(at) {
    if (length(crossed_nests(model, start, at)) > 0) list(loglik = -Inf) else unguarded(at)
  }
  free <- !is_held(model)
  settings <- search_settings()
  search <- line_search(evaluate, task_products(model), evaluate(start), free, settings)
  as_optimum(search, model, free, settings)
}

# Names the parameter that moved most, in units of the curvature where the line search ended.
describe_stall <- function(model, stalled, run) {
  moved <- abs(run$estimate - stalled$estimate) * sqrt(abs(diag(stalled$hessian)))
  most <- c(which.max(moved), 1L)[1]
  c(
    paste0(
      "mlogit would have stopped short of a maximum, at a log-likelihood of ",
      sprintf("%.4f", stalled$loglik), " with ", quoted(parameter_names(model)[most]), " = ",
      signif(stalled$estimate[most], 4), "."
    ),
    paste0(
      "The search went on to ", sprintf("%.4f", run$loglik), ", where that is ",
      signif(run$estimate[most], 4), "."
    ),
    "To stop where mlogit does, set `options(gochoice.reproduce = \"mlogit 2.0\")`."
  )
}
