#' Rankings, best-worst answers and regret in a model written as a function
#'
#' Further [outcomes] for [custom_model()].
#'
#' * `outcome_ranking()`: the exploded logit. The best is chosen from all alternatives, the second
#'   best from the rest, and so on. A ranking may stop early.
#' * `outcome_best_worst()`: the best is chosen from all, and the worst from the rest with the
#'   utilities negated. With `sequential = FALSE` the two are one choice among all pairs, as in
#'   MaxDiff, and a pair has the utility of its best less that of its worst.
#' * `outcome_regret()`: a logit of constants less regret. An alternative's regret is the sum, over
#'   each available rival and each attribute, of log(1 + exp(coefficient x (the rival's value - its
#'   own))).
#'
#' For rankings and best-worst answers, predictions, fitted values and simulations are of the first
#' choice. That is a logit, except that pairs give the chance of all pairs with that best, and have
#' no log-sum. A row without a first choice is left out.
#'
#' @inheritParams outcomes
#' @param ranks A list, matrix or data frame with each alternative's rank: 1 for the best, and `NA`
#'   or 0 if it has none. Ranks have no ties and no gaps.
#' @param scales A list of what multiplies the utilities at each stage, such as
#'   `list(1, b$second)`. Stages beyond its end have its last member. By default all are 1.
#' @param best,worst The two alternatives, each given as a `choice` is. `worst` may be missing.
#' @param sequential Whether the best is chosen before the worst, and not together with it.
#' @param attributes A named list with a member for each attribute: a list of its values, named by
#'   alternative. An alternative that is left out of one has 0.
#' @param coefficients A list of the attributes' coefficients, by name.
#' @param constants A list, named by alternative, of what is added to minus its regret.
#' @return A description of the outcome, for [custom_model()].
#' @examples
#' set.seed(1)
#' survey <- data.frame(x_a = rnorm(300), x_b = rnorm(300), x_c = rnorm(300))
#' ranks <- t(apply(survey - log(rexp(900)), 1, function(utility) rank(-utility)))
#' survey[c("rank_a", "rank_b", "rank_c")] <- ranks
#' survey$best <- c("a", "b", "c")[max.col(-ranks)]
#'
#' estimate(custom_model(function(b, d, z) {
#'   utilities <- list(a = b$x * d$x_a, b = b$x * d$x_b, c = b$x * d$x_c)
#'   outcome_ranking(list(a = d$rank_a, b = d$rank_b, c = d$rank_c), utilities, scales = c(1, b$s))
#' }, survey))
#'
#' estimate(custom_model(function(b, d, z) {
#'   outcome_regret(d$best, list(x = list(a = d$x_a, b = d$x_b, c = d$x_c)), list(x = b$x))
#' }, survey))
#' @export
outcome_ranking <- function(ranks, utilities, available = NULL, scales = NULL, rows = NULL,
                            once = FALSE) {
  outcome <- choice_outcome("ranking", utilities, available, rows, once)
  with_scales(with_answers(outcome, "ranks", for_alternatives(ranks, outcome, "ranks", NA)), scales)
}

#' @rdname outcome_ranking
#' @export
outcome_best_worst <- function(best, worst, utilities, available = NULL, sequential = TRUE,
                               scales = NULL, rows = NULL, once = FALSE) {
  family <- if (check_flag(sequential)) "ranking" else "pairs"
  outcome <- choice_outcome(family, utilities, available, rows, once)
  with_scales(with_answers(outcome, "best-worst", list(best, worst)), scales)
}

#' @rdname outcome_ranking
#' @export
outcome_regret <- function(choice, attributes, coefficients, constants = NULL, available = NULL,
                           rows = NULL, once = FALSE) {
  attributes <- lapply(as_members(attributes, "attributes", 1), as_members, "attributes", 1)
  coefficients <- as_members(coefficients, "coefficients", 1)
  titles <- names(attributes) %||% as.character(seq_along(attributes))
  if (length(coefficients) != length(attributes)) {
    abort("argument", "`coefficients` needs one member for each of the `attributes`.")
  }
  coefficients[positions_in(titles, coefficients, "attribute in `coefficients`")] <- coefficients
  named <- c(attributes, list(constants, available))
  labels <- unique(unlist(lapply(named[order(-lengths(named))], names)))
  utilities <- stats::setNames(rep(list(0), max(length(labels), lengths(attributes))), labels)
  outcome <- with_choice(choice_outcome("regret", utilities, available, rows, once), choice)
  outcome$predictors <- for_alternatives(constants, outcome, "constants", 0)
  outcome$shape <- unname(do.call(c, Map(function(values, coefficient) {
    lapply(for_alternatives(values, outcome, "attributes", 0), function(x) coefficient * x)
  }, attributes, coefficients)))
  outcome$shape_owners <- rep(seq_along(outcome$labels), length(attributes))
  outcome
}

# A list with a member for each of the outcome's alternatives, in their order.
for_alternatives <- function(x, outcome, arg, default) {
  all <- rep(list(default), length(outcome$labels))
  if (length(x) > 0) {
    x <- as_members(x, arg, 1)
    all[positions_in(outcome$labels, x, paste0("alternative in `", arg, "`"))] <- x
  }
  all
}

# The outcome with a response of several columns. `reading` names its reader in custom-responses.R.
with_answers <- function(outcome, reading, columns) {
  check_only_data(columns)
  outcome[c("reading", "response")] <- list(reading, unname(columns))
  outcome
}

with_choice <- function(outcome, choice) {
  if (is.list(choice) && !is_stand_in(choice) || NCOL(choice) > 1) {
    return(with_answers(outcome, "amounts", for_alternatives(choice, outcome, "choice", 0)))
  }
  check_only_data(list(choice))
  outcome["response"] <- list(choice)
  outcome
}

# The first stage's scale goes into the utilities, which are then those of a first choice.
with_scales <- function(outcome, scales) {
  scales <- if (length(scales) > 0) unname(as_members(scales, "scales", 1))
  if (length(scales) > 0 && (is_stand_in(scales[[1]]) || !identical(as.double(scales[[1]]), 1))) {
    outcome$predictors <- lapply(outcome$predictors, function(utility) scales[[1]] * utility)
    scales <- c(list(1), lapply(scales[-1], function(scale) scale / scales[[1]]))
  }
  outcome$shape <- as.list(scales)
  outcome
}
