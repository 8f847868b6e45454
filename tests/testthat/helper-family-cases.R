# The further closed-form examples of Apollo 0.3.8 and Biogeme, as in helper-custom-cases.R. Those
# packages' results are in reference/families.json.

three_levels <- function(b, d, z) {
  fast <- choice_nest(b$lambda_fast, "air", "rail")
  nests <- list(public = choice_nest(b$lambda_public, "bus", fast = fast))
  outcome_logit(d$choice, mode_utilities(b, d), mode_available(d), nests)
}

cross_nested <- function(b, d, z) {
  fast <- plogis(b$a_rail_fast)
  nests <- list(
    fast = choice_nest(b$lambda_fast, "air", "rail", allocation = list(rail = fast)),
    ground = choice_nest(b$lambda_ground, "bus", "rail", allocation = list(rail = 1 - fast))
  )
  outcome_logit(d$choice, mode_utilities(b, d), mode_available(d), nests)
}

mode_regret <- function(b, d, z) {
  of <- function(name, modes) sapply(modes, function(m) d[[paste0(name, m)]], simplify = FALSE)
  modes <- c("car", "bus", "air", "rail")
  service <- of("service_", c("air", "rail"))
  attributes <- list(
    b_time = of("time_", modes), b_cost = of("cost_", modes), b_access = of("access_", modes[-1]),
    b_wifi = lapply(service, `==`, 2), b_food = lapply(service, `==`, 3)
  )
  constants <- list(bus = b$asc_bus, air = b$asc_air, rail = b$asc_rail)
  outcome_regret(d$choice, attributes, b[names(attributes)], constants, mode_available(d))
}

ranked_drugs <- function(b, d, z) {
  ranks <- lapply(
    1:4, function(j) (d$best == j) + 2 * (d$second_pref == j) + 3 * (d$third_pref == j)
  )
  outcome_ranking(ranks, drug_utilities(b, d), scales = list(1, b$scale_2, b$scale_3))
}

best_worst_drugs <- function(sequential) {
  function(b, d, z) {
    outcome_best_worst(d$best, d$worst, drug_utilities(b, d), NULL, sequential, c(1, b$mu_worst))
  }
}

time_shares <- function(b, d, z) {
  minutes <- with(d, list(
    outside = t_a01 + t_a06 + t_a10 + t_a11 + t_a12, work = t_a02, school = t_a03,
    shopping = t_a04, private = t_a05, leisure = t_a07 + t_a08 + t_a09
  ))
  outcome_logit(lapply(minutes, `/`, 1440), list(
    outside = 0, work = b$d_work + b$work_full_time * d$occ_full_time + b$work_weekend * d$weekend,
    school = b$d_school, shopping = b$d_shopping, private = b$d_private,
    leisure = b$d_leisure + b$leisure_weekend * d$weekend
  ))
}

metro_times <- function(d) {
  list(train = d$TRAIN_TT / 100, metro = d$SM_TT / 100, car = d$CAR_TT / 100)
}

metro_costs <- function(d) {
  pays <- d$GA == 0
  list(train = d$TRAIN_CO * pays / 100, metro = d$SM_CO * pays / 100, car = d$CAR_CO / 100)
}

# `constant` makes that of a mode, and `form` transforms the list of times.
metro_utilities <- function(b, d, constant = function(mode) b[[mode]], form = identity) {
  constants <- list(constant("asc_train"), 0, constant("asc_car"))
  Map(
    function(time, cost, constant) constant + b$b_time * time + b$b_cost * cost,
    form(metro_times(d)), metro_costs(d), constants
  )
}

# `...` go to metro_utilities(), with the constants split by the columns in `by`.
metro_logit <- function(by = NULL, ...) {
  more <- list(...)
  function(b, d, z) {
    constant <- function(mode) {
      shifts <- lapply(
        names(by), function(name) b[[paste0(mode, "_diff_", name)]] * d[[by[[name]]]]
      )
      Reduce(`+`, shifts, b[[paste0(mode, if (length(by) > 0) "_ref")]])
    }
    v <- do.call(metro_utilities, c(list(b, d, constant), more))
    outcome_logit(d$CHOICE, v, metro_available(d))
  }
}

log_of_public <- function(times) c(lapply(times[1:2], log), times[3])

scaled_metro <- function(b, d, z) {
  scale <- ifelse(d$GROUP == 3, b$scale_group3, b$scale_not_group3)
  outcome_logit(d$CHOICE, lapply(metro_utilities(b, d), `*`, scale), metro_available(d))
}

