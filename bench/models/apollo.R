# The models of tests/testthat/reference/apollo.json, written out flat as Apollo's users write them.
# Apollo reads a function's text to find analytic derivatives, and loops or helpers can stop it.
# A model has the `lines` that fill P, the `steps` that follow, and perhaps `draws`, the lines of
# its `random` coefficients and `classes`, and a function to `prepare` its data.

sum_of <- function(...) paste(c(...), collapse = " + ")

utility_lines <- function(utilities) {
  c("V <- list()", sprintf("V[['%s']] <- %s", names(utilities), utilities))
}

component <- function(name, model, ...) {
  c(
    sprintf("%s_settings <- list(%s)", model, toString(c(...))),
    sprintf("P[['%1$s']] <- apollo_%2$s(%2$s_settings, functionality)", name, model)
  )
}

modes <- c("car", "bus", "air", "rail")
mode_settings <- c(
  "alternatives = c(car = 1, bus = 2, air = 3, rail = 4)", "choiceVar = choice",
  "avail = list(car = av_car, bus = av_bus, air = av_air, rail = av_rail)"
)

mode_utilities <- function(time, cost, more, scale = "") {
  utility_lines(sapply(modes, function(m) {
    terms <- c(
      time, paste(cost, "* cost_@"), if (m != "car") c("asc_@ + b_access * access_@", more),
      if (m %in% c("air", "rail")) "b_wifi * (service_@ == 2) + b_food * (service_@ == 3)"
    )
    gsub("@", m, paste0(scale, "(", sum_of(terms), ")"))
  }))
}

intercity <- function(scale = "") {
  mode_utilities(
    "(b_time_@ + time_business * business) * time_@",
    "(b_cost + cost_business * business) * (income / 45000)^income_elast", "@_female * female",
    scale
  )
}

with_comforts <- function(d) {
  service <- cbind(0, 0, d$service_air, d$service_rail)
  d[c(paste0("wifi_", modes), paste0("food_", modes))] <- cbind(service == 2, service == 3) + 0
  cbind(d, access_car = 0)
}

regretted <- function(name, values) {
  sprintf("%1$s = list(x = list(%2$s), b = list('b_%1$s'))", name, toString(sQuote(values, FALSE)))
}

drugs <- stats::setNames(1:4, paste0("alt", 1:4))
drug_settings <- c("alternatives = c(alt1 = 1, alt2 = 2, alt3 = 3, alt4 = 4)", "utilities = V")

drug_utilities <- sapply(drugs, function(j) {
  effects <- function(of, levels) sprintf("b_%s * (%s_@ == '%s')", tolower(levels), of, levels)
  gsub("@", j, sum_of(
    effects("brand", c("Novum", "BestValue", "Supermarket", "PainAway")),
    effects("country", c("Switzerland", "Denmark", "India", "Russia", "Brazil")),
    "b_fast * (char_@ == 'fast acting') + b_double * (char_@ == 'double strength')",
    "b_risk * side_effects_@ + b_price * price_@"
  ))
})

pair_codes <- setdiff(outer(10 * 1:4, 1:4, "+"), 11 * 1:4)

routes <- function(name, coefficients) {
  utility <- function(j) sum_of(paste0(coefficients, " * ", c("tt", "tc", "hw", "ch"), j))
  c(
    utility_lines(c(one = utility(1), two = utility(2))),
    component(name, "mnl", "alternatives = c(one = 1, two = 2), choiceVar = choice, utilities = V")
  )
}

halton <- function(n, names, ...) {
  list(interDrawsType = "halton", interNDraws = n, interNormDraws = names, ...)
}

with_hours <- function(d) {
  columns <- list(
    work = 2, school = 3, shopping = 4, private = 5, leisure = 7:9, home = 10,
    other = c(1, 6, 11, 12), outside = c(1, 6, 10, 11, 12)
  )
  hours <- lapply(columns, function(k) rowSums(d[sprintf("t_a%02d", k)]) / 60)
  cbind(d, stats::setNames(hours, paste0("hours_", names(hours))), hours_all = 24)
}

