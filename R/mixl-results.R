#' What mixl scripts read from a fit
#'
#' A fit of [written-out utilities][specify_model] answers everything that any other fit does, and
#' also has the components of a mixl fit and of its summary.
#'
#' @section Components of the fit:
#' * `estimate`, `maximum`, `gradient`, `hessian`, `iterations`, `runtime`, `message`, and `code`,
#'   which is 0 after convergence and else 1. `fixed` holds the names of the fixed parameters.
#' * `model_spec`, `model_name`, `is_mixed`, `nDraws`, `Nindividuals` and `choicetasks`.
#' * Worked out when they are read with `$` or `[[`: `data`, `availabilities`, `weights`, `draws`
#'   (the matrix that was given, or else a `draws_*()` object), each person's scores as
#'   `gradientObs`, and each person's log-likelihood with all parameters at zero (`zeroLL`), at the
#'   start (`initLL`), at the estimates (`finalLL`), and there without the indicators (`choiceLL`).
#'
#' @section Components of the summary:
#' * `coefTable`, with the columns `est`, `se` (from the Hessian), `robse`, the t-ratios against 0
#'   and 1 `trat_0`, `trat_1`, `robtrat_0` and `robtrat_1`, and `rob_pval0` and `rob_pval1`. The
#'   robust errors follow the summary's `cluster`.
#' * `metrics`: `choiceLL`, `finalLL`, `zeroLL`, `initLL`, `rho2zero`, `adjrho2zero`, `AIC`, `AICc`
#'   and `BIC`.
#' * `robvarcov`, `est`, `num_params`, `Nindividuals`, `choicetasks`, `is_mixed`, `nDraws`,
#'   `runtime` and `message`.
#'
#' @param object A fit of written-out utilities.
#' @param ... For `summary()`, the arguments of [summary.gochoice()]. For `update()`, changes to
#'   `data`, `availabilities`, `weights`, `start_values`, `fixedparam`, `draws`, `nDraws`,
#'   `num_threads`, `method` or `control`.
#' @param evaluate Whether to fit the updated model, or only return its call.
#' @param model_summary Such a fit, or its summary.
#' @param output_file A file in which to [save()] the result, under the name `texmod`.
#' @return `summary_tex()` gives the estimates with robust errors as an object for the tables of the
#'   texreg package.
#' @examples
#' d <- data.frame(ID = 1:6, CHOICE = c(1, 2, 2, 1, 2, 2), x = c(1, 2, 3, 4, 5, 6))
#' fit <- estimate(specify_model("U_1 = 0; U_2 = @asc + @b * $x;", d), c(asc = 0, b = 0), d)
#' sum(fit$zeroLL)
#' summary(fit)$coefTable
#' update(fit, fixedparam = "b")$estimate
#' if (requireNamespace("texreg", quietly = TRUE)) texreg::screenreg(summary_tex(fit))
#' @name mixl-results
NULL

#' @export
present_fit.gochoice_script_model <- function(model, fit) {
  optimisation <- fit$optimisation
  components <- list(
    estimate = fit$coefficients, maximum = fit$loglik, iterations = optimisation$iterations,
    runtime = as.difftime(optimisation$seconds %||% NA_real_, units = "secs"),
    message = if (optimisation$converged) "successful convergence" else optimisation$message,
    code = as.integer(!optimisation$converged), model_spec = model$spec,
    model_name = model$spec$model_name, is_mixed = model$spec$is_mixed, nDraws = model$draws$n,
    Nindividuals = length(model$design$layout$persons),
    choicetasks = length(model$design$layout$tasks)
  )
  fit[names(components)] <- components
  structure(fit, class = c("gochoice_mixl", "gochoice"))
}

# These would cost evaluations, or double the size of a saved fit.
deferred_components <- list(
  data = function(fit) without_added_columns(fit$model$data),
  availabilities = function(fit) {
    data <- fit$model$data
    as.matrix(data[[available_column]] %||%
                generate_default_availabilities(data, fit$model_spec$num_utility_functions))
  },
  weights = function(fit) fit$model$data[[weights_column]] %||% rep(1, nrow(fit$model$data)),
  draws = function(fit) fit$model$draws$values %||% draw_settings(fit$model$draws),
  gradientObs = function(fit) loglik_gradient(fit, by_person = TRUE),
  zeroLL = function(fit) person_loglik(fit, 0 * fit$coefficients),
  initLL = function(fit) person_loglik(fit, starting_values(fit$model)),
  finalLL = function(fit) person_loglik(fit, fit$coefficients),
  choiceLL = function(fit) {
    model <- fit$model
    if (!model$indicators) {
      return(person_loglik(fit, fit$coefficients))
    }
    call_on_choices(model, fit$coefficients, "by_person")$loglik
  }
)

person_loglik <- function(fit, at) {
  values <- unname(loglik(fit, at, by_person = TRUE))
  replace(values, is.nan(values), -Inf) # as where an indicator's standard deviation is 0
}

#' @export
`$.gochoice_mixl` <- function(x, name) x[[name]]

#' @export
`[[.gochoice_mixl` <- function(x, i, ...) {
  deferred <- is_string(i) && i %in% names(deferred_components) && !i %in% names(x)
  if (deferred) deferred_components[[i]](as_fit(x)) else NextMethod()
}

