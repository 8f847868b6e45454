#' Predictions and marginal effects from a fit made by mlogit()
#'
#' `predict()` gives choice probabilities, by default for the average task. `effects()` gives their
#' derivatives in one variable, for one task.
#'
#' @param object A fit from [mlogit()].
#' @param newdata Indexed data, or a plain data frame with a row per alternative. In a plain one the
#'   task and the alternative are read from their columns if it has them; otherwise each task must
#'   list the alternatives in the order of the fit's probabilities. As in the fit, `subset` and
#'   `alt.subset` apply. After `opposite`, plain data with a task column are refused, and those
#'   without one must hold the values with their signs already changed. A column whose signs
#'   mirror the fit's gets a warning. Scenarios may be stacked with [rbind()], though their task ids
#'   repeat: the tasks are then numbered in the order in which they come.
#' @param returnData Attach the data as the attribute `data`?
#' @param ... `type`, `conditional` or `interval` hand over to [predict.gochoice()], except that
#'   the types `"response"`, `"prob"`, `"probs"` and `"probabilities"` change nothing.
#' @param covariate The name of a variable.
#' @param type Two letters, for the change in the probability and in the variable: `"a"` absolute or
#'   `"r"` relative. `"rr"` gives elasticities.
#' @param data One task, given as `newdata` is; by default the average task.
#' @return `predict()` gives a matrix with a row per task, sorted by the index, or a vector for one
#'   task. `effects()` gives a matrix whose row says which alternative's variable changes, or a
#'   vector for a variable of the person.
#' @examples
#' d <- dfidx(subset(trips, available), idx = c("task", "mode"))
#' fit <- mlogit(chosen ~ cost + time | income, d)
#' colMeans(predict(fit, transform(d, cost = cost + (mode == "car"))))
#' effects(fit, "cost", type = "rr")
#' @importFrom stats predict
#' @export
predict.gochoice_mlogit <- function(object, newdata = NULL, returnData = FALSE, ...) {
  arguments <- with_habitual_type(list(...))
  if (any(c("type", "conditional", "interval") %in% names(arguments))) {
    rows <- if (!is.null(newdata)) rows_to_predict(object, newdata)
    result <- do.call(stats::predict, c(list(as_fit(object), rows), arguments))
  } else {
    hint <- if ("data" %in% names(arguments)) "The data to predict on go in `newdata`."
    # Scripts borrow `outcome = FALSE` from fitted(), and it describes what they get.
    habit <- if (isFALSE(arguments[["outcome"]])) "outcome"
    warn_unused(names_or_blanks(arguments), "predict()", habit, hint)
    newdata <- newdata %||% average_task(object)
    result <- predictor(object, design_to_predict(object, newdata))()
    result <- if (nrow(result) == 1) result[1, ] else result
  }
  if (check_flag(returnData)) structure(result, data = newdata) else result
}

# mlogit gives probabilities whatever the `type`, so scripts carry values from other models.
with_habitual_type <- function(arguments) {
  type <- arguments[["type"]]
  other <- is_string(type) && type %in% c("class", "link", "linpred", "outcome", "terms")
  if (other) {
    warn(
      "argument", paste0("As in mlogit, `type = ", quoted(type), "` gives the probabilities."),
      "For the most probable alternatives use `type = \"choice\"`, and for utilities \"utility\"."
    )
  }
  if (other || is_string(type) && type %in% c("response", "prob", "probs", "probabilities")) {
    arguments[["type"]] <- NULL
  }
  arguments
}

# A function of the parameters that gives the probabilities in a design, with mlogit's draws.
predictor <- function(object, design) {
  fit <- as_fit(object)
  model <- fit$model
  model$design <- design
  options <- fit_options(object)
  if (!is.null(options$random.nb) && options$family == "mixed") {
    lenders <- fitted_persons(fit$model$design$layout, design$layout, conditional = FALSE)
    rows <- outer(seq_len(model$draws$n), (lenders - 1) * model$draws$n, "+")
    options$random.nb <- model$draws$values[as.vector(rows), , drop = FALSE]
  }
  model <- with_mlogit_draws(model, options)
  function(at = fit$coefficients) probabilities_at(model, at)
}

design_to_predict <- function(object, newdata) {
  prepare_data(as_model(object), rows_to_predict(object, newdata), paired = FALSE, weighted = FALSE)
}

#' @rdname predict.gochoice_mlogit
#' @importFrom stats effects
#' @export
effects.gochoice_mlogit <- function(object, covariate = NULL, type = c("aa", "ar", "rr", "ra"),
                                    data = NULL, ...) {
  hint <- if ("newdata" %in% dot_names(...)) "The task goes in `data`."
  warn_unused(dot_names(...), "effects()", hint = hint)
  type <- check_choice(type, c("aa", "ar", "rr", "ra"))
  scopes <- variable_scopes(object)
  check_names(check_string(covariate), names(scopes), "numeric variable of the formula")
  design <- design_to_predict(object, data %||% average_task(object))
  task <- design$data
  probabilities <- predictor(object, design)()
  if (nrow(probabilities) != 1) {
    abort("argument", "`data` must be one task, with a row per alternative.")
  }
  alternatives <- colnames(probabilities)
  rows <- match(alternatives, task[[roles_of(task)$alt]])
  slope <- function(alternative) slope_function(object, task, covariate, alternative)()
  moved <- if (scopes[[covariate]] == "task") list(NULL) else alternatives
  slopes <- t(vapply(moved, slope, c(probabilities)))
  colnames(slopes) <- alternatives
  if (startsWith(type, "r")) {
    slopes <- sweep(slopes, 2, probabilities, "/")
  }
  if (endsWith(type, "r")) {
    slopes <- slopes * task[[covariate]][rows]
  }
  if (scopes[[covariate]] == "task") slopes[1, ] else slopes
}

# For each numeric variable: "task" if it enters for the task as a whole, else "alternative".
variable_scopes <- function(object) {
  model <- as_model(object)
  recipe <- model$design$recipe
  inputs <- function(parts) {
    Filter(function(name) is.numeric(model$data[[name]]), part_inputs(recipe, parts))
  }
  whole <- inputs(c("person", "scale"))
  own <- setdiff(inputs(c("generic", "specific")), whole)
  stats::setNames(rep(c("task", "alternative"), c(length(whole), length(own))), c(whole, own))
}

# A function of the parameters that gives the derivatives of all probabilities, task after task, in
# a variable of one alternative (NULL for all at once). It takes central differences.
slope_function <- function(object, data, variable, alternative, choice = FALSE) {
  spread <- stats::sd(as_model(object)$data[[variable]], na.rm = TRUE)
  step <- 1e-4 * if (isTRUE(spread > 0)) spread else 1
  moved <- if (is.null(alternative)) 1 else data[[roles_of(data)$alt]] == alternative
  shifted <- function(by) {
    data[[variable]] <- data[[variable]] + by * moved
    predictor(object, suppressMessages(design_for(as_model(object), data, choice)))
  }
  up <- shifted(step)
  down <- shifted(-step)
  function(...) as.vector(t(up(...) - down(...))) / (2 * step)
}
