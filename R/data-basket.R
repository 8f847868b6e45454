# Checks of the data of an MDCEV model, however it is stated. A *basket* has
#
#   amounts, prices, available   matrices with a row per task and a named column per good
#   budget    by task, or NULL if that is whatever the amounts cost
#   outside   the outside good's column, or 0
#   place     a function that names a task in a message
#
# Only the tasks marked as `used` are checked.

# The basket with an amount of 0 and a price of 1 where an unavailable good has none.
without_unavailable <- function(basket) {
  barred <- which(!basket$available)
  basket$amounts[intersect(barred, which(is.na(basket$amounts)))] <- 0
  basket$prices[barred] <- 1
  basket
}

spending <- function(basket) rowSums(basket$amounts * basket$prices)

# By task, what the budget leaves for the outside good.
outside_remainder <- function(basket) {
  basket$amounts[, basket$outside] <- 0
  (basket$budget - spending(basket)) / basket$prices[, basket$outside]
}

# What a forecast needs too.
check_market <- function(basket, used) {
  prices <- basket$prices
  refuse_cells(
    basket, used & (prices <= 0 | is.infinite(prices) | is.nan(prices)), prices, "price",
    "The price of", "Prices must be positive and finite."
  )
  refuse_cells(
    basket, used & !basket$available & col(prices) == basket$outside, basket$available,
    c("outside", "availability"), "The availability of the outside good",
    "An outside good is always consumed, so it must always be available."
  )
  task <- which(used & (basket$budget <= 0 | is.infinite(basket$budget)))[1]
  if (!is.na(task)) {
    abort_data(
      "budget", paste0("The budget is ", basket$budget[task], " in ", basket$place(task), "."),
      "It must be positive and finite."
    )
  }
}

check_amounts <- function(basket, used) {
  amounts <- basket$amounts
  is_outside <- col(amounts) == basket$outside
  refuse <- function(wrong, ...) refuse_cells(basket, used & wrong, amounts, ...)
  refuse(
    is.infinite(amounts) | is.nan(amounts), c("amounts", "not_finite"), "The amount of",
    "Amounts must be finite."
  )
  refuse(
    amounts < 0 & !is_outside, "amounts", "The amount of",
    "An amount cannot be negative. Use 0 for a good that is not consumed, and NA if it is unknown."
  )
  refuse(
    amounts < 0, c("outside", "budget", "amounts"), "The amount of the outside good",
    "An amount cannot be negative: the other goods cost more than the budget there."
  )
  refuse(
    amounts == 0 & is_outside, c("outside", "amounts"), "The amount of the outside good",
    "An outside good must always be consumed. Leave such tasks out, or make it an ordinary good."
  )
  refuse(
    amounts > 0 & !basket$available, "availability", "The amount of the unavailable good",
    "Correct the availability or the amount."
  )
  check_budget_met(basket, used)
}

refuse_cells <- function(basket, wrong, values, cause, subject, advice) {
  tasks <- which(rowSums(wrong, na.rm = TRUE) > 0)
  if (length(tasks) > 0) {
    good <- which(wrong[tasks[1], ])[1]
    abort_data(
      cause,
      paste0(
        subject, " ", quoted(colnames(basket$amounts)[good]), " is ",
        format(values[tasks[1], good]), " in ", some_places(basket, tasks), "."
      ),
      advice
    )
  }
}

some_places <- function(basket, tasks) {
  paste0(basket$place(tasks[1]), if (length(tasks) > 1) {
    paste(", and likewise in", counted(length(tasks) - 1, "other"))
  })
}

# The relative difference between spending and a budget that is put down to rounding.
budget_tolerance <- 1e-6

check_budget_met <- function(basket, used) {
  spent <- spending(basket)
  tasks <- which(used & abs(spent / basket$budget - 1) > budget_tolerance)
  if (length(tasks) > 0) {
    abort_data(
      "budget",
      paste0(
        "The budget is not met: the amounts cost ", signif(spent[tasks[1]], 8), " of ",
        signif(basket$budget[tasks[1]], 8), " in ", some_places(basket, tasks), "."
      ),
      "Prices times amounts must add up to the budget. An outside good can take what is left."
    )
  }
  tasks <- which(used & spent == 0)
  if (length(tasks) > 0) {
    abort_data(
      c("budget", "amounts"), paste0("Nothing is consumed in ", some_places(basket, tasks), "."),
      "There is then no budget to divide. Leave such tasks out, or add an outside good."
    )
  }
}

# By good, the mean of its positive amounts. That is of the size of its gamma, in any unit.
typical_amounts <- function(amounts) {
  means <- colMeans(replace(amounts, which(amounts == 0), NA), na.rm = TRUE)
  replace(means, is.nan(means), 1)
}

# What all tasks spend, if that is one number, or else NA.
common_spending <- function(spent) {
  if (isTRUE(all(abs(spent / spent[1] - 1) < 1e-9))) spent[1] else NA_real_
}
