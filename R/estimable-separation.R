# Separation: along some direction of the coefficients no chosen alternative ever loses ground and
# some gain, so the likelihood rises for ever (Albert and Anderson 1984). It is reported only once
# such a direction has been verified on every task, so there are no false alarms.

# After a fit. Separation is an error, unless the design's rules ask for estimates all the same.
find_separation <- function(model) {
  free <- which(is.na(held_coefficients(model)))
  if (length(free) == 0) {
    return(NULL)
  }
  design <- model$design
  finding <- never_chosen(design, free) %||% separating_term(design, free) %||%
    separating_combination(model)
  if (design$recipe$rules$fits_separated) finding else refuse_findings(finding)
}

# The tasks that bear on the likelihood, as a layout with only `rows`, `chosen` and `sign`.
informative_tasks <- function(layout, most = Inf) {
  layout <- stages_as_tasks(layout)
  tasks <- seq_len(min(length(layout$chosen), most))
  rows <- layout$rows[, tasks, drop = FALSE]
  keep <- colSums(rows > 0L) > 1 & (layout$weights[tasks] %||% 1) > 0
  tasks <- tasks[keep]
  list(rows = rows[, keep, drop = FALSE], chosen = layout$chosen[tasks], sign = layout$sign[tasks])
}

# A column, or 1 for column 0, as an alternatives by tasks matrix that is NA where unavailable.
column_values <- function(design, layout, column) {
  values <- if (column > 0) cell_values(layout, design$columns[[column]])
  values <- values %||% (layout$rows / layout$rows)
  if (is.null(layout$sign)) values else values * rep(layout$sign, each = nrow(values))
}

term_values <- function(design, layout, term) {
  values <- column_values(design, layout, design$terms$column[term])
  alternative <- design$terms$alternative[term]
  if (alternative == 0) values else values * (seq_len(nrow(values)) == alternative)
}

# By how much the chosen alternative's value exceeds each other's.
chosen_margins <- function(layout, values) {
  rep(values[cbind(layout$chosen, seq_along(layout$chosen))], each = nrow(values)) - values
}

# The finding if a single one of `terms` separates the choices, else NULL. The first few tasks rule
# out nearly every term.
separating_term <- function(design, terms) {
  suspects <- terms
  for (count in c(60, 600)) {
    first <- informative_tasks(design$layout, count)
    suspects <- suspects[abs(term_directions(design, first, suspects)) < 2]
    if (length(suspects) == 0) {
      return(NULL)
    }
  }
  layout <- informative_tasks(design$layout)
  directions <- term_directions(design, layout, suspects)
  found <- which(abs(directions) == 1)[1]
  if (!is.na(found)) {
    margins <- chosen_margins(layout, term_values(design, layout, suspects[found]))
    separation_finding(design, layout, suspects[found], margins != 0, directions[found])
  }
}

# For each term: 1 if raising its coefficient only ever favours the chosen alternative, -1 if
# lowering it does, 0 if it makes no difference and 2 if it cuts both ways.
term_directions <- function(design, layout, terms) {
  directions <- integer(length(terms))
  if (length(layout$chosen) == 0) {
    return(directions)
  }
  columns <- design$terms$column[terms]
  alternatives <- design$terms$alternative[terms]
  side <- 2 * (row(layout$rows) == rep(layout$chosen, each = nrow(layout$rows))) - 1
  for (column in unique(columns)) {
    own <- columns == column
    values <- column_values(design, layout, column)
    generic <- any(alternatives[own] == 0)
    margins <- if (generic) matrix(chosen_margins(layout, values), 1) else side * values
    gains <- rowSums(margins > 0, na.rm = TRUE) > 0
    losses <- rowSums(margins < 0, na.rm = TRUE) > 0
    directions[own] <- (gains - losses + 2 * (gains & losses))[pmax(alternatives[own], 1)]
  }
  directions
}

# An alternative that is never the best may still be ahead of the worst.
never_chosen_alternatives <- function(layout) {
  if (isTRUE(layout$worst)) {
    return(integer())
  }
  layout <- stages_as_tasks(layout)
  chosen <- if (is.null(layout$weights)) layout$chosen else layout$chosen[layout$weights > 0]
  which(tabulate(chosen, length(layout$alternatives)) == 0)
}

