#' Nests in a model written as a function
#'
#' A nest groups alternatives that are closer substitutes for each other than for the rest. Give a
#' list of nests to [outcome_logit()]. Nests may hold further nests, to any depth. In a
#' *cross-nested* logit an alternative is divided between several nests.
#'
#' Each `lambda` is measured against the top of the tree, not against its parent. The model agrees
#' with utility maximisation if each lies in (0, 1] and none exceeds its parent's, and the fit
#' warns where that fails. Biogeme's nest parameter is 1 / `lambda`.
#'
#' @param lambda The nest's parameter: 1 for independent alternatives, near 0 for close substitutes.
#' @param ... The names of the nest's alternatives, and further `choice_nest()`s.
#' @param allocation A list, named by alternative, of the part of it that belongs to this nest. It
#'   enters as (allocation x exp(V))^(1 / lambda). A member that is left out has 1, and an
#'   alternative's allocations must sum to 1. To estimate one, use `plogis(b$a)` here and
#'   `1 - plogis(b$a)` in the other nest, or a parameter with the bounds 0 and 1.
#' @return A description of the nest, for [outcome_logit()].
#' @examples
#' wide <- reshape(trips[c("person", "task", "mode", "cost", "time", "available")],
#'   direction = "wide", idvar = c("person", "task"), timevar = "mode", sep = "_"
#' )
#' wide$mode <- trips$mode[trips$chosen]
#' estimate(custom_model(function(b, d, z) {
#'   v <- list()
#'   for (m in c("car", "bus", "train", "bike")) {
#'     v[[m]] <- b$time * d[[paste0("time_", m)]] + b$cost * d[[paste0("cost_", m)]]
#'   }
#'   motor <- choice_nest(b$motor, "car", public = choice_nest(b$public, "bus", "train"))
#'   outcome_logit(d$mode, v, list(car = d$available_car, bike = d$available_bike), list(motor))
#' }, wide))
#' @export
choice_nest <- function(lambda, ..., allocation = NULL) {
  members <- list(...)
  is_inner <- vapply(members, is_nest, NA)
  if (!all(is_inner | vapply(members, is.atomic, NA))) {
    abort(c("nests", "argument"), "A nest holds the names of alternatives, and further nests.")
  }
  allocation <- if (length(allocation) > 0) as_members(allocation, "allocation", 1)
  if (!all(nzchar(names_or_blanks(allocation)))) {
    abort(c("nests", "argument"), "Name each `allocation` by its alternative.")
  }
  labels <- union(unlist(lapply(members[!is_inner], as_label)), names(allocation))
  if (length(labels) + sum(is_inner) < 2 && length(allocation) == 0) {
    abort(c("nests", "argument"), "A nest needs two or more alternatives. Leave single ones out.")
  }
  nest <- list(
    lambda = lambda, members = as.character(labels), nests = members[is_inner],
    allocation = allocation
  )
  structure(nest, class = "gochoice_nest")
}

is_nest <- function(x) inherits(x, "gochoice_nest")

# The nests at every depth, parents first. Each has its `name` and its `parent`'s position.
flat_nests <- function(nests, parent = 0, before = 0) {
  flat <- list()
  for (k in seq_along(nests)) {
    position <- before + length(flat) + 1
    name <- names_or_blanks(nests)[k]
    own <- c(
      unclass(nests[[k]]), list(name = if (nzchar(name)) name else position, parent = parent)
    )
    flat <- c(flat, list(own), flat_nests(own$nests, position, position))
  }
  flat
}

# The outcome with the fields of gocore/family/given.go that state its nests.
with_nests <- function(outcome, nests) {
  nests <- if (is_nest(nests)) list(nests) else nests
  if (!is.list(nests) || !all(vapply(nests, is_nest, NA))) {
    abort_argument("nests", "a list of `choice_nest()`s", nests)
  }
  nests <- flat_nests(nests)
  members <- lapply(nests, `[[`, "members")
  labels <- check_names(unlist(members), outcome$labels, "alternative in `nests`")
  nest <- rep(seq_along(nests), lengths(members))
  allocations <- Map(function(label, m) nests[[m]]$allocation[[label]], labels, nest)
  divided <- labels %in% labels[!vapply(allocations, is.null, NA)]
  check_placed_once(labels[!divided & duplicated(labels)])
  alternative <- match(labels, outcome$labels)
  outcome$family <- "nested"
  outcome$shape <- unname(c(lapply(nests, `[[`, "lambda"), lapply(allocations[divided], `%||%`, 1)))
  outcome$nests <- replace(numeric(length(outcome$labels)), alternative[!divided], nest[!divided])
  outcome$parents <- vapply(nests, `[[`, 0, "parent")
  outcome$nest_names <- as.character(lapply(nests, `[[`, "name"))
  outcome$allocated <- rbind(alternative, nest)[, divided, drop = FALSE]
  outcome$shape_owners <- c(rep(NA, length(nests)), alternative[divided])
  outcome
}

# On plain numbers. An allocation such as 1 - b$a may be negative there, as the point is random.
check_allocation_sums <- function(run) {
  for (outcome in do.call(c, lapply(do.call(c, run$plain), `[[`, "outcomes"))) {
    alternatives <- outcome$allocated[1, ]
    allocations <- lapply(utils::tail(outcome$shape, length(alternatives)), unlist)
    for (j in unique(alternatives)) {
      check_allocations(outcome$labels[j], 0, Reduce(`+`, allocations[alternatives == j]))
    }
  }
}

# The nests of every class and outcome, as find_nest_order() takes them. A lambda that differs by
# row counts by its largest value, and one that is random by its value at draws of zero.
custom_nests <- function(fit) {
  model <- fit$model
  program <- model$design$program
  names <- lapply(seq_len(model$classes), function(k) {
    lapply(model$outcomes, function(outcome) outcome$nest_names[[k]])
  })
  tables <- Map(function(names, parents, shape) {
    if (length(names) == 0) {
      return(NULL)
    }
    steps <- shape[seq_along(names)]
    is_bare <- program$step_ops[steps] == "parameter"
    names[is_bare] <- parameter_names(model)[program$step_values[steps[is_bare]]]
    lambdas <- apply(values_of_steps(model, steps, fit$coefficients), 2, max, na.rm = TRUE)
    list(name = names, lambda = lambdas, parent = parents, is_parameter = is_bare)
  }, do.call(c, names), program$outcome_parents %||% list(NULL), program$outcome_shapes)
  Filter(length, tables)
}

values_of_steps <- function(model, steps, at) {
  fields <- model_fields(model)
  draws <- fields$step_ops %in% c("draw", "task_draw")
  fields$step_ops[draws] <- "constant"
  fields$step_values[draws] <- 0
  limit <- list(roots = steps, at = unname(at), memory_limit = default_memory_limit())
  core_call("step_values", c(fields, limit))$values
}
