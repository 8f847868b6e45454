#' Bootstrap a fit by person
#'
#' Draws persons with replacement, or tasks if there is no `person`, and fits the model again from
#' its estimates. Each person keeps their draws. The fits are spread over your
#' [future plan][future::plan] if you have set one, with the same results as without.
#'
#' A standard deviation keeps the sign that it has in the fit. In written-out utilities that holds
#' for a parameter that only multiplies a draw that is used nowhere else.
#'
#' @param fit A fit from [estimate()].
#' @param times The number of replicates.
#' @param seed The seed of the resampling. Your own random state is left alone.
#' @param object,x A bootstrap.
#' @param parm,level The parameters, by name or position, and the level of their percentile
#'   intervals.
#' @param ... Not used.
#' @return An object of class `gochoice_bootstrap`, with methods for `vcov()` and `confint()`. Its
#'   `replicates` have a row each, `NA` where the fit reached no single maximum. Pass it as
#'   `method` to [wtp()] and the like, for percentile [intervals] of any answer.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time | 0, d)
#' resampled <- bootstrap(fit, times = 50)
#' resampled
#' wtp(fit, "cost", method = resampled)
#' @export
bootstrap <- function(fit, times = 200, seed = 1) {
  fit <- answering_fit(as_fit(fit))
  check_maximum(fit$model, "`bootstrap()`")
  seeds <- with_seed(seed, sample.int(.Machine$integer.max, check_count(times, 2, 1e6)))
  replicates <- do.call(rbind, over_futures(seeds, resampled_estimates, fit))
  colnames(replicates) <- names(fit$coefficients)
  for (k in which(signed_spreads(fit$model))) { # such a sign must not count as variation
    replicates[, k] <- abs(replicates[, k]) * if (fit$coefficients[[k]] < 0) -1 else 1
  }
  warn_unconverged(is.na(replicates[, 1]), "bootstrap fits", "They are left out of the results.")
  structure(
    list(coefficients = fit$coefficients, replicates = replicates),
    class = "gochoice_bootstrap"
  )
}

resampled_estimates <- function(seeds, fit) {
  counts <- person_counts(fit$model$design$layout)
  with_progress(seeds, "Bootstrap", function(seed) {
    drawn <- with_seed(seed, stats::rmultinom(1, max(2, round(sum(counts))), counts))
    run <- refit_with_counts(fit, drop(drawn))
    if (run$converged) run$estimate * positive_signs(fit$model, run$estimate) else run$estimate * NA
  })
}

# A run of the optimiser in which each person counts the given number of times.
refit_with_counts <- function(fit, counts) {
  model <- with_settings(fit$model, method = "btrda", control = quiet_control(fit$model$control))
  model$design$layout$frequency <- as.double(counts)[person_of_task(model$design$layout)]
  run <- refit(model, fit$coefficients)
  # A parameter on which no counted person bears would stay at its start, and look precise.
  free <- is_free(fit)
  run$converged <- run$converged &&
    (!any(free) || !anyNA(positive_inverse(-run$hessian[free, free, drop = FALSE])))
  run
}

quiet_control <- function(control) {
  choice_control(threads = control$threads, memory_limit = control$memory_limit, progress = FALSE)
}

warn_unconverged <- function(failed, what, consequence) {
  if (any(failed)) {
    warn(
      "convergence",
      paste0(sum(failed), " of ", length(failed), " ", what, " reached no single maximum."),
      consequence,
      "A parameter that rests on few persons is the usual cause."
    )
  }
}

converged_replicates <- function(x) {
  replicates <- x$replicates[!is.na(x$replicates[, 1]), , drop = FALSE]
  if (nrow(replicates) < 2) {
    abort("convergence", "Fewer than two of the bootstrap fits converged.")
  }
  replicates
}

# A column per replicate. Calibrated constants follow the other parameters to first order.
bootstrap_replicates <- function(x, fit) {
  calibration <- fit[["calibration"]]
  if (!identical(x$coefficients, (calibration$fit %||% fit)$coefficients)) {
    abort("argument", "`method` is the bootstrap of another fit.")
  }
  replicates <- t(converged_replicates(x))
  if (is.null(calibration)) {
    return(replicates)
  }
  fit$coefficients + calibration$map %*% (replicates - x$coefficients)
}

#' @rdname bootstrap
#' @export
vcov.gochoice_bootstrap <- function(object, ...) {
  check_no_more(..., habitual = "complete")
  stats::cov(converged_replicates(object))
}

