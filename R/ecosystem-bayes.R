# A Bayesian fit in other packages' forms, documented in answer-bayes.R.

#' @rdname bayes-methods
#' @exportS3Method posterior::as_draws
as_draws.gochoice_bayes <- function(x, summaries = FALSE, ...) {
  check_no_more(..., known = "summaries")
  posterior::as_draws_array(posterior_draws(x, summaries))
}

#' @rdname bayes-methods
#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.gochoice_bayes <- function(x, summaries = FALSE, ...) {
  check_no_more(..., known = "summaries")
  draws <- posterior_draws(x, summaries)
  coda::mcmc.list(lapply(seq_len(ncol(draws)), function(chain) {
    values <- matrix(draws[, chain, ], nrow(draws), dimnames = list(NULL, dimnames(draws)[[3]]))
    coda::mcmc(values, start = x$model$estimator$warmup + 1)
  }))
}

# The intervals are credible ones.
#' @exportS3Method generics::tidy
tidy.gochoice_bayes <- function(x, conf.int = FALSE, conf.level = 0.95, vcov = NULL,
                                exponentiate = FALSE, ...) {
  tidied <- NextMethod()
  if (conf.int && is.null(vcov)) {
    limits <- stats::confint(x, level = conf.level)
    limits[!is_free(x), ] <- NA
    tidied[c("conf.low", "conf.high")] <- unname(if (exponentiate) exp(limits) else limits)
  }
  tidied
}
