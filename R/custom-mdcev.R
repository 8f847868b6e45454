#' Amounts of several goods under a budget: the MDCEV model
#'
#' An [outcome][outcomes] for [custom_model()] in which people divide a budget, of time or money,
#' between goods, and may leave some goods out. This is the multiple discrete-continuous extreme
#' value (MDCEV) model of Bhat (2008). [predict()][demand] forecasts the amounts.
#'
#' @section The model:
#' A person picks the amounts \eqn{x_k \ge 0} that spend the budget and maximise
#' \deqn{\sum_k \frac{\gamma_k}{\alpha_k} \psi_k \left((x_k / \gamma_k + 1)^{\alpha_k} - 1\right),
#' }{sum of gamma / alpha * psi * ((x / gamma + 1)^alpha - 1),}
#' where \eqn{\psi_k} is `exp(utility + scale * error)`, with independent standard Gumbel errors. A
#' good's utility says how likely it is to be consumed at all. A higher `gamma` or `alpha` means
#' that people tire of it more slowly, and so take more of it. With `alpha = 0` a good's term is
#' \eqn{\gamma_k \psi_k \log(x_k / \gamma_k + 1)}{gamma * psi * log(x / gamma + 1)}.
#'
#' An *outside good* is one that everybody consumes, such as time at home or all other spending. Its
#' term is \eqn{\psi x^\alpha / \alpha}{psi * x^alpha / alpha}, without a gamma.
#'
#' Data can rarely tell a good's gamma from its alpha, so estimate one of them:
#'
#' * the *gamma profile* has a gamma for each good and `alpha = 0`;
#' * the *alpha profile* has an alpha for each good and `gamma = 1`.
#'
#' As in a logit, one good's constant must be left out. Unless prices vary, `scale` cannot be
#' estimated together with all the alphas.
#'
#' The likelihood is the density of the amounts, so its value depends on their unit. With M goods
#' consumed it has the factor (M - 1)!, as Apollo's has and Biogeme's has not. Like Apollo's, it
#' leaves out the constant factor 1 / price of the good whose amount follows from the others.
#'
#' A gamma starts at its good's mean positive amount, and the scale at 1. The fit keeps both
#' positive and each alpha below 1, without bounds. A random gamma needs a form that is always
#' positive, such as `exp(b$log_gamma + b$sd * z$gamma)`.
#'
#' @param amounts A list, data frame or matrix with the amount of each good. Other lists are matched
#'   to it by name. A row with a missing amount of an available good is left out. With a `budget`,
#'   the outside good may be left out here, and then takes what the others leave.
#' @param utilities A list with the utility of each good. That of the outside good is 0 if it is
#'   left out.
#' @param gamma One positive value for all goods, or a list with one for each but the outside good.
#' @param alpha One value below 1 for all goods, or a list. A good that is left out has 0.
#' @param scale The scale of the errors.
#' @param prices A list of the prices per unit, which are data. A good that is left out costs 1.
#' @param outside The name of the outside good, if there is one.
#' @param budget What each row has to spend. The amounts must cost just that. By default it is what
#'   they cost, in new data too: so give it if a forecast is to hold the budget as prices change.
#'   New data need no amounts if `budget` is given, or if all of the fit's rows spend the same.
#' @param available A list of the goods' availabilities, as TRUE/FALSE or 1/0. One that is left out
#'   is always available. Where a good is not, its other values may be missing.
#' @inheritParams outcomes
#' @return A description of the outcome, for [custom_model()].
#' @references Bhat, C. R. (2008). The multiple discrete-continuous extreme value (MDCEV) model:
#'   role of utility function parameters, identification considerations, and model extensions.
#'   *Transportation Research Part B*, 42(3), 274-303.
#' @examples
#' # How each person divides their minutes of travel between the modes.
#' taken <- trips[trips$chosen, ]
#' minutes <- as.data.frame.matrix(xtabs(time ~ person + mode, taken))
#' minutes$urban <- taken$urban[match(rownames(minutes), taken$person)]
#'
#' fit <- estimate(custom_model(function(b, d) {
#'   utilities <- list(car = 0, bus = b$bus + b$urban * d$urban, train = b$train, bike = b$bike)
#'   gamma <- lapply(names(utilities), function(mode) b[[paste0("gamma_", mode)]])
#'   outcome_mdcev(d[names(utilities)], utilities, gamma)
#' }, minutes))
#' fit
#' predict(fit, transform(minutes, urban = TRUE), type = "mean")
#' @export
outcome_mdcev <- function(amounts, utilities, gamma, alpha = 0, scale = 1, prices = NULL,
                          outside = NULL, rows = NULL, once = FALSE, budget = NULL,
                          available = NULL) {
  if (missing(gamma)) {
    abort("argument", "`gamma` is missing: give each good a parameter, or all of them `gamma = 1`.")
  }
  amounts <- as_members(amounts, "amounts", 1)
  utilities <- as_members(utilities, "utilities", 1)
  goods <- name_goods(amounts, utilities, outside)
  basket <- read_basket(goods, amounts, prices, budget, available)
  applies <- if (is.atomic(rows) && length(rows) > 0) rep_len(rows, nrow(basket$amounts)) else TRUE
  applies <- read_yes_no(applies, "rows", row_place, "argument") %in% TRUE
  check_market(basket, applies)

  offered <- function(values, otherwise) where_available(values, basket$available, otherwise)
  utilities <- offered(by_good(utilities, goods, "utilities", outside = 0), 0)
  gamma <- replace(by_good(gamma, goods, "gamma", outside = 1), goods$outside, list(1))
  alpha <- by_good(alpha, goods, "alpha", default = 0)
  check_given_numbers(gamma, "gamma", "positive", function(x) x > 0)
  check_given_numbers(alpha, "alpha", "below 1", function(x) x < 1)
  check_given_numbers(list(scale), "scale", "positive", function(x) x > 0)
  known <- replace(basket$amounts, is.na(basket$amounts), 0)
  shape <- c( # see givenMDCEV() in gocore/family/mdcev.go
    list(scale, basket$budget %||% implied_budget(basket, applies), goods$outside),
    offered(gamma, 1), offered(alpha, 0),
    folded_columns(basket$prices), folded_columns(basket$available), folded_columns(known)
  )
  demand <- list(goods = goods$names, follows_prices = is.null(budget) && !is.null(prices))
  new_outcome(
    "amounts", "mdcev", rowSums(basket$amounts), utilities, shape, rows, once,
    basket = basket, demand = demand, read = observe_basket,
    observed = length(shape) - seq_along(utilities) + 1
  )
}

