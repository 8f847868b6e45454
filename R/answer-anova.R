#' Test nested models, or the terms of one
#'
#' With several fits, the likelihood-ratio test of each against the one before; for fits by MACML,
#' its adjusted composite form. With one fit, a Wald test that each term's parameters are all
#' zero: its coefficients for every level, alternative and class, and their spreads.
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
  check_same_objective(fits, what)
  fits <- unname(lapply(as_fits(fits), answering_fit))
  logliks <- list(LogLik = vapply(fits, `[[`, numeric(1), "loglik"))
  test <- estimator_of(fits[[1]]$model)$ratio_test
  comparison_table(test$title, fits, test$run, logliks)
}

# `test(smaller, larger)` gives the degrees of freedom, the statistic and the p value for each fit
# and the one before it. `columns` are further facts about the fits.
comparison_table <- function(title, fits, test, columns = NULL) {
  check_same_choices(fits)
  size <- vapply(fits, function(fit) count_estimated(fit), numeric(1))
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
    chosen <- rowsum(task_weights(layout) %||% rep(1, length(layout$chosen)), named_choices(layout))
    c(
      null_loglik(layout), sort(chosen), fit$model$indicators, fit$model$design[["responses"]],
      fit$model$design[["sampling"]]$checksum
    )
  })
  if (!all(vapply(facts, function(x) isTRUE(all.equal(x, facts[[1]], tolerance = 1e-10)), NA))) {
    abort(
      "not_comparable", "The fits must be to the same choices, among the same alternatives.",
      "If one dropped tasks for missing values, drop them from the others too."
    )
  }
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
