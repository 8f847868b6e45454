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
    rows <- if (!is.null(newdata)) rows_to_predict(object, newdata, parent.frame())
    return(stats::predict(object$native, rows, ...))
  }
  newdata <- newdata %||% average_task(object)
  rows <- rows_to_predict(object, newdata, parent.frame())
  result <- predictor(object, rows)()
  warn_about_newdata(object$native$model, rows)
  if (nrow(result) == 1) {
    result <- result[1, ]
  }
  if (check_flag(returnData)) structure(result, data = newdata) else result
}

# A function of the parameters that gives the probabilities in choice data, with mlogit's draws.
predictor <- function(object, data, choice = FALSE) {
  model <- object$native$model
  fitted <- model$design$layout
  model$design <- design_for(model, data, choice)
  if (!is.null(model$options$random.nb) && model$options$family == "mixed") {
    lenders <- fitted_persons(fitted, model$design$layout, conditional = FALSE)
    rows <- outer(seq_len(model$draws$n), (lenders - 1) * model$draws$n, "+")
    model$options$random.nb <- model$draws$values[as.vector(rows), , drop = FALSE]
  }
  model <- with_mlogit_draws(model)
  function(at = object$native$coefficients) probabilities_at(model, at)
}

rows_to_predict <- function(object, newdata, env) {
  data <- indexed_like_fit(object, newdata, env)
  parts <- dfidx_parts(data)
  rows <- choice_rows(data, object$native$model$design$layout$panel && !is.null(parts$person))
  structure(rows, selected = TRUE)
}

# New data for scenario() and its relatives, cut as mlogit() cut the fit's, and with each task a
# person if it was so in the fit. Other models take new data as they come.
selected_like_fit <- function(model, newdata) {
  if (!inherits(model, "gochoice_lenient") || isTRUE(attr(newdata, "selected"))) {
    return(newdata)
  }
  by_task <- !model$design$layout$panel && is_indexed(newdata) && !is.null(idx_name(newdata, 1, 2))
  if (is.null(c(model[["subset"]], model$options$alt.subset)) && !by_task) {
    return(newdata)
  }
  data <- suppressMessages(as_new_choice_data(newdata, model$design$recipe$roles))
  roles <- roles_of(data)
  if (by_task) {
    roles$person <- NULL
  }
  data <- rows_in_subset(model, without_roles(data))
  new_choice_data(rows_in_alt_subset(model, data, roles), roles)
}

# Data with no row in the subset are another sample, such as one held out, and stay whole.
rows_in_subset <- function(model, data) {
  condition <- model[["subset"]]$condition
  needed <- intersect(all.vars(condition), names(model$data))
  keep <- if (length(needed) > 0 && all(needed %in% names(data))) {
    without_index(eval(condition, data, model$subset$scope))
  }
  applies <- is.logical(keep) && length(keep) == nrow(data) && any(keep, na.rm = TRUE)
  if (applies) frame_rows(data, which(keep)) else data
}

# An alternative that the fit's data never had is new, not left out.
rows_in_alt_subset <- function(model, data, roles) {
  if (is.null(model$options$alt.subset)) {
    return(data)
  }
  recipe <- model$design$recipe
  others <- setdiff(as_label(unique(model$data[[recipe$roles$alt]])), model$options$alt.subset)
  out <- as_label(column_of(list(data = data), roles$alt)) %in% others
  ids <- lapply(c(roles$person, roles$task), find_column, data = data)
  task <- do.call(paste, c(ids, sep = "\r"))
  chosen <- if (all(all.vars(recipe$response) %in% names(data))) {
    as_yes_no(eval(recipe$response, data, recipe$environment), "choice")
  }
  frame_rows(data, which(!out & !task %in% task[which(chosen & out)]))
}

# New data, indexed and sorted, without the rows that the fit would have left out.
indexed_like_fit <- function(object, newdata, env) {
  if (!is.null(roles_of(newdata))) {
    newdata <- indexed_choice_data(newdata)
  }
  data <- as_mlogit_data(if (is_indexed(newdata)) newdata else index_plain_rows(object, newdata))
  variables <- dfidx_parts(data)$data
  condition <- object$call$subset
  needed <- intersect(all.vars(condition), names(object$native$model$data))
  applies <- length(needed) > 0 && all(needed %in% names(variables))
  scope <- object$native$model[["subset"]]$scope %||% env
  data <- sorted_rows(data, if (applies) condition, scope)
  kept <- object$native$model$options$alt.subset
  if (is.null(kept)) {
    return(data)
  }
  response <- formula_call(object$formula)[[2]]
  chosen <- if (is_indexed(newdata) && all(all.vars(response) %in% names(data))) {
    as_yes_no(eval(response, data_columns(data), env), "choice")
  }
  among <- idx(data, 2) %in% kept
  data[among & !idx(data, 1) %in% idx(data, 1)[which(chosen & !among)], , drop = FALSE]
}

index_plain_rows <- function(object, data) {
  data <- unindexed_frame(data)
  alternatives <- colnames(object$probabilities)
  column <- function(n, m = 1) {
    names <- c(idx_name(object, n, m), if (m == 1) attr(object$model, "index_columns")[n])
    c(intersect(names, names(data)), NA)[1]
  }
  model <- object$native$model
  # Without a task column, values are as they enter the model, like those of the average task.
  opposite <- if (!is.na(column(1))) roles_of(model$data)$index$opposite
  check_plain_newdata(data, model_inputs(model), opposite)
  first <- c(column(1), stats::na.omit(column(1, 2)))
  dfidx(data, list(first, column(2)), levels = if (is.na(column(2))) alternatives)
}

# The formula's variables, averaged by alternative over the rows that the fit used.
average_task <- function(object) {
  model <- object$native$model
  rows <- model$design$layout$rows
  columns <- frame_rows(.subset(model$data, model_inputs(model)), rows[rows > 0L])
  alternative <- factor(row(rows)[rows > 0L], seq_len(nrow(rows)))
  bare_frame(lapply(columns, typical_values, alternative), nrow(rows))
}

#' @rdname predict.gochoice_mlogit
#' @importFrom stats effects
#' @export
effects.gochoice_mlogit <- function(object, covariate = NULL, type = c("aa", "ar", "rr", "ra"),
                                    data = NULL, ...) {
  type <- check_choice(type, c("aa", "ar", "rr", "ra"))
  scopes <- variable_scopes(object)
  check_names(check_string(covariate), names(scopes), "numeric variable of the formula")
  task <- rows_to_predict(object, data %||% average_task(object), parent.frame())
  probabilities <- predictor(object, task)()
  warn_about_newdata(object$native$model, task)
  if (nrow(probabilities) != 1) {
    abort("`data` must be one task, with a row per alternative.", "argument")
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
  model <- object$native$model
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
  spread <- stats::sd(object$native$model$data[[variable]], na.rm = TRUE)
  step <- 1e-4 * if (isTRUE(spread > 0)) spread else 1
  moved <- if (is.null(alternative)) 1 else data[[roles_of(data)$alt]] == alternative
  shifted <- function(by) {
    data[[variable]] <- data[[variable]] + by * moved
    suppressMessages(predictor(object, data, choice))
  }
  up <- shifted(step)
  down <- shifted(-step)
  function(...) as.vector(t(up(...) - down(...))) / (2 * step)
}
