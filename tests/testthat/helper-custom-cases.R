# Examples of Apollo 0.3.8 (a to m) and Biogeme (b07 to h06), as functions. Their data and those
# packages' results are in reference/custom.json. A case is the arguments of custom_model().

mode_available <- function(d) list(car = d$av_car, bus = d$av_bus, air = d$av_air, rail = d$av_rail)

mode_comfort <- function(b, d, mode) {
  service <- d[[paste0("service_", mode)]]
  b$b_wifi * (service == 2) + b$b_food * (service == 3)
}

mode_utilities <- function(b, d) {
  cost <- (b$b_cost + b$cost_business * d$business) * (d$income / 45000)^b$income_elast
  v <- list()
  for (m in c("car", "bus", "air", "rail")) {
    time <- b[[paste0("b_time_", m)]] + b$time_business * d$business
    v[[m]] <- time * d[[paste0("time_", m)]] + cost * d[[paste0("cost_", m)]]
    if (m != "car") {
      v[[m]] <- v[[m]] + b[[paste0("asc_", m)]] + b[[paste0(m, "_female")]] * d$female +
        b$b_access * d[[paste0("access_", m)]]
    }
    if (m %in% c("air", "rail")) v[[m]] <- v[[m]] + mode_comfort(b, d, m)
  }
  v
}

joint_rp_sp <- function(b, d, z) {
  v <- mode_utilities(b, d)
  list(
    revealed = outcome_logit(d$choice, v, mode_available(d), rows = d$RP == 1),
    stated = outcome_logit(d$choice, lapply(v, `*`, b$mu_sp), mode_available(d), rows = d$SP == 1)
  )
}

mixed_nested <- function(b, d, z) {
  cost <- -exp(b$m_cost + b$s_cost * z$cost)
  v <- list(car = b$s_car * z$car)
  for (m in c("bus", "air", "rail")) {
    v[[m]] <- b[[paste0("asc_", m)]] + b$b_access * d[[paste0("access_", m)]]
  }
  for (m in names(v)) {
    v[[m]] <- v[[m]] + b$b_time * d[[paste0("time_", m)]] + cost * d[[paste0("cost_", m)]]
    if (m %in% c("air", "rail")) v[[m]] <- v[[m]] + mode_comfort(b, d, m)
  }
  nests <- list(fast = choice_nest(b$lambda_fast, "air", "rail"))
  outcome_logit(d$choice, v, mode_available(d), nests)
}

ordered_attitude <- function(link) {
  function(b, d, z) {
    index <- with(
      d, b$b_regular * regular_user + b$b_university * university_educated + b$b_over_50 * over_50
    )
    outcome_ordered(d$attitude_quality, index, c(b$tau_1, b$tau_2, b$tau_3, b$tau_4), link)
  }
}

drug_utilities <- function(b, d) {
  lapply(1:4, function(j) {
    of <- function(attribute) d[[paste0(attribute, "_", j)]]
    effects <- function(attribute, levels) {
      terms <- lapply(levels, function(x) b[[paste0("b_", tolower(x))]] * (of(attribute) == x))
      Reduce(`+`, terms)
    }
    effects("brand", c("Novum", "BestValue", "Supermarket", "PainAway")) +
      effects("country", c("Switzerland", "Denmark", "India", "Russia", "Brazil")) +
      b$b_fast * (of("char") == "fast acting") + b$b_double * (of("char") == "double strength") +
      b$b_risk * of("side_effects") + b$b_price * of("price")
  })
}

hybrid_drugs <- function(b, d, z) {
  trait <- b$g_regular * d$regular_user + b$g_university * d$university_educated +
    b$g_over_50 * d$over_50 + z$trait
  v <- drug_utilities(b, d)
  v[1:2] <- lapply(v[1:2], function(utility) utility + b$lambda * trait)
  outcomes <- list(best = outcome_logit(d$best, v))
  for (q in c("quality", "ingredients", "patent", "dominance")) {
    outcomes[[q]] <- outcome_ordered(
      d[[paste0("attitude_", q)]], b[[paste0("zeta_", q)]] * trait, b[paste0("tau_", q, "_", 1:4)],
      once = TRUE
    )
  }
  outcomes
}

