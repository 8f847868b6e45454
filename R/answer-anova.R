#' Test nested models, or the terms of one
#'
#' With several fits, the likelihood-ratio test of each against the one before; for fits by MACML,
#' its adjusted composite form. With one fit, a Wald test that each variable's parameters are all
#' zero: its coefficients in every alternative and class, and their spreads.
#'
#' The ratio is not chi-squared with sampling weights, which is an error, or between different
#' numbers of latent classes or of indicators, which gives no p value. A test of a standard
#' deviation is conservative, as zero is at the edge of its range. A variable with a lognormal,
#' censored or truncated coefficient, or the price in WTP space, has no Wald test. For models that
#' are not nested see [ben_akiva_swait()].
#'
#' @param object A fit from [estimate()].
#' @param ... More fits to the same choices.
#' @param vcov For Wald tests, the covariance as for other [intervals].
#' @param test Only `"Chisq"`, or `"LRT"` which means the same.
#' @return A table of class `anova`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' small <- estimate(chosen ~ cost + time, d)
#' large <- update(small, . ~ . | income)
#' anova(small, large)
#' anova(large)
#' @export
anova.gochoice <- function(object, ..., vcov = NULL, test = "Chisq") {
  check_choice(test, c("Chisq", "LRT"))
  if (...length() == 0) {
    return(wald_table(answering_fit(object), vcov))
  }
  if (!is.null(vcov)) {
    abort("argument", "`vcov` applies to the Wald tests of one fit, not to a likelihood ratio.")
  }
  ratio_table(list(object, ...), "anova()")
}

ratio_table <- function(fits, what) {
  composite <- check_same_objective(fits, what)
  fits <- lapply(fits, function(fit) answering_fit(as_fit(fit, "...")))
  logliks <- list(LogLik = vapply(fits, `[[`, numeric(1), "loglik"))
  if (composite) {
    comparison_table(
      "Adjusted composite likelihood-ratio test", fits, composite_ratio_test, logliks
    )
  } else {
    comparison_table("Likelihood-ratio test", fits, ratio_test, logliks)
  }
}

# `test(smaller, larger)` gives the degrees of freedom, the statistic and the p value for each fit
# and the one before it. `columns` are further facts about the fits.
comparison_table <- function(title, fits, test, columns = NULL) {
  check_same_choices(fits)
  size <- vapply(fits, function(fit) sum(is_free(fit)), numeric(1))
  tests <- vapply(seq_along(fits)[-1], function(i) {
    pair <- fits[i - 1:0][order(size[i - 1:0])]
    unlist(test(pair[[1]], pair[[2]]))
  }, numeric(3))
  table <- data.frame(c(list(size), columns), rbind(NA, t(tests)))
  dimnames(table) <- list(seq_along(fits), c("#Df", names(columns), "Df", "Chisq", "Pr(>Chisq)"))
  models <- paste0("Model ", seq_along(fits), ": ", vapply(fits, model_line, ""), collapse = "\n")
  as_anova(table, c(paste0(title, "\n"), models))
}

as_anova <- function(table, heading) {
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

model_line <- function(fit) {
  formula <- fit$model$arguments$formula
  paste(c(model_title(fit$model), if (!is.null(formula)) deparse1(formula)), collapse = ", ")
}

check_same_choices <- function(fits) {
  facts <- lapply(fits, function(fit) {
    layout <- fit$model$design$layout
    chosen <- rowsum(task_weights(layout) %||% rep(1, length(layout$chosen)), layout$chosen)
    c(null_loglik(layout), sort(chosen), fit$model$indicators)
  })
  if (!all(vapply(facts, function(x) isTRUE(all.equal(x, facts[[1]], tolerance = 1e-10)), NA))) {
    abort(
      "not_comparable", "The fits must be to the same choices, among the same alternatives.",
      "If one dropped tasks for missing values, drop them from the others too."
    )
  }
}

ratio_test <- function(smaller, larger) {
  if (!has_chi_squared_ratios(larger)) {
    abort(
      "unsupported", "With sampling weights the likelihood ratio is not chi-squared.",
      "Use a Wald test: `anova(fit)`, `lmtest::waldtest()` or `car::linearHypothesis()`."
    )
  }
  df <- sum(is_free(larger)) - sum(is_free(smaller))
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
  p_value <- if (is.null(doubt)) stats::pchisq(statistic, df, lower.tail = FALSE) else NA
  list(df = df, statistic = statistic, p_value = p_value)
}

# How far apart the log-likelihoods of fits of one model may lie, by rounding and by their draws.
loglik_slack <- function(...) {
  errors <- lapply(list(...), simulation_error)
  5e-5 + sum(vapply(errors, function(error) abs(error$bias) + 2 * error$radius, 0))
}

wald_table <- function(fit, vcov = NULL) {
  covariance <- chosen_covariance(fit, vcov)
  groups <- ifelse(is_free(fit), tested_variables(fit$model), NA)
  members <- split(seq_along(groups), factor(groups, unique(groups[!is.na(groups)])))
  tests <- lapply(members, wald_test, distance = fit$coefficients, covariance = covariance)
  table <- as.data.frame(matrix(as.double(unlist(tests)), ncol = 3, byrow = TRUE))
  dimnames(table) <- list(names(members), c("Df", "Chisq", "Pr(>Chisq)"))
  as_anova(table, c("Wald tests that a variable's parameters are all zero\n", model_line(fit)))
}

# The degrees of freedom, statistic and p value for `distance[tested]` being zero.
wald_test <- function(tested, distance, covariance) {
  inverse <- positive_inverse(covariance[tested, tested, drop = FALSE])
  statistic <- sum(distance[tested] * inverse %*% distance[tested])
  c(length(tested), statistic, stats::pchisq(statistic, length(tested), lower.tail = FALSE))
}