box_cox_metro <- function(b, d, z) {
  box_cox <- function(time) (time^b$boxcox_parameter - 1) / b$boxcox_parameter
  v <- metro_utilities(b, d, form = function(times) lapply(times, box_cox))
  outcome_logit(d$CHOICE, v, metro_available(d))
}

nested_from_below <- function(b, d, z) {
  v <- lapply(metro_utilities(b, d), `*`, b$scale_parameter)
  outcome_logit(d$CHOICE, v, metro_available(d), choice_nest(b$scale_parameter, "train", "car"))
}

cross_nested_metro <- function(b, d, z) {
  time <- metro_times(d)
  v <- lapply(metro_costs(d), `*`, b$b_cost)
  v$train <- v$train + b$asc_train + b$b_time_train * time$train +
    b$b_headway_train * d$TRAIN_HE + b$ga_train * d$GA
  v$metro <- v$metro + b$b_time_swissmetro * time$metro + b$b_headway_swissmetro * d$SM_HE +
    b$ga_swissmetro * d$GA
  v$car <- v$car + b$asc_car + b$b_time_car * time$car
  outcome_logit(d$CHOICE, v, metro_available(d), list(
    choice_nest(1 / b$existing_nest_parameter, "car", allocation = list(train = b$alpha_existing)),
    choice_nest(
      1 / b$public_nest_parameter, "metro", allocation = list(train = 1 - b$alpha_existing)
    )
  ))
}

choice_based_metro <- function(b, d, z) {
  nest <- choice_nest(1 / b$nest_parameter, "train", "car")
  rates <- c(train = 0.0442, metro = 0.00336, car = 0.0075)
  outcome_logit(d$CHOICE, metro_utilities(b, d), metro_available(d), nest, offset = log(rates))
}

train_or_car <- function(outcome) {
  function(b, d, z) {
    time <- metro_times(d)
    cost <- metro_costs(d)
    outcome(d$CHOICE, list(
      "1" = b$b_time_train * time$train + b$b_cost_train * cost$train,
      "3" = b$asc_car + b$b_time_car * time$car + b$b_cost_car * cost$car
    ))
  }
}

nested_optima <- function(b, d, z) {
  time <- ifelse(d$OccupStat == 1, b$beta_time_fulltime, b$beta_time_other)
  distance <- c(b$beta_dist_male, b$beta_dist_female, b$beta_dist_unreported)
  v <- list(
    "0" = time * d$TimePT / 200 + b$beta_cost * d$MarginalCostPT / 10,
    "1" = b$asc_car + time * d$TimeCar / 200 + b$beta_cost * d$CostCarCHF / 10,
    "2" = b$asc_sm + distance[match(d$Gender, c(1, 2, -1))] * d$distance_km / 5
  )
  outcome_logit(d$Choice, v, nests = choice_nest(1 / b$mu_no_car, "0", "2"))
}

family_cases <- function() {
  nests <- c(existing_nest_parameter = 1, public_nest_parameter = 1)
  list(
    b = list(three_levels, person = "ID"),
    c = list(cross_nested, person = "ID"),
    d = list(mode_regret, person = "ID"),
    e = list(ranked_drugs, person = "ID"),
    n1 = list(best_worst_drugs(TRUE), person = "ID"),
    n2 = list(best_worst_drugs(FALSE), person = "ID"),
    o = list(time_shares, person = "indivID"),
    b01a = list(metro_logit()),
    b01b = list(metro_logit(c(male = "MALE", with_ga = "GA"))),
    b02 = list(metro_logit()),
    b03 = list(scaled_metro, fixed = c(b_cost = -1)),
    b08 = list(box_cox_metro),
    b10 = list(nested_from_below, upper = c(scale_parameter = 1)),
    b11a = list(
      cross_nested_metro, lower = c(nests, alpha_existing = 0),
      upper = c(5 * nests, alpha_existing = 1)
    ),
    b14 = list(choice_based_metro, lower = c(nest_parameter = 1)),
    b200 = list(metro_logit(c(male = "MALE"), form = log_of_public)),
    b202 = list(metro_logit(form = log_of_public)),
    b203 = list(metro_logit(c(male = "MALE"))),
    b23a = list(train_or_car(outcome_logit)),
    b23b = list(train_or_car(outcome_probit)),
    b28 = list(metro_logit(), fixed = c(b_cost = -1, asc_train = 0)),
    b02estimation = list(nested_optima, lower = c(mu_no_car = 1), upper = c(mu_no_car = 2)),
    h01 = list(function(b, d, z) {
      b$beta_attitude <- 0
      optima_choice(b, d, 0)
    })
  )
}