# The reference has no constant of its own: all the others must be free to leave it behind.
never_chosen <- function(design, terms) {
  unchosen <- never_chosen_alternatives(design$layout)
  constants <- terms[design$terms$column[terms] == 0]
  own <- design$terms$alternative[constants]
  alternatives <- design$layout$alternatives
  unchosen <- unchosen[unchosen %in% own | length(own) == length(alternatives) - 1]
  if (length(unchosen) == 0) {
    return(NULL)
  }
  affected <- constants[own %in% unchosen | design$reference %in% unchosen]
  new_finding(
    c("never_chosen", "separation"), design$terms$name[affected],
    paste0(
      quoted(alternatives[unchosen]), if (length(unchosen) == 1) " is" else " are",
      " never chosen, so the constants have no finite estimate."
    ),
    paste(
      "Correct a misspelt label, remove the alternative from the data, hold its constant with",
      "`fixed`, or fit no constants (`| 0`)."
    )
  )
}

# The finding if a combination of terms separates the choices, else NULL. The logit is run until it
# levels off. Its estimate then has a part along the directions in which the likelihood has lost
# its curvature, and that part is the candidate.
separating_combination <- function(model) {
  logit <- pilot_of(model)
  free <- which(is.na(held_coefficients(model)))
  estimate <- fit_pilot(model, logit, tolerance = 1e-6, max_iterations = 200)
  information <- function(at) {
    -model_call(logit, "hessian", list(at = at))$hessian[free, free, drop = FALSE]
  }
  initial <- information(0 * estimate)
  if (anyNA(positive_inverse(initial))) {
    return(NULL)
  }
  size <- sqrt(diag(initial))
  whiten <- backsolve(chol(initial / tcrossprod(size)), diag(length(free))) / size
  remaining <- eigen(crossprod(whiten, information(estimate) %*% whiten), symmetric = TRUE)
  layout <- informative_tasks(model$design$layout)
  for (threshold in c(1e-3, 1e-7)) {
    flat <- whiten %*% remaining$vectors[, remaining$values < threshold, drop = FALSE]
    direction <- drop(flat %*% crossprod(flat, initial %*% estimate[free]))
    finding <- smallest_separation(model$design, layout, free, direction, abs(direction) * size)
    if (!is.null(finding)) {
      return(finding)
    }
  }
}

# Verifies a direction, keeping as few of its terms as will do, the weightiest first.
smallest_separation <- function(design, layout, terms, direction, weight) {
  utility <- size <- 0
  ranked <- order(-weight)[seq_len(sum(weight > 1e-5 * max(weight)))]
  for (k in seq_along(ranked)) {
    values <- direction[ranked[k]] * term_values(design, layout, terms[ranked[k]])
    utility <- utility + chosen_margins(layout, values)
    size <- size + abs(chosen_margins(layout, values))
    gains <- utility > 1e-6 * size
    if (!any(utility < -1e-6 * size, na.rm = TRUE) && any(gains, na.rm = TRUE)) {
      return(separation_finding(design, layout, terms[ranked[seq_len(k)]], gains))
    }
  }
}

# `gains` marks the alternatives that the direction rules out.
separation_finding <- function(design, layout, terms, gains, direction = NULL) {
  names <- design$terms$name[terms]
  complete <- sum(gains, na.rm = TRUE) == sum(layout$rows > 0L) - length(layout$chosen)
  cause <- if (length(terms) > 1) paste("a combination of", quoted(names)) else quoted(names)
  unchosen <- design$layout$alternatives[never_chosen_alternatives(design$layout)]
  limit <- if (is.null(direction)) "s grow" else paste(" goes to", direction * Inf)
  new_finding(
    "separation", names,
    paste0(
      if (complete) "Complete" else "Quasi-complete", " separation: ", cause, " never goes ",
      "against a choice, and tells the chosen alternative from a rival in ",
      big_number(sum(colSums(gains, na.rm = TRUE) > 0)), " of ",
      counted(length(layout$chosen), "task"), "."
    ),
    paste0("The likelihood rises without end as the coefficient", limit, "."),
    if (length(unchosen) > 0) paste0("Never chosen: ", quoted(unchosen), "."),
    "Remove a variable that records the outcome, merge rare levels, or use `fixed`."
  )
}