# The goods' `names`, and which of them is the `outside` good, or 0.
name_goods <- function(amounts, utilities, outside) {
  names <- names(amounts) %||% names(utilities) %||% as.character(seq_along(amounts))
  if (!all(nzchar(names))) {
    abort("argument", "Name all of the `amounts`, or none.")
  }
  if (!is.null(outside) && !is_string(outside) && !is_number(outside)) {
    abort_argument("outside", "the name of one good", outside)
  }
  names <- c(setdiff(as_label(outside), names), names)
  if (length(names) < 2) {
    abort("argument", "An MDCEV model needs two or more goods.")
  }
  list(names = names, outside = match(c(as_label(outside), NA)[1], names, 0L))
}

# An argument's value for each good. A good that it leaves out has the `default`, if there is one.
by_good <- function(x, goods, arg, default = NULL, outside = default) {
  values <- rep(list(default), length(goods$names))
  values[goods$outside] <- list(outside)
  if (length(x) > 0 && is_for_all_goods(x)) {
    values[] <- list(x)
  } else if (length(x) > 0) {
    members <- as_members(x, arg, 1)
    values[good_positions(members, goods, arg)] <- members
  }
  lacking <- goods$names[vapply(values, is.null, NA)]
  if (length(lacking) > 0) {
    abort("argument", paste0("`", arg, "` has nothing for the good ", quoted(lacking), "."))
  }
  values
}

# New data may have as many rows as there are goods, so the fit's answer stands.
is_for_all_goods <- function(x) {
  is_vector <- !is.list(x) && !is.matrix(x)
  is_single <- length(x) == 1 && is.null(names(x))
  frozen_summary(quote(is_for_all_goods()), is_vector && (is_single || has_all_rows(x)))
}