#' @rdname mixl-results
#' @export
summary.gochoice_mixl <- function(object, ...) {
  summary <- NextMethod()
  free <- is_free(object)
  covariance <- function(...) suppressWarnings(stats::vcov(object, ...)) # warned of already
  robust <- covariance("robust", summary[["cluster"]])
  robust[!free, ] <- robust[, !free] <- NA
  classical <- if (estimator_of(object$model)$full) covariance("hessian") else robust
  errors <- sqrt(diag(classical))
  shared <- c("Nindividuals", "choicetasks", "is_mixed", "nDraws", "runtime", "message")
  components <- c(unclass(object)[shared], list(
    coefTable = mixl_table(object$estimate, ifelse(free, errors, NA), sqrt(diag(robust))),
    metrics = mixl_metrics(object), robvarcov = robust, est = object$estimate,
    num_params = sum(free)
  ))
  summary[names(components)] <- components
  structure(summary, class = c("summary.gochoice_mixl", class(summary)))
}

mixl_table <- function(est, se, robse) {
  p_value <- function(null) 2 * stats::pnorm(-abs(est - null) / robse)
  data.frame(
    est = est, se = se, trat_0 = est / se, trat_1 = (est - 1) / se, robse = robse,
    robtrat_0 = est / robse, robtrat_1 = (est - 1) / robse,
    rob_pval0 = p_value(0), rob_pval1 = p_value(1), row.names = names(est)
  )
}

mixl_metrics <- function(fit) {
  final <- fit$loglik
  zero <- sum(fit$zeroLL)
  k <- sum(is_free(fit))
  n <- fit$Nindividuals
  list(
    choiceLL = fit[["choice_loglik"]] %||% final, finalLL = final, zeroLL = zero,
    initLL = sum(fit$initLL), rho2zero = 1 - final / zero, adjrho2zero = 1 - (final - k) / zero,
    AIC = stats::AIC(fit), AICc = -2 * final + 2 * k * n / (n - k - 1), BIC = stats::BIC(fit)
  )
}

#' @rdname mixl-results
#' @export
update.gochoice_mixl <- function(object, ..., evaluate = TRUE) {
  changes <- list(...)
  model <- as_model(object)
  if (!is.null(changes[["nDraws"]])) {
    changes$draws <- mixl_draws(changes[["draws"]], changes$nDraws, model)
  }
  if (!is.null(changes[["start_values"]])) {
    changes$start <- as_parameters(changes$start_values, model, "start_values")
  }
  if ("fixedparam" %in% names(changes)) {
    start <- model$initial
    start[names(model$start)] <- model$start
    start[names(model$fixed)] <- model$fixed
    start[names(changes[["start"]])] <- changes[["start"]]
    changes$fixed <- start[fixed_names(changes$fixedparam, start)]
  } else if (!is.null(changes[["start_values"]]) && !"fixed" %in% names(changes)) {
    moved <- intersect(names(model$fixed), names(changes$start)) # they are held at their start
    changes$fixed <- replace(model$fixed, moved, changes$start[moved])
  }
  if (!is.null(changes[["num_threads"]])) {
    changes$control <- mixl_control(changes[["control"]] %||% model$control, changes$num_threads)
  }
  changes[c("nDraws", "start_values", "fixedparam", "num_threads")] <- NULL
  call <- object$call
  given <- match.call(expand.dots = FALSE)$...
  call[names(given)] <- given
  if (!check_flag(evaluate)) {
    return(call)
  }
  updated <- do.call(update.gochoice, c(list(object), changes), quote = TRUE)
  `[[<-`(updated, "call", portable_call(call))
}

#' @rdname mixl-results
#' @export
summary_tex <- function(model_summary, output_file = NULL) {
  s <- if (inherits(model_summary, "gochoice_mixl")) summary(model_summary) else model_summary
  if (!inherits(s, "summary.gochoice_mixl")) {
    expected <- "a fit of written-out utilities, or its summary"
    abort_argument("model_summary", expected, model_summary, "For other fits use `fit_table()`.")
  }
  if (!requireNamespace("texreg", quietly = TRUE)) {
    abort("install", "`summary_tex()` needs the texreg package. Install it, or use `fit_table()`.")
  }
  counts <- c(
    "Number of parameters" = s$num_params, "Number of respondents" = s$Nindividuals,
    "Number of choice observations" = s$choicetasks, "Number of draws" = s$nDraws
  )
  measures <- c(
    "LL(null)" = "zeroLL", "LL(init)" = "initLL", "LL(final)" = "finalLL",
    "LL(choicemodel)" = "choiceLL", "McFadden R2" = "rho2zero", AIC = "AIC", AICc = "AICc",
    BIC = "BIC"
  )
  texmod <- texreg::createTexreg(
    rownames(s$coefTable), s$coefTable$est, s$coefTable$robse, s$coefTable$rob_pval0,
    gof.names = c(names(counts), names(measures)),
    gof = unname(c(counts, unlist(s$metrics[measures]))),
    gof.decimal = rep(c(FALSE, TRUE), c(length(counts), length(measures)))
  )
  if (!is.null(output_file)) {
    save(texmod, file = check_string(output_file))
  }
  texmod
}