time_use <- function(...) {
  utilities <- c(
    ..., work = "d_work + work_full_time * occ_full_time + work_weekend * weekend",
    school = "d_school", shopping = "d_shopping", private = "d_private",
    leisure = "d_leisure + leisure_weekend * weekend"
  )
  each <- function(field, value, goods = names(utilities)) {
    sprintf("%s = list(%s)", field, toString(paste(goods, "=", mapply(gsub, "@", goods, value))))
  }
  list(prepare = with_hours, lines = c(utility_lines(utilities), component(
    "model", "mdcev", "alternatives = names(V), utilities = V, sigma = 1, budget = hours_all",
    each("avail", "1"), each("continuousChoice", "hours_@"), each("cost", "1"),
    each("alpha", "1e-12"), each("gamma", "gamma_@", setdiff(names(utilities), "outside"))
  )))
}

attitude <- function(q) {
  component(
    q, "ol", gsub("@", q, "outcomeOrdered = attitude_@, utility = zeta_@ * trait"),
    sprintf("tau = list(%s)", toString(paste0("tau_", q, "_", 1:4))), "rows = (task == 1)"
  )
}

in_class <- function(s) {
  name <- paste0("class", s)
  c(
    routes(name, paste0(c("b_tt", "b_tc", "b_hw", "b_ch"), "[[", s, "]]")),
    sprintf(
      "P[['%1$s']] <- apollo_%2$s(P[['%1$s']], apollo_inputs, functionality)", name,
      c("panelProd", "avgInterDraws")
    )
  )
}

apollo_models <- list(
  a = list(steps = c("combineModels", "panelProd"), lines = c(
    intercity(), component("RP", "mnl", mode_settings, "utilities = V, rows = (RP == 1)"),
    intercity("mu_sp * "), component("SP", "mnl", mode_settings, "utilities = V, rows = (SP == 1)")
  )),
  b = list(lines = c(intercity(), component(
    "model", "nl", mode_settings, "utilities = V",
    "nlNests = list(root = 1, public = lambda_public, fast = lambda_fast)",
    "nlStructure = list(root = c('car', 'public'), public = c('bus', 'fast')",
    "fast = c('air', 'rail'))"
  ))),
  c = list(lines = c(intercity(), "part <- 1 / (1 + exp(-a_rail_fast))", component(
    "model", "cnl", mode_settings, "utilities = V",
    "cnlNests = list(fast = lambda_fast, ground = lambda_ground, car = 1)",
    "cnlStructure = matrix(c(0, 0, 1, part, 0, 1, 0, 1 - part, 1, 0, 0, 0), 3, byrow = TRUE)"
  ))),
  d = list(prepare = with_comforts, lines = component(
    "model", "rrm", mode_settings, "regret_scale = list('1')",
    "rum_inputs = list(car = '0', bus = 'asc_bus', air = 'asc_air', rail = 'asc_rail')",
    sprintf("regret_inputs = list(%s)", toString(c(
      regretted("time", paste0("time_", modes)), regretted("cost", paste0("cost_", modes)),
      regretted("access", paste0("access_", modes)),
      regretted("wifi", paste0("wifi_", modes)),
      regretted("food", paste0("food_", modes))
    )))
  )),
  e = list(lines = c(utility_lines(drug_utilities), component(
    "model", "el", drug_settings, "choiceVars = list(best, second_pref, third_pref)",
    "scales = list(1, scale_2, scale_3)"
  ))),
  k = time_use(home = "0", other = "d_other"),
  l = time_use(outside = "0"),
  n1 = list(steps = c("combineModels", "panelProd"), lines = c(
    utility_lines(drug_utilities), component("first", "mnl", drug_settings, "choiceVar = best"),
    utility_lines(stats::setNames(sprintf("-mu_worst * (%s)", drug_utilities), names(drugs))),
    component(
      "last", "mnl", drug_settings, "choiceVar = worst",
      sprintf("avail = list(%s)", toString(sprintf("alt%1$d = best != %1$d", drugs)))
    )
  )),
  n2 = list(lines = c(
    sprintf("U%d <- %s", drugs, drug_utilities),
    utility_lines(stats::setNames(
      sprintf("U%d - mu_worst * U%d", pair_codes %/% 10, pair_codes %% 10), paste0("p", pair_codes)
    )),
    component(
      "model", "mnl",
      sprintf("alternatives = c(%s)", toString(paste0("p", pair_codes, " = ", pair_codes))),
      "choiceVar = 10 * best + worst, utilities = V"
    )
  )),
  h = list(
    draws = halton(50, "eta"), steps = c("combineModels", "panelProd", "avgInterDraws"),
    random = c(trait = sum_of(
      "g_regular * regular_user", "g_university * university_educated", "g_over_50 * over_50 + eta"
    )),
    lines = c(
      unlist(lapply(c("quality", "ingredients", "patent", "dominance"), attitude)),
      utility_lines(replace(drug_utilities, 1:2, paste(drug_utilities[1:2], "+ lambda * trait"))),
      component("choice", "mnl", drug_settings, "choiceVar = best")
    )
  ),
  i = list(
    draws = halton(
      40, c("z1", "z2"), intraDrawsType = "halton", intraNDraws = 10, intraNormDraws = "u"
    ),
    random = c(b_tt = "-exp(m_tt + s_tt * z1 + w_tt * u)", b_tc = "-exp(m_tc + s_tc * z2)"),
    lines = routes("model", c("b_tt", "b_tc", "b_hw", "b_ch")),
    steps = c("avgIntraDraws", "panelProd", "avgInterDraws")
  ),
  j = list(
    draws = halton(50, "z"), steps = character(),
    random = c(tt_a = "-exp(m_tt_a + s_tt_a * z)", tt_b = "-exp(m_tt_b + s_tt_b * z)"),
    classes = c(
      "lcpars[['b_tt']] <- list(tt_a, tt_b)",
      sprintf("lcpars[['b_%1$s']] <- list(b_%1$s_a, b_%1$s_b)", c("tc", "hw", "ch")),
      utility_lines(c(a = "delta_a + g_commute_a * commute + g_car_a * car_availability", b = "0")),
      "lcpars[['pi_values']] <- apollo_classAlloc(list(classes = c(a = 1, b = 2), utilities = V))"
    ),
    lines = c(
      in_class(1), in_class(2), "settings <- list(inClassProb = P, classProb = pi_values)",
      "P[['model']] <- apollo_lc(settings, apollo_inputs, functionality)"
    )
  ),
  m = list(
    draws = halton(50, c("z1", "z2")), steps = c("panelProd", "avgInterDraws"),
    random = c(b_cost = "-exp(m_cost + s_cost * z1)", car_error = "s_car * z2"),
    lines = c(
      sub(
        "(V\\[\\['car'\\]\\] <-)", "\\1 car_error +",
        mode_utilities("b_time * time_@", "b_cost", NULL)
      ),
      component(
        "model", "nl", mode_settings, "utilities = V, nlNests = list(root = 1, fast = lambda_fast)",
        "nlStructure = list(root = c('car', 'bus', 'fast'), fast = c('air', 'rail'))"
      )
    )
  )
)

