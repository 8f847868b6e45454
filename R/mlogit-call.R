#' Fit a model as the mlogit package does
#'
#' `mlogit()` takes the arguments of the function of that name in the mlogit package, and uses its
#' defaults, draws, starting values and line search, so that an existing script gives the same
#' numbers. Where that search ends short of a maximum, the trust region of [estimate()] goes on, and
#' a message says where mlogit would have stopped. New code can call [estimate()] instead.
#'
#' To run a script, add `library(gochoice)` after its `library(mlogit)`, which still supplies
#' mlogit's data sets. A call written `mlogit::mlogit()` keeps going to that package.
#'
#' @section Editing a fit:
#' A script may change the values or the names in `fit$coefficients`. Predictions, fitted values,
#' effects and random coefficients then follow the new values, and tables show the new names. The
#' log-likelihood and the covariance stay those of the estimates.
#'
#' @section Differences from the mlogit package:
#' - A search that stalls goes on to a higher log-likelihood, though never across a nest parameter's
#'   zero. Probabilities never overflow.
#' - R's random state is left alone. Rows with missing or infinite values leave their choice set, as
#'   in mlogit, and a message says so. A nest parameter outside (0, 1] gets a warning.
#' - `weights` apply in every model, `random.nb` is used, and `"tn"` works.
#' - A probit's log-likelihood has no term for unavailable alternatives.
#' - [nobs()] counts tasks, and degrees of freedom leave out the parameters in `constPar`.
#' - [stdev()] of uniform and triangular coefficients, the errors of correlations, [slps()], and the
#'   sign of a mixed logit's `gradient` are corrected.
#' - stargazer needs `structure(fit, class = c("mlogit", class(fit)))` in place of the fit.
#' - `predict()` reads the task and the alternative from a plain data frame's columns.
#' - mlogit's data sets are not included.
#'
#' The page `docs/coming-from-mlogit.md` in the source has the full list.
#'
#' @param formula `chosen ~ generic | person-level | per-alternative | scale`. Later parts may be
#'   left out; `0` in the second removes the constants. The fourth part divides all utilities by
#'   1 plus a linear function of its terms.
#' @param data Data from [dfidx()], [mlogit.data()], [choice_data()] or the dfidx package; or a
#'   plain data frame, to be indexed with the arguments in `...`.
#' @param subset A condition that rows must meet.
#' @param weights Weights of the tasks, which are scaled to a mean of 1. In a panel, each person's
#'   first task gives their weight.
#' @param na.action [stats::na.fail()] refuses missing values.
#' @param start Starting values, for all the parameters or for those of the utility alone.
#' @param alt.subset Keep these alternatives only, and the tasks in which one of them was chosen.
#' @param reflevel The base alternative; by default the first.
#' @param nests A named list of alternatives, which may overlap; `TRUE` for the groups in the index;
#'   or `"pcl"` for a nest of each pair, the paired combinatorial logit.
#' @param un.nest.el Give all nests one parameter?
#' @param unscaled Leave the utilities within a nest undivided by its parameter?
#' @param heterosc Give each alternative's error its own scale?
#' @param rpar The distributions of random coefficients, named by coefficient: `"n"` normal, `"ln"`
#'   log-normal, `"cn"` and `"tn"` normal censored and truncated at zero, `"u"` uniform, `"t"`
#'   triangular, and `"zbu"` and `"zbt"` for these two with one end at zero.
#' @param probit Fit a multinomial probit?
#' @param R The number of draws, or of quadrature points for `heterosc`.
#' @param correlation `TRUE` to correlate the random coefficients, or the names of those to.
#' @param halton `NULL` for pseudo-random draws, `NA` for Halton draws, or a list with their `prime`
#'   bases and the number of points to `drop` (100 by default).
#' @param random.nb Your own standard normal draws: a column per random coefficient, and `R` rows
#'   for each person or for all of them to share. Persons keep their own in predictions.
#' @param panel Hold random coefficients constant over a person's tasks?
#' @param estimate `FALSE` returns the model frame.
#' @param seed The seed of pseudo-random draws. R's own random state is left as it was.
#' @param hessian Take standard errors from the Hessian? A multinomial logit always does; the other
#'   models by default use the outer product of scores.
#' @param param Coefficients at which to return the probabilities, without fitting.
#' @param ... `constPar`, which holds parameters at given values (a named vector) or at their
#'   starting values (names); `method`, `iterlim`, `tol`, `ftol`, `steptol` and `print.level`, as in
#'   [mlogit.optim()]; `control`, from [choice_control()], for threads and memory; and arguments of
#'   [dfidx()] or [mlogit.data()].
#' @param reproduce To repeat a published run, `"mlogit 2.0"` or `"mlogit 1.1"`: the search then
#'   stops where mlogit's does, even short of a maximum. With `"mlogit 1.1"`, `fit$logLik` is a
#'   single number, as in that version. Set `options(gochoice.reproduce =)` for a whole script.
#' @return A fit of the classes `gochoice` and `mlogit`, with the components:
#'
#'   | Component | Holds |
#'   |---|---|
#'   | `coefficients` | all parameters; the attribute `fixed` marks those held |
#'   | `logLik` | the log-likelihood of the `model`, and of the `saturated` and `null` ones |
#'   | `gradient` | the scores, with a row per task |
#'   | `hessian` | minus the inverse of [vcov()][vcov.gochoice_mlogit] |
#'   | `probabilities`, `linpred`, `residuals` | a row per task and a column per alternative |
#'   | `fitted.values`, `indpar` | see [fitted()][mlogit-methods] |
#'   | `freq` | how often each alternative was chosen |
#'   | `est.stat` | the method, the iterations and why they stopped |
#'   | `rpar`, `nests`, `omega` | random coefficients, nests, and the covariance of the errors |
#'   | `model`, `formula`, `call` | the model frame and how it was made |
#'   | `native` | the same fit as [estimate()] would return it |
#' @seealso [mlogit-methods], [predict.gochoice_mlogit()], [mlogit-tests], [rpar()], [logsum()].
#' @examples
#' d <- dfidx(subset(trips, available), idx = list(c("task", "person"), "mode"))
#' summary(mlogit(chosen ~ cost + time | income, d, reflevel = "car"))
#' mlogit(chosen ~ cost + time | income, d, rpar = c(time = "n"), panel = TRUE, halton = NA)
#' @export
mlogit <- function(formula, data, subset = NULL, weights = NULL, na.action = NULL, start = NULL,
                   alt.subset = NULL, reflevel = NULL, nests = NULL, un.nest.el = FALSE,
                   unscaled = FALSE, heterosc = FALSE, rpar = NULL, probit = FALSE, R = 40,
                   correlation = FALSE, halton = NULL, random.nb = NULL, panel = FALSE,
                   estimate = TRUE, seed = 10, hessian = NULL, param = NULL, ...,
                   reproduce = getOption("gochoice.reproduce")) {
  started <- proc.time()
  env <- parent.frame()
  formula <- as_choice_formula(formula, env)
  call <- match.call()
  call$formula <- formula_call(formula)
  extras <- sorted_extras(list(...))
  if (isTRUE(estimate)) load_core()
  condition <- substitute(subset)
  index_rows_of <- function(data) indexed_for_fit(data, condition, env, extras$index, formula)
  given <- data
  data <- index_rows_of(given)
  check_outside_order(substitute(weights), env, given, data, index_rows_of)
  check_outside_order(formula_call(formula), environment(formula), given, data, index_rows_of)
  weights <- eval(substitute(weights), dfidx_parts(data)$data, env)
  frame <- indexed_frame(data, formula, weights)
  rows_left_by(frame, na.action)
  alt.subset <- known_alternatives(alt.subset, idx(data, 2))
  if (!check_flag(estimate)) {
    return(usable_frame(frame, alt.subset, reflevel))
  }

  options <- list(
    alt.subset = alt.subset, reflevel = reflevel, nests = nests, un.nest.el = un.nest.el,
    unscaled = unscaled, heterosc = heterosc, rpar = rpar, probit = probit, R = R,
    correlation = correlation, halton = halton, random.nb = random.nb, panel = panel, seed = seed
  )
  options <- checked_options(options, idx(data))
  options$reproduce <- if (!is.null(reproduce)) check_choice(reproduce, reproducible_versions)
  model <- advising_for_mlogit(mlogit_model(data, frame, options, condition, env, extras$control))
  held <- respelt_argument(extras$constPar, model)
  if (!is.null(param)) {
    model <- with_held(model, held, default_kernel_values(model))
    return(probabilities_at(model, all_parameters(respelt_argument(param, model), model)))
  }
  checksums <- model[["checksums"]]
  model$checksums <- NULL # as in fit_model(), but for the start and the components too
  start <- advising_for_mlogit(mlogit_start(model, respelt_argument(start, model), held))
  model <- with_held(model, held, start)
  start[names(model$fixed)] <- model$fixed
  fit <- advising_for_mlogit(mlogit_fit(model, start, extras$search, is.null(reproduce)))
  fit$optimisation$report$elaps.time <- proc.time() - started
  fit <- new_mlogit_fit(fit, frame, call, options, !is.null(hessian) && check_flag(hessian))
  fit$native$model$checksums <- checksums
  fit
}

