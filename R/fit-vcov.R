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
#' @return A matrix over all parameters, with zeros for those that are fixed or lie on a bound.
#'   Parameters that the data do not determine have `NA`, with a warning: see [diagnose()]. The
#'   others keep their errors.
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
  inverse <- free_inverse(fit, information)
  if (type == "robust") {
    inverse <- sandwich_of(inverse, score_products(fit, cluster)[free, free, drop = FALSE])
  }
  covariance[free, free] <- without_undetermined((inverse + t(inverse)) / 2, fit)
  lacking <- names(which(is.na(diag(covariance))))
  if (length(lacking) > 0) {
    which <- if (length(lacking) < sum(free)) paste(" for", quoted(lacking))
    warn("covariance", paste0(
      "There are no standard errors", which, ", as the fit is not at a strict maximum. ",
      "`diagnose()` says why."
    ))
  }
  covariance
}

# Where all scores vanish, what is left of a variance is rounding error of either sign.
sandwich_of <- function(inverse, products) {
  robust <- inverse %*% products %*% inverse
  empty <- which(diag(robust) < 1e-14 * diag(inverse))
  robust[empty, ] <- robust[, empty] <- NA
  robust
}

# For callers that report the cause themselves.
quiet_vcov <- function(...) suppressWarnings(stats::vcov(...), classes = "gochoice_covariance")

covariance_type <- function(fit, type = NULL, cluster = NULL) {
  if (!is.null(type)) {
    type <- check_choice(type, covariance_types)
  }
  if (!is.null(cluster) && !identical(type %||% "robust", "robust")) {
    abort("argument", "`cluster` applies only to `type = \"robust\"`.")
  }
  estimator_of(fit$model)$covariance(fit, type %||% if (!is.null(cluster)) "robust")
}

covariance_types <- c("hessian", "robust", "bhhh")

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
  by_task <- scores_by_task(model)
  within <- if (by_task) "task" else "person"
  rule <- paste(if (by_task) "A task" else "In this model a person", "lies in one cluster.")
  check_string(cluster)
  groups <- read_groups(model$data, model$design$layout, cluster, "cluster", within, rule)
  rowsum(if (by_task) task_scores(fit) else person_scores(fit), match(groups, unique(groups)))
}

# Whether a person's score is the sum of independent ones for their tasks.
scores_by_task <- function(model) {
  check_maximum(model, "A score")
  !has_tastes(model) && !model$indicators && estimator_of(model)$full &&
    is.null(model$design$layout$portion) && family_of(model)$splits_scores
}
