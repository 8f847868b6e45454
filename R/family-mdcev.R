#' The MDCEV model by formula
#'
#' With `kernel = "mdcev"` or `kernel = kernel_mdcev()`, [estimate()] fits the model of
#' [outcome_mdcev()] to choice data whose alternatives are goods. The left of the formula is the
#' column of amounts, and its right gives the goods' utilities, as for a logit.
#' [predict()][demand] forecasts the amounts.
#'
#' Declare an outside good with `choice_data(outside = )`. It costs 1 a unit, and is the reference
#' unless another is named. If the data have no rows for it, it takes what the others leave of the
#' `budget`.
#'
#' The parameters are called `gamma:work`, `alpha:work`, `alpha` and `sigma`, and latent classes
#' share them. To let them differ between people or classes, use [outcome_mdcev()].
#'
#' @param profile What is estimated: a `"gamma"` for each good but the outside one, with all alphas
#'   0; an `"alpha"` for each good, with all gammas 1; or in the `"hybrid"`, those gammas and one
#'   alpha for all goods.
#' @param price The column of the prices per unit. Without it all goods cost 1.
#' @param budget What each task has to spend: a number or a column. The amounts must cost just that.
#'   By default it is what they cost, in new data too: so give it if a forecast is to hold the
#'   budget as prices change.
#' @param free_scale Whether to estimate the scale of the errors, `sigma`. Otherwise it is 1. Unless
#'   the profile is `"gamma"`, that needs prices that vary.
#' @return A value for the argument `kernel` of [estimate()] and [choice_model()].
#' @examples
#' # How each person divides their minutes of travel between the modes.
#' travel <- aggregate(cbind(minutes = ifelse(chosen, time, 0)) ~ person + mode + urban, trips, sum)
#' d <- choice_data(travel, task = "person", alt = "mode")
#' fit <- estimate(minutes ~ 0 | urban, d, kernel = "mdcev")
#' fit
#' predict(fit, transform(d, urban = TRUE), type = "mean")
#'
#' estimate(minutes ~ 0 | urban, d, kernel = kernel_mdcev("alpha"))
#' @export
kernel_mdcev <- function(profile = c("gamma", "alpha", "hybrid"), price = NULL, budget = NULL,
                         free_scale = FALSE) {
  profile <- check_choice(profile, c("gamma", "alpha", "hybrid"))
  if (!is.null(price)) check_string(price)
  if (!is.null(budget)) check_stated_budget(budget)
  if (check_flag(free_scale) && profile != "gamma" && is.null(price)) {
    abort(
      c("unidentified", "argument"), "Without prices, the scale cannot be told from the alphas.",
      "Leave out `free_scale`, or use the gamma profile."
    )
  }
  settings <- list(profile = profile, price = price, budget = budget, free_scale = free_scale)
  structure("mdcev", basket = settings)
}

check_stated_budget <- function(budget) {
  if (!is_string(budget) && !(is_number(budget) && budget > 0)) {
    abort_argument("budget", "a positive number or the name of a column", budget)
  }
}

# What the design's rules need to read a kernel's data: see design-basket.R. NULL for a choice.
basket_rules <- function(kernel, formula, data) {
  if (kernel == "mdcev") {
    settings <- attr(kernel, "basket") %||% attr(kernel_mdcev(), "basket")
    c(settings, list(inputs = call_inputs(if (length(formula) == 3) formula[[2]], data)))
  }
}

mdcev_family <- function() {
  new_family(
    label = "model", variety = "MDCEV", roles = c("gamma", "alpha", "sigma"),
    start = mdcev_start, statement = mdcev_statement, adapt = mdcev_design, answers = NULL,
    pilot = c("kernel", "labels", "mdcev_profile", "outside_good", "basket_columns", "free_scale"),
    check_terms = check_mdcev_terms, separation = nothing, demand = formula_demand
  )
}

formula_demand <- function(model) {
  settings <- model$design$recipe$rules$basket
  list(
    goods = model$statement$labels,
    follows_prices = is.null(settings$budget) && !is.null(settings$price)
  )
}

mdcev_design <- function(design) {
  layout <- design$layout
  columns <- layout$basket_columns
  design$columns <- c(design$columns, columns)
  design$layout$basket_columns <- NULL
  design$null_loglik <- NA_real_
  if (is.null(design$recipe$rules$basket$common_budget)) {
    budgets <- columns[["(budget)"]][task_rows(layout)]
    design$recipe$rules$basket$common_budget <- common_spending(budgets)
    design$responses <- sum(columns[["(amounts)"]][layout$rows])
  }
  design
}

mdcev_statement <- function(design, arguments) {
  if (!is.null(arguments$wtp_space) || !is.null(design$scale)) {
    abort(
      "unsupported", "An MDCEV model takes neither `wtp_space` nor a fourth part in its formula.",
      "Its prices and its scale are set by `kernel_mdcev()`."
    )
  }
  settings <- design$recipe$rules$basket
  labelled_statement(
    "mdcev", design,
    mdcev_profile = settings$profile, free_scale = settings$free_scale,
    outside_good = match(outside_good(design$recipe) %||% NA, design$layout$alternatives, 0L),
    basket_columns = match(c("(amounts)", "(prices)", "(budget)"), names(design$columns))
  )
}

# A matrix of tasks by goods, with NA where a good is not available.
design_amounts <- function(design) t(cell_values(design$layout, design$columns[["(amounts)"]]))

mdcev_start <- function(model) {
  own <- model$parameters[model$parameters$role %in% c("gamma", "alpha", "sigma"), ]
  start <- stats::setNames(as.double(own$role == "sigma"), own$name)
  typical <- typical_amounts(design_amounts(model$design))
  gammas <- own$role == "gamma"
  replace(start, gammas, typical[match(own$name[gammas], paste0("gamma:", model$statement$labels))])
}

# In the utilities the information is that of a logit, so the same terms cannot be estimated.
check_mdcev_terms <- function(model, information, free) {
  design <- model$design
  unused <- design$layout$alternatives[colSums(design_amounts(design) > 0, na.rm = TRUE) == 0]
  if (length(unused) > 0) {
    abort(
      c("never_chosen", "separation"),
      paste0("Nobody consumes ", quoted(unused, "or"), ", so its parameters have no estimates."),
      "Leave its rows out of the data."
    )
  }
  terms <- seq_along(free)
  information <- information[terms, terms, drop = FALSE]
  check_magnitudes(design, information)
  check_terms_vary(design, information, which(free))
  if (any(free)) check_not_collinear(design, information, which(free))
}

# NULL unless the model predicts amounts: see new_family().
demand_of <- function(model) family_of(model)$demand(model)

check_no_budget <- function(model) {
  if (!is.null(demand_of(model))) {
    abort(
      "unsupported", "In an MDCEV model no coefficient is the marginal utility of money.",
      "That follows from the budget. For a plain ratio of coefficients, use `delta_method()`."
    )
  }
}
