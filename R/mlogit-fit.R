# A fit with the components that mlogit's scripts read. `native` holds the ordinary fit.

new_mlogit_fit <- function(native, frame, call, options, exact_hessian) {
  report <- native$optimisation$report
  native$optimisation[c("seconds", "report")] <- list(report$elaps.time[[3]], NULL)
  model <- native$model
  layout <- model$design$layout
  parameters <- parameter_names(model)
  means <- model$parameters$role == "mean"
  scores <- task_scores(native)
  colnames(scores) <- parameters
  # A published run's standard errors come from mlogit's own scores.
  errors <- (if (!is.null(options$reproduce)) nest_score_errors(model, native$coefficients)) %||% 0
  freq <- as.table(array(
    tabulate(layout$chosen, length(layout$alternatives)),
    dimnames = list(choice = layout$alternatives)
  ))
  notes <- c(fit_notes(native, exact_hessian && options$panel), unused_persons_note(native, frame))

  fit <- c(
    list(
      coefficients = marked_coefficients(native$coefficients, native),
      logLik = loglik_component(native, freq, options$reproduce),
      gradient = scores, hessian = reported_hessian(native, scores + errors, exact_hessian),
      est.stat = report, npar = c(covariates = sum(means), vcov = sum(!means)),
      df.residual = sum(freq) - sum(is_free(native)), freq = freq
    ),
    fitted_components(native, options), random_components(native, options),
    list(
      omega = error_moments(native), nests = model$arguments$nests, family = options$family,
      notes = notes, est_method = "ml", call = call, options = options, native = native
    )
  )
  structure(with_frame(fit, frame), class = c("gochoice_mlogit", "gochoice", "mlogit"))
}

# The log-likelihoods of the model, of a perfect one, and of market shares alone.
three_logliks <- function(fit, freq) {
  c(model = fit$loglik, saturated = 0, null = sum(freq * log(proportions(freq)), na.rm = TRUE))
}

loglik_component <- function(fit, freq, version) {
  values <- three_logliks(fit, freq)
  if (!identical(version, "mlogit 1.1")) {
    return(values)
  }
  structure(values[["model"]], df = sum(is_free(fit)), null = values[["null"]], class = "logLik")
}

# The matrix behind mlogit's standard errors. For a plain logit that leaves out the weights.
reported_hessian <- function(fit, scores, exact) {
  if (!is_own_pilot(fit$model)) {
    return(if (exact) fit$hessian else -crossprod(scores))
  }
  if (is.null(fit$model$design$layout$weights)) {
    return(fit$hessian)
  }
  loglik_hessian(unweighted(fit$model), fit$coefficients)
}

fit_notes <- function(fit, by_person) {
  layout <- fit$model$design$layout
  ignored <- c(
    if (layout$panel && !by_person) "that tasks belong to persons",
    if (!is.null(layout$weights)) "that the weights are sampling weights"
  )
  c(
    fit$model$design$notes, fit$optimisation$stall_note, fit$problems,
    if (length(ignored) > 0) {
      paste0(
        "As in mlogit, these standard errors ignore ", listed(ignored),
        ". summary(fit, type = \"robust\") does not."
      )
    }
  )
}

unused_persons_note <- function(fit, frame) {
  person <- idx_name(frame, 1, 2)
  if (!is.null(person) && !fit$model$design$layout$panel) {
    paste0(
      "This model takes tasks as independent, in robust errors and resampling too. For errors by ",
      "person, use vcov(fit, cluster = ", quoted(person), ")."
    )
  }
}

