#' Compare optimisers on one model
#'
#' Fits a model with every combination of methods, step lengths, tolerances and starts, as in the
#' experiments of Roh et al. A run that does not converge is reported in the table and gives no
#' warning.
#'
#' @param model A model from [choice_model()] or [specify_model()], or a fit.
#' @param methods Optimisers, as for `method` in [estimate()]; by default all eight.
#' @param steps Step lengths to hold, with `NA` for a step that adapts. The trust-region methods
#'   have none, and run once.
#' @param tolerances Tolerances of the stop rule, with `NA` for its default.
#' @param starts A list of starting values, each as for `start` in [estimate()]. By default there is
#'   the model's own. Names label the rows.
#' @param ... For `compare_methods()`, settings of [choice_control()] such as `stop_rule` and
#'   `max_iterations`. For `plot()`, arguments of [plot.default()].
#' @param x The result of `compare_methods()`, or some of its rows.
#' @param parameters The names of two parameters, to draw the paths in their plane. By default the
#'   plot shows how far each iterate's log-likelihood is below the best.
#' @return A data frame of class `gochoice_comparison` with a row per run: its `method`, `step`,
#'   `tolerance` and `start`, then `iterations`, `evaluations`, `seconds`, `loglik` and `status`.
#'   The attribute `estimates` is a matrix of the runs' estimates.
#' @references Roh, H.-J., Sahu, P. K., Khan, A. M. and Sharma, S. (2015). Relative efficiency
#'   appraisal of discrete choice modeling algorithms using small-scale maximum likelihood estimator
#'   through empirically tailored computing environment. *Railway Engineering Science*, issue 1.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", available = "available")
#' model <- choice_model(chosen ~ cost + time | 0, d)
#' runs <- compare_methods(model, c("newton", "bhhh", "bfgs"), steps = c(NA, 0.5))
#' runs
#' plot(runs)
#' plot(runs, c("cost", "time"))
#' @export
compare_methods <- function(model, methods = NULL, steps = NA, tolerances = NA, starts = NULL,
                            ...) {
  model <- with_signs(as_model(model, "model"), NULL)
  check_maximum(model, "`compare_methods()`")
  changes <- list(...)
  as_control(changes)
  model$control[names(changes)] <- changes
  starts <- comparison_starts(model, starts)
  table <- comparison_plan(methods %||% optimisers, steps, tolerances, names(starts), model$control)
  runs <- lapply(seq_len(nrow(table)), function(i) {
    timed_run(model, table[i, ], starts[[table$start[i]]])
  })
  for (name in c("iterations", "evaluations", "seconds", "loglik", "status")) {
    table[[name]] <- unlist(lapply(runs, `[[`, name))
  }
  structure(
    table,
    estimates = do.call(rbind, lapply(runs, `[[`, "estimate")), paths = lapply(runs, `[[`, "path"),
    class = c("gochoice_comparison", "data.frame")
  )
}

comparison_starts <- function(model, starts) {
  if (!is.list(starts) || inherits(starts, "gochoice")) {
    starts <- list(starts %||% model$start)
  }
  if (length(starts) == 0) {
    abort_argument("starts", "a list of one or more starting values", starts)
  }
  labels <- names(starts) %||% character(length(starts))
  names(starts) <- make.unique(ifelse(nzchar(labels), labels, as.character(seq_along(starts))))
  lapply(starts, function(start) starting_values(with_settings(model, start = start)))
}

comparison_plan <- function(methods, steps, tolerances, starts, control) {
  if (!is.character(methods) || length(methods) == 0) {
    abort_argument("methods", "the names of optimisers", methods)
  }
  check_names(methods, optimisers, "method")
  plan <- expand.grid(
    start = starts, tolerance = positive_or_default(tolerances, control$tolerance),
    step = positive_or_default(steps, control$step), method = methods,
    stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )[4:1]
  plan$step[plan$method %in% c("btrda", "btr")] <- NA
  plan <- unique(plan)
  rownames(plan) <- NULL
  plan
}

# A lone NA takes the model's own setting, if it has one.
positive_or_default <- function(x, own, arg = deparse1(substitute(x))) {
  numbers <- is.atomic(x) && length(x) > 0 && (is.numeric(x) || all(is.na(x)))
  if (!numbers || !all(is.na(x) | (is.finite(x) & x > 0))) {
    abort_argument(arg, "positive numbers, or NA for the default", x)
  }
  if (identical(x, NA)) own %||% NA_real_ else as.double(x)
}

timed_run <- function(model, row, start) {
  model$method <- row$method
  model$control[c("step", "tolerance")] <- lapply(row[c("step", "tolerance")], function(x) {
    if (!is.na(x)) x
  })
  started <- Sys.time()
  fit <- tryCatch(fit_from(model, start), gochoice_not_finite = function(cause) NULL)
  seconds <- as.numeric(Sys.time() - started, units = "secs")
  if (is.null(fit)) {
    return(list(
      iterations = 0L, evaluations = 1L, seconds = seconds, loglik = NA_real_, status = "failed",
      estimate = start * NA, path = NULL
    ))
  }
  c(
    fit$optimisation[c("iterations", "evaluations", "status")],
    list(
      seconds = seconds, loglik = fit$loglik, estimate = fit$coefficients,
      path = iteration_history(fit)
    )
  )
}

#' The path of the optimiser
#'
#' @param fit A fit from [estimate()]. `plot(fit, "history")` and `plot(fit, "draws")` draw its
#'   path.
#' @return A data frame with a row for the start and one per iteration: the `loglik` with that many
#'   `draws`, its 90% simulation `accuracy` were the draws independent, the `step` length or
#'   trust-region radius, the Euclidean norm of the `gradient`, the `evaluations` so far, and the
#'   parameters in the matrix column `estimate`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", available = "available")
#' iteration_history(estimate(chosen ~ cost + time | 0, d, method = "newton"))
#' @export
iteration_history <- function(fit) {
  fit <- as_fit(fit)
  check_maximum(fit$model, "A history of iterations")
  columns <- c("loglik", "draws", "accuracy", "step", "gradient", "evaluations")
  history <- stats::setNames(fit$optimisation[paste0("history_", columns)], columns)
  history <- list2DF(c(list(iteration = seq_along(history$loglik) - 1L), history))
  history$estimate <- t(fit$optimisation$history_estimate)
  colnames(history$estimate) <- names(fit$coefficients)
  history
}
