#' Every task's probabilities and marginal effects, with standard errors
#'
#' `preds()` gives the probability of each alternative in each task, and `slps()` its derivatives in
#' each numeric variable. Standard errors come from the delta method.
#'
#' `summary()` averages the estimates by alternative. Its `std.error` is the mlogit package's: the
#' root of the squared errors' sum over the number of rows of the whole table. That is not the error
#' of the average, for which see [marginal_effects()] and [predict.gochoice()].
#'
#' @param object A fit from [mlogit()].
#' @return A data frame with `estimate` and `std.error`, indexed by task and alternative for
#'   `preds()`. In `slps()`, the `term` `cost_bus` is the cost of the alternative `bus`.
#' @examples
#' d <- dfidx(subset(trips, available & person <= 20), idx = c("task", "mode"))
#' fit <- mlogit(chosen ~ cost + time | 0, d)
#' preds(fit)
#' summary(slps(fit))
#' @export
preds <- function(object) {
  check_own_fit(object)
  probabilities <- function(at) as.vector(t(probabilities_at(as_model(object), at)))
  table <- data.frame(
    cell_ids(object),
    estimate = probabilities(as_fit(object)$coefficients),
    std.error = delta_errors(object, probabilities)
  )
  result <- dfidx(table, idnames = c(idx_name(object, 1), idx_name(object, 2)))
  class(result) <- c("gochoice_preds", "preds", class(result))
  result
}

#' @rdname preds
#' @export
slps <- function(object) {
  check_own_fit(object)
  scopes <- variable_scopes(object)
  if (length(scopes) == 0) {
    abort("unsupported", "The formula has no numeric variable, so there are no slopes.")
  }
  slopes <- function(variable, alternative = NULL) {
    slope <- slope_function(object, as_model(object)$data, variable, alternative, choice = TRUE)
    term <- paste(c(variable, alternative), collapse = "_")
    data.frame(term, cell_ids(object), estimate = slope(), std.error = delta_errors(object, slope))
  }
  tables <- lapply(names(scopes), function(variable) {
    alternatives <- if (scopes[[variable]] == "task") list(NULL) else colnames(object$probabilities)
    lapply(alternatives, slopes, variable = variable)
  })
  table <- with_tests(do.call(rbind, do.call(c, tables)))
  table$alt <- as.character(table$alt)
  structure(table, class = c("gochoice_slps", "slps", "data.frame"))
}

check_own_fit <- function(object) {
  check_class(object, "gochoice_mlogit", "a fit from gochoice's mlogit()")
}

cell_ids <- function(object) {
  alternatives <- colnames(object$probabilities)
  id <- rep(unique(idx(object, 1)), each = length(alternatives))
  data.frame(id, alt = factor(alternatives, alternatives))
}

with_tests <- function(table) {
  table$statistic <- table$estimate / table$std.error
  table$p.value <- 2 * stats::pnorm(-abs(table$statistic))
  table
}

# The mean estimate and mlogit's pooled error, for each combination of the columns in `groups`.
pooled <- function(table, groups) {
  sums <- stats::aggregate(cbind(table$estimate, table$std.error^2, 1), rev(groups), sum)
  totals <- sums[-seq_along(groups)]
  error <- sqrt(totals[[2]] / nrow(table))
  data.frame(sums[names(groups)], estimate = totals[[1]] / totals[[3]], std.error = error)
}

#' @export
summary.gochoice_preds <- function(object, ...) {
  warn_unused(dot_names(...), "summary()")
  result <- pooled(data_columns(object), list(alt = idx(object, 2)))
  result$alt <- as.character(result$alt)
  result
}

#' @export
summary.gochoice_slps <- function(object, ...) {
  warn_unused(dot_names(...), "summary()")
  with_tests(pooled(object, unclass(object)[c("term", "alt")]))
}
