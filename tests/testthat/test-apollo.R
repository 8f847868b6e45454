# Expected likelihoods are computed in plain R from `trips`.

d <- trips_by_task()
logit <- function(cost = -0.2, time = -0.03) chosen_trip_probability(d, cost, time)
first <- !duplicated(d$person)

plain_logit <- in_apollo_form(apollo_mnl(trip_settings(b_cost, b_time), functionality))

# Halton points in a base, as a matrix with n for each of the persons or rows in `units`.
halton_points <- function(n, base = 2, units = d$person) {
  index <- outer((units - 1) * n, seq_len(n), "+")
  Reduce(`+`, lapply(1:12, function(k) index %/% base^(k - 1) %% base / base^k))
}

mixed_loglik <- function(times, cost = -0.2, weights = 1) {
  sum(weights * log(rowMeans(person_products(d, apply(times, 2, logit, cost = cost)))))
}

mixed_beta <- c(b_cost = -0.2, mu = -0.03, sigma = -0.02)
mixed_inputs <- list(
  apollo_draws = halton_for(8, "z"), apollo_randCoeff = function(...) list(b_time = mu + sigma * z)
)
mixed_logit <- in_apollo_form(
  list(model = apollo_mnl(trip_settings(b_cost, b_time), functionality)), with_person_draws
)
normal_times <- -0.03 - 0.02 * qnorm(halton_points(8))

class_beta <- c(cost_a = -0.1, cost_b = -0.4, b_time = -0.03, delta = 0.3)
class_inputs <- function(shares) {
  shares <- substitute(shares)
  body <- bquote(list(b_cost = list(cost_a, cost_b), pi_values = .(shares)))
  list(apollo_lcPars = eval(bquote(function(apollo_beta, apollo_inputs) .(body)), parent.frame()))
}
two_classes <- in_apollo_form(steps = NULL, {
  P <- lapply(b_cost, function(cost) apollo_mnl(trip_settings(cost, b_time), functionality))
  P <- lapply(P, apollo_panelProd, apollo_inputs, functionality)
  apollo_lc(list(inClassProb = P, classProb = pi_values), apollo_inputs, functionality)
})
class_loglik <- function(share) {
  sum(log(share * person_products(d, logit(-0.1)) + (1 - share) * person_products(d, logit(-0.4))))
}

test_that("a fit has the formula's estimates, and the components that Apollo reads", {
  fit <- apollo_trips(plain_logit, c(idle = 0, b_time = 0, b_cost = 0), fixed = "idle")
  formula <- estimate(chosen ~ time + cost | 0, long_trips())
  expect_equal(unname(fit$estimate), c(0, unname(coef(formula))), tolerance = 1e-6)
  expect_equal(unname(fit$se), c(NA, unname(sqrt(diag(vcov(formula))))), tolerance = 1e-6)
  expect_equal(unname(fit$robvarcov), unname(vcov(formula, "robust")) * 40 / 39, tolerance = 1e-5)
  expect_equal(c(fit$LLStart, fit$LL0), c(1, model = 1) * sum(log(logit(0, 0))))
  expect_equal(fit$LLC, c(model = estimate(chosen ~ 1, long_trips())$loglik))
  expect_equal(c(fit$maximum, fit$AIC, fit$BIC), c(formula$loglik, AIC(formula), BIC(formula)))
  expect_equal(fit[c("nObs", "nIndivs", "nFreeParams", "apollo_fixed")], list(
    nObs = nrow(d), nIndivs = 40, nFreeParams = 2, apollo_fixed = "idle"
  ))
  expect_equal(sum(fit$avgLL * table(d$person)), fit$maximum)
  expect_false(any(startsWith(getNamespaceExports("gochoice"), "apollo_")))
})

