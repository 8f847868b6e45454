#' Check that a fit is at a proper maximum
#'
#' Makes the first three checks of McCullough and Vinod (2003): the gradient vanishes, the last
#' iterates close in at a fair rate, and the Hessian is negative definite and well conditioned.
#' [profile()][profile.gochoice] makes the fourth. None of them shows that the maximum is the
#' highest: for that see [search_optima()].
#'
#' The eigenvalues and `rcond` depend on the units of the data. The verdict does not, as it rests
#' on the Hessian scaled to a unit diagonal.
#'
#' @param fit A fit from [estimate()].
#' @param x The result of `diagnose()`.
#' @param ... Not used.
#' @return A list of class `gochoice_diagnosis`, about the free parameters:
#' * `ok`: whether the fit converged to a strict maximum, and `verdict`: that in words.
#' * `status`: why the optimiser stopped.
#' * `gradient`, and `distance`: the Newton step that it implies, in standard errors.
#' * `rate`: the factor by which each of the last steps was shorter than the one before. It is
#'   near 0 for fast convergence and near 1 for a crawl, and `NA` after too few steps.
#' * `eigenvalues` of the Hessian, `max_eigenvalue`, and `rcond`, the ratio of the smallest to the
#'   largest in size. `scaled_rcond` is that ratio for the scaled Hessian.
#' * `flat`: the parameters in directions along which the log-likelihood does not fall.
#' @references McCullough, B. D. and Vinod, H. D. (2003). Verifying the solution from a nonlinear
#'   solver: a case study. *American Economic Review* 93, 873-892.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' diagnose(estimate(chosen ~ cost + time, d))
#' @export
diagnose <- function(fit) {
  fit <- as_fit(fit)
  hessian <- free_hessian(fit)
  shape <- hessian_shape(hessian)
  eigenvalues <- eigen_or_missing(hessian, only.values = TRUE)$values
  gradient <- fit$gradient[is_free(fit)]
  structure(
    list(
      ok = fit$optimisation$converged && shape$kind %in% c("strict", "weak"),
      verdict = verdict(fit, shape), status = fit$optimisation$status, gradient = gradient,
      distance = newton_distance(hessian, gradient), rate = convergence_rate(fit),
      eigenvalues = eigenvalues, max_eigenvalue = eigenvalues[1], rcond = size_ratio(eigenvalues),
      scaled_rcond = shape$rcond, flat = if (shape$kind != "weak") shape$involved else character()
    ),
    class = "gochoice_diagnosis"
  )
}

#' @rdname diagnose
#' @export
print.gochoice_diagnosis <- function(x, ...) {
  number <- function(value) format(signif(value, 3))
  steepest <- which.max(abs(x$gradient))
  print_sentences(x$verdict)
  if (length(steepest) == 0) {
    return(invisible(x))
  }
  figures <- c(
    "Largest gradient" = paste0(number(x$gradient[[steepest]]), " (", names(steepest), ")"),
    "Distance to the maximum" = with_words(number(x$distance), "standard errors", x$distance),
    "Rate of convergence" = with_words(number(x$rate), describe_rate(x$rate), x$rate),
    "Hessian eigenvalues" = paste(number(min(x$eigenvalues)), "to", number(x$max_eigenvalue)),
    "Reciprocal condition" = paste0(number(x$rcond), " (scaled: ", number(x$scaled_rcond), ")")
  )
  cat("", paste(format(names(figures)), figures, sep = "  "), sep = "\n")
  invisible(x)
}

with_words <- function(text, words, value) if (is.na(value)) "not known" else paste(text, words)

describe_rate <- function(rate) {
  c("(fast)", "(steady)", "(slow)")[findInterval(rate, c(0.3, 0.9)) + 1]
}

# The verdict in one line.
verdict <- function(fit, shape = hessian_shape(free_hessian(fit))) {
  optimisation <- fit$optimisation
  involved <- quoted(shape$involved)
  several <- length(shape$involved) > 1
  along <- if (several) paste("a combination of", involved) else involved
  if (optimisation$status == "runaway") {
    return(paste0("No maximum: the data set no limit to ", quoted(runaway_names(fit)), "."))
  }
  if (!optimisation$converged) {
    flat <- if (shape$kind %in% c("flat", "weak")) paste(" The log-likelihood is flat along", along)
    return(paste0("Not converged: ", optimisation$message, ".", flat, if (!is.null(flat)) "."))
  }
  switch(shape$kind,
    strict = "A proper maximum: the gradient vanishes and the Hessian is negative definite.",
    weak = paste0("A proper maximum, but the log-likelihood is nearly flat along ", along, "."),
    flat = paste0(
      "Not identified: the log-likelihood is flat along ", along, ". Fix or drop ",
      if (several) "one of them." else "it."
    ),
    saddle = paste0("Not a maximum: the log-likelihood bends upwards along ", along, "."),
    unknown = "Not confirmed: the Hessian is not finite at the estimates."
  )
}

# Bounds on the eigenvalues of minus the Hessian with a unit diagonal. At 1e-5 a standard error is
# some 300 times what it would be if the other parameters were known.
shape_bounds <- c(saddle = -1e-4, flat = 1e-8, weak = 1e-5)

# The `kind` of point, the parameters `involved` in its worst directions, and the scaled `rcond`.
hessian_shape <- function(hessian) {
  scale <- sqrt(abs(diag(hessian)))
  scale[scale %in% 0] <- 1
  parts <- eigen_or_missing(-hessian / tcrossprod(scale))
  shape <- list(kind = "strict", involved = character(), rcond = size_ratio(parts$values))
  if (anyNA(parts$values)) {
    shape$kind <- if (length(hessian) > 0) "unknown" else "strict"
  } else if (any(min(parts$values) < shape_bounds)) {
    shape$kind <- names(which(min(parts$values) < shape_bounds))[1]
    worst <- parts$vectors[, parts$values < shape_bounds[[shape$kind]], drop = FALSE]
    weight <- sqrt(rowSums(worst^2))
    shape$involved <- rownames(hessian)[weight > 0.05 * max(weight)]
  }
  shape
}

eigen_or_missing <- function(x, ...) {
  if (length(x) > 0 && all(is.finite(x))) eigen(x, TRUE, ...) else list(values = NA_real_)
}

size_ratio <- function(values) min(abs(values)) / max(abs(values))

# The mean factor by which the last steps with all the draws shrank, measured by the Hessian.
convergence_rate <- function(fit, steps = 4) {
  optimisation <- fit$optimisation
  draws <- optimisation$history_draws
  if (length(draws) < 3) {
    return(NA_real_)
  }
  moves <- diff(t(optimisation$history_estimate[, draws == max(draws), drop = FALSE]))
  if (!is.matrix(moves)) {
    return(NA_real_)
  }
  sizes <- sqrt(abs(rowSums((moves %*% fit$hessian) * moves)))
  sizes <- utils::tail(sizes[which(sizes > 0)], steps)
  if (length(sizes) < 2) NA_real_ else exp(mean(diff(log(sizes))))
}
