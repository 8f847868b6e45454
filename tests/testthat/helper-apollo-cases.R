# The reference models of Apollo 0.3.8, whose data and results are in reference/apollo.json. A case
# has its `probabilities`, any further `inputs`, and perhaps a function to `prepare` its data.

intercity_settings <- function(utilities, ...) {
  list(
    alternatives = c(car = 1, bus = 2, air = 3, rail = 4), choiceVar = choice,
    avail = list(rail = av_rail, air = av_air, bus = av_bus, car = av_car), utilities = utilities,
    ...
  )
}

intercity_comfort <- function(m) {
  service <- get(paste0("service_", m))
  b_wifi * (service == 2) + b_food * (service == 3)
}

intercity_utilities <- function() {
  b_money <- (b_cost + cost_business * business) * (income / 45000)^income_elast
  V <- list()
  for (m in c("air", "rail", "bus", "car")) {
    b_minute <- get(paste0("b_time_", m)) + time_business * business
    V[[m]] <- b_minute * get(paste0("time_", m)) + b_money * get(paste0("cost_", m))
    if (m != "car") {
      V[[m]] <- V[[m]] + get(paste0("asc_", m)) + get(paste0(m, "_female")) * female +
        b_access * get(paste0("access_", m))
    }
    if (m %in% c("air", "rail")) V[[m]] <- V[[m]] + intercity_comfort(m)
  }
  V
}

painkiller_utilities <- function() {
  lapply(c(alt1 = 1, alt2 = 2, alt3 = 3, alt4 = 4), function(j) {
    of <- function(attribute) get(paste0(attribute, "_", j))
    effects <- function(attribute, levels) {
      Reduce("+", lapply(levels, function(x) get(paste0("b_", tolower(x))) * (of(attribute) == x)))
    }
    effects("brand", c("Novum", "BestValue", "Supermarket", "PainAway")) +
      effects("country", c("Switzerland", "Denmark", "India", "Russia", "Brazil")) +
      b_fast * (of("char") == "fast acting") + b_double * (of("char") == "double strength") +
      b_risk * of("side_effects") + b_price * of("price")
  })
}

drug_settings <- function(...) list(alternatives = c(alt1 = 1, alt2 = 2, alt3 = 3, alt4 = 4), ...)

attitude_settings <- function() {
  list(
    outcomeOrdered = attitude_quality, tau = c(tau_1, tau_2, tau_3, tau_4),
    V = b_regular * regular_user + b_university * university_educated + b_over_50 * over_50
  )
}

route_settings <- function(time, cost, headway, changes) {
  list(alternatives = c(one = 1, two = 2), avail = 1, choiceVar = choice, V = list(
    one = time * tt1 + cost * tc1 + headway * hw1 + changes * ch1,
    two = time * tt2 + cost * tc2 + headway * hw2 + changes * ch2
  ))
}

with_hours <- function(d) {
  minutes <- list(
    work = 2, school = 3, shopping = 4, private = 5, leisure = 7:9, home = 10,
    other = c(1, 6, 11, 12), outside = c(1, 6, 10, 11, 12)
  )
  d[paste0("hours_", names(minutes))] <- lapply(minutes, function(k) {
    rowSums(d[sprintf("t_a%02d", k)]) / 60
  })
  d
}

activity_utilities <- function(...) {
  list(
    ..., work = d_work + work_full_time * occ_full_time + work_weekend * weekend, school = d_school,
    shopping = d_shopping, private = d_private, leisure = d_leisure + leisure_weekend * weekend
  )
}

activity_settings <- function(utilities) {
  each <- function(value, goods = names(utilities)) sapply(goods, value, simplify = FALSE)
  list(
    alternatives = names(utilities), utilities = utilities, avail = each(function(k) 1),
    continuousChoice = each(function(k) get(paste0("hours_", k))), cost = each(function(k) 1),
    gamma = each(function(k) get(paste0("gamma_", k)), setdiff(names(utilities), "outside")),
    alpha = each(function(k) 0), sigma = 1, budget = 24
  )
}

