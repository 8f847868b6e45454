# Better draws for a fit whose simulation `error` is too large. Each function gives the model with
# them, or NULL if the budget is spent.

# The aim: no error above this share of a standard error.
accurate_share <- 0.1

# A little is asked beyond what is needed, as the error is itself an estimate.
spare_effort <- 2
max_effort <- 256

draws_budget <- function(draws) draws[["budget"]] %||% max_auto_draws

mean_draws <- function(draws) draws$n * mean(draws[["effort"]] %||% 1)

raise_count <- function(fit, error, ...) {
  model <- fit$model
  count <- min(2^ceiling(log2(error$enough)), 8 * model$draws$n, draws_budget(model$draws))
  if (count > model$draws$n) {
    model$draws$n <- as.integer(count)
    model
  }
}

# Anchoring comes first, as it costs no draws. While there are few, `look_closer()` is a cheap way
# to a better measure of the error.
improve_centred <- function(fit, error, look_closer) {
  model <- fit$model
  if (!is_anchored(model)) {
    model$draws$anchor <- fit$coefficients # until the draws are next centred
    return(model)
  }
  if (model$task_dimensions > 0) { # a task's own draws cannot differ in number
    return(raise_count(fit, error))
  }
  raise_effort(model, if (is.null(model$draws[["effort"]])) look_closer() else error)
}

# A few persons often make most of the error. With m times the draws, a person's variance is u / m,
# and the sum of those is least for a given total where m is in proportion to the root of u.
raise_effort <- function(model, error) {
  # An estimate without a standard error has no share of one to reduce.
  error$by_person <- error$by_person[, is.finite(colSums(error$by_person)), drop = FALSE]
  if (!any(error$by_person > 0) || is.na(error$worst)) {
    return(NULL)
  }
  effort <- model$draws[["effort"]] %||% rep(1L, nrow(error$by_person))
  unit <- error$by_person * effort
  wanted <- max(colSums(error$by_person)) * max((accurate_share / error$worst)^2, 1 / 32)
  need <- sqrt(rowSums(unit) / max(rowSums(unit)))
  raised <- NULL
  for (top in 2^seq(1, 20, by = 0.25)) {
    tried <- as.integer(pmax(effort, pmin(round(top * need), max_effort)))
    if (mean(tried) * model$draws$n > draws_budget(model$draws)) {
      break
    }
    raised <- tried
    if (max(colSums(unit / raised)) * spare_effort <= wanted) {
      break
    }
  }
  if (!is.null(raised) && max(colSums(unit / raised)) < max(colSums(error$by_person)) * 2 / 3) {
    model$draws$effort <- raised
    model
  }
}
