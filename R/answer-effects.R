#' Elasticities, marginal effects and diversion ratios
#'
#' How the alternatives' shares respond to a column of the data. The column itself is changed, so
#' the response runs through every term that uses it: logarithms, interactions, class membership.
#' An attribute is changed for one alternative at a time. A column that is the same for all
#' alternatives of a task, and any column of written-out utilities, is changed for all at once.
#'
#' * An elasticity is the percentage change of a share for a change of one percent in every task.
#'   That is the mean of the tasks' elasticities, weighted by their probabilities.
#' * A marginal effect is the mean derivative of the probabilities. For a factor, text, logical or
#'   0/1 column it is the change of the shares when everyone moves from the first level to another.
#' * A diversion ratio is the part of one alternative's lost share that goes to another, when its
#'   `variable` gets slightly worse or, without `variable`, when it is withdrawn.
#'
#' @inheritParams scenario
#' @param variable The names of one or more columns; just one for `diversion_ratios()`.
#' @param newdata The data to average over; by default the fit's own.
#' @return A data frame with `estimate`, `std.error`, `conf.low` and `conf.high`. Its rows are
#'   labelled by the `variable`, the alternative for which it is `changed` (`NA` for all), and the
#'   `alternative` whose share responds; marginal effects also by the `contrast`. Diversion ratios
#'   are labelled by `from` and `to`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + log(time) | income + urban, d)
#' xtabs(estimate ~ changed + alternative, elasticities(fit, "time"))
#' marginal_effects(fit, c("income", "urban"))
#' diversion_ratios(fit, "cost")
#' @export
elasticities <- function(fit, variable, newdata = NULL, conditional = FALSE, ...) {
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ...)
  over_levers(new_market(fit$model, newdata, conditional), variable, function(lever) {
    response(known, lever, proportional = TRUE, function(slopes, shares) slopes / shares)
  })
}

#' @rdname elasticities
#' @export
marginal_effects <- function(fit, variable, newdata = NULL, conditional = FALSE, ...) {
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ...)
  over_levers(new_market(fit$model, newdata, conditional), variable, function(lever) {
    if (!is.null(lever$levels)) {
      return(level_contrasts(known, lever))
    }
    data.frame(contrast = "slope", response(known, lever, FALSE, function(slopes, shares) slopes))
  })
}

#' @rdname elasticities
#' @export
diversion_ratios <- function(fit, variable = NULL, newdata = NULL, conditional = FALSE, ...) {
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ...)
  market <- new_market(fit$model, newdata, conditional)
  alternatives <- market$design$layout$alternatives
  diverted <- function(from, found) {
    data.frame(from = alternatives[from], to = alternatives, found)[-from, ]
  }
  if (is.null(variable)) {
    offered <- which(rowSums(market$design$layout$rows) > 0)
    return(stack_frames(lapply(offered, function(j) diverted(j, withdrawal(known, market, j)))))
  }
  stack_frames(lapply(levers_of(market, check_string(variable)), function(lever) {
    from <- lever$alternative %||% losing_alternative(known, lever)
    diverted(from, response(known, lever, FALSE, function(slopes, shares) -slopes / slopes[from]))
  }))
}

# A data frame from `effects(lever)`, which has rows for the alternatives in turn.
over_levers <- function(market, variables, effects) {
  if (!is.character(variables) || length(variables) == 0) {
    abort_argument("variable", "the names of columns", variables)
  }
  alternatives <- market$design$layout$alternatives
  levers <- unlist(lapply(variables, levers_of, market = market), recursive = FALSE)
  stack_frames(lapply(levers, function(lever) {
    changed <- alternatives[lever$alternative %||% NA_integer_]
    data.frame(variable = lever$variable, changed, alternative = alternatives, effects(lever))
  }))
}

# A relative step this small leaves the derivative right to about nine digits.
effect_step <- 1e-6

