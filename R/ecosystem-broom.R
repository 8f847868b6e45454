#' Tidy a fit
#'
#' Methods for the generics of the broom and generics packages. They also serve packages that build
#' on those, such as modelsummary.
#'
#' @param x A fit from [estimate()].
#' @param conf.int,conf.level Whether to add Wald intervals, and their level.
#' @param vcov The covariance, as for other [intervals].
#' @param exponentiate Whether to give estimates and intervals as their exponentials.
#' @param newdata,data Data to predict on, as for [predict.gochoice()]; by default the fit's own.
#' @param conditional Whether to use each person's tastes given their observed choices and, in a
#'   hybrid model, their indicators.
#' @param ... For `tidy()`, the `type` and `cluster` of [vcov.gochoice()]. For `augment()` of
#'   written-out utilities, the [`availabilities`][probabilities]. Anything else is ignored.
#' @return Data frames. `tidy()` has a row per parameter, with no error for a fixed one. `glance()`
#'   has one row of measures of fit; for a fit by MACML they are the composite ones.
#'
#'   `augment()` gives the data with predictions. Long data get each row's probability as `.fitted`,
#'   and on the fit's own data the choice less that as `.resid`. Data for written-out utilities get
#'   `.fitted_` and each alternative's name. Rows of dropped tasks have `NA`.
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
                          exponentiate = FALSE, ...) {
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
  tidied
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.gochoice <- function(x, ...) fit_facts(as_fit(x, "x"))

fit_facts <- function(fit) {
  goodness <- if (estimator_of(fit$model)$full) goodness_of_fit(fit)
  data.frame(
    logLik = fit$loglik, null.logLik = goodness$null_loglik %||% NA_real_,
    rho.squared = goodness$rho_squared %||% NA_real_,
    adj.rho.squared = goodness$adjusted_rho_squared %||% NA_real_,
    AIC = stats::AIC(fit), BIC = stats::BIC(fit), df = sum(is_free(fit)), nobs = stats::nobs(fit),
    persons = sum(person_counts(fit$model$design$layout)), converged = fit$optimisation$converged
  )
}

#' @rdname tidiers
#' @exportS3Method generics::augment
augment.gochoice <- function(x, data = NULL, newdata = NULL, conditional = FALSE, ...) {
  fit <- as_fit(x, "x")
  newdata <- newdata %||% data
  market <- new_market(fit$model, newdata, conditional)
  layout <- market$design$layout
  probabilities <- t(predict_at(market_target(market), fit$coefficients))
  data <- market$data
  data$.fitted <- by_row(data, layout, probabilities)
  if (is.null(newdata)) {
    chosen <- outer(seq_along(layout$alternatives), layout$chosen, "==")
    data$.resid <- by_row(data, layout, chosen - probabilities)
  }
  as.data.frame(data)
}

# Values of alternatives by tasks as a column of long data, with 0 for what is not on offer.
by_row <- function(data, layout, values) {
  column <- values[match(seq_len(nrow(data)), layout$rows)]
  tasks <- task_of_row(data)
  replace(column, is.na(column) & tasks %in% tasks[!is.na(column)], 0)
}
