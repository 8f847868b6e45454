#' Standard errors and intervals of answers
#'
#' [wtp()], [tastes()], [delta_method()], [elasticities()], [scenario()], [welfare_change()] and
#' their relatives are functions of the parameters. They take these arguments in `...`, and give a
#' data frame with the columns `estimate`, `std.error`, `conf.low` and `conf.high`.
#'
#' The errors come from the uncertainty of the parameters. The data are taken as given.
#'
#' @param method How to find errors and intervals:
#' * `"posterior"`, the default for a [Bayesian fit][bayes-methods]: the mean, standard deviation
#'   and percentiles over `times` evenly spaced draws of its posterior.
#' * `"delta"`, the default for any other fit: by the delta method, from numerical derivatives.
#' * `"krinsky-robb"`: from `times` normal draws of the parameters, as their standard deviation
#'   and percentiles.
#' * `"fieller"`: Fieller's interval for a ratio, in [wtp()] with a price coefficient that is not
#'   random. It is unbounded when that coefficient is not significant.
#' * `"none"`: estimates only, which is quickest.
#' * a result of [bootstrap()]: as for Krinsky and Robb, with its replicates as the draws.
#' @param level The confidence level.
#' @param vcov The covariance of the parameters: a `type` of [vcov.gochoice()], or a matrix such as
#'   `vcov(fit, cluster = "town")`. The default is that of `vcov(fit)`. For a fit from [mlogit()],
#'   whose own errors ignore panels and weights, it is that of the same model from [estimate()];
#'   give `vcov = vcov(fit)` for mlogit's.
#' @param times The number of draws: by default 1,000 of Krinsky and Robb's, or 400 of a posterior.
#'   That leaves the limits of a 95% interval a Monte Carlo error of about 0.13 standard errors.
#'   [delta_method()] by default uses all of a posterior's draws, as does any answer that is
#'   linear in the parameters.
#' @param seed The seed of Krinsky and Robb's draws. A method that has no use for `times` or `seed`
#'   says so.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time | 0, d)
#' wtp(fit, "cost", vcov = "robust", level = 0.9)
#' wtp(fit, "cost", method = "krinsky-robb")
#' @name intervals
NULL

# What is known about the parameters: their estimates `at`, and their `covariance` or `replicates`
# (a column each). `fit` may be calibrated. A `cheap` answer gets all of a posterior's draws.
uncertainty <- function(fit, method = c("delta", "krinsky-robb", "fieller", "none"), level = 0.95,
                        vcov = NULL, times = 1000, seed = 1, ..., ratio = FALSE, cheap = FALSE) {
  check_no_more(..., known = c("method", "level", "vcov", "times", "seed"))
  given <- c("vcov", "times", "seed")[c(!is.null(vcov), !missing(times), !missing(seed))]
  known <- list(at = fit$coefficients, level = check_number(level, 0, 1))
  if (inherits(method, "gochoice_bootstrap")) {
    refuse_unused(given, "a bootstrap as `method`")
    return(c(known, list(method = "bootstrap", replicates = bootstrap_replicates(method, fit))))
  }
  known$method <- interval_method(fit, if (!missing(method)) method, given, ratio)
  if (known$method == "posterior") {
    usual <- if (cheap) Inf else posterior_times
    count <- if (missing(times)) usual else check_count(times, 2, 1e6)
    known$replicates <- posterior_replicates(fit, count)
    known$all_draws <- if (missing(times) && !cheap) posterior_replicates(fit, Inf)
    return(known)
  }
  with_covariance(known, fit, vcov, times, seed)
}

# As many as the effective draws that the chains must reach.
posterior_times <- 400

# The method that was `asked` for, or else the estimator's. `given` names the other arguments.
interval_method <- function(fit, asked, given, ratio) {
  methods <- c("delta", "krinsky-robb", "fieller", "none")
  methods <- c(if (!is.null(estimator_of(fit$model)$draws)) "posterior", methods)
  method <- check_choice(asked %||% methods, methods, "method")
  used <- switch(method, "krinsky-robb" = given, posterior = "times", none = NULL, "vcov")
  # A loop over methods may well give all of them the same arguments.
  setting <- paste0("`method = \"", method, "\"`")
  refuse_unused(setdiff(given, used), setting, if (is.null(asked)) abort else warn)
  if (method == "fieller" && !ratio) {
    abort(
      "unsupported", "Fieller's interval needs a ratio whose denominator is the same for everyone.",
      "Use it in `wtp()` with a fixed price coefficient, or use `method = \"krinsky-robb\"`."
    )
  }
  method
}

# Calibrated parameters move with the estimated ones by the calibration's map.
posterior_replicates <- function(fit, times) {
  calibration <- fit[["calibration"]]
  if (is.null(calibration)) {
    return(estimator_of(fit$model)$draws(fit, times))
  }
  shifts <- posterior_replicates(calibration$fit, times) - calibration$fit$coefficients
  fit$coefficients + calibration$map %*% shifts
}

