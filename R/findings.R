# Estimates that should not be trusted, found after the fit.

# Warns of each finding, and returns them as sentences for summary().
check_estimates <- function(fit) {
  family <- family_of(fit$model)
  clear <- is_clear_maximum(fit)
  findings <- if (!clear) family$separation(fit$model)
  if (length(findings) == 0) {
    findings <- c(find_wrong_signs(fit), family$findings(fit), find_zero_spreads(fit))
    explained <- unlist(lapply(findings, `[[`, "parameters"))
    if (!clear) {
      findings <- c(findings, find_runaways(fit, explained) %||% find_flat_sets(fit, explained))
    }
  }
  findings <- c(findings, estimator_of(fit$model)$cautions(fit), family$cautions(fit))
  unsettled <- if (identical(fit$optimisation$status, "runaway")) "convergence"
  for (finding in findings) {
    warn(c(finding$class, unsettled), finding$lines, parameters = finding$parameters)
  }
  vapply(findings, function(finding) paste(finding$lines, collapse = " "), "")
}

is_clear_maximum <- function(fit) {
  isTRUE(fit$optimisation$converged) && fit$loglik < -0.1 &&
    length(flat_sets(fit)) == 0 && !stopped_on_slope(fit)
}

# A line search may stop wherever the gain is small. On a slope that levels off, Newton's method
# would still move some parameter by a fair part of its size.
stopped_on_slope <- function(fit) {
  free <- is_free(fit)
  if (!isTRUE(fit$model$design$recipe$rules$fits_separated) || !any(free)) {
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

# At zero the log-likelihood is flat in a standard deviation, so the estimate lands wherever
# simulation noise puts it: a small fraction of a standard error away.
find_zero_spreads <- function(fit) {
  parameters <- fit$model$parameters
  spreads <- which(parameters$dimension > 0 & (is_free(fit) | fit$coefficients != 0))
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
