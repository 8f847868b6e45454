#' Calibrate the constants to known shares
#'
#' Shifts the alternatives' constants until the predicted shares are those of a known market. The
#' other parameters stay as estimated. With latent classes an alternative's constant shifts by the
#' same amount in every class, and with a random constant its mean does.
#'
#' The shares count as exact. So the constants become functions of the other parameters, the
#' calibrated shares have no error, and that of a scenario comes from the response to it alone.
#'
#' @param fit A fit from [estimate()].
#' @param shares The positive shares of all the alternatives on offer, by name. They are scaled to
#'   sum to 1, so counts will do.
#' @param newdata The market's data; by default the fit's own.
#' @param constants The names of the parameters to shift, one for each alternative but one. Needed
#'   only for written-out utilities.
#' @param object,x A calibrated fit.
#' @param ... For `predict()`, arguments of [predict.gochoice()].
#' @return An object of class `gochoice_calibrated`, with methods for `coef()`, `vcov()` and
#'   `predict()`. It stands for a fit in [scenario()], [welfare_change()], [elasticities()], [wtp()]
#'   and their relatives. It maximises no likelihood, so tests, diagnostics and conditional
#'   predictions refuse it.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' market <- calibrate(fit, c(car = 0.55, bus = 0.2, train = 0.15, bike = 0.1))
#' market
#' scenario(market, transform(d, cost = ifelse(mode == "car", cost + 2, cost)))
#' @export
calibrate <- function(fit, shares, newdata = NULL, constants = NULL) {
  fit <- answering_fit(as_fit(fit))
  target <- prediction_target(fit$model, newdata)
  offered <- rowSums(target$layout$rows) > 0
  shares <- checked_shares(shares, target$layout$alternatives[offered])
  shifts <- constant_shifts(fit$model, constants, offered)
  gaps <- function(at) diff(log(shares_at(target, at)[offered] / shares))
  at <- close_gaps(gaps, fit$coefficients, shifts)
  map <- calibration_map(fit, gaps, at, shifts)
  structure(
    list(fit = fit, coefficients = at, shares = shares, map = map),
    class = "gochoice_calibrated"
  )
}

# How the calibrated parameters move with the estimates. With G the slopes of the gaps and S the
# shifts, a change d keeps the gaps closed if it brings the shift -S (G S)^-1 G d.
calibration_map <- function(fit, gaps, at, shifts) {
  errors <- rough_errors_of(fit)
  around <- list(at = at, covariance = diag(ifelse(is.finite(errors), errors^2, 1), length(at)))
  slopes <- jacobian(gaps, around, 1e-3, ncol(shifts))
  map <- diag(length(at)) - shifts %*% solve(slopes %*% shifts, slopes)
  structure(map, dimnames = rep(list(names(fit$coefficients)), 2))
}

checked_shares <- function(shares, alternatives) {
  if (!is.numeric(shares) || is.null(names(shares)) || anyDuplicated(names(shares)) ||
        !all(is.finite(shares) & shares > 0)) {
    abort_argument("shares", "positive numbers named by alternative, each once", shares)
  }
  check_names(names(shares), alternatives, "alternative in `shares`")
  lacking <- setdiff(alternatives, names(shares))
  if (length(lacking) > 0) {
    abort("argument", paste0("`shares` needs a share for ", quoted(lacking), "."))
  }
  stats::setNames(as.vector(shares[alternatives]) / sum(shares), alternatives)
}

# A 0/1 matrix with a row per parameter and a column per constant.
constant_shifts <- function(model, constants, offered) {
  parameters <- model$parameters
  if (!is.null(constants)) {
    check_names(constants, parameters$name, "parameter in `constants`")
    shifts <- outer(parameters$name, unique(constants), "==")
  } else {
    statement <- model$statement
    terms <- which(statement$term_columns == 0 & statement$term_alternatives %in% which(offered))
    terms <- utils::tail(terms, sum(offered) - 1) # one too many if the reference is not on offer
    shifts <- outer(parameters$term, terms, "==") & parameters$role == "mean"
  }
  if (ncol(shifts) != sum(offered) - 1 || ncol(shifts) == 0) {
    abort(
      "unsupported",
      paste0(
        "Calibrating ", counted(sum(offered), "share"), " needs ",
        counted(sum(offered) - 1, "constant"), ", not ", ncol(shifts), "."
      ),
      "Fit a model with constants. For written-out utilities, name them in `constants`."
    )
  }
  shifts + 0
}

# Newton's method, with each step halved until the gaps shrink.
close_gaps <- function(gaps, at, shifts) {
  size <- function(at) sum(gaps(at)^2)
  for (iteration in seq_len(50)) {
    current <- size(at)
    if (isTRUE(current < 1e-20)) {
      return(at)
    }
    steps <- 1e-5 * pmax(1, apply(abs(at * shifts), 2, max))
    slopes <- slopes_along(gaps, at, shifts, steps)
    if (!all(is.finite(slopes)) || rcond(slopes) < 1e-12) {
      break
    }
    step <- drop(shifts %*% solve(slopes, gaps(at)))
    part <- Find(function(part) isTRUE(size(at - part * step) < current), 2^-(0:20))
    if (is.null(part)) {
      break
    }
    at <- at - part * step
  }
  abort(
    "calibration", "No constants give these shares.",
    "An alternative cannot have a larger share than that of the tasks that offer it."
  )
}

#' @rdname calibrate
#' @export
print.gochoice_calibrated <- function(x, ...) {
  cat(model_heading(as_model(x$fit)), "", "Calibrated to the shares:", sep = "\n")
  print(x$shares, digits = 4)
  cat("\n")
  both <- cbind(Estimated = x$fit$coefficients, Calibrated = x$coefficients)
  print(both[both[, 1] != both[, 2], , drop = FALSE], digits = 4)
  invisible(x)
}

#' @rdname calibrate
#' @export
vcov.gochoice_calibrated <- function(object, ...) {
  object$map %*% stats::vcov(object$fit, ...) %*% t(object$map)
}

#' @rdname calibrate
#' @export
predict.gochoice_calibrated <- function(object, ...) predict.gochoice(answering_fit(object), ...)
