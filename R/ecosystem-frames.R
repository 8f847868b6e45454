#' Terms, model frames, and the packages that build on them
#'
#' Methods for a fit that was stated by a formula. With them and further methods for their own
#' generics, these packages work on such a fit. None needs to be installed for the rest of gochoice.
#'
#' * **insight:** `find_formula()`, `find_response()`, `find_predictors()`, `find_parameters()`,
#'   `get_data()`, `get_parameters()`, `get_varcov()`, `get_statistic()`, `get_predicted()`,
#'   `get_loglikelihood()`, `model_info()` and `n_obs()`. Those about parameters take any fit.
#' * **modelsummary** tabulates any fit. For latent classes as columns add `by_class = TRUE` and
#'   `shape = term ~ class`.
#' * **marginaleffects** asks you to name a class that it does not know:
#'   `options(marginaleffects_model_classes = "gochoice")`. It then predicts the probability of each
#'   row of long data, so give it whole tasks, and average with `by` set to the alternatives'
#'   column. It changes a variable on all rows at once. That suits a variable that describes the
#'   person. For an attribute a message says so: use [marginal_effects()], which changes one
#'   alternative at a time.
#' * **emmeans** gives mean *utilities* for levels of the attributes, of which only contrasts have a
#'   meaning. Latent classes are the levels of a factor `class`. A random coefficient counts at its
#'   mean, and must be symmetric. `vcov.` may be a matrix or a `type` of [vcov.gochoice()].
#'
#' @param x,formula,object A fit from [estimate()].
#' @param scope The terms to drop in turn, as labels or a formula; by default all that no
#'   interaction contains. A term goes from every part of the formula, with its random coefficients.
#' @param test `"Chisq"` or `"LRT"` for likelihood-ratio tests, as by [anova.gochoice()].
#' @param k The penalty per parameter in the AIC.
#' @param ... Must be empty.
#' @return `terms()` gives the terms of all parts of the formula together. `model.frame()` has their
#'   variables, and `model.matrix()` what each coefficient multiplies. Both have a row for each
#'   available alternative of each task that the fit used, in the data's order. `drop1()` gives a
#'   table of class `anova`, from fits to those same tasks.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + log(time) | income, d)
#' labels(terms(fit))
#' head(model.frame(fit))
#' head(model.matrix(fit))
#' drop1(fit, test = "Chisq")
#' @name model-frames
NULL

#' @rdname model-frames
#' @export
terms.gochoice <- function(x, ...) {
  check_no_more(..., habitual = "data")
  recipe <- needed_term_design(as_model(x), "`terms()`")$recipe
  parts <- formula_parts(as_model(x))
  labels <- c(unlist(lapply(parts, `[`, c("labels", "offsets"))), "1")
  formula <- stats::reformulate(labels, recipe$response, recipe$constants, recipe$environment)
  stats::terms(formula)
}

# For each part of the formula, the `labels` of its terms and of its `offsets`, and whether it has
# an `intercept`.
formula_parts <- function(model) {
  sides <- with_dot_written_out(model)$arguments$formula
  lapply(split_formula(sides[[length(sides)]]), function(side) {
    terms <- stats::terms.formula(call("~", side))
    offsets <- as.list(attr(terms, "variables"))[-1][attr(terms, "offset")]
    list(
      labels = labels(terms), offsets = vapply(offsets, deparse1, ""),
      intercept = attr(terms, "intercept") == 1
    )
  })
}

#' @rdname model-frames
#' @export
model.frame.gochoice <- function(formula, ...) {
  check_no_more(...)
  model <- as_model(formula)
  terms <- terms.gochoice(formula)
  recipe <- model$design$recipe
  rows <- used_rows(model$design$layout, nrow(model$data))
  values <- lapply(evaluate_variables(recipe, model$data, model$design$layout), `[[`, "values")
  calls <- as.list(attr(terms, "variables"))[-1]
  names(calls) <- vapply(calls, function(x) if (is.name(x)) as.character(x) else deparse1(x), "")
  columns <- Map(function(call, name) {
    values[[name]] %||% eval(call, model$data, recipe$environment)
  }, calls, names(calls))
  row_names <- attr(model$data, "row.names")[rows]
  structure(frame_of(lapply(columns, take_rows, rows), row_names = row_names), terms = terms)
}

#' @rdname model-frames
#' @export
model.matrix.gochoice <- function(object, ...) {
  check_no_more(...)
  model <- as_model(object)
  design <- needed_term_design(model, "`model.matrix()`")
  rows <- used_rows(design$layout, nrow(model$data))
  columns <- term_matrix(design, match(rows, design$layout$rows))
  rownames(columns) <- rownames(model$data)[rows]
  columns
}