test_that("our methods work on new data, after saving, and after an update", {
  inputs <- list(
    apollo_draws = halton_for(8, "z"), apollo_randCoeff = function(...) list(bike = mu + sigma * z)
  )
  probabilities <- in_apollo_form(steps = with_person_draws, {
    settings <- trip_settings(b_cost, -0.03)
    settings$V$bike <- settings$V$bike + bike
    apollo_mnl(settings, functionality)
  })
  start <- c(b_cost = -0.2, mu = 0, sigma = -1)
  fit <- unserialize(serialize(apollo_trips(probabilities, start, inputs), NULL))
  own <- estimate(custom_model(function(b, d, z) {
    v <- trip_utilities(d, b$b_cost, -0.03)
    bike <- b$mu + b$sigma * z$z
    v$bike <- v$bike + bike
    list(mode = outcome_logit(d$mode, v, trip_offer(d)), tastes = list(bike = bike))
  }, d, "person", start = start, draws = draws_halton(8)))
  expect_equal(fit$estimate, coef(own) * c(1, 1, -1), tolerance = 1e-4)
  expect_equal(posteriors(fit), posteriors(own), tolerance = 1e-4)
  dearer <- transform(d, cost_car = 2 * cost_car, mode = NULL)
  expect_equal(predict(fit, dearer), predict(own, dearer), tolerance = 1e-4)
  expect_equal(predict(fit, dearer[1, ]), predict(own, dearer[1, ]), tolerance = 1e-4)
  expect_output(print(summary(fit)), "sigma")

  fewer <- update(fit, data = d[d$person <= 20, ], draws = 16)
  expect_equal(fewer[c("nIndivs", "maximum")], list(nIndivs = 20, maximum = fewer$loglik))
  expect_equal(fewer$apollo_draws$interNDraws, 16)
})

test_that("deviations that start at zero end with the best of their signs", {
  inputs <- list(apollo_draws = halton_for(12, c("z1", "z2")))
  probabilities <- in_apollo_form(steps = with_person_draws, {
    settings <- trip_settings(b_cost, -0.03)
    settings$V$bike <- settings$V$bike + s1 * z1
    settings$V$car <- settings$V$car + s2 * z2
    apollo_mnl(settings, functionality)
  })
  from <- function(s1, s2, starts = NULL) {
    inputs <- c(inputs, list(database = d, apollo_control = list(indivID = "person")))
    start <- c(b_cost = 0, s1 = s1, s2 = s2)
    estimate_apollo(start, NULL, probabilities, inputs, control = list(starts = starts))$maximum
  }
  maxima <- mapply(from, c(1, 1, -1, -1), c(1, -1, 1, -1), 1)
  expect_lt(from(0, 0, starts = 1), max(maxima) - 0.01)
  expect_message(best <- from(0, 0), "\"s1\" and \"s2\"", class = "gochoice_apollo_signs")
  expect_equal(best, max(maxima))
})

test_that("so do the ranges of uniform and triangular terms, unless the start settles them all", {
  varied <- d
  varied$mode <- with_seed(1, {
    likings <- cbind(car = rnorm(40, sd = 2), bus = 0, train = rnorm(40, sd = 2))[d$person, ]
    likings[!d$available_car, "car"] <- -Inf
    colnames(likings)[max.col(likings - log(rexp(length(likings))), "first")]
  })
  inputs <- list(
    apollo_draws = halton_for(12, NULL, interUnifDraws = c("u1", "u2", "u3")), database = varied,
    apollo_control = list(indivID = "person")
  )
  probabilities <- in_apollo_form(steps = with_person_draws, {
    settings <- trip_settings(b_cost, 0)
    settings$V$train <- settings$V$train + low + r1 * (u1 + u2)
    settings$V$car <- settings$V$car + (u3 - 0.5) * r2
    apollo_mnl(settings, functionality)
  })
  from <- function(r1, r2, starts = NULL, fixed = NULL) {
    start <- c(b_cost = 0, low = -r1, r1 = r1, r2 = r2)
    estimate_apollo(start, fixed, probabilities, inputs, control = list(starts = starts))
  }
  maxima <- mapply(function(...) from(...)$maximum, c(4, 4, -4, -4), c(6, -6, 6, -6), 1)
  expect_length(unique(round(maxima, 2)), 4)
  for (range in c(4, -4)) {
    expect_equal(suppressMessages(from(range, 0))$maximum, max(maxima))
    expect_equal(expect_silent(from(range, 6))$maximum, maxima[if (range > 0) 1 else 3])
  }
  expect_equal(coef(suppressMessages(from(4, 0, fixed = "low")))[["low"]], -4)
})

