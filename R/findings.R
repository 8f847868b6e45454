# Estimates that should not be trusted, found after the fit.

# Warns of each finding, and returns them as sentences for summary().
check_estimates <- function(fit) {
  family <- family_of(fit$model)
  proper <- fit$optimisation$converged && identification(fit)$kind %in% c("strict", "weak")
  clear <- proper && fit$loglik < -0.1 && !stopped_on_slope(fit)
  findings <- if (!clear) family$separation(fit$model)
  if (length(findings) == 0) {
    findings <- c(find_wrong_signs(fit), family$findings(fit), find_zero_spreads(fit))
    explained <- unlist(lapply(findings, `[[`, "parameters"))
    findings <- c(findings, if (!proper) find_undetermined(fit, explained))
  }
  findings <- c(findings, estimator_of(fit$model)$cautions(fit), family$cautions(fit))
  findings <- c(findings, find_reference_dependence(fit))
  unsettled <- if (identical(fit$optimisation$status, "runaway")) "convergence"
  warn_of_findings(findings, unsettled)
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

# At zero the log-likelihood is flat in a standard deviation, so the estimate lands wherever
# simulation noise puts it: a small fraction of a standard error away.
find_zero_spreads <- function(fit) {
  parameters <- fit$model$parameters
  spreads <- which(parameters$dimension > 0 & (is_free(fit) | fit$coefficients != 0))
  if (length(spreads) == 0 || !any(is_free(fit)) || !isTRUE(fit$optimisation$converged)) {
    return(NULL)
  }
  errors <- numeric(nrow(parameters))
  errors[is_free(fit)] <- classical_errors(fit)
  small <- abs(fit$coefficients) < 0.3 * errors
  rows <- paste(parameters$class, parameters$term)[spreads]
  zero <- spreads[!rows %in% rows[!small[spreads] %in% TRUE]]
  if (length(zero) > 0) {
    terms <- fit$model$leaves$draw[unique(parameters$dimension[zero])] %||%
      c("the scale", fit$model$statement$term_names)[unique(parameters$term[zero]) + 1]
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

# The verdict as a finding, unless other findings have `explained` its parameters.
find_undetermined <- function(fit, explained) {
  judgement <- identification(fit)
  names <- judgement$involved
  if (all(names %in% explained)) {
    return(NULL)
  }
  switch(judgement$kind,
    runaway = new_finding("runaway", names, verdict(fit), runaway_meaning(fit, names)),
    jump = new_finding("jump", names, verdict(fit)),
    flat = if (fit$optimisation$converged) new_finding("unidentified", names, verdict(fit))
  )
}

runaway_meaning <- function(fit, names) {
  layout <- fit$model$design$layout
  unchosen <- layout$alternatives[never_chosen_alternatives(layout)]
  c(
    vapply(utils::head(names, 3), runaway_sentence, "", fit = fit, USE.NAMES = FALSE),
    if (length(unchosen) > 0) paste0("Never chosen: ", quoted(unchosen), "."),
    paste(
      "The size of such an estimate means nothing, and it has no standard error.",
      "The log-likelihood and the other estimates hold. To give it a value, use `fixed`."
    )
  )
}

runaway_sentence <- function(name, fit) {
  parameter <- fit$model$parameters[parameter_names(fit$model) == name, ]
  group <- if (fit$model$classes > 1 && parameter$class > 0) paste(" in class", parameter$class)
  meaning <- switch(parameter$role,
    mean = paste0(
      "no choice", group, " ever goes against it, as when an alternative is never or always taken"
    ),
    membership = paste("some kind of person is never, or always, in class", parameter$class),
    spread = "some persons' choices follow that variable without exception",
    "either it predicts some outcomes perfectly, or what it scales has no effect"
  )
  paste0(quoted(name), " runs off to ", sign(fit$coefficients[[name]]) * Inf, ": ", meaning, ".")
}
