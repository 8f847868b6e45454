# The one judgement of what the data determine at a fit's estimates. The fit's warning, summary(),
# diagnose() and every covariance rest on it. It is a list of:
#
#   kind           "strict" or "weak" at a proper maximum; "flat" on a ridge; "runaway" where a
#                  parameter has no finite best value; "jump" where one has no derivative; "saddle";
#                  or "unknown"
#   involved       the parameters that make it so
#   undetermined   those without a standard error
#   held           as few of those as must be held for the others to have one
#   rcond          the reciprocal condition number of the Hessian with a unit diagonal

identification <- function(fit) fit[["identification"]] %||% judge_identification(fit)

judge_identification <- function(fit) {
  jumping <- jumping_parameters(fit)
  runaways <- runaway_names(fit)
  weight <- abs(diag(fit$hessian)) * fit$coefficients^2
  held <- union(jumping, runaways[which(weight[runaways] < 1e-3)])
  kept <- setdiff(names(fit$coefficients)[is_free(fit)], held)
  judgement <- hessian_shape(fit$hessian[kept, kept, drop = FALSE])
  if (fit$optimisation$converged && is_blurred(judgement, fit, kept)) {
    judgement <- hessian_shape(polished_hessian(fit, kept))
  }
  judgement$held <- c(held, judgement$held)
  judgement$undetermined <- unique(c(jumping, runaways, judgement$undetermined))
  if (length(jumping) > 0) {
    judgement[c("kind", "involved")] <- list("jump", jumping)
  } else if (length(runaways) > 0) {
    judgement[c("kind", "involved")] <- list("runaway", runaways)
  }
  judgement
}

# Bounds on the eigenvalues of minus the Hessian with a unit diagonal. At 1e-5 a standard error is
# some 300 times what it would be if the other parameters were known.
shape_bounds <- c(saddle = -1e-4, flat = 1e-10, weak = 1e-5)

hessian_shape <- function(hessian) {
  names <- rownames(hessian)
  parts <- eigen_or_missing(-hessian / tcrossprod(hessian_scale(hessian)))
  smallest <- min(parts$values)
  kind <- if (is.na(smallest)) "unknown" else names(which(smallest < shape_bounds))[1]
  if (is.na(kind) || length(hessian) == 0) {
    kind <- "strict"
  }
  shape <- list(kind = kind, rcond = size_ratio(parts$values), smallest = smallest)
  shape$involved <- character()
  if (kind %in% names(shape_bounds)) {
    worst <- parts$vectors[, parts$values < shape_bounds[[kind]], drop = FALSE]
    weight <- sqrt(rowSums(worst^2))
    shape$involved <- names[weight > (if (kind == "flat") 1e-4 else 0.05) * max(weight)]
  }
  if (kind == "flat") {
    shape$undetermined <- shape$involved
    shape$held <- names[qr(t(worst), LAPACK = TRUE)$pivot[seq_len(ncol(worst))]]
  } else if (kind %in% c("saddle", "unknown")) {
    shape$undetermined <- shape$held <- names
  }
  shape
}

hessian_scale <- function(hessian) {
  scale <- sqrt(abs(diag(hessian)))
  replace(scale, scale %in% 0, 1)
}

# Beside a curved ridge the Hessian has a false curvature, about as large as the gradient.
is_blurred <- function(shape, fit, kept) {
  slope <- fit$gradient[kept] / hessian_scale(fit$hessian)[kept]
  isTRUE(abs(shape$smallest) < min(1e-3, 10 * sqrt(sum(slope^2))))
}

