# A fit is a plain list:
#
#   format, call, model   the model has the signs and centres of the draws at the estimate
#   coefficients          all parameters, fixed ones too
#   fixed                 the names of those that were held
#   loglik                and `choice_loglik`, without the indicators, in a hybrid model
#   gradient, hessian     in all parameters
#   optimisation          what the optimiser reports: method, status, message, history, ...
#   problems              sentences on doubtful estimates

# `optimum` is what the core's operation "estimate" returns.
new_fit <- function(model, optimum, signs = positive_signs(model, optimum$estimate)) {
  if (is.null(optimum[["hessian"]])) {
    optimum$hessian <- model_call(model, "hessian", list(at = optimum$estimate))$hessian
  }
  names <- parameter_names(model)
  if (any(signs < 0)) {
    model$signs <- signs * (model$signs %||% 1)
    optimum$history_estimate <- optimum$history_estimate * signs
  }
  model$control["cluster"] <- list(NULL)
  own <- c("estimate", "loglik", "gradient", "hessian", "outer")
  structure(
    list(
      format = current_format, call = NULL, model = model,
      coefficients = stats::setNames(optimum$estimate * signs, names),
      fixed = names[names %in% names(model$fixed)], loglik = optimum$loglik,
      gradient = stats::setNames(optimum$gradient * signs, names),
      hessian = structure(optimum$hessian * tcrossprod(signs), dimnames = list(names, names)),
      optimisation = c(
        list(method = model$method, stop_rule = model$control$stop_rule),
        optimum[setdiff(names(optimum), own)]
      )
    ),
    class = "gochoice"
  )
}

# Every function that takes a fit starts here. A fit from mlogit() wraps an ordinary one.
as_fit <- function(x, arg = "fit") {
  if (!inherits(x, "gochoice")) {
    abort_argument(arg, "a fit from `estimate()`", x)
  }
  check_format(x[["native"]] %||% x)
}

is_free <- function(fit) !names(fit$coefficients) %in% fit$fixed

# The log-likelihood of the choices alone, in a hybrid model.
choice_loglik <- function(fit) {
  call_on_choices(fit, "loglik")$loglik
}

# Runs an operation at the estimates of a hybrid model, with the indicators left out.
call_on_choices <- function(fit, operation) {
  model <- fit$model
  fields <- list(at = fit$coefficients, choices_only = TRUE)
  if (is_centred(model)) {
    model$centres <- model_call(model, "centre", fields)$centres
  }
  model_call(model, operation, fields)
}

# The log-likelihood when all available alternatives are equally likely.
null_loglik <- function(layout) {
  -sum((task_weights(layout) %||% 1) * log(colSums(layout$rows > 0L)))
}

# A value per task, taken in each person's first.
by_first_task <- function(layout, values) {
  values[cumsum(layout$person_tasks) - layout$person_tasks + 1L]
}
