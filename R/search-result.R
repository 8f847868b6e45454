# What search_optima() returns, and when two of its solutions are one.

is_same_optimum <- function(a, b) {
  if (abs(a$loglik - b$loglik) <= same_loglik) {
    return(TRUE)
  }
  if (!a$optimisation$converged || !b$optimisation$converged) {
    return(FALSE)
  }
  # A looser tolerance left `a` short of the same maximum.
  slack <- 2 * a$optimisation$distance + 1e-3
  are_within(a, b, if (have_other_draws(a, b)) max(1, slack) else slack)
}

# Whether two fits of one model differ in their simulation error, by flipped or re-centred draws.
# Written-out utilities keep their signs, so there any change of sign may be a flip.
have_other_draws <- function(a, b) {
  if (!is_simulated(a$model)) {
    return(FALSE)
  }
  flipped <- any((a$model$draws$signs %||% 1) != (b$model$draws$signs %||% 1)) ||
    (!has_known_roles(a$model) && any(a$coefficients * b$coefficients < 0))
  flipped || !identical(a$model$draws$centres, b$model$draws$centres)
}

# Whether each class of one fit has a match in the other, to within `errors` standard errors.
are_within <- function(a, b, errors) {
  allowed <- replace(0 * a$coefficients, is_free(a), errors * rough_errors(-free_hessian(a)))
  parameters <- a$model$parameters
  if (!has_known_roles(a$model)) {
    return(isTRUE(all(abs(abs(a$coefficients) - abs(b$coefficients)) <= allowed)))
  }
  tastes <- which(parameters$role %in% c("mean", "spread"))
  shared <- tastes[parameters$class[tastes] == 0]
  classes <- split(setdiff(tastes, shared), parameters$class[setdiff(tastes, shared)])
  classes <- if (length(classes) == 0) list(shared) else lapply(classes, c, shared)
  matches <- outer(classes, classes, Vectorize(function(i, j) {
    isTRUE(all(abs(a$coefficients[i] - b$coefficients[j]) <= allowed[i]))
  }))
  all(rowSums(matches) > 0) && all(colSums(matches) > 0)
}

search_result <- function(state) {
  fits <- lapply(state$optima, function(optimum) finish_optimum(optimum$fit, state$base))
  checks <- lapply(fits, diagnose)
  from <- function(items, ...) {
    sapply(c(...), function(name) unlist(lapply(items, `[[`, name)), simplify = FALSE)
  }
  loglik <- search_logliks(state)
  optima <- data.frame(
    loglik,
    gain = loglik - state$base$loglik, from(state$optima, "round", "attracted", "profiled"),
    from(checks, "status", "ok", "max_eigenvalue", "rcond")
  )
  # A proper maximum comes first among solutions that are as high.
  ranked <- order(!optima$status %in% ended_statuses, -loglik - least_gain * optima$ok)
  optima <- optima[ranked, ]
  rownames(optima) <- NULL
  structure(
    list(
      best = fits[[ranked[1]]], optima = optima, fits = fits[ranked], runs = state$runs,
      complete = state$complete
    ),
    class = "gochoice_search"
  )
}

# The table reports convergence, so the fits need not warn.
finish_optimum <- function(fit, base) {
  if (identical(fit$coefficients, base$coefficients)) {
    return(base)
  }
  fit$model$start <- fit$coefficients
  suppressWarnings(finish_fit(fit, base$call), classes = "gochoice_warning")
}

#' @rdname search_optima
#' @export
print.gochoice_search <- function(x, ...) {
  optima <- x$optima
  shown <- utils::head(optima[names(optima) != "profiled"], 20)
  shown[c("loglik", "gain")] <- lapply(shown[c("loglik", "gain")], sprintf, fmt = "%.4f")
  print_sentences(
    paste0(counted(nrow(optima), "distinct solution"), " from ", counted(x$runs, "fit"), ":"), ""
  )
  print(shown, digits = 3)
  print_sentences(
    if (nrow(optima) > nrow(shown)) paste("and", nrow(optima) - nrow(shown), "more in `$optima`."),
    "", describe_search(optima),
    if (is_simulated(x$best$model) && sum(optima$ok) > 1) {
      "Optima that differ by less than `simulation_error()` may merge with more draws."
    },
    if (!x$complete) "The search was cut short, by an interrupt or by `max_profiles`."
  )
  invisible(x)
}

describe_search <- function(optima) {
  if (!optima$ok[1]) {
    return("The highest solution, `$best`, is not a proper maximum: see `diagnose()`.")
  }
  c(
    if (optima$gain[1] > least_gain) {
      paste0("`$best` beats the fit by ", format_loglik(optima$gain[1]), ".")
    } else if (optima$round[1] == 0) {
      "No proper maximum was found that beats the fit."
    } else {
      "`$best` is a proper maximum, which the fit was not."
    },
    if (any(optima$loglik > optima$loglik[1] + least_gain)) {
      "The log-likelihood rises higher still where there is no proper maximum (`ok` is FALSE)."
    }
  )
}

#' @rdname search_optima
#' @export
compare_wtp <- function(search, price, ...) {
  check_class(search, "gochoice_search", "the result of `search_optima()`")
  proper <- which(search$optima$ok)
  if (length(proper) == 0) {
    abort("not_maximum", "The search found no proper maximum.")
  }
  arguments <- c(if (!missing(price)) list(price = price), list(...))
  do.call(rbind, lapply(proper, function(optimum) {
    values <- as.data.frame(do.call(wtp, c(search$fits[optimum], arguments), quote = TRUE))
    data.frame(optimum, loglik = search$optima$loglik[optimum], values, row.names = NULL)
  }))
}
