# The families that a formula can have.

# By the name that `kernel` or the core gives it.
make_family <- function(name) {
  switch(name,
    logit = new_family(),
    nested = , unscaled = nested_family(),
    "cross-nested" = nested_family("cross-nested"),
    probit = , "independent probit" = probit_family(),
    heteroscedastic = heteroscedastic_family(),
    "ordered logit" = ordered_family(),
    "ordered probit" = ordered_family("probit"),
    regret = regret_family(),
    ranking = ranking_family(),
    "best-worst" = best_worst_family(),
    "scaled stages" = scaled_stages_family(),
    pairs = , "scaled pairs" = pairs_family(),
    "dual response" = dual_response_family(),
    mdcev = mdcev_family()
  )
}

# What `kernel` may be.
kernels <- c(
  "logit", "probit", "independent probit", "heteroscedastic", "ordered logit", "ordered probit",
  "mdcev", "regret", "scaled stages", "pairs", "scaled pairs"
)

#' @export
family_of.default <- function(model) {
  family_named(model$statement$kernel %||% logit_for(model$design$layout))
}

# A fit asks for its family many times, so each is made once.
made_families <- new.env(parent = emptyenv())

family_named <- function(name) {
  if (is.null(made_families[[name]])) made_families[[name]] <- make_family(name)
  made_families[[name]]
}
