#' State any model as an R function
#'
#' For what a formula cannot say: utilities of any form, several outcomes, latent variables, classes
#' that differ in kind, and tastes that vary within a person. The function is run once with
#' stand-ins for the parameters and draws, which record what is done to them. The fit then runs in
#' the compiled core with exact derivatives, as that of a formula does.
#'
#' @section The function:
#' It takes three arguments, and may leave out the last.
#'
#' * `b` has the parameters. `b$name` or `b[[name]]` makes one at its first use.
#' * `d` has the data, as a data frame. A column that does not exist is an error.
#' * `z` has standard normal draws, one for each name and person. They are numbered by their first
#'   use, which gives the order of the columns in a matrix of `draws`. See also [per_task()].
#'
#' It returns an [outcome][outcomes], a named list of them, or [latent_classes()]. A list may also
#' have `tastes`: a named list of what [posteriors()], [tastes()] and [wtp()] are to describe. The
#' data in a taste must be the same in all of a person's rows.
#'
#' [wtp()] and [welfare_change()] take a taste, or a parameter that multiplies only data. If other
#' parameters act on the same column, as a shift or a spread does, name the whole coefficient as a
#' taste. Without that, the first warns and the second refuses. They cannot see a column inside a
#' product of data alone, such as `(d$cost * d$business)`.
#'
#' @section What the function may do:
#' Whatever involves only data is ordinary R. So are loops, lists, `with(d, )`, `lapply()`,
#' `Reduce()` and calls of your own functions. On parameters and draws there are:
#'
#' * `+ - * / ^`, comparisons, `& | !`, `ifelse()`, `pmin()` and `pmax()`;
#' * `exp()`, `log()`, `log2()`, `log10()`, `log1p()`, `expm1()`, `sqrt()`, `abs()`, `sign()`,
#'   `sinh()`, `cosh()`, `tanh()` and `atanh()`;
#' * `dnorm()`, `pnorm()`, `qnorm()`, `dlogis()`, `plogis()` and `qlogis()`;
#' * picking and assigning rows, as in `v[stated] <- b$scale * v[stated]`;
#' * short vectors from `c()`, `sapply()` or `b[names]`, with arithmetic, `sum()`, `prod()`,
#'   `cumsum()`, `min()`, `max()`, `X %*% coefficients`, and look-ups such as
#'   `c(0, b$medium, b$large)[d$size]`.
#'
#' Anything else, such as `if` on a parameter, is an error. As a further check the function is run
#' on plain numbers, and must give what was recorded. `with(b, )` offers only the parameters that
#' have been used already, or are named in `start`, `fixed` or the bounds.
#'
#' A row in which an outcome needs a missing value, other than its response, is dropped from the
#' whole model with a message.
#'
#' @section Starting values:
#' A parameter without a start begins at 0, unless its use shows a better value. Thresholds and the
#' mean and deviation of a measurement start from the responses, and nest and scale parameters at 1.
#' A parameter with two bounds starts between them. A model with draws or classes starts from a
#' quick fit without them, with standard deviations that suit the units of the data.
#'
#' @section New data and saving:
#' The model keeps a copy of the variables and functions that its function uses, so a saved one
#' works in a new session. For new data the function is run again. They need only the columns that
#' the predicted outcome depends on.
#'
#' Summaries of a whole column, such as `mean(d$income)`, `max()`, `sd()`, `quantile()` and
#' `scale()`, keep the values that they had in the fit. If a row's result depends on other persons'
#' rows in any other way, new data bring a warning.
#'
#' [predict()][predict.gochoice] takes any outcome by name. Elasticities, scenarios, `fitted()` and
#' `simulate()` are about the first. [summary()][summary.gochoice] gives each outcome's own
#' log-likelihood: that of a model with only this outcome, at the same parameters.
#'
#' @param model A function of `b`, `d` and `z`: see below.
#' @param data A data frame with a row per task.
#' @param person The name of the column that identifies persons. Without it each row is a person.
#' @param start,fixed Named values at which parameters start, or are held. `start` may be a fit.
#' @param weights The name of a column of sampling weights, or a weight for each row.
#' @param ... `estimator`, `draws`, `method` and `control`, as in [estimate()].
#' @inheritParams estimate
#' @return A model for [estimate()] or [loglik()], as from [choice_model()].
#' @seealso `vignette("custom")`
#' @examples
#' wide <- reshape(trips[c("person", "task", "climate", "mode", "cost", "time", "available")],
#'   direction = "wide", idvar = c("person", "task", "climate"), timevar = "mode", sep = "_"
#' )
#' wide$mode <- trips$mode[trips$chosen]
#' model <- custom_model(function(b, d, z) {
#'   v <- list()
#'   for (m in c("car", "bus", "train", "bike")) {
#'     v[[m]] <- b$time * d[[paste0("time_", m)]] + b$cost * d[[paste0("cost_", m)]]
#'   }
#'   v$bike <- v$bike + b$bike + b$green_bike * z$green
#'   list(
#'     mode = outcome_logit(d$mode, v, list(car = d$available_car, bike = d$available_bike)),
#'     climate = outcome_ordered(d$climate, b$loading * z$green, b[paste0("t", 1:4)], once = TRUE),
#'     tastes = list(green = z$green)
#'   )
#' }, wide, person = "person", draws = 64)
#' fit <- estimate(model)
#' summary(fit)
#' head(predict(fit, outcome = "climate"))
#' @export
custom_model <- function(model, data, person = NULL, start = NULL, fixed = NULL, lower = NULL,
                         upper = NULL, weights = NULL, ...) {
  check_names(names_or_blanks(list(...)), c("estimator", "draws", "method", "control"), "argument")
  if (!is.function(model) || !length(formals(model)) %in% 2:3) {
    abort_argument("model", "a function of `b`, `d` and `z`", model)
  }
  if (!is.null(person)) check_string(person)
  centre <- c(if (is.numeric(fixed)) fixed, if (is.numeric(start)) start)
  centre <- if (inherits(start, "gochoice")) c(centre, stats::coef(start)) else centre
  recipe <- c(capture_function(model), list(
    person = person, weights = if (is_string(weights)) weights,
    declared = setdiff(c(names(centre), names(lower), names(upper)), c("", NA)),
    centre = centre[is.finite(centre)]
  ))
  frame <- script_frame(data, weights = weights)
  trace_model(recipe, frame, start = start, fixed = fixed, lower = lower, upper = upper, ...)
}

