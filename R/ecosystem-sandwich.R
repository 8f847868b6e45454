# Methods for the sandwich package, documented in ecosystem-tests.R.

#' @exportS3Method sandwich::estfun
estfun.gochoice <- function(x, ...) {
  check_no_more(...)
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
  check_no_more(...)
  fit <- as_fit(x, "x")
  length(score_units(fit)$rows) * without_undetermined(free_inverse(fit), fit)
}

# The independent units behind estfun(): its `rows`, in which a unit of frequency f comes f times.
score_units <- function(fit) {
  layout <- fit$model$design$layout
  by_task <- scores_by_task(fit$model) && layout$panel
  counts <- person_counts(layout)[if (by_task) person_of_task(layout) else TRUE]
  if (any(counts != round(counts))) {
    abort("unsupported", "sandwich needs whole frequencies. Use `vcov(fit, type = \"robust\")`.")
  }
  is_task <- (by_task || !layout$panel) && is.null(layout$source)
  order <- if (is_task) layout$data_order else seq_along(counts)
  list(by_task = by_task, rows = rep(order, counts[order]), counts = counts)
}
