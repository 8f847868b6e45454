#' How much a fit depends on its draws
#'
#' Evaluates each person's likelihood and score at the estimates with independent randomisations
#' of the fit's kind and number of draws. Their spread gives the simulation error, and the gap
#' between their mean and the value from all of them together gives the bias.
#'
#' For pseudo-random draws, `bias` and `radius` come from the variance between the fit's own
#' draws, as in Bastin, Cirillo and Toint (2006). Halton draws are randomised by scrambling. A
#' matrix of draws is judged as if it were pseudo-random, which overstates the error of evenly
#' spread ones.
#'
#' @param fit A fit from [estimate()].
#' @param times The number of randomisations.
#' @return A list of class `gochoice_simulation_error`:
#' * `bias` and `radius`: of the total log-likelihood. It is `bias` from the exact value on
#'   average, and within `radius` of that average for 90% of seeds.
#' * `estimates`: each free parameter's root mean square simulation error, as a share of its
#'   standard error.
#' * `errors`: the same for each standard error, from two of the randomisations.
#' * `draws`: the mean number used, and `enough`: about how many would bring every share below a
#'   tenth.
#'
#' All errors are zero for a model that needs no draws.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = draws_random(50))
#' simulation_error(fit)
#' @export
simulation_error <- function(fit, times = 8) {
  fit <- as_fit(fit)
  check_count(times, 2, 1000)
  model <- fit$model
  check_maximum(model, "`simulation_error()`")
  if (!estimator_of(model)$uses_draws) {
    abort("unsupported", "A composite likelihood uses no draws, so it has no simulation error.")
  }
  error <- measure_simulation_error(fit, times)
  structure(error[!names(error) %in% c("worst", "by_person")], class = "gochoice_simulation_error")
}

# Beside what the user sees, the `worst` share, and each person's part in the estimates' squared
# shares.
measure_simulation_error <- function(fit, times, hessians = 2) {
  free <- is_free(fit)
  none <- 0 * fit$coefficients[free]
  error <- list(bias = 0, radius = 0, estimates = none, errors = none, draws = 0, enough = 0)
  if (!is_simulated(fit$model)) {
    return(error)
  }
  own <- person_scores(fit)
  runs <- replicate_evaluation(fit, times, hessians)
  noise <- replicate_noise(fit, runs)
  errors <- classical_errors(fit)
  influence <- t(free_inverse(fit) / errors)
  moves <- function(scores) scores[, free, drop = FALSE] %*% influence
  variance <- colSums(influence * (noise$score_variance[free, free, drop = FALSE] %*% influence))
  expected <- sqrt(variance + drop(moves(t(noise$score_bias)))^2)
  # The fit's own draws may be unusually bad: the others then agree on a step away from it.
  step <- abs(colSums(moves(noise$scores - own))) - 2 * sqrt(variance / times)
  error$estimates[] <- pmax(expected, step)
  error$errors[] <- errors_error(fit, errors, runs)
  error[c("bias", "radius")] <- loglik_error(fit, noise)
  error$worst <- worst_share(c(error$estimates, error$errors))
  # The standard errors that turned scores into shares are themselves uncertain by this factor.
  error$estimates <- error$estimates * (1 + error$errors)
  error$by_person <- Reduce(`+`, lapply(runs, function(run) moves(run$scores - own)^2)) / 2 / times
  error$draws <- round(mean_draws(fit$model$draws))
  error$enough <- enough_draws(error$draws, error$worst)
  error
}

worst_share <- function(shares) {
  if (length(shares) > 0 && all(is.na(shares))) NA else max(0, shares, na.rm = TRUE)
}

# The root mean square change of each standard error with other draws, as a share of itself. One
# that they do not give at all counts as having changed by its whole size.
errors_error <- function(fit, errors, runs) {
  changes <- lapply(Filter(Negate(is.null), lapply(runs, `[[`, "hessian")), function(hessian) {
    fit$hessian[] <- hessian
    change <- classical_errors(fit) / errors - 1
    ifelse(is.na(change) & !is.na(errors), 1, change^2)
  })
  sqrt(Reduce(`+`, changes) / length(changes))
}