reproducible_versions <- c("mlogit 2.0", "mlogit 1.1")

as_choice_formula <- function(formula, env) {
  if (is_string(formula)) {
    formula <- stats::as.formula(formula, env)
  }
  if (!inherits(formula, "formula") || length(unclass(formula)) != 3) {
    abort_argument("formula", "a formula such as `chosen ~ cost + time | income`", formula)
  }
  Formula::Formula(in_environment(formula, environment(formula)))
}

# mlogit passes over a name that is no alternative's, and fits the model to the others.
known_alternatives <- function(given, alternative) {
  known <- given %in% levels(alternative)
  if (all(known) || sum(known) < 2) {
    return(given)
  }
  warn(
    "argument",
    paste0("`alt.subset` names ", quoted(given[!known]), ", which the data do not have."),
    suggestion(given[!known][1], levels(alternative)),
    paste0("As in mlogit, the model is of ", quoted(given[known]), " alone.")
  )
  given[known]
}

older_index_arguments <- c("alt.var", "chid.var", "alt.levels", "id.var", "group.var")

# The arguments in mlogit()'s dots, by who takes them. mlogit ignores those it does not know.
sorted_extras <- function(extras) {
  index <- c(names(formals(dfidx)), older_index_arguments, "v.names", "times")
  search <- names(formals(search_settings))
  known <- c(index, search, "constPar", "control")
  given <- names_or_blanks(extras)
  unknown <- setdiff(given, known)
  if (length(unknown) > 0) {
    meant <- mlogit_counterparts[intersect(unknown, names(mlogit_counterparts))]
    hint <- if (length(meant) > 0) {
      paste0("Use `", meant, "` for `", names(meant), "`.")
    } else {
      suggestion(unknown[1], c(known, names(formals(mlogit))))
    }
    warn_unused(unknown, "mlogit()", hint = hint)
  }
  extras <- extras[lengths(extras) > 0]
  list(
    index = extras[names(extras) %in% index], search = extras[names(extras) %in% search],
    constPar = extras[["constPar"]], control = extras[["control"]]
  )
}