# Without names there must be a member for each good, or for each but the outside good.
good_positions <- function(members, goods, arg) {
  all <- seq_along(goods$names)
  if (!is.null(names(members))) {
    return(positions_in(goods$names, members, paste0("good in `", arg, "`")))
  }
  positions <- if (length(members) == length(all)) all else setdiff(all, goods$outside)
  if (length(members) != length(positions)) {
    abort(
      "argument",
      paste0("`", arg, "` has ", counted(length(members), "value"), " without names."),
      paste0("Name them, or give one for each good: ", quoted(goods$names), ".")
    )
  }
  positions
}

# A run on plain numbers cannot tell them from parameters, whose values there are arbitrary.
check_given_numbers <- function(values, arg, rule, is_valid) {
  numbers <- if (is.null(current_run()$point)) Filter(is_number, Filter(is.atomic, values))
  for (number in Filter(Negate(is_valid), numbers)) {
    abort_argument(arg, rule, number)
  }
}

# See data-basket.R.
read_basket <- function(goods, amounts, prices, budget, available) {
  numbers <- function(x, name) as_numbers(plain_values(x, name), name)
  yes_no <- function(x, name) read_yes_no(x, name, row_place, "availability")
  by_row <- function(x, arg, read, ...) {
    values <- by_good(x, goods, arg, ...)
    columns <- Map(function(x, good) read(data_by_row(x, arg), good), values, goods$names)
    matrix(unlist(columns), ncol = length(columns), dimnames = list(NULL, goods$names))
  }
  basket <- without_unavailable(list(
    amounts = by_row(amounts, "amounts", numbers, outside = NA_real_),
    prices = by_row(prices, "prices", numbers, default = 1),
    available = by_row(available, "available", yes_no, default = TRUE),
    budget = if (!is.null(budget)) numbers(data_by_row(budget, "budget"), "budget"),
    outside = goods$outside, place = row_place
  ))
  if (length(amounts) < length(goods$names)) {
    if (is.null(budget)) {
      outside <- goods$names[goods$outside]
      abort(
        c("unknown_name", "argument"),
        paste0("`amounts` lacks the outside good ", quoted(outside), "."),
        suggestion(outside, names(amounts)), "Give its amount, or a `budget` whose rest it takes."
      )
    }
    basket$amounts[, goods$outside] <- outside_remainder(basket)
  }
  basket
}

data_by_row <- function(x, arg) {
  rows <- current_run()$rows
  if (is_stand_in(x)) {
    abort("argument", paste0("`", arg, "` is data: it cannot hold parameters."))
  }
  if (!is_simple_column(x) || !length(x) %in% c(1, rows)) {
    abort_argument(arg, "made of single values, or of one for each row", x)
  }
  if (length(x) == rows) x else rep(x, rows)
}

# A value that is missing where its good is not available must not drop the row.
where_available <- function(values, available, otherwise) {
  Map(function(value, offered) {
    if (isTRUE(all(offered))) value else masked_ifelse(offered, value, otherwise)
  }, values, unname(matrix_columns(available)))
}

# A column that is the same in all rows becomes a constant, which the core can fold away.
folded_columns <- function(x) {
  lapply(unname(matrix_columns(x)), function(values) {
    as.double(if (isTRUE(all(values == values[1]))) values[1] else values)
  })
}

# What the amounts cost. Where they are missing, it is what all of the fit's rows spend, if that is
# one number.
implied_budget <- function(basket, applies) {
  spent <- spending(basket)
  common <- frozen_summary(quote(implied_budget()), common_spending(spent[applies & !is.na(spent)]))
  replace(spent, is.na(spent), common)
}

# An observation's response is the sum of its amounts, which says where they are known.
observe_basket <- function(seen, response, outcome) {
  check_amounts(outcome$basket, seen$applies)
  seen$response <- response
  seen
}

# Starts for the scale and each gamma, if that is a parameter, a sum with one, or their exponential.
mdcev_hints <- function(outcome, steps) {
  typical <- typical_amounts(outcome$basket$amounts)
  goods <- seq_along(typical)
  positive <- Map(function(step, value) {
    while (steps[[step]]$op == "select") step <- steps[[step]]$args[2]
    if (steps[[step]]$op == "exp") {
      return(stats::setNames(log(value), intercept_in(steps, steps[[step]]$args)))
    }
    stats::setNames(value, intercept_in(steps, step))
  }, outcome$shape[c(1, 3 + goods)], c(1, unname(typical)))
  unlist(positive)
}
