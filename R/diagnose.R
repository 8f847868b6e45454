#' Check that a fit is at a proper maximum
#'
#' Makes the first three checks of McCullough and Vinod (2003): the gradient vanishes, the last
#' iterates close in at a fair rate, and the Hessian is negative definite and well conditioned.
#' [profile()][profile.gochoice] makes the fourth. None of them shows that the maximum is the
#' highest: for that see [search_optima()].
#'
#' The eigenvalues and `rcond` depend on the units of the data. The verdict does not, as it rests
#' on the Hessian scaled to a unit diagonal. The same verdict lies behind a fit's warning, its
#' summary, and the parameters for which [vcov()][vcov.gochoice] gives no standard error.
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
  check_maximum(fit$model, "`diagnose()`")
  hessian <- free_hessian(fit)
  shape <- identification(fit)
  eigenvalues <- eigen_or_missing(hessian, only.values = TRUE)$values
  gradient <- fit$gradient[is_free(fit)]
  structure(
    list(
      ok = fit$optimisation$converged && shape$kind %in% c("strict", "weak"),
      verdict = verdict(fit), status = fit$optimisation$status, gradient = gradient,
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
