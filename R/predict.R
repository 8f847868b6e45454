#' Predict choices
#'
#' @param object A fit from [estimate()].
#' @param newdata Choice data, or a plain data frame shaped like the original; by default the
#'   fit's own data. It needs no choice column.
#' @param type `"probability"` and `"utility"` are means over the random coefficients and classes.
#'   `"choice"` is the most probable alternative, and `"share"` the weighted mean probability.
#'   An MDCEV model has types of its own: see [demand].
#' @param conditional Whether to use each person's tastes given their observed choices, in place of
#'   the population's. The persons of `newdata` must then be among the fit's. A hybrid model
#'   conditions on the indicators too, as `posteriors(fit, indicators = TRUE)` does.
#' @param interval Whether to give standard errors and confidence intervals.
#' @param outcome For a [custom_model()], the name of the outcome to predict; by default the first.
#'   The result has the rows in which it applies, or a row per person if it counts once. For
#'   [outcome_normal()] leave `type` out: the result is the expected response, in the column `mean`.
#' @param class A latent class, by number or as `"class2"`, to predict for its members alone.
#' @param ... With `interval = TRUE`, arguments for the [intervals].
#' @return For probabilities and utilities, a matrix of tasks by alternatives, with the tasks in
#'   the order in which they appear in the data; an unavailable alternative has probability 0 and
#'   utility `NA`. For choices a factor, and for shares a named vector. With `interval = TRUE`, a
#'   data frame with a row per task and alternative, or per alternative for shares. If none of the
#'   alternatives of `newdata` but the opt-out is the fit's, the result has just those, in the order
#'   of their rows.
#' @seealso [market_shares()] for products typed by hand, and [stated-models] before any data.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = 256)
#' head(predict(fit))
#'
#' free_bus <- transform(d, cost = ifelse(mode == "bus", 0, cost))
#' rbind(now = predict(fit, type = "share"), free_bus = predict(fit, free_bus, type = "share"))
#' @export
predict.gochoice <- function(object, newdata = NULL,
                             type = c("probability", "choice", "utility", "share"),
                             conditional = FALSE, interval = FALSE, outcome = NULL, ...,
                             class = NULL) {
  fit <- as_fit(object)
  if (!is.null(outcome)) fit$model <- with_outcome(fit$model, outcome)
  if (!is.null(demand_of(fit$model))) {
    refuse_unused("class"[!is.null(class)], "a model of demand")
    return(predict_demand(fit, newdata, if (!missing(type)) type, conditional, interval, ...))
  }
  is_mean <- missing(type) && "mean" %in% family_of(fit$model)$answers
  type <- check_choice(type, c("probability", "choice", "utility", "share"))
  if (type == "utility") check_answers(fit$model, type)
  if (is_mean) type <- "utility" # the core has a measurement's mean in that place
  target <- prediction_target(fit$model, newdata, check_flag(conditional))
  target <- in_class(target, class)
  if (check_flag(interval)) {
    return(prediction_intervals(fit, target, type, ...))
  }
  check_no_more(..., known = names(formals(predict.gochoice)))
  layout <- target$layout
  if (type == "share") {
    return(stats::setNames(shares_at(target, fit$coefficients), layout$alternatives))
  }
  values <- target_values(
    target, fit$coefficients, if (type == "utility") "utility" else "probability"
  )
  if (type == "utility") {
    values[t(layout$rows) == 0L] <- NA
  }
  values <- in_data_order(layout, values)
  if (type == "choice") as_choices(max.col(values, "first"), values) else values
}

# What predict_at() needs to predict on the data, which it may then do at many parameters.
prediction_target <- function(model, newdata = NULL, conditional = FALSE, design = NULL) {
  conditional <- conditional && has_tastes(model)
  if (!is.null(newdata)) {
    design <- design %||% prepare_data(model, newdata, paired = conditional)
  }
  design <- design %||% predicted_design(model)
  if (conditional && isTRUE(model[["calibrated"]])) {
    abort("unsupported", "A calibrated fit cannot be conditioned on the sample's choices.")
  }
  fields <- list(conditional = conditional)
  if (!identical(design, model$design)) {
    fields <- c(fields, model_fields(model, design))
    fields$persons <- fitted_persons(model$design$layout, design$layout, conditional)
  }
  list(
    model = if (conditional) model else with_population_draws(model), fields = fields,
    layout = design$layout
  )
}

# A row per task in the layout's order. `type` may also be "logsum"; `...` are further fields.
predict_at <- function(target, at, type = "probability", ...) {
  model_call(target$model, "predict", c(target$fields, list(at = at, type = type, ...)))$prediction
}

# A prediction target for the members of one `class`, given by its number or its label.
in_class <- function(target, class) {
  if (!is.null(class)) {
    check_has_classes(target$model)
    labels <- class_labels(target$model)
    number <- if (is.character(class)) match(check_choice(class, labels), labels) else class
    target$fields$class <- as.integer(check_count(number, 1, length(labels), "class"))
  }
  target
}

# For one class the core gives its part of the mean: its own value times the chance of being in it.
target_values <- function(target, at, type) {
  values <- predict_at(target, at, type)
  if (is.null(target$fields[["class"]])) {
    return(values)
  }
  values / rowSums(if (type == "probability") values else predict_at(target, at))
}

shares_at <- function(target, at) {
  shares <- mean_over_tasks(target$layout, predict_at(target, at))
  if (is.null(target$fields[["class"]])) shares else proportions(shares)
}

# Which of the fit's persons lends each new one their draws: themselves, where they are known.
fitted_persons <- function(fitted, new, conditional) {
  persons <- match(as_label(new$persons), as_label(fitted$persons))
  if (conditional && new$panel != fitted$panel) {
    abort_data(
      "person",
      "To condition on their choices, `newdata` must identify persons as the fit's data did."
    )
  }
  if (conditional && !new$panel) {
    if (isTRUE(new[["renumbered"]])) {
      abort_renumbered("give both data sets a `task` or `person` column")
    }
    if (isTRUE(new[["shuffled"]])) warn_shuffled("their observed choices")
  }
  if (conditional && anyNA(persons)) {
    abort_data(
      "person",
      paste0(
        "`newdata` has ", person_words(new, which(is.na(persons))[1]),
        ", whom the fit has not seen."
      ),
      "Only the fit's own persons have choices to condition on. Use `conditional = FALSE`."
    )
  }
  ifelse(is.na(persons), (seq_along(persons) - 1L) %% length(fitted$persons) + 1L, persons)
}

mean_over_tasks <- function(layout, values) {
  weights <- task_weights(layout) %||% rep(1, nrow(values))
  drop(crossprod(values, weights)) / sum(weights)
}

# A matrix of tasks by alternatives, labelled and in the data's order.
in_data_order <- function(layout, values) {
  dimnames(values) <- list(as_label(layout$tasks), layout$alternatives)
  in_order <- !is.unsorted(layout$data_order) && length(layout$data_order) == nrow(values)
  if (in_order) values else values[layout$data_order, , drop = FALSE]
}

# Column numbers as a factor with the labels of a matrix of tasks by alternatives.
as_choices <- function(columns, labelled) {
  structure(columns, names = rownames(labelled), levels = colnames(labelled), class = "factor")
}