# Each person's log-likelihood and score under other randomisations, the first with Hessians.
replicate_evaluation <- function(fit, times, hessians) {
  model <- fit$model
  at <- list(at = fit$coefficients)
  lapply(seq_len(times), function(i) {
    model$draws <- another_randomisation(model$draws, i)
    run <- model_call(model, "by_person", c(at, scores = TRUE))
    c(run, if (i <= hessians) model_call(model, "hessian", at)["hessian"])
  })
}

loglik_error <- function(fit, noise) {
  draws <- fit$model$draws
  if (draws$kind %in% c("random", "matrix") && draws$n > 1 && is.null(draws[["task"]])) {
    own <- model_call(fit$model, "loglik", list(at = fit$coefficients))
    noise <- list(bias = own$bias, variance = own$spread / draws$n)
  }
  list(noise$bias, stats::qnorm(0.95) * sqrt(noise$variance))
}

# The variance and bias of the log-likelihood and of its gradient. Persons' draws are independent,
# so variances are summed over persons, which makes a few randomisations enough. A bias falls as
# 1 / draws, so the pooled randomisations have 1 / times of it.
replicate_noise <- function(fit, runs) {
  times <- length(runs)
  layout <- fit$model$design$layout
  weights <- by_first_task(layout, task_weights(layout)) %||% 1
  values <- do.call(cbind, lapply(runs, `[[`, "loglik"))
  deviations <- values - rowMeans(values)
  ratios <- deviations / ifelse(weights > 0, weights, 1)
  largest <- ratios[cbind(seq_len(nrow(ratios)), max.col(ratios, "first"))]
  ratios <- exp(ratios - largest)
  scores <- lapply(runs, `[[`, "scores")
  mean_scores <- Reduce(`+`, scores) / times
  pooled_scores <- Reduce(`+`, Map(`*`, scores, split(ratios / rowSums(ratios), col(ratios))))
  list(
    scores = mean_scores, variance = sum(deviations^2) / (times - 1),
    bias = -sum(weights * (largest + log(rowMeans(ratios)))) * times / (times - 1),
    score_variance = Reduce(`+`, lapply(scores, function(s) crossprod(s - mean_scores))) /
      (times - 1),
    score_bias = colSums(mean_scores - pooled_scores) * times / (times - 1)
  )
}

another_randomisation <- function(draws, i) {
  draws$kind <- if (draws$kind == "matrix") "random" else draws$kind
  draws$seed <- (draws$seed + 1000003 * i) %% .Machine$integer.max
  draws$scramble <- TRUE
  draws$values <- NULL
  draws$task <- if (!is.null(draws[["task"]])) another_randomisation(draws$task, i)
  draws
}

# Errors fall at least as fast as 1 / sqrt(draws).
enough_draws <- function(draws, share) {
  if (!isTRUE(share > accurate_share)) {
    return(if (is.na(share)) NA else draws)
  }
  needed <- draws * (share / accurate_share)^2
  step <- 10^floor(log10(needed) - 1)
  ceiling(ceiling(needed / step) * step)
}

describe_change <- function(share) {
  if (share >= 1) "by their whole size or more" else sprintf("up to %.0f%%", 100 * share)
}

describe_simulation_error <- function(error) {
  worst <- which.max(pmax(error$estimates, error$errors))
  c(
    paste0(
      sprintf(
        "Simulation error: log-likelihood +/- %.3f (90%%), bias %.3f", error$radius, error$bias
      ),
      if (length(worst) > 0) {
        sprintf(
          "; estimates up to %.2f standard errors; standard errors %s",
          max(error$estimates, na.rm = TRUE), describe_change(max(error$errors, na.rm = TRUE))
        )
      },
      "."
    ),
    if (isTRUE(error$enough > error$draws)) {
      paste0(
        "Too few draws for ", quoted(names(worst)), ": about ", big_number(error$enough),
        " would bring every error below a tenth of a standard error."
      )
    }
  )
}

#' @export
print.gochoice_simulation_error <- function(x, ...) {
  print_sentences(describe_simulation_error(x))
  cat("\nAs a share of each standard error:\n")
  print(round(rbind(estimate = x$estimates, "standard error" = x$errors), 3))
  invisible(x)
}
