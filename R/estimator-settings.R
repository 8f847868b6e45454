#' Estimation without simulation
#'
#' With `estimator = "macml"`, [estimate()] maximises Bhat's approximate composite marginal
#' likelihood, which needs no draws. `estimator_macml()` gives the same with other settings.
#'
#' The model is a logit or probit whose utilities are linear in normal random terms: independent or
#' correlated coefficients and error components, from a formula or from written-out utilities. The
#' probability of a choice is built from the probabilities that one or two rivals lose, by the
#' formula of Solow and Joe. In a panel the objective is the sum of the log-probabilities of pairs
#' of a person's tasks, weighted so that every task counts once.
#'
#' The formula is exact for three alternatives, or two in a panel. Beyond that it pulls a logit's
#' estimates towards zero, however large the sample: the means by a few percent with five
#' alternatives and by about a tenth with eight, and standard deviations by more. For a logit,
#' simulation is also faster. MACML is at its best for a probit, where it is the faster of the two
#' and has no simulation error.
#'
#' The objective is not a likelihood. Standard errors come from the Godambe sandwich,
#' `AIC()` and `BIC()` give the composite criteria, and `anova()` gives the adjusted composite
#' likelihood-ratio test. None of them will compare the fit with one by full likelihood.
#' [predict()][predict.gochoice] and [posteriors()] simulate, with the model's `draws`.
#'
#' @param components The number of normals in the mixtures that stand in for logit errors, from 3
#'   to 10. With 6 the logistic distribution function is within 5e-6; each one more divides that
#'   by 4.
#' @param max_pairs The most pairs of tasks to use for one person, or `Inf` for all. The default is
#'   10 times the person's number of tasks, which keeps every pair of up to 21 tasks and makes the
#'   cost of longer panels linear. Pairs are chosen at random and use the tasks evenly; a task that
#'   is left short of pairs also enters alone.
#' @param seed A whole number that fixes the order of each task's rivals and the choice of pairs.
#'   R's random state is neither used nor changed.
#' @param literal Whether to compute a logit's probabilities as the paper writes them, for
#'   comparison. By default the double and triple sums over the mixtures are reduced to a series and
#'   a one-dimensional integral, and the dependence between tasks is corrected for a bias of the
#'   formula. Without that, a fit is tens of times slower and less accurate.
#' @return An object of class `gochoice_estimator`, for the `estimator` argument of [estimate()].
#' @references Bhat, C. R. (2011). The MACML estimation of the normally-mixed multinomial logit
#'   model. Technical paper, The University of Texas at Austin.
#' @examples
#' estimator_macml(components = 8, max_pairs = 20)
#' @export
estimator_macml <- function(components = 6, max_pairs = NULL, seed = 1, literal = FALSE) {
  largest <- .Machine$integer.max
  check_count(components, 3, 10)
  if (identical(max_pairs, Inf)) max_pairs <- largest
  if (!is.null(max_pairs)) check_count(max_pairs, 1, largest)
  check_count(seed, -largest, largest)
  check_flag(literal)
  structure(
    list(
      kind = "macml", components = as.integer(components),
      max_pairs = if (!is.null(max_pairs)) as.integer(max_pairs), seed = as.integer(seed),
      literal = isTRUE(literal)
    ),
    class = "gochoice_estimator"
  )
}

# The `estimator` argument as a list whose `kind` is "msl", "macml" or "bayes".
as_estimator <- function(estimator) {
  if (inherits(estimator, "gochoice_estimator")) {
    return(estimator)
  }
  switch(check_choice(estimator, c("msl", "macml", "bayes")),
    msl = structure(list(kind = "msl"), class = "gochoice_estimator"),
    macml = estimator_macml(),
    bayes = estimator_bayes()
  )
}

# What selects the estimator in a call of the core: its kind, and settings such as `macml_seed`.
estimator_fields <- function(estimator) {
  settings <- unclass(estimator)[-1]
  settings <- settings[vapply(settings, is.atomic, NA)]
  names(settings) <- sprintf("%s_%s", estimator$kind, names(settings))
  c(list(estimator = estimator$kind), settings)
}

#' @export
format.gochoice_estimator <- function(x, ...) {
  if (x$kind == "msl") {
    return("maximum likelihood")
  }
  if (x$kind == "bayes") {
    return(format_bayes(x))
  }
  details <- c(
    counted(x$components, "mixture component"),
    if (identical(x$max_pairs, .Machine$integer.max)) {
      "all pairs of tasks"
    } else if (!is.null(x$max_pairs)) {
      paste("at most", counted(x$max_pairs, "pair"), "per person")
    },
    if (x$literal) "the paper's formulas",
    paste("seed", x$seed)
  )
  paste0("MACML (", paste(details, collapse = ", "), ")")
}

#' @export
print.gochoice_estimator <- print.gochoice_draws
