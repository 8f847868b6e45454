#' How tastes are spread over the population
#'
#' The coefficients that differ between persons, on their natural scale: the mean of a lognormal
#' coefficient itself, say, not of its logarithm. With latent classes, `tastes()` describes each
#' class and then all together, with the classes' shares.
#'
#' A coefficient includes its shifts. In `chosen ~ q + q:female` with a random `q`, a woman's
#' coefficient of `q` has that of `q:female` added, here and in [posteriors()] and [wtp()]. A
#' covariate that changes between a person's tasks counts at their mean. Constants are not shifted
#' by the formula's second part.
#'
#' Moments are integrated to five digits or more. Quantiles come from 32,768 Sobol points, and so
#' do the moments of a coefficient that depends on data or on three or more separate
#' sums of draws; a heavy tail then makes its standard deviation too low. The quantiles of classes
#' without random coefficients jump as the shares change, so the delta method gives them no error.
#'
#' @inheritParams delta_method
#' @param terms The names of the coefficients to describe. A factor's name stands for all of its
#'   coefficients. In written-out utilities they are the `_RND` variables, and the parameters that
#'   multiply only data.
#' @param probs The probabilities of the quantiles to give beside the median.
#' @return A data frame with `estimate`, `std.error`, `conf.low` and `conf.high`. The rows of
#'   `tastes()` are labelled by `term`, `class` (if there are classes) and `statistic`, which is
#'   `"value"` for what is the same for everyone. Those of `taste_correlations()` are labelled by
#'   `term` and `other`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(
#'   chosen ~ cost + time, d,
#'   random = c(time = "-lognormal", "(Intercept):bike" = "normal"), correlation = TRUE, draws = 128
#' )
#' tastes(fit)
#' taste_correlations(fit)
#' @export
tastes <- function(fit, terms = NULL, probs = c(0.05, 0.95), ...) {
  fit <- answering_fit(fit)
  terms <- check_coefficients(fit$model, terms %||% varying_coefficients(fit$model), "terms")
  known <- uncertainty(fit, ...)
  described <- describe_tastes(fit$model, known, terms, probs)
  if (fit$model$classes == 1) {
    return(described)
  }
  shares <- answer(known, taste_function(fit$model, "class_shares", character()))
  labels <- data.frame(term = "(class)", class = class_labels(fit$model), statistic = "share")
  rbind(cbind(labels, as_probabilities(shares, known)), described)
}

#' @rdname tastes
#' @export
taste_correlations <- function(fit, terms = NULL, ...) {
  fit <- answering_fit(fit)
  terms <- check_coefficients(fit$model, terms %||% varying_coefficients(fit$model), "terms")
  check_names(terms, fit$model$random, "coefficient that differs between persons")
  if (length(terms) < 2) {
    abort("unsupported", "Correlations need two or more coefficients that differ between persons.")
  }
  pairs <- utils::combn(terms, 2)
  correlations <- taste_function(fit$model, "taste_correlations", pairs)
  found <- answer(uncertainty(fit, ...), function(at) round(correlations(at), 13))
  found[c("conf.low", "conf.high")] <- list(pmax(found$conf.low, -1), pmin(found$conf.high, 1))
  data.frame(term = pairs[1, ], other = pairs[2, ], found)
}

#' Willingness to pay
#'
#' What a person would pay for one more unit of each variable: minus its coefficient over the
#' price's, so negative for a bad such as travel time. In WTP space it is the coefficient itself.
#' Where it differs between persons, its distribution is described as by [tastes()].
#'
#' If the price coefficient can be zero, as a normal one can, the ratio has no mean and no standard
#' deviation. They are then `NA`, with a warning, while the median and other quantiles hold.
#'
#' @inheritParams tastes
#' @param price The name of the price's coefficient. The result is in the units of whatever that
#'   coefficient multiplies. For utilities written out in WTP space, use [tastes()].
#' @param terms The coefficients to value; by default all the others.
#' @param ... Arguments for the errors and [intervals], such as `method = "fieller"`. Over all
#'   latent classes together there is no one denominator, so those rows use the delta method.
#' @return A data frame as from [tastes()].
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' wtp(estimate(chosen ~ cost + time, d), "cost", method = "fieller")
#'
#' mixed <- estimate(chosen ~ cost + time, d, random = c(time = "-lognormal"), draws = 128)
#' wtp(mixed, "cost", terms = "time")
#' @export
wtp <- function(fit, price, terms = NULL, probs = c(0.05, 0.95), ...) {
  fit <- answering_fit(fit)
  model <- fit$model
  check_has_ratios(model)
  check_price(model, price)
  terms <- check_coefficients(model, terms %||% other_coefficients(model, price), "terms")
  warn_about_price(fit, price)
  announce_shifts(model, terms)
  announce_effects_coding(model, terms)
  if (!is.null(model$arguments$wtp_space)) {
    if (price %in% terms) {
      abort("argument", "`terms` must not hold the price, whose coefficient is the scale.")
    }
    return(describe_tastes(model, uncertainty(fit, ..., ratio = TRUE), terms, probs))
  }
  known <- uncertainty(fit, ..., ratio = distribution_of(model, price) == "")
  described <- describe_tastes(model, known, terms, probs, price)
  lacking <- c("mean", "sd")[1:2 > ratio_moments(fit, price)]
  if (length(lacking) > 0) {
    what <- if (length(lacking) == 2) "mean or standard deviation" else "standard deviation"
    warn("no_mean", no_mean_words(price, paste("willingness to pay has no", what)))
    described[described$statistic %in% lacking, names(interval_frame(0, 0, 0, 0))] <- NA
  }
  described
}