fitted_components <- function(fit, options) {
  model <- fit$model
  layout <- model$design$layout
  probabilities <- probabilities_at(model, fit$coefficients)
  chosen <- cbind(seq_along(layout$chosen), layout$chosen)
  residuals <- -probabilities
  residuals[chosen] <- residuals[chosen] + 1
  outcome <- stats::setNames(probabilities[chosen], rownames(probabilities))
  if (options$panel) {
    by_person <- loglik(unweighted(model), fit$coefficients, by_person = TRUE)
    outcome <- rep(exp(by_person), layout$person_tasks)
  }
  list(
    value = log(outcome), fitted.values = outcome, probabilities = probabilities,
    linpred = probabilities_at(model, fit$coefficients, "utility"), residuals = residuals
  )
}

random_components <- function(fit, options) {
  model <- fit$model
  if (options$family != "mixed") {
    return(list(indpar = NULL, rpar = NULL))
  }
  statement <- model$statement
  # mlogit reports a random coefficient without its shifts by covariates.
  fit$model$statement[c("shift_terms", "shift_of", "shift_columns")] <- NULL
  tastes <- posteriors(fit)
  if (model$design$layout$panel) {
    tastes <- data.frame(id = model$design$layout$persons, tastes, row.names = NULL)
  }
  codes <- names(distribution_codes)[match(statement$term_distributions, distribution_codes)]
  asked <- respelt(names(options$rpar), statement$term_names, model$design$recipe$roles$alt)
  codes <- stats::setNames(codes, statement$term_names)[asked]
  correlated <- statement$term_names[statement$term_correlated]
  list(indpar = tastes, rpar = new_rpar_list(codes, correlated, fit$coefficients))
}

# The covariance of the errors; for a probit, that of their differences from each alternative's.
error_moments <- function(fit) {
  model <- fit$model
  labels <- model$design$layout$alternatives
  values <- split(fit$coefficients, model$parameters$role)
  if (!is.null(values$loading)) {
    return(probit_differences(values$loading, labels))
  }
  members <- model$statement$nest_members
  unscaled <- identical(model$statement$kernel, "unscaled")
  if (!is.null(values$scale_covariate) || anyDuplicated(members) || unscaled) {
    return(NA)
  }
  moments <- diag(c(1, values$error_scale)^2, length(labels))
  nest <- rep(seq_along(model$statement$nest_sizes), model$statement$nest_sizes)
  lambda <- fit$coefficients[model$statement$nest_parameters][nest]
  shared <- outer(nest, nest, "==") * (1 - lambda^2)
  moments[members, members] <- shared + diag(lambda^2, length(nest))
  structure(moments * pi^2 / 6, dimnames = list(labels, labels))
}

probit_differences <- function(entries, labels) {
  factor <- diag(length(labels) - 1)
  factor[!upper.tri(factor)] <- entries
  loadings <- rbind(0, factor)
  rownames(loadings) <- labels
  differences <- function(j) tcrossprod(sweep(loadings[-j, , drop = FALSE], 2, loadings[j, ]))
  stats::setNames(lapply(seq_along(labels), differences), labels)
}

# Adds the model frame of the rows that were used. It keeps only what the formula needs from the
# place where it was written.
with_frame <- function(fit, frame) {
  design <- fit$native$model$design
  rows <- design$layout$rows
  if (length(rows) < nrow(frame) || min(rows) == 0L) {
    frame <- frame[which(tabulate(rows, nrow(frame)) > 0), , drop = FALSE]
  }
  reference <- if (!is.null(fit$options$reflevel)) design$layout$alternatives[1]
  frame <- arranged_frame(frame, reference, balanced = nrow(frame) < length(rows))
  cells <- as.vector(col(rows)) + ncol(rows) * (as.integer(idx(frame, 2)) - 1L)
  frame$probabilities <- fit$probabilities[cells]
  frame$linpred <- fit$linpred[cells]
  scope <- list2env(as.list(design$recipe$environment, all.names = TRUE), parent = globalenv())
  environment(attr(frame, "formula")) <- scope
  environment(attr(frame, "terms")) <- scope
  c(fit, list(model = frame, formula = attr(frame, "formula"), terms = attr(frame, "terms")))
}