mixed_classes_case <- function() {
  list(
    inputs = list(
      apollo_draws = halton_for(50, "z"),
      apollo_randCoeff = function(apollo_beta, apollo_inputs) {
        list(tt_a = -exp(m_tt_a + s_tt_a * z), tt_b = -exp(m_tt_b + s_tt_b * z))
      },
      apollo_lcPars = function(apollo_beta, apollo_inputs) {
        first <- delta_a + g_commute_a * commute + g_car_a * car_availability
        list(
          b_tt = list(tt_a, tt_b), b_tc = list(b_tc_a, b_tc_b), b_hw = list(b_hw_a, b_hw_b),
          b_ch = list(b_ch_a, b_ch_b),
          pi_values = apollo_classAlloc(list(utilities = list(a = first, b = 0)))
        )
      }
    ),
    probabilities = in_apollo_form(steps = NULL, {
      P <- list()
      s <- 1
      while (s <= 2) {
        settings <- route_settings(b_tt[[s]], b_tc[[s]], b_hw[[s]], b_ch[[s]])
        P[[s]] <- apollo_mnl(settings, functionality)
        for (step in c(apollo_panelProd, apollo_avgInterDraws)) {
          P[[s]] <- step(P[[s]], apollo_inputs, functionality)
        }
        s <- s + 1
      }
      settings <- list(inClassProb = P, classProb = pi_values)
      P[["model"]] <- apollo_lc(settings, apollo_inputs, functionality)
      P
    })
  )
}

