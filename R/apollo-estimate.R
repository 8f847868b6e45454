#' Fit a model that was written for Apollo
#'
#' Takes the place of `apollo_estimate()` in a script for the package apollo, and gives the same
#' likelihood. The functions `apollo_probabilities`, `apollo_randCoeff` and `apollo_lcPars` are
#' traced as that of a [custom_model()] is, with this package's own meaning for the `apollo_*` calls
#' inside them. Apollo need not be installed.
#'
#' @section What is followed:
#' * Models: `apollo_mnl()`, `apollo_nl()`, `apollo_cnl()`, `apollo_fmnl()`, `apollo_el()`,
#'   `apollo_rrm()`, `apollo_ol()`, `apollo_op()`, `apollo_normalDensity()`, `apollo_tobit()`,
#'   `apollo_mdcev()`, `apollo_ownModel()`, and a probability that you compute yourself.
#' * Classes: `apollo_lc()`, with shares from `apollo_classAlloc()`, from `apollo_mnl()` with
#'   `"raw"`, or of your own.
#' * Steps: `apollo_attach()`, `apollo_detach()`, `apollo_combineModels()`, `apollo_panelProd()`,
#'   `apollo_avgInterDraws()`, `apollo_avgIntraDraws()`, `apollo_weighting()`, `apollo_firstRow()`,
#'   `apollo_setRows()` and `apollo_prepareProb()`.
#' * The R code that [custom_model()] lists.
#'
#' Any other call, such as `apollo_dft()`, is an error that names it. So is `HB = TRUE`.
#'
#' @section Differences from Apollo:
#' In these cases Apollo computes something that is hardly ever meant. Here the model is read as it
#' was meant, with a warning of class `gochoice_apollo_differs`:
#'
#' * `ifelse()` with a test on data and a branch with draws, and assigning a value with draws to
#'   some rows of one without. Apollo keeps the first draw only.
#' * `apollo_weighting()` before the average over draws or the sum over classes.
#' * A variable of yours that has the name of a column or a parameter, and hides it in Apollo.
#'
#' A parameter that is not fixed and never reaches the likelihood brings a warning, and keeps its
#' starting value. A row that lacks a value which the model needs is dropped, with a message.
#'
#' In a model with several local maxima, the two optimisers may end at different ones. With given
#' draws there is one for each pattern of signs of the standard deviations, and of the ranges of
#' uniform or triangular coefficients. If one of those starts at 0 or crosses it, the fit tries
#' other signs, keeps the highest maximum, and says so in a message of class
#' `gochoice_apollo_signs`. `choice_control(starts = 1)` turns this off.
#'
#' @param apollo_beta The parameters' starting values, by name.
#' @param apollo_fixed The names of those to hold at these values.
#' @param apollo_probabilities The function that states the model.
#' @param apollo_inputs What `apollo_validateInputs()` returns, whose draws are then used. Or a list
#'   of `database`, `apollo_control` and, where needed, `apollo_draws`, `apollo_randCoeff` and
#'   `apollo_lcPars`. Halton draws are then the same as Apollo's, and other types are this
#'   package's own. `apollo_control` must have `indivID`, and may have `panelData` and `weights`.
#' @param estimate_settings Apollo's list of settings. `maxIterations` is honoured, and so are
#'   `constraints` that bound one parameter each. Other constraints, `bootstrapSE`, `save` and
#'   `load` are refused. The rest concern Apollo's own optimisers and have no effect.
#' @param draws Draws in place of Apollo's, as in [estimate()]. `"auto"` improves them until the
#'   estimates and their errors are accurate.
#' @inheritParams estimate
#' @param ... Must be empty.
#' @return A fit, as from [estimate()]. The values of `apollo_randCoeff` and `apollo_lcPars` that
#'   are the same in all of a person's rows are its tastes, for [posteriors()] and [wtp()]. Standard
#'   deviations keep the signs with which they are estimated, and weights are not rescaled.
#'
#'   It also has the components that Apollo's functions read, among them `estimate`, `maximum`,
#'   `se`, `robse`, `varcov`, `robvarcov`, `LL0`, `LLC`, `AIC` and `BIC`. So `apollo_modelOutput()`,
#'   `apollo_saveOutput()`, `apollo_prediction()`, `apollo_conditionals()`,
#'   `apollo_unconditionals()`, `apollo_lrTest()` and `apollo_deltaMethod()` accept it. `robvarcov`
#'   has Apollo's factor N / (N - 1), for N persons, where Apollo has it; [vcov()] never does.
#'   `hessian` and `gradient` cover the fixed parameters too.
#' @examples
#' database <- reshape(trips[c("person", "task", "mode", "cost", "time", "available")],
#'   direction = "wide", idvar = c("person", "task"), timevar = "mode", sep = "_"
#' )
#' database$choice <- match(trips$mode[trips$chosen], c("car", "bus", "train", "bike"))
#'
#' apollo_beta <- c(
#'   asc_car = 0, asc_bus = 0, asc_train = 0, asc_bike = 0, b_cost = 0, mu_time = -3, sd_time = 0.5
#' )
#' apollo_inputs <- list(
#'   database = database, apollo_control = list(indivID = "person"),
#'   apollo_draws = list(interDrawsType = "halton", interNDraws = 200, interNormDraws = "z"),
#'   apollo_randCoeff = function(apollo_beta, apollo_inputs) {
#'     list(b_time = -exp(mu_time + sd_time * z))
#'   }
#' )
#' apollo_probabilities <- function(apollo_beta, apollo_inputs, functionality = "estimate") {
#'   apollo_attach(apollo_beta, apollo_inputs)
#'   on.exit(apollo_detach(apollo_beta, apollo_inputs))
#'   settings <- list(
#'     alternatives = c(car = 1, bus = 2, train = 3, bike = 4), choiceVar = choice,
#'     avail = list(car = available_car, bus = 1, train = 1, bike = available_bike),
#'     utilities = list(
#'       car = asc_car + b_time * time_car + b_cost * cost_car,
#'       bus = asc_bus + b_time * time_bus + b_cost * cost_bus,
#'       train = asc_train + b_time * time_train + b_cost * cost_train,
#'       bike = asc_bike + b_time * time_bike
#'     )
#'   )
#'   P <- list(model = apollo_mnl(settings, functionality))
#'   P <- apollo_panelProd(P, apollo_inputs, functionality)
#'   P <- apollo_avgInterDraws(P, apollo_inputs, functionality)
#'   apollo_prepareProb(P, apollo_inputs, functionality)
#' }
#' model <- estimate_apollo(apollo_beta, "asc_car", apollo_probabilities, apollo_inputs)
#' summary(model)
#' model$robse
#' head(posteriors(model))
#' @export
estimate_apollo <- function(apollo_beta, apollo_fixed, apollo_probabilities, apollo_inputs,
                            estimate_settings = NULL, draws = NULL, method = "btrda",
                            control = choice_control(), ...) {
  check_no_more(..., known = names(formals(estimate_apollo)))
  check_apollo_parameters(apollo_beta, apollo_fixed)
  if (!is.function(apollo_probabilities) || length(formals(apollo_probabilities)) < 3) {
    expected <- "a function of `apollo_beta`, `apollo_inputs` and `functionality`"
    abort_argument("apollo_probabilities", expected, apollo_probabilities)
  }
  inputs <- read_apollo_inputs(apollo_inputs)
  settings <- read_estimate_settings(estimate_settings)
  bounds <- constraint_bounds(settings[["constraints"]], setdiff(names(apollo_beta), apollo_fixed))
  control <- with_iteration_limit(as_control(control), settings[["maxIterations"]])

  recipe <- apollo_recipe(apollo_beta, apollo_probabilities, inputs)
  model <- apollo_model(recipe, inputs$database, apollo_fixed)
  model$apollo$given <- list(
    apollo_probabilities = without_caller(apollo_probabilities, recipe[["model"]]),
    apollo_randCoeff = without_caller(inputs$apollo_randCoeff, recipe[["random"]]),
    apollo_lcPars = without_caller(inputs$apollo_lcPars, recipe[["classes"]]),
    estimate_settings = settings
  )
  model <- with_draws(model, draws %||% apollo_draws_for(model, inputs))
  used <- function(values) values[names(values) %in% parameter_names(model)]
  model <- with_settings(
    model, used(apollo_beta), used(apollo_beta[apollo_fixed]), method, control,
    used(bounds$lower), used(bounds$upper)
  )
  fit <- fit_model(model, match.call())
  fit$call[[1]] <- quote(estimate_apollo)
  note_crossed_signs(fit)
  fit
}

# A function that was made inside another would take all that one's variables into a saved fit.
without_caller <- function(given, captured) {
  if (identical(environment(given), globalenv())) given else captured
}

with_iteration_limit <- function(control, limit) {
  if (!is.null(limit) && is.null(control$max_iterations)) {
    check_count(limit, 0, arg = "maxIterations")
    control$max_iterations <- min(limit, .Machine$integer.max)
  }
  control
}