with_covariance <- function(known, fit, vcov, times, seed) {
  covariance <- if (known$method != "none") chosen_covariance(fit, vcov)
  if (!is.null(covariance) && identification(fit)$kind == "runaway") {
    known$runaways <- which(names(known$at) %in% runaway_names(fit))
    covariance[known$runaways, ] <- covariance[, known$runaways] <- 0
  }
  if (is.null(covariance) || anyNA(covariance)) {
    return(replace(known, "method", "none"))
  }
  known$covariance <- covariance
  if (known$method == "krinsky-robb") {
    check_count(times, 2, 1e6)
    known$replicates <- with_seed(seed, normal_draws(known$at, covariance, times))
  }
  known
}

chosen_covariance <- function(fit, vcov = NULL) {
  calibration <- fit[["calibration"]]
  if (!is.null(calibration)) {
    return(calibration$map %*% chosen_covariance(calibration$fit, vcov) %*% t(calibration$map))
  }
  if (is.null(vcov)) {
    return(stats::vcov(fit))
  }
  if (is.character(vcov)) {
    return(stats::vcov(fit, type = check_choice(vcov, covariance_types)))
  }
  given_covariance(fit, vcov)
}

# A matrix over the free parameters, or over all, as one over all.
given_covariance <- function(fit, vcov) {
  free <- names(fit$coefficients)[is_free(fit)]
  if (!is.numeric(vcov) || !all(free %in% rownames(vcov) & free %in% colnames(vcov))) {
    expected <- "\"hessian\", \"robust\", \"bhhh\" or a matrix named by the fit's parameters"
    abort_argument("vcov", expected, vcov)
  }
  covariance <- outer(0 * fit$coefficients, 0 * fit$coefficients)
  covariance[free, free] <- vcov[free, free]
  if (any(diag(covariance) < 0, na.rm = TRUE)) {
    abort("argument", "`vcov` has a negative variance.")
  }
  covariance
}

# A column per draw. The root is that of the correlations, so that units do not matter.
normal_draws <- function(mean, covariance, times) {
  errors <- sqrt(diag(covariance))
  shape <- eigen(covariance / tcrossprod(ifelse(errors > 0, errors, 1)), symmetric = TRUE)
  root <- shape$vectors %*% (sqrt(pmax(shape$values, 0)) * t(shape$vectors))
  draws <- mean + errors * root %*% matrix(stats::rnorm(length(mean) * times), length(mean))
  structure(draws, dimnames = list(names(mean), NULL))
}

#' Estimates, errors and intervals of a function of the parameters
#'
#' @param known From `uncertainty()`.
#' @param value Gives a vector from the parameters.
#' @param rough A cheaper version of `value` that moves with the parameters as it does.
#' @param step The step of numerical derivatives, in standard errors.
#' @param denominator Gives the common denominator of the values, for Fieller's interval.
#' @noRd
answer <- function(known, value, rough = NULL, step = 1e-3, denominator = NULL) {
  estimate <- as.vector(value(known$at))
  if (length(known$runaways) > 0 && known$method != "none") {
    # An answer that still moves with a parameter at infinity has no interval.
    further <- replace(known$at, known$runaways, 2 * known$at[known$runaways])
    moves <- !abs(as.vector(value(further)) - estimate) <= 1e-4 * pmax(abs(estimate), 1e-2)
    found <- answer(replace(known, "runaways", list(NULL)), value, rough, step, denominator)
    found[moves %in% c(TRUE, NA), -1] <- NA
    return(found)
  }
  if (known$method == "none") {
    return(interval_frame(estimate, NA_real_, NA_real_, NA_real_))
  }
  if (!is.null(known$replicates)) {
    return(percentile_answer(known, estimate, value, rough))
  }
  slopes <- jacobian(rough %||% value, known, step, length(estimate))
  error <- sqrt(pmax(rowSums(slopes %*% known$covariance * slopes), 0))
  if (known$method == "fieller") {
    return(fieller_answer(known, estimate, error, slopes, denominator))
  }
  margin <- critical_value(known) * error
  interval_frame(estimate, error, estimate - margin, estimate + margin)
}

interval_frame <- function(estimate, error, low, high) {
  data.frame(estimate = estimate, std.error = error, conf.low = low, conf.high = high)
}

critical_value <- function(known) stats::qnorm((1 + known$level) / 2)

# Central differences along each column of `directions`, with a row per value.
slopes_along <- function(value, at, directions, steps, count) {
  columns <- with_progress(seq_along(steps), "Standard errors", function(k) {
    if (steps[k] == 0) {
      return(numeric(count))
    }
    shift <- steps[[k]] * directions[, k]
    as.vector(value(at + shift) - value(at - shift)) / (2 * steps[[k]])
  })
  do.call(cbind, columns)
}

