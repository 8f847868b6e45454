#' Use a fit with sandwich, lmtest, car and texreg
#'
#' These packages' functions work on a fit. None needs to be installed for the rest of gochoice.
#'
#' * sandwich: `estfun()` and `bread()`, and through them `sandwich()`, `vcovOPG()` and `vcovCL()`.
#'   `estfun()` has a column per free parameter and a row per independent unit: a person, in the
#'   order of their ids, where random coefficients or classes tie their tasks together, and
#'   otherwise a task, in the order of the data. Give `vcovCL()` a vector with a cluster for each.
#'   With `type = "HC0", cadjust = FALSE` it equals `vcov(fit, cluster =)`.
#' * lmtest: `coeftest()`, `coefci()`, `lrtest()` and `waldtest()`. The last two take more fits, or
#'   formulas that [update()] the fit before them.
#' * car: `linearHypothesis()`, `deltaMethod()`, and `Anova()`, which gives the Wald tests of
#'   [anova.gochoice()].
#' * texreg: `extract()`, and through it `screenreg()`, `texreg()` and `htmlreg()`.
#'
#' @examplesIf requireNamespace("sandwich", quietly = TRUE)
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' person <- d$person[!duplicated(d$task)]
#' lmtest::coeftest(fit, vcov = sandwich::vcovCL(fit, cluster = person))
#' lmtest::lrtest(fit, . ~ . | income)
#' @seealso [tidiers] for broom.
#' @name ecosystem
NULL

# The covariance that `x` itself reports, where it wraps a fit with another default.
own_covariance <- function(x) if (!is.null(x[["native"]])) stats::vcov(x)

# A fixed parameter has no test.
#' @exportS3Method lmtest::coeftest
coeftest.gochoice <- function(x, vcov. = NULL, df = Inf, ...) {
  fit <- as_fit(x, "x")
  covariance <- if (is.function(vcov.)) vcov.(x, ...) else vcov. %||% stats::vcov(x)
  free <- names(fit$coefficients)[is_free(fit)]
  lmtest::coeftest.default(x, given_covariance(fit, covariance)[free, free, drop = FALSE], df)
}

#' @exportS3Method lmtest::lrtest
lrtest.gochoice <- function(object, ...) ratio_table(fits_in_turn(object, ...), "lrtest()")

#' @exportS3Method lmtest::waldtest
waldtest.gochoice <- function(object, ..., vcov = NULL, test = "Chisq") {
  check_choice(test, "Chisq")
  fits <- lapply(fits_in_turn(object, ...), as_fit, "...")
  comparison_table("Wald test", fits, function(smaller, larger) {
    nested_wald_test(smaller, larger, if (is.function(vcov)) vcov(larger) else vcov)
  })
}

# Tests the larger fit against the values at which the smaller holds its parameters: zero for those
# it lacks, but one for nests and scales of errors.
nested_wald_test <- function(smaller, larger, vcov) {
  tested <- is_free(larger) & !names(larger$coefficients) %in% free_names_in(smaller, larger)
  if (!any(tested) || sum(tested) != sum(is_free(larger)) - sum(is_free(smaller)) ||
        !drops_out_at_null(smaller, larger, tested)) {
    abort(
      c(
        "The Wald test needs one model to be the other with some parameters left out or `fixed`.",
        "Use `car::linearHypothesis()` for other restrictions."
      ),
      "not_comparable"
    )
  }
  null <- stats::setNames(numeric(length(tested)), names(larger$coefficients))
  null[larger$model$parameters$role %in% c("nest", "error_scale")] <- 1
  held <- intersect(smaller$fixed, names(null))
  null[held] <- smaller$coefficients[held]
  wald_test(which(tested), larger$coefficients - null, chosen_covariance(larger, vcov))
}

# Leaving out a lognormal coefficient is not setting its parameters to zero, for instance.
drops_out_at_null <- function(smaller, larger, tested) {
  model <- larger$model
  lacking <- tested & !parameter_names(model) %in% smaller$fixed
  whole_terms <- lacking & (model$parameters$role %||% "") == "mean"
  utility_unit(smaller$model) == utility_unit(model) && !anyNA(tested_variables(model)[whole_terms])
}

# Each of `...` is a fit, or a formula that updates the fit before it.
fits_in_turn <- function(object, ...) {
  if (...length() == 0) {
    abort("Give a second fit, or a formula such as `. ~ . - time`, to compare with.", "argument")
  }
  following <- function(fit, other) {
    if (inherits(other, "formula")) stats::update(fit, other) else other
  }
  Reduce(following, list(...), object, accumulate = TRUE)
}

#' @exportS3Method car::Anova
Anova.gochoice <- function(mod, vcov. = NULL, ...) {
  covariance <- if (is.function(vcov.)) vcov.(mod) else vcov. %||% own_covariance(mod)
  wald_table(answering_fit(mod), covariance)
}