#' @rdname bootstrap
#' @export
confint.gochoice_bootstrap <- function(object, parm, level = 0.95, ...) {
  check_no_more(..., known = c("parm", "level"))
  parm <- pick_parameters(if (!missing(parm)) parm, names(object$coefficients), arg = "parm")
  tails <- interval_tails(level)
  t(apply(converged_replicates(object)[, parm, drop = FALSE], 2, stats::quantile, tails))
}

#' @rdname bootstrap
#' @export
print.gochoice_bootstrap <- function(x, ...) {
  replicates <- converged_replicates(x)
  cat("Bootstrap by person:", nrow(replicates), "of", nrow(x$replicates), "fits converged\n\n")
  table <- cbind(
    Estimate = x$coefficients, Bias = colMeans(replicates) - x$coefficients,
    "Std. Error" = sqrt(diag(stats::vcov(x))), stats::confint(x)
  )
  print(table, digits = max(3, getOption("digits") - 3))
  invisible(x)
}

#' Cross-validate a fit by person
#'
#' Splits the persons into folds, or the tasks if there is no `person`. For each fold it fits the
#' model to everyone else, from the fit's estimates, and scores the choices of those left out.
#' Fits to the same persons get the same folds from the same seed, so their results can be compared.
#' The fits are spread over your [future plan][future::plan] if you have set one.
#'
#' The score is the full log-likelihood of the choices: without the indicators of a hybrid model,
#' and simulated for a fit by MACML.
#'
#' @inheritParams bootstrap
#' @param folds The number of random folds, or the name of a column that gives each person's fold.
#' @return A data frame with a row per `fold`: the `persons` and `tasks` left out, their `loglik`,
#'   its `rho_squared` against equally likely alternatives, the `hit_rate` of the most probable
#'   alternative, and whether the fit `converged`. The sum of `loglik` is the figure to compare.
#'   For a [custom_model()] the hit rate is that of the first outcome, and `rho_squared` is `NA`
#'   unless each task has just that choice.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' cross_validate(fit)
#' sum(cross_validate(update(fit, . ~ . | income))$loglik)
#' @export
cross_validate <- function(fit, folds = 5, seed = 1) {
  fit <- answering_fit(as_fit(fit))
  check_maximum(fit$model, "`cross_validate()`")
  fold <- person_folds(fit$model, folds, seed)
  scores <- stack_frames(over_futures(sort(unique(fold), method = "radix"), score_folds, fold, fit))
  warn_unconverged(!scores$converged, "fits", "Their scores are in doubt.")
  scores
}

person_folds <- function(model, folds, seed) {
  layout <- model$design$layout
  if (!is.character(folds)) {
    # The counts of one task stay together.
    unit <- by_first_task(layout, layout$source) %||% seq_along(layout$persons)
    units <- length(unique(unit))
    check_count(folds, 2, units)
    return(with_seed(seed, sample(rep_len(seq_len(folds), units)))[match(unit, unique(unit))])
  }
  rule <- "A person is in one fold."
  read_groups(model$data, layout, check_string(folds), "fold", "person", rule, "folds")
}

score_folds <- function(labels, fold, fit) {
  layout <- fit$model$design$layout
  counts <- person_counts(layout)
  is_one_choice <- identical(null_of(fit$model), null_loglik(layout))
  with_progress(labels, "Folds", function(label) {
    out <- fold == label
    run <- refit_with_counts(fit, counts * !out)
    held <- out[person_of_task(layout)]
    weights <- (task_weights(layout) %||% 1) * held
    loglik <- sum(call_on_choices(fit$model, run$estimate, "by_person")$loglik[out])
    null <- null_loglik(replace(layout, "frequency", list((layout$frequency %||% 1) * held)))
    data.frame(
      fold = label, persons = sum(counts[out]),
      tasks = sum((counts * out)[person_of_task(layout)] * (layout$portion %||% 1)),
      loglik = loglik, rho_squared = if (is_one_choice) 1 - loglik / null else NA_real_,
      hit_rate = hit_rate(fit$model, run$estimate, weights), converged = run$converged
    )
  })
}

# `weights` are for the model's tasks, of which the predicted outcome may have only some.
hit_rate <- function(model, at, weights) {
  layout <- model$design$layout
  if (length(layout$alternatives) == 1 || !is.null(demand_of(model))) {
    return(NA_real_)
  }
  target <- prediction_target(model)
  if (length(target$layout$tasks) < length(layout$tasks)) {
    weights <- weights[match(target$layout$tasks, layout$tasks)]
  }
  stats::weighted.mean(max.col(predict_at(target, at), "first") == target$layout$chosen, weights)
}