test_that("a term that is not symmetric has no mirror image", {
  inputs <- list(apollo_draws = halton_for(12, NULL, interUnifDraws = "u"))
  probabilities <- in_apollo_form(steps = with_person_draws, {
    apollo_mnl(trip_settings(b_cost + rate * log(u), -0.03), functionality)
  })
  expect_silent(apollo_trips(probabilities, c(b_cost = 0, rate = 0), inputs))
})

test_that("the draws in apollo_inputs are used, in the order of the data", {
  shuffled <- d[order(-d$person), ]
  uniform <- with_seed(1, matrix(runif(40 * 6), 40))
  within <- with_seed(2, matrix(rnorm(nrow(d) * 3), nrow(d)))
  rows <- order(-d$person)
  inputs <- list(
    apollo_draws = halton_for(6, NULL, interUnifDraws = "u", intraNormDraws = "e", intraNDraws = 3),
    draws = list(
      u = array(uniform[shuffled$person, ], c(nrow(d), 6, 3)),
      e = aperm(array(within[rows, ], c(nrow(d), 3, 6)), c(1, 3, 2))
    )
  )
  probabilities <- in_apollo_form(
    list(model = apollo_mnl(trip_settings(b_cost * u, b_time + e / 100), functionality)),
    c("apollo_avgIntraDraws", with_person_draws)
  )
  by_draw <- apply(uniform[d$person, ], 2, function(u) {
    rowMeans(apply(within, 2, function(e) logit(-0.2 * u, -0.03 + e / 100)))
  })
  expected <- sum(log(rowMeans(person_products(d, by_draw))))
  expect_equal(start_loglik(probabilities, inputs = inputs, data = shuffled), expected)
  inputs$draws$u[2, 1, 1] <- 0.5
  expect_error(start_loglik(probabilities, inputs = inputs, data = shuffled), "\"u\" in")
})

test_that("Halton draws are Apollo's: uniform ones first, and persons as they come", {
  inputs <- mixed_inputs
  inputs$apollo_draws$interUnifDraws <- "unused"
  times <- -0.03 - 0.02 * qnorm(halton_points(8, 3, 41 - d$person))
  found <- start_loglik(mixed_logit, mixed_beta, inputs, data = d[order(-d$person), ])
  expect_equal(found, mixed_loglik(times))

  rowwise <- in_apollo_form(
    list(model = apollo_mnl(trip_settings(b_cost, b_time), functionality)), "apollo_avgInterDraws"
  )
  times <- -0.03 - 0.02 * qnorm(halton_points(8, 2, seq_len(nrow(d))))
  expect_equal(
    start_loglik(rowwise, mixed_beta, mixed_inputs, list(panelData = FALSE)),
    sum(log(rowMeans(apply(times, 2, logit, cost = -0.2))))
  )
})

test_that("other types of draws are ours, and `draws` replaces Apollo's", {
  fine <- mixed_loglik(-0.03 - 0.02 * matrix(qnorm(ppoints(200)), nrow(d), 200, byrow = TRUE))
  inputs <- mixed_inputs
  for (type in c("mlhs", "pmc", "sobolOwen")) {
    inputs$apollo_draws[c("interDrawsType", "interNDraws")] <- list(type, 2000)
    expect_message(found <- start_loglik(mixed_logit, mixed_beta, inputs), "simulation error")
    expect_lt(abs(found - fine), 0.3)
  }
  expect_lt(abs(start_loglik(mixed_logit, mixed_beta, mixed_inputs, draws = 512) - fine), 0.02)
})

