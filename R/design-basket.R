# Long data whose response is an amount of each good. The design's rules then have a `basket`: the
# settings of kernel_mdcev(), and once the fit's data are read their `common_budget`. The layout
# has the `basket_columns`, with a value for each row of the data.

# `observed` says whether the amounts are the response, or at most give the budget.
basket_layout <- function(recipe, data, observed) {
  settings <- recipe$rules$basket
  layout <- long_layout(data)
  columns <- list(
    amounts = amount_column(recipe, data, observed), prices = price_column(settings$price, data),
    budget = budget_column(settings$budget, data, layout)
  )
  basket <- as_basket(layout, columns, roles_of(data)$outside$label)
  check_market(basket, TRUE)
  if (observed) {
    check_unavailable_rows(columns$amounts, data)
    check_amounts(basket, TRUE)
  }
  budget <- basket$budget %||% spending(basket)
  if (!observed && is.null(basket$budget)) {
    budget[is.na(budget)] <- settings$common_budget
  }
  gaps <- list(rowSums(basket$prices), basket$budget, if (observed) rowSums(basket$amounts), budget)
  gaps <- lapply(gaps, function(values) which(is.na(values)))
  response <- deparse1(recipe$response)
  names(gaps) <- c(settings$price %||% "", as_label(settings$budget %||% ""), response, response)
  gaps[[4]] <- setdiff(gaps[[4]], unlist(gaps[1:3]))
  drop_missing(with_basket(layout, basket, budget, nrow(data), observed), gaps)
}

# The layout of data whose response is not read.
unanswered_layout <- function(recipe, data) {
  if (is.null(recipe$rules$basket)) long_layout(data) else basket_layout(recipe, data, FALSE)
}

outside_good <- function(recipe) if (!is.null(recipe$rules$basket)) recipe$roles$outside$label

# New data need the amounts only for their budget.
amount_column <- function(recipe, data, observed) {
  settings <- recipe$rules$basket
  if (is.null(recipe$response)) {
    abort("formula", "The formula needs the column of amounts on its left, as in `hours ~ 1`.")
  }
  is_given <- all(has_column(data, settings$inputs %||% character()))
  if (!observed && (!is.null(settings$budget) || (!is_given && !is.na(settings$common_budget)))) {
    return(rep(NA_real_, nrow(data)))
  }
  name <- deparse1(recipe$response)
  as_numbers(plain_values(response_values(recipe, data), name), name)
}

price_column <- function(price, data) {
  if (is.null(price)) rep(1, nrow(data)) else numeric_column(data, price)
}

budget_column <- function(budget, data, layout) {
  if (!is.character(budget)) {
    return(rep(budget, nrow(data)))
  }
  values <- numeric_column(data, budget)
  check_constant(layout, values, budget, "task", "A task has one budget, for all of its goods.")
  values
}

# See data-basket.R. The outside good costs 1, and without an amount takes what the budget leaves.
as_basket <- function(layout, columns, outside) {
  cells <- function(x) `colnames<-`(t(cell_values(layout, x)), layout$alternatives)
  basket <- without_unavailable(list(
    amounts = cells(columns$amounts), prices = cells(columns$prices),
    available = t(layout$rows > 0L), budget = columns$budget[task_rows(layout)],
    outside = match(outside %||% NA, layout$alternatives, 0L),
    place = function(task) task_words(layout, task)
  ))
  basket$prices[, basket$outside] <- 1
  if (basket$outside > 0 && !is.null(basket$budget)) {
    lacking <- is.na(basket$amounts[, basket$outside])
    basket$amounts[lacking, basket$outside] <- outside_remainder(basket)[lacking]
  } else if (basket$outside > 0 && all(is.na(basket$amounts[, basket$outside])) &&
               !all(is.na(columns$amounts))) {
    abort_data(
      c("outside", "budget"), paste0("The outside good ", quoted(outside), " has no amounts."),
      "Give it rows of its own, or give `kernel_mdcev()` a `budget`, whose rest it then takes."
    )
  }
  basket
}

# The layout leaves such rows out, so their amounts would go unnoticed.
check_unavailable_rows <- function(amounts, data) {
  name <- roles_of(data)$available
  row <- if (!is.null(name)) which(amounts != 0 & !as_yes_no(find_column(data, name), name))
  if (length(row) > 0) {
    abort_data(
      "availability",
      paste0("The amount of an unavailable good is ", amounts[row[1]], " in row ", row[1], "."),
      "Correct the availability or the amount."
    )
  }
}

# The core wants a chosen alternative, which it does not read. The rarest good that is consumed
# stands in.
with_basket <- function(layout, basket, budget, rows, observed) {
  offered <- layout$rows > 0L
  by_row <- function(cells) replace(numeric(rows), layout$rows[offered], t(cells)[offered])
  budgets <- matrix(budget, length(budget), ncol(basket$amounts))
  layout$basket_columns <- list(
    "(amounts)" = by_row(basket$amounts), "(prices)" = by_row(basket$prices),
    "(budget)" = by_row(budgets)
  )
  if (observed) {
    consumed <- t(basket$amounts > 0 & !is.na(basket$amounts))
    layout$chosen <- max.col(t(consumed / pmax(rowSums(consumed), 1)), "first")
  }
  layout
}
