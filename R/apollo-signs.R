# With given draws, the simulated likelihood has a maximum for each pattern of signs of the standard
# deviations. A sign that the start suggests and the climb keeps is left alone, as Apollo would keep
# it too. The other signs are *open*: chance has set them, so the fit looks for better ones.

# Up to so many open signs every pattern is tried, and beyond that one sign at a time.
max_signs_together <- 4

#' @export
find_maximum.gochoice_apollo_model <- function(model) {
  run <- NextMethod()
  flips <- sign_flips(open_signs(model, run))
  while (length(flips) > 0 && run$converged) {
    start <- most_promising_flip(model, run, flips)
    reached <- run$loglik
    run <- better_run(run, if (!is.null(start)) try_climb(model, start, nearby = TRUE))
    if (run$loglik == reached) {
      break
    }
  }
  run
}

# Each is the positions of the parameters that multiply one draw.
open_signs <- function(model, run) {
  if (!is_simulated(model) || integration_of(model)$adaptive || isTRUE(model$control$starts == 1)) {
    return(list())
  }
  start <- apollo_start(model)[parameter_names(model)]
  held <- (is_held(model) & start != 0) | is_bounded(model)
  is_open <- function(set) {
    !any(held[set]) && run$estimate[set[1]] != 0 && start[set[1]] * run$estimate[set[1]] <= 0
  }
  Filter(is_open, model$apollo$spreads)
}

sign_flips <- function(sets) {
  sizes <- if (length(sets) <= max_signs_together) seq_along(sets) else 1
  do.call(c, lapply(sizes, function(size) utils::combn(sets, size, unlist, simplify = FALSE)))
}

# The flipped estimates from which one Newton step promises most, or NULL if none promises a gain.
# The step gains g' (-H)^-1 g / 2, and the Hessian H is nearly that of the maximum, flipped alike.
most_promising_flip <- function(model, run, flips) {
  free <- !is_held(model) & !parameter_names(model) %in% names(bounds_reached(model, run$estimate))
  hessian <- run[["hessian"]] %||% model_call(model, "hessian", list(at = run$estimate))$hessian
  covariance <- positive_inverse(-hessian[free, free, drop = FALSE])
  signs <- lapply(flips, function(flip) replace(rep(1, length(free)), flip, -1))
  heights <- vapply(signs, function(sign) {
    there <- model_call(model, "gradient", list(at = sign * run$estimate, with_outer = FALSE))
    slope <- (sign * there$gradient)[free]
    there$loglik + if (anyNA(covariance)) 0 else sum(slope * (covariance %*% slope)) / 2
  }, 0)
  best <- which.max(heights)
  if (isTRUE(heights[best] > run$loglik + least_gain)) signs[[best]] * run$estimate
}