test_that("what keeps only the first draw in Apollo applies to all, with a warning", {
  expected <- mixed_loglik(normal_times * (1 + d$urban))
  forms <- alist(
    ifelse(urban == 1, 2 * b_time, b_time),
    base::ifelse(urban == 1, 2 * b_time, b_time),
    {
      x <- rep(0, length(urban))
      x[urban == 1] <- b_time[urban == 1]
      x + b_time
    },
    {
      b_time[which(urban == 1)] <- 2 * b_time[urban == 1]
      b_time
    }
  )
  with_time <- function(form) {
    eval(bquote(in_apollo_form({
      time <- .(form)
      list(model = apollo_mnl(trip_settings(b_cost, time), functionality))
    }, with_person_draws)))
  }
  for (form in forms) {
    expect_warning(
      found <- start_loglik(with_time(form), mixed_beta, mixed_inputs), "first draw",
      class = "gochoice_apollo_differs"
    )
    expect_equal(found, expected)
  }
  harmless <- with_time(quote({
    b_time[urban == 1, ] <- 2 * b_time[urban == 1, ]
    b_time[b_time > -0.02] <- -0.02
    ifelse(b_time < -0.08, -0.08, b_time)
  }))
  expect_no_warning(found <- start_loglik(harmless, mixed_beta, mixed_inputs))
  expect_equal(found, mixed_loglik(pmax(pmin(normal_times * (1 + d$urban), -0.02), -0.08)))
})

test_that("a parameter that is lost after a forgotten + is named, and keeps its start", {
  forgetful <- in_apollo_form({
    cost <- b_cost
    + b_urban * urban
    list(model = apollo_mnl(trip_settings(cost, b_time), functionality))
  })
  beta <- c(b_cost = 0, b_urban = 0.7, b_time = 0)
  expect_warning(fit <- apollo_trips(forgetful, beta), "does not depend on \"b_urban\"")
  expect_equal(fit$estimate[["b_urban"]], 0.7)
  expect_equal(fit$maximum, apollo_trips(plain_logit)$maximum)
})

test_that("a variable of the user's does not hide a column", {
  cost_car <- 0
  probabilities <- in_apollo_form({
    list(model = apollo_mnl(trip_settings(b_cost + 0 * cost_car, b_time), functionality))
  })
  expect_warning(found <- start_loglik(probabilities), "\"cost_car\" is both")
  expect_equal(found, sum(log(logit())))
})

test_that("shares of classes may be stated in each of Apollo's ways", {
  raw <- class_inputs({
    V <- list(b = 0, a = delta * urban)
    settings <- list(alternatives = c(a = 1, b = 2), avail = 1, choiceVar = NA, V = V)
    apollo_firstRow(apollo_mnl(settings, functionality = "raw"), apollo_inputs)
  })
  in_town <- d$urban[first]
  expect_equal(start_loglik(two_classes, class_beta, raw), class_loglik(plogis(0.3 * in_town)))
  by_hand <- class_inputs(list(delta, 1 - delta))
  expect_equal(start_loglik(two_classes, class_beta, by_hand), class_loglik(0.3))
  varying <- class_inputs(apollo_classAlloc(list(V = list(delta * cost_bus, 0))))
  expect_equal(
    start_loglik(two_classes, class_beta, varying),
    class_loglik(c(tapply(plogis(0.3 * d$cost_bus), d$person, mean)))
  )
  offered <- class_inputs(
    apollo_classAlloc(list(V = list(a = delta, b = 0), avail = list(b = 1, a = urban)))
  )
  expect_equal(start_loglik(two_classes, class_beta, offered), class_loglik(plogis(0.3) * in_town))
  expect_error(start_loglik(two_classes, class_beta, class_inputs(list(delta, 0.7))), "add up to 1")
})

