#' Methods for a fit
#'
#' What R users expect of a model. See also [summary.gochoice()], [vcov.gochoice()],
#' [predict.gochoice()] and [simulate.gochoice()].
#'
#' @param object,x A fit from [estimate()].
#' @param parm The names or positions of parameters; all by default.
#' @param level The confidence level of the Wald intervals. For likelihood-ratio intervals, see
#'   [profile.gochoice()].
#' @param outcome `TRUE` for the chosen alternative only, `FALSE` for all.
#' @param formula. Changes to the formula, as for [update.formula()] but part by part. Constants and
#'   functions that it names have their present values; those of kept terms have the fit's.
#' @param evaluate Whether to fit the updated model, or only return its call.
#' @param digits The significant digits to print.
#' @param ... For `confint()`, arguments of [vcov.gochoice()]. For `update()`, arguments of
#'   [estimate()] to change. The others keep their values, which the fit holds along with its data.
#' @return `coef()` gives all parameters, fixed ones too. `nobs()` counts choice tasks. `fitted()`
#'   gives the probability of each task's chosen alternative, and `residuals()` 1 minus that; with
#'   `outcome = FALSE` they are matrices of tasks by alternatives. `update()` gives a new fit.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' confint(fit, type = "robust")
#' AIC(fit, update(fit, . ~ . | income))
#' head(fitted(fit))
#' @name gochoice-methods
NULL

#' @rdname gochoice-methods
#' @export
print.gochoice <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  fit <- as_fit(x)
  cat(model_heading(fit$model), "", sep = "\n")
  print(fit$coefficients, digits = digits)
  cat("\n", objective_name(fit), ": ", format_loglik(fit$loglik), "\n", sep = "")
  print_sentences(describe_starts(fit))
  if (!fit$optimisation$converged) {
    cat("NOT CONVERGED: ", fit$optimisation$message, ".\n", sep = "")
  }
  invisible(x)
}

#' @rdname gochoice-methods
#' @export
coef.gochoice <- function(object, ...) as_fit(object)$coefficients

#' @rdname gochoice-methods
#' @export
logLik.gochoice <- function(object, ...) {
  fit <- as_fit(object)
  if (is_composite(fit)) {
    return(composite_loglik(fit))
  }
  structure(fit$loglik, df = sum(is_free(fit)), nobs = stats::nobs(fit), class = "logLik")
}

#' @rdname gochoice-methods
#' @importFrom stats nobs
#' @export
nobs.gochoice <- function(object, ...) count_tasks(as_fit(object)$model$design$layout)

count_tasks <- function(layout) {
  if (is.null(layout$frequency)) length(layout$tasks) else sum(layout$frequency)
}

#' @rdname gochoice-methods
#' @export
confint.gochoice <- function(object, parm, level = 0.95, ...) {
  fit <- as_fit(object)
  names <- names(fit$coefficients)
  if (missing(parm)) {
    parm <- names
  } else if (is.numeric(parm)) {
    parm <- names[parm]
  }
  check_names(parm, names, "parameter")
  check_number(level, 0, 1)
  tails <- c(1 - level, 1 + level) / 2
  errors <- sqrt(diag(stats::vcov(fit, ...)))[parm]
  limits <- fit$coefficients[parm] + outer(errors, stats::qnorm(tails))
  dimnames(limits) <- list(parm, percent_labels(tails))
  limits
}

percent_labels <- function(shares) paste(format(100 * shares, trim = TRUE, digits = 3), "%")

#' @rdname gochoice-methods
#' @export
fitted.gochoice <- function(object, outcome = TRUE, ...) {
  fit <- as_fit(object)
  check_no_more(..., known = "outcome")
  probabilities <- stats::predict(fit)
  if (check_flag(outcome)) rowSums(probabilities * observed_choices(fit)) else probabilities
}

#' @rdname gochoice-methods
#' @export
residuals.gochoice <- function(object, outcome = TRUE, ...) {
  fit <- as_fit(object)
  (if (check_flag(outcome)) 1 else observed_choices(fit)) - stats::fitted(fit, outcome, ...)
}

# 1 where chosen and else 0, laid out as predictions are.
observed_choices <- function(fit) {
  layout <- fit$model$design$layout
  outer(layout$chosen[layout$data_order], seq_along(layout$alternatives), "==") + 0
}

#' @rdname gochoice-methods
#' @export
formula.gochoice <- function(x, ...) {
  model <- as_fit(x)$model
  if (is.null(model$arguments$formula)) {
    abort("This model was not stated by a formula.", "unsupported")
  }
  structure(
    model$arguments$formula, class = "formula", .Environment = model$design$recipe$environment
  )
}