# The slopes in each parameter, from steps of so many standard errors.
jacobian <- function(value, known, step, count) {
  slopes_along(value, known$at, diag(length(known$at)), step * sqrt(diag(known$covariance)), count)
}

percentile_answer <- function(known, estimate, value, rough) {
  offset <- if (is.null(rough)) 0 else estimate - as.vector(rough(known$at))
  count <- ncol(known$replicates)
  is_posterior <- known$method == "posterior"
  values <- with_progress(seq_len(count), "Intervals", function(i) {
    at <- known$replicates[, i]
    as.vector((rough %||% value)(if (is_posterior) one_draw(at, i / count) else at)) + offset
  })
  values <- do.call(cbind, values)
  if (is_posterior && !isTRUE(known[["averaged"]])) {
    estimate <- rowMeans(values)
  }
  summaries <- percentiles(values, known$level)
  linear <- linear_values(values, known)
  if (length(linear$rows) > 0) {
    summaries[, linear$rows] <- percentiles(linear$values, known$level)
  }
  interval_frame(estimate, summaries[1, ], summaries[2, ], summaries[3, ])
}

# A column for each row of values, with its standard deviation and its limits.
percentiles <- function(values, level) {
  apply(values, 1, function(x) {
    if (anyNA(x)) {
      return(rep(NA_real_, 3))
    }
    c(stats::sd(x), stats::quantile(x, (1 + c(-1, 1) * level) / 2, names = FALSE))
  })
}

# Values that are linear in the parameters, as part-worths are, need no further evaluation to be
# known at all of a posterior's draws. So their intervals agree with those of confint().
linear_values <- function(values, known) {
  draws <- known[["all_draws"]]
  if (is.null(draws) || ncol(values) < 2 * nrow(draws) + 2 || nrow(values) > 1000) {
    return(NULL)
  }
  rows <- which(is.finite(rowSums(values)))
  means <- rowMeans(values)[rows]
  changes <- t(values[rows, , drop = FALSE] - means)
  regression <- qr(t(known$replicates - known$at))
  is_linear <- colSums(qr.resid(regression, changes)^2) < 1e-12 * colSums(changes^2)
  slopes <- qr.coef(regression, changes[, is_linear, drop = FALSE])
  slopes[is.na(slopes)] <- 0
  list(rows = rows[is_linear], values = crossprod(slopes, draws - known$at) + means[is_linear])
}

# The ratios a / d that a test of a - ratio * d = 0 does not reject. With e their distance from the
# estimate r, that is e^2 <= z^2 var(r - e log d), a quadratic in e.
fieller_answer <- function(known, estimate, error, slopes, denominator) {
  relative <- drop(jacobian(denominator, known, 1e-3, 1)) / denominator(known$at)
  spread <- known$covariance %*% relative
  z2 <- critical_value(known)^2
  leading <- 1 - z2 * sum(relative * spread)
  if (leading <= 0) {
    warn("unbounded", "Fieller's interval is unbounded: the price coefficient is not significant.")
    return(interval_frame(estimate, error, -Inf, Inf))
  }
  tilt <- z2 * drop(slopes %*% spread)
  reach <- sqrt(tilt^2 + leading * z2 * error^2)
  interval_frame(
    estimate, error, estimate - (tilt + reach) / leading, estimate - (tilt - reach) / leading
  )
}

# Keeps the intervals of probabilities within 0 and 1. Those by the delta method are made symmetric
# in the log-odds.
as_probabilities <- function(frame, known) {
  p <- frame$estimate
  inside <- which(p > 0 & p < 1 & known$method == "delta")
  margin <- (critical_value(known) * frame$std.error / (p * (1 - p)))[inside]
  frame$conf.low[inside] <- stats::plogis(stats::qlogis(p[inside]) - margin)
  frame$conf.high[inside] <- stats::plogis(stats::qlogis(p[inside]) + margin)
  frame$conf.low <- pmax(frame$conf.low, 0)
  frame$conf.high <- pmin(frame$conf.high, 1)
  frame
}

# Every function that gives an answer starts here. It takes calibrated fits too.
answering_fit <- function(x) {
  calibrated <- inherits(x, "gochoice_calibrated")
  fit <- as_fit(if (calibrated) x$fit else x)
  if (!fit$optimisation$converged) {
    doubt <- if (identical(fit$optimisation$status, "runaway")) {
      paste(verdict(fit), "Answers that depend on its size mean nothing, and have no interval.")
    }
    general <- "The fit did not converge, so do not rely on what is derived from it."
    warn("convergence", doubt %||% general)
  }
  if (calibrated) {
    fit$calibration <- list(fit = fit, map = x$map)
    fit$coefficients <- x$coefficients
    fit$model$calibrated <- TRUE
  }
  fit
}

# Stacks data frames, numbering the rows afresh.
stack_frames <- function(frames) {
  stacked <- do.call(rbind, unname(frames))
  rownames(stacked) <- NULL
  stacked
}
