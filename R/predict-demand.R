#' Forecast and simulate the demand of an MDCEV model
#'
#' For a fit to amounts under a budget (see [outcome_mdcev()]), [predict()][predict.gochoice] and
#' [simulate()][simulate.gochoice] find the amounts that maximise utility, given the errors.
#'
#' @section Forecasts:
#' `predict(fit, newdata, type, conditional, interval, outcome, draws = 4096)` averages those
#' amounts over `draws` vectors of errors, and over any random coefficients and classes. The errors
#' are fixed quasi-random points that all tasks share. So a forecast is the same each time, leaves
#' R's random state alone, and measures even a small change between two scenarios well. Their
#' noise does not average out over tasks, though. For a good that few consume it can be several
#' percent, so raise `draws` until the forecast settles. `type` is
#'
#' * `"amount"`, the default: a matrix of tasks by goods. Each row costs its budget.
#' * `"participation"`: a matrix of the chances that each good is consumed at all.
#' * `"mean"`: each good's amount, as a weighted mean over the tasks.
#'
#' Amounts and their means can have an `interval`. `conditional = TRUE` uses what each person's
#' observed amounts say of their tastes and class; the errors are still new.
#'
#' @section Simulation:
#' `simulate(fit, nsim, seed, newdata)` gives each person a class and coefficients, and each task
#' errors of its own. The result is a data frame in which each sample is a matrix of tasks by goods.
#'
#' @section What does not apply:
#' There is no single choice, and so no choice probability. [elasticities()], [scenario()],
#' `fitted()` and other answers that rest on one are errors. For a scenario, compare the forecasts
#' for two sets of data. [wtp()] and [welfare_change()] are errors too, as no coefficient is the
#' marginal utility of money.
#' @examples
#' minutes <- as.data.frame.matrix(xtabs(time ~ person + mode, trips[trips$chosen, ]))
#' fit <- estimate(custom_model(function(b, d) {
#'   utilities <- list(car = 0, bus = b$bus, train = b$train, bike = b$bike)
#'   outcome_mdcev(d[names(utilities)], utilities, gamma = b$gamma)
#' }, minutes))
#' predict(fit, type = "mean", interval = TRUE)
#' head(predict(fit, type = "participation"))
#' head(simulate(fit)$sim_1)
#' @name demand
NULL

# Enough errors to show how a forecast moves with the parameters.
errors_for_intervals <- 256

predict_demand <- function(fit, newdata, type, conditional, interval, draws = 4096, ...) {
  demand <- demand_of(fit$model)
  type <- demand_type(type)
  check_count(draws, 1, 1e7)
  if (!check_flag(interval)) check_no_more(..., known = "draws")
  target <- prediction_target(fit$model, newdata, check_flag(conditional))
  layout <- target$layout
  if (!is.null(newdata)) announce_moving_budget(demand)
  values_at <- function(at, errors = draws) {
    fields <- c(target$fields, list(at = at, error_draws = errors))
    values <- model_call(target$model, "demand", fields)[[sub("mean", "amount", type)]]
    if (type == "mean") rbind(mean_over_tasks(layout, values)) else values
  }
  values <- values_at(fit$coefficients)
  check_forecast(values, if (type != "mean") layout)
  if (interval) {
    return(demand_intervals(uncertainty(fit, ...), values_at, type, layout, demand$goods))
  }
  if (type == "mean") {
    return(stats::setNames(drop(values), demand$goods))
  }
  by_task_and_good(layout, values, demand$goods)
}

demand_type <- function(type) {
  if (isTRUE(type %in% c("probability", "choice", "utility", "share"))) {
    abort(
      "unsupported",
      paste0("An MDCEV model has amounts of several goods, and no prediction of a ", type, "."),
      "`predict()` gives their \"amount\", its \"mean\", or the chance of \"participation\"."
    )
  }
  check_choice(type %||% "amount", c("amount", "participation", "mean"), "type")
}

announce_moving_budget <- function(demand) {
  if (demand$follows_prices) {
    inform(
      "budget", "Each budget in `newdata` is what its amounts cost at its own prices.",
      "To hold the budget while prices change, state the model with a `budget`."
    )
  }
}

check_forecast <- function(values, layout) {
  tasks <- which(is.na(rowSums(values)))
  if (length(tasks) > 0) {
    place <- if (is.null(layout)) "some task" else some_tasks_words(layout, tasks)
    abort(
      "not_finite", paste0("There is no best way to spend the budget in ", place, "."),
      paste(
        "That needs an available good, finite utilities, a positive budget, scale and gammas,",
        "and alphas below 1."
      )
    )
  }
}

by_task_and_good <- function(layout, values, goods) {
  layout$alternatives <- goods
  in_data_order(layout, values)
}

demand_intervals <- function(known, values_at, type, layout, goods) {
  if (type == "participation") {
    abort("unsupported", "Participation has no interval. Ask for the \"amount\" or its \"mean\".")
  }
  rows <- if (type == "mean") 1 else layout$data_order
  listing <- function(at, ...) t(values_at(at, ...)[rows, , drop = FALSE])
  found <- answer(known, listing, rough = function(at) listing(at, errors_for_intervals))
  found$conf.low <- pmax(found$conf.low, 0)
  found <- data.frame(alternative = goods, found)
  tasks <- rep(layout$tasks[rows], each = length(goods))
  if (type == "mean") found else data.frame(task = tasks, found)
}

# One random outcome in each of the model's tasks. The core makes it from a seed, which R's stream
# gives.
sample_demand <- function(model, at) {
  seed <- sample.int(.Machine$integer.max, 1)
  fields <- list(
    at = at, sample = TRUE, draws_kind = "random", draws = 1, draws_matrix = NULL, seed = seed,
    error_seed = seed, inner_kind = "random", inner_matrix = NULL
  )
  amounts <- model_call(model, "demand", fields)$amount
  check_forecast(amounts, model$design$layout)
  by_task_and_good(model$design$layout, amounts, demand_of(model)$goods)
}
