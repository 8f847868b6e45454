#' Market shares in a scenario
#'
#' The shares after a change to the attributes or to the alternatives on offer, and how they differ
#' from those before. A share is the weighted mean probability over the tasks. A person has the same
#' draws on both sides, so even small changes are measured well. In data from
#' `dfidx(ranked = TRUE)` every stage of a ranking is a task: for shares of first choices, declare
#' them with `choice_data(rank = )`.
#'
#' @inheritParams delta_method
#' @param newdata The scenario's data, as for [predict.gochoice()]; by default the `baseline`. Add
#'   an alternative by adding its rows.
#' @param remove The names of alternatives to withdraw. Terms keep their values, with a warning for
#'   one that compares a task's alternatives.
#' @param like For a new alternative in a formula's model with constants or other coefficients per
#'   alternative, whose to use: `c(tram = "train")`. It also joins that alternative's nest, and
#'   goes by its name in terms such as `I(time * (mode == "train"))`.
#' @param baseline The data to compare with; by default the fit's own, with a warning in
#'   `scenario()` if `newdata` has another number of tasks.
#' @param conditional Whether to use each person's tastes given their observed choices and, in a
#'   hybrid model, their indicators.
#' @return A data frame with a row per `alternative`: its `baseline` share; its share in the
#'   scenario as `estimate`, `std.error`, `conf.low` and `conf.high`; and the difference as
#'   `change`, `change.std.error`, `change.conf.low` and `change.conf.high`.
#' @seealso [welfare_change()], and [calibrate()] to match known shares first.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' scenario(fit, transform(d, cost = ifelse(mode == "bus", 0, cost)))
#' scenario(fit, remove = "train")
#'
#' tram <- transform(subset(d, mode == "train"), mode = "tram", time = 0.8 * time)
#' scenario(fit, rbind(d, tram), like = c(tram = "train"))
#' @export
scenario <- function(fit, newdata = NULL, remove = NULL, like = NULL, baseline = NULL,
                     conditional = FALSE, ...) {
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ...)
  check_like_has_data(like, newdata %||% baseline)
  before <- scenario_target(fit$model, baseline, conditional, like = like)
  after <- scenario_target(fit$model, newdata %||% baseline, conditional, remove, like)
  check_alike_weighted(before$layout, after$layout)
  if (is.null(baseline)) {
    warn_other_sample(before$layout, after$layout)
  }
  announce_no_change(before, after, changed_columns(newdata, baseline, fit$model))
  alternatives <- union(before$layout$alternatives, after$layout$alternatives)
  found <- answer_from_targets(known, list(before, after), function(targets, at) {
    shares <- lapply(targets, function(target) {
      replace(numeric(length(alternatives)), match(target$layout$alternatives, alternatives),
              shares_at(target, at))
    })
    c(shares[[1]], shares[[2]], shares[[2]] - shares[[1]])
  })
  parts <- split(found, rep(1:3, each = length(alternatives)))
  names(parts[[3]]) <- c("change", paste0("change.", names(found)[-1]))
  data.frame(
    alternative = alternatives, baseline = parts[[1]]$estimate, as_probabilities(parts[[2]], known),
    parts[[3]],
    row.names = NULL
  )
}

#' The change in consumer surplus
#'
#' What a scenario is worth in money, per task: the change in the log-sum over the marginal utility
#' of money, averaged over tastes and tasks. It is positive for a gain. There is no income effect,
#' so the price must enter through one coefficient that is negative for everyone. Probit,
#' heteroscedastic and unscaled nested models have no log-sum.
#'
#' @inheritParams scenario
#' @inheritParams wtp
#' @param newdata The scenario's data. Each of its tasks is compared with the baseline's task of the
#'   same id. Data without task ids must have the baseline's rows, in order.
#' @return A data frame with one row: `estimate`, `std.error`, `conf.low` and `conf.high`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' welfare_change(fit, transform(d, time = ifelse(mode == "bus", 0.8 * time, time)), "cost")
#' welfare_change(fit, price = "cost", remove = "train")
#' @export
welfare_change <- function(fit, newdata = NULL, price, remove = NULL, like = NULL, baseline = NULL,
                           conditional = FALSE, ...) {
  fit <- answering_fit(fit)
  model <- fit$model
  check_money(fit, check_price(model, price))
  check_like_has_data(like, newdata %||% baseline)
  after <- scenario_target(model, newdata %||% baseline, conditional, remove, like)
  before <- scenario_target(model, baseline, conditional, like = like, tasks = after$layout)
  announce_no_change(before, after, changed_columns(newdata, baseline, fit$model))
  warn_dropped_from_scenario(fit$model$design$layout, after$layout)
  matching <- match(task_keys(before$layout), task_keys(after$layout))
  direction <- if (is.null(model$arguments$wtp_space)) -1 else 1
  fields <- list(divisor = coefficient_numbers(model, price))
  answer_from_targets(uncertainty(fit, ...), list(before, after), function(targets, at) {
    surplus <- lapply(targets, function(target) {
      model_call(target$model, "surplus", c(target$fields, fields, list(at = at)))$values
    })
    direction * mean_over_tasks(before$layout, cbind(surplus[[2]][matching] - surplus[[1]]))
  })
}

