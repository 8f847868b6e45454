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
#'   mirror the fit's gets a warning.
#' @param returnData Attach the data as the attribute `data`?
#' @param ... `type`, `conditional` or `interval` hand over to [predict.gochoice()].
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
  native <- list(...)[intersect(...names(), c("type", "conditional", "interval"))]
  if (length(native) > 0 && !identical(native$type, "probabilities")) {
    rows <- if (!is.null(newdata)) rows_to_predict(object, newdata)
    return(stats::predict(as_fit(object), rows, ...))
  }
  newdata <- newdata %||% average_task(object)
  result <- predictor(object, design_to_predict(object, newdata))()
  if (nrow(result) == 1) {
    result <- result[1, ]
  }
  if (check_flag(returnData)) structure(result, data = newdata) else result
}

# A function of the parameters that gives the probabilities in a design, with mlogit's draws.
predictor <- function(object, design) {
  fit <- as_fit(object)
  model <- fit$model
  model$design <- design
  options <- object[["options"]] %||% object$native$model$options # where format 1 kept them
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

# New data as choice data in mlogit's order.
rows_to_predict <- function(object, newdata) {
  data <- indexed_like_fit(object, newdata)
  choice_rows(data, as_model(object)$design$layout$panel && !is.null(idx_name(data, 1, 2)))
}

indexed_like_fit <- function(object, newdata) {
  if (!is.null(roles_of(newdata))) {
    newdata <- indexed_choice_data(newdata)
  }
  data <- if (is_indexed(newdata)) newdata else index_plain_rows(object, newdata)
  sorted_rows(as_mlogit_data(data))
}

index_plain_rows <- function(object, data) {
  data <- unindexed_frame(data)
  alternatives <- colnames(object$probabilities)
  column <- function(n, m = 1) {
    names <- c(idx_name(object, n, m), if (m == 1) attr(object$model, "index_columns")[n])
    c(intersect(names, names(data)), NA)[1]
  }
  model <- as_model(object)
  # Without a task column, values are as they enter the model, like those of the average task.
  opposite <- if (!is.na(column(1))) roles_of(model$data)$imported$negated
  check_plain_newdata(data, model_inputs(model), opposite)
  data[setdiff(all.vars(model$design$recipe$response), model_inputs(model))] <- NULL
  first <- c(column(1), stats::na.omit(column(1, 2)))
  dfidx(data, list(first, column(2)), levels = if (is.na(column(2))) alternatives)
}

# The formula's variables, averaged by alternative over the rows that the fit used.
average_task <- function(object) {
  model <- as_model(object)
  rows <- model$design$layout$rows
  columns <- frame_rows(.subset(model$data, model_inputs(model)), rows[rows > 0L])
  alternative <- factor(row(rows)[rows > 0L], seq_len(nrow(rows)))
  frame_of(lapply(columns, typical_values, alternative), nrow(rows))
}

#' @rdname predict.gochoice_mlogit
#' @importFrom stats effects
#' @export
effects.gochoice_mlogit <- function(object, covariate = NULL, type = c("aa", "ar", "rr", "ra"),
                                    data = NULL, ...) {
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
    variables <- recipe$variables[part_variables(recipe, parts)]
    names <- unique(unlist(lapply(variables, `[[`, "inputs"), use.names = FALSE))
    Filter(function(name) is.numeric(model$data[[name]]), names)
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
