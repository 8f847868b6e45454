# The components of a fit that Apollo's functions, and scripts written for them, read.

# By outcome: Apollo's `types`, the `counts` of rows and of `alternatives`, and the log-likelihoods
# at `equal` and at `observed` shares. `classes` has the user's names for any latent classes.
component_facts <- function(run, layout) {
  parts <- run$apollo$likelihood$classes[[1]]$parts
  names(parts) <- outcome_names(parts)
  weights <- replace(numeric(run$rows), layout$tasks, layout$weights %||% 1)
  rows <- lapply(parts, function(part) {
    which(rep_len(part$outcome$rows, run$rows) & !is.na(part$baseline$chosen %||% 0))
  })
  baselines <- Map(function(part, rows) baseline_logliks(part$baseline, rows, weights), parts, rows)
  list(
    types = vapply(parts, `[[`, "", "type"), counts = lengths(rows),
    alternatives = vapply(parts, function(part) length(part$baseline$available), 0L),
    equal = vapply(baselines, `[`, 0, 1), observed = vapply(baselines, `[`, 0, 2),
    classes = names(run$apollo$likelihood$classes)
  )
}

# A part's `baseline` has what is `available`, and the position that is `chosen` in each row, or in
# each of the `stages` of a ranking.
baseline_logliks <- function(baseline, rows, weights) {
  if (is.null(baseline)) {
    return(c(NA_real_, NA_real_))
  }
  in_rows <- function(x) rep_len(x, length(weights))[rows]
  available <- do.call(cbind, lapply(baseline$available, function(x) in_rows(x) %in% 1))
  stages <- lapply(baseline[["stages"]] %||% list(1), in_rows)
  equal <- Reduce(`+`, Map(function(chosen, before) {
    -log(ifelse(is.na(chosen), 1, rowSums(available) - before))
  }, stages, seq_along(stages) - 1))
  chosen <- baseline[["chosen"]]
  observed <- if (is.null(chosen)) NA else constants_only(in_rows(chosen), available)
  c(sum(weights[rows] * equal), sum(weights[rows] * observed))
}

# Each row's log-probability in a logit with only constants, found by iterative scaling: every
# exp(constant) is multiplied by its observed over its predicted count.
constants_only <- function(chosen, available) {
  counts <- tabulate(chosen, ncol(available))
  storage.mode(available) <- "double" # or each product would convert it
  odds <- counts
  for (iteration in seq_len(500)) {
    predicted <- odds * drop(crossprod(available, 1 / (available %*% odds)))
    if (!isTRUE(max(abs(predicted - counts)) > 1e-7 * length(chosen))) {
      break
    }
    odds <- ifelse(counts > 0, odds * counts / predicted, 0)
  }
  log(odds[chosen] / drop(available %*% odds))
}

#' @export
present_fit.gochoice_apollo_model <- function(model, fit) {
  given <- model$apollo$given
  estimate <- replace(model$recipe$centre, names(fit$coefficients), fit$coefficients)
  free <- setdiff(names(fit$coefficients), fit$fixed)
  components <- c(
    list(estimate = estimate, apollo_fixed = setdiff(names(estimate), free), maximum = fit$loglik),
    apollo_covariances(fit, names(estimate), free), apollo_fit_measures(fit, length(free)),
    apollo_run_report(fit), apollo_settings_used(model), given[names(given) != "estimate_settings"]
  )
  fit[names(components)] <- components
  structure(fit, class = c("gochoice_apollo", "gochoice"))
}

# Matrices cover the free parameters, and errors all, with NA for those that are fixed.
apollo_covariances <- function(fit, all, free) {
  prefixes <- c(hessian = "", robust = "rob", bhhh = "BHHH")
  factors <- c(hessian = 1, robust = robust_factor(fit$model), bhhh = 1)
  known <- if (estimator_of(fit$model)$full) names(prefixes) else "robust"
  do.call(c, lapply(names(prefixes), function(type) {
    covariance <- if (type %in% known) quiet_vcov(fit, type) else NA * fit$hessian
    covariance <- factors[[type]] * covariance[free, free, drop = FALSE]
    on_bound <- free %in% names(fit[["on_bound"]])
    covariance[on_bound, ] <- covariance[, on_bound] <- NA
    errors <- stats::setNames(sqrt(diag(covariance)), free)
    values <- list(covariance, stats::setNames(errors[all], all), covariance / tcrossprod(errors))
    stats::setNames(values, paste0(prefixes[[type]], c("varcov", "se", "corrmat")))
  }))
}

# Apollo multiplies the sandwich by N / (N - 1) in a panel without draws or classes, and with any
# optimiser but its default.
robust_factor <- function(model) {
  recipe <- model$recipe
  settings <- model$apollo$given$estimate_settings
  plain_panel <- recipe$panel && !recipe$inputs$apollo_control$mixing &&
    is.null(recipe[["classes"]])
  by_default <- tolower(settings[["estimationRoutine"]] %||% "bgw") == "bgw" &&
    is.null(settings[["constraints"]])
  persons <- length(model$design$layout$persons)
  if (persons > 1 && (plain_panel || !by_default)) persons / (persons - 1) else 1
}

