# Linear algebra that does not depend on the units of the variables.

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

# The inverse of a symmetric matrix whatever the units of its variables, or NaN if it is singular.
scaled_inverse <- function(x) {
  scale <- tcrossprod(sqrt(abs(diag(x))))
  unit <- x / scale
  if (length(x) == 0 || !all(is.finite(unit)) || rcond(unit) < 1e-14) {
    return(x * NaN)
  }
  solve(unit) / scale
}

# Standard errors where there are any, and otherwise those given the other parameters.
rough_errors <- function(information) {
  errors <- sqrt(diag(positive_inverse(information)))
  if (anyNA(errors)) 1 / root_diagonal(information) else errors
}

# The sets of rows of a positive semi-definite matrix that are linearly dependent, whatever their
# scales. A pivoted Cholesky factor [R S] writes each row past its rank as the combination R^-1 S
# of those before.
dependent_sets <- function(x, tolerance = 1e-12) {
  size <- root_diagonal(x)
  size[size == 0] <- 1
  factor <- suppressWarnings(chol(x / tcrossprod(size), pivot = TRUE, tol = tolerance))
  order <- attr(factor, "pivot")
  kept <- seq_len(attr(factor, "rank"))
  lapply(which(seq_along(order) > length(kept)), function(k) {
    weights <- if (length(kept) > 0) backsolve(factor, factor[kept, k], length(kept))
    sort(order[c(kept[abs(weights %||% 0) > 1e-5], k)])
  })
}

# sqrt(g' (-H)^-1 g), which bounds each parameter's distance from the maximum in standard errors.
newton_distance <- function(hessian, gradient) {
  if (length(gradient) == 0) 0 else sqrt(sum(gradient * (positive_inverse(-hessian) %*% gradient)))
}

eigen_or_missing <- function(x, ...) {
  if (length(x) > 0 && all(is.finite(x))) eigen(x, TRUE, ...) else list(values = NA_real_)
}

size_ratio <- function(values) min(abs(values)) / max(abs(values))
