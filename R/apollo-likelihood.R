# What Apollo's functions pass to each other as probabilities is here a *likelihood*, which holds
# the outcomes that make it up:
#
#   classes     each with its `log_share` and its `parts`, by name. Without classes there is one
#   by_person   whether it has a value for each person, or else for each row
#   averaged    the kinds of draws, "draw" and "task_draw", that have been averaged over
#   weighted    whether the weights have been applied
#
# A *part* has an `outcome`, and Apollo's `type` and `name` for it. It may have a function that
# gives each row's `log_probability`, and `baseline`: see apollo-results.R.
#
# The core averages over task draws, multiplies over rows, sums over classes, averages over person
# draws and weights, in that order. The steps below refuse any order that means something else.

new_likelihood <- function(classes, by_person, averaged = character(), weighted = FALSE) {
  structure(
    list(classes = classes, by_person = by_person, averaged = averaged, weighted = weighted),
    class = c("gochoice_likelihood", "gochoice_compound")
  )
}

is_likelihood <- function(x) inherits(x, "gochoice_likelihood")

one_part <- function(part, by_person = FALSE) {
  classes <- list(list(log_share = 0, parts = stats::setNames(list(part), "")))
  likelihood <- new_likelihood(classes, !apollo_state()$recipe$panel)
  if (by_person) on_first_rows(likelihood) else likelihood
}

abort_apollo <- function(call, problem, ...) {
  abort(c("apollo", "trace"), paste0("Cannot follow `", call, "()`: ", problem, "."), ...)
}

# The user may compute a probability by hand.
as_likelihood <- function(x, call) {
  if (is_plain_list(x) && !is_likelihood(x)) {
    x <- x[["model"]] %||% abort_apollo(call, "its list has no element called \"model\"")
  }
  if (is_likelihood(x)) {
    return(x)
  }
  if (!is.numeric(x) && !is.logical(x)) {
    abort_apollo(call, paste("it is given", described(x), "in place of a probability"))
  }
  one_part(density_part(log_of(spread_to_rows(x))), is_by_person(x))
}

density_part <- function(log_density, rows = TRUE, name = NULL) {
  list(
    outcome = outcome_density(log_density, rows), type = "ownModel", name = name,
    log_probability = function() log_density
  )
}

# The logarithm of exp(x) is x, even where exp() underflows.
log_of <- function(x) {
  step <- if (is_traced(x) && is.null(x$rows)) current_run()$steps[[x$step]]
  if (identical(step$op, "exp")) new_traced(step$args, x$size) else log(x)
}

map_parts <- function(likelihood, change) {
  for (k in seq_along(likelihood$classes)) {
    likelihood$classes[[k]]$parts <- lapply(likelihood$classes[[k]]$parts, change)
  }
  likelihood
}

on_first_rows <- function(likelihood) {
  if (likelihood$by_person) {
    return(likelihood)
  }
  likelihood$by_person <- TRUE
  map_parts(likelihood, function(part) {
    part$outcome$rows <- part$outcome$rows & !duplicated(apollo_state()$person)
    part
  })
}

part_has_draws <- function(part, kinds) {
  any(vapply(c(part$outcome$predictors, part$outcome$shape), has_draws, NA, kinds))
}

likelihood_has_draws <- function(likelihood, kinds) {
  any(vapply(likelihood$classes, function(class) {
    has_draws(class$log_share, kinds) || any(vapply(class$parts, part_has_draws, NA, kinds))
  }, NA))
}

# For each row, the sum of the logarithms of the parts that apply in it.
log_probability_of <- function(parts, call) {
  terms <- lapply(parts, function(part) {
    if (is.null(part$log_probability)) {
      problem <- paste0("it needs each row's probability in the ", part$type, " model, as a number")
      abort_apollo(call, problem, "Only MNL, ordered, normal and your own models give that.")
    }
    where(part$outcome$rows, part$log_probability(), 0)
  })
  Reduce(`+`, terms)
}

# A likelihood as a number for each row, to compute with. Other values stay as they are.
as_probability <- function(x) {
  if (!is_likelihood(x)) {
    return(x)
  }
  summed <- x$by_person && apollo_state()$recipe$panel
  if (summed || x$weighted || likelihood_has_draws(x, x$averaged)) {
    abort_trace(
      "it computes with a likelihood that has been multiplied over rows, averaged or weighted",
      "Use `apollo_combineModels()`, `apollo_lc()` or `apollo_weighting()` for that."
    )
  }
  terms <- lapply(x$classes, function(class) {
    exp(class$log_share + log_probability_of(class$parts, "apollo_probabilities"))
  })
  Reduce(`+`, terms)
}

