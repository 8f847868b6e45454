z <- normal_matrix(200, 3)
older <- rep(0:1, 100)
# x1 has a lognormal coefficient that is larger for the older, and x2 a normal one.
survey <- panel_with_tastes(cbind(-exp(0.5 * older + 0.5 * z[, 1]), 1 + z[, 2], 0.5), tasks = 8)
survey$older <- older[survey$person]

expect_both_agree <- function(formula = chosen ~ x1 + x2 + x3 | 0, data = survey, ...) {
  classical <- estimate(formula, data, ..., draws = 128)
  bayes <- unconverged(update(classical, estimator = short_chains(1, 500)))
  expect_near_maximum(bayes, classical)
  invisible(bayes)
}

test_that("every kind of formula has a posterior near its maximum", {
  expect_both_agree(random = c(x1 = "-lognormal", x2 = "normal"), correlation = TRUE)
  expect_both_agree(random = c(x1 = "normal", x2 = "censored"))
  expect_both_agree(random = c(x1 = "lognormal", x2 = "normal"), wtp_space = "x1")
  by_age <- random_coefficient("-lognormal", mean = ~older)
  expect_both_agree(random = c(x1 = by_age, x2 = "normal"))
  expect_both_agree(chosen ~ x1 + x1:older + x2 + x3 | 0, random = all_normal(c("x1", "x2")))
})

test_that("a nested logit has a posterior near its maximum", {
  suppressWarnings(
    expect_both_agree(random = c(x2 = "normal"), nests = list(pair = c("1", "2"))),
    classes = "gochoice_nest_parameter"
  )
})

test_that("rankings and best-worst answers have a posterior near their maximum", {
  long <- as.data.frame(survey)[survey$person <= 100, c("person", "task", "alt", "x1", "x2")]
  noise <- with_seed(1, -log(stats::rexp(nrow(long))))
  utility <- (1 + z[long$person, 2]) * long$x2 - long$x1 + noise
  long$rank <- stats::ave(-utility, long$task, FUN = rank)
  long[c("best", "worst")] <- list(long$rank == 1, long$rank == 3)
  declared <- function(...) choice_data(long, "task", "alt", "person", ...)
  expect_both_agree(rank ~ x1 + x2 | 0, declared(rank = "rank"), random = c(x2 = "normal"))
  best_worst <- declared(best = "best", worst = "worst")
  expect_both_agree(best ~ x1 + x2 | 0, best_worst, random = c(x2 = "normal"))
})

test_that("fixed parameters stay, and bounded ones keep within their bounds", {
  fit <- expect_both_agree(
    random = all_normal(c("x1", "x2")), correlation = TRUE, fixed = c(x3 = 0.4, "chol.x1:x2" = 0.1)
  )
  expect_identical(coef(fit)[c("x3", "chol.x1:x2")], c(x3 = 0.4, "chol.x1:x2" = 0.1))
  expect_identical(unname(errors_of(fit)["x3"]), 0)
  bounded <- unconverged(update(fit, fixed = NULL, lower = c(x3 = 0.6), upper = c(x2 = 0.8)))
  expect_gte(min(posterior_draws(bounded)[, , "x3"]), 0.6)
  expect_lte(max(posterior_draws(bounded)[, , "x2"]), 0.8)
  expect_gt(length(unique(posterior_draws(bounded)[, , "x2"])), 200)
})

test_that("the default prior does not depend on the units of the data", {
  for (price in list(NULL, "x1")) {
    fit <- function(data) {
      random <- c(x1 = if (is.null(price)) "-lognormal" else "lognormal", x2 = "normal")
      unconverged(estimate(
        chosen ~ x1 + x2 + x3 | 0, data, random = random, correlation = TRUE, wtp_space = price,
        estimator = short_chains(1, 400), draws = 16
      ))
    }
    plain <- fit(survey)
    other <- fit(transform(survey, x1 = 1000 * x1, x2 = x2 / 50))
    money <- if (is.null(price)) 1 else 1000
    factors <- c(1, 50 * money, money, 1, 50 * money, 50 * money)
    shifts <- c(-log(1000), 0, 0, 0, 0, 0)
    expect_equal(summary(other)$prior$scale, factors * summary(plain)$prior$scale)
    expect_equal(summary(other)$prior$centre, shifts + summary(plain)$prior$centre)
    expect_within((coef(other) - shifts) / factors, coef(plain), 5 * monte_carlo_errors(plain))
  }
})

test_that("a mixture finds two groups, and is preferred to one normal", {
  group <- rep(1:2, c(140, 60))
  data <- panel_with_tastes(cbind(c(2, -2)[group] + 0.4 * z[, 1], 1), tasks = 10)
  one <- estimate(
    chosen ~ x1 + x2 | 0, data, random = c(x1 = "normal"), draws = 64, lower = c(x2 = 0),
    estimator = estimator_bayes(2, warmup = 100)
  )
  two <- update(one, estimator = estimator_bayes(2, warmup = 100, components = 2))
  truth <- c(
    x1.class1 = 2, x2 = 1, sd.x1.class1 = 0.4, x1.class2 = -2, sd.x1.class2 = 0.4,
    "membership.class2:(Intercept)" = log(60 / 140)
  )
  expect_named(coef(two), names(truth))
  expect_within(coef(two), truth, 3 * errors_of(two))
  expect_gt(mean(max.col(posteriors(two, "class")) == group), 0.98)
  overall <- tastes(two, "x1", probs = NULL, times = 100)
  overall <- overall$estimate[overall$class == "all"][1:2]
  expect_within(overall, summary(two)$summaries[c("x1", "sd.x1"), "Estimate"], 0.02)
  expect_within(predict(two, data[1:30, ], conditional = TRUE)[1, ],
                predict(two, conditional = TRUE)[1, ], 1e-12)

  compared <- person_waic(one, two, times = 50)
  expect_identical(compared$model, c("two", "one"))
  expect_gt(compared$difference[2], 3 * compared$difference.std.error[2])
  expect_identical(posterior_draws(update(two, estimator = one$model$estimator)),
                   posterior_draws(one))
})

