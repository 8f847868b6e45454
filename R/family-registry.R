# The families that a formula can have.

# By the name that `kernel` or the core gives them.
families <- function() {
  list(
    mdcev = mdcev_family,
    logit = new_family, nested = nested_family, unscaled = nested_family, probit = probit_family,
    "independent probit" = probit_family, heteroscedastic = heteroscedastic_family,
    "ordered logit" = ordered_family, "ordered probit" = function() ordered_family("probit"),
    "cross-nested" = function() nested_family("cross-nested"),
    regret = regret_family, ranking = ranking_family, "best-worst" = best_worst_family,
    "scaled stages" = scaled_stages_family, pairs = pairs_family, "scaled pairs" = pairs_family,
    "dual response" = dual_response_family
  )
}

# What `kernel` may be.
kernels <- c(
  "logit", "probit", "independent probit", "heteroscedastic", "ordered logit", "ordered probit",
  "mdcev", "regret", "scaled stages", "pairs", "scaled pairs"
)

#' @export
family_of.default <- function(model) {
  families()[[model$statement$kernel %||% logit_for(model$design$layout)]]()
}
