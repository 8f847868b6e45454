# Fitting by hierarchical Bayes. Such a fit has no gradient or Hessian. Its `coefficients` are
# posterior means, its model has a `posterior` (see model-posterior.R), and it also has:
#
#   errors      the parameters' posterior standard deviations
#   draws       iterations by chains by quantities: the parameters, then their summaries
#   chains      for each quantity its `rhat`, `ess_bulk`, `ess_tail`, and whether it is `monitored`
#   prior       each stated parameter's `law`, `centre` and `scale`
#   persons     the `mean` and mean `square` of each person's tastes over all draws

# See estimator.R for the fields.
bayes_estimator <- function() {
  list(
    objective = "Log-likelihood at the posterior mean", criteria = c("AIC", "BIC"),
    full = FALSE, uses_draws = TRUE, maximises = FALSE,
    check = check_hierarchy, fit = sample_posterior, draws = thinned_draws,
    persons = sampled_persons, covariance = function(fit, type) {
      if (!is.null(type)) abort_no_maximum("A covariance of another `type`, or with a `cluster`,")
    },
    loglik = function(fit) abort_no_maximum("`logLik()`")
  )
}

abort_no_maximum <- function(what) {
  abort(
    c("no_maximum", "unsupported"),
    paste(what, "needs a maximum of the likelihood, and a Bayesian fit has none."),
    paste(
      "`summary()` shows the posterior and its convergence, and `person_waic()` compares models.",
      "For a maximum, use `estimator = \"msl\"`."
    )
  )
}

check_hierarchy <- function(model) {
  check_sampler_settings(model)
  refuse <- function(reason) {
    abort("unsupported", reason, "Use `estimator = \"msl\"` for this model.")
  }
  if (!is.null(model[["spec"]])) {
    refuse("Hierarchical Bayes takes a formula or a `custom_model()`, not written-out utilities.")
  }
  if (any(task_weights(model$design$layout) != 1)) {
    refuse("Hierarchical Bayes counts each person once: it takes no weights, counts or shares.")
  }
  distributions <- model$statement$term_distributions
  other <- which(!distributions %in% c("", transformed_normals))[1]
  if (!is.na(other)) {
    refuse(paste0(
      "Hierarchical Bayes needs normal, lognormal, censored or Johnson coefficients, but ",
      quoted(model$statement$term_names[other]), " is ", distributions[other], "."
    ))
  }
  model_call(model, "bayes_check", hierarchy_fields(model))
}

check_sampler_settings <- function(model) {
  control <- model$control
  unused <- c(
    method = model$method != "btrda", stop_rule = control$stop_rule != "gradient",
    lengths(control[c("tolerance", "step", "cluster", "starts")]) > 0
  )
  refuse_unused(names(which(unused)), "`estimator = \"bayes\"`")
  if (!is.null(control$max_iterations)) {
    refuse_unused(if (!is.null(model$estimator$iterations)) "max_iterations", "set `iterations`")
    check_count(control$max_iterations, fewest_iterations, arg = "max_iterations")
  }
}

hierarchy_fields <- function(model) {
  prior <- model$estimator$prior
  held <- which(is_held(model))
  own_draw <- vapply(spread_columns(model$parameters), `[`, 0L, 1)
  fields <- list(
    fixed = held, fixed_values = as.double(model$fixed[parameter_names(model)[held]]),
    positive = setdiff(c(own_draw, which(model$parameters$role == "nest")), held),
    wishart = if (!is.null(prior)) c(prior$df %||% 0, prior$scale %||% 0, prior$mean_precision)
  )
  c(fields, bound_fields(model))
}

most_iterations <- 20000

# Draws of the parameters that are enough for a prediction.
predictive_draws <- 1000

sample_posterior <- function(model, call, search) {
  check_sampler_settings(model)
  started <- proc.time()[["elapsed"]]
  fields <- list(
    start = as.double(starting_values(model)),
    max_iterations = model$control$max_iterations %||% most_iterations
  )
  fields <- c(fields, hierarchy_fields(model))
  run <- model_call(model, "bayes_sample", fields, progress = model$control$progress)
  fit <- sampled_fit(model, run)
  fit$call <- call
  fit <- with_loglik(fit)
  fit$model$posterior <- predictive_posterior(fit, run)
  fit$optimisation <- sampler_report(fit, run$converged, proc.time()[["elapsed"]] - started)
  findings <- c(
    find_unmixed_chains(fit), find_influential_priors(fit), family_of(model)$findings(fit)
  )
  fit$problems <- c(warn_of_findings(findings), fit[["problems"]])
  structure(fit, class = c("gochoice_bayes", "gochoice"))
}

# The chains are not lost if the likelihood's draws do not fit into memory.
with_loglik <- function(fit) {
  tryCatch({
    fit$model <- integration_of(fit$model)$adapt(fit$model, fit$coefficients)
    c(fit, model_call(fit$model, "loglik", list(at = fit$coefficients))["loglik"])
  }, gochoice_memory = function(cause) {
    c(fit, list(loglik = NA_real_, problems = paste("No log-likelihood:", conditionMessage(cause))))
  })
}