# The Hessian after two Newton steps that keep out of the nearly flat directions.
polished_hessian <- function(fit, kept) {
  own <- match(kept, names(fit$coefficients))
  point <- list(at = fit$coefficients, gradient = fit$gradient, hessian = fit$hessian)
  for (round in 1:2) {
    hessian <- point$hessian[own, own, drop = FALSE]
    scale <- hessian_scale(hessian)
    parts <- eigen(-hessian / tcrossprod(scale), symmetric = TRUE)
    firm <- parts$vectors[, parts$values > 1e-3, drop = FALSE]
    along <- crossprod(firm, point$gradient[own] / scale) / parts$values[seq_len(ncol(firm))]
    at <- replace(point$at, own, point$at[own] + firm %*% along / scale)
    trial <- c(list(at = at), model_call(fit$model, "hessian", list(at = at)))
    if (all(is.finite(trial$hessian)) && isTRUE(trial$loglik >= fit$loglik - 1e-8)) point <- trial
  }
  structure(point$hessian[own, own, drop = FALSE], dimnames = list(kept, kept))
}

# The free parameters in which the log-likelihood jumps. Over a short stretch it then changes by
# other than the integral of its derivative, which Simpson's rule gives.
jumping_parameters <- function(fit) {
  model <- fit$model
  if (has_known_roles(model)) {
    return(character())
  }
  compared <- model_call(model, "compared_parameters")$parameters
  jumps <- function(k) {
    step <- min(0.25 / sqrt(abs(fit$hessian[k, k])), max(abs(fit$coefficients[[k]]), 0.5) / 4)
    ends <- lapply(c(-step, step), function(shift) {
      at <- replace(fit$coefficients, k, fit$coefficients[[k]] + shift)
      model_call(model, "gradient", list(at = at))
    })
    integral <- (ends[[1]]$gradient[k] + 4 * fit$gradient[[k]] + ends[[2]]$gradient[k]) * step / 3
    isTRUE(abs(ends[[2]]$loglik - ends[[1]]$loglik - integral) > 0.02)
  }
  names(fit$coefficients)[Filter(jumps, intersect(compared, which(is_free(fit))))]
}

# The inverse of an information matrix over the free parameters, with zeros for those held above.
free_inverse <- function(fit, information = -fit$hessian) {
  inverse <- free_hessian(fit)
  inverse[] <- 0
  kept <- setdiff(rownames(inverse), identification(fit)$held)
  own <- match(kept, names(fit$coefficients))
  if (length(kept) > 0) {
    inverse[kept, kept] <- positive_inverse(information[own, own, drop = FALSE])
  }
  inverse
}

# A covariance matrix with NA for the parameters that have no standard error.
without_undetermined <- function(covariance, fit) {
  lacking <- rownames(covariance) %in% identification(fit)$undetermined
  covariance[lacking, ] <- covariance[, lacking] <- NA
  covariance
}

# The judgement in a sentence or two.
verdict <- function(fit) {
  judgement <- identification(fit)
  optimisation <- fit$optimisation
  involved <- quoted(judgement$involved)
  several <- length(judgement$involved) > 1
  along <- if (several) paste("a combination of", involved) else involved
  if (!optimisation$converged && !judgement$kind %in% c("runaway", "jump")) {
    is_flat <- judgement$kind %in% c("flat", "weak")
    flat <- if (is_flat) paste0(" The log-likelihood is flat along ", along, ".")
    return(paste0("Not converged: ", optimisation$message, ".", flat))
  }
  switch(judgement$kind,
    strict = "A proper maximum: the gradient vanishes and the Hessian is negative definite.",
    weak = paste0("A proper maximum, but the log-likelihood is nearly flat along ", along, "."),
    flat = paste0(
      "Not identified: the log-likelihood is flat along ", along, ". Fix or drop ",
      if (several) "one of them." else "it."
    ),
    runaway = paste0("No maximum: the data set no limit to ", involved, "."),
    jump = paste0(
      "Not a maximum: the log-likelihood jumps as ", involved, " moves, which the optimiser ",
      "cannot follow. Put a smooth function, such as plogis(), in place of the comparison."
    ),
    saddle = paste0("Not a maximum: the log-likelihood bends upwards along ", along, "."),
    unknown = "Not confirmed: the Hessian is not finite at the estimates."
  )
}

classical_errors <- function(fit) sqrt(diag(without_undetermined(free_inverse(fit), fit)))
