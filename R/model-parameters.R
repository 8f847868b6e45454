# The parameter table, `model$parameters`. It has a row per parameter, from every front end:
#
#   name
#   role        "mean", "spread" (a standard deviation or an entry of a Cholesky factor),
#               "mean_covariate", "membership", one of a family's or a scale's own, or "other"
#               where the front end cannot tell
#   term        the formula's term that it belongs to, or 0
#   class       its latent class, or 0 if classes share it
#   dimension   the draw that a spread multiplies, or 0
#   lower, upper   if there are any bounds: see model-bounds.R

parameter_table <- function(described) {
  frame_of(list(
    name = described$parameters, role = described$parameter_roles,
    term = described$parameter_terms, class = described$parameter_classes,
    dimension = described$parameter_dimensions
  ))
}

parameter_names <- function(model) model$parameters$name

is_held <- function(model) parameter_names(model) %in% names(model$fixed)

# The parameters that make up the coefficient of a formula's term.
is_of_term <- function(parameters) {
  parameters$role %in% c("mean", "mean_covariate", "spread") & parameters$term > 0
}

has_known_roles <- function(model) !any(model$parameters$role == "other")

# The spreads that keep the sign with which they are estimated, although it means nothing.
signed_spreads <- function(model) {
  model$parameters$role == "spread" & model$parameters$dimension == 0 & !is_bounded(model)
}

# Named values for some or all of a model's parameters. A fit stands for the estimates that the
# model shares with it, and an unnamed vector must have them all.
as_parameters <- function(values, model, arg) {
  known <- parameter_names(model)
  if (inherits(values, "gochoice")) {
    values <- as_fit(values, arg)$coefficients
    values <- values[names(values) %in% known]
  }
  if (length(values) == 0) {
    return(NULL)
  }
  if (is.null(names(values)) && length(values) == length(known)) {
    names(values) <- known
  }
  if (!is.numeric(values) || is.null(names(values)) || anyDuplicated(names(values))) {
    expected <- paste("a numeric vector with distinct names, or of length", length(known))
    abort_argument(
      arg, expected, values, paste0("The parameters are ", quoted(known, limit = 20), ".")
    )
  }
  check_names(names(values), known, paste0("parameter in `", arg, "`"))
  if (!all(is.finite(values))) {
    abort(
      "argument",
      paste0("`", arg, "` is not finite for ", quoted(names(values)[!is.finite(values)]), ".")
    )
  }
  stats::setNames(as.double(values), names(values))
}

# The signs that make every standard deviation and every diagonal entry of a Cholesky factor
# positive. All parameters that multiply one draw flip together, unless one is held away from zero
# or has a bound.
positive_signs <- function(model, estimate) {
  signs <- rep(1, length(estimate))
  held <- (is_held(model) & estimate != 0) | is_bounded(model)
  for (column in spread_columns(model$parameters)) {
    if (estimate[column[1]] < 0 && !any(held[column])) {
      signs[column] <- -1
    }
  }
  signs
}

# The sets of parameters that multiply one draw each, led by the standard deviation or diagonal.
spread_columns <- function(parameters) {
  spreads <- which(parameters$dimension > 0)
  draws <- paste(parameters$class, parameters$dimension)[spreads]
  lapply(unique(draws), function(draw) spreads[draws == draw])
}

lognormal_sign <- function(distributions) {
  (distributions == "lognormal") - (distributions == "-lognormal")
}

# The sign to which each distribution confines its coefficient, or 0.
distribution_sign <- function(distributions) {
  lognormal_sign(distributions) + (distributions %in% c("censored", "truncated"))
}

transformed_normals <- c("normal", "lognormal", "-lognormal", "censored", "johnson")

# A column for each term with the ends of its range, which only a Johnson coefficient has.
term_ranges <- function(statement) {
  bounded <- statement$term_distributions == "johnson"
  ends <- rbind(statement[["term_lower"]] %||% 0, statement[["term_upper"]] %||% 1)
  array(ends, c(2, length(bounded))) * rep(ifelse(bounded, 1, NA), each = 2)
}

# The coefficient of each term when its draws and covariates are 0.
from_means <- function(means, statement) {
  sign <- lognormal_sign(statement$term_distributions)
  ends <- term_ranges(statement)
  bounded <- ends[1, ] + (ends[2, ] - ends[1, ]) * stats::plogis(means)
  ifelse(sign != 0, sign * exp(means), ifelse(is.na(ends[1, ]), means, bounded))
}

# The inverse of from_means(). A coefficient out of its range comes to lie just inside it.
to_means <- function(coefficients, statement, margin = 1e-6) {
  sign <- lognormal_sign(statement$term_distributions)
  ends <- term_ranges(statement)
  part <- (coefficients - ends[1, ]) / (ends[2, ] - ends[1, ])
  bounded <- stats::qlogis(ifelse(part <= 0, margin, ifelse(part >= 1, 1 - margin, part)))
  logarithm <- log(ifelse(sign * coefficients > 0, sign * coefficients, margin))
  ifelse(sign != 0, logarithm, ifelse(is.na(part), coefficients, bounded))
}

# Each term's typical coefficient if its mean is fixed, and otherwise NA. In WTP space that is
# unknown until the scale is, so it counts as 0.
held_coefficients <- function(model) {
  statement <- model$statement
  is_mean <- model$parameters$role == "mean"
  if (!any(is_mean & is_held(model))) {
    return(rep(NA_real_, length(statement$term_names)))
  }
  means <- model$parameters[is_mean, ]
  values <- model$fixed[means$name]
  values <- as.vector(tapply(unname(values), means$term, mean))
  values <- from_means(values, statement)
  if (statement$price > 0) {
    values <- values * -(seq_along(values) == statement$price)
  }
  values
}

# Names from names, or from positions among `all`; by default every one that is `allowed`.
pick_parameters <- function(picked, all, allowed = all, what = "parameter",
                            arg = deparse1(substitute(picked))) {
  if (is.null(picked)) {
    return(allowed)
  }
  if (is.numeric(picked) && length(picked) > 0 && all(picked %in% seq_along(all))) {
    return(check_names(unique(all[picked]), allowed, what))
  }
  if (!is.character(picked) || length(picked) == 0) {
    abort_argument(arg, "the names or positions of parameters", picked)
  }
  check_names(unique(picked), allowed, what)
}

# A name that is no parameter's, such as a factor's, stands for the parameters of its coefficients.
parameters_meant <- function(names, model) {
  parameters <- model$parameters
  terms <- model$design$terms
  meant <- lapply(names, function(name) {
    own <- which(terms$name %in% coefficients_meant(name, terms))
    found <- parameters$name[parameters$term %in% own & is_of_term(parameters)]
    if (name %in% parameters$name || length(found) == 0) name else found
  })
  as.character(unlist(meant))
}
