# Fitting a written-out model: the check of its start, and the method "mixl".
#
# With a given set of draws, a simulated likelihood can have several maxima within a standard error
# of each other, above all where a draw enters an exponent. Which one a fit finds depends on its
# path. To find the one that mixl does, the method "mixl" takes mixl's path, which is that of
# optim()'s BFGS, and then lets the core's optimiser finish and confirm the maximum.

mixl_iterations <- 200L

# Utilities that split into coefficient times data are fitted as a formula's are.
default_method <- function(model, mixls_draws) {
  follow <- mixls_draws && is_simulated(model) && !is_composite(model) &&
    !model_call(model, "script_splits")$splits
  if (follow) "mixl" else "btrda"
}

# One draw is tried before the fit, since the likelihood itself can bear an infinite utility.
fit_written_out <- function(model) {
  start <- starting_values(model)
  check_script_start(model, start, thorough = FALSE)
  withCallingHandlers(
    if (model$method == "mixl") fit_as_mixl(model, start) else fit_from(model, start),
    gochoice_not_finite = function(condition) check_script_start(model, start, thorough = TRUE)
  )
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
    c(paste0("The model is not finite at the starting values in ", place, "."), found$problem),
    "not_finite",
    task = row, statement = found$statement, line = found$line, column = found$column
  )
}

fit_as_mixl <- function(model, start) {
  if (is_centred(model) || is_composite(model)) {
    abort("The method \"mixl\" needs a likelihood with plain draws, as from `nDraws`.", "argument")
  }
  model$method <- "btrda" # also for later refits, such as a profile's
  limit <- model$control$max_iterations
  path <- mixl_path(model, start, limit %||% mixl_iterations)
  left <- if (!is.null(limit)) max(0, limit - (path$iterations %||% 0))
  finish <- maximise(model, path$estimate %||% start, nearby = TRUE, max_iterations = left)
  fit <- new_fit(model, join_runs(path, finish))
  fit$optimisation$method <- "mixl"
  fit
}

# The path as a run of the core's optimiser would report it, or NULL if it cannot set out.
mixl_path <- function(model, start, limit) {
  free <- !names(start) %in% names(model$fixed)
  evaluations <- 0L
  iterates <- list()
  line <- progress_line()
  on.exit(line$clear())
  evaluate <- function(x, operation) {
    evaluations <<- evaluations + 1L
    at <- replace(unname(start), free, x)
    c(model_call(model, operation, list(at = at)), list(at = at, evaluations = evaluations))
  }
  # optim() asks for the gradient at each point that it moves to, and stops where that is zero.
  gradient <- function(x) {
    point <- evaluate(x, "gradient")
    iterates[[length(iterates) + 1]] <<- point[names(point) != "outer"]
    if (model$control$progress) {
      line$show(sprintf("Iteration %d: log-likelihood %.3f", length(iterates) - 1, point$loglik))
    }
    if (all(is.finite(point$gradient))) point$gradient[free] else numeric(length(x))
  }
  value <- function(x) evaluate(x, "loglik")$loglik
  if (limit == 0 || !any(free) || !is.finite(value(start[free]))) {
    return(NULL)
  }
  stats::optim(
    start[free], value, gradient, method = "BFGS", control = list(fnscale = -1, maxit = limit)
  )
  path_as_run(iterates, free, model$draws$n %||% 1L, evaluations)
}

path_as_run <- function(iterates, free, draws, evaluations) {
  column <- function(name) vapply(iterates, `[[`, 0, name)
  points <- do.call(cbind, lapply(iterates, `[[`, "at"))
  list(
    estimate = points[, ncol(points)], iterations = length(iterates) - 1L,
    evaluations = evaluations, work = evaluations,
    history_estimate = points, history_loglik = column("loglik"),
    history_draws = rep(draws, length(iterates)), history_evaluations = column("evaluations"),
    history_accuracy = stats::qnorm(0.95) * sqrt(column("spread") / draws),
    history_gradient = vapply(iterates, function(point) sqrt(sum(point$gradient[free]^2)), 0),
    history_step = rep(NA_real_, length(iterates))
  )
}