route_choice <- function(d, time, cost, headway, changes) {
  outcome_logit(d$choice, list(
    time * d$tt1 + cost * d$tc1 + headway * d$hw1 + changes * d$ch1,
    time * d$tt2 + cost * d$tc2 + headway * d$hw2 + changes * d$ch2
  ))
}

between_within <- function(b, d, z) {
  time <- -exp(b$m_tt + b$s_tt * z$time + b$w_tt * per_task(z$time))
  route_choice(d, time, -exp(b$m_tc + b$s_tc * z$cost), b$b_hw, b$b_ch)
}

mixed_classes <- function(b, d, z) {
  classes <- lapply(c("a", "b"), function(class) {
    own <- function(name) b[[paste0(name, "_", class)]]
    time <- -exp(own("m_tt") + own("s_tt") * z$time)
    route_choice(d, time, own("b_tc"), own("b_hw"), own("b_ch"))
  })
  first <- b$delta_a + b$g_commute_a * d$commute + b$g_car_a * d$car_availability
  latent_classes(classes, list(first, 0))
}

metro_choice <- function(d, time, cost, train, metro, car, ...) {
  v <- list(
    train = train + time * d$TRAIN_TT / 100 + cost * d$TRAIN_CO * (d$GA == 0) / 100,
    metro = metro + time * d$SM_TT / 100 + cost * d$SM_CO * (d$GA == 0) / 100,
    car = car + time * d$CAR_TT / 100 + cost * d$CAR_CO / 100
  )
  outcome_logit(d$CHOICE, v, metro_available(d), ...)
}

metro_available <- function(d) {
  list(train = d$TRAIN_AV & d$SP != 0, metro = d$SM_AV, car = d$CAR_AV & d$SP != 0)
}

discrete_mixture <- function(b, d, z) {
  classes <- lapply(list(0, b$b_time), metro_choice, d = d, b$b_cost, b$asc_train, 0, b$asc_car)
  latent_classes(classes, list(qlogis(b$prob_class1), 0))
}

nested_metro <- function(b, d, z) {
  nests <- list(existing = choice_nest(1 / b$nest_parameter, "train", "car"))
  metro_choice(d, b$b_time, b$b_cost, b$asc_train, 0, b$asc_car, nests = nests)
}

panel_classes <- function(membership) {
  function(b, d, z) {
    classes <- lapply(c("_class0", "_class1"), function(class) {
      error <- function(name) b[[paste0(name, "_s", class)]] * z[[name]]
      random <- function(name) b[[paste0(name, class)]] + error(name)
      time <- if (class == "_class0") 0 else random("b_time")
      cost <- b[[paste0("b_cost", class)]]
      metro_choice(d, time, cost, random("asc_train"), error("asc_sm"), random("asc_car"))
    })
    latent_classes(classes, list(membership(b, d), 0))
  }
}

softplus <- function(x) log(1 + exp(x))

ordered_metro <- function(b, d, z) {
  index <- b$b_time * d$TRAIN_TT / 100 + b$b_cost * d$TRAIN_CO * (d$GA == 0) / 100
  outcome_ordered(d$CHOICE, index, c(b$tau1, b$tau1 + softplus(b$delta2)))
}

car_attitude <- function(b, d, z) {
  b$intercept + b$top_manager * (d$SocioProfCat == 1) +
    b$car_oriented_parents * (d$FreqCarPar == 4) + b$high_education * (d$Education >= 6) +
    b$low_education * (d$Education <= 3) + b$used_to_go_to_school_by_car * (d$ModeToSchool == 1) +
    exp(b$sigma_log) * z$attitude
}

optima_choice <- function(b, d, attitude, available = list("1" = d$CarAvail != 3)) {
  v <- list(
    "0" = b$asc_pt + b$beta_time_pt * d$TimePT / 60 - d$MarginalCostPT,
    "1" = b$asc_car + b$beta_time_car * d$TimeCar / 60 - d$CostCarCHF + b$beta_attitude * attitude,
    "2" = d$distance_km * ifelse(d$TripPurpose == 1, b$beta_dist_work, b$beta_dist_other_purposes)
  )
  outcome_logit(d$Choice, lapply(v, `*`, b$scale_parameter), available)
}

