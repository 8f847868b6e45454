# Methods for the insight package, documented in ecosystem-frames.R. An adapter's fit has the class
# of the package that it stands for too, and is passed on to insight's methods for that.

is_adapted <- function(x) !identical(class(x), class(as_fit(x)))

#' @exportS3Method insight::find_formula
find_formula.gochoice <- function(x, ...) {
  if (is_adapted(x)) {
    return(NextMethod())
  }
  recipe <- term_design(as_model(x))$recipe
  if (!is.null(recipe)) {
    formula <- stats::formula(terms.gochoice(x))
    membership <- as_model(x)$arguments$membership
    if (!is.null(membership)) formula[[3]] <- call("+", formula[[3]], membership[[2]])
    structure(list(conditional = formula), class = c("insight_formula", "list"))
  }
}

#' @exportS3Method insight::get_data
get_data.gochoice <- function(x, ...) {
  if (is_adapted(x)) {
    return(NextMethod())
  }
  model <- as_model(x)
  rows <- used_rows(model$design$layout, nrow(model$data))
  as.data.frame(model$data)[rows, , drop = FALSE]
}

#' @exportS3Method insight::model_info
model_info.gochoice <- function(x, ...) {
  if (is_adapted(x)) {
    return(NextMethod())
  }
  # The list's many flags differ between versions of insight, so they come from a model it knows.
  info <- insight::model_info(stats::glm(y ~ 1, stats::binomial(), data.frame(y = 0:1)))
  family <- family_of(as_model(x))
  is_choice <- "remove" %in% family$answers
  own <- list(
    is_binomial = FALSE, is_bernoulli = FALSE, is_logit = family$label == "logit",
    is_probit = family$label == "probit", is_multinomial = is_choice, is_categorical = is_choice,
    is_ordinal = identical(family$variety, "ordered"), link_function = family$label,
    family = if (is_choice) "multinomial" else family$variety %||% family$label,
    n_obs = stats::nobs(x)
  )
  utils::modifyList(info, own)
}

#' @exportS3Method insight::find_parameters
find_parameters.gochoice <- function(x, flatten = FALSE, ...) {
  if (is_adapted(x)) {
    return(NextMethod())
  }
  if (check_flag(flatten)) names(stats::coef(x)) else list(conditional = names(stats::coef(x)))
}

#' @exportS3Method insight::get_parameters
get_parameters.gochoice <- function(x, ...) {
  if (is_adapted(x)) {
    return(NextMethod())
  }
  data.frame(Parameter = names(stats::coef(x)), Estimate = unname(stats::coef(x)))
}

#' @exportS3Method insight::get_statistic
get_statistic.gochoice <- function(x, ...) {
  tidied <- tidy.gochoice(x)
  statistics <- data.frame(Parameter = tidied$term, Statistic = tidied$statistic)
  structure(statistics, statistic = "z-statistic")
}

#' @exportS3Method insight::get_loglikelihood
get_loglikelihood.gochoice <- function(x, ...) {
  if (is_adapted(x)) NextMethod() else stats::logLik(x)
}

#' @exportS3Method insight::get_predicted
get_predicted.gochoice <- function(x, data = NULL, predict = "expectation", ...) {
  if (is_adapted(x)) {
    return(NextMethod())
  }
  check_choice(predict %||% "expectation", c("expectation", "response"), "predict")
  data <- data %||% get_data.gochoice(x)
  structure(row_probabilities(as_fit(x), data), class = c("get_predicted", "numeric"), data = data)
}

# The probability of each row of long data, which may be several copies of the same tasks.
row_probabilities <- function(fit, data) {
  roles <- needed_term_design(fit$model, "A prediction for each row")$recipe$roles
  ids <- Filter(length, roles[c("task", "alt", "person", "available")])
  data <- without_roles(as_plain_frame(data, "newdata"))
  ids <- ids[has_column(data, ids) | names(ids) %in% c("task", "alt")]
  task <- task_of_row(data, ids)
  cell <- paste(task, find_column(data, ids$alt))
  copy <- paste(task, position_in_group(match(cell, cell)))
  ids$task <- unused_name("task", names(data))
  data[[ids$task]] <- match(copy, copy)
  if (!anyDuplicated(copy)) {
    abort_data("task", "A probability needs all of a task's alternatives, but each has one row.")
  }
  data[["(row)"]] <- seq_len(nrow(data))
  design <- prepare_data(fit$model, new_choice_data(data, ids), paired = FALSE, weighted = FALSE)
  values <- t(predict_at(prediction_target(fit$model, design = design), fit$coefficients))
  by_row(design$data, design$layout, values)[match(data[["(row)"]], design$data[["(row)"]])]
}
