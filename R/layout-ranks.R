# A response that orders the alternatives: ranks, the best and the worst, or a dual response. Each
# task stays one task, whose `chosen` alternative is its first choice. Such a layout also has:
#
#   stages    alternatives by tasks: the stage at which each was picked, or 0 if it never was
#   worst     TRUE if the second stage picks the worst, and not the second best
#   dual      TRUE for a dual response, in which only a choice of the opt-out has a second stage

# For a response with more than first choices: by row, `first` and `stages`. Otherwise NULL.
read_order <- function(data, response, name, alt, where) {
  roles <- roles_of(data)
  if (!is.null(name) && identical(name, roles$rank)) {
    ranks <- as_ranks(response, name, where)
    task <- task_of_row(data)
    first <- replace(ranks == 1, !task %in% task[ranks > 0], NA) # nothing ranked: no response
    return(list(first = first, stages = ranks, name = name))
  }
  if (!is.null(roles$dual) && identical(name, roles$choice)) {
    return(read_dual_response(data, response, name, alt, where))
  }
  if (is.null(name) || !identical(name, roles$best)) {
    return(NULL)
  }
  if (is.null(roles$worst)) {
    abort_data("choice", paste0("The data have the best in ", quoted(name), ", but no worst."))
  }
  best <- read_long_choice(response, name, alt, roles, where)
  worst <- read_long_choice(find_column(data, roles$worst), roles$worst, alt, roles, where)
  list(first = best, stages = best_worst_stages(best, worst), name = roles$worst, worst = TRUE)
}

# A product that is picked but not bought comes second, after the opt-out.
read_dual_response <- function(data, response, name, alt, where) {
  roles <- roles_of(data)
  first <- with_outside_response(read_long_choice(response, name, alt, roles, where), data)
  picked <- read_yes_no(find_column(data, roles$dual), roles$dual, where, "choice")
  second <- (picked & !first) %in% TRUE
  task <- task_of_row(data)
  wrong <- which(second & task %in% task[which(first & !is_outside_row(data))])
  if (length(wrong) > 0) {
    abort_data(
      "choice",
      paste0(quoted(c(name, roles$dual)), " mark different products in ", where(wrong[1]), "."),
      paste0("To use ", quoted(name), " alone, write the response as `I(", name, ")`."),
      column = name
    )
  }
  second <- second & task %in% task[which(first)]
  list(first = first, stages = (first %in% TRUE) + 2 * second, name = name, dual = TRUE)
}

# Unranked alternatives get 0.
as_ranks <- function(x, name, where) {
  ranks <- plain_values(x, name)
  ranks <- as_numbers(if (is.factor(ranks)) parse_numbers(as.character(ranks)) else ranks, name)
  wrong <- which(!is.na(x) & !(ranks >= 0 & ranks == round(ranks) & is.finite(ranks)) %in% TRUE)
  if (length(wrong) > 0) {
    abort_data(
      "ranks",
      paste0(quoted(name), " holds ", quoted(x[wrong[1]]), " in ", where(wrong[1]), "."),
      rank_rule, column = name
    )
  }
  replace(ranks, is.na(ranks), 0)
}

rank_rule <- "Ranks are 1 for the best, 2 for the next and so on, with NA or 0 for the unranked."

# An alternative that is both gets 3, which check_stages() refuses.
best_worst_stages <- function(best, worst) (best %in% TRUE) + 2 * (worst %in% TRUE)

# Before the first choices are read, as those are wrong too where the ranks are.
check_order <- function(order, data, available, where) {
  outside <- roles_of(data)$outside$label
  if (!is.null(outside) && is.null(order$dual) && !any(order$stages[is_outside_row(data)] > 0)) {
    abort_data(
      "choice", paste0("No answer places the opt-out ", quoted(outside), " among the others."),
      "Give it rows with its rank, or leave `outside` out."
    )
  }
  task <- task_of_row(data)
  task <- match(task, unique(task))
  cells <- cbind(position_in_group(task), task)
  spread <- function(values) replace(array(0, apply(cells, 2, max)), cells, values)
  offered <- spread(!(available %||% TRUE) %in% FALSE) > 0
  first_row <- which(!duplicated(task))
  check_stages(spread(order$stages), offered, order, function(k) where(first_row[k]))
}

# `stages` and `offered` have a column for each task, which `where` puts into words. `order` has the
# response's `name`, and `worst` if it is a best and a worst.
check_stages <- function(stages, offered, order, where) {
  refuse <- function(kind, wrong, problem, advice) {
    if (any(wrong)) {
      problem <- paste0(quoted(order$name), " ", problem, " in ", where(which(wrong)[1]), ".")
      abort_data(c(kind, "choice"), problem, advice, column = order$name)
    }
  }
  refuse(
    "availability", colSums(stages > 0 & !offered) > 0, "picks an unavailable alternative",
    "Correct the availability or the answer."
  )
  if (isTRUE(order$worst)) {
    refuse("best_worst", colSums(stages == 3) > 0, "is also the best", "The two must differ.")
    refuse("best_worst", colSums(stages == 2) > 1, "marks several alternatives", "Mark one.")
    return(invisible())
  }
  ranked <- colSums(stages > 0)
  keys <- (col(stages) + ncol(stages) * stages)[stages > 0]
  tied <- seq_len(ncol(stages)) %in% col(stages)[stages > 0][duplicated(keys)]
  refuse("ranks", tied, "has tied ranks", "Break the tie, or leave both and all lower ranks out.")
  refuse("ranks", colSums(stages) != ranked * (ranked + 1) / 2, "skips a rank", rank_rule)
}

order_roles <- c("rank", "best", "worst", "dual")

without_order_roles <- function(data) {
  roles <- roles_of(data)
  new_choice_data(data, roles[setdiff(names(roles), order_roles)])
}

with_order <- function(layout, order) {
  layout$dual <- order$dual
  with_stages(layout, amount_cells(layout, order$stages), order$worst)
}

# A stage at which one alternative is left tells nothing.
with_stages <- function(layout, stages, worst) {
  offered <- layout$rows > 0L
  stages[!offered | stages >= rep(colSums(offered), each = nrow(stages)) & stages > 1] <- 0
  layout[c("stages", "worst")] <- list(stages, isTRUE(worst))
  layout
}

count_stages <- function(layout) max(layout$stages, 1)

# The layout with a task for each stage of each ranking. Its `sign` is -1 where the worst is picked.
stages_as_tasks <- function(layout) {
  if (is.null(layout$stages)) {
    return(layout)
  }
  picks <- which(layout$stages > 0)
  task <- col(layout$stages)[picks]
  stage <- layout$stages[picks]
  stages <- layout$stages[, task, drop = FALSE]
  is_left <- stages == 0 | stages >= rep(stage, each = nrow(stages))
  list(
    alternatives = layout$alternatives, rows = layout$rows[, task, drop = FALSE] * is_left,
    chosen = row(layout$stages)[picks], weights = layout$weights[task],
    frequency = layout$frequency[task], sign = if (layout$worst) ifelse(stage == 2, -1, 1)
  )
}
