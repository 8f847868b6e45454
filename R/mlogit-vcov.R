#' Covariances from a fit made by mlogit()
#'
#' By default the covariance of the estimates is the mlogit package's: from the Hessian for a
#' multinomial logit, and otherwise from the outer product of the tasks' scores. That treats a
#' person's tasks as independent, and does not allow for sampling weights; `type = "robust"` does.
#'
#' @inheritParams mlogit-methods
#' @param vcov `"hessian"` or `"opg"` (outer product of scores), to override the default.
#' @param what The covariance of the estimates, of the model's `"errors"` (for a probit, their
#'   differences from `reflevel`), or of the random coefficients (`"rpar"`).
#' @param type For errors and random coefficients: `"cov"`, `"cor"` or `"sd"`. The correlations of
#'   correlated coefficients have their standard deviations on the diagonal, and `summary()` of the
#'   result gives standard errors. For the estimates: `"hessian"`, `"robust"` or `"bhhh"`, as for a
#'   fit from [estimate()].
#' @param object A fit from [mlogit()].
#' @param reflevel The alternative from which a probit's errors are differenced.
#' @param ... `cluster`, for `type = "robust"`.
#' @return A matrix, or a vector for `type = "sd"`.
#' @examples
#' d <- dfidx(subset(trips, available), idx = list(c("task", "person"), "mode"))
#' fit <- mlogit(chosen ~ cost + time, d, nests = list(
#'   public = c("bus", "train"), private = c("car", "bike")
#' ), un.nest.el = TRUE)
#' sqrt(diag(vcov(fit)))
#' sqrt(diag(vcov(fit, type = "robust", cluster = "person")))
#' vcov(fit, what = "errors", type = "cor")
#' @importFrom stats vcov
#' @export
vcov.gochoice_mlogit <- function(object, ..., vcov = NULL,
                                 what = c("coefficient", "errors", "rpar"), subset = NA,
                                 fixed = FALSE, grep = NULL, type = c("cov", "cor", "sd"),
                                 reflevel = NULL) {
  kinds <- c("coefficient", "errors", "rpar")
  what <- check_choice(completed(what, kinds), kinds, "what")
  given <- c(dot_names(...), names(match.call()))
  warn_unused(intersect(given, unused_by_vcov[[what]]), paste0("vcov(what = ", quoted(what), ")"))
  # car and old scripts pass the last two.
  check_names(dot_names(...), c("cluster", "complete", "invert"), "argument")
  if (what == "rpar") {
    return(rpar_covariance(with_own_names(object), check_choice(type, c("cov", "cor", "sd"))))
  }
  if (what == "errors") {
    return(error_covariance(object, check_choice(type, c("cov", "cor", "sd")), reflevel))
  }
  shown <- selected_parameters(object, subset, fixed, grep)
  cluster <- list(...)[["cluster"]]
  covariance <- if (!is.null(cluster) || !all(type %in% c("cov", "cor", "sd"))) {
    warn_unused(if (!is.null(vcov)) "vcov", "vcov() with a `type` or `cluster`")
    type <- if (missing(type)) "robust" else type
    stats::vcov(estimated_fit(object), type = type, cluster = cluster)
  } else {
    estimate_covariance(object, vcov)
  }
  parameters <- names(current_coefficients(object))
  full <- matrix(0, length(parameters), length(parameters), dimnames = list(parameters, parameters))
  full[rownames(covariance), colnames(covariance)] <- covariance
  relabelled(full[shown, shown, drop = FALSE], object)
}

unused_by_vcov <- list(
  coefficient = "reflevel", errors = c("vcov", "subset", "fixed", "grep", "cluster"),
  rpar = c("vcov", "subset", "fixed", "grep", "cluster", "reflevel")
)

estimate_covariance <- function(object, kind) {
  information <- switch(check_choice(kind %||% "default", c("default", "hessian", "opg"), "vcov"),
    default = -object$hessian,
    hessian = -loglik_hessian(estimated_fit(object)),
    opg = crossprod(object$gradient)
  )
  free <- selected_parameters(object)
  covariance <- scaled_inverse(information[free, free, drop = FALSE])
  # As in mlogit, a point short of a maximum has a covariance. A ridge has none.
  if (identification(estimated_fit(object))$kind == "flat") {
    covariance <- without_undetermined(covariance, estimated_fit(object))
  }
  if (anyNA(covariance)) {
    warn(
      "singular", "Some estimates have no covariance, as the data do not determine them all.",
      "diagnose() names the parameters at fault."
    )
  }
  covariance
}

as_moments <- function(covariance, type) {
  switch(type, cov = covariance, cor = stats::cov2cor(covariance), sd = sqrt(diag(covariance)))
}

error_covariance <- function(object, type, reference) {
  omega <- current_component(object, "omega")
  if (is.list(omega)) {
    omega <- omega[[check_names(reference %||% names(omega)[1], names(omega), "alternative")]]
  }
  if (!is.matrix(omega)) {
    abort(
      "unsupported",
      "Errors have no one covariance with scale covariates, or unscaled or overlapping nests."
    )
  }
  as_moments(omega, type)
}

rpar_covariance <- function(object, type) {
  check_mixed(object)
  variables <- rownames(attr(object$rpar, "covariance"))
  if (is.null(variables)) {
    sd <- stdev(object)
    return(as_moments(structure(diag(sd^2, length(sd)), dimnames = rep(list(names(sd)), 2)), type))
  }
  moments <- function(coefficients) {
    covariance <- cholesky_product(coefficients, variables)
    result <- as_moments(covariance, type)
    if (type == "cor") `diag<-`(result, sqrt(diag(covariance))) else result
  }
  distinct <- function(x) if (is.matrix(x)) x[upper.tri(x, diag = TRUE)] else x
  result <- moments(object$coefficients)
  structure(
    result,
    cov = delta_errors(object, function(at) distinct(moments(at)))^2, type = type,
    class = c("gochoice_moments", "vcov.mlogit", class(result))
  )
}

# Standard errors of a vector function of all the parameters, by central differences.
delta_errors <- function(object, quantity) {
  covariance <- stats::vcov(with_own_names(object))
  at <- current_coefficients(object)
  free <- match(rownames(covariance), names(at))
  steps <- 1e-4 * pmin(sqrt(diag(covariance)), pmax(abs(at[free]), 1), na.rm = TRUE)
  slopes <- slopes_along(quantity, at, diag(length(at))[, free, drop = FALSE], steps)
  unname(sqrt(rowSums((slopes %*% covariance) * slopes)))
}

#' @export
print.gochoice_moments <- function(x, ...) {
  print(if (is.matrix(x)) x[, , drop = FALSE] else c(x), ...)
  invisible(x)
}

#' @export
summary.gochoice_moments <- function(object, ...) {
  warn_unused(dot_names(...), "summary()")
  errors <- sqrt(attr(object, "cov"))
  if (is.matrix(object)) {
    type <- attr(object, "type")
    upper <- upper.tri(object, diag = TRUE)
    diagonal <- (row(object) == col(object))[upper]
    labels <- paste0(type, ".", pair_names(rownames(object)))
    labels[diagonal] <- paste0(if (type == "cov") "var." else "sd.", rownames(object))
    table <- z_table(stats::setNames(object[upper], labels), errors)
    table <- table[order(!diagonal), , drop = FALSE]
  } else {
    table <- z_table(c(object), errors)
  }
  structure(table, class = c("gochoice_moment_table", "summary.vcov.mlogit"))
}

#' @export
print.gochoice_moment_table <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  stats::printCoefmat(unclass(x), digits = digits, ...)
  invisible(x)
}