#' @rdname model-frames
#' @importFrom stats drop1
#' @export
drop1.gochoice <- function(object, scope, test = c("none", "Chisq", "LRT"), k = 2, ...) {
  check_no_more(..., habitual = "trace")
  fit <- as_fit(object)
  check_maximum(fit$model, "`drop1()`")
  test <- check_choice(test, c("none", "Chisq", "LRT"))
  check_number(k, 0)
  terms <- terms.gochoice(fit)
  if (missing(scope)) {
    scope <- setdiff(stats::drop.scope(terms), fit$model$arguments$wtp_space)
  } else if (!is.character(scope)) {
    scope <- labels(stats::terms(stats::update.formula(stats::formula(terms), scope)))
  }
  smaller <- lapply(scope, without_terms, fit = fit)
  fits <- c(list(fit), smaller)
  table <- data.frame(
    Df = c(NA, count_estimated(fit) - vapply(smaller, count_estimated, 0)),
    AIC = vapply(fits, stats::AIC, 0, k = k), row.names = c("<none>", scope)
  )
  if (test != "none") {
    tests <- lapply(smaller, function(other) ratio_table(list(other, fit), "drop1()")[2, ])
    table$LRT <- c(NA, vapply(tests, `[[`, 0, "Chisq"))
    table[["Pr(>Chi)"]] <- c(NA, vapply(tests, `[[`, 0, "Pr(>Chisq)"))
  }
  as_anova(table, c("Single term deletions\n", model_line(fit)))
}

# The fit to the same tasks without some terms, given by their labels or numbers.
without_terms <- function(fit, dropped) {
  dropped <- pick_parameters(dropped, labels(terms.gochoice(fit)), what = "term", arg = "...")
  if (any(dropped %in% fit$model$arguments$wtp_space)) {
    abort("argument", "The price of a model in WTP space cannot be dropped.")
  }
  refit_without(fit, dropped)
}

plain_arguments <- list(
  random = NULL, correlation = FALSE, wtp_space = NULL, classes = 1, membership = NULL,
  nests = NULL, scale = NULL, shared = NULL, start = NULL, estimator = "msl"
)

# The plain model with the constants alone. An ordered one keeps its kernel, for its thresholds.
fit_of_constants <- function(fit) {
  needed_term_design(fit$model, "A test without a second fit")
  kernel <- if ("remove" %in% family_of(fit$model)$answers) list(kernel = "logit")
  dropped <- c(labels(terms.gochoice(fit)), fit$model$arguments$wtp_space)
  refit_without(fit, dropped, c(plain_arguments, kernel))
}

refit_without <- function(fit, dropped, changes = list()) {
  model <- fit$model
  terms <- model$design$terms
  is_gone <- same_terms(terms$label, dropped) & terms$part > 0
  if (all(is_gone)) { # nothing would be left to state, so one term stays and is held at 0
    last <- terms$label[nrow(terms)]
    dropped <- dropped[!same_terms(dropped, last)]
    held <- terms$name[terms$label == last]
    changes <- c(list(fixed = stats::setNames(numeric(length(held)), held)), changes)
    changes <- c(changes, plain_arguments)
  }
  gone <- unlist(terms[is_gone, c("name", "label")])
  changes <- c(changes, without_mixing_of(model$arguments, gone))
  changes$formula <- formula_without(model, dropped)
  changes$data <- data_of_tasks(model)
  smaller <- suppressMessages(updated_model(model, changes[!duplicated(names(changes))]))
  fit_model(smaller, fit$call)
}

# Whether each of `labels` is among `others`, in whichever order an interaction's variables come.
same_terms <- function(labels, others) {
  key <- function(x) lapply(strsplit(gsub("`", "", x, fixed = TRUE), ":", fixed = TRUE), sort)
  key(labels) %in% key(others)
}

without_mixing_of <- function(arguments, gone) {
  random <- arguments$random[!names(arguments$random) %in% gone]
  correlation <- arguments$correlation
  if (is.character(correlation)) {
    correlation <- setdiff(correlation, gone)
  }
  is_left <- length(random) > 0 && length(correlation) > 0
  list(
    random = if (length(random) > 0) random, correlation = if (is_left) correlation else FALSE,
    shared = setdiff(arguments[["shared"]], gone)
  )
}

formula_without <- function(model, dropped) {
  sides <- lapply(formula_parts(model), function(part) {
    kept <- c(part$labels[!same_terms(part$labels, dropped)], part$offsets)
    kept <- c(if (!part$intercept) "0" else if (length(kept) == 0) "1", kept)
    str2lang(paste(kept, collapse = " + "))
  })
  if (identical(sides$scale, 1)) sides$scale <- NULL
  recipe <- model$design$recipe
  side <- Reduce(function(left, right) call("|", left, right), sides)
  in_environment(call("~", recipe$response, side), recipe$environment)
}
