# Fitting a written-out model: the check of its start, and the search of a rough likelihood.
#
# Where a draw enters an exponent, a few draws carry most of a person's likelihood. The simulated
# likelihood then has a maximum for each sign of each standard deviation, and more within a standard
# error of each other. So that the result does not hang on the optimiser's path, the fit returns to
# the signs that it was started with, and takes the best of the maxima nearby.

# The root mean square relative error of the persons' likelihoods past which a fit is rough.
rough_error <- 0.1
nearby_starts <- 7L
nearby_tolerance <- 0.03 # in standard errors

# One draw is tried before the fit, since the likelihood itself can bear an infinite utility.
#' @export
find_maximum.gochoice_script_model <- function(model) {
  start <- starting_values(model)
  check_script_start(model, start, thorough = FALSE)
  run <- withCallingHandlers(
    if (may_be_rough(model)) climb_rough(model, start) else climb(model, start),
    gochoice_not_finite = function(condition) check_script_start(model, start, thorough = TRUE)
  )
  at_least_simpler(model, retry_collapsed(model, run, start), start)
}

# Without its spreads a model needs only one draw. They start again from nearly 0, their saddle.
#' @export
simpler_maxima.gochoice_script_model <- function(model, start) {
  spreads <- model$parameters$role == "spread" & !is_held(model)
  if (!any(spreads)) {
    return(list())
  }
  plain <- with_default_optimiser(with_draws(model, draws_sobol(1)))
  plain$fixed <- c(model$fixed, 0 * start[spreads])
  plain$control[c("progress", "cluster")] <- list(FALSE, NULL)
  run <- try_climb(plain, replace(start, spreads, 0), confirm = FALSE)
  if (!isTRUE(run$converged)) {
    return(list())
  }
  list(list(at = ifelse(spreads, start / 1e4, run$estimate), loglik = run$loglik))
}

check_script_start <- function(model, start, thorough) {
  fields <- list(script = model$spec$source, at = start, thorough = thorough)
  found <- model_call(model, "script_diagnose", fields)
  if (is.null(found$problem)) {
    return(invisible())
  }
  layout <- model$design$layout
  row <- layout$tasks[found$task]
  place <- paste0(task_words(layout, found$task), " (row ", row, " of the data)")
  abort(
    "not_finite", paste0("The model is not finite at the starting values in ", place, "."),
    found$problem,
    task = row, statement = found$statement, line = found$line, column = found$column
  )
}

# Utilities that split into coefficients times data are fitted exactly as a formula's are.
may_be_rough <- function(model) {
  plain_draws <- is_simulated(model) && estimator_of(model)$uses_draws &&
    !integration_of(model)$adaptive
  plain_draws && model$method == "btrda" && count_nearby_starts(model) > 1 &&
    !model_call(model, "script_splits")$splits
}

count_nearby_starts <- function(model) model$control[["starts"]] %||% nearby_starts

climb_rough <- function(model, start) {
  run <- maximise(model, start, stop_rule = "gradient", tolerance = 0.5, confirm = FALSE)
  if (run$status %in% c("iteration_limit", "runaway")) {
    return(run)
  }
  go_on <- function(from) join_runs(run, maximise(model, from, nearby = TRUE))
  rough <- run$spread / model$draws$n / length(model$design$layout$persons) > rough_error^2
  spreads <- signed_spreads(model)
  crossed <- rough & spreads & run$estimate * start < 0
  run <- go_on(ifelse(crossed, -run$estimate, run$estimate))
  nearby <- if (rough && run$converged) nearby_maxima(model, run, spreads)
  best <- match(1L, nearby$starts$optimum)
  if (isTRUE(best > 1)) {
    run <- go_on(nearby$estimates[, best])
  }
  run$starts <- nearby$starts
  run
}

# The run's own maximum, and those reached from around it without a change in the spreads' signs.
nearby_maxima <- function(model, run, spreads) {
  steps <- influential_directions(run, !is_held(model))
  if (is.null(steps)) {
    return(NULL)
  }
  starts <- lapply(seq_len(min(count_nearby_starts(model) - 1, 2 * ncol(steps))), function(i) {
    run$estimate + (-1)^i * steps[, ceiling(i / 2)]
  })
  settings <- list(nearby = TRUE, confirm = FALSE, tolerance = nearby_tolerance)
  runs <- model_call(
    model, "estimate_many", batch_fields(model, starts, settings), progress = model$control$progress
  )
  kept <- runs$status == "converged" & colSums(spreads & runs$estimate * run$estimate < 0) == 0
  loglik <- c(run$loglik, runs$loglik[kept])
  list(
    estimates = cbind(run$estimate, runs$estimate[, kept, drop = FALSE]),
    starts = list2DF(list(
      loglik = loglik, status = rep("converged", length(loglik)),
      optimum = number_optima(loglik, 5 * nearby_tolerance^2)
    ))
  )
}

# Steps of one standard error, as columns. The first are those in which persons' scores are largest
# against the curvature, where a few persons pull the maximum furthest.
influential_directions <- function(run, free) {
  covariance <- if (any(free)) positive_inverse(-run$hessian[free, free, drop = FALSE]) else NA
  if (anyNA(covariance)) {
    return(NULL)
  }
  root <- t(chol(covariance))
  pull <- crossprod(root, run$outer[free, free, drop = FALSE] %*% root)
  steps <- matrix(0, length(free), sum(free))
  steps[free, ] <- root %*% eigen(pull, symmetric = TRUE)$vectors
  steps
}
