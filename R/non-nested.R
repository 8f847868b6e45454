#' The Ben-Akiva and Swait test of non-nested models
#'
#' Compares two models of the same choices, neither of which need be a special case of the other.
#' If the one with the lower adjusted rho-squared were the true model, the chance that the other
#' would lead by as much as it does is asymptotically at most `pnorm(-z)`. Here z^2 is twice the
#' leader's gain in log-likelihood, less the number of its extra parameters.
#'
#' @param fit,other Two fits to the same choice tasks, in either order.
#' @return An object of class `htest`, whose `p.value` is that bound and whose `estimate` holds the
#'   two adjusted rho-squared. Where z^2 would be negative the bound says nothing: z is then 0.
#' @references Ben-Akiva, M. and Swait, J. (1986). The Akaike likelihood ratio index.
#'   *Transportation Science* 20, 133-136.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' linear <- estimate(chosen ~ cost + time, d)
#' damped <- estimate(chosen ~ cost + log(time), d)
#' ben_akiva_swait(linear, damped)
#' @export
ben_akiva_swait <- function(fit, other) {
  labels <- c(argument_label(substitute(fit), "fit"), argument_label(substitute(other), "other"))
  fits <- list(as_fit(fit), as_fit(other, "other"))
  check_rival_fits(fits)
  loglik <- vapply(fits, `[[`, 0, "loglik")
  parameters <- vapply(fits, function(fit) count_estimated(fit), 0)
  adjusted <- 1 - (loglik - parameters) / null_of(fits[[1]]$model)
  ranked <- order(adjusted)
  z <- sqrt(max(0, 2 * diff(loglik[ranked]) - diff(parameters[ranked])))
  structure(
    list(
      statistic = c(z = z), p.value = stats::pnorm(-z),
      estimate = stats::setNames(adjusted, paste("adjusted rho-squared of", labels)),
      alternative = paste(labels[ranked[2]], "is the better model"),
      method = "Ben-Akiva and Swait test of non-nested models",
      data.name = paste(labels, collapse = " and ")
    ),
    class = "htest"
  )
}

check_rival_fits <- function(fits) {
  for (fit in fits) {
    check_maximum(fit$model, "`ben_akiva_swait()`")
    if (!has_chi_squared_ratios(fit) || fit$model$indicators) {
      abort(
        "unsupported", "The test needs the plain likelihood of the choices.",
        "It does not hold with sampling weights, indicators or a composite likelihood."
      )
    }
    if (!fit$optimisation$converged) {
      abort("not_maximum", "The test needs two fits that converged.", verdict(fit))
    }
  }
  check_same_choices(fits)
}
