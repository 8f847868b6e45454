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
                         kernel = "logit", estimator = "msl", draws = 1000,
                         start = NULL, fixed = NULL, method = "btrda", control = choice_control()) {
  check_count(classes)
  if (!is.null(wtp_space)) check_string(wtp_space)
  if (!is.null(membership) && classes == 1) {
    abort(
      "`membership` gives the shares of latent classes: set `classes` to 2 or more.", "argument"
    )
  }
  data <- as_choice_data(data)
  design <- formula_design(formula, data, reference, membership, also = wtp_space)
  arguments <- list(
    formula = without_environment(formula), reference = reference, random = random,
    correlation = correlation, wtp_space = wtp_space, classes = classes,
    membership = without_environment(membership), nests = nests,
    kernel = check_choice(kernel, kernels)
  )
  formula_model(design, data, arguments, draws, estimator, start, fixed, method, control)
}

# `arguments` are those of choice_model() that state the model; `...` go to new_model().
formula_model <- function(design, data, arguments, ...) {
  if (is.null(design$layout$chosen)) {
    abort("The formula needs the choice column on its left, as in `chosen ~ cost`.", "formula")
  }
  design$terms <- with_price_term(design, arguments$wtp_space)
  terms <- design$terms
  if (nrow(terms) == 0) {
    abort("The formula has no term and no constants, so there is nothing to estimate.", "formula")
  }
  distributions <- term_distributions(arguments$random, terms$name, arguments$wtp_space)
  statement <- list(
    term_names = terms$name, term_columns = terms$column, term_alternatives = terms$alternative,
    term_distributions = distributions,
    term_correlated = term_correlated(arguments$correlation, terms$name, distributions),
    price = match(arguments$wtp_space %||% NA, terms$name, 0L), classes = arguments$classes %||% 1,
    membership_names = design$membership$name, membership_columns = design$membership$column
  )
  statement <- c(statement, kernel_statement(design, arguments))
  new_model("gochoice_formula_model", design, data, statement, ..., arguments = arguments)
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
      paste0("In WTP space the price ", quoted(price), " must be in the formula's first part."),
      "formula"
    )
  }
  if (price %in% terms$name) {
    return(terms)
  }
  terms <- rbind(terms, list(name = price, column = column[1], alternative = 0L, part = 1L))
  terms <- terms[order(terms$part > 0, terms$name != price), ]
  rownames(terms) <- NULL
  terms
}

# A formula as a plain call, so that it keeps none of its author's variables alive.
without_environment <- function(formula) {
  if (inherits(formula, "formula")) {
    attributes(formula) <- NULL
  }
  formula
}

#' @export
design_for.gochoice_formula_model <- function(model, newdata, choice = FALSE) {
  new_design(model$design$recipe, newdata, choice, model$data)
}

#' @export
respecify.gochoice_formula_model <- function(model, changes) {
  arguments <- model$arguments
  scope <- model$design$recipe$environment
  for (name in c("formula", "membership")[lengths(arguments[c("formula", "membership")]) > 0]) {
    arguments[[name]] <- structure(arguments[[name]], class = "formula", .Environment = scope)
  }
  arguments <- c(arguments, list(data = model$data, estimator = model$estimator))
  check_names(names(changes), names(arguments), "argument")
  arguments[names(changes)] <- changes
  do.call(choice_model, arguments, quote = TRUE)
}

#' @export
print.choice_model <- function(x, ...) {
  model <- as_model(x)
  cat(model_heading(model), sep = "\n")
  cat(strwrap(paste0("Parameters: ", toString(parameter_names(model))), exdent = 2), sep = "\n")
  invisible(x)
}