test_that("a function gives the posterior of the same formula", {
  model <- custom_model(function(b, d, z) {
    time <- -exp(b$time + b$sd.time * z$time)
    list(mode = trip_choice(d, b$cost, time), tastes = list(time = time))
  }, trips_by_task(100), "person", estimator = short_chains(1, 1000), draws = 16)
  fit <- unconverged(estimate(model))
  formula <- unconverged(estimate(
    chosen ~ cost + time | 0, long_trips(100), random = c(time = "-lognormal"),
    estimator = short_chains(1, 1000), draws = 16
  ))
  names <- names(coef(formula))
  priors <- lapply(list(fit, formula), function(x) x$prior$scale[match(names, x$prior$term)])
  expect_equal(priors[[1]], priors[[2]])
  expect_within(coef(fit)[names], coef(formula), 5 * monte_carlo_errors(formula))
  expect_within(posteriors(fit), posteriors(formula), 0.3 * posteriors(formula, "sd"))
})

test_that("a latent variable with indicators has a posterior near its maximum", {
  persons <- data.frame(id = 1:200, older = older)
  latent <- 0.8 * older + z[, 1]
  persons[c("a", "b")] <- list(5 + latent + 0.7 * z[, 2], 2 * latent + z[, 3])
  data <- persons[rep(1:200, each = 3), ]
  data$buys <- with_seed(1, 1 + (stats::rlogis(600) < latent[data$id]))
  model <- custom_model(function(b, d, z) {
    latent <- b$older * d$older + z$latent
    list(
      buys = outcome_logit(d$buys, list(0, b$asc + b$effect * latent)),
      a = outcome_normal(d$a, b$mean_a + b$load_a * latent, b$sd_a, once = TRUE),
      b = outcome_normal(d$b, b$load_b * latent, b$sd_b, once = TRUE),
      tastes = list(latent = latent)
    )
  }, data, "id", lower = c(load_a = 0, sd_a = 0, sd_b = 0), draws = 128)
  classical <- estimate(model)
  fit <- unconverged(update(classical, estimator = short_chains(1, 2000, 200)))
  expect_near_maximum(fit, classical)
  expect_gt(stats::cor(posteriors(fit), posteriors(classical, indicators = TRUE)), 0.995)
  expect_named_error(posteriors(fit, indicators = FALSE), "unsupported", "indicators")
})

test_that("other models are refused with the reason", {
  refused <- function(words, ..., data = survey, estimator = "bayes", cause = "unsupported") {
    formula <- chosen ~ x1 + x2 | 0
    expect_named_error(estimate(formula, data, ..., estimator = estimator), cause, words)
  }
  normal <- c(x1 = "normal")
  refused("needs a random coefficient")
  refused("needs a random coefficient", random = normal, fixed = c(sd.x1 = 0))
  refused("\"x1\" is triangular", random = c(x1 = "triangular"))
  refused("components", random = normal, classes = 2)
  refused("simulated", random = normal, kernel = "probit")
  refused("per_task", random = c(x1 = random_coefficient("normal", within = TRUE)))
  for (role in c("weights", "frequency")) {
    arguments <- list(transform(as.data.frame(survey), w = 1 + older), "task", "alt", "person")
    weighted <- do.call(choice_data, c(arguments, stats::setNames(list("w"), role)))
    refused("no weights", random = normal, data = weighted)
  }
  mixture <- estimator_bayes(components = 2)
  refused("neither fixed", random = normal, fixed = c(x1 = 1), estimator = mixture)
  wishart <- function(...) estimator_bayes(prior = prior_wishart(...))
  refused("neither fixed", random = normal, upper = c(sd.x1 = 1), estimator = wishart())
  refused("above 1", random = all_normal(c("x1", "x2")), correlation = TRUE,
          estimator = wishart(df = 1), cause = "argument")
  refused("`method`", random = normal, method = "bfgs", cause = "argument")
  refused("`tolerance`", random = normal, control = list(tolerance = 1), cause = "argument")

  custom <- function(time) {
    model <- function(b, d, z) trip_choice(d, b$cost, time(b, z))
    custom_model(model, trips_by_task(), "person", estimator = "bayes")
  }
  for (time in list(function(b, z) b$m + b$s * pnorm(z$a), function(b, z) b$m + b$s * z$a * z$b)) {
    expect_named_error(custom(time), "unsupported", "linear normal coefficient")
  }
  expect_named_error(
    fit_script(mixed_trip_script, estimator = "bayes"), "unsupported", "written-out"
  )
})

test_that("settings are checked, and described", {
  for (bad in list(list(chains = 0), list(iterations = 5), list(warmup = -1), list(prior = "flat"),
                   list(components = 1.5), list(seed = NA))) {
    expect_named_error(do.call(estimator_bayes, bad), "argument", names(bad))
  }
  for (bad in list(list(df = 0), list(scale = "a"), list(mean_precision = -1))) {
    expect_named_error(do.call(prior_wishart, bad), "argument", names(bad))
  }
  text <- printed_text(estimator_bayes(2, 500, prior = prior_wishart(9, 2), components = 3))
  expect_match(text, "mixture of 3 normals; inverse Wishart prior with df = 9, scale = 2")
})
