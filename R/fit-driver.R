# The one way from a model to a fit.

# `search(model)` gives the run that ends at the maximum to report.
fit_model <- function(model, call = NULL, search = find_maximum) {
  model <- without_posterior(model)
  checksums <- model[["checksums"]]
  model$checksums <- NULL # nothing can change the data during a fit
  fit <- estimator_of(model)$fit(model, portable_call(call), search)
  fit$model$checksums <- checksums
  fit
}

fit_at_maximum <- function(model, call, search) {
  started <- proc.time()[["elapsed"]]
  if (!is.null(model$control[["cluster"]])) {
    on.exit(dismiss_team())
    start_team(model)
  }
  fit <- new_fit(model, search(model))
  fit <- estimator_of(model)$refine(fit)
  fit$optimisation$seconds <- proc.time()[["elapsed"]] - started
  finish_fit(fit, call)
}

# The fit at the maximum that is reached from `start`.
fit_from <- function(model, start, ...) new_fit(model, climb(model, start, ...))

climb <- function(model, start, ...) estimator_of(model)$climb(model, start, ...)

try_climb <- function(model, start, ...) {
  tryCatch(climb(model, start, ...), gochoice_not_finite = function(cause) NULL)
}

refit <- function(model, start) integration_of(model)$refit(model, start)

# Spreads are made positive by flipping their draws, unless the run has `signs` of its own.
new_fit <- function(model, run) {
  model <- with_placement(model, run[["placement"]])
  hessian <- run[["hessian"]] %||% model_call(model, "hessian", list(at = run$estimate))$hessian
  signs <- run[["signs"]] %||% positive_signs(model, run$estimate)
  if (any(signs < 0)) {
    model <- with_signs(model, signs * (model$draws$signs %||% 1))
    run$history_estimate <- run$history_estimate * signs
  }
  model$control["cluster"] <- list(NULL)
  names <- parameter_names(model)
  report <- list(method = model$method, stop_rule = model$control$stop_rule)
  reported <- setdiff(names(run), run_results)
  report[reported] <- run[reported]
  fit <- list(
    format = current_format, call = NULL, model = model,
    coefficients = stats::setNames(run$estimate * signs, names),
    fixed = names[is_held(model)], loglik = run$loglik,
    gradient = stats::setNames(run$gradient * signs, names),
    hessian = structure(hessian * tcrossprod(signs), dimnames = list(names, names)),
    optimisation = report
  )
  fit$on_bound <- bounds_reached(model, fit$coefficients)
  estimator_of(model)$complete(structure(fit, class = "gochoice"))
}

run_results <- c("estimate", "loglik", "gradient", "hessian", "outer", "placement", "signs")

# What is done once to the fit that the user gets.
finish_fit <- function(fit, call) {
  fit$call <- call
  if (fit$model$indicators) {
    fit$choice_loglik <- call_on_choices(fit$model, fit$coefficients, "loglik")$loglik
  }
  fit$identification <- judge_identification(fit)
  fit$problems <- check_estimates(fit)
  explained <- fit$identification$kind %in% c("runaway", "jump") && length(fit$problems) > 0
  if (!fit$optimisation$converged && !explained) {
    warn(
      "convergence", paste0("The fit did not converge: ", fit$optimisation$message, "."),
      "Do not rely on its estimates. `diagnose()` says more."
    )
  }
  present_fit(fit$model, fit)
}

# A call made by do.call() holds values, among them formulas with their environments.
portable_call <- function(call) {
  if (is.null(call)) {
    return(NULL)
  }
  arguments <- lapply(as.list(call)[-1], function(argument) {
    brief <- is.language(argument) || is.null(argument) ||
      (is.atomic(argument) && length(argument) <= 100)
    if (brief) formula_call(argument) else as.name(paste0("<", class(argument)[1], ">"))
  })
  as.call(c(quote(estimate), arguments))
}
