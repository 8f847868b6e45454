#' Search for better optima
#'
#' Latent class and mixed models have many local maxima. This is the search of Hess, Bunch and
#' Daly: [profile][profile.gochoice] the fit, free every point that beats it, maximise, and profile
#' each new optimum in turn until nothing improves. The ends of each profile, and points where it
#' rises again, are freed too. Random restarts can add to the search or replace it.
#'
#' Solutions count as one if their log-likelihoods are equal, as they are when only the order of
#' the classes differs. Flipping the sign of a standard deviation, or centring the draws again,
#' also changes the simulation error. Such solutions count as one if they are within a standard
#' error of each other, and the higher is kept.
#'
#' The fits run in parallel on the fit's threads, or on the workers of a `future` plan if one is
#' set, with the same results. An interrupt returns the optima found so far.
#'
#' @param fit A fit from [estimate()].
#' @param follow Whether to profile `"all"` new optima that beat the fit, or only the `"best"`.
#' @param restarts The number of random starts to try first.
#' @param seed The seed of those starts. R's own random state is not touched.
#' @param max_profiles The most optima to profile, the highest first. With 0 there are only the
#'   restarts.
#' @param ... `which`, `range`, `points` and `se` of [profile.gochoice()].
#' @param x,search The result of `search_optima()`.
#' @param price The price coefficient, as for [wtp()].
#' @return A list of class `gochoice_search`:
#' * `best`: the fit at the highest solution. That may be one at which a parameter has no finite
#'   estimate, which its `ok` and [diagnose()] show.
#' * `optima`: a row per distinct solution, best first, and those that were not finished last.
#'   It has the `loglik`, its `gain` over `fit`, the `round` in which it was first met (0 for
#'   `fit`), how many runs it `attracted`, whether it was `profiled`, and the `status`, `ok`,
#'   `max_eigenvalue` and `rcond` of [diagnose()].
#' * `fits`: the fit for each row.
#' * `runs`: the number of fits made, and `complete`: whether the search ran to its end.
#'
#' `compare_wtp()` stacks the [wtp()] of every proper maximum, with its row number as `optimum`
#' and its `loglik`. It passes `...` to `wtp()`.
#' @inherit profile.gochoice references
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time | 0, d, classes = 2)
#' search <- search_optima(fit, restarts = 10, points = 11)
#' search
#' compare_wtp(search, "cost")
#' @export
search_optima <- function(fit, follow = c("all", "best"), restarts = 0, seed = 1,
                          max_profiles = 100, ...) {
  fit <- as_fit(fit)
  check_maximum(fit$model, "`search_optima()`")
  follow <- check_choice(follow, c("all", "best"))
  check_count(restarts, 0, 1e6)
  check_count(seed, -.Machine$integer.max, .Machine$integer.max)
  check_count(max_profiles, 0)
  check_no_more(..., known = names(formals(profile_grid))[-1])
  grid <- profile_grid(fit, ...)

  state <- new_search(fit)
  on.exit(state$line$clear())
  stop_early <- function(cause) warn_interrupted("search")
  tryCatch(
    {
      try_restarts(state, restarts, seed)
      follow_profiles(state, grid, follow, max_profiles)
    },
    interrupt = stop_early,
    gochoice_search_stopped = stop_early
  )
  search_result(state)
}

# The state of a search is an environment, so that an interrupt leaves what was found. Each member
# of `optima` has a `fit`, and its `round`, `attracted` and `profiled`.
new_search <- function(fit) {
  list2env(list(
    base = fit, optima = list(list(fit = fit, round = 0L, attracted = 0L, profiled = FALSE)),
    runs = 0, profiles = 0, complete = FALSE, line = progress_line()
  ))
}

search_logliks <- function(state) vapply(state$optima, function(optimum) optimum$fit$loglik, 0)

search_label <- function(state) {
  label <- paste0(
    counted(length(state$optima), "optimum", "optima"), ", best ",
    format_loglik(max(search_logliks(state))), ", ", counted(state$profiles, "profile"), " done"
  )
  if (state$base$model$control$progress) state$line$show(label)
  label
}

stop_if_interrupted <- function(runs) {
  if (runs$interrupted) abort("search_stopped", "The search was interrupted.")
}

