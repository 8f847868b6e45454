#' Use a fit with sandwich, lmtest, car and texreg
#'
#' These packages' functions work on a fit. None needs to be installed for the rest of gochoice.
#'
#' * sandwich: `estfun()` and `bread()`, and through them `sandwich()`, `vcovOPG()` and `vcovCL()`.
#'   `estfun()` has a column per free parameter and a row per independent unit: a person, in the
#'   order of their ids, where random coefficients or classes tie their tasks together, and
#'   otherwise a task, in the order of the data. Give `vcovCL()` a vector with a cluster for each.
#'   With `type = "HC0", cadjust = FALSE` it equals `vcov(fit, cluster =)`.
#' * lmtest: `coeftest()`, `coefci()`, `lrtest()` and `waldtest()`. The last two take more fits,
#'   formulas that [update()] the fit before them, or the names or numbers of its terms to drop. A
#'   fit alone is tested against the constants alone, or against equal shares if it has none.
#'   `waldtest()` tests what the smaller fit lacks
#'   against zero, or against the values at which the errors are independent and alike. It warns if
#'   that does not give the smaller model, as when a script leaves out a power or a scale.
#' * car: `linearHypothesis()`, `deltaMethod()`, and `Anova()`, which gives the Wald tests of
#'   [anova.gochoice()].
#' * texreg: `extract()`, and through it `screenreg()`, `texreg()` and `htmlreg()`, with the options
#'   `include.loglik`, `include.aic`, `include.bic` and `include.nobs`. `beside = TRUE` gives each
#'   latent class a column.
#'
#' A fit from [mlogit()] is treated as these packages treat the mlogit package's: `coeftest()` gives
#' t tests on [df.residual()], and texreg takes its options for mlogit, such as `beside`.
#'
#' `coeftest()` and texreg's functions take the `type` and `cluster` of [vcov.gochoice()], and
#' `Anova()` takes `cluster`. The others need the matrix.
#'
#' @examplesIf requireNamespace("sandwich", quietly = TRUE)
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' person <- d$person[!duplicated(d$task)]
#' lmtest::coeftest(fit, vcov = sandwich::vcovCL(fit, cluster = person))
#' lmtest::lrtest(fit, . ~ . | income)
#' @seealso [tidiers] for broom, and [model-frames] for insight, marginaleffects, modelsummary and
#'   emmeans.
#' @name ecosystem
NULL

# The covariance that `x` itself reports, where it wraps a fit with another default.
own_covariance <- function(x) if (!identical(class(x), class(as_fit(x)))) stats::vcov(x)

# What chosen_covariance() needs in a method whose `...` may hold other packages' arguments.
asked_covariance <- function(x, vcov, ...) {
  if (!is.null(vcov) && !is.character(vcov)) {
    return(vcov)
  }
  given <- list(...)
  asked <- Filter(length, list(type = vcov %||% given[["type"]], cluster = given[["cluster"]]))
  usable <- vapply(asked, is_string, NA) &
    (names(asked) == "cluster" | !is.null(vcov) | asked %in% covariance_types)
  if (!all(usable)) {
    ignored <- paste0("Ignoring ", quoted(names(asked)[!usable]), " for the standard errors.")
    warn("ignored", ignored, "`?vcov.gochoice` has the values that apply.")
  }
  if (any(usable)) do.call(stats::vcov, c(list(as_fit(x)), asked[usable])) else own_covariance(x)
}

# A fixed parameter has no test.
#' @exportS3Method lmtest::coeftest
coeftest.gochoice <- function(x, vcov. = NULL, df = Inf, ..., save = FALSE) {
  fit <- as_fit(x, "x")
  if (!is.function(vcov.)) {
    known <- if (is.matrix(vcov.)) character() else c("type", "cluster")
    check_names(names_or_blanks(list(...)), known, "argument")
  }
  covariance <- if (is.function(vcov.)) vcov.(x, ...) else asked_covariance(x, vcov., ...)
  free <- names(fit$coefficients)[is_free(fit)]
  covariance <- chosen_covariance(fit, covariance)[free, free, drop = FALSE]
  lmtest::coeftest.default(x, covariance, df, save = save)
}

#' @exportS3Method lmtest::lrtest
lrtest.gochoice <- function(object, ..., name = NULL) {
  fits <- fits_in_turn(object, ...)
  with_model_names(ratio_table(fits, "lrtest()"), fits, name)
}

# `name` is a function that describes a fit.
with_model_names <- function(table, fits, name) {
  if (!is.null(name)) {
    check_class(name, "function", "a function of a fit")
    names <- vapply(fits, function(fit) paste(name(fit), collapse = " "), "")
    attr(table, "heading")[2] <- paste0("Model ", seq_along(fits), ": ", names, collapse = "\n")
  }
  table
}