# The model keeps the `recipe` for running its function, the `leaves` of its graph, the `inputs`
# that it reads, its `outcomes`, and `hints` for its start. `...` go to new_model().
# `run` is from an adapter that has traced the function already.
trace_model <- function(recipe, frame, ..., run = NULL) {
  if (nrow(frame) < 2) {
    abort_data("empty", "`data` needs two or more rows.")
  }
  recipe$summaries <- NULL
  run <- checked_trace(recipe, frame, run %||% stepped_run(recipe, frame))
  recipe$summaries <- run$summaries
  leaves <- used_leaves(run)
  if (length(leaves$parameter) == 0) {
    abort("argument", "The function's outcomes use no parameter, so there is nothing to estimate.")
  }
  check_symmetric_covariances(run)
  check_allocation_sums(run)
  fitting <- fitting_design(run, recipe$person)
  outcomes <- describe_outcomes(run, fitting)
  in_layout <- fitting$in_layout & seq_along(outcomes) == 1
  observed <- Map(observation_steps, list(run), fitting$seen, list(fitting$layout$tasks), in_layout)
  names(observed) <- names(outcomes)
  first_draws <- lapply(outcomes, `[[`, "first_draw")
  design <- encode_program(run, leaves, observed, fitting$once, first_draws)
  design$program$with_uses <- TRUE
  design <- c(design, list(
    layout = fitting$layout, null_loglik = null_of_outcomes(fitting),
    responses = response_totals(fitting)
  ))
  inputs <- union(run$columns, intersect(names(frame), all.names(body(recipe$model))))
  new_model(
    "gochoice_custom_model", design, frame, custom_statement(run, leaves, fitting), ...,
    recipe = recipe, leaves = leaves, inputs = inputs, outcomes = outcomes,
    hints = start_hints(run, fitting), inner_dimensions = length(leaves$task_draw)
  )
}

custom_statement <- function(run, leaves, fitting) {
  probit_draws <- count_probit_draws(run$classes)
  panel <- any(fitting$layout$person_tasks > 1)
  if (panel && any(probit_draws > 0 & fitting$once)) {
    abort("unsupported", "In a panel, a probit of three or more alternatives cannot have `once`.")
  }
  list(
    parameters = leaves$parameter, taste_names = names(run$classes[[1]]$tastes),
    person_draws = length(leaves$draw), inner_draws = length(leaves$task_draw),
    probit_draws = sum(probit_draws), panel = panel
  )
}

describe_outcomes <- function(run, fitting) {
  probit_draws <- count_probit_draws(run$classes)
  Map(function(name, seen, count, first_draw) {
    outcomes <- lapply(run$classes, function(class) class$outcomes[[name]])
    list(
      demand = outcomes[[1]]$demand,
      kind = outcomes[[1]]$kind, families = unique(vapply(outcomes, family_name, "")),
      once = outcomes[[1]]$once, labels = seen$labels, count = count, first_draw = first_draw,
      nest_names = lapply(outcomes, `[[`, "nest_names")
    )
  }, names(fitting$seen), fitting$seen, fitting$counts, cumsum(probit_draws) - probit_draws)
}

