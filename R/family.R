# A family gives the probability of an outcome from its predictors. Its formula is in the core, in
# gocore/family. What differs between families in R is a field of one object, as in glm().

family_of <- function(model) UseMethod("family_of")

#' A family; by default the logit
#'
#' @param label,variety Its name in a title, and a word that goes before that.
#' @param statement A function of the design and the model's arguments that gives the fields for
#'   the core.
#' @param roles,start The roles of its own parameters, and a function of the model that gives their
#'   starting values. For a choice, those make the errors independent and alike.
#' @param unit `function(model)`: the size of its coefficients against its pilot's: see pilot.R.
#' @param pilot The fields of its statement that the pilot keeps. Without any, that is a logit.
#' @param takes_draws Whether its own probabilities are simulated.
#' @param answers Which of "utility", "remove" and "like" it can give: utilities, and scenarios with
#'   fewer alternatives or new ones. A measurement has only its "mean".
#' @param adapt A function that checks a formula's design for the family, and returns it.
#' @param check_terms,separation Functions that look for terms that cannot be estimated, before the
#'   fit and after it: see estimable.R and estimable-separation.R.
#' @param findings,cautions Functions of a fit that give findings: see findings.R. The first are
#'   those that explain why a parameter has no clear maximum.
#' @param demand If its outcome is an amount of each good, a function of the model that gives the
#'   `goods`, and whether the budget `follows_prices`: see predict-demand.R.
#' @param splits_scores Whether the core can give the score of each task by itself.
#' @param takes_stages Whether its response may be a ranking: see layout-ranks.R.
#' @param has_ratios Whether the ratio of two coefficients is the rate at which attributes trade.
#' @param added_terms A function of the model's arguments that gives any terms beyond the formula's.
#' @param held A function of the model that gives the values of parameters that are always held.
#' @noRd
new_family <- function(label = "logit", demand = nothing,
                       variety = NULL, statement = nothing, roles = NULL,
                       start = nothing, unit = function(model) 1, pilot = NULL, takes_draws = FALSE,
                       answers = c("utility", "remove", "like"), adapt = identity,
                       check_terms = check_identified, separation = find_separation,
                       findings = nothing, cautions = nothing, splits_scores = TRUE,
                       takes_stages = FALSE, has_ratios = TRUE, added_terms = nothing,
                       held = nothing) {
  mget(names(formals(new_family)))
}

# `start` with the family's own parameters at their starting values.
with_family_start <- function(start, model) {
  family <- family_of(model)
  start[model$parameters$role %in% family$roles] <- family$start(model) %||% numeric()
  start
}

# What a family with parameters for each alternative tells the core.
labelled_statement <- function(kernel, design, ...) {
  list(kernel = kernel, labels = design$layout$alternatives, reference = design$reference, ...)
}

is_mixed <- function(model) {
  any(nzchar(model$statement$term_distributions)) || isTRUE(model[["inner_dimensions"]] > 0) ||
    (model$dimensions > 0 && !family_of(model)$takes_draws)
}

# Whether persons differ in something unobserved that lasts over their tasks.
has_tastes <- function(model) model$classes > 1 || length(model$random) > 0 || is_mixed(model)

check_answers <- function(model, answer) {
  family <- family_of(model)
  if (!answer %in% family$answers) {
    name <- paste(c(family$variety, family$label), collapse = " ")
    lacks <- c(utility = "utilities", remove = "alternatives to remove")
    abort("unsupported", paste0("This ", name, " has no ", lacks[[answer]], "."))
  }
}

check_has_ratios <- function(model) {
  if (!family_of(model)$has_ratios) {
    abort(
      "unsupported", "Under regret, a ratio of coefficients is not a willingness to pay.",
      "The rate depends on the other alternatives. Use `scenario()` or `elasticities()`."
    )
  }
}