apollo_cases <- function() {
  plain <- function(probabilities, ...) list(probabilities = probabilities, ...)
  combined <- c("apollo_combineModels", "apollo_panelProd")
  list(
    a = plain(in_apollo_form(steps = combined, {
      V <- intercity_utilities()
      scaled <- lapply(V, "*", mu_sp)
      list(
        revealed = apollo_mnl(intercity_settings(V, rows = RP == 1), functionality),
        stated = apollo_mnl(intercity_settings(scaled, rows = SP), functionality)
      )
    })),
    b = plain(in_apollo_form({
      settings <- intercity_settings(intercity_utilities())
      settings$nlNests <- list(root = 1, fast = lambda_fast, public = lambda_public)
      settings$nlStructure <- list(
        fast = c("air", "rail"), root = c("car", "public"), public = c("bus", "fast")
      )
      list(model = apollo_nl(settings, functionality))
    })),
    c = plain(in_apollo_form({
      settings <- intercity_settings(intercity_utilities())
      settings$cnlNests <- list(fast = lambda_fast, ground = lambda_ground, car = 1)
      share <- 1 / (1 + exp(-a_rail_fast))
      settings$cnlStructure <- matrix(0, 3, 4)
      settings$cnlStructure[1, ] <- c(0, 0, 1, share)
      settings$cnlStructure[2, ] <- c(0, 1, 0, 1 - share)
      settings$cnlStructure[3, 1] <- 1
      list(model = apollo_cnl(settings, functionality))
    })),
    d = plain(in_apollo_form({
      settings <- intercity_settings(NULL)
      settings$rum_inputs <- list(car = 0, bus = asc_bus, air = asc_air, rail = asc_rail)
      settings$regret_inputs <- list(
        time = list(x = list(time_car, time_bus, time_air, time_rail), b = list(b_time)),
        cost = list(x = list("cost_car", "cost_bus", "cost_air", "cost_rail"), b = "b_cost"),
        access = list(x = list(0, access_bus, access_air, access_rail), b = list(b_access)),
        wifi = list(x = list(0, 0, service_air == 2, service_rail == 2), b = list(b_wifi)),
        food = list(x = list(0, 0, service_air == 3, service_rail == 3), b = list(b_food))
      )
      list(model = apollo_rrm(settings, functionality))
    })),
    e = plain(in_apollo_form(list(model = apollo_el(drug_settings(
      utilities = painkiller_utilities(), choiceVars = list(best, second_pref, third_pref),
      scales = list(1, scale_2, scale_3)
    ), functionality)))),
    f = plain(in_apollo_form(list(model = apollo_ol(attitude_settings(), functionality)), NULL)),
    g = plain(in_apollo_form(list(model = apollo_op(attitude_settings(), functionality)), NULL)),
    h = plain(
      in_apollo_form(steps = c(combined, "apollo_avgInterDraws"), {
        P <- list()
        for (q in c("quality", "ingredients", "patent", "dominance")) {
          P[[q]] <- apollo_ol(list(
            outcomeOrdered = get(paste0("attitude_", q)), rows = task == 1,
            utility = apollo_beta[paste0("zeta_", q)] * trait,
            tau = as.list(apollo_beta[paste0("tau_", q, "_", 1:4)])
          ), functionality)
        }
        V <- painkiller_utilities()
        V[1:2] <- lapply(V[1:2], "+", lambda * trait)
        P$choice <- apollo_mnl(drug_settings(V = V, choiceVar = best), functionality)
        P
      }),
      inputs = list(apollo_draws = halton_for(50, "eta"), apollo_randCoeff = function(...) {
        list(trait = g_regular * regular_user + g_university * university_educated +
               g_over_50 * over_50 + eta)
      })
    ),
    i = plain(
      in_apollo_form(steps = c("apollo_avgIntraDraws", with_person_draws), {
        time <- -exp(m_tt + s_tt * z1 + w_tt * u)
        cost <- -exp(m_tc + s_tc * apollo_inputs$draws$z2)
        list(model = apollo_mnl(route_settings(time, cost, b_hw, b_ch), functionality))
      }),
      inputs = list(
        apollo_draws = halton_for(40, c("z1", "z2"), intraNDraws = 10, intraNormDraws = "u")
      )
    ),
    j = mixed_classes_case(),
    j2 = mixed_classes_case(),
    k = plain(prepare = with_hours, in_apollo_form({
      settings <- activity_settings(activity_utilities(home = 0, other = d_other))
      list(model = apollo_mdcev(settings, functionality))
    })),
    l = plain(prepare = with_hours, in_apollo_form(
      list(model = apollo_mdcev(activity_settings(activity_utilities(outside = 0)), functionality))
    )),
    m = plain(
      in_apollo_form(steps = with_person_draws, {
        V <- list(car = s_car * z2)
        for (m in c("bus", "air", "rail")) {
          V[[m]] <- get(paste0("asc_", m)) + b_access * get(paste0("access_", m))
        }
        for (m in names(V)) {
          V[[m]] <- V[[m]] + b_time * apollo_inputs$database[, paste0("time_", m)] -
            exp(m_cost + s_cost * z1) * apollo_inputs$database[[paste0("cost_", m)]]
          if (m %in% c("air", "rail")) V[[m]] <- V[[m]] + intercity_comfort(m)
        }
        tree <- list(root = c("car", "bus", "fast"), fast = c("air", "rail"))
        settings <- intercity_settings(V, nlNests = list(fast = lambda_fast), nlStructure = tree)
        list(model = apollo_nl(settings, functionality))
      }),
      inputs = list(apollo_draws = halton_for(50, c("z1", "z2")))
    ),
    n1 = plain(in_apollo_form(steps = combined, {
      settings <- drug_settings(V = painkiller_utilities(), choiceVar = best)
      P <- list(first = apollo_mnl(settings, functionality))
      settings$V <- lapply(settings$V, "*", -mu_worst)
      settings$avail <- lapply(settings$alternatives, "!=", best)
      settings$choiceVar <- worst
      P$last <- apollo_mnl(settings, functionality)
      P
    })),
    n2 = plain(in_apollo_form({
      V <- painkiller_utilities()
      pairs <- setdiff(outer(10 * 1:4, 1:4, "+"), 11 * 1:4)
      names(pairs) <- paste0("pair", pairs)
      V <- lapply(pairs, function(pair) V[[pair %/% 10]] - mu_worst * V[[pair %% 10]])
      settings <- list(alternatives = pairs, choiceVar = 10 * best + worst, utilities = V)
      list(model = apollo_mnl(settings, functionality))
    })),
    o = plain(prepare = with_hours, in_apollo_form({
      V <- activity_utilities(outside = 0)
      shares <- sapply(rev(names(V)), function(k) get(paste0("hours_", k)) / 24, simplify = FALSE)
      settings <- list(alternatives = setNames(1:6, names(V)), choiceShares = shares, utilities = V)
      list(model = apollo_fmnl(settings, functionality))
    }))
  )
}
