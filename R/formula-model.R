#' State a model without fitting it
#'
#' Takes the arguments of [estimate()] and returns the model, which `estimate(model)` fits and
#' [loglik()] evaluates at any parameters.
#'
#' @inheritParams estimate
#' @return An object of class `choice_model`. Printing it lists the parameters.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' model <- choice_model(chosen ~ cost + time | 0, d, random = c(time = "normal"), draws = 128)
#' model
#' loglik(model, at = c(cost = -0.4, time = -0.06, sd.time = 0.02))
#' estimate(model)
#' @export
choice_model <- function(formula, data, reference = NULL, random = NULL, correlation = FALSE,
                         wtp_space = NULL, classes = 1, membership = NULL, nests = NULL,
                         kernel = "logit", estimator = "msl", draws = draws_auto(),
                         start = NULL, fixed = NULL, method = "btrda", control = choice_control(),
                         lower = NULL, upper = NULL, scale = NULL, shared = NULL,
                         sampling = NULL) {
  arguments <- list(
    formula = formula, reference = reference, random = random, correlation = correlation,
    wtp_space = wtp_space, classes = classes, membership = membership, nests = nests,
    kernel = kernel, scale = scale, shared = shared, sampling = sampling
  )
  named <- c(names(fixed), if (is.numeric(start)) names(start))
  state_formula(
    arguments, data, design_rules(), named, draws, estimator, start, fixed, method, control, lower,
    upper
  )
}

state_formula <- function(arguments, data, rules, named, ...) {
  check_count(arguments$classes, arg = "classes")
  price <- if (!is.null(arguments$wtp_space)) check_string(arguments$wtp_space, "wtp_space")
  if (!is.null(arguments$membership) && arguments$classes == 1) {
    abort(
      "argument", "`membership` gives the shares of latent classes: set `classes` to 2 or more."
    )
  }
  arguments$kernel <- check_choice(arguments$kernel, kernels, "kernel")
  arguments$random <- as_random(arguments$random)
  data <- as_choice_data(data)
  rules$basket <- basket_rules(arguments$kernel, arguments$formula, data)
  design <- formula_design(
    arguments$formula, data, arguments$reference, arguments$membership, price, rules,
    c(named, names(arguments$random)), mean_formulas(arguments), stated_packing(arguments, data)
  )
  formula_model(design, data, arguments, ...)
}

# `arguments` are those of choice_model() that state the model, and perhaps a `variant` with further
# settings of its family. `...` go to new_model().
formula_model <- function(design, data, arguments, ...) {
  if (is.null(design$layout$chosen)) {
    design$unanswered <- TRUE
  }
  arguments <- over_formulas(arguments, formula_call)
  family <- stated_family(arguments, design$layout)
  design$terms <- with_price_term(design, arguments$wtp_space)
  design <- family$adapt(design)
  added <- family$added_terms(arguments)
  design$terms <- if (is.null(added)) design$terms else rbind(design$terms, added)
  terms <- design$terms
  if (nrow(terms) == 0) {
    abort("formula", "The formula has no term and no constants, so there is nothing to estimate.")
  }
  statement <- list(
    term_names = terms$name, term_columns = terms$column, term_alternatives = terms$alternative,
    price = match(arguments$wtp_space %||% NA, terms$name, 0L), classes = arguments$classes,
    membership_names = design$membership$name, membership_columns = design$membership$column,
    scale_names = design$scale$name, scale_columns = design$scale$column
  )
  statement <- c(statement, offset_statement(design), taste_statement(design, arguments))
  named <- design
  named$layout$alternatives <- named_alternatives(design$layout)
  statement <- c(statement, shift_statement(design, statement), family$statement(named, arguments))
  design <- with_sampling(design, data, statement, arguments)
  new_model(
    "gochoice_formula_model", design, data, statement, ...,
    arguments = arguments, inner_dimensions = sum(statement[["term_within"]]),
    mixing = mixing_title(statement)
  )
}