# Checks the arguments that state the model, and spells out `nests`.
checked_options <- function(options, index) {
  for (name in c("un.nest.el", "unscaled", "heterosc", "probit", "panel")) {
    check_flag(options[[name]], name)
  }
  check_count(options$R, 1, .Machine$integer.max, "R")
  if (is.logical(options$nests)) {
    options["nests"] <- list(if (check_flag(options$nests, "nests")) index_nests(index))
  }
  options["rpar"] <- list(correlated_as_normal(unlist(options$rpar), options$correlation))
  asked <- c(
    nested = !is.null(options$nests), heteroscedastic = options$heterosc,
    mixed = !is.null(options$rpar), probit = options$probit
  )
  if (sum(asked) > 1) {
    abort(
      "argument", "mlogit() takes only one of `nests`, `heterosc`, `rpar` and `probit`.",
      "estimate() can combine random coefficients with any of the others."
    )
  }
  if (options$panel && (!asked[["mixed"]] || is.null(idx(index, 1, 2)))) {
    abort(
      "argument", "`panel = TRUE` needs random coefficients in `rpar`, and persons in the index.",
      "Index the data with `idx = list(c(\"task\", \"person\"), \"alt\")`, or with `id.var`."
    )
  }
  c(options, family = c(names(which(asked)), "logit")[1])
}

# mlogit silently makes a uniform or triangular coefficient normal once it is correlated.
correlated_as_normal <- function(rpar, correlation) {
  changed <- rpar %in% c("u", "t") & (isTRUE(correlation) | names(rpar) %in% correlation)
  if (any(changed)) {
    warn(
      "argument",
      paste0("As in mlogit, ", quoted(names(rpar)[changed]), " will be normal if correlated."),
      "To keep its distribution, name only the others in `correlation`."
    )
    rpar[changed] <- "n"
  }
  rpar
}

index_nests <- function(index) {
  group <- idx(index, 2, 2) %||% abort(
    "argument", "`nests = TRUE` needs groups of alternatives in the index.",
    "Index the data with `idx = list(\"task\", c(\"alt\", \"group\"))`, or with `group.var`."
  )
  first <- !duplicated(idx(index, 2))
  if (!identical(group, group[first][appearance_codes(idx(index, 2))])) {
    abort("index", "`nests = TRUE` needs each alternative to be in the same group in every task.")
  }
  split(as.character(idx(index, 2)[first]), group[first], drop = TRUE)
}
