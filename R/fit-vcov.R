#' Covariance of the estimates
#'
#' With H the exact Hessian and s the score of a person, `"hessian"` is the inverse of -H, `"bhhh"`
#' the inverse of the sum of s s', and `"robust"` the sandwich of that sum between two inverses of
#' H. No small-sample adjustment is made.
#'
#' @param object A fit from [estimate()].
#' @param type The estimator. The default is `"robust"` with sampling weights, `cluster` or
#'   [MACML][estimator_macml], and otherwise `"hessian"`.
#' @param cluster The name of a column on which to cluster robust errors in place of the person.
#'   Where a model ties a person's tasks together, they must lie in one cluster.
#' @param complete Ignored. Other packages pass it, but a fit has no aliased coefficients.
#' @param ... Must be empty.
#' @return A matrix over all parameters, with zeros for fixed ones. It is `NA`, with a warning, if
#'   the fit is not at a strict maximum.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time | 0, d)
#' vcov(fit)
#' vcov(fit, type = "robust")
#' vcov(fit, cluster = "income")
#' @export
vcov.gochoice <- function(object, type = c("hessian", "robust", "bhhh"), cluster = NULL,
                          complete = TRUE, ...) {
  fit <- as_fit(object)
  check_no_more(..., known = c("type", "cluster"))
  type <- covariance_type(fit, if (!missing(type)) type, cluster)
  free <- is_free(fit)
  covariance <- array(0, dim(fit$hessian), dimnames(fit$hessian))
  if (!any(free)) {
    return(covariance)
  }
  information <- if (type == "bhhh") score_products(fit, sampling_power = 1) else -fit$hessian
  inverse <- positive_inverse(information[free, free, drop = FALSE])
  if (anyNA(inverse)) {
    warn(
      "There are no standard errors, as the fit is not at a strict maximum. `diagnose()` says why.",
      "covariance"
    )
  } else if (type == "robust") {
    inverse <- inverse %*% score_products(fit, cluster)[free, free, drop = FALSE] %*% inverse
  }
  covariance[free, free] <- (inverse + t(inverse)) / 2
  covariance
}

covariance_type <- function(fit, type = NULL, cluster = NULL) {
  robust <- is_composite(fit) || !is.null(cluster) || !is.null(fit$model$design$layout$weights)
  type <- check_choice(
    type %||% if (robust) "robust" else "hessian", c("hessian", "robust", "bhhh")
  )
  if (!is.null(cluster) && type != "robust") {
    abort("`cluster` applies only to `type = \"robust\"`.", "argument")
  }
  check_composite_covariance(fit, type)
}

# The inverse of minus the Hessian over the free parameters.
free_inverse <- function(fit) {
  hessian <- free_hessian(fit)
  structure(positive_inverse(-hessian), dimnames = dimnames(hessian))
}

# The square roots of a matrix's diagonal, with 0 for a negative entry.
root_diagonal <- function(x) sqrt(pmax.int(diag(x, names = FALSE), 0))

# The inverse of a positive definite matrix, whatever the scales of its rows; NA if it is not one.
positive_inverse <- function(x) {
  scale <- 1 / root_diagonal(x)
  scaled <- x * tcrossprod(scale)
  factor <- if (all(is.finite(scaled))) tryCatch(chol(scaled), error = function(e) NULL)
  if (is.null(factor) || min(diag(factor)) < 1e-7) {
    return(x * NA)
  }
  chol2inv(factor) * tcrossprod(scale)
}

# The sum of s s' over persons or clusters, with sampling weights to the given power. A person of
# frequency f counts as f persons, who share a cluster.
score_products <- function(fit, cluster = NULL, sampling_power = 2) {
  if (!is.null(cluster)) {
    return(crossprod(cluster_scores(fit, cluster)))
  }
  layout <- fit$model$design$layout
  divisor <- by_first_task(layout, layout$frequency) %||% 1
  if (sampling_power == 1 && !is.null(layout$weights)) {
    divisor <- divisor * drop(rowsum(layout$weights, person_of_task(layout))) / layout$person_tasks
  }
  crossprod(person_scores(fit) / sqrt(ifelse(divisor > 0, divisor, 1)))
}

# Weighted, so that they add up to the gradient.
person_scores <- function(fit) {
  model_call(fit$model, "by_person", list(at = fit$coefficients, scores = TRUE))$scores
}

# The persons' weighted scores, split between their tasks.
task_scores <- function(fit) {
  scores <- model_call(fit$model, "task_scores", list(at = fit$coefficients))$scores
  weights <- task_weights(fit$model$design$layout)
  if (is.null(weights)) scores else scores * weights
}

cluster_scores <- function(fit, cluster) {
  model <- fit$model
  layout <- model$design$layout
  values <- find_column(model$data, check_string(cluster))
  ids <- match(values, unique(values[!is.na(values)]))
  by_task <- ids[task_rows(layout)]
  if (anyNA(by_task) || length(unique(by_task)) < 2) {
    abort_data(
      paste0("Column ", quoted(cluster), " must give every task a cluster, and name two or more."),
      "cluster"
    )
  }
  if (!has_tastes(model) && !model$indicators && !is_composite(model)) {
    check_constant(layout, ids, cluster, "task", "A task lies in one cluster.")
    return(rowsum(task_scores(fit), by_task))
  }
  check_constant(layout, ids, cluster, "person", "In this model a person lies in one cluster.")
  rowsum(person_scores(fit), by_first_task(layout, by_task))
}

# Whether persons differ in something unobserved that lasts over their tasks.
has_tastes <- function(model) {
  model$classes > 1 || length(model$random) > 0 ||
    (model$dimensions > 0 && !inherits(model, "gochoice_formula_model"))
}
