#' Methods for a Bayesian fit
#'
#' A fit by [hierarchical Bayes][estimator_bayes] works like any other, and its results carry the
#' posterior's uncertainty.
#'
#' * `coef()` gives the posterior means, `vcov()` the posterior covariance, and `confint()` credible
#'   intervals with equal tails.
#' * [posteriors()] gives each person's mean and standard deviation over all draws.
#' * [predict()][predict.gochoice] averages over the posterior. With `conditional = TRUE` it uses
#'   the draws of each person's own tastes. [simulate()][simulate.gochoice] takes new parameters for
#'   each sample.
#' * [wtp()], [tastes()], [scenario()] and the other answers give posterior means, standard
#'   deviations and credible [intervals].
#' * [person_waic()] compares models.
#'
#' Whatever needs a maximum of the likelihood is an error, such as `logLik()`, `AIC()`, a
#' likelihood-ratio test, `profile()`, [diagnose()], [bootstrap()] or a robust covariance.
#'
#' @param fit,object,x A fit from [estimate()] with `estimator = "bayes"`, or its summary.
#' @param summaries Whether to add what is derived from the parameters: the standard deviations of
#'   correlated coefficients, as in `sd.time`, and a mixture's means and standard deviations over
#'   all components. For a lognormal coefficient they are those of its logarithm.
#' @param level The probability of the credible intervals.
#' @param ... Must be empty.
#' @inheritParams gochoice-methods
#' @inheritParams vcov.gochoice
#' @return `posterior_draws()` gives an array of iterations by chains by parameters, named as
#'   `coef()` names them. `posterior::as_draws()` and `coda::as.mcmc.list()` give the same in those
#'   packages' classes.
#'
#'   `summary()` gives a list. Its `coefficients` and `summaries` hold posterior means, standard
#'   deviations and intervals, with the rank-normalised R-hat and the bulk and tail effective sample
#'   sizes of Vehtari et al. (2021). `prior` has each parameter's `law`, `centre` and `scale`, and
#'   `converged` says whether the chains passed.
#' @references Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Buerkner, P.-C. (2021).
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis* 16, 667-718.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), estimator = "bayes")
#' confint(fit)
#' draws <- posterior_draws(fit)
#' mean(draws[, , "time"] / draws[, , "cost"] > 0.15)
#' @name bayes-methods
NULL

#' @rdname bayes-methods
#' @export
posterior_draws <- function(fit, summaries = FALSE) {
  fit <- as_bayes_fit(fit)
  if (check_flag(summaries)) fit$draws else fit$draws[, , names(fit$coefficients), drop = FALSE]
}

as_bayes_fit <- function(x, arg = "fit") {
  fit <- as_fit(x, arg)
  if (is.null(estimator_of(fit$model)$draws)) {
    abort_argument(arg, "a fit with `estimator = \"bayes\"`", x)
  }
  fit
}

#' @rdname bayes-methods
#' @export
vcov.gochoice_bayes <- function(object, complete = TRUE, ...) {
  check_posterior_covariance(object, ...)
  stats::cov(pooled_draws(object))
}

check_posterior_covariance <- function(fit, type = NULL, cluster = NULL, ...) {
  check_no_more(...)
  covariance_type(fit, type, cluster)
}

#' @rdname bayes-methods
#' @export
confint.gochoice_bayes <- function(object, parm, level = 0.95, ...) {
  check_posterior_covariance(object, ...)
  parm <- pick_parameters(if (!missing(parm)) parm, names(object$coefficients), arg = "parm")
  credible_limits(pooled_draws(object, parm), level)
}

credible_limits <- function(draws, level) {
  tails <- interval_tails(level)
  limits <- t(apply(draws, 2, stats::quantile, tails, names = FALSE))
  structure(limits, dimnames = list(colnames(draws), names(tails)))
}

#' @rdname bayes-methods
#' @export
print.gochoice_bayes <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(bayes_heading(x), "", "Posterior means:", sep = "\n")
  print(x$coefficients, digits = digits)
  print_sentences("", describe_chains(x))
  invisible(x)
}

bayes_heading <- function(fit) {
  model <- without_posterior(fit$model)
  heading <- model_heading(model)
  sample <- sub(paste0("; ", format(model$draws)), "", heading[-1], fixed = TRUE)
  c(strwrap(paste(heading[1], "by", format(model$estimator)), exdent = 2), sample)
}

describe_chains <- function(fit) {
  paste0(
    if (fit$optimisation$converged) "Converged" else "NOT CONVERGED", " after ",
    counted(nrow(fit$draws), "iteration"), " a chain and ", big_number(fit$model$estimator$warmup),
    " of warm-up: ", fit$optimisation$message, "."
  )
}

#' @rdname bayes-methods
#' @export
summary.gochoice_bayes <- function(object, level = 0.95, ...) {
  check_posterior_covariance(object, ...)
  draws <- pooled_draws(object, rownames(object$chains))
  table <- cbind(
    Estimate = colMeans(draws), "Std. Error" = apply(draws, 2, stats::sd),
    credible_limits(draws, level), "R-hat" = object$chains$rhat,
    "Bulk ESS" = object$chains$ess_bulk, "Tail ESS" = object$chains$ess_tail
  )
  table[object$fixed, -1] <- NA
  own <- seq_along(object$coefficients)
  design <- object$model$design
  summary <- list(
    heading = bayes_heading(object), call = object$call, coefficients = table[own, , drop = FALSE],
    summaries = table[-own, , drop = FALSE], prior = object$prior, fixed = object$fixed,
    objective = objective_name(object), loglik = object$loglik, mixture = object$model$classes > 1,
    converged = object$optimisation$converged, stopped = describe_chains(object),
    notes = c(design$notes %||% design$layout$dropped$text, object$problems)
  )
  structure(summary, class = "summary.gochoice_bayes")
}

#' @rdname bayes-methods
#' @export
print.summary.gochoice_bayes <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(x$heading, if (!x$converged) "NOT CONVERGED: do not rely on these numbers.", "", sep = "\n")
  print_posterior_table(x$coefficients, digits)
  if (nrow(x$summaries) > 0) {
    cat(if (x$mixture) "\nOver all components:\n" else "\nStandard deviations:\n")
    print_posterior_table(x$summaries, digits)
  }
  print_sentences(
    "Estimates and errors are posterior means and standard deviations. ESS: effective sample size.",
    if (x$mixture) "Convergence is not judged by the components' own parameters.",
    if (length(x$fixed) > 0) paste0("Held fixed: ", toString(x$fixed), "."),
    "", paste0(x$objective, ": ", format_loglik(x$loglik)), x$stopped, x$notes
  )
  invisible(x)
}

print_posterior_table <- function(table, digits) {
  errors <- table[, 2][which(table[, 2] > 0)]
  decimals <- max(0, digits - 2 - floor(log10(min(errors, 1e3))))
  decimals <- as.integer(c(rep(decimals, 4), 3, 0, 0))
  cells <- table
  cells[] <- sprintf("%.*f", decimals[col(table)], table)
  print(replace(cells, is.na(table), ""), quote = FALSE, right = TRUE)
}
