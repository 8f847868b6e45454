# A coefficient is what multiplies a variable in the utilities. It is a parameter, or else differs
# between persons: a random or class-specific term of a formula, or a script's `_RND` variable.

coefficient_names <- function(model) names(coefficient_kinds(model))

# How the core's operations on tastes refer to coefficients.
coefficient_numbers <- function(model, names) match(names, c(model$random, parameter_names(model)))

check_coefficients <- function(model, names, arg) {
  if (!is.character(names) || length(names) == 0) {
    abort_argument(arg, "names of coefficients", names)
  }
  names <- coefficients_meant(names, model$design$terms)
  check_coefficient_names(model, names, arg)
}

check_coefficient_names <- function(model, names, arg) {
  known <- coefficient_names(model)
  others <- setdiff(intersect(names, parameter_names(model)), known)
  if (length(others) > 0) {
    abort(
      c("unknown_name", "argument"),
      paste0(quoted(others[1]), " is a parameter, but not one that multiplies only data."),
      if (length(known) > 0) paste0("The coefficients are ", quoted(known), "."),
      "For any other ratio, write it out in `delta_method()`.", tastes_hint(model)
    )
  }
  check_names(names, known, paste0("coefficient in `", arg, "`"))
}

distribution_of <- function(model, names) unname(coefficient_kinds(model)[names])

# Runs one of the core's operations on tastes, and gives a function of the parameters.
taste_function <- function(model, operation, names, ...) {
  fields <- list(coefficients = coefficient_numbers(model, names), ...)
  function(at) model_call(model, operation, c(fields, list(at = at)))$values
}

# A coefficient's quantiles, with a column per class.
class_quantiles <- function(fit, name, probabilities, ...) {
  vapply(seq_len(fit$model$classes), function(class) {
    taste_function(
      fit$model, "taste_quantiles", name,
      probabilities = probabilities, class = class, points = 4096, ...
    )(fit$coefficients)
  }, probabilities)
}

# How many of the mean and the variance exist for a ratio to the price coefficient. That depends on
# its density at zero: positive for most distributions that reach zero, but rising from nothing for
# a zero-bounded triangular.
ratio_moments <- function(fit, price) {
  distribution <- distribution_of(fit$model, price)
  if (distribution %in% c("lognormal", "-lognormal")) {
    return(2)
  }
  if (distribution == "zero-bounded triangular") {
    return(1)
  }
  ranges <- class_quantiles(fit, price, c(0, 1), stretch = 10) # out to some 35 deviations
  unbounded <- distribution %in% c("normal", "censored", "truncated") & ranges[1, ] < ranges[2, ]
  if (any(unbounded | sign(ranges[1, ]) * sign(ranges[2, ]) <= 0, na.rm = TRUE)) 0 else 2
}

no_mean_words <- function(price, what) {
  c(
    paste0(
      "The coefficient of ", quoted(price), " can be zero or as near to it as one likes, so ", what,
      "."
    ),
    "For one that has, make that coefficient fixed or \"-lognormal\", or estimate with `wtp_space`."
  )
}

# Whether in some class the median person gains from a higher price.
likes_paying <- function(fit, price) {
  medians <- class_quantiles(fit, price, 0.5)
  any(if (is.null(fit$model$arguments$wtp_space)) medians > 0 else medians < 0, na.rm = TRUE)
}

check_price <- function(model, price) {
  check_no_budget(model)
  check_coefficient_names(model, check_string(price), "price")
  expected <- model$arguments$wtp_space %||% price
  if (price != expected) {
    abort("argument", paste0("In this model's WTP space, `price` must be ", quoted(expected), "."))
  }
  price
}

# The other terms of a formula in which the price takes part, as in `cost:income` or `I(cost^2)`,
# or the same column for another alternative. A model without terms has its other parameters.
terms_sharing_price <- function(model, price, scales = FALSE) {
  c(formula_terms_sharing(model, price), parameters_sharing(model, price, scales))
}

formula_terms_sharing <- function(model, price) {
  recipe <- model$design$recipe
  terms <- unlist(recipe$parts[c("generic", "person", "specific")], recursive = FALSE)
  inputs <- lapply(terms, function(term) {
    unlist(lapply(recipe$variables[names(term)], `[[`, "inputs"), use.names = FALSE)
  })
  labels <- vapply(terms, function(term) paste(names(term), collapse = ":"), "", USE.NAMES = FALSE)
  own <- match(price, labels)
  if (is.na(own)) {
    column <- model$statement$term_columns
    names <- coefficient_names(model)
    return(setdiff(names[column == column[names == price]], price))
  }
  setdiff(labels[vapply(inputs, function(used) all(inputs[[own]] %in% used), NA)], price)
}

# Those that the effect of a coefficient's variable also depends on: see gocore/taste/sharing.go.
parameters_sharing <- function(model, name, scales = FALSE) UseMethod("parameters_sharing")

# A formula's terms show that more exactly.
#' @export
parameters_sharing.gochoice_formula_model <- function(model, name, scales = FALSE) character()

#' @export
parameters_sharing.choice_model <- function(model, name, scales = FALSE) {
  fields <- list(coefficient = coefficient_numbers(model, name), scales = scales)
  others <- parameter_names(model)[model_call(model, "sharing_parameters", fields)$parameters]
  setdiff(others, names(which(model$fixed == 0)))
}

tastes_hint <- function(model) {
  if (!is.null(model[["outcomes"]])) "Name what to describe in `tastes`: see `?custom_model`."
}