# The answer `summarise(slopes, shares)`, where `slopes` are the derivatives of the shares in the
# lever's variable or, if `proportional`, in its logarithm.
response <- function(known, lever, proportional, summarise) {
  if (!is.numeric(lever$values)) {
    abort(
      "unsupported",
      paste0("Column ", quoted(lever$variable), " is not numeric, so it has no slope."),
      "`marginal_effects()` compares its levels."
    )
  }
  values <- lever$values[lever$rows]
  size <- if (proportional) values else ifelse(values == 0, typical_size(values), abs(values))
  targets <- lapply(c(-1, 1), function(way) pull_lever(lever, values + way * effect_step * size))
  check_smooth(lever, targets, known$at)
  layout <- targets[[1]]$layout
  unit <- if (proportional) 1 else lever_by_task(lever, size)
  answer_from_targets(known, targets, function(targets, at) {
    below <- predict_at(targets[[1]], at)
    above <- predict_at(targets[[2]], at)
    slopes <- mean_over_tasks(layout, (above - below) / (2 * effect_step * unit))
    summarise(slopes, mean_over_tasks(layout, above + below) / 2)
  })
}

typical_size <- function(values) {
  if (any(values != 0)) stats::median(abs(values[values != 0])) else 1
}

# A value per row of the lever as one per task, with 1 for tasks that it does not reach.
lever_by_task <- function(lever, values) {
  c(values, 1)[match(lever$task_rows, lever$rows, length(values) + 1)]
}

# A difference across a step in the utility would pass for a huge slope.
check_smooth <- function(lever, targets, at) {
  middle <- predict_at(with_fewer_draws(market_target(lever$market)), at)
  sides <- lapply(targets, function(target) predict_at(with_fewer_draws(target), at))
  if (any(abs(sides[[1]] + sides[[2]] - 2 * middle) > 100 * effect_step, na.rm = TRUE)) {
    abort_no_slope(lever$variable)
  }
}

abort_no_slope <- function(variable) {
  abort(
    "unsupported",
    paste0("The utilities jump at some values of ", quoted(variable), ", so there is no slope."),
    "Use `scenario()` for a change of a given size."
  )
}

level_contrasts <- function(known, lever) {
  levels <- lever$levels
  first <- pull_lever(lever, levels[1])
  stack_frames(lapply(seq_along(levels)[-1], function(level) {
    targets <- list(first, pull_lever(lever, levels[level]))
    data.frame(
      contrast = paste(levels[level], "against", levels[1]),
      answer_from_targets(known, targets, function(targets, at) {
        shares_at(targets[[2]], at) - shares_at(targets[[1]], at)
      })
    )
  }))
}

# Where an alternative's share goes when it is withdrawn from the tasks that offer another.
withdrawal <- function(known, market, from) {
  check_answers(market$model, "remove")
  without <- market$design
  without$layout$rows[from, colSums(without$layout$rows > 0L) > 1] <- 0L
  without$layout$chosen <- NULL
  warn_relative_terms(market$design, without$layout)
  targets <- list(market_target(market), market_target(market, without))
  answer_from_targets(known, targets, function(targets, at) {
    gains <- shares_at(targets[[2]], at) - shares_at(targets[[1]], at)
    -gains / gains[from]
  })
}

# The one alternative in whose utility a column of wide data stands.
losing_alternative <- function(known, lever) {
  utilities <- function(target) predict_at(with_fewer_draws(target), known$at, "utility")
  moved <- if (is.numeric(lever$values)) {
    shifted <- pull_lever(lever, lever$values[lever$rows] + 1)
    which(colSums(utilities(shifted) != utilities(market_target(lever$market)), na.rm = TRUE) > 0)
  }
  if (length(moved) != 1) {
    abort(
      "unsupported",
      paste0(
        "Diversion needs a numeric attribute of one alternative, and ", quoted(lever$variable),
        " is not one."
      )
    )
  }
  moved
}
