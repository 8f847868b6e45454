#' Estimate a discrete choice model
#'
#' Fits a multinomial, mixed, latent class or nested logit, or a probit, by maximum likelihood,
#' simulated where the model has random terms. For utilities that a formula cannot state, see
#' [custom_model()] and [specify_model()].
#'
#' @section The formula:
#' It has three main parts, `chosen ~ generic | person-level | per-alternative`. A variable in the
#' first part has one coefficient. One in the second is the same for all alternatives of a task,
#' and has a coefficient for each but the reference. One in the third has a coefficient for every
#' alternative. Constants are included unless the second part has `0` or `-1`. A fourth part
#' holds task-level variables z that set the scale: all utilities are divided by 1 + sig'z.
#'
#' A person-level variable may also be in the first part, in an interaction such as
#' `brand * female`. It has no effect of its own there, so that term is left out, and the factor
#' keeps its reference level.
#'
#' `offset(x)` in the first part adds `x` to the utility with no coefficient, as a destination's
#' `offset(log(size))` does. No scale multiplies it, and it counts in predictions.
#'
#' @section Ordered answers:
#' With `kernel = "ordered logit"`, the chance of an answer up to category k is
#' `plogis(threshold k - x'b)`, so a positive coefficient makes high answers more likely. The data
#' have a row per answer, as numbers or a factor, declared with `choice_data(data, choice = )`. The
#' formula has one part and no constant. A threshold is named by its two categories, as in
#' `low|mid`, and latent classes share the thresholds. `"ordered probit"` has `pnorm()` in place of
#' `plogis()`. For a random intercept in a panel, use `random = c("(Intercept)" = "normal")`. Its
#' mean is held at 0, as the thresholds take its place.
#'
#' @section Rankings and best-worst answers:
#' Declare them with `choice_data(rank = )` or `choice_data(best = , worst = )`, and make the rank
#' or the best the formula's response. The model is then a logit for each *stage*: the best of all,
#' the best of the rest, and so on; or the best, and then the worst of the rest with the utilities
#' negated. `kernel = "scaled stages"` multiplies the utilities of each later stage by a parameter,
#' such as `scale:stage2` or `scale:worst`. `"pairs"` makes the best and the worst one choice among
#' all pairs, and `"scaled pairs"` adds a scale for the worst. Predictions are the chances of being
#' first or best, which with pairs are not a logit's. To
#' fit only those, write the response as `I(rank == 1)` or `I(best)`.
#'
#' @section Nests:
#' `nests = list(public = c("bus", "train"))` is a nested logit, with the parameter `iv:public`.
#' Alternatives left out stand alone, and nests of the same name share their parameter. A list
#' within the list holds further nests: `list(motor = list("car", public = c("bus", "train")))`.
#' The fit warns if a parameter is outside (0, 1] or above its parent's.
#'
#' For a cross-nested logit, give a nest as its members' *allocations*: the parts of them that it
#' holds, which sum to 1 for each alternative. `NA` stands for a part to estimate, as in
#' `list(fast = c(air = 1, rail = NA), ground = c(bus = 1, rail = NA))`. The parameter
#' `allocation:rail:fast` is the logarithm of the ratio of that part to the last one estimated, so
#' here `plogis()` of it is the part itself. Nests may also overlap without allocations, if none
#' holds another. Each then holds the whole alternative, as in mlogit.
#'
#' @section Random regret:
#' With `kernel = "regret"`, each term of the formula's first part is an attribute on which the
#' alternatives are compared in pairs: see [outcome_regret()]. Other terms enter as in a logit.
#' The model has no utility, so it has no willingness to pay and no welfare.
#'
#' @section Parameter names:
#' `cost`, `(Intercept):bus` and `income:bus` are coefficients, or the means of random ones.
#' `sd.time` is a standard deviation, and `chol.time:cost` is row `cost`, column `time` of the
#' lower Cholesky factor. Both are reported positive on the diagonal, by flipping the matching
#' draws. Latent classes have `cost.class1`, `cost.class2` and `membership.class2:(Intercept)`.
#' [random_coefficient()] and [random_scale()] name their own.
#'
#' @param formula A formula in up to four parts: see [estimate()].
#' @param data Choice data from [choice_data()], or a `dfidx` or `mlogit.data` object.
#' @param reference The base alternative; by default the first.
#' @param random The distributions of the random coefficients, named by coefficient. With z standard
#'   normal: `"normal"` is mean + sd z, `"lognormal"` its exponential, `"-lognormal"` the negative
#'   of that, and `"censored"` max(0, mean + sd z). `"uniform"` and `"triangular"` run from
#'   mean - sd to mean + sd; `"zero-bounded uniform"` and `"zero-bounded triangular"` run from 0 to
#'   twice the mean. `"truncated"` is the normal given that it is positive. `"johnson"` is
#'   Johnson's S_B, `plogis(mean + sd z)`. The codes `"n"`, `"ln"`, `"cn"`, `"tn"`, `"u"`, `"t"`,
#'   `"zbu"`, `"zbt"` and `"sb"` of mlogit and gmnl work too.
#'   The name of a term, such as a factor, stands for all of its coefficients. For covariates in the
#'   mean, variation within a person or the range of an S_B, give a [random_coefficient()].
#' @param correlation `TRUE` to correlate all random coefficients, or the names of those to
#'   correlate. They must be normal, lognormal, censored or Johnson's.
#' @param wtp_space The price column, to estimate in willingness-to-pay space:
#'   V = scale * (w'x - price). The scale takes the price's name and is positive, so a bad has a
#'   negative w.
#' @param classes The number of latent classes. Unless `start` is given, the fit is the best from
#'   several starts: see `starts` in [choice_control()].
#' @param membership A one-sided formula of person-level variables for the classes' shares.
#' @param shared The coefficients that are the same in all latent classes. A term's name stands for
#'   all of its coefficients, and `"(Intercept)"` for the constants.
#' @param scale A [random_scale()], for the scaled or the generalised multinomial logit (G-MNL).
#' @param nests A named list of the alternatives in each nest, for a nested logit. See below for
#'   trees of nests and for cross-nesting.
#' @param kernel The errors: `"logit"`; `"probit"`, normal with any covariance and simulated by GHK;
#'   `"independent probit"`, the same with independent errors of variance 1/2;
#'   or `"heteroscedastic"`, a logit with an error scale for each alternative. The sections
#'   below describe `"ordered logit"`, `"ordered probit"`, `"regret"`, `"scaled stages"`, `"pairs"`
#'   and `"scaled pairs"`.
#'   `"mdcev"` or [kernel_mdcev()] is for amounts of several goods under a budget.
#' @param sampling A [choice_based()], if the choosers were sampled by what they chose. Data from
#'   [sample_alternatives()] bring their own correction.
#' @param estimator `"msl"` for maximum likelihood, simulated where needed; `"macml"` for the
#'   composite approximation of [estimator_macml()]; or `"bayes"` for hierarchical Bayes, as in
#'   [estimator_bayes()].
#' @param draws The draws per person. The default, [draws_auto()], starts with 1,000 and improves
#'   them until the estimates and their standard errors are accurate, or warns. `"auto"` does so
#'   from 256, with a budget of 32,768. A count gives just that many: [centred][draws_centred] in a
#'   panel with 4 or more tasks a person on average, and Sobol draws elsewhere. A [draws_sobol()] or
#'   other `draws_*()` object is used as it is. So is a
#'   matrix of standard normal draws, with a column per random coefficient (uncorrelated ones
#'   first) and n rows for each person in turn, in the order of their ids.
#' @param start Named starting values for some or all parameters, or an earlier fit.
#' @param fixed Named values at which to hold parameters.
#' @param lower,upper Named bounds on parameters. An estimate that lies on its bound has no standard
#'   error, and the others' errors take it as known. A start outside the bounds is moved onto them.
#' @param method The optimiser: `"btrda"` (a trust region that adapts the number of draws), `"btr"`
#'   (the same with all draws throughout), `"newton"`, `"bhhh"`, `"bhhh2"`, `"steepest"`, `"dfp"` or
#'   `"bfgs"`.
#' @param control Settings from [choice_control()].
#' @param model A model from [choice_model()] or [custom_model()]. Its own `draws`, `start`,
#'   `fixed`, `method`, `control` and bounds apply unless they are given again.
#' @param ... The arguments of the method.
#' @return A fit of class `gochoice`: see [gochoice-methods], [predict.gochoice()] and
#'   [posteriors()]. It holds its data and no pointer, so [saveRDS()] keeps it whole.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' estimate(chosen ~ cost + time | income, d)
#'
#' mixed <- estimate(chosen ~ cost + time | income, d, random = c(time = "normal"), draws = 256)
#' summary(mixed)
#'
#' estimate(chosen ~ time, d, wtp_space = "cost")
#' estimate(chosen ~ cost + time, d, classes = 2, shared = "cost")
#'
#' ratings <- choice_data(trips[!duplicated(trips$person), ], choice = "climate")
#' estimate(climate ~ income + urban, ratings, kernel = "ordered logit")
#' @export
estimate <- function(...) {
  given <- dot_names(...)
  subject <- c(which(given %in% c("formula", "model", "model_spec")), which(given == ""))
  if (length(subject) == 0) {
    abort("argument", "`estimate()` needs a formula or a model as its first argument.")
  }
  UseMethod("estimate", ...elt(subject[1]))
}