# `link` is that of ordered indicators, or NULL for normal ones.
optima_indicators <- function(b, d, attitude, link = NULL) {
  names <- c(
    "Envir01", "Envir02", "Envir06", "Mobil03", "Mobil05", "Mobil08", "Mobil09", "Mobil10",
    "LifSty07"
  )
  sapply(names, simplify = FALSE, function(k) {
    first <- k == "Envir01"
    own <- function(name) b[[paste0(name, k)]]
    mean <- if (first) -attitude else own("intercept_") + own("loading_") * attitude
    sd <- if (first && !is.null(link)) 1 else exp(b[[paste0(k, "_sigma_log")]])
    if (is.null(link)) {
      return(outcome_normal(d[[k]], mean, sd, rows = d[[k]] %in% 1:5))
    }
    inner <- exp(b$likert_delta_0_log) / sd
    outer <- exp(b$likert_delta_1_log) / sd
    cuts <- cumsum(c(-inner - outer, softplus(c(outer, 2 * inner, outer))))
    outcome_ordered(d[[k]], mean / sd, cuts, link, rows = d[[k]] %in% 1:5)
  })
}

optima_hybrid <- function(link = NULL) {
  function(b, d, z) {
    attitude <- car_attitude(b, d, z)
    c(list(mode = optima_choice(b, d, attitude)), optima_indicators(b, d, attitude, link))
  }
}

custom_cases <- function() {
  signs <- list(
    lower = c(scale_parameter = 1e-4),
    upper = c(beta_time_pt = 0, beta_time_car = 0, beta_dist_work = 0, beta_dist_other_purposes = 0)
  )
  known_attitude <- c(
    intercept = 0, top_manager = 0.09526030099, car_oriented_parents = 0.3079956414,
    high_education = -0.4865521025, low_education = 0.186652805,
    used_to_go_to_school_by_car = 0.1416394725, sigma_log = -0.03700948267
  )
  sequential <- function(b, d, z) optima_choice(b, d, car_attitude(b, d, z), NULL)
  both_levels <- draws_two_level(draws_halton(40), draws_halton(10))
  list(
    a = list(joint_rp_sp, person = "ID"),
    f = list(ordered_attitude("logit")),
    g = list(ordered_attitude("probit")),
    h = list(hybrid_drugs, person = "ID", draws = draws_halton(50)),
    i = list(between_within, person = "ID", draws = both_levels),
    j = list(mixed_classes, person = "ID", draws = draws_halton(50)),
    m = list(mixed_nested, person = "ID", draws = draws_halton(50)),
    b07 = list(discrete_mixture, lower = c(prob_class1 = 0), upper = c(prob_class1 = 1)),
    b09 = list(nested_metro, lower = c(nest_parameter = 1), upper = c(nest_parameter = 3)),
    b15a = list(panel_classes(function(b, d) b$score_class_0), person = "ID"),
    b16 = list(panel_classes(function(b, d) b$class_cte + b$class_inc * d$INCOME), person = "ID"),
    b18a = list(ordered_metro, lower = c(delta2 = 0), upper = c(tau1 = 0)),
    h02 = list(function(b, d, z) optima_indicators(b, d, car_attitude(b, d, z))),
    h03 = c(sequential, signs, list(fixed = known_attitude)),
    h04 = c(optima_hybrid(), signs),
    h05 = c(optima_hybrid("logit"), signs),
    h06 = c(optima_hybrid("probit"), signs)
  )
}

custom_reference <- function(name) {
  paths <- testthat::test_path("reference", c("custom.json", "families.json"))
  lapply(do.call(c, lapply(paths, jsonlite::read_json))[[name]], unlist)
}

# `...` are further arguments of custom_model().
custom_case <- function(name, ...) {
  reference <- custom_reference(name)
  data <- read_data(reference$data)
  data <- data[eval(str2lang(reference$rows), data), ]
  arguments <- c(c(custom_cases(), family_cases())[[name]], list(data = data))
  do.call(custom_model, c(arguments, list(...)))
}
