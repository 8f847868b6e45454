# A response of counts or shares. Each alternative that has any becomes a task of its own, in which
# it is chosen. Such a layout also has, per task:
#
#   source    which of the data's tasks it came from; `data_order` lists the first of each
#   portion   for shares, how much of a choice it stands for
#
# Without persons a count is the task's frequency. In a panel the task is repeated instead, as it
# shares the person's tastes.

is_count_response <- function(x, name, roles) {
  if (!is.numeric(x) || !is.null(attr(x, "labels", exact = TRUE)) || !is_simple_column(x)) {
    return(FALSE)
  }
  per_task <- !is.null(roles$wide) && name %in% setdiff(roles$wide$others, roles$choice)
  identical(name, roles$counts) || (!per_task && is.null(as_yes_no(x, name)))
}

# The layout with the response in `amounts`, and without the tasks in which that is missing.
with_amounts <- function(layout, values, name, declared, available) {
  if (!is.null(available) && any(values > 0 & !available, na.rm = TRUE)) {
    problem <- paste0("Column ", quoted(name), " is above zero for an unavailable alternative.")
    abort_data("availability", problem, "Correct the availability or the count.", column = name)
  }
  layout <- drop_missing(layout, stats::setNames(list(tasks_missing(layout, values, name)), name))
  cells <- amount_cells(layout, values)
  if (!declared) check_not_codes(layout, cells, name)
  wrong <- which(colSums(cells < 0) > 0)
  whole <- all(cells == round(cells))
  if (length(wrong) == 0 && !whole) {
    wrong <- which(abs(colSums(cells) - 1) > 0.02)
  }
  if (length(wrong) > 0 || !any(cells > 0)) {
    abort_data(
      "choice",
      paste0(
        "Column ", quoted(name), " holds ", listed(cells[, c(wrong, 1)[1]]), " in ",
        task_words(layout, c(wrong, 1)[1]), "."
      ),
      "A response is yes/no, whole counts, or shares that add up to 1 in each task.",
      "For shares of a market that has more than these alternatives, add one with `outside`.",
      column = name
    )
  }
  layout$chosen <- max.col(t(cells + (layout$rows > 0L)), "first")
  layout$amounts <- list(values = values, name = name, whole = whole)
  layout
}

amount_cells <- function(layout, values) replace(cell_values(layout, values), layout$rows == 0L, 0)

# Other things than counts are whole numbers too, and would give a fit without a word.
check_not_codes <- function(layout, cells, name) {
  if (any(cells != round(cells))) {
    return()
  }
  offered <- layout$rows > 0L
  sizes <- colSums(offered)
  totals <- colSums(cells)
  distinct <- unique(cells[offered])
  once <- function(value) all(colSums(offered & cells == value) == 1)
  is_choice <- totals == 1 & colSums(cells == 1) == 1
  likeness <- if (mean(is_choice) >= 0.8) {
    odd <- which(!is_choice)[1]
    value <- c(setdiff(cells[, odd], 0:1), 1)[1]
    paste0("a choice with a slip: it holds ", quoted(value), " in ", task_words(layout, odd))
  } else if (length(distinct) == 2 && any(vapply(distinct, once, NA))) {
    paste("a choice that is coded as", quoted(sort(distinct)))
  } else if (all(colSums(cells^2) * sizes == totals^2)) {
    "the number of the chosen alternative, as it is the same on all rows of a task"
  } else if (all(apply(cells, 2, function(x) all(sort(x[x != 0]) == seq_len(sum(x != 0)))))) {
    "ranks, which `choice_data(rank = )` takes"
  } else if (all(length(totals) > 1, totals == totals[1], totals[1] %in% c(10, 100))) {
    paste0("points to share out, for which the response is `I(", name, " / ", totals[1], ")`")
  }
  if (!is.null(likeness)) {
    abort_data(
      c("ambiguous", "choice"), paste0("Column ", quoted(name), " looks like ", likeness, "."),
      "A choice is TRUE/FALSE, 1/0 or yes/no. Recode it, for example with `==`.",
      paste0("If it does count separate choices: `choice_data(..., counts = ", quoted(name), ")`."),
      column = name
    )
  }
}

# The layout in which each task has one choice.
split_amounts <- function(layout) {
  amounts <- layout$amounts
  if (is.null(amounts)) {
    return(layout)
  }
  layout <- keep_tasks(layout, colSums(amount_cells(layout, amounts$values)) > 0)
  cells <- amount_cells(layout, amounts$values)
  used <- which(cells > 0)
  if (amounts$whole && layout$panel) {
    check_repeats(sum(cells) * nrow(cells), amounts$name)
    used <- rep(used, cells[used])
  }
  source <- col(cells)[used]
  split <- copy_tasks(layout, source)
  split$chosen <- row(cells)[used]
  if (!amounts$whole) {
    split$portion <- cells[used] / colSums(cells)[source]
  } else if (!layout$panel) {
    split$frequency <- cells[used] * (split$frequency %||% 1)
    split$persons <- paste0(as_label(split$tasks), ":", layout$alternatives[split$chosen])
    split$person_tasks <- rep(1L, length(used))
  }
  split$amounts <- NULL
  scale_weights(split)
}

copy_tasks <- function(layout, source) {
  layout$person_tasks <- tabulate(person_of_task(layout)[source], length(layout$persons))
  layout$rows <- layout$rows[, source, drop = FALSE]
  for (field in task_fields) {
    layout[[field]] <- layout[[field]][source]
  }
  layout$data_order <- match(layout$data_order, source)
  layout$source <- source
  layout
}

check_repeats <- function(cells, name) {
  if (cells > 1e8) {
    abort_data(
      "size", paste0("The counts in ", quoted(name), " are too large for a panel."),
      "Leave out `person`, and give it to `vcov()` as `cluster`."
    )
  }
}

describe_amounts <- function(layout) {
  if (!is.null(layout$amounts)) {
    kind <- if (layout$amounts$whole) "counts of separate choices" else "shares of each task"
    paste0(quoted(layout$amounts$name), " is read as ", kind, ".")
  }
}

# The share that each alternative has of each task's choices, with a row per task.
observed_shares <- function(layout) {
  if (!is.null(layout$counts)) {
    return(proportions(t(layout$counts), 1))
  }
  chosen <- outer(layout$chosen, seq_along(layout$alternatives), "==") + 0
  if (is.null(layout$source)) {
    return(chosen)
  }
  totals <- rowsum(chosen * (layout$frequency %||% 1) * (layout$portion %||% 1), layout$source)
  unname(totals / rowSums(totals))[cumsum(!duplicated(layout$source)), , drop = FALSE]
}
