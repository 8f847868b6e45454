#' Minimise a function by mlogit's line search
#'
#' Each iteration tries a full quasi-Newton step and halves it until the function does not rise.
#' [mlogit()] runs the same search, so that it ends at the same local optimum as the mlogit package.
#'
#' @param logLik A function of the parameters that gives the value to *minimise*, with the attribute
#'   `gradient`, and `gradi` (the gradient by observation) for `"bfgs"` and `"bhhh"` or `hessian`
#'   for `"nr"`. If it has arguments `gradient` and `hessian`, they are set as needed.
#' @param start The starting values.
#' @param method `"bfgs"` starts from the outer product of `gradi`, `"bhhh"` uses it throughout, and
#'   `"nr"` is Newton's method.
#' @param iterlim The most iterations to take.
#' @param tol Stop when gradient times step, g' H^-1 g, is below this.
#' @param ftol Stop when the value changes by less than this.
#' @param steptol The shortest fraction of a step to try.
#' @param print.level 1 prints a line per iteration, 2 the parameters and gradient too.
#' @param constPar The names or positions of parameters to hold at their starting values.
#' @param ... Passed to `logLik`.
#' @return A list with the `optimum` (as `logLik` gave it), the `coefficients`, and `est.stat`: the
#'   `method`, the number of iterations `nb.iter`, the last g' H^-1 g as `eps`, and a `code` for why
#'   it stopped (1 `tol`, 2 `ftol`, 3 no better point, 4 `iterlim`).
#' @examples
#' counts <- c(2, 4, 3, 7)
#' poisson <- function(param) {
#'   scores <- matrix(exp(param) - counts)
#'   structure(sum(exp(param) - counts * param), gradient = sum(scores), gradi = scores)
#' }
#' exp(mlogit.optim(poisson, c(log_mean = 1))$coefficients)
#' @export
mlogit.optim <- function(logLik, start, method = c("bfgs", "nr", "bhhh"), iterlim = 2000,
                         tol = 1e-6, ftol = 1e-8, steptol = 1e-10, print.level = 0,
                         constPar = NULL, ...) {
  if (!is.function(logLik)) {
    abort_argument("logLik", "a function", logLik)
  }
  settings <- search_settings(method, iterlim, tol, ftol, steptol, print.level)
  known <- if (is.character(constPar)) names(start) else seq_along(start)
  fixed <- stats::setNames(known %in% check_names(constPar, known, "parameter"), names(start))
  wanted <- list(gradient = TRUE, hessian = settings$method == "nr")
  arguments <- c(wanted[names(wanted) %in% names(formals(logLik))], list(...))

  evaluate <- function(at) {
    optimum <- do.call(logLik, c(list(at), arguments), quote = TRUE)
    list(at = at, loglik = -c(optimum), gradient = -attr(optimum, "gradient"), optimum = optimum)
  }
  information <- function(point) {
    name <- if (wanted$hessian) "hessian" else "gradi"
    value <- attr(point$optimum, name) %||% abort_argument(name, "an attribute of the value", NULL)
    if (wanted$hessian) as.matrix(value) else crossprod(value)
  }
  search <- line_search(evaluate, information, evaluate(start), !fixed, settings)
  list(
    optimum = structure(search$point$optimum, fixed = fixed),
    coefficients = search$point$at,
    est.stat = search$report
  )
}

search_settings <- function(method = c("bfgs", "nr", "bhhh"), iterlim = 2000, tol = 1e-6,
                            ftol = 1e-8, steptol = 1e-10, print.level = 0) {
  list(
    method = check_choice(method, c("bfgs", "nr", "bhhh")),
    iterlim = check_count(iterlim, 0),
    tol = check_number(tol, 0),
    ftol = check_number(ftol, 0),
    steptol = max(check_number(steptol, 0, 1), .Machine$double.eps),
    print.level = check_number(print.level, 0)
  )
}

stop_codes <- c(gradient = 1, value = 2, stalled = 3, iterations = 4, carried_on = 5)
stop_reasons <- c(
  "the gradient is near zero", "the log-likelihood no longer changes",
  "no higher point was found", "the limit on iterations was reached",
  "the line search ended short of a maximum, and a further search went on to one"
)

