# Comparing fits by composite likelihood, and keeping them apart from fits by full likelihood.

#' Information criteria
#'
#' For fits by maximum likelihood these are the usual criteria. For fits by
#' [MACML][estimator_macml] they are the composite ones, in which the number of parameters is
#' replaced by the trace of J H^-1, where J is the sum of the outer products of persons' scores and
#' H is minus the Hessian. The two kinds cannot be compared, and nor can composite fits to different
#' data or with different settings: that is an error.
#'
#' @param object,... Fits from [estimate()].
#' @param k The penalty per parameter. `BIC()` uses the logarithm of the number of tasks.
#' @return A number for one fit, and for several a data frame with a row each.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), estimator = "macml")
#' AIC(fit, update(fit, . ~ . | income))
#' BIC(fit)
#' @importFrom stats AIC
#' @export
AIC.gochoice <- function(object, ..., k = 2) {
  fits <- check_models(list(object, ...))
  if (!check_same_objective(fits, "AIC()")) {
    return(NextMethod())
  }
  composite_criterion(fits, check_number(k), "AIC", substitute(list(object, ...)))
}

#' @rdname AIC.gochoice
#' @importFrom stats BIC
#' @export
BIC.gochoice <- function(object, ...) {
  fits <- check_models(list(object, ...))
  if (!check_same_objective(fits, "BIC()")) {
    return(NextMethod())
  }
  composite_criterion(fits, log(stats::nobs(object)), "BIC", substitute(list(object, ...)))
}

# Other packages' models may be among them, but not data or settings.
check_models <- function(fits) {
  for (name in setdiff(names(fits), "")) {
    if (!is.object(fits[[name]]) || is.data.frame(fits[[name]])) {
      abort_argument(name, "a fitted model", fits[[name]])
    }
  }
  fits
}

# `call` has the fits' expressions as its arguments.
composite_criterion <- function(fits, penalty, name, call) {
  fits <- lapply(fits, as_fit)
  df <- vapply(fits, effective_parameters, numeric(1))
  values <- penalty * df - 2 * vapply(fits, `[[`, numeric(1), "loglik")
  if (length(fits) == 1) {
    return(values)
  }
  labels <- vapply(as.list(call)[-1], argument_label, "", "fit")
  stats::setNames(data.frame(df, values, row.names = make.unique(labels)), c("df", name))
}

# The trace of J H^-1, which for a full likelihood estimates the number of free parameters.
effective_parameters <- function(fit) {
  free <- is_free(fit)
  if (any(free)) sum(free_inverse(fit) * score_products(fit)[free, free]) else 0
}

# Whether the fits are composite. It is an error, in the name of `what`, if only some are, or if
# their composite likelihoods are not sums of the same terms.
check_same_objective <- function(fits, what) {
  for (fit in Filter(function(x) inherits(x, "gochoice"), fits)) {
    check_maximum(as_fit(fit)$model, paste0("`", what, "`"))
  }
  composite <- vapply(fits, is_composite, logical(1))
  if (!any(composite)) {
    return(FALSE)
  }
  if (!all(composite)) {
    abort_mixed_objectives(what)
  }
  terms <- lapply(fits, function(fit) {
    model <- as_fit(fit)$model
    layout <- model$design$layout
    choices <- list(layout$alternatives[layout$chosen], colSums(layout$rows > 0L))
    list(model$estimator, layout$person_tasks, task_weights(layout), choices)
  })
  if (length(unique(terms)) > 1) {
    abort(
      "composite",
      paste0("`", what, "` cannot compare these composite likelihoods, as their terms differ."),
      "Fit every model to the same choices with the same `estimator_macml()`."
    )
  }
  TRUE
}

abort_mixed_objectives <- function(what) {
  abort(
    "composite",
    paste0("`", what, "` cannot compare a composite likelihood with a full likelihood."),
    "Fit every model with the same `estimator`; `update(fit, estimator = \"msl\")` refits one."
  )
}

# What logLik() gives for a composite fit. When another package's model comes first in AIC() or
# lrtest(), that package's method runs, and this call is the only chance to refuse.
composite_loglik <- function(fit) {
  generics <- unlist(lapply(sys.frames(), get0, x = ".Generic", inherits = FALSE))
  comparing <- intersect(generics, c("AIC", "BIC", "lrtest"))
  if (length(comparing) > 0) {
    abort_mixed_objectives(paste0(comparing[1], "()"))
  }
  structure(
    fit$loglik,
    df = effective_parameters(fit), nobs = stats::nobs(fit),
    class = c("gochoice_composite_loglik", "logLik")
  )
}

#' @export
print.gochoice_composite_loglik <- function(x, digits = getOption("digits"), ...) {
  cat(
    "'composite log Lik.' ", format(c(x), digits = digits),
    " (effective df=", format(attr(x, "df"), digits = 3), ")\n",
    sep = ""
  )
  invisible(x)
}

# The adjusted composite likelihood-ratio test of a fit against a `larger` one that nests it.
#
# With d the restricted parameters' distance from their restricted values, twice the drop in the
# composite log-likelihood is about d' A^-1 d, where A is their block of H^-1. Their covariance is
# the block V of the sandwich, so the drop times d' V^-1 d / d' A^-1 d is chi-squared.
composite_ratio_test <- function(smaller, larger) {
  at <- nested_point(smaller, larger)
  free <- is_free(larger)
  tested <- !names(at)[free] %in% free_names_in(smaller, larger)
  distance <- (larger$coefficients - at)[free][tested]
  squared <- function(covariance) {
    sum(distance * positive_inverse(covariance[tested, tested, drop = FALSE]) %*% distance)
  }
  adjustment <- if (all(distance == 0)) {
    1
  } else {
    squared(stats::vcov(larger)[free, free, drop = FALSE]) / squared(free_inverse(larger))
  }
  statistic <- 2 * (larger$loglik - smaller$loglik) * adjustment
  list(
    df = sum(tested), statistic = statistic,
    p_value = stats::pchisq(statistic, sum(tested), lower.tail = FALSE)
  )
}

# The smaller fit's parameters under the larger one's names: an independent coefficient's standard
# deviation is a diagonal entry of the Cholesky factor.
names_in <- function(smaller, larger) {
  own <- names(smaller$coefficients)
  diagonal <- paste0("chol.", substring(own, 4), ":", substring(own, 4))
  ifelse(startsWith(own, "sd.") & diagonal %in% names(larger$coefficients), diagonal, own)
}

free_names_in <- function(smaller, larger) names_in(smaller, larger)[is_free(smaller)]

# The smaller fit as a point of the larger model, with zeros for the parameters that it lacks. The
# larger model's objective there shows whether it is the same model. It differs a little if only
# the larger one has pairs, hence the tolerance.
nested_point <- function(smaller, larger) {
  at <- larger$coefficients * !is_free(larger)
  own <- stats::setNames(smaller$coefficients, names_in(smaller, larger))
  shared <- intersect(names(own), names(at)[is_free(larger)])
  at[shared] <- own[shared]
  tolerance <- if (is_pairwise(smaller$model) == is_pairwise(larger$model)) 1e-7 else 1e-3
  nested <- all(free_names_in(smaller, larger) %in% shared) &&
    count_estimated(smaller) < count_estimated(larger) &&
    isTRUE(abs(loglik(larger, at) - smaller$loglik) <= tolerance * abs(smaller$loglik))
  if (!nested) {
    abort(
      "composite",
      "The composite likelihood-ratio test needs one model to be a restriction of the other.",
      "State the smaller by leaving out terms of the larger, or by holding some with `fixed`."
    )
  }
  at
}
