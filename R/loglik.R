#' The log-likelihood and its derivatives at any parameters
#'
#' The gradient and the Hessian are exact, and cover fixed parameters too.
#'
#' Centred draws suit parameters near those at which they were centred. A fit uses its own
#' within three standard errors of its estimates. Elsewhere they are centred afresh, at the nearest
#' point of a grid, so that small steps in `at` see one smooth function.
#'
#' @param x A fit from [estimate()] or a model from [choice_model()].
#' @param at The parameters, named or in order. For a fit, any that are left out keep their
#'   estimates.
#' @param draws Other draws to use, as in [estimate()].
#' @param by_person Whether to give each person's share instead of the total. Shares include the
#'   weights.
#' @return A number, a named vector and a matrix. With `by_person`, a vector named by the persons'
#'   ids, and a matrix of scores with a row per person.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time | 0, d, random = c(time = "normal"), draws = 128)
#' loglik(fit, draws = draws_sobol(4096))
#' loglik_gradient(fit, at = c(cost = -0.3))
#' loglik_hessian(fit)
#' head(loglik(fit, by_person = TRUE))
#' @export
loglik <- function(x, at = coef(x), draws = NULL, by_person = FALSE) {
  point <- evaluation_point(x, if (!missing(at)) at, draws)
  if (!check_flag(by_person)) {
    return(model_call(point$model, "loglik", point["at"])$loglik)
  }
  values <- model_call(point$model, "by_person", point["at"])$loglik
  stats::setNames(values, person_labels(point$model))
}

#' @rdname loglik
#' @importFrom stats coef
#' @export
loglik_gradient <- function(x, at = coef(x), draws = NULL, by_person = FALSE) {
  point <- evaluation_point(x, if (!missing(at)) at, draws)
  if (!check_flag(by_person)) {
    fields <- list(at = point$at, with_outer = FALSE)
    return(stats::setNames(model_call(point$model, "gradient", fields)$gradient, names(point$at)))
  }
  scores <- model_call(point$model, "by_person", list(at = point$at, scores = TRUE))$scores
  structure(scores, dimnames = list(person_labels(point$model), names(point$at)))
}

#' @rdname loglik
#' @export
loglik_hessian <- function(x, at = coef(x), draws = NULL) {
  point <- evaluation_point(x, if (!missing(at)) at, draws)
  hessian <- model_call(point$model, "hessian", point["at"])$hessian
  structure(hessian, dimnames = list(names(point$at), names(point$at)))
}

person_labels <- function(model) as_label(model$design$layout$persons)

# The `model` with the draws to use, and all its parameters in `at`.
evaluation_point <- function(x, at, draws) {
  model <- as_model(x)
  fit <- if (inherits(x, "gochoice")) as_fit(x)
  values <- c(as_parameters(at, model, "at"), fit$coefficients, model$fixed, model$start)
  lacking <- setdiff(parameter_names(model), names(values))
  if (length(lacking) > 0) {
    abort("argument", paste0("`at` needs a value for ", quoted(lacking, limit = 20), "."))
  }
  at <- values[parameter_names(model)]
  if (!is.null(draws) && !same_draws(as_draws(draws, model), model$draws)) {
    model <- with_signs(with_draws(model, draws), NULL) # other draws are used as they come
    fit <- NULL
  }
  integration <- integration_of(model)
  if (estimator_of(model)$uses_draws && (is.null(fit) || !integration$suits(fit, at))) {
    model <- integration$for_point(model, at)
  }
  list(model = model, at = at)
}
