# A model is a plain list:
#
#   format       the version of this structure: see model-format.R
#   design       its `layout` (see layout.R) and `columns`
#   data         the data that the layout's rows refer to
#   statement    the fields that state the model to the core
#   parameters   see model-parameters.R
#   random, dimensions, task_dimensions, classes, indicators   as the core describes the model
#   held         NULL, or the values of parameters that are held unless `fixed` has others
#   checksums    see model-checksums.R
#   draws        see model-integration.R
#   estimator, start, fixed, method, control   how to fit it
#
# Each front end, or way of stating a model, is a subclass with methods for the generics below.

# `newdata` in the form of the model's own data.
read_new_data <- function(model, newdata) UseMethod("read_new_data")

# The design of such data.
design_for <- function(model, data, choice = FALSE) UseMethod("design_for")

# The columns of the data that the model reads.
model_inputs <- function(model) UseMethod("model_inputs")

# By coefficient: "" if it is not random, else its distribution's name or "unknown".
coefficient_kinds <- function(model) UseMethod("coefficient_kinds")

# For each parameter, the variable that drops out when it and its fellows are zero, or NA.
tested_variables <- function(model) UseMethod("tested_variables")

# All parameters' starting values, given those that are `fixed`. They may have the attribute
# `pilot`: see at_least_simpler().
default_start <- function(model) UseMethod("default_start")

# For each simpler model that this one contains: its best `loglik`, and the parameters `at` which
# this model is that one.
simpler_maxima <- function(model, start) UseMethod("simpler_maxima")

#' @export
simpler_maxima.choice_model <- function(model, start) list()

# The run of the optimiser that ends at the best maximum found.
find_maximum <- function(model) UseMethod("find_maximum")

# The model again, with some of the arguments that stated it changed.
respecify <- function(model, changes) UseMethod("respecify")

# The design of the model's own data for predictions, which are about one outcome.
predicted_design <- function(model) UseMethod("predicted_design")

#' @export
predicted_design.choice_model <- function(model) model$design

# The model with its predictions about the outcome of that name.
with_outcome <- function(model, outcome) UseMethod("with_outcome")

#' @export
with_outcome.choice_model <- function(model, outcome) {
  abort("argument", "`outcome` applies only to a model from `custom_model()`.")
}

# A row for each outcome with its own log-likelihood `at` the parameters, given the `total`.
# It is NULL for a front end without named outcomes.
outcome_table <- function(model, at, total) UseMethod("outcome_table")

#' @export
outcome_table.choice_model <- function(model, at, total) NULL

# The fit as the user gets it. An adapter may add what its package's scripts read.
present_fit <- function(model, fit) UseMethod("present_fit")

#' @export
present_fit.choice_model <- function(model, fit) fit

with_settings <- function(model, start = model$start, fixed = model$fixed, method = model$method,
                          control = model$control, lower = stated_bounds(model, "lower"),
                          upper = stated_bounds(model, "upper")) {
  if (inherits(start, "gochoice")) {
    model <- with_flips_of(model, as_model(start))
  }
  fixed <- as_parameters(fixed, model, "fixed")
  held <- model[["held"]]
  model[c("start", "fixed", "method", "control")] <- list(
    as_parameters(start, model, "start"), c(fixed, held[!names(held) %in% names(fixed)]),
    check_choice(method, optimisers), as_control(control)
  )
  with_bounds(model, lower, upper)
}

# A model, or the model of a fit.
as_model <- function(x, arg = "x") {
  if (inherits(x, "gochoice")) {
    return(as_fit(x, arg)$model)
  }
  check_class(x, "choice_model", "a fit from `estimate()` or a model from `choice_model()`", arg)
  if (check_format(x)$format < current_format) upgrade_model(x) else x
}