# Maximises from a `point`, list(at, loglik, gradient), over the `free` parameters. `evaluate(at)`
# gives another, and `information(point)` the negative Hessian or an outer product of scores.
# `amend(point)` may change the slopes of each point that is kept.
line_search <- function(evaluate, information, point, free, settings, amend = identity) {
  if (!is.finite(point$loglik)) {
    abort("not_finite", "The log-likelihood is not finite at the starting values. Try others.")
  }
  point <- amend(point)
  path <- list(waypoint(c(point, fraction = 1), point$at, free))
  inverse <- NULL
  iterations <- 0
  promise <- NULL
  reason <- if (any(free)) "iterations" else "gradient"
  while (reason == "iterations" && iterations < settings$iterlim) {
    iterations <- iterations + 1
    if (settings$method != "bfgs" || iterations == 1) {
      inverse <- scaled_inverse(information(point)[free, free, drop = FALSE])
    }
    direction <- replace(0 * point$at, free, inverse %*% point$gradient[free])
    trial <- halve_until_no_worse(evaluate, point, direction, settings$steptol)
    reason <- reason_after(trial, point, settings)
    if (reason != "iterations") {
      break
    }
    trial <- amend(trial)
    promise <- sum(direction[free] * point$gradient[free])
    step <- (trial$at - point$at)[free]
    inverse <- bfgs_update(inverse, step, (point$gradient - trial$gradient)[free])
    path <- c(path, list(waypoint(trial, point$at, free)))
    point <- trial
    print_iteration(iterations, point, promise, settings$print.level)
    if (abs(promise) < settings$tol) {
      reason <- "gradient"
    }
  }
  report <- list(
    elaps.time = NULL, nb.iter = iterations, eps = promise, method = settings$method,
    code = stop_codes[[reason]]
  )
  class(report) <- c("gochoice_est_stat", "est.stat")
  list(point = point, path = path, report = report)
}

reason_after <- function(trial, point, settings) {
  if (is.null(trial)) {
    return("stalled")
  }
  if (abs(trial$loglik - point$loglik) < settings$ftol) "value" else "iterations"
}

# What a fit's history keeps of a point.
waypoint <- function(point, previous, free) {
  relative <- abs(point$gradient) * pmax(abs(point$at), 1) / max(abs(point$loglik), 1)
  c(
    point[c("at", "loglik", "fraction")],
    step = sqrt(sum((point$at - previous)^2)), slope = max(relative[free], 0)
  )
}

halve_until_no_worse <- function(evaluate, point, direction, shortest) {
  fraction <- 1
  while (fraction >= shortest && all(is.finite(direction))) {
    trial <- evaluate(point$at + fraction * direction)
    if (isTRUE(trial$loglik >= point$loglik) && all(is.finite(trial$gradient))) {
      return(c(trial, fraction = fraction))
    }
    fraction <- fraction / 2
  }
  NULL
}

# (I - s y' / s'y) W (I - y s' / s'y) + s s' / s'y, for the step s and the fall y of the gradient.
bfgs_update <- function(inverse, step, fall) {
  curvature <- sum(step * fall)
  projection <- diag(length(step)) - tcrossprod(step, fall) / curvature
  projection %*% tcrossprod(inverse, projection) + tcrossprod(step) / curvature
}

print_iteration <- function(iteration, point, promise, level) {
  if (level > 0) {
    cat(sprintf(
      "Iteration %d: log-likelihood %.8f, step %g, g'(-H)^-1g %.3g\n",
      iteration, point$loglik, point$fraction, promise
    ))
  }
  if (level > 1) {
    print(round(rbind(parameter = point$at, gradient = point$gradient), 3))
  }
}

#' @export
print.gochoice_est_stat <- function(x, ...) {
  seconds <- if (!is.null(x$elaps.time)) sprintf(", %.2f seconds", x$elaps.time[[3]])
  cat(x$method, " method, ", counted(x$nb.iter, "iteration"), seconds, "\n", sep = "")
  if (!is.null(x$eps)) {
    cat("g'(-H)^-1g = ", format(x$eps, digits = 3), "\n", sep = "")
  }
  cat("Stopped because ", stop_reasons[x$code], "\n", sep = "")
  invisible(x)
}
