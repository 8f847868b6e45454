# All of a formula's coefficients at once: their means over persons, and each person's own.

# A function of the parameters that gives the means of the coefficients `terms`, in a `class` or
# over everyone. `...` may have the number of a `price` to divide by.
mean_function <- function(model, terms, class = 0L, ...) {
  moments <- taste_function(model, "taste_moments", terms, class = class, ...)
  function(at) moments(at)[c(TRUE, FALSE)]
}

# As mean_function() for all coefficients, with every shift at its covariate's mean.
mean_coefficients <- function(model, class = 0L) {
  means <- mean_function(model, model$design$terms$name, class)
  shifts <- plain_shifts(model)
  weights <- proportions(person_weights(population_layout(model$design)))
  shifts$covariates <- lapply(shifts$covariates, function(x) sum(x * weights))
  function(at) drop(completed_coefficients(cbind(means(at)), model, shifts))
}

# A row per coefficient and a column per person.
person_coefficients <- function(fit) {
  model <- fit$model
  if (!persons_differ(model)) {
    abort("unsupported", "In this model all persons have the same tastes.")
  }
  if (isTRUE(model[["calibrated"]]) && has_tastes(model)) { # only the constants have moved
    fit <- fit$calibration$fit
  }
  terms <- model$design$terms$name
  values <- matrix(fit$coefficients[terms], length(terms), length(model$design$layout$persons))
  if (length(model$random) > 0) {
    own <- posteriors(fit)
    varying <- intersect(terms, colnames(own))
    values[match(varying, terms), ] <- t(own[, varying, drop = FALSE])
  }
  completed_coefficients(values, model, plain_shifts(model))
}

persons_differ <- function(model) {
  length(model$random) > 0 || length(plain_shifts(model)$term) > 0
}

# Coefficients with their shifts. In WTP space a unit of the price is worth -1.
completed_coefficients <- function(values, model, shifts) {
  values[model$statement$price, ] <- -1
  for (k in seq_along(shifts$term)) {
    shift <- values[shifts$term[k], ] * shifts$covariates[[k]]
    values[shifts$of[k], ] <- values[shifts$of[k], ] + shift
  }
  values
}

# The shifts that the core leaves out of a coefficient, as it is not random: each one's `term`, the
# term that it is a shift `of`, and each person's value of its covariate.
plain_shifts <- function(model) {
  design <- model$design
  position <- function(term) match(design$recipe$tables$terms$name[term], design$terms$name)
  shifts <- design$shifts
  kept <- !position(shifts$term) %in% model$statement$shift_terms
  rows <- by_first_task(design$layout, task_rows(design$layout))
  list(
    term = position(shifts$term)[kept], of = position(shifts$of)[kept],
    covariates = lapply(design$columns[shifts$column[kept]], `[`, rows)
  )
}

# What each person counts for in a mean over persons, however many tasks they have.
person_weights <- function(layout) {
  ones <- rep(1, length(layout$tasks))
  person <- person_of_task(layout)
  totals <- rowsum(task_weights(layout) %||% ones, person)
  as.vector(totals / rowsum(layout$portion %||% ones, person))
}