#' @export
operate_on.gochoice_likelihood <- function(compound, op, operands) {
  is_factor <- function(x) is_likelihood(x) || is_by_person(x)
  if (op == "*" && all(vapply(operands, is_factor, NA))) {
    return(multiply_likelihoods(lapply(operands, as_likelihood, "*"), "*"))
  }
  do.call(op, lapply(operands, as_probability))
}

#' @export
Math.gochoice_likelihood <- function(x, ...) {
  at_call(call(.Generic, quote(...)))
  get(.Generic, baseenv())(as_probability(x), ...)
}

# What the likelihoods that are to be joined have in common.
common_state <- function(likelihoods, call) {
  by_person <- vapply(likelihoods, `[[`, NA, "by_person")
  weighted <- vapply(likelihoods, `[[`, NA, "weighted")
  if (current_run()$learning && any(by_person != by_person[1])) {
    abort_apollo(
      call, "some of its likelihoods are by person, and others by row",
      "Use `apollo_panelProd()` or `apollo_firstRow()` on all of them, or on none."
    )
  }
  if (any(weighted != weighted[1])) {
    abort_apollo(call, "only some of its likelihoods are weighted", weighting_advice)
  }
  averaged <- unique(unlist(lapply(likelihoods, `[[`, "averaged")))
  new_likelihood(list(), any(by_person), as.character(averaged), weighted[1])
}

weighting_advice <- "Call `apollo_weighting()` once, just before `apollo_prepareProb()`."

# The mean of a product is not the product of the means.
check_averaged_together <- function(likelihoods, call) {
  random <- Filter(function(x) likelihood_has_draws(x, "draw"), likelihoods)
  if (length(random) > 1 && "draw" %in% unlist(lapply(random, `[[`, "averaged"))) {
    abort_apollo(
      call, "it multiplies likelihoods that were averaged over their draws one by one",
      "Call `apollo_avgInterDraws()` once, on their product."
    )
  }
}

multiply_likelihoods <- function(likelihoods, call) {
  check_averaged_together(likelihoods, call)
  product <- common_state(likelihoods, call)
  product$classes <- Reduce(multiply_classes, lapply(likelihoods, `[[`, "classes"))
  product
}

# Two sets of classes give a class for each pair.
multiply_classes <- function(first, second) {
  pairs <- expand.grid(a = seq_along(first), b = seq_along(second))
  Map(function(a, b) {
    list(log_share = a$log_share + b$log_share, parts = c(a$parts, b$parts))
  }, first[pairs$a], second[pairs$b])
}

# A single outcome takes the name under which the user keeps it.
with_outcome_name <- function(likelihood, name) {
  for (k in seq_along(likelihood$classes)) {
    if (identical(names(likelihood$classes[[k]]$parts), "")) {
      names(likelihood$classes[[k]]$parts) <- name
    }
  }
  likelihood
}

combine_components <- function(P, apollo_inputs, functionality, components = NULL, asList = TRUE) {
  call <- "apollo_combineModels"
  if (!is_plain_list(P) || is_likelihood(P) || length(P) == 0 || !is.null(P[["model"]])) {
    abort_apollo(call, "it needs a list of components, none of which is called \"model\"")
  }
  if (length(components) == 1) {
    components <- grep(components, names(P), value = TRUE)
  }
  if (!is.null(components)) {
    P <- P[check_names(components, names(P), "component")]
  }
  likelihoods <- Map(with_outcome_name, lapply(P, as_likelihood, call), names_or_blanks(P))
  P[["model"]] <- multiply_likelihoods(unname(likelihoods), call)
  if (asList) P else P[["model"]]
}

# Changes a likelihood, the "model" in a list, or else all in a list.
change_likelihood <- function(P, call, change) {
  if (!is_plain_list(P) || is_likelihood(P)) {
    return(change(as_likelihood(P, call)))
  }
  changed <- if (is.null(P[["model"]])) seq_along(P) else "model"
  replace(P, changed, lapply(P[changed], change_likelihood, call, change))
}

multiply_rows <- function(P, apollo_inputs, functionality) {
  change_likelihood(P, "apollo_panelProd", function(likelihood) {
    likelihood$by_person <- TRUE
    likelihood
  })
}