test_that("a fit with classes has their log-likelihoods, and apollo_lcPars's values as tastes", {
  inputs <- class_inputs(apollo_classAlloc(list(V = list(delta, 0))))
  fit <- apollo_trips(two_classes, class_beta, inputs)
  b <- as.list(fit$estimate)
  within <- cbind(
    person_products(d, logit(b$cost_a, b$b_time)), person_products(d, logit(b$cost_b, b$b_time))
  )
  expect_equal(unname(fit$LLout), c(fit$maximum, colSums(log(within))))
  expect_named(fit$LL0, c("model", "Class_1", "Class_2"))
  posterior <- proportions(within %*% diag(plogis(c(b$delta, -b$delta))), 1)
  expect_equal(c(posteriors(fit)[, "b_cost"]), drop(posterior %*% c(b$cost_a, b$cost_b)))
})

test_that("classes may be drawn in each row, or differ in what is available", {
  shares <- class_inputs(list(delta, 1 - delta))
  in_rows <- in_apollo_form({
    P <- lapply(b_cost, function(cost) apollo_mnl(trip_settings(cost, b_time), functionality))
    apollo_lc(list(inClassProb = P, classProb = pi_values), apollo_inputs, functionality)
  })
  expected <- sum(log(0.3 * logit(-0.1) + 0.7 * logit(-0.4)))
  expect_equal(start_loglik(in_rows, class_beta, shares), expected)

  never_cycles <- in_apollo_form(steps = NULL, {
    P <- list(trip_settings(cost_a, b_time), trip_settings(cost_b, b_time))
    P[[1]]$avail$bike <- 0
    P <- apollo_panelProd(lapply(P, apollo_mnl, functionality), apollo_inputs, functionality)
    apollo_lc(list(inClassProb = P, classProb = pi_values), apollo_inputs, functionality)
  })
  fit <- apollo_trips(never_cycles, class_beta, shares)
  direct <- function(b) {
    without <- chosen_trip_probability(transform(d, available_bike = FALSE), b[1], b[3])
    within <- cbind(person_products(d, without), person_products(d, logit(b[2], b[3])))
    sum(log(within %*% c(b[4], 1 - b[4])))
  }
  expect_equal(fit$maximum, direct(fit$estimate))
  expect_lt(max(abs(numDeriv::grad(direct, fit$estimate) * fit$se)), 1e-3)
})

test_that("answers that count once may be stated by rows or by first rows", {
  beta <- c(b_cost = -0.2, b_time = -0.03, zeta = 0.5, spread = 1.5)
  answers <- dnorm(d$outdoors[first], 3 + 0.5 * d$urban[first], 1.5, log = TRUE)
  forms <- alist(
    apollo_panelProd(apollo_normalDensity(list(
      outcomeNormal = outdoors, xNormal = zeta * urban, mu = 3, sigma = spread,
      rows = apollo_sequence == 1
    ), functionality), apollo_inputs, functionality),
    apollo_normalDensity(list(
      outcomeNormal = apollo_firstRow(outdoors, apollo_inputs), mu = 3, sigma = spread,
      xNormal = apollo_firstRow(zeta * urban, apollo_inputs)
    ), functionality),
    apollo_firstRow(apollo_normalDensity(list(
      outcomeNormal = outdoors, xNormal = zeta * urban, mu = 3, sigma = spread
    ), functionality), apollo_inputs),
    apollo_firstRow(dnorm(outdoors, 3 + zeta * urban, spread), apollo_inputs)
  )
  for (form in forms) {
    probabilities <- eval(bquote(in_apollo_form(steps = "apollo_combineModels", {
      choices <- apollo_mnl(trip_settings(b_cost, b_time), functionality)
      list(answer = .(form), choices = apollo_panelProd(choices, apollo_inputs, functionality))
    })))
    expect_equal(start_loglik(probabilities, beta), sum(log(logit()), answers))
  }
})

