# Methods for the sandwich package, documented in ecosystem-tests.R.

#' @exportS3Method sandwich::estfun
estfun.gochoice <- function(x, ...) {
  fit <- as_fit(x, "x")
  layout <- fit$model$design$layout
  units <- score_units(fit)
  scores <- if (units$by_task) task_scores(fit) else person_scores(fit)
  dimnames(scores) <- list(
    as_label(if (units$by_task) layout$tasks else layout$persons), names(fit$coefficients)
  )
  scores[units$rows, is_free(fit), drop = FALSE] / units$counts[units$rows]
}

#' @exportS3Method sandwich::bread
bread.gochoice <- function(x, ...) {
  fit <- as_fit(x, "x")
  length(score_units(fit)$rows) * free_inverse(fit)
}

# The independent units behind estfun(): its `rows`, in which a unit of frequency f comes f times.
score_units <- function(fit) {
  model <- fit$model
  layout <- model$design$layout
  by_task <- scores_by_task(model) || !layout$panel
  counts <- person_counts(layout)[if (by_task) person_of_task(layout) else TRUE]
  if (any(counts != round(counts))) {
    abort("unsupported", "sandwich needs whole frequencies. Use `vcov(fit, type = \"robust\")`.")
  }
  order <- if (by_task) layout$data_order else seq_along(counts)
  list(by_task = by_task && layout$panel, rows = rep(order, counts[order]), counts = counts)
}
