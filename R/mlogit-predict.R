#' Predictions and marginal effects from a fit made by mlogit()
#'
#' `predict()` gives choice probabilities, by default for the average task. `effects()` gives their
#' derivatives in one variable, for one task.
#'
#' @param object A fit from [mlogit()].
#' @param newdata Indexed data, or a plain data frame with a row per alternative. In a plain one the
#'   task and the alternative are read from their columns if it has them; otherwise each task must
#'   list the alternatives in the order of the fit's probabilities. As in the fit, `subset` and
#'   `alt.subset` apply.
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
  result <- predictor(object, rows_to_predict(object, newdata, parent.frame()))()
  if (nrow(result) == 1) {
    result <- result[1, ]
  }
  if (check_flag(returnData)) structure(result, data = newdata) else result
}

# A function of the parameters that gives the probabilities in choice data, with mlogit's draws.
predictor <- function(object, data, choice = FALSE) {
  model <- object$native$model
  model$design <- new_design(model$design$recipe, data, choice)
  if (!is.null(model$options$random.nb)) {
    model$options$random.nb <- model$draws$values[seq_len(model$draws$n), , drop = FALSE]
  }
  model <- with_mlogit_draws(model)
  function(at = object$native$coefficients) probabilities_at(model, at)
}

rows_to_predict <- function(object, newdata, env) {
  data <- indexed_like_fit(object, newdata, env)
  parts <- dfidx_parts(data)
  choice_rows(data, object$native$model$options$panel && !is.null(parts$person))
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
  data <- sorted_rows(data, if (length(needed) > 0 && all(needed %in% names(variables))) condition, env)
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
  first <- c(column(1), stats::na.omit(column(1, 2)))
  dfidx(data, list(first, column(2)), levels = if (is.na(column(2))) alternatives)
}

# The formula's variables, averaged by alternative over the rows that the fit used.
average_task <- function(object) {
  model <- object$native$model
  rows <- model$design$layout$rows
  roles <- unlist(roles_of(model$data))
  inputs <- unlist(lapply(model$design$recipe$variables, `[[`, "inputs"), use.names = FALSE)
  columns <- frame_rows(.subset(model$data, setdiff(inputs, roles["alt"])), rows[rows > 0L])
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
  if (nrow(probabilities) != 1) {
    abort("`data` must be one task, with a row per alternative.", "argument")
  }
  alternatives <- colnames(probabilities)
  rows <- match(alternatives, task[[roles_of(task)$alt]])
  slope <- function(alternative) slope_function(object, task, covariate, alternative)()
  slopes <- if (scopes[[covariate]] == "task") rbind(slope(NULL)) else t(vapply(alternatives, slope, c(probabilities)))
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

#' Every task's probabilities and marginal effects, with standard errors
#'
#' `preds()` gives the probability of each alternative in each task, and `slps()` its derivatives in
#' each numeric variable. Standard errors come from the delta method.
#'
#' `summary()` averages the estimates by alternative. Its `std.error` is the mlogit package's: the
#' root of the squared errors' sum over the number of rows of the whole table. That is not the error
#' of the average, for which see [marginal_effects()] and [predict.gochoice()].
#'
#' @param object A fit from [mlogit()].
#' @return A data frame with `estimate` and `std.error`, indexed by task and alternative for
#'   `preds()`. In `slps()`, the `term` `cost_bus` is the cost of the alternative `bus`.
#' @examples
#' d <- dfidx(subset(trips, available & person <= 20), idx = c("task", "mode"))
#' fit <- mlogit(chosen ~ cost + time | 0, d)
#' preds(fit)
#' summary(slps(fit))
#' @export
preds <- function(object) {
  check_own_fit(object)
  probabilities <- function(at) as.vector(t(probabilities_at(object$native$model, at)))
  table <- data.frame(
    cell_ids(object),
    estimate = probabilities(object$native$coefficients),
    std.error = delta_errors(object, probabilities)
  )
  result <- dfidx(table, idnames = c(idx_name(object, 1), idx_name(object, 2)))
  class(result) <- c("gochoice_preds", "preds", class(result))
  result
}

#' @rdname preds
#' @export
slps <- function(object) {
  check_own_fit(object)
  scopes <- variable_scopes(object)
  if (length(scopes) == 0) {
    abort("The formula has no numeric variable, so there are no slopes.", "unsupported")
  }
  slopes <- function(variable, alternative = NULL) {
    slope <- slope_function(object, object$native$model$data, variable, alternative, choice = TRUE)
    term <- paste(c(variable, alternative), collapse = "_")
    data.frame(term, cell_ids(object), estimate = slope(), std.error = delta_errors(object, slope))
  }
  tables <- lapply(names(scopes), function(variable) {
    alternatives <- if (scopes[[variable]] == "task") list(NULL) else colnames(object$probabilities)
    lapply(alternatives, slopes, variable = variable)
  })
  table <- with_tests(do.call(rbind, do.call(c, tables)))
  table$alt <- as.character(table$alt)
  structure(table, class = c("gochoice_slps", "slps", "data.frame"))
}

check_own_fit <- function(object) {
  if (!inherits(object, "gochoice_mlogit")) {
    abort_argument("object", "a fit from gochoice's mlogit()", object)
  }
}

cell_ids <- function(object) {
  alternatives <- colnames(object$probabilities)
  data.frame(id = rep(unique(idx(object, 1)), each = length(alternatives)), alt = factor(alternatives, alternatives))
}

with_tests <- function(table) {
  table$statistic <- table$estimate / table$std.error
  table$p.value <- 2 * stats::pnorm(-abs(table$statistic))
  table
}

# The mean estimate and mlogit's pooled error, for each combination of the columns in `groups`.
pooled <- function(table, groups) {
  sums <- stats::aggregate(cbind(table$estimate, table$std.error^2, 1), rev(groups), sum)
  totals <- sums[-seq_along(groups)]
  data.frame(sums[names(groups)], estimate = totals[[1]] / totals[[3]], std.error = sqrt(totals[[2]] / nrow(table)))
}

#' @export
summary.gochoice_preds <- function(object, ...) {
  result <- pooled(data_columns(object), list(alt = idx(object, 2)))
  result$alt <- as.character(result$alt)
  result
}

#' @export
summary.gochoice_slps <- function(object, ...) with_tests(pooled(object, unclass(object)[c("term", "alt")]))