# The arguments with `change` applied to each formula among them.
over_formulas <- function(arguments, change) {
  in_mean <- function(x) {
    if (is.list(x) && !is.null(x$mean)) x$mean <- change(x$mean)
    x
  }
  for (name in c("formula", "membership")[lengths(arguments[c("formula", "membership")]) > 0]) {
    arguments[[name]] <- change(arguments[[name]])
  }
  if (is.list(arguments$random)) {
    arguments$random <- lapply(arguments$random, in_mean)
  }
  arguments$scale <- in_mean(arguments$scale)
  arguments
}

# Covariates shift the coefficients that differ between persons anyway, but not a WTP space's scale.
shift_statement <- function(design, statement) {
  shifts <- design$shifts
  if (is.null(shifts)) {
    return(NULL)
  }
  position <- function(term) match(design$recipe$tables$terms$name[term], statement$term_names)
  of <- position(shifts$of)
  differs <- statement$classes > 1 | nzchar(statement$term_distributions) | is_scaled(statement)
  kept <- differs[of] & of != statement$price
  if (any(kept)) {
    list(
      shift_terms = position(shifts$term)[kept], shift_of = of[kept],
      shift_columns = shifts$column[kept]
    )
  }
}

stated_family <- function(arguments, layout) {
  nested <- !is.null(arguments$nests)
  if (nested && arguments$kernel != "logit") {
    abort("argument", "`nests` needs `kernel = \"logit\"`.")
  }
  name <- if (nested) "nested" else arguments$kernel
  family <- family_named(if (name == "logit") logit_for(layout) else name)
  if (!is.null(layout$stages) && !family$takes_stages) {
    abort(
      "unsupported",
      "Only a logit without nests splits a ranking or a dual response into independent stages.",
      "For the first choices alone, write the response as `I(rank == 1)`, `I(best)` or `I(chosen)`."
    )
  }
  family
}

# In WTP space the price is a generic term, whether or not the formula lists it.
with_price_term <- function(design, price) {
  terms <- design$terms
  if (is.null(price)) {
    return(terms)
  }
  column <- which(names(design$columns) == price)
  if (any(terms$column %in% column & terms$alternative > 0)) {
    abort(
      "formula",
      paste0("In WTP space the price ", quoted(price), " must be in the formula's first part.")
    )
  }
  if (price %in% terms$name) {
    return(terms)
  }
  added <- list(name = price, column = column[1], alternative = 0L, part = 1L, label = price)
  terms <- rbind(terms, added)
  terms <- terms[order(terms$part > 0, terms$name != price), ]
  rownames(terms) <- NULL
  terms
}

#' @export
respecify.gochoice_formula_model <- function(model, changes) {
  recipe <- model$design$recipe
  arguments <- over_formulas(model$arguments, function(x) in_environment(x, recipe$environment))
  check_names(names(changes), c(stating_arguments, "data", "estimator"), "argument")
  restated <- intersect(names(changes), stating_arguments)
  arguments[restated] <- changes[restated]
  data <- changes[["data"]] %||% model$data
  estimator <- changes$estimator %||% model$estimator
  state_formula(arguments, data, recipe$rules, names(model$fixed), estimator = estimator)
}

stating_arguments <- c(
  "formula", "reference", "random", "correlation", "wtp_space", "classes", "membership", "nests",
  "kernel", "scale", "shared", "sampling"
)

#' @export
model_inputs.gochoice_formula_model <- function(model) {
  recipe <- model$design$recipe
  setdiff(unlist(lapply(recipe$variables, `[[`, "inputs")), recipe$roles$alt)
}

#' @export
coefficient_kinds.gochoice_formula_model <- function(model) {
  kinds <- model$statement$term_distributions
  kinds[is_scaled(model$statement) & !nzchar(kinds)] <- "lognormal" # or the negative of one
  shifted <- seq_along(kinds) %in% model$statement$shift_of & kinds != "normal"
  stats::setNames(replace(kinds, shifted, "unknown"), model$statement$term_names)
}

#' @export
tested_variables.gochoice_formula_model <- function(model) {
  statement <- model$statement
  variables <- model$design$terms$label
  distributions <- statement$term_distributions
  confined <- distribution_sign(distributions) != 0 | distributions == "johnson"
  never_zero <- c(which(confined), statement$price)
  variables[variables %in% variables[never_zero]] <- NA
  parameters <- model$parameters
  variables[ifelse(is_of_term(parameters), parameters$term, NA_integer_)]
}
