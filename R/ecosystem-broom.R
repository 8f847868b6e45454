#' Tidy a fit
#'
#' Methods for the generics of the broom and generics packages. They also serve packages that build
#' on those, such as modelsummary.
#'
#' @param x A fit from [estimate()].
#' @param conf.int,conf.level Whether to add Wald intervals, and their level.
#' @param vcov The covariance, as for other [intervals].
#' @param exponentiate Whether to give estimates and intervals as their exponentials.
#' @param by_class Whether to move a parameter's latent class from its `term` to a column `class`,
#'   so that a table can have a column for each.
#' @param newdata,data Data to predict on, as for [predict.gochoice()]; by default the fit's own.
#' @param conditional Whether to use each person's tastes given their observed choices and, in a
#'   hybrid model, their indicators.
#' @param ... For `tidy()`, the `type` and `cluster` of [vcov.gochoice()]. For `augment()` of
#'   written-out utilities, the [`availabilities`][probabilities]. `tidy()` and `glance()` pass
#'   over the arguments that table makers hand to every model, but refuse `data` and `newdata`.
#' @return Data frames. `tidy()` has a row per parameter, with no error for a fixed one. `glance()`
#'   has one row of measures of fit; for a fit by MACML they are the composite ones.
#'
#'   `augment()` gives the data with predictions. Long data get each row's probability as `.fitted`,
#'   and on the fit's own data the choice less that as `.resid`. Data for written-out utilities get
#'   `.fitted_` and each alternative's name. Rows of dropped tasks have `NA`.
#'
#'   A fit from [mlogit()] gets the columns that broom gives for the mlogit package. `glance()` adds
#'   `rho2` and `rho20`, McFadden's measure against market shares and against equal shares.
#'   `augment()` gives the model frame with `id`, `alternative` and `chosen`, the probability as
#'   `.probability` and the utility as `.fitted`.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' generics::tidy(fit, conf.int = TRUE)
#' generics::glance(fit)
#' head(generics::augment(fit))
#' @name tidiers
NULL

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.gochoice <- function(x, conf.int = FALSE, conf.level = 0.95, vcov = NULL,
                          exponentiate = FALSE, ..., by_class = FALSE) {
  check_no_new_data("tidy()", ...)
  fit <- as_fit(x, "x")
  table <- coefficient_table(fit, chosen_covariance(fit, asked_covariance(x, vcov, ...)))
  tidied <- data.frame(rownames(table), unname(table))
  names(tidied) <- c("term", "estimate", "std.error", "statistic", "p.value")
  if (check_flag(conf.int)) {
    margin <- critical_value(list(level = check_number(conf.level, 0, 1))) * tidied$std.error
    tidied[c("conf.low", "conf.high")] <- list(tidied$estimate - margin, tidied$estimate + margin)
  }
  if (check_flag(exponentiate)) {
    scaled <- names(tidied) %in% c("estimate", "conf.low", "conf.high")
    tidied[scaled] <- exp(tidied[scaled])
  }
  if (check_flag(by_class)) {
    places <- classless_names(fit$model)
    class <- c("all", class_labels(fit$model))[places$class + 1]
    tidied <- data.frame(term = places$name, class, tidied[-1])
  }
  tidied
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.gochoice <- function(x, ...) {
  check_no_new_data("glance()", ...)
  fit_facts(as_fit(x, "x"))
}

# Table makers hand their own arguments to tidy() and glance(), so most must pass. These two would
# let the fit's own figures stand for those of other data.
check_no_new_data <- function(caller, ...) {
  given <- intersect(...names(), c("newdata", "data"))
  if (length(given) > 0) {
    abort("argument", paste0(caller, " describes the fit itself, and takes no `", given[1], "`."))
  }
}

fit_facts <- function(fit) {
  criteria <- criteria_of(fit)
  goodness <- if (estimator_of(fit$model)$full) goodness_of_fit(fit)
  data.frame(
    logLik = fit$loglik, null.logLik = goodness$null_loglik %||% NA_real_,
    rho.squared = goodness$rho_squared %||% NA_real_,
    adj.rho.squared = goodness$adjusted_rho_squared %||% NA_real_,
    AIC = criteria[1], BIC = criteria[2], df = count_estimated(fit),
    nobs = stats::nobs(fit),
    persons = sum(person_counts(fit$model$design$layout)), converged = fit$optimisation$converged
  )
}

#' @rdname tidiers
#' @exportS3Method generics::augment
augment.gochoice <- function(x, data = NULL, newdata = NULL, conditional = FALSE, ...) {
  fit <- as_fit(x, "x")
  check_no_more(..., known = c("data", "newdata", "conditional"))
  newdata <- augmented_data(data, newdata)
  market <- new_market(fit$model, newdata, conditional)
  layout <- market$design$layout
  probabilities <- t(predict_at(market_target(market), fit$coefficients))
  data <- market$data
  data$.fitted <- by_row(data, layout, probabilities)
  if (is.null(newdata)) {
    data$.resid <- by_row(data, layout, t(observed_shares(layout)) - probabilities)
  }
  as.data.frame(data)
}

augmented_data <- function(data, newdata) {
  if (!is.null(data) && !is.null(newdata)) {
    abort("argument", "Give the data to augment in `data` or in `newdata`, not both.")
  }
  newdata %||% data
}

# Values of alternatives by tasks as a column of long data, with 0 for what is not on offer.
by_row <- function(data, layout, values) {
  column <- values[match(seq_len(nrow(data)), layout$rows)]
  tasks <- task_of_row(data)
  replace(column, is.na(column) & tasks %in% tasks[!is.na(column)], 0)
}
