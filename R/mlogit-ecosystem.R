# Other packages' generics on a fit from mlogit(). They give what those packages give for a fit of
# the mlogit package. All are registered on our own class, so its fits keep their methods.

#' @exportS3Method dfidx::idx
idx.gochoice_mlogit <- function(x, n = NULL, m = NULL) idx(x, n, m)

#' @exportS3Method dfidx::idx_name
idx_name.gochoice_mlogit <- function(x, n = NULL, m = NULL) idx_name(x, n, m)

#' @exportS3Method sandwich::estfun
estfun.gochoice_mlogit <- function(x, ...) {
  scores <- estfun.gochoice(estimated_fit(x), ...)
  colnames(scores) <- unname(coefficient_labels(x)[colnames(scores)])
  scores
}

#' @exportS3Method sandwich::bread
bread.gochoice_mlogit <- function(x, ...) relabelled(bread.gochoice(estimated_fit(x), ...), x)

# A covariance that the user made from a fit with renamed coefficients, under the model's names.
own_covariance_names <- function(vcov, object) {
  if (is.matrix(vcov) && !is.null(dimnames(vcov))) {
    dimnames(vcov) <- lapply(dimnames(vcov), own_spelling, object)
  }
  vcov
}

# The tests are t tests on df.residual(), as lmtest makes them for any fit that has it.
#' @exportS3Method lmtest::coeftest
coeftest.gochoice_mlogit <- function(x, vcov. = NULL, df = NULL, ..., save = FALSE) {
  covariance <- if (is.function(vcov.)) vcov.(x, ...) else vcov.
  covariance <- own_covariance_names(covariance, x)
  own <- with_own_names(x)
  table <- if (is.function(vcov.)) {
    coeftest.gochoice(own, covariance, df, save = save)
  } else {
    coeftest.gochoice(own, covariance, df, ..., save = save)
  }
  rownames(table) <- unname(coefficient_labels(x)[rownames(table)])
  table
}

# modelsummary reads a fit through this, which knows mlogit's z tests only by a fit's first class.
#' @exportS3Method parameters::model_parameters
model_parameters.gochoice_mlogit <- function(model, ..., ci_method = "normal") {
  NextMethod(ci_method = ci_method)
}

# insight's own method for mlogit's class gives nothing unless that package is installed.
#' @exportS3Method insight::get_statistic
get_statistic.gochoice_mlogit <- function(x, ...) {
  z <- stats::coef(summary(x))[, 3]
  structure(data.frame(Parameter = names(z), Statistic = unname(z)), statistic = "z-statistic")
}

#' @exportS3Method generics::tidy
tidy.gochoice_mlogit <- function(x, conf.int = FALSE, conf.level = 0.95, vcov = NULL, ...) {
  vcov <- own_covariance_names(vcov, x)
  tidied <- tidy.gochoice(with_own_names(x), conf.int, conf.level, vcov, ...)
  tidied$term <- unname(coefficient_labels(x)[tidied$term])
  tidied
}

# McFadden's rho^2 against market shares, and against equal shares of all the alternatives.
#' @exportS3Method generics::glance
glance.gochoice_mlogit <- function(x, ...) {
  facts <- glance.gochoice(estimated_fit(x), ...)
  logliks <- logliks_of(x)
  facts$rho2 <- 1 - logliks[["model"]] / logliks[["null"]]
  facts$rho20 <- 1 + logliks[["model"]] / (sum(x$freq) * log(length(x$freq)))
  facts[union(c("logLik", "rho2", "rho20", "AIC", "BIC", "nobs"), names(facts))]
}

#' @exportS3Method generics::augment
augment.gochoice_mlogit <- function(x, data = NULL, newdata = NULL, conditional = FALSE, ...) {
  warn_unused(dot_names(...), "augment()")
  newdata <- augmented_data(data, newdata)
  own <- is.null(newdata) || identical(newdata, x$model)
  fit <- as_fit(x)
  market <- new_market(fit$model, if (!own) newdata, conditional)
  layout <- market$design$layout
  values <- function(type) t(predict_at(market_target(market), fit$coefficients, type))
  probabilities <- values("probability")
  utilities <- replace(values("utility"), layout$rows == 0L, NA)
  if (own) {
    return(augmented_frame(x$model, layout, probabilities, utilities))
  }
  result <- as.data.frame(market$data)
  result$.probability <- by_row(market$data, layout, probabilities)
  result$.fitted <- utilities[match(seq_len(nrow(result)), layout$rows)]
  result
}

# The model frame, which has a row for every task and alternative, in broom's columns.
augmented_frame <- function(frame, layout, probabilities, utilities) {
  alternative <- as.integer(idx(frame, 2))
  cells <- cbind(alternative, as.vector(col(layout$rows)))
  columns <- unclass(data_columns(frame))
  columns[c("probabilities", "linpred")] <- NULL
  chosen <- alternative == layout$chosen[cells[, 2]]
  index <- list(id = idx(frame, 1), alternative = idx(frame, 2), chosen = chosen)
  columns <- columns[-1]
  frame_of(c(
    index, columns[!names(columns) %in% names(index)],
    list(
      .probability = probabilities[cells], .fitted = utilities[cells],
      .resid = chosen - probabilities[cells]
    )
  ))
}

#' @export
texreg_table.gochoice_mlogit <- function(model, vcov = NULL, include.aic = TRUE,
                                         include.loglik = TRUE, include.nobs = TRUE,
                                         include.groups = TRUE, include.order = FALSE,
                                         include.iterations = FALSE, include.bic = FALSE,
                                         beside = FALSE, ...) {
  warn_unknown_measures(...)
  vcov <- asked_covariance(with_own_names(model), own_covariance_names(vcov, model), ...)
  tidied <- tidy.gochoice_mlogit(model, vcov = vcov)[is_free(model[["native"]]), ]
  if (check_flag(include.order)) {
    tidied <- tidied[order(tidied$term), ]
  }
  measures <- c(
    AIC = if (check_flag(include.aic)) stats::AIC(model),
    BIC = if (check_flag(include.bic)) stats::BIC(model),
    "Log Likelihood" = if (check_flag(include.loglik)) logliks_of(model)[["model"]],
    "Num. obs." = if (check_flag(include.nobs)) sum(model$freq),
    K = if (check_flag(include.groups)) length(model$freq),
    Iterations = if (check_flag(include.iterations)) model$est.stat$nb.iter,
    "Gradient 2-norm" = if (include.iterations) model$est.stat$eps
  )
  counts <- c("Num. obs.", "K", "Iterations")
  columns <- if (check_flag(beside)) terms_by_alternative(tidied, names(model$freq)[-1])
  if (is.null(columns)) {
    return(texreg_column(tidied, measures, counts))
  }
  unname(Map(texreg_column, columns, list(measures), list(counts), names(columns)))
}

# A table for each alternative, or NULL with a warning if some coefficient belongs to none of them.
terms_by_alternative <- function(tidied, alternatives) {
  tables <- lapply(stats::setNames(nm = alternatives), function(alternative) {
    table <- tidied[endsWith(tidied$term, paste0(":", alternative)), ]
    table$term <- substr(table$term, 1, nchar(table$term) - nchar(alternative) - 1)
    table
  })
  if (sum(vapply(tables, nrow, 1L)) == nrow(tidied)) {
    return(tables)
  }
  warn(
    "argument",
    "`beside = TRUE` needs constants and person-level terms alone, so the table has one column."
  )
  NULL
}
