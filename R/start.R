# Starting values for a formula, all from the multinomial logit with the same terms.

# The values at which a fit starts: `fixed`, then `start`, then the defaults.
starting_values <- function(model) {
  values <- default_start(model)
  values[names(model$start)] <- model$start
  values[names(model$fixed)] <- model$fixed
  values
}

#' @export
default_start.gochoice_formula_model <- function(model) {
  parameters <- model$parameters
  start <- with_kernel_start(stats::setNames(numeric(nrow(parameters)), parameters$name), model)
  logit <- starting_logit(model)
  if (is.null(logit$coefficients)) {
    return(start)
  }
  terms <- term_starts(model, logit)
  means <- parameters$role == "mean"
  own_draw <- vapply(spread_columns(parameters), `[`, 0L, 1)
  # Classes start apart, as they are alike at a saddle point.
  apart <- (parameters$class[means] - (model$classes + 1) / 2) / model$classes
  start[means] <- terms$mean[parameters$term[means]] + apart * terms$step[parameters$term[means]]
  start[own_draw] <- terms$spread[parameters$term[own_draw]]
  start
}

# Checks that the terms can be estimated. Unless the model is that logit, it gives each term's
# `unit`, the coefficient at which it moves utilities by about 1, and the logit's `coefficients` if
# the model has a use for them.
starting_logit <- function(model) {
  logit <- logit_of(model)
  terms <- logit$statement$term_names
  at_zero <- model_call(logit, "hessian", list(at = numeric(length(terms))))
  information <- -at_zero$hessian
  dimnames(information) <- list(terms, terms)
  check_identified(model, information, is.na(held_coefficients(model)))
  if (is_logit(model)) {
    return(list())
  }
  unit <- sqrt(at_zero$units / abs(diag(information)))
  result <- list(unit = unname(ifelse(is.finite(unit), unit, 1)))
  if (!all(parameter_names(model) %in% names(c(model$start, model$fixed)))) {
    result$coefficients <- fit_logit(model, logit)
    check_signs(model, logit, result$coefficients)
  }
  result
}

is_logit <- function(model) {
  identical(parameter_names(model), model$statement$term_names) && model$statement$price == 0 &&
    !is_simulated(model)
}

# The multinomial logit with the model's terms.
logit_of <- function(model) {
  logit <- model
  logit[c("draws", "signs", "centres", "estimator")] <- list(NULL, NULL, NULL, as_estimator("msl"))
  if (!is_logit(model)) { # else it shares the packed data
    logit$statement <- model$statement[c("term_names", "term_columns", "term_alternatives")]
  }
  logit
}

fit_logit <- function(model, logit, tolerance = 0.01, max_iterations = 25) {
  held <- held_coefficients(model)
  model_call(logit, "estimate", list(
    start = ifelse(is.na(held), 0, held), fixed = which(!is.na(held)), confirm = FALSE,
    tolerance = tolerance, max_iterations = max_iterations
  ))$estimate
}

# Each term's typical coefficient if its mean is fixed, and otherwise NA. In WTP space that is
# unknown until the scale is, so it counts as 0.
held_coefficients <- function(model) {
  statement <- model$statement
  if (length(model$fixed) == 0) {
    return(rep(NA_real_, length(statement$term_names)))
  }
  means <- model$parameters[model$parameters$role == "mean", ]
  values <- model$fixed[means$name]
  values <- as.vector(tapply(unname(values), means$term, mean))
  sign <- lognormal_sign(statement$term_distributions)
  values <- ifelse(sign == 0, values, sign * exp(values))
  if (statement$price > 0) {
    values <- values * -(seq_along(values) == statement$price)
  }
  values
}

lognormal_sign <- function(distributions) {
  (distributions == "lognormal") - (distributions == "-lognormal")
}

# The sign to which each distribution confines its coefficient, or 0.
distribution_sign <- function(distributions) {
  lognormal_sign(distributions) + (distributions %in% c("censored", "truncated"))
}

# Each term's starting `mean` and `spread`, and a `step` that changes its mean markedly.
term_starts <- function(model, logit) {
  statement <- model$statement
  distributions <- statement$term_distributions
  coefficient <- logit$coefficients * utility_unit(model)
  unit <- logit$unit * utility_unit(model)
  if (statement$price > 0) {
    scale <- starting_scale(statement, coefficient[statement$price])
    coefficient <- replace(coefficient / scale, statement$price, scale)
    unit <- replace(unit / scale, statement$price, scale / 2)
  }
  sign <- distribution_sign(distributions)
  # A coefficient of the wrong sign starts small.
  coefficient <- ifelse(sign == 0, coefficient, sign * pmax(sign * coefficient, unit / 20))
  width <- c(uniform = sqrt(3), triangular = sqrt(6))[distributions]
  lognormal <- lognormal_sign(distributions) != 0
  list(
    mean = ifelse(lognormal, log(abs(coefficient)), coefficient),
    spread = ifelse(lognormal, 0.5, unit / 2 * ifelse(is.na(width), 1, width)),
    step = ifelse(lognormal, 1, coefficient)
  )
}

starting_scale <- function(statement, price_coefficient) {
  if (!(price_coefficient < 0)) {
    abort(
      c(
        paste0(
          "In preference space the coefficient of ", quoted(statement$term_names[statement$price]),
          " is ", signif(price_coefficient, 3), ", so a higher price does not deter."
        ),
        "WTP space needs a price with a negative effect. Check the column and its sign."
      ),
      "sign"
    )
  }
  -price_coefficient
}
