#' Probabilities and utilities of a written-out model
#'
#' `predict()` works as [for any fit][predict.gochoice], and takes the availabilities of new data.
#' `probabilities()` and `utilities()` lay their results out as mixl does.
#'
#' New data without `availabilities` take them from the columns that the fit's came from, as with
#' [av_matrix()]. Failing that, rows of the fit's own data keep theirs, and if all alternatives were
#' always available they still are. Anything else is an error.
#'
#' @param object,model A fit of written-out utilities.
#' @param newdata,data A data frame with a row per task; by default the fit's own. It needs no
#'   choice column.
#' @param ... The arguments of [predict.gochoice()].
#' @param beta A named value for every parameter.
#' @param draws,nDraws Draws, as in [estimate.gochoice_spec()]. `probabilities()` uses the fit's by
#'   default.
#' @inheritParams estimate.gochoice_spec
#' @return `probabilities()` gives a matrix with a row per task. Its columns are `i`, the row of the
#'   data, and `ID`, the person's place among the sorted ids, both counted from 0; `choice_index`;
#'   `p_choice`, the probability of that choice; and `p_1`, `p_2`, ... for the alternatives.
#'
#'   `utilities()` gives a data frame with a row for each draw of each task. Its columns are `ID`,
#'   here the row of the data, and in a mixed model `draw`, both counted from 0; and the utilities,
#'   which are 0 where the alternative is not available.
#' @examples
#' d <- data.frame(ID = 1:6, CHOICE = c(1, 2, 2, 1, 2, 2), x = c(1, 2, 3, 4, 5, 6))
#' spec <- specify_model("U_1 = 0; U_2 = @asc + @b * $x;", d)
#' fit <- estimate(spec, c(asc = 0, b = 0), d)
#' probabilities(fit)
#' utilities(spec, coef(fit), d)
#' predict(fit, data.frame(x = c(0, 10)), availabilities = cbind(c(1, 0), 1))
#' @export
probabilities <- function(model, data = NULL, availabilities = NULL, draws = NULL, nDraws = NULL,
                          num_threads = NULL) {
  fit <- as_script_fit(model, "model")
  model <- fit$model
  model$control <- mixl_control(model$control, num_threads)
  newdata <- script_newdata(model, data, availabilities)
  design <- if (!is.null(newdata)) prepare_data(model, newdata, paired = FALSE, weighted = FALSE)
  layout <- (design %||% model$design)$layout
  if (!is.null(newdata) && has_column(newdata, model$spec$choice)) {
    choices <- find_column(newdata, model$spec$choice)
    choices <- read_chosen_labels(choices, model$spec$choice, model$spec$codes)
    layout$chosen <- choices[layout$tasks]
  }
  if (is_simulated(model) && !(is.null(draws) && is.null(nDraws))) {
    model$design <- design %||% model$design # so that the draws are those of the new persons
    model <- with_mixl_draws(model, draws, nDraws)
    design <- NULL
  }
  p <- predict_at(prediction_target(model, design = design), fit$coefficients)
  colnames(p) <- paste0("p_", seq_len(ncol(p)))
  chosen <- layout$chosen %||% NA_integer_
  cbind(
    i = layout$tasks - 1, ID = person_of_task(layout) - 1, choice_index = chosen,
    p_choice = p[cbind(seq_len(nrow(p)), chosen)], p
  )[layout$data_order, , drop = FALSE]
}

#' @rdname probabilities
#' @export
utilities <- function(model_spec, beta, data, availabilities = NULL, draws = NULL, nDraws = NULL) {
  spec <- as_spec(model_spec)
  frame <- script_frame(data, availabilities)
  model <- script_model(spec, as_start_values(beta, spec), frame, choice = NULL)
  model <- with_mixl_draws(model, draws, nDraws)
  layout <- model$design$layout
  count <- model$draws$n %||% 1L
  fields <- list(script = spec$source, at = model$start)
  values <- model_call(model, "script_utilities", fields)$utilities
  task <- rep(layout$data_order, each = count)
  draw <- rep.int(seq_len(count) - 1, length(layout$tasks))
  values <- values[(task - 1) * count + draw + 1, , drop = FALSE]
  values[t(layout$rows == 0L)[task, ]] <- 0
  colnames(values) <- spec$utility_function_names
  as.data.frame(cbind(ID = layout$tasks[task] - 1, draw = if (spec$is_mixed) draw, values))
}

#' @rdname probabilities
#' @export
predict.gochoice_mixl <- function(object, newdata = NULL, ..., availabilities = NULL) {
  predict.gochoice(object, script_newdata(object$model, newdata, availabilities), ...)
}

script_newdata <- function(model, newdata, availabilities) {
  if (!is.null(newdata) || !is.null(availabilities)) {
    script_frame(newdata %||% model$data, availabilities, arg = "newdata")
  }
}

#' @exportS3Method generics::augment
augment.gochoice_mixl <- function(x, data = NULL, newdata = NULL, conditional = FALSE, ...,
                                  availabilities = NULL) {
  check_no_more(..., habitual = c("type.predict", "type.residuals", "se_fit"))
  fit <- as_fit(x, "x")
  newdata <- script_newdata(fit$model, newdata %||% data, availabilities)
  market <- new_market(fit$model, newdata, conditional)
  layout <- market$design$layout
  data <- without_added_columns(market$data)
  tasks <- match(seq_len(nrow(data)), task_rows(layout))
  fitted <- predict_at(market_target(market), fit$coefficients)[tasks, , drop = FALSE]
  data[paste0(".fitted_", layout$alternatives)] <- as.data.frame(fitted)
  data
}