# As when the column that was changed is not the one that the model reads.
announce_no_change <- function(before, after, changed) {
  read <- function(target) {
    fields <- if (is.null(target$fields[["rows"]])) model_fields(target$model) else target$fields
    rows <- as.vector(fields$rows)
    list(rows > 0L, fields$weights, fields$step_values, lapply(unname(fields$columns), `[`, rows))
  }
  if (length(changed) > 0 && identical(read(before), read(after))) {
    inform("unchanged", paste0(
      "`newdata` changes ", quoted(changed), ", but nothing that the model reads."
    ))
  }
}

# The columns of numbers whose totals differ, between data of one size. Ids may be numbered anew.
changed_columns <- function(new, baseline, model) {
  old <- baseline %||% model$data
  totals <- function(data) vapply(Filter(is.numeric, unclass(data)), sum, 0, na.rm = TRUE)
  if (is.data.frame(new) && is.data.frame(old) && nrow(new) == nrow(old)) {
    before <- totals(old)
    changed <- names(which(abs(totals(new)[names(before)] - before) > 1e-9 * abs(before)))
    setdiff(changed, unlist(model$design$recipe$roles[c("task", "person")]))
  }
}

warn_dropped_from_scenario <- function(fitted, new) {
  if (sum(new$dropped$count) > sum(fitted$dropped$count)) {
    warn(
      "baseline",
      paste0(
        "The change is that of only ", counted(length(new$tasks), "task"), ", as `newdata` has ",
        "missing values in the others."
      )
    )
  }
}

check_like_has_data <- function(like, data) {
  refuse_unused(if (!is.null(like) && is.null(data)) "like", "the fit's own data")
}

# Refuses a price coefficient that is not the marginal utility of money, or cannot be divided by.
check_money <- function(fit, price) {
  shared <- c(terms_sharing_price(fit$model, price, scales = TRUE), fit$model$design$scale$name)
  if (length(shared) > 0) {
    abort(
      "unsupported", paste0("The marginal utility of money also depends on ", quoted(shared), "."),
      "Welfare from log-sums needs a model in which the price has one coefficient.",
      tastes_hint(fit$model)
    )
  }
  if (ratio_moments(fit, price) == 0) {
    abort(c("no_mean", "unsupported"), no_mean_words(price, "the change in welfare has no mean"))
  }
  if (likes_paying(fit, price)) {
    abort(c("price", "unsupported"), wrong_price_words(price))
  }
}

# What predict() gives with `interval = TRUE`.
prediction_intervals <- function(fit, target, type, ...) {
  if (type == "choice") {
    abort("unsupported", "A predicted choice has no interval. Ask for `type = \"probability\"`.")
  }
  known <- uncertainty(fit, ...)
  layout <- target$layout
  if (type == "share") {
    return(share_intervals(known, target))
  }
  found <- answer(known, function(at) t(target_values(target, at, type))[, layout$data_order])
  if (type == "utility") {
    found[as.vector(layout$rows[, layout$data_order]) == 0L, ] <- NA
  } else {
    found <- as_probabilities(found, known)
  }
  data.frame(
    task = rep(layout$tasks[layout$data_order], each = length(layout$alternatives)),
    alternative = layout$alternatives, found
  )
}

share_intervals <- function(known, target) {
  found <- answer_from_targets(known, list(target), function(only, at) shares_at(only[[1]], at))
  data.frame(alternative = target$layout$alternatives, as_probabilities(found, known))
}