#' @exportS3Method lmtest::waldtest
waldtest.gochoice <- function(object, ..., vcov = NULL, test = c("Chisq", "F"), name = NULL) {
  test <- check_choice(test, c("Chisq", "F"))
  fits <- lapply(fits_in_turn(object, ...), as_fit, "...")
  table <- comparison_table("Wald test", fits, function(smaller, larger) {
    nested_wald_test(smaller, larger, if (is.function(vcov)) vcov(larger) else vcov)
  })
  with_model_names(if (test == "F") as_f_tests(table, fits) else table, fits, name)
}

# F is the statistic over its degrees of freedom. The residual ones are tasks less parameters.
as_f_tests <- function(table, fits) {
  size <- table[["#Df"]]
  residual <- stats::nobs(fits[[1]]) - pmax(size, c(NA, size[-length(size)]))
  table$Chisq <- table$Chisq / table$Df
  table[["Pr(>Chisq)"]] <- stats::pf(table$Chisq, table$Df, residual, lower.tail = FALSE)
  names(table) <- sub("Chisq", "F", names(table), fixed = TRUE)
  table
}

# Tests the larger fit against the values at which the smaller holds its parameters: zero for those
# it lacks, except that the errors' own are those of independent, equal errors.
nested_wald_test <- function(smaller, larger, vcov) {
  tested <- is_free(larger) & !names(larger$coefficients) %in% free_names_in(smaller, larger)
  if (!any(tested) || sum(tested) != sum(is_free(larger)) - sum(is_free(smaller)) ||
        !drops_out_at_null(smaller, larger, tested)) {
    abort(
      "not_comparable",
      "The Wald test needs one model to be the other with some parameters left out or `fixed`.",
      "Use `car::linearHypothesis()` for other restrictions."
    )
  }
  null <- with_family_start(0 * larger$coefficients, larger$model)
  own <- stats::setNames(smaller$coefficients, names_in(smaller, larger))
  shared <- intersect(names(own), names(null))
  null[shared] <- own[shared]
  null[larger$fixed] <- larger$coefficients[larger$fixed]
  warn_unless_same_model(smaller, larger, null, tested)
  wald_test(which(tested), larger$coefficients - null, chosen_covariance(larger, vcov))
}

# Names settle the nesting of formulas with nothing fixed. Otherwise the likelihood has to show it.
warn_unless_same_model <- function(smaller, larger, null, tested) {
  by_names <- has_known_roles(larger$model) && length(c(smaller$fixed, larger$fixed)) == 0
  if (by_names || objective_name(smaller) != objective_name(larger)) {
    return(invisible())
  }
  value <- tryCatch(loglik(larger, null), gochoice_not_finite = function(cause) NA)
  full <- estimator_of(larger$model)$full
  slack <- if (full) loglik_slack(smaller, larger) else 1e-3 * abs(smaller$loglik)
  if (!isTRUE(abs(value - smaller$loglik) <= slack)) {
    values <- listed(paste(names(null), "=", signif(null, 3))[tested])
    warn(
      "not_nested",
      paste0("The test is of ", values, ", which does not seem to give the smaller model."),
      "State the restriction with `car::linearHypothesis()`, or compare the fits with `anova()`."
    )
  }
}

# Leaving out a lognormal coefficient is not setting its parameters to zero, for instance.
drops_out_at_null <- function(smaller, larger, tested) {
  model <- larger$model
  lacking <- tested & !parameter_names(model) %in% smaller$fixed
  whole_terms <- lacking & model$parameters$role == "mean"
  same_unit <- family_of(smaller$model)$unit(smaller$model) == family_of(model)$unit(model)
  same_unit && !anyNA(tested_variables(model)[whole_terms])
}

# Each of `...` is a fit, or says how to change the fit before it: by a formula, or by the names or
# numbers of terms to drop.
fits_in_turn <- function(object, ...) {
  if (...length() == 0) {
    return(list(object, fit_of_constants(as_fit(object))))
  }
  is_change <- vapply(list(...), is.atomic, NA) # a misspelt argument must not pass for a term
  check_names(setdiff(names_or_blanks(list(...))[is_change], ""), character(), "argument")
  following <- function(fit, other) {
    if (inherits(other, "formula")) {
      return(stats::update(fit, other))
    }
    if (is.character(other) || is.numeric(other)) without_terms(as_fit(fit), other) else other
  }
  Reduce(following, list(...), object, accumulate = TRUE)
}

#' @exportS3Method car::Anova
Anova.gochoice <- function(mod, vcov. = NULL, ...) {
  given <- list(...)
  # car's `type` is that of the tests, and always III here: each term is tested given all others.
  check_names(names_or_blanks(given), c("cluster", "type", "test.statistic"), "argument")
  check_choice(given[["test.statistic"]] %||% "Wald", c("Wald", "Chisq"), "test.statistic")
  covariance <- if (is.function(vcov.)) vcov.(mod) else vcov.
  cluster <- given[["cluster"]]
  wald_table(answering_fit(mod), asked_covariance(mod, covariance, cluster = cluster))
}
