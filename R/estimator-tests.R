# The likelihood-ratio test.

ratio_test <- function(smaller, larger) {
  if (!has_chi_squared_ratios(larger)) {
    abort(
      "unsupported", "With sampling weights or shares the likelihood ratio is not chi-squared.",
      "Use a Wald test: `anova(fit)`, `lmtest::waldtest()` or `car::linearHypothesis()`."
    )
  }
  df <- count_estimated(larger) - count_estimated(smaller)
  statistic <- 2 * (larger$loglik - smaller$loglik)
  doubt <- if (smaller$model$classes != larger$model$classes) {
    "The ratio between different numbers of classes is not chi-squared. Compare `BIC()` instead."
  } else if (length(smaller$model$spec$p_indics) != length(larger$model$spec$p_indics)) {
    "The fits have different indicators, so their likelihoods are not of the same data."
  } else if (df == 0) {
    "The fits have as many parameters, so neither nests the other. See `ben_akiva_swait()`."
  } else if (statistic < 0 && isTRUE(-statistic / 2 > loglik_slack(smaller, larger))) {
    "The larger model fits worse, so it is not at its maximum or does not nest the other."
  }
  if (!is.null(doubt)) {
    warn("not_nested", doubt)
  }
  warn_lacking_inputs(smaller$model, larger$model, is.null(doubt))
  p_value <- if (is.null(doubt)) stats::pchisq(statistic, df, lower.tail = FALSE) else NA
  list(df = df, statistic = statistic, p_value = p_value)
}

# Another column may hold the same information, so the test still runs.
warn_lacking_inputs <- function(smaller, larger, tested) {
  lacking <- setdiff(model_inputs(smaller), model_inputs(larger))
  if (tested && length(lacking) > 0) {
    warn(
      "not_nested",
      paste0("Only the smaller model uses ", quoted(lacking), ", so the larger may not nest it."),
      "If it does not, this test does not hold: see `ben_akiva_swait()`."
    )
  }
}

# How far apart the log-likelihoods of fits of one model may lie, by rounding and by their draws.
loglik_slack <- function(...) {
  errors <- lapply(list(...), simulation_error)
  5e-5 + sum(vapply(errors, function(error) abs(error$bias) + 2 * error$radius, 0))
}

has_chi_squared_ratios <- function(fit) {
  estimator_of(fit$model)$full && !is_weighted(fit$model$design$layout)
}
