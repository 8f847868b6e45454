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
#' * `draws`: the number used, and `enough`: about how many would bring every share below a tenth.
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
  if (!estimator_of(model)$uses_draws) {
    abort("unsupported", "A composite likelihood uses no draws, so it has no simulation error.")
  }
  free <- is_free(fit)
  error <- list(bias = 0, radius = 0, estimates = 0 * fit$coefficients[free], draws = 0, enough = 0)
  if (is_simulated(model)) {
    noise <- replicate_noise(fit, times)
    inverse <- free_inverse(fit)
    variance <- diag(inverse %*% noise$score_variance[free, free, drop = FALSE] %*% inverse)
    bias <- drop(inverse %*% noise$score_bias[free])
    error$estimates[] <- sqrt(variance + bias^2) / classical_errors(fit)
    error[c("bias", "radius")] <- loglik_error(fit, noise)
    error$draws <- model$draws$n
    error$enough <- enough_draws(model$draws$n, worst_share(error$estimates))
  }
  structure(error, class = "gochoice_simulation_error")
}

worst_share <- function(shares) {
  if (length(shares) > 0 && all(is.na(shares))) NA else max(0, shares, na.rm = TRUE)
}

accurate_share <- 0.1
max_auto_draws <- 32768L

loglik_error <- function(fit, noise) {
  draws <- fit$model$draws
  if (draws$kind %in% c("random", "matrix") && draws$n > 1) {
    own <- model_call(fit$model, "loglik", list(at = fit$coefficients))
    noise <- list(bias = own$bias, variance = own$spread / draws$n)
  }
  list(noise$bias, stats::qnorm(0.95) * sqrt(noise$variance))
}

# The variance and bias of the log-likelihood and of its gradient. Persons' draws are independent,
# so variances are summed over persons, which makes a few randomisations enough. A bias falls as
# 1 / draws, so the pooled randomisations have 1 / times of it.
replicate_noise <- function(fit, times) {
  model <- fit$model
  layout <- model$design$layout
  weights <- by_first_task(layout, task_weights(layout)) %||% 1
  runs <- lapply(seq_len(times), function(i) {
    model$draws <- another_randomisation(model$draws, i)
    model_call(model, "by_person", list(at = fit$coefficients, scores = TRUE))
  })
  values <- do.call(cbind, lapply(runs, `[[`, "loglik"))
  deviations <- values - rowMeans(values)
  ratios <- deviations / ifelse(weights > 0, weights, 1)
  largest <- ratios[cbind(seq_len(nrow(ratios)), max.col(ratios, "first"))]
  ratios <- exp(ratios - largest)
  scores <- lapply(runs, `[[`, "scores")
  mean_scores <- Reduce(`+`, scores) / times
  pooled_scores <- Reduce(`+`, Map(`*`, scores, split(ratios / rowSums(ratios), col(ratios))))
  list(
    variance = sum(deviations^2) / (times - 1),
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

# Refits with more draws until the estimates are accurate, for `draws = "auto"`.
raise_draws <- function(fit) {
  while (isTRUE(fit$model$draws$auto)) {
    error <- simulation_error(fit)
    if (!fit$optimisation$converged || !isTRUE(error$enough > error$draws)) {
      return(fit)
    }
    if (error$draws >= max_auto_draws) {
      warn("draws", "`draws = \"auto\"` has reached its cap.", describe_simulation_error(error))
      return(fit)
    }
    model <- fit$model
    model$draws$n <- as.integer(min(2^ceiling(log2(error$enough)), 8 * error$draws, max_auto_draws))
    starts <- fit$optimisation[["starts"]]
    fit <- fit_from(model, fit$coefficients, nearby = TRUE)
    fit$optimisation$starts <- starts
  }
  fit
}

describe_simulation_error <- function(error) {
  worst <- which.max(error$estimates)
  c(
    paste0(
      sprintf(
        "Simulation error: log-likelihood +/- %.3f (90%%), bias %.3f", error$radius, error$bias
      ),
      if (length(worst) > 0) {
        sprintf("; estimates up to %.2f standard errors", error$estimates[worst])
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
  print(round(x$estimates, 3))
  invisible(x)
}