# A coefficient that is not random has one value, and each shift of it has a row of its own.
announce_shifts <- function(model, terms) {
  for (term in terms) {
    others <- setdiff(parameters_sharing(model, term), terms)
    if (length(others) > 0) {
      inform("shift", paste0("The value of ", quoted(term), " leaves out ", quoted(others), "."))
    }
  }
  names <- model$design$recipe$tables$terms$name
  shifts <- model$design$shifts
  left_out <- names[shifts$of] %in% setdiff(terms, model$random) & !names[shifts$term] %in% terms
  if (any(left_out)) {
    inform("shift", paste0(
      "The value of ", quoted(unique(names[shifts$of][left_out])), " is that of a person whose ",
      "covariates are 0. For others, add that of ", quoted(names[shifts$term][left_out]), "."
    ))
  }
}

announce_effects_coding <- function(model, terms) {
  labels <- model$design$terms$label[model$design$terms$name %in% terms]
  is_effects <- function(variable) any(variable$coding < 0)
  coded <- names(Filter(is_effects, model$design$recipe$variables[unique(labels)]))
  if (length(coded) > 0 && isTRUE(model$design$recipe$roles[["effects"]])) {
    inform("coding", paste0(
      "With effects coding, the values of ", quoted(coded), " are measured from the mean of its ",
      "levels. The first level's is minus the sum of the others'."
    ))
  }
}

other_coefficients <- function(model, price) {
  others <- setdiff(coefficient_names(model), price)
  if (length(others) == 0) {
    abort("unsupported", "There is nothing to value: the model has no other coefficient.")
  }
  others
}

warn_about_price <- function(fit, price) {
  statement <- fit$model$statement
  included <- statement$shift_terms[statement$term_names[statement$shift_of] == price]
  shared <- setdiff(terms_sharing_price(fit$model, price), fit$model$design$terms$label[included])
  if (length(shared) > 0) {
    warn(
      "price",
      paste0(
        "The price also enters ", quoted(shared), ". These ratios use the coefficient ",
        quoted(price), " alone."
      ),
      "For the whole marginal utility of money, write the ratio out in `delta_method()`.",
      tastes_hint(fit$model)
    )
  }
  if (likes_paying(fit, price)) {
    warn("price", wrong_price_words(price))
  }
}

wrong_price_words <- function(price) {
  c(
    paste0("By the coefficient ", quoted(price), ", some or all persons prefer to pay more."),
    "Values in money have no meaning for them. Check the price's sign and the model."
  )
}

varying_coefficients <- function(model) {
  if (length(model$random) == 0) {
    problem <- "This model has no random coefficients or latent classes."
    abort("unsupported", problem, tastes_hint(model))
  }
  model$random
}

# The rows of tastes() or, with `price`, of wtp(): each term in each class, then in all together.
describe_tastes <- function(model, known, terms, probs, price = NULL) {
  if (!is.null(probs) && (!is.numeric(probs) || !isTRUE(all(probs > 0 & probs < 1)))) {
    abort_argument("probs", "probabilities between 0 and 1", probs)
  }
  groups <- expand.grid(
    class = c(if (model$classes > 1) seq_len(model$classes), 0L), term = terms,
    stringsAsFactors = FALSE
  )
  stack_frames(Map(function(term, class) {
    rows <- describe_taste(model, known, term, class, unique(c(0.5, probs)), price)
    labels <- list(
      term = term, class = if (model$classes > 1) c("all", class_labels(model))[class + 1]
    )
    data.frame(Filter(length, labels), rows)
  }, groups$term, groups$class))
}

describe_taste <- function(model, known, term, class, probs, price) {
  divisor <- if (!is.null(price)) coefficient_numbers(model, price)
  of <- function(operation, ...) {
    taste_function(model, operation, term, class = class, price = divisor, ...)
  }
  mixes_classes <- class == 0 && model$classes > 1
  denominator <- if (is.null(price) || mixes_classes) {
    function(at) 1
  } else {
    function(at) taste_function(model, "taste_moments", price, class = class)(at)[1]
  }
  moments <- answer(known, of("taste_moments"), denominator = denominator)
  moments$conf.low[2] <- max(moments$conf.low[2], 0)
  continuous <- any(distribution_of(model, c(term, price)) != "")
  if (!continuous && !mixes_classes) {
    return(data.frame(statistic = "value", moments[1, ]))
  }
  # A long step passes over many sample points, whose own slopes differ.
  quantiles <- answer(
    known, of("taste_quantiles", probabilities = probs),
    rough = if (!is.null(known$replicates)) {
      of("taste_quantiles", probabilities = probs, points = 4096)
    },
    step = 0.25, denominator = denominator
  )
  if (!continuous && is.null(known$replicates)) {
    quantiles[-1] <- NA_real_
  }
  labels <- c("mean", "sd", "median", sprintf("%g%%", 100 * probs[-1]))
  data.frame(statistic = labels, rbind(moments, quantiles))
}
