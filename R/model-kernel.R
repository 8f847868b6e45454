# The errors of a formula's model: nests, probit, unequal variances and scale covariates.

kernels <- c("logit", "probit", "independent probit", "heteroscedastic")

# The fields that state the errors to the core. `arguments$variant` has mlogit()'s further choices:
# `nest_parameters` (a name per nest), `unscaled`, `points` and `free_scale`.
kernel_statement <- function(design, arguments) {
  kernel <- arguments$kernel %||% "logit"
  layout <- design$layout
  statement <- list(scale_names = design$scale$name, scale_columns = design$scale$column)
  if (!is.null(arguments$nests)) {
    if (kernel != "logit") {
      abort("`nests` needs `kernel = \"logit\"`.", "argument")
    }
    return(c(statement, nest_statement(arguments$nests, layout$alternatives, arguments$variant)))
  }
  if (kernel == "logit") {
    return(statement)
  }
  c(statement, list(
    kernel = sub("independent ", "", kernel), independent_errors = kernel == "independent probit",
    labels = layout$alternatives, reference = design$reference,
    panel = any(layout$person_tasks > 1), quadrature_points = arguments$variant$points,
    free_scale = arguments$variant$free_scale
  ))
}

# Nests of the same name share a parameter. That of a nest of one would cancel out.
nest_statement <- function(nests, alternatives, variant) {
  members <- nest_members(nests, alternatives)
  parameters <- variant$nest_parameters %||%
    ifelse(lengths(members) > 1, paste0("iv:", names(nests)), "")
  if (all(lengths(members) == length(alternatives))) {
    abort(
      c(
        "A nest of all the alternatives only rescales the utilities, so it cannot be estimated.",
        "Group some alternatives, and leave the others out or in other nests."
      ),
      c("nests", "argument")
    )
  }
  list(
    kernel = if (isTRUE(variant$unscaled)) "unscaled" else "nested", nest_parameters = parameters,
    nest_sizes = lengths(members), nest_members = unlist(members)
  )
}

nest_members <- function(nests, alternatives) {
  labelled <- is.list(nests) && length(nests) > 0 && all(nzchar(names(nests) %||% ""))
  if (!labelled || any(lengths(nests) == 0) || !all(vapply(nests, is.atomic, NA))) {
    abort_argument(
      "nests", "a named list of alternatives", nests,
      "For example: `nests = list(public = c(\"bus\", \"train\"))`."
    )
  }
  lapply(unname(nests), function(nest) {
    nest <- check_names(unique(as_label(nest)), alternatives, "alternative in `nests`")
    match(nest, alternatives)
  })
}

# Starting values at which the errors are independent and alike, as in the logit that gave `start`.
with_kernel_start <- function(start, model) {
  role <- model$parameters$role
  start[role %in% c("nest", "error_scale")] <- 1
  if (any(role == "loading")) {
    others <- length(model$design$layout$alternatives) - 1
    factor <- t(chol((diag(others) + 1) / 2))
    start[role == "loading"] <- utils::tail(factor[!upper.tri(factor)], sum(role == "loading"))
  }
  start
}

# A difference of logit errors has the standard deviation pi / sqrt(3); of probit errors, 1.
utility_unit <- function(model) if (identical(model$statement$kernel, "probit")) sqrt(3) / pi else 1

# A finding for check_estimates(): a probit whose Cholesky factor has a zero on its diagonal.
find_singular_errors <- function(fit) {
  labels <- fit$model$statement$labels
  loadings <- fit$coefficients[fit$model$parameters$role %in% "loading" & is_free(fit)]
  zero <- names(loadings)[names(loadings) %in% paste0(labels, ".", labels) & abs(loadings) < 0.005]
  if (length(zero) > 0) {
    new_finding(
      "singular_errors", zero,
      paste0("The covariance of the probit's errors is singular: ", quoted(zero), " is near zero."),
      paste(
        "The simulated likelihood is rough there, and standard errors are unreliable.",
        "Use more draws, or hold that parameter at a value such as 0.1."
      )
    )
  }
}

# A finding for check_estimates(): error scales so unequal that the quadrature fails.
find_extreme_scales <- function(fit) {
  scales <- fit$coefficients[fit$model$parameters$role %in% "error_scale"]
  if (min(scales, 1) < max(scales, 1) / 10) {
    extreme <- names(scales)[which.max(abs(log(pmax(scales, 0))))]
    new_finding(
      "error_scale", extreme,
      paste0(
        "The errors' scales differ more than tenfold (", quoted(extreme), " is ",
        signif(scales[[extreme]], 3), "), so the probabilities are inexact and may not add up to 1."
      ),
      "The data say little about that scale. Hold it at a value, or use equal scales."
    )
  }
}