apollo_fit_measures <- function(fit, free) {
  model <- fit$model
  facts <- model$apollo
  layout <- model$design$layout
  own <- component_logliks(fit)
  like_own <- function(values) {
    each <- if (model$classes > 1) rep(sum(values), model$classes) else values
    c(model = sum(values), if (length(own) > 0) stats::setNames(each, names(own)))
  }
  equal <- sum(facts$equal)
  observed <- sum(facts$observed)
  per_row <- loglik(fit, by_person = TRUE) / layout$person_tasks
  per_row <- per_row[order(by_first_task(layout, layout$tasks))]
  list(
    LLStart = loglik(fit, apollo_start(model)[parameter_names(model)]),
    LLout = c(model = fit$loglik, own),
    LL0 = like_own(facts$equal), LLC = like_own(facts$observed),
    rho2_0 = 1 - fit$loglik / equal, adjRho2_0 = 1 - (fit$loglik - free) / equal,
    rho2_C = 1 - fit$loglik / observed,
    adjRho2_C = 1 - (fit$loglik - free + sum(facts$alternatives - 1)) / observed,
    AIC = 2 * free - 2 * fit$loglik, BIC = free * log(sum(facts$counts)) - 2 * fit$loglik,
    nFreeParams = free, nObs = nrow(model$data), nObsTot = facts$counts,
    nIndivs = length(unique(model$data[[model$recipe$inputs$apollo_control$indivID]])),
    modelTypeList = facts$types, avgLL = per_row, avgCP = exp(per_row)
  )
}

# The log-likelihood of each class by itself, or else of each of several outcomes.
component_logliks <- function(fit) {
  model <- fit$model
  at <- fit$coefficients
  if (model$classes > 1) {
    names <- model$apollo$classes %||% character(model$classes)
    names <- ifelse(nzchar(names), names, paste0("Class_", seq_along(names)))
    logliks <- vapply(seq_along(names), function(k) {
      model_call(with_only_class(model, k), "loglik", list(at = at))$loglik
    }, 0)
    return(stats::setNames(logliks, names))
  }
  if (length(model$outcomes) > 1) {
    outcomes <- outcome_table(model, at, fit$loglik)
    stats::setNames(outcomes$loglik, outcomes$outcome)[names(model$apollo$types)]
  }
}

with_only_class <- function(model, k) {
  program <- model$design$program
  fields <- startsWith(names(program), "outcome_") |
    names(program) %in% c("membership_steps", "taste_steps")
  of_class <- function(x) x[rep(seq_len(model$classes) == k, each = length(x) / model$classes)]
  model$design$program[fields] <- lapply(program[fields], of_class)
  with_population_draws(model)
}

apollo_run_report <- function(fit) {
  optimisation <- fit$optimisation
  seconds <- optimisation$seconds %||% 0
  eigenvalues <- if (any(is_free(fit))) eigen_or_missing(free_hessian(fit), symmetric = TRUE)$values
  list(
    estimationRoutine = paste0("gochoice (", optimisation$method, ")"),
    message = optimisation$message, successfulEstimation = optimisation$converged,
    code = as.integer(!optimisation$converged), nIter = optimisation$iterations,
    startTime = Sys.time() - seconds, timeTaken = seconds, timePre = 0, timeEst = seconds,
    timePost = 0, bootstrapSE = 0L, hessianMethodUsed = "exact", hessianMethodsAttempted = "exact",
    hessianEigenValue = if (!anyNA(eigenvalues)) eigenvalues,
    eigValue = if (length(eigenvalues) > 0) max(eigenvalues) else NA
  )
}

apollo_start <- function(model) {
  start <- c(model$start, model$fixed)
  replace(model$recipe$centre, names(start), start)
}

apollo_settings_used <- function(model) {
  inputs <- model$recipe$inputs
  settings <- model$apollo$given$estimate_settings
  constraints <- settings[["constraints"]]
  list(
    apollo_beta = apollo_start(model), apollo_control = inputs$apollo_control,
    apollo_draws = draws_used(inputs[["apollo_draws"]], model),
    estimate_settings = replace(settings, "hessianRoutine", "analytic"),
    constraints = constraints, apollo_constraints = if (is.character(constraints)) constraints
  )
}

# Apollo's report names the draws, so it must not name ones that were replaced.
draws_used <- function(stated, model) {
  stated <- utils::modifyList(list(interNDraws = 0, intraNDraws = 0), as.list(stated))
  levels <- list(
    inter = if (length(model$leaves$draw) > 0) model$draws, intra = model$draws[["task"]]
  )
  for (level in names(Filter(length, levels))) {
    stated[[paste0(level, "NDraws")]] <- levels[[level]]$n
    if (is.null(levels[[level]]$values)) {
      stated[[paste0(level, "DrawsType")]] <- paste0("gochoice, ", levels[[level]]$kind)
    }
  }
  stated
}