#' @rdname gochoice-methods
#' @export
update.gochoice <- function(object, formula., ..., evaluate = TRUE) {
  fit <- as_fit(object)
  if (sum(nzchar(...names())) < ...length()) {
    abort("The arguments that `update()` changes must be named.", "argument")
  }
  if ("subset" %in% ...names()) {
    abort("There is no `subset` here: give `data = subset(...)`.", "argument")
  }
  changes <- list(...)
  call <- as.list(fit$call %||% quote(estimate()))
  call[names(changes)] <- match.call(expand.dots = FALSE)$...
  written <- list(formula = if (!missing(formula.)) formula., membership = changes[["membership"]])
  fit$model <- with_current_values(fit$model, written, names(changes))
  if (!missing(formula.)) {
    call$formula <- changes$formula <- updated_formula(stats::formula(fit), formula.)
  }
  if (!check_flag(evaluate)) {
    return(as.call(call))
  }
  fit_model(updated_model(fit$model, changes), as.call(call))
}

updated_formula <- function(old, new) {
  if (!inherits(new, "formula")) {
    abort_argument("formula.", "a formula", new)
  }
  updated <- stats::formula(stats::update(Formula::as.Formula(old), new))
  environment(updated) <- list2env(as.list(environment(old), TRUE), parent = environment(new))
  updated
}

# A constant or function named in a formula just `written` has its present value, not the fit's.
with_current_values <- function(model, written, changed) {
  scope <- model$design$recipe$environment
  written <- Filter(function(x) inherits(x, "formula"), written)
  current <- if (!is.null(scope)) do.call(c, unname(lapply(written, changed_values, scope)))
  if (length(current) == 0) {
    return(model)
  }
  both <- intersect(names(current), names_in_kept_terms(model, written$formula, changed))
  if (length(both) > 0) {
    abort(
      c(
        paste0(quoted(both), " has changed since the fit, and terms that are kept use it too."),
        "Write the whole formula out, or give the new value another name."
      ),
      "formula"
    )
  }
  model$design$recipe$environment <- list2env(current, list2env(as.list(scope, TRUE), new_scope()))
  model
}

changed_values <- function(formula, scope) {
  now <- new_scope()
  home <- environment(formula) %||% globalenv()
  capture_names(without_environment(formula), NULL, home, now, new.env())
  differs <- function(name) {
    is.function(now[[name]]) == is.function(scope[[name]]) &&
      !isTRUE(all.equal(now[[name]], scope[[name]], tolerance = 0))
  }
  mget(Filter(differs, intersect(names(now), names(scope))), now)
}

names_in_kept_terms <- function(model, new, changed) {
  variables <- function(formula) {
    sides <- formula_call(formula)
    parts <- lapply(split_formula(sides[[length(sides)]]), read_part, ".", lenient = FALSE)
    do.call(c, lapply(parts, `[[`, "variables"))
  }
  old <- in_environment(model$arguments$formula, emptyenv())
  kept <- variables(if (is.null(new)) old else updated_formula(old, new))
  kept <- kept[!kept %in% if (!is.null(new)) variables(new)]
  unlist(lapply(c(kept, if (!"membership" %in% changed) model$arguments$membership), all.names))
}

# Starting and fixed values carry over for the parameters that remain, and so do flipped draws.
updated_model <- function(model, changes) {
  original <- model
  settings <- model[c("draws", "start", "fixed", "method", "control")]
  restated <- changes[!names(changes) %in% names(settings)]
  if (length(restated) > 0) {
    model <- respecify(model, restated)
  }
  for (name in c("start", "fixed")) {
    settings[name] <- list(settings[[name]][names(settings[[name]]) %in% parameter_names(model)])
  }
  settings["draws"] <- list(
    settings$draws$values %||% settings$draws %||% original[["unused_draws"]]
  )
  changed <- intersect(names(changes), names(settings))
  settings[changed] <- changes[changed]
  if (!"fixed" %in% changed) {
    announce_released(setdiff(names(original$fixed), names(settings$fixed)))
  }
  model$signs <- NULL
  model <- with_flips_of(with_draws(model, settings$draws), original)
  with_settings(model, settings$start, settings$fixed, settings$method, settings$control)
}

# With classes or another reference, the same coefficient returns under a new name, and is free.
announce_released <- function(names) {
  if (length(names) > 0) {
    inform(
      c(
        paste0("The fit held ", quoted(names), " fixed, which the new model does not have."),
        "To hold any parameter that takes its place, give `fixed` again."
      ),
      "released"
    )
  }
}