# What a script defines for Apollo, by name.
apollo_script <- function(model, reference, data) {
  define <- function(arguments, ...) {
    text <- paste(
      c(sprintf("function(apollo_beta, apollo_inputs%s) {", arguments), ..., "}"), collapse = "\n"
    )
    eval(str2lang(text), globalenv())
  }
  steps <- c(model$steps %||% "panelProd", "prepareProb")
  script <- list(
    database = (model$prepare %||% identity)(data[eval(str2lang(reference$rows), data), ]),
    apollo_beta = unlist(reference$start), apollo_fixed = character(),
    apollo_control = list(modelName = "bench", indivID = reference$person),
    apollo_probabilities = define(
      ", functionality = 'estimate'", "apollo_attach(apollo_beta, apollo_inputs)",
      "on.exit(apollo_detach(apollo_beta, apollo_inputs))", "P <- list()", model$lines,
      sprintf("P <- apollo_%s(P, apollo_inputs, functionality)", steps), "return(P)"
    )
  )
  script$apollo_draws <- model$draws
  if (!is.null(model$random)) {
    random <- sprintf("randcoeff[['%s']] <- %s", names(model$random), model$random)
    script$apollo_randCoeff <- define("", "randcoeff <- list()", random, "return(randcoeff)")
  }
  if (!is.null(model$classes)) {
    script$apollo_lcPars <- define("", "lcpars <- list()", model$classes, "return(lcpars)")
  }
  script
}