average_person_draws <- function(P, apollo_inputs, functionality) {
  call <- "apollo_avgInterDraws"
  change_likelihood(P, call, function(likelihood) {
    check_by_person(likelihood, call)
    with_average(likelihood, "draw")
  })
}

average_task_draws <- function(P, apollo_inputs, functionality) {
  call <- "apollo_avgIntraDraws"
  change_likelihood(P, call, function(likelihood) {
    lapply(likelihood$classes, check_task_draws_apart, call)
    with_average(likelihood, "task_draw")
  })
}

# The core averages each outcome over a task's draws by itself, and not their product.
check_task_draws_apart <- function(class, call) {
  random <- Filter(function(part) part_has_draws(part, "task_draw"), class$parts)
  users <- Reduce(`+`, lapply(random, function(part) part$outcome$rows), 0)
  if (any(users > 1, na.rm = TRUE)) {
    abort_apollo(call, "several components of one row have intra-individual draws")
  }
}

with_average <- function(likelihood, kind) {
  if (!kind %in% likelihood$averaged && likelihood_has_draws(likelihood, kind)) {
    note_early_weights(likelihood, "the average over draws")
  }
  likelihood$averaged <- union(likelihood$averaged, kind)
  likelihood
}

note_early_weights <- function(likelihood, step) {
  if (likelihood$weighted) {
    note_difference(paste0(
      "`apollo_weighting()` comes before ", step, ", where it does not act as a sampling weight. ",
      "Here it multiplies each person's log-likelihood."
    ))
  }
}

apply_weights <- function(P, apollo_inputs, functionality) {
  call <- "apollo_weighting"
  if (is.null(apollo_state()$recipe$inputs$apollo_control[["weights"]])) {
    abort_apollo(call, "`apollo_control` names no column of `weights`")
  }
  change_likelihood(P, call, function(likelihood) {
    if (likelihood$weighted) {
      abort_apollo(call, "the likelihood is weighted already", weighting_advice)
    }
    likelihood$weighted <- TRUE
    likelihood
  })
}

check_by_person <- function(likelihood, call) {
  if (!likelihood$by_person && current_run()$learning) {
    abort_apollo(
      call, "persons have several rows, which have not been multiplied",
      "Call `apollo_panelProd()` first, or set `panelData = FALSE` in `apollo_control`."
    )
  }
}

final_likelihood <- function(P, apollo_inputs, functionality) {
  as_likelihood(P, "apollo_prepareProb")
}

# The value that the function of a custom model would have.
likelihood_outcomes <- function(P) {
  state <- apollo_state()
  likelihood <- final_likelihood(P)
  check_by_person(likelihood, "apollo_prepareProb")
  state$likelihood <- likelihood
  classes <- lapply(seq_along(likelihood$classes), function(k) {
    tastes <- class_tastes(k)
    c(class_outcomes(likelihood$classes[[k]]$parts, likelihood$classes[[1]]$parts),
      if (length(tastes) > 0) list(tastes = tastes))
  })
  if (length(classes) == 1) {
    return(classes[[1]])
  }
  latent_classes(classes, unname(lapply(likelihood$classes, `[[`, "log_share")))
}

# Choices come first, as predictions are about the first outcome.
class_outcomes <- function(parts, first_parts) {
  outcomes <- stats::setNames(lapply(parts, with_once), outcome_names(first_parts))
  outcomes[order(vapply(outcomes, `[[`, "", "kind") %in% person_level_kinds)]
}

person_level_kinds <- c("ordered", "normal", "density")

outcome_names <- function(parts) {
  own <- vapply(parts, function(part) part$name %||% "model", "")
  make.unique(c("tastes", ifelse(nzchar(names(parts)), names(parts), own)))[-1]
}

# An answer that stands in one row of each person need not be computed for their others.
with_once <- function(part) {
  state <- apollo_state()
  outcome <- part$outcome
  persons <- state$person[rep_len(outcome$rows, length(state$person)) %in% TRUE]
  outcome$once <- state$recipe$panel && length(state$recipe$draws$task) == 0 &&
    outcome$kind %in% person_level_kinds && !anyDuplicated(persons)
  outcome
}

class_tastes <- function(k) {
  state <- apollo_state()
  names <- state$recipe$tastes
  spread_to_rows(c(lapply(state$classes[names$classes], `[[`, k), state$random[names$random]))
}
