#' A random coefficient with more to it than its distribution
#'
#' For the `random` argument of [estimate()]. The coefficient is its distribution's transform, such
#' as the exponential for a lognormal one, of
#'
#' `mean + the covariates times their parameters + sd z + sd.within e`,
#'
#' where z is drawn once for each person and e anew for each task. So the covariates of a lognormal
#' coefficient multiply it, and it keeps its sign. [tastes()] and [wtp()] describe it over the
#' persons of the sample, with their covariates, and over tasks.
#'
#' @section Parameter names:
#' For the coefficient `time`, its mean is `time`, the covariate `income` has `time.income`, and the
#' standard deviations are `sd.time` and `sd.time.within`.
#'
#' @param distribution As for `random` in [estimate()].
#' @param mean A one-sided formula of covariates, each with one value per person.
#' @param within Whether the coefficient also varies between a person's tasks. That needs a panel,
#'   and a normal, lognormal, censored or Johnson distribution. The work is the product of the draws
#'   per person and per task, which are not raised automatically: see [draws_two_level()].
#' @param between Whether it varies between persons, other than by its covariates.
#' @param range The lower and upper limit of a `"johnson"` (S_B) coefficient, which is
#'   `lower + (upper - lower) * plogis(mean + sd z)`. By default they are 0 and 1.
#' @return An entry for `random`.
#' @seealso [random_scale()]
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' by_income <- random_coefficient("-lognormal", mean = ~ log(income))
#' estimate(chosen ~ cost + time, d, random = c(time = by_income), draws = 128)
#'
#' bounded <- random_coefficient("johnson", range = c(-0.3, 0))
#' estimate(chosen ~ cost + time, d, random = c(time = bounded), draws = 128)
#'
#' by_task <- random_coefficient("normal", within = TRUE)
#' choice_model(chosen ~ cost + time, d, random = c(time = by_task))
#' @export
random_coefficient <- function(distribution = "normal", mean = NULL, within = FALSE, between = TRUE,
                               range = NULL) {
  distribution <- distribution_named(check_string(distribution))
  check_one_sided(mean, "mean")
  check_levels_of_variation(distribution, check_flag(within), check_flag(between))
  if (!is.null(range)) {
    check_range(range, distribution)
  }
  settings <- list(
    distribution = distribution, mean = mean, within = within, between = between, range = range
  )
  # In a list of one, so that c() joins it to other entries.
  list(structure(settings, class = "gochoice_random"))
}

check_levels_of_variation <- function(distribution, within, between) {
  if (!within && !between) {
    abort("argument", "A random coefficient must vary `within` or `between` persons.")
  }
  if (within && !distribution %in% transformed_normals) {
    abort(
      "argument", paste0("A ", quoted(distribution), " coefficient cannot vary `within` a person."),
      "Only normal, lognormal, censored and Johnson ones can."
    )
  }
}

check_range <- function(range, distribution) {
  refuse_unused(if (distribution != "johnson") "range", paste("a", distribution, "coefficient"))
  if (!is.numeric(range) || length(range) != 2 || !all(is.finite(range)) || range[1] >= range[2]) {
    abort_argument("range", "two finite numbers, the lower first", range)
  }
}

distribution_codes <- c(
  n = "normal", ln = "lognormal", "-ln" = "-lognormal", cn = "censored", tn = "truncated",
  u = "uniform", t = "triangular", zbu = "zero-bounded uniform", zbt = "zero-bounded triangular",
  sb = "johnson"
)

distribution_named <- function(name) {
  name <- if (name %in% names(distribution_codes)) distribution_codes[[name]] else unname(name)
  check_names(name, unname(distribution_codes), "distribution in `random`")
}

# The argument `random` as named distributions or, if any entry has settings, as a list of entries.
as_random <- function(random) {
  if (length(random) == 0) {
    return(NULL)
  }
  has_settings <- function(x) inherits(x, "gochoice_random")
  unwrap <- function(x) if (is.list(x) && length(x) == 1 && has_settings(x[[1]])) x[[1]] else x
  entries <- if (is.list(random)) lapply(random, unwrap) else random
  if (!any(vapply(entries, has_settings, NA))) {
    entries <- unlist(entries)
  }
  is_entry <- vapply(entries, function(x) is_string(x) || has_settings(x), NA)
  if (!all(is_entry, nzchar(names_or_blanks(entries))) || anyDuplicated(names(entries))) {
    abort_argument(
      "random", "a character vector named by coefficient, each once", random,
      "For example: `random = c(time = \"normal\", cost = \"-lognormal\")`."
    )
  }
  entries
}

# For each term, the settings of its entry in `random` with the `entry`'s name, or NULL.
term_settings <- function(random, terms) {
  settings <- vector("list", nrow(terms))
  # A coefficient's own entry comes last, and so overrules its term's.
  is_own <- names(random) %in% terms$name
  for (entry in c(names(random)[!is_own], names(random)[is_own])) {
    meant <- check_names(coefficients_meant(entry, terms), terms$name, "coefficient in `random`")
    given <- random[[entry]]
    given <- if (is.character(given)) random_coefficient(given)[[1]] else given
    settings[match(meant, terms$name)] <- list(c(given, list(entry = entry)))
  }
  settings
}

# "" for a coefficient that is not random.
term_distributions <- function(settings, terms, price = NULL) {
  distributions <- vapply(settings, function(x) x$distribution %||% "", "")
  if (any(distributions[terms$name %in% price] == "-lognormal")) {
    abort(
      "argument", paste0("In WTP space ", quoted(price), " names the scale, which is positive."),
      "Make it \"lognormal\", not \"-lognormal\"."
    )
  }
  distributions
}

# `between` marks the terms that have a draw for each person.
term_correlated <- function(correlation, terms, between) {
  random <- terms$name[between]
  if (is.null(correlation) || isFALSE(correlation)) {
    return(logical(nrow(terms)))
  }
  if (!isTRUE(correlation) && !is.character(correlation)) {
    abort_argument("correlation", "TRUE, FALSE or the names of random coefficients", correlation)
  }
  if (length(random) == 0) {
    abort("argument", "`correlation` needs random coefficients: name them in `random`.")
  }
  if (is.character(correlation)) {
    correlation <- coefficients_meant(correlation, terms)
    check_names(correlation, random, "random coefficient in `correlation`")
  }
  terms$name %in% if (isTRUE(correlation)) random else correlation
}
