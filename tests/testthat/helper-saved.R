# One of every kind of object that a user may save, made from variables that then vanish. They are
# made beside `ballast`, which shows in an object's size if it holds on to this environment.
saveable_objects <- function(ballast = NULL) {
  force(ballast)
  long <- trips[trips$person <= 30, ]
  wide <- widen_trips(long)
  data <- declare_trips(long)
  indexed <- dfidx(long[long$available, ], idx = list(c("task", "person"), "mode"))
  formula <- chosen ~ cost + time
  random <- c(time = "normal")
  nests <- list(public = c("bus", "train"), private = c("car", "bike"))
  few <- draws_sobol(16)
  fit <- function(..., draws = few) estimate(formula, data, draws = draws, ...)
  slow <- 30
  ranks <- long[long$available, ]
  ranks$rank <- stats::ave(
    ranks$time %% 7 - 9 * ranks$chosen, ranks$task, FUN = function(x) order(order(x))
  )
  ratings <- choice_data(long[!duplicated(long$person), ], choice = "climate")

  binary <- wide[wide$mode %in% c("car", "bus") & wide$available.car & wide$available.bus, ]
  binary <- with(binary, data.frame(
    ID = person, CHOICE = 1 + (mode == "bus"), car = time.car, bus = time.bus, income
  ))
  script <- "b_RND = @b + @sd * draw_1; U_1 = b_RND * $car; U_2 = @asc + b_RND * $bus;"
  indicator <- "P_indic_1 = dnorm(log($income), @mean + draw_1, 1);"
  written <- function(script, ...) {
    start <- c(b = 0, sd = 0.02, asc = 0, ...)
    available <- generate_default_availabilities(binary, 2)
    estimate(specify_model(script, binary), start, binary, available, nDraws = 16)
  }

  places <- simulate_places(60, 12)
  sampled <- sample_alternatives(
    places$choosers, 4, alternatives = places$places, alt = "place", choice = "visit"
  )
  apollo <- in_apollo_form(apollo_mnl(list(
    alternatives = c(car = 1, bus = 2), choiceVar = CHOICE,
    utilities = list(car = b * car, bus = asc + b * bus)
  ), functionality))

  # Thirty persons leave some estimates doubtful, which does not matter here.
  suppressWarnings(list(
    long_data = data, wide_data = declare_wide_trips(wide), indexed_data = indexed,
    model = choice_model(formula, data, random = random, draws = few, start = c(time = -0.05)),
    specification = specify_model(script, binary),
    logit = estimate(chosen ~ scale(cost) + poly(time, 2) + I(time > slow) | income, data),
    wide = fit_wide_trips(wide),
    weighted = estimate(formula, declare_trips(long, weights = "income")),
    sobol = fit(random = c(random, cost = "-lognormal"), correlation = TRUE),
    halton = fit(random = c(time = "triangular"), draws = draws_halton(16, scramble = TRUE)),
    mlhs = fit(random = c(time = "uniform"), draws = draws_mlhs(16)),
    pseudo_random = fit(random = random, draws = draws_random(16), fixed = c(cost = -0.4)),
    centred = fit(random = random, draws = draws_centred(16)),
    anchored = fit(random = c(time = "-lognormal"), draws = draws_auto(16, budget = 64)),
    bounded = fit(upper = c(time = -0.1)),
    custom = estimate(custom_model(function(b, d, z) {
      slope <- b$time + b$sd * z$time + b$sd_within * per_task(z$trip)
      outcome_logit(d$CHOICE, list(slope * d$car, b$asc + slope * d$bus))
    }, binary, "ID", fixed = c(sd_within = 0.01), draws = draws_two_level(few, 4))),
    matrix = fit(random = random, draws = cbind(stats::qnorm((1:480 * 0.618034) %% 1))),
    wtp_space = fit(wtp_space = "cost", random = random),
    latent_class = fit(classes = 2, membership = ~urban, control = list(starts = 1)),
    nested = fit(nests = nests),
    cross_nested = fit(nests = list(a = c(bus = 1, train = NA), b = c(car = 1, train = NA))),
    regret = fit(kernel = "regret"),
    ranked = estimate(
      rank ~ cost + time, declare_trips(ranks, rank = "rank"), kernel = "scaled stages"
    ),
    heteroscedastic = fit(kernel = "heteroscedastic", fixed = c(sp.bus = 1, sp.bike = 1)),
    probit = fit(kernel = "probit", control = list(max_iterations = 10)),
    macml = fit(random = random, estimator = estimator_macml(max_pairs = 4)),
    ordered = estimate(climate ~ income, ratings, kernel = "ordered logit"),
    offset = estimate(chosen ~ cost + offset(-time / 20), data),
    scaled = fit(
      random = c(time = random_coefficient("normal", mean = ~urban)), scale = random_scale()
    ),
    sampled = estimate(visit ~ quality + abs(home - at) | 0, sampled),
    mdcev = estimate(x ~ quality, shop_data(shop_long(shop_survey(60))), kernel = shop_kernel()),
    survey = fit_coffee(coffee_data(coffee_answers()[1:20, ])),
    bayes = fit(random = random, estimator = short_chains(), draws = draws_auto()),
    apollo = estimate_apollo(
      c(b = 0, asc = 0), NULL, apollo,
      list(database = binary, apollo_control = list(indivID = "ID"))
    ),
    written = written(script), hybrid = written(paste(script, indicator), mean = 1),
    mlogit = mlogit(formula, indexed),
    mlogit_mixed = mlogit(formula, indexed, rpar = c(time = "n"), panel = TRUE, R = 16)
  ))
}

# Numbers that the core must work out afresh from an object. It needs only the package, so that it
# can be sent to another process.
answers_from <- function(x) {
  library(gochoice)
  if (is.data.frame(x)) {
    formula <- if ("chosen" %in% names(x)) chosen ~ cost + time else mode ~ cost + time
    return(list(loglik = as.numeric(logLik(estimate(formula, x)))))
  }
  if (inherits(x, "choice_model")) {
    return(list(loglik = loglik(x, at = c(0.1, 0.2, 0.3, -0.4, -0.05, 0.02))))
  }
  if (!inherits(x, "gochoice")) {
    return(list(printed = length(utils::capture.output(print(x))) > 0))
  }
  fit <- gochoice:::as_fit(x)
  list(
    printed = length(utils::capture.output(print(summary(x)))) > 0,
    loglik = loglik(x), gradient = loglik_gradient(x, 1.1 * coef(fit)),
    predicted = utils::head(predict(fit, fit$model$data)),
    posteriors = if (length(fit$model$random) > 0) utils::head(posteriors(x))
  )
}
environment(answers_from) <- globalenv()