#' @rdname estimate
#' @export
estimate.formula <- function(formula, data, reference = NULL, random = NULL, correlation = FALSE,
                             wtp_space = NULL, classes = 1, membership = NULL, nests = NULL,
                             kernel = "logit", estimator = "msl", draws = draws_auto(),
                             start = NULL, fixed = NULL, method = "btrda",
                             control = choice_control(), lower = NULL, upper = NULL,
                             scale = NULL, shared = NULL, sampling = NULL, ...) {
  for (role in intersect(dot_names(...), c("weights", "frequency", "available", "person"))) {
    abort(
      c("unknown_name", "argument"), paste0("Unknown argument: ", quoted(role), "."),
      paste0("Declare that column with the data: `choice_data(..., ", role, " = )`.")
    )
  }
  check_no_more(..., known = names(formals(choice_model)))
  if (missing(data)) {
    abort("argument", "`data` is missing: give choice data from `choice_data()`.")
  }
  model <- choice_model(
    formula, data, reference, random, correlation, wtp_space, classes, membership, nests, kernel,
    estimator, draws, start, fixed, method, control, lower, upper, scale, shared, sampling
  )
  note_outside_constant(model$design)
  fit_model(model, match.call())
}

#' @rdname estimate
#' @export
estimate.choice_model <- function(model, draws = NULL, start = model$start, fixed = model$fixed,
                                  method = model$method, control = model$control,
                                  lower = NULL, upper = NULL, ...) {
  check_no_more(..., known = names(formals(estimate.choice_model)))
  model <- check_data_unchanged(as_model(model, "model"))
  if (!is.null(draws)) {
    model <- with_draws(model, draws)
  }
  if (missing(lower)) lower <- stated_bounds(model, "lower")
  if (missing(upper)) upper <- stated_bounds(model, "upper")
  note_outside_constant(model$design)
  fit_model(with_settings(model, start, fixed, method, control, lower, upper), match.call())
}

#' @export
estimate.default <- function(...) {
  abort_argument("formula", "a formula, or a model from `choice_model()` or `specify_model()`", ..1)
}
