# The arguments `random` and `correlation`, as a value per term of a formula.

distribution_codes <- c(
  n = "normal", ln = "lognormal", "-ln" = "-lognormal", cn = "censored", tn = "truncated",
  u = "uniform", t = "triangular", zbu = "zero-bounded uniform", zbt = "zero-bounded triangular"
)

# "" for a coefficient that is not random.
term_distributions <- function(random, terms, price = NULL) {
  distributions <- character(nrow(terms))
  if (length(random) == 0) {
    return(distributions)
  }
  random <- if (is.list(random)) unlist(random) else random
  if (!is.character(random) || is.null(names(random)) || anyDuplicated(names(random))) {
    abort_argument(
      "random", "a character vector named by coefficient, each once", random,
      "For example: `random = c(time = \"normal\", cost = \"-lognormal\")`."
    )
  }
  # A coefficient's own entry comes last, and so overrules its term's.
  random <- random[order(names(random) %in% terms$name)]
  meant <- lapply(names(random), coefficients_meant, terms)
  random <- stats::setNames(rep(random, lengths(meant)), unlist(meant))
  check_names(names(random), terms$name, "coefficient in `random`")
  coded <- random %in% names(distribution_codes)
  random[coded] <- distribution_codes[random[coded]]
  check_names(random, unname(distribution_codes), "distribution in `random`")
  if (any(random[names(random) %in% price] == "-lognormal")) {
    abort(
      "argument", paste0("In WTP space ", quoted(price), " names the scale, which is positive."),
      "Make it \"lognormal\", not \"-lognormal\"."
    )
  }
  replace(distributions, match(names(random), terms$name), random)
}

term_correlated <- function(correlation, terms, distributions) {
  random <- terms$name[nzchar(distributions)]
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
