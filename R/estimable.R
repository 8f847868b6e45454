# Models that cannot be estimated, found before the fit. Only differences in utility within a task
# matter, so all of this can be read from the logit with the model's terms.

# `information` is minus the Hessian of that logit at zero. `free` marks the terms whose coefficient
# is estimated.
check_identified <- function(model, information, free) {
  design <- model$design
  strict <- !design$recipe$rules$fits_separated
  refuse_findings(if (strict) never_chosen(design, which(free)))
  check_magnitudes(design, information)
  estimated <- !is_held(model)
  term <- model$parameters$term
  check_terms_vary(design, information, which(seq_along(free) %in% term[estimated]))
  means <- estimated & model$parameters$role == "mean"
  class <- model$parameters$class
  terms_of <- function(k) sort(term[means & class %in% c(0, k)]) # class 0 has the shared ones
  for (terms in unique(lapply(unique(class[means]), terms_of))) {
    check_not_collinear(design, information, terms)
  }
  if (strict && !is_own_pilot(model)) { # a logit is fitted as quickly as it is examined
    refuse_findings(separating_term(design, which(free)))
  }
}

# Information is a sum of squares, which overflows or vanishes long before the values do.
check_magnitudes <- function(design, information) {
  diagonal <- diag(information, names = FALSE)
  extreme <- which(!is.finite(diagonal) | diagonal < 1e-280)
  extreme <- extreme[vapply(extreme, term_varies, NA, design = design)]
  if (length(extreme) > 0) {
    names <- design$terms$name[extreme]
    abort(
      "not_finite",
      paste0("The values of ", quoted(names), " are too large or too small. Rescale them."),
      parameters = names
    )
  }
}

check_terms_vary <- function(design, information, terms) {
  flat <- terms[!(diag(information, names = FALSE)[terms] > rounding_information(design, terms))]
  flat <- flat[!vapply(flat, term_varies, NA, design = design)]
  if (length(flat) == 0) {
    return()
  }
  names <- design$terms$name[flat]
  generic <- design$terms$alternative[flat] == 0
  lines <- if (any(generic)) {
    c(
      paste0(
        "Cannot estimate ", quoted(names[generic]), ": the value is the same for all alternatives ",
        "of a task, so it cannot explain a choice between them."
      ),
      paste0(
        "Put a person-level variable in the second part of the formula, as in ",
        "`chosen ~ cost | income`, or multiply it by an attribute, as in `cost:income`."
      )
    )
  } else {
    c(
      paste0(
        "Cannot estimate ", quoted(names), ": the variable is zero wherever that alternative has ",
        "a rival."
      ),
      "Hold it at 0 with `fixed`, or set an attribute to NA for the alternatives that lack it."
    )
  }
  abort("unidentified", lines, parameters = names)
}

# A bound on the information that rounding alone could give each term.
rounding_information <- function(design, terms) {
  rows <- design$layout$rows
  some <- rows[seq_len(min(length(rows), 500))]
  size <- vapply(design$columns, function(x) max(abs(x[some])), 0)
  1e-12 * ncol(rows) * c(1, size)[design$terms$column[terms] + 1L]^2
}

term_varies <- function(design, term) {
  layout <- informative_tasks(design$layout)
  values <- term_values(design, layout, term)
  any(abs(chosen_margins(layout, values)) > 1e-14 * abs(values), na.rm = TRUE)
}

check_not_collinear <- function(design, information, terms) {
  sets <- dependent_sets(information[terms, terms, drop = FALSE])
  if (length(sets) == 0) {
    return()
  }
  sets <- lapply(sets, function(set) design$terms$name[terms[set]])
  abort(
    c("collinear", "unidentified"),
    paste0(
      "The terms ", vapply(utils::head(sets, 3), quoted, "", limit = 12), " are collinear: ",
      "within tasks, one is a combination of the rest."
    ),
    if (length(sets) > 3) paste("In all there are", length(sets), "such sets."),
    "Remove one term of a set, or hold its coefficient at 0 with `fixed`.",
    parameters = unique(unlist(sets))
  )
}
