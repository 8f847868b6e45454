#' Profile the log-likelihood
#'
#' Holds each parameter in turn at values around its estimate, and maximises over the others from
#' their estimates. At a well-behaved maximum the profile is near the parabola that standard errors
#' assume, and so drops by 1.92 at 1.96 classical standard errors. A point above the fit shows that
#' there is a better optimum, which [search_optima()] finds.
#'
#' The fits run in parallel on the fit's threads, or on the workers of a `future` plan if one is
#' set, with the same results. A fit that fails is marked and the rest go on. An interrupt returns
#' the fits that are finished. A simulated model keeps the fit's own draws, except that centred ones
#' are centred again at points that they no longer suit.
#'
#' @param fitted A fit from [estimate()].
#' @param which,parm The names or positions of parameters; by default all that are free, or all
#'   that were profiled.
#' @param range How far to go each way, in standard errors.
#' @param points The number of evenly spaced values for each parameter.
#' @param se The kind of standard error that sets the range: see [vcov.gochoice()].
#' @param x,object A profile.
#' @param level The confidence level.
#' @param row.names,optional,... Not used, except that `plot()` passes `...` to [plot.default()].
#' @return An object of class `gochoice_profile`.
#'
#' `as.data.frame()` gives a row per point: the `parameter`, its `shift` in standard errors and its
#' `value`, the `loglik`, its `drop` from the fit's, whether it is `better`, and the `status`,
#' `iterations` and `evaluations` of its fit. The element `estimates` has the matching parameters.
#'
#' `confint()` gives likelihood-ratio intervals, with `NA` for a limit beyond `range`. `plot()`
#' draws each profile against the parabola.
#' @references Hess, S., Bunch, D. S. and Daly, A. Get me out of this hole: a profile
#'   likelihood approach to identifying and avoiding inferior local optima in choice models.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' profiled <- profile(estimate(chosen ~ cost + time, d), which = c("cost", "time"))
#' profiled
#' confint(profiled)
#' plot(profiled)
#' @importFrom stats profile
#' @export
profile.gochoice <- function(fitted, which = NULL, range = 4, points = 51, se = "robust", ...) {
  fit <- as_fit(fitted, "fitted")
  check_maximum(fit$model, "`profile()`")
  check_no_more(..., known = names(formals(profile.gochoice)))
  grid <- profile_grid(fit, which, range, points, se)
  errors <- standard_errors(fit, se)
  if (!fit$optimisation$converged || !all(is.finite(errors))) {
    abort(
      "not_maximum", "A profile needs a fit at a strict maximum.",
      verdict(fit),
      "`search_optima()` can look for one from here."
    )
  }
  profiled <- profile_at(fit, grid, errors, "Profiling", integration_of(fit$model)$adaptive)
  if (profiled$interrupted) warn_interrupted("profile")
  profiled
}

# Checks the arguments of a profile, and gives them as a list.
profile_grid <- function(fit, which = NULL, range = 4, points = 51, se = "robust") {
  free <- names(fit$coefficients)[is_free(fit)]
  if (length(free) == 0) {
    abort("argument", "Every parameter is fixed, so there is nothing to profile.")
  }
  check_positive(range)
  check_count(points, 3, 10001)
  list(
    which = pick_parameters(which, names(fit$coefficients), free, "free parameter"),
    shifts = range * (2 * seq_len(points) - points - 1) / (points - 1),
    se = check_choice(se, c("robust", "hessian", "bhhh"))
  )
}

# NA if there are none.
standard_errors <- function(fit, type) {
  sqrt(diag(quiet_vcov(fit, type = type)))
}

# A constrained fit to this tolerance is within 1e-6 of its best log-likelihood.
profile_settings <- list(nearby = TRUE, confirm = FALSE, tolerance = 1e-3)

profile_at <- function(fit, grid, errors, label, recentre = FALSE) {
  estimate <- fit$coefficients
  parameter <- rep(grid$which, each = length(grid$shifts))
  shift <- rep(grid$shifts, length(grid$which))
  value <- unname(estimate[parameter] + shift * errors[parameter])
  held <- match(parameter, names(estimate))
  starts <- matrix(estimate, length(held), length(estimate), TRUE, list(NULL, names(estimate)))
  starts[cbind(seq_along(held), held)] <- value

  away <- shift != 0 # the fit itself is the middle of every profile
  runs <- run_many(fit$model, starts[away, , drop = FALSE], held[away], profile_settings, label)
  if (recentre && !runs$interrupted) {
    runs <- recentre_stale(fit, runs, held[away])
  }
  middle <- list(loglik = fit$loglik, status = "converged", iterations = 0L, evaluations = 0L)
  outcome <- list2DF(lapply(middle, rep, length(held)))
  outcome[away, ] <- runs$table[names(outcome)]
  starts[away, ] <- runs$estimates
  drop <- fit$loglik - outcome$loglik
  roles <- fit$model$parameters$role
  table <- data.frame(
    parameter, shift, value,
    loglik = outcome$loglik, drop, better = !is.na(drop) & drop < -least_gain, outcome[-1],
    row.names = NULL
  )
  structure(
    list(
      points = table, estimates = starts, coefficients = estimate, loglik = fit$loglik,
      se = grid$se, classical_errors = classical_errors(fit),
      spreads = names(estimate)[is_simulated(fit$model) & roles %in% c("spread", "other")],
      chi_squared = has_chi_squared_ratios(fit), interrupted = runs$interrupted
    ),
    class = "gochoice_profile"
  )
}

# Centred draws suit a point less the further it is from the fit. Where the simulation variance has
# grown by half they are centred again. Elsewhere sharing them keeps the profile smooth.
recentre_stale <- function(fit, runs, held) {
  stale <- which(is.na(runs$table$spread) | runs$table$spread > 1.5 * fit$optimisation$spread)
  if (length(stale) > 0) {
    again <- run_many(
      fit$model, runs$estimates[stale, , drop = FALSE], held[stale], profile_settings,
      "Centring the draws again", run_share_adapting
    )
    runs$estimates[stale, ] <- again$estimates
    runs$table[stale, ] <- again$table
    runs$interrupted <- again$interrupted
  }
  runs
}