test_that("censored, coded and hand-written outcomes have their closed forms", {
  beta <- c(slope = 0.4, spread = 1.5)
  index <- 0.4 * d$urban
  rowwise <- function(code) start_loglik(eval(bquote(in_apollo_form(.(substitute(code))))), beta)
  censored <- ifelse(d$outdoors <= 2, pnorm(2, 3 + index, 1.5), dnorm(d$outdoors, 3 + index, 1.5))
  expect_equal(rowwise(apollo_tobit(list(
    outcomeTobit = outdoors, xTobit = slope * urban, mu = 3, sigma = spread, lowerLimit = 2
  ), functionality)), sum(log(censored)))

  is_car <- d$mode == "car"
  binary <- sum(pnorm(ifelse(is_car, 1, -1) * (index - 1.5), log.p = TRUE))
  expect_equal(rowwise(apollo_op(list(
    outcomeOrdered = 7 * (mode != "car"), coding = c(7, 0), V = slope * urban, tau = spread
  ), functionality)), binary)
  expect_equal(rowwise(apollo_op(list(
    outcomeOrdered = 1 + (mode == "car"), V = slope * urban, tau = list(spread)
  ), functionality)^0.5), binary / 2)
  expect_equal(rowwise({
    car <- pnorm(slope * urban - spread)
    likelihood <- car^(mode == "car") * (1 - car)^(mode != "car")
    apollo_ownModel(list(likelihood = likelihood), functionality)
  }), binary)
  expect_equal(rowwise({
    P <- apollo_mnl(trip_settings(-slope / 2, -spread / 50), functionality)
    slope * P + (1 - slope) / 4
  }), sum(log(0.4 * logit() + 0.15)))
})

test_that("a root's parameter scales a tree, and a nest of one alternative is none", {
  tree <- in_apollo_form(apollo_nl(trip_settings(
    b_cost, b_time, nlNests = list(root = 2, public = 2 * lambda, own = 0.3),
    nlStructure = list(root = c("own", "public", "bike"), public = c("bus", "train"), own = "car")
  ), functionality))
  nests <- list(public = c("bus", "train"))
  nested <- choice_model(chosen ~ cost + time | 0, long_trips(), nests = nests)
  expect_equal(
    start_loglik(tree, c(b_cost = -0.2, b_time = -0.03, lambda = 0.6)),
    loglik(nested, c(-0.1, -0.015, 0.6))
  )
})

test_that("regret has its scales", {
  regret <- in_apollo_form(apollo_rrm(trip_settings(0, 0,
    regret_inputs = list(list(x = list(cost_car, cost_bus, cost_train, cost_bike), b = b_cost)),
    regret_scale = list(mu), choiceset_scaling = 2 / (2 + available_car + available_bike)
  ), functionality))
  offered <- as.matrix(d[paste0("available_", all_modes)])
  costs <- replace(as.matrix(d[paste0("cost_", all_modes)]), !offered, 0)
  regrets <- sapply(1:4, function(i) {
    0.5 * rowSums(offered[, -i] * log1p(exp(-0.2 * (costs[, -i] - costs[, i]) / 0.5)))
  })
  shares <- proportions(offered * exp(-2 * regrets / rowSums(offered)), 1)
  chosen <- cbind(seq_len(nrow(d)), match(d$mode, all_modes))
  expect_equal(start_loglik(regret, c(b_cost = -0.2, mu = 0.5)), sum(log(shares[chosen])))
})

test_that("weights keep their size, and count as repeated persons do", {
  weighted <- transform(d, w = 1 + 2 * urban)
  form <- function(steps) {
    in_apollo_form(list(model = apollo_mnl(trip_settings(b_cost, b_time), functionality)), steps)
  }
  control <- list(weights = "w")
  plain <- form(c("apollo_panelProd", "apollo_weighting"))
  fit <- apollo_trips(plain, control = control, data = weighted)
  repeated <- apollo_trips(plain_logit, data = d[rep(seq_len(nrow(d)), weighted$w), ])
  compared <- c("estimate", "maximum", "se", "LL0")
  expect_equal(fit[compared], repeated[compared], tolerance = 1e-6)

  expected <- mixed_loglik(normal_times, weights = weighted$w[first])
  mixed <- function(steps) {
    start_loglik(form(steps), mixed_beta, mixed_inputs, control, data = weighted)
  }
  expect_equal(mixed(c(with_person_draws, "apollo_weighting")), expected)
  expect_warning(early <- mixed(c("apollo_weighting", with_person_draws)), "before the average")
  expect_equal(early, expected)
  expect_error(mixed(with_person_draws), "does not apply them")
})

