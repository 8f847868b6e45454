# The ordered logit and probit: P(answer <= k) = F(threshold k - x'b). Their categories stand where
# a choice has its alternatives, and their thresholds where that has its constants.

ordered_family <- function(link = "logit") {
  new_family(
    label = link, variety = "ordered", roles = "threshold",
    start = function(model) starting_thresholds(model, link),
    statement = function(design, arguments) labelled_statement(paste("ordered", link), design),
    pilot = c("kernel", "labels"), answers = NULL, adapt = ordered_design,
    check_terms = check_ordered_terms, separation = nothing, added_terms = random_intercept,
    held = held_intercept
  )
}

# The index has a constant only to be random. The thresholds take the place of its mean.
random_intercept <- function(arguments) {
  name <- "(Intercept)"
  if (name %in% names(arguments$random)) {
    list(name = name, column = 0L, alternative = 0L, part = 0L, label = name)
  }
}

# In the first class. Others share its thresholds, so their means are estimated.
held_intercept <- function(model) {
  parameters <- model$parameters
  intercept <- which(model$statement$term_columns == 0)
  first <- which(parameters$role == "mean" & parameters$term %in% intercept)[1]
  if (!is.na(first)) stats::setNames(0, parameters$name[first])
}

link_quantile <- function(link) switch(link, logit = stats::qlogis, probit = stats::qnorm)

ordered_design <- function(design) {
  if (isFALSE(design$recipe$roles$wide$in_order)) {
    abort_data(
      "choice", "The answers are text, which has no order.",
      "Make them a factor with the levels in their order, and then declare the data."
    )
  }
  if (!isTRUE(design$recipe$roles$wide$in_order) || min(design$layout$rows) == 0L) {
    abort_data(
      "choice", "An ordered model needs a row per answer, as numbers or a factor in their order.",
      "Declare such data with `choice_data(data, choice = )`, and no `alt` or `varying`."
    )
  }
  if (any(design$terms$part > 1) || !is.null(design$scale) || design$reference > 1) {
    abort("formula", "An ordered model has a formula of one part, and no `reference`.")
  }
  for (name in names(design$columns)) {
    rule <- "In an ordered model a variable has one value for each answer."
    check_constant(design$layout, design$columns[[name]], name, "task", rule)
  }
  design$terms <- design$terms[design$terms$part > 0, ]
  design$notes <- c(design$notes, describe_thresholds_alone(design$layout))
  design
}

# Other programs measure an ordered model's rho-squared against this.
describe_thresholds_alone <- function(layout) {
  if (!is.null(layout$chosen)) {
    counts <- rowsum(task_weights(layout) %||% rep(1, length(layout$chosen)), layout$chosen)
    counts <- counts[counts > 0]
    sprintf(
      "The null has equally likely categories. Thresholds alone have a log-likelihood of %.3f.",
      sum(counts * log(counts / sum(counts)))
    )
  }
}

# Those of the model without terms, moved along with the first that is held.
starting_thresholds <- function(model, link) {
  shares <- cumsum(proportions(category_counts(model$design$layout)))
  start <- link_quantile(link)(shares[-length(shares)])
  names(start) <- parameter_names(model)[model$parameters$role == "threshold"]
  held <- intersect(names(start), names(model$fixed))
  start + if (length(held) > 0) model$fixed[[held[1]]] - start[[held[1]]] else 0
}

category_counts <- function(layout) {
  categories <- factor(layout$chosen, seq_along(layout$alternatives))
  counts <- tapply(task_weights(layout) %||% rep(1, length(categories)), categories, sum)
  empty <- layout$alternatives[is.na(counts) | counts == 0]
  if (length(empty) > 0) {
    abort(
      c("never_chosen", "separation"),
      paste0("No answer that is used is ", quoted(empty, "or"), ", so its thresholds would meet."),
      "Merge that category with its neighbour."
    )
  }
  as.vector(counts)
}

# The pilot's `information` covers its terms and then its thresholds.
check_ordered_terms <- function(model, information, free) {
  thresholds <- model$parameters$role == "threshold"
  names <- c(model$statement$term_names, parameter_names(model)[thresholds])
  free <- which(c(free, !is_held(model)[thresholds]))
  for (set in dependent_sets(information[free, free, drop = FALSE])) {
    abort(
      c("collinear", "unidentified"),
      paste0("Cannot estimate all of ", quoted(names[free[set]]), ", as they are collinear."),
      "The thresholds act as a constant. Remove a term, or hold its coefficient with `fixed`.",
      parameters = names[free[set]]
    )
  }
}
