# Starting values for a formula, all from its pilot: see pilot.R.

#' @export
default_start.gochoice_formula_model <- function(model) {
  parameters <- model$parameters
  start <- stats::setNames(numeric(nrow(parameters)), parameters$name)
  start <- with_family_start(start, model)
  pilot <- examine_pilot(model)
  if (is.null(pilot$coefficients)) {
    return(start)
  }
  terms <- term_starts(model, pilot)
  means <- parameters$role == "mean"
  own_draw <- vapply(spread_columns(parameters), `[`, 0L, 1)
  # Classes start apart, as they are alike at a saddle point.
  apart <- (parameters$class[means] - (model$classes + 1) / 2) / model$classes
  apart[parameters$class[means] == 0] <- 0
  start[means] <- terms$mean[parameters$term[means]] + apart * terms$step[parameters$term[means]]
  start[own_draw] <- c(starting_tau, terms$spread)[parameters$term[own_draw] + 1]
  start[parameters$role == "scale_gamma"] <- starting_gamma
  if (length(pilot$shared) > 0) {
    start[parameters$role %in% family_of(model)$roles] <- pilot$shared
  }
  at <- with_narrow_spreads(start, model)
  at[means] <- terms$mean[parameters$term[means]]
  at[names(model$fixed)] <- model$fixed
  # A model that is held away from the pilot, or has other errors, does not contain it.
  contains <- all(parameters$role[is_held(model)] == "mean") && family_of(model)$unit(model) == 1
  structure(start, pilot = if (contains) list(at = at, loglik = pilot$loglik))
}

# Those of a random scale: a moderate spread, and midway between the two types of G-MNL.
starting_tau <- 0.5
starting_gamma <- 0.5

# Nearly 0, where a spread would be on a saddle.
with_narrow_spreads <- function(start, model) {
  start / ifelse(model$parameters$role == "spread", 1e4, 1)
}

# Checks that the terms can be estimated. Unless the model is its own pilot, it gives each term's
# `unit`, the coefficient at which it moves utilities by about 1, and the pilot's `coefficients` and
# `shared` family parameters if the model has a use for them.
examine_pilot <- function(model) {
  pilot <- pilot_of(model)
  terms <- seq_along(pilot$statement$term_names)
  at_zero <- model_call(pilot, "hessian", list(at = c(0 * terms, family_of(pilot)$start(model))))
  information <- -at_zero$hessian
  family_of(model)$check_terms(model, information, is.na(held_coefficients(model)))
  if (is_own_pilot(model)) {
    return(list())
  }
  unit <- sqrt(at_zero$units / abs(diag(information)[terms]))
  result <- list(unit = ifelse(is.finite(unit), unit, 1))
  if (!all(parameter_names(model) %in% names(c(model$start, model$fixed)))) {
    estimate <- fit_pilot(model, pilot)
    check_signs(model, pilot, estimate)
    result[c("coefficients", "shared")] <- list(estimate[terms], estimate[-terms])
    result$loglik <- attr(estimate, "loglik")
  }
  result
}

# Each term's starting `mean` and `spread`, and a `step` that changes its mean markedly.
term_starts <- function(model, pilot) {
  statement <- model$statement
  distributions <- statement$term_distributions
  size <- family_of(model)$unit(model)
  coefficient <- pilot$coefficients * size
  unit <- pilot$unit * size
  if (statement$price > 0) {
    scale <- starting_scale(statement, coefficient[statement$price])
    coefficient <- replace(coefficient / scale, statement$price, scale)
    unit <- replace(unit / scale, statement$price, scale / 2)
  }
  sign <- distribution_sign(distributions)
  # A coefficient of the wrong sign starts small.
  coefficient <- ifelse(sign == 0, coefficient, sign * pmax(sign * coefficient, unit / 20))
  width <- c(uniform = sqrt(3), triangular = sqrt(6))[distributions]
  transformed <- lognormal_sign(distributions) != 0 | distributions == "johnson"
  list(
    mean = to_means(coefficient, statement, margin = 0.05),
    spread = ifelse(transformed, 0.5, unit / 2 * ifelse(is.na(width), 1, width)),
    step = ifelse(transformed, 1, coefficient)
  )
}

starting_scale <- function(statement, price_coefficient) {
  if (!(price_coefficient < 0)) {
    abort(
      "sign",
      paste0(
        "In preference space the coefficient of ", quoted(statement$term_names[statement$price]),
        " is ", signif(price_coefficient, 3), ", so a higher price does not deter."
      ),
      "WTP space needs a price with a negative effect. Check the column and its sign."
    )
  }
  -price_coefficient
}
