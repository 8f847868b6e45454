# Random regret: each generic term is an attribute on which the alternatives are compared in pairs.
# Constants and other terms of one alternative enter as they do in a logit.

regret_family <- function() {
  new_family(
    label = "model", variety = "random regret", statement = regret_statement,
    unit = regret_unit, answers = "remove", has_ratios = FALSE
  )
}

# Near zero, a coefficient acts as a logit's that is half the number of alternatives times as large.
regret_unit <- function(model) 2 / mean(colSums(model$design$layout$rows > 0L))

regret_statement <- function(design, arguments) {
  if (!is.null(design$scale) || !is.null(arguments$wtp_space)) {
    abort("unsupported", "Regret has no scale to free: leave out `wtp_space` and a fourth part.")
  }
  if (all(design$terms$alternative > 0)) {
    abort("formula", "Regret needs an attribute in the first part of the formula.")
  }
  list(kernel = "regret")
}
