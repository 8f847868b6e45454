# Estimates that should not be trusted, found after the fit.

# Warns of each finding (see estimable-separation.R), and returns them as sentences for summary().
check_estimates <- function(fit) {
  clear <- is_clear_maximum(fit)
  # Every finding below needs a further parameter, a distribution or MACML, or an unclear maximum.
  if (clear && is_logit(fit$model) && !is_composite(fit$model)) {
    return(character())
  }
  findings <- if (!clear) find_separation(fit)
  if (length(findings) == 0) {
    findings <- c(find_wrong_signs(fit), find_nest_problems(fit), find_zero_spreads(fit))
    explained <- unlist(lapply(findings, `[[`, "parameters"))
    if (!clear) {
      findings <- c(findings, find_runaways(fit, explained) %||% find_flat_sets(fit, explained))
    }
  }
  findings <- c(
    findings, find_rough_approximation(fit), find_singular_errors(fit), find_extreme_scales(fit)
  )
  unsettled <- if (identical(fit$optimisation$status, "runaway")) "convergence"
  for (finding in findings) {
    warn(finding$lines, c(finding$class, unsettled), parameters = finding$parameters)
  }
  vapply(findings, function(finding) paste(finding$lines, collapse = " "), "")
}

new_finding <- function(class, parameters, ...) {
  list(list(lines = c(...), class = class, parameters = parameters))
}

is_formula_fit <- function(fit) inherits(fit$model, "gochoice_formula_model")

runaway_names <- function(fit) names(fit$coefficients)[fit$optimisation$runaways]

# Separation is an error, except where mlogit would have given estimates.
find_separation <- function(fit) {
  model <- fit$model
  free <- if (is_formula_fit(fit)) which(is.na(held_coefficients(model)))
  if (length(free) == 0) {
    return(NULL)
  }
  finding <- never_chosen(model$design, free) %||% separating_term(model$design, free) %||%
    separating_combination(model)
  refuse_finding(if (!model$design$recipe$lenient) finding)
  if (!is.null(finding)) list(finding)
}

is_clear_maximum <- function(fit) {
  isTRUE(fit$optimisation$converged) && fit$loglik < -0.1 &&
    length(flat_sets(fit)) == 0 && !stopped_on_slope(fit)
}

# mlogit's optimiser stops wherever the gain is small. On a slope that levels off, Newton's method
# would still move some parameter by a fair part of its size.
stopped_on_slope <- function(fit) {
  free <- is_free(fit)
  if (!isTRUE(fit$model$design$recipe$lenient) || !any(free)) {
    return(FALSE)
  }
  step <- free_inverse(fit) %*% fit$gradient[free]
  any(step / fit$coefficients[free] > 0.01, na.rm = TRUE)
}

# The sets of parameters in a combination of which the log-likelihood has no curvature.
flat_sets <- function(fit) {
  information <- -free_hessian(fit)
  if (nrow(information) > 0 && all(is.finite(information))) {
    lapply(dependent_sets(information, 1e-10), function(set) rownames(information)[set])
  }
}

find_wrong_signs <- function(fit) {
  model <- fit$model
  if (!is_formula_fit(fit) || all(imposed_signs(model) == 0)) {
    return(NULL)
  }
  logit <- logit_of(model)
  wrong <- wrong_signs(model, logit, fit_logit(model, logit))
  if (length(wrong$term) > 0) {
    new_finding("sign", model$parameters$name[model$parameters$term %in% wrong$term], wrong$text)
  }
}

# At zero the log-likelihood is flat in a standard deviation, so the estimate lands wherever
# simulation noise puts it: a small fraction of a standard error away.
find_zero_spreads <- function(fit) {
  parameters <- fit$model$parameters
  spreads <- which(parameters$role %in% "spread" & (is_free(fit) | fit$coefficients != 0))
  if (length(spreads) == 0 || !any(is_free(fit)) || !isTRUE(fit$optimisation$converged)) {
    return(NULL)
  }
  errors <- numeric(nrow(parameters))
  errors[is_free(fit)] <- sqrt(diag(free_inverse(fit)))
  small <- abs(fit$coefficients) < 0.3 * errors
  rows <- paste(parameters$class, parameters$term)[spreads]
  zero <- spreads[!rows %in% rows[!small[spreads] %in% TRUE]]
  if (length(zero) > 0) {
    terms <- fit$model$statement$term_names[unique(parameters$term[zero])]
    new_finding(
      "zero_sd", parameters$name[zero],
      paste0(
        "The standard deviation is estimated at zero for ", quoted(terms), " (",
        quoted(parameters$name[zero]), "): the data show no variation there."
      ),
      "Its standard error and test are not reliable. Consider a coefficient that is not random."
    )
  }
}

find_nest_problems <- function(fit) {
  nests <- fit$coefficients[fit$model$parameters$role %in% "nest" & is_free(fit)]
  away <- abs(nests) > 10 | abs(nests) < 0.001 | names(nests) %in% runaway_names(fit)
  outside <- !away & (nests <= 0 | nests > 1)
  values <- function(which) {
    listed(paste(vapply(names(nests)[which], quoted, ""), "=", signif(nests[which], 3)))
  }
  c(
    if (any(away)) {
      new_finding(
        c("nest_parameter", "runaway"), names(nests)[away],
        paste0("A nest parameter has run away, where it should lie in (0, 1]: ", values(away), "."),
        "The data do not support these nests. Try others, or hold the parameter with `fixed`."
      )
    },
    if (any(outside)) {
      new_finding(
        "nest_parameter", names(nests)[outside],
        paste0("A nest parameter is outside (0, 1]: ", values(outside), "."),
        "The model is then not consistent with utility maximisation for all data."
      )
    }
  )
}

find_runaways <- function(fit, explained) {
  names <- setdiff(runaway_names(fit), explained)
  if (length(names) == 0) {
    return(NULL)
  }
  layout <- fit$model$design$layout
  unchosen <- layout$alternatives[never_chosen_alternatives(layout)]
  new_finding(
    "runaway", names,
    paste0(
      "The fit did not converge: the log-likelihood has no maximum in ", quoted(names),
      ", but levels off towards infinity."
    ),
    if (length(unchosen) > 0) paste0("Never chosen: ", quoted(unchosen), "."),
    paste(
      "The usual cause is separation: a variable that predicts some choices perfectly, if only in",
      "one class. Simplify the model, or use `fixed`."
    )
  )
}

find_flat_sets <- function(fit, explained) {
  sets <- if (isTRUE(fit$optimisation$converged)) flat_sets(fit)
  sets <- Filter(function(set) !all(set %in% explained), sets)
  if (length(sets) > 0) {
    new_finding(
      "unidentified", unique(unlist(sets)),
      paste0(
        "Not identified: the log-likelihood is flat in ",
        ifelse(lengths(sets) > 1, "a combination of ", ""), vapply(sets, quoted, ""), "."
      )[seq_len(min(length(sets), 3))],
      "Remove one parameter of a set, or hold it at a value."
    )
  }
}