family_name <- function(outcome) {
  if (length(outcome$allocated) > 0) {
    return("cross-nested")
  }
  if (identical(c(outcome$family, outcome$reading), c("ranking", "best-worst"))) {
    return("best-worst")
  }
  outcome$family
}

# What tells the responses that the layout does not hold from those of another model.
response_totals <- function(fitting) {
  others <- fitting$seen[!fitting$in_layout | seq_along(fitting$seen) > 1]
  totals <- lapply(others, function(seen) {
    responses <- stats::na.omit(seen$response[fitting$layout$tasks])
    c(length(responses), if (is.null(seen$labels)) sum(responses) else sum(table(responses)^2))
  })
  sort(as.double(unlist(totals)))
}

check_symmetric_covariances <- function(run) {
  for (outcome in do.call(c, lapply(run$plain[[1]], `[[`, "outcomes"))) {
    entries <- if (!is.null(outcome$error_draws)) matrix(outcome$shape, length(outcome$labels))
    if (!is.null(entries) && !isTRUE(all.equal(entries, t(entries)))) {
      abort("argument", "`covariance` must be symmetric.")
    }
  }
}

#' @export
respecify.gochoice_custom_model <- function(model, changes) {
  check_names(names(changes), c("data", "weights", "estimator"), "argument")
  recipe <- model$recipe
  frame <- changes[["data"]] %||% model$data
  weights <- recipe$weights
  if ("weights" %in% names(changes)) {
    weights <- changes$weights
    recipe["weights"] <- list(if (is_string(weights)) weights)
    frame[[weights_column]] <- NULL
  } else if (length(model$design$layout$weights) && is.null(weights %||% frame[[weights_column]])) {
    abort("argument", "The fit has weights: give `weights` for the new data, or `weights = NULL`.")
  }
  frame <- script_frame(frame, weights = weights)
  trace_model(recipe, frame, estimator = changes$estimator %||% model$estimator)
}

#' @export
model_inputs.gochoice_custom_model <- function(model) model$inputs

# A parameter that multiplies only data, in every class, is a coefficient too.
#' @export
coefficient_kinds.gochoice_custom_model <- function(model) {
  plain <- model$parameters[model_call(model, "linear_parameters")$parameters, ]
  plain <- setdiff(plain$name[model$classes == 1 | plain$class == 0], model$random)
  varies <- model_call(model, "varying_tastes")$varies == 1
  kinds <- c(ifelse(varies, "unknown", ""), character(length(plain)))
  stats::setNames(as.character(kinds), c(model$random, plain))
}

#' @export
tested_variables.gochoice_custom_model <- function(model) parameter_names(model)

# That of the outcome to predict, which is the first unless with_outcome() has picked another.
#' @export
family_of.gochoice_custom_model <- function(model) {
  outcome <- model$outcomes[[predicted_name(model)]]
  words <- list(
    mdcev = c("model", "MDCEV"),
    logit = "logit", nested = c("logit", "nested"), probit = "probit",
    "ordered logit" = c("logit", "ordered"), "ordered probit" = c("probit", "ordered"),
    "cross-nested" = c("logit", "cross-nested"), ranking = c("logit", "rank-ordered"),
    "best-worst" = c("logit", "best-worst"), pairs = c("logit", "paired best-worst"),
    regret = c("model", "random regret"), normal = c("model", "normal"),
    density = c("model", "custom")
  )[[if (length(outcome$families) == 1) outcome$families else "density"]]
  is_utility <- !"regret" %in% outcome$families
  new_family(
    label = words[1], variety = if (length(words) > 1) words[2],
    takes_draws = length(model$leaves$draw) == 0, separation = nothing,
    answers = switch(
      outcome$kind, choice = c(if (is_utility) "utility", "remove"), normal = "mean"
    ),
    findings = function(fit) c(find_nest_problems(fit), find_nest_order(custom_nests(fit))),
    has_ratios = is_utility,
    demand = function(model) outcome[["demand"]],
    splits_scores = length(model$outcomes) == 1 && model$inner_dimensions == 0
  )
}

#' @export
outcome_table.gochoice_custom_model <- function(model, at, total) {
  logliks <- if (length(model$outcomes) == 1) total else each_outcome(model, at, "loglik", "loglik")
  families <- function(outcome) toString(sub("nested", "nested logit", outcome$families))
  data.frame(
    outcome = names(model$outcomes), family = vapply(model$outcomes, families, ""),
    responses = vapply(model$outcomes, `[[`, 0, "count"), loglik = unlist(logliks), row.names = NULL
  )
}

# One field of an operation's result, for each outcome by itself.
each_outcome <- function(model, at, operation, field) {
  model$estimator <- as_estimator("msl")
  lapply(seq_along(model$outcomes), function(k) {
    only <- with_only_outcome(model, k)
    only <- integration_of(only)$adapt(only, at)
    model_call(only, operation, list(at = at))[[field]]
  })
}
