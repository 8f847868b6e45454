#' Compare Bayesian fits by how well they predict a new person
#'
#' The widely applicable information criterion (WAIC), with the person as the unit. It estimates
#' minus twice the log-probability that the model gives to all the choices of as many new persons,
#' so lower is better, as for the AIC.
#'
#' A person's tastes are integrated out at each draw of the parameters, with the model's `draws`. A
#' criterion that took each person's own tastes as known would favour the model that fits them most
#' closely, and say little about anyone else.
#'
#' @param ... One or more fits with `estimator = "bayes"`, of the same persons and choices. Names
#'   label the rows.
#' @param times The number of posterior draws to use. Each costs one log-likelihood.
#' @return A data frame with a row per `model`, the best first: its `waic` with the `std.error` that
#'   comes from the sample of persons, its effective number of `parameters`, and its `difference`
#'   from the best with `difference.std.error`. A difference under two of those errors is weak
#'   evidence. The attribute `persons` holds each person's share of each criterion.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' normal <- estimate(
#'   chosen ~ cost + time, d, random = c(time = "normal"), estimator = "bayes", draws = 64
#' )
#' lognormal <- update(normal, random = c(time = "-lognormal"))
#' person_waic(normal, lognormal)
#' @export
person_waic <- function(..., times = 200) {
  check_count(times, 10, 1e6)
  if (...length() == 0) {
    abort("argument", "`person_waic()` needs one or more fits.")
  }
  fits <- lapply(list(...), function(fit) answering_fit(as_bayes_fit(fit, "...")))
  written <- as.list(substitute(list(...)))[-1]
  labels <- unlist(Map(argument_label, written, paste("Model", seq_along(fits))))
  labels <- ifelse(nzchar(names_or_blanks(fits)), names_or_blanks(fits), labels)
  check_same_persons(fits)
  terms <- lapply(fits, waic_terms, times)
  shares <- do.call(cbind, lapply(terms, function(x) -2 * (x$density - x$penalty)))
  dimnames(shares) <- list(person_labels(fits[[1]]$model), labels)
  differences <- shares - shares[, which.min(colSums(shares))]
  error_of_sum <- function(x) sqrt(nrow(x) * apply(x, 2, stats::var))
  table <- data.frame(
    model = labels, waic = colSums(shares), std.error = error_of_sum(shares),
    parameters = vapply(terms, function(x) sum(x$penalty), 0),
    difference = colSums(differences), difference.std.error = error_of_sum(differences)
  )
  structure(stack_frames(list(table[order(table$waic), ])), persons = shares)
}

check_same_persons <- function(fits) {
  check_same_choices(fits)
  persons <- lapply(fits, function(fit) person_labels(fit$model))
  if (!all(vapply(persons, identical, NA, persons[[1]]))) {
    abort("argument", "The fits must be of the same persons.")
  }
}

# Each person's log of their mean likelihood over the posterior, and the variance of its logarithm.
waic_terms <- function(fit, times) {
  draws <- thinned_draws(fit, times)
  model <- integration_of(fit$model)$adapt(fit$model, fit$coefficients)
  logliks <- with_progress(seq_len(ncol(draws)), "WAIC", function(i) {
    model_call(model, "by_person", list(at = draws[, i]))$loglik
  })
  logliks <- do.call(cbind, logliks)
  peak <- apply(logliks, 1, max)
  list(density = peak + log(rowMeans(exp(logliks - peak))), penalty = apply(logliks, 1, stats::var))
}