sampled_fit <- function(model, run) {
  prior <- data.frame(
    term = parameter_names(model), law = run$prior_laws, centre = run$prior_centres,
    scale = run$prior_scales
  )
  prior[prior$law == "wishart", c("centre", "scale")] <- NA
  chains <- model$estimator$chains
  model <- as_mixture(with_signs(model, NULL), model$estimator$components, run$specific)
  names <- parameter_names(model)
  quantities <- make.unique(c(names, run$summary_names))
  parameters <- structure(run$draws[, seq_along(names), drop = FALSE], dimnames = list(NULL, names))
  list(
    format = current_format, call = NULL, model = model,
    coefficients = replace(colMeans(parameters), names(model$fixed), model$fixed),
    fixed = names[is_held(model)], errors = apply(parameters, 2, stats::sd),
    draws = array(
      run$draws, c(nrow(run$draws) / chains, chains, length(quantities)),
      list(iteration = NULL, chain = NULL, variable = quantities)
    ),
    chains = data.frame(
      run[c("rhat", "ess_bulk", "ess_tail")],
      monitored = seq_along(quantities) %in% run$monitored, row.names = quantities
    ),
    prior = prior[nzchar(prior$law), ], persons = run[c("mean", "square")],
    identification = list(kind = "strict") # a proper posterior determines everything
  )
}

# A row per draw, chain after chain, and a column per quantity.
pooled_draws <- function(fit, quantities = names(fit$coefficients)) {
  draws <- fit$draws[, , quantities, drop = FALSE]
  matrix(draws, ncol = length(quantities), dimnames = list(NULL, quantities))
}

# A column for each of up to `count` evenly spaced draws. They are moved to the mean of all draws,
# so that thinning adds no error to a linear function of the parameters.
thinned_draws <- function(fit, count) {
  draws <- pooled_draws(fit)
  count <- min(count, nrow(draws))
  draws <- t(draws[ceiling(seq_len(count) * (nrow(draws) / count) - 1e-6), , drop = FALSE])
  draws - rowMeans(draws) + fit$coefficients
}

predictive_posterior <- function(fit, run) {
  list(
    mean = unname(fit$coefficients),
    shifts = unname(thinned_draws(fit, predictive_draws) - fit$coefficients),
    kept = t(run$draws[run$kept, seq_along(fit$coefficients), drop = FALSE]), persons = run$persons,
    classes = if (!is.null(run$classes)) matrix(run$classes, ncol = length(run$kept))
  )
}

sampled_persons <- function(fit, indicators) {
  if (fit$model$indicators && isFALSE(indicators)) {
    abort("unsupported", "A Bayesian fit's persons are always conditioned on their indicators too.")
  }
  classes <- fit$model$posterior$classes
  chances <- if (!is.null(classes)) {
    do.call(cbind, lapply(seq_len(fit$model$classes), function(k) rowMeans(classes == k)))
  }
  c(fit$persons, list(class = chances))
}

# What stands in the place of an optimiser's report.
sampler_report <- function(fit, converged, seconds) {
  chains <- fit$chains[fit$chains$monitored, ]
  list(
    method = "bayes", converged = converged, iterations = nrow(fit$draws), seconds = seconds,
    status = if (converged) "converged" else "iteration_limit",
    message = sprintf(
      "the largest R-hat is %.3f and the smallest effective size is %s",
      max(chains$rhat, 1), big_number(min(chains$ess_bulk, chains$ess_tail, Inf))
    )
  )
}

failing_quantities <- function(chains) {
  passes <- chains$rhat < 1.01 & pmin(chains$ess_bulk, chains$ess_tail) > 400
  rownames(chains)[!passes %in% TRUE]
}

find_blurred_components <- function(fit) {
  names <- setdiff(failing_quantities(fit$chains), fit$fixed)
  if (length(names) > 0) {
    new_finding(
      "components", names,
      paste0("The chains have converged for the whole mixture, but not for ", quoted(names), "."),
      paste(
        "Results for everyone together hold, but do not rely on those for one component. If the",
        "data hardly tell them apart, use fewer `components`; otherwise more `iterations`."
      )
    )
  }
}

find_unmixed_chains <- function(fit) {
  if (fit$optimisation$converged) {
    return(find_blurred_components(fit))
  }
  names <- failing_quantities(fit$chains[fit$chains$monitored, ])
  is_limit <- is.null(fit$model$estimator$iterations)
  new_finding(
    "convergence", names,
    paste0(
      "The chains have not converged ", if (is_limit) "at the limit of " else "after ",
      counted(nrow(fit$draws), "iteration"), ": ", fit$optimisation$message, "."
    ),
    paste0("R-hat should be under 1.01 and the effective sizes over 400. See ", quoted(names), "."),
    "Look at `plot(fit, \"trace\")`, and give `estimator_bayes()` more `iterations` or `warmup`."
  )
}

# A weak prior should neither be far from the posterior, nor nearly as narrow.
find_influential_priors <- function(fit) {
  prior <- fit$prior[fit$prior$law == "normal" & fit$prior$term %in% names(fit$coefficients), ]
  prior <- prior[is.finite(prior$scale), ]
  is_far <- abs(fit$coefficients[prior$term] - prior$centre) > 2.5 * prior$scale
  names <- prior$term[is_far | fit$errors[prior$term] > 0.4 * prior$scale]
  if (length(names) > 0) {
    new_finding(
      "prior", names,
      paste0("The prior has much influence on ", quoted(names), "."),
      paste(
        "Either the data say little there, or the value is very large for its variable, as when",
        "a covariate is far from 0 and should be centred. See `summary(fit)$prior`."
      )
    )
  }
}