test_that("constraints that are bounds hold, and others are refused by name", {
  constrained <- function(constraints) {
    settings <- list(constraints = constraints)
    apollo_trips(plain_logit, c(b_cost = 0, b_time = 0), estimate_settings = settings)
  }
  held <- apollo_trips(plain_logit, c(b_cost = -0.01, b_time = 0), fixed = "b_cost")
  forms <- list(
    c("b_cost > -0.01", "b_cost > -1"), "-2 * b_cost < 0.02", "(b_cost + 1) / 2 >= 0.495",
    list(ineqA = matrix(c(100, 0), 1), ineqB = 1)
  )
  for (form in forms) {
    expect_equal(constrained(form)$estimate, held$estimate, tolerance = 1e-5)
  }
  for (text in c("b_cost - b_time > 0", "b_cost = 0", "b_cost * b_cost > 1", "stop(b_cost) > 0")) {
    expect_error(constrained(text), text, fixed = TRUE, class = "gochoice_constraints")
  }
  expect_error(constrained("b_tme > 0"), "b_tme")
})

test_that("what cannot be followed is an error that names the call", {
  refused <- function(code, pattern, steps = "apollo_panelProd", ...) {
    probabilities <- eval(bquote(in_apollo_form(.(substitute(code)), .(steps))))
    expect_error(apollo_trips(probabilities, ...), pattern, fixed = TRUE, class = "gochoice_error")
  }
  refused(apollo_dft(list(b_cost), functionality), "apollo_dft()")
  refused(rowMeans(b_cost * cost_bus), "rowMeans(b_cost * cost_bus)")
  refused(matrix(b_cost * cost_bus), "matrix(b_cost * cost_bus)")
  refused(apollo_mnl(trip_settings(b_cost, b_time), functionality), "apollo_panelProd()", NULL)
  refused(apollo_mnl(trip_settings(b_cost, b_time, choiceVar = NULL), functionality), "choiceVar")
  refused(apollo_mnl(trip_settings(b_cost, 0, choiceVar = task), functionality), "is 1 in row 1")
  refused(apollo_mnl(trip_settings(b_cost, 0, avail = list(car = 1)), functionality), "\"bus\"")
  refused(apollo_panelProd(plogis(b_cost * urban), apollo_inputs, functionality)^2, "over rows")
  refused({
    P <- apollo_mnl(trip_settings(b_cost, b_time), functionality)
    P <- apollo_avgInterDraws(apollo_panelProd(P))
    P * P
  }, "apollo_avgInterDraws()", beta = mixed_beta, inputs = mixed_inputs)
  refused(NULL, "HB = TRUE", control = list(HB = TRUE))
  refused(NULL, "bootstrapSE", estimate_settings = list(bootstrapSE = 30))
  refused(NULL, "b_tme", fixed = "b_tme")
  refused(NULL, "apollo_beta", beta = c(0, 0))
  refused(NULL, "seed", seed = 1)
  expect_error(estimate_apollo(c(a = 0), NULL, plain_logit, list()), "apollo_inputs")
  misspelt <- list(maxIteration = 5)
  expect_warning(apollo_trips(plain_logit, estimate_settings = misspelt), "maxIterations")
})

test_that("a fit leaves the search path and the random state alone", {
  withr::local_seed(1)
  before <- list(search(), .Random.seed)
  suppressMessages(apollo_trips(mixed_logit, mixed_beta, mixed_inputs))
  expect_identical(list(search(), .Random.seed), before)
})