try_restarts <- function(state, count, seed) {
  if (count == 0) {
    return()
  }
  fit <- state$base
  centre <- if (fit$optimisation$converged) fit$coefficients else starting_values(fit$model)
  climb_from(state, fit, scattered_starts(fit$model, centre, count, seed), 1L, nearby = FALSE)
}

follow_profiles <- function(state, grid, follow, max_profiles) {
  repeat {
    position <- next_to_profile(state, follow)
    if (is.na(position) || state$profiles == max_profiles) {
      break
    }
    optimum <- state$optima[[position]]
    errors <- search_errors(optimum$fit, grid$se)
    profiled <- profile_at(optimum$fit, grid, errors, search_label(state))
    state$runs <- state$runs + sum(profiled$points$evaluations > 0)
    stop_if_interrupted(profiled)
    state$optima[[position]]$profiled <- TRUE
    state$profiles <- state$profiles + 1
    leads <- profiled$estimates[promising_points(profiled$points), , drop = FALSE]
    climb_from(state, optimum$fit, leads, optimum$round + 1L, nearby = TRUE)
  }
  state$complete <- is.na(position) || max_profiles == 0
}

# Beside the points that beat the fit, those where the profile rises again or ends may lie on the
# slope of another maximum.
promising_points <- function(points) {
  inner <- seq_len(nrow(points)) - sign(points$shift)
  rises <- points$loglik > points$loglik[inner] + least_gain
  ends <- abs(points$shift) == max(points$shift)
  which(is.finite(points$loglik) & (points$better | rises | ends))
}

# The highest optimum that is still due a profile, or NA. Beside the user's own fit, only maxima
# that are at least as high are followed.
next_to_profile <- function(state, follow) {
  loglik <- search_logliks(state)
  converged <- vapply(state$optima, function(optimum) optimum$fit$optimisation$converged, NA)
  worthy <- converged & (loglik >= state$base$loglik | !state$base$optimisation$converged)
  worthy[1] <- worthy[1] || !any(worthy)
  ranked <- intersect(order(loglik, decreasing = TRUE), which(worthy))
  if (follow == "best") ranked <- ranked[1]
  ranked[!vapply(state$optima[ranked], `[[`, NA, "profiled")][1]
}

# Without standard errors, a parameter moves by its own size at most.
search_errors <- function(fit, se) {
  errors <- standard_errors(fit, se)
  if (fit$optimisation$converged && all(is.finite(errors))) {
    return(errors)
  }
  pmin(1 / sqrt(abs(diag(fit$hessian))), abs(fit$coefficients) / 4, na.rm = TRUE)
}

# Maximises from each row of `starts`, with the draws of `parent`, and notes the solutions.
climb_from <- function(state, parent, starts, round, nearby) {
  if (nrow(starts) == 0) {
    return()
  }
  runs <- run_many(parent$model, starts, 0L, list(nearby = nearby), search_label(state))
  state$runs <- state$runs + sum(runs$table$evaluations > 0)
  ended <- runs$table$status %in% ended_statuses
  solution <- number_optima(ifelse(ended, runs$table$loglik, NA))
  for (number in seq_len(max(0, solution, na.rm = TRUE))) {
    reached <- which(solution == number)
    note_optimum(state, list(
      fit = fit_at(parent, runs$estimates[reached[1], ]), round = round,
      attracted = length(reached), profiled = FALSE
    ))
  }
  stop_if_interrupted(runs)
}

# The whole fit at a maximum found with the draws of `parent`. Centred draws are kept while they
# suit, so that the log-likelihoods compare exactly.
fit_at <- function(parent, estimate) {
  model <- with_default_optimiser(parent$model)
  if (!integration_of(model)$suits(parent, estimate)) {
    return(fit_from(model, estimate, nearby = TRUE))
  }
  new_fit(model, maximise(model, estimate, nearby = TRUE))
}

note_optimum <- function(state, new) {
  position <- Position(function(old) is_same_optimum(old$fit, new$fit), state$optima)
  if (is.na(position)) {
    state$optima <- c(state$optima, list(new))
    return()
  }
  old <- state$optima[[position]]
  old$attracted <- old$attracted + new$attracted
  completes <- new$fit$optimisation$converged && !old$fit$optimisation$converged
  if (completes || new$fit$loglik > old$fit$loglik + least_gain) {
    old[c("fit", "profiled")] <- new[c("fit", "profiled")]
  }
  state$optima[[position]] <- old
}
