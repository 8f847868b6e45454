d <- declare_trips(trips)
logit <- estimate(chosen ~ cost + time, d)
mixed <- function(..., draws = draws_sobol(32)) {
  suppressWarnings(estimate(chosen ~ cost + time, d, random = c(...), draws = draws))
}

test_that("a ratio has the delta method's error and Fieller's interval in closed form", {
  b <- coef(logit)[c("time", "cost")]
  v <- vcov(logit, type = "robust")[names(b), names(b)]
  slopes <- c(-1 / b[[2]], b[[1]] / b[[2]]^2)
  found <- wtp(logit, "cost", "time", vcov = "robust", level = 0.9)
  expect_equal(found$estimate, -b[[1]] / b[[2]])
  expect_equal(found$std.error, sqrt(drop(slopes %*% v %*% slopes)), tolerance = 1e-7)
  expect_equal(found$conf.high, found$estimate + qnorm(0.95) * found$std.error)

  fieller <- wtp(logit, "cost", "time", vcov = v_all <- vcov(logit), method = "fieller")
  for (limit in c(fieller$conf.low, fieller$conf.high)) {
    contrast <- c(1, limit)
    z <- sum(contrast * b) / sqrt(drop(contrast %*% v_all[names(b), names(b)] %*% contrast))
    expect_equal(abs(z), qnorm(0.975), tolerance = 1e-6)
  }
  expect_warning(
    wide <- wtp(logit, "cost", "time", vcov = 1000 * v_all, method = "fieller"),
    class = "gochoice_unbounded"
  )
  expect_equal(c(wide$conf.low, wide$conf.high), c(-Inf, Inf))
})

test_that("Krinsky and Robb agree with Fieller, and leave the random state alone", {
  set.seed(3)
  state <- .Random.seed
  drawn <- wtp(logit, "cost", "time", method = "krinsky-robb", times = 1500)
  expect_identical(.Random.seed, state)
  fieller <- wtp(logit, "cost", "time", method = "fieller")
  expect_within(unlist(drawn[5:6]), unlist(fieller[5:6]), 0.25 * fieller$std.error)
})

test_that("WTP space gives the same values and errors as the ratio", {
  direct <- estimate(chosen ~ time, d, wtp_space = "cost")
  expect_equal(wtp(direct, "cost"), wtp(logit, "cost"), tolerance = 1e-4)
  expect_named_error(wtp(direct, "time"), "argument", "must be \"cost\"")
})

test_that("the Swiss lognormal model has the values of time in Hess, Bunch and Daly's Table 1", {
  fit <- fit_at_values(swiss_lognormal_model(draws = draws_sobol(8)), swiss_lognormal_base)
  found <- wtp(fit, "tc", method = "none")
  expect_within(-60 * statistic_of(found, "tt", "mean"), 34.61, 0.01)
  expect_within(60 * statistic_of(found, "tt", "sd"), 40.31, 0.02)
  expect_within(60 * statistic_of(found, "hw", c("mean", "sd")), c(-23.52, 65.81), 0.03)
  expect_within(statistic_of(found, "ch", c("mean", "sd")), c(-11.25, 24.87), 0.01)
  correlations <- taste_correlations(fit, method = "none")
  expect_within(correlations$estimate, c(0.09, 0.40, 0.51, 0.04, 0.05, 0.46), 0.006)
})

test_that("every distribution has its mean, deviation and median", {
  m <- 0.3
  s <- 0.4
  kept <- pnorm(m / s)
  ratio <- dnorm(m / s) / kept
  truncated <- c(m + s * ratio, s * sqrt(1 - ratio * (ratio + m / s)))
  censored <- c(kept * truncated[1], kept * sum(truncated^2))
  expected <- list(
    normal = c(m, s, m), uniform = c(m, s / sqrt(3), m), triangular = c(m, s / sqrt(6), m),
    "-lognormal" = exp(m) * c(-exp(s^2 / 2), sqrt(expm1(s^2) * exp(s^2)), -1),
    censored = c(censored[1], sqrt(censored[2] - censored[1]^2), m),
    truncated = c(truncated, m + s * qnorm(1 - kept / 2))
  )
  few <- transform(declare_trips(few_trips()), speed = -time / 30)
  for (name in names(expected)) {
    term <- if (name == "-lognormal") "cost" else "speed"
    model <- choice_model(
      reformulate(c(term, "0"), "chosen"), few,
      random = stats::setNames(name, term), draws = draws_sobol(8)
    )
    found <- tastes(fit_at_values(model, c(m, s)), probs = NULL, method = "none")
    expect_equal(found$estimate, expected[[name]], tolerance = 1e-5, label = name)
  }
})

test_that("the errors of a lognormal's moments and quantiles are those of their formulas", {
  fit <- mixed(time = "-lognormal")
  formulas <- delta_method(fit, c(
    "-exp(time + sd.time^2 / 2)", "exp(time + sd.time^2 / 2) * sqrt(expm1(sd.time^2))",
    "-exp(time)", "-exp(time + qnorm(0.9) * sd.time)"
  ))
  expect_equal(tastes(fit, probs = 0.1)[3:4], formulas[2:3], tolerance = 1e-3)
})

test_that("the quantiles of a ratio of two normals have steady errors", {
  fit <- estimate(electricity_mixed(draws = draws_sobol(64)))
  errors <- function(...) suppressWarnings(wtp(fit, "pf", "loc", ...))$std.error[3:5]
  expect_within(errors() / errors(method = "krinsky-robb", times = 200), rep(1, 3), 0.15)
})

test_that("a price coefficient that reaches zero leaves quantiles but no mean", {
  fit <- mixed(cost = "normal")
  expect_warning(found <- wtp(fit, "cost", "time"), class = "gochoice_no_mean")
  expect_identical(is.na(found$estimate), c(TRUE, TRUE, FALSE, FALSE, FALSE))
  b <- coef(fit)
  ratios <- -b[["time"]] / qnorm(ppoints(1e5), b[["cost"]], b[["sd.cost"]])
  expect_equal(found$estimate[3], median(ratios), tolerance = 1e-3)
  expect_error(wtp(fit, "cost", method = "fieller"), class = "gochoice_unsupported")
  expect_error(welfare_change(fit, d, "cost"), class = "gochoice_no_mean")

  # The mean of 1 / x for a triangle on (0, 2m) is 2 log(2) / m.
  bounded <- mixed(cost = "zero-bounded triangular")
  expect_warning(found <- wtp(bounded, "cost", "time"), "no standard deviation")
  b <- coef(bounded)
  expect_equal(
    found$estimate[1:2], c(-2 * log(2) * b[["time"]] / b[["cost"]], NA), tolerance = 1e-5
  )
})

test_that("latent classes mix by their shares over the sample", {
  fit <- estimate(chosen ~ cost + time | 0, d, classes = 2, membership = ~income, start = c(
    cost.class1 = -0.2, time.class1 = -0.07, cost.class2 = -0.5, time.class2 = -0.05
  ))
  b <- coef(fit)
  second <- mean(plogis(b[[5]] + b[[6]] * d$income))
  values <- -unname(b[c(2, 4)] / b[c(1, 3)])
  expect_equal(tastes(fit)$estimate[1:2], c(1 - second, second))
  expect_equal(wtp(fit, "cost")$estimate[1:4], c(
    values, sum(values * c(1 - second, second)), abs(diff(values)) * sqrt(second * (1 - second))
  ))
  expect_equal(abs(taste_correlations(fit)$estimate), 1)
})

test_that("a written-out coefficient that depends on data is spread over the persons", {
  wide <- wide_trips()
  script <- trip_script("time_RND", "time_RND = @time + @rich * $income + @sd * draw_1;")
  start <- c(cost = 0, time = 0, rich = 0, sd = 0.01, bus = 0, train = 0, bike = 0)
  fit <- estimate(specify_model(script, wide), start, wide, trip_availabilities, nDraws = 16)
  b <- as.list(coef(fit))
  means <- b$time + b$rich * wide$income
  found <- wtp(fit, "cost")
  expect_setequal(found$term, c("time_RND", "bus", "train", "bike"))
  expect_equal(
    statistic_of(found, "time_RND", c("mean", "sd")),
    -c(mean(means), sqrt(mean((means - mean(means))^2) + b$sd^2)) / b$cost,
    tolerance = 1e-3
  )
  expect_named_error(wtp(fit, "time"), "unknown_name", "time_RND")
})

test_that("a price that is in other terms, or is liked, gets a warning", {
  expect_warning(wtp(update(logit, . ~ . + cost:income), "cost"), "cost:income")
  expect_warning(wtp(update(logit, . ~ I(-cost) + time), "I(-cost)"), "prefer to pay more")
})

test_that("delta_method() takes every form of expression, and runs nothing but arithmetic", {
  expected <- delta_method(logit, "time / cost")
  expect_equal(expected$std.error, wtp(logit, "cost", "time")$std.error)
  for (form in list(~ time / cost, quote(time / cost), function(b) b[["time"]] / b[["cost"]])) {
    expect_equal(delta_method(logit, form)[-1], expected[-1])
  }
  named <- delta_method(logit, list(bus = "(Intercept):bus", ~ 2 * `(Intercept):bus`))
  expect_identical(named$term, c("bus", "2 * `(Intercept):bus`"))
  expect_equal(named$std.error, 1:2 * errors_of(logit)[["(Intercept):bus"]])

  withr::local_dir(withr::local_tempdir())
  for (text in c("file.create('marker')", "cost + base::file.create('marker')")) {
    expect_named_error(delta_method(logit, text), "argument", "only arithmetic")
  }
  expect_false(file.exists("marker"))
  expect_error(delta_method(logit, "log(time)"), class = "gochoice_not_finite")
  expect_named_error(delta_method(logit, paste0(strrep("cost + ", 6000), 1)), "argument", "300")
  expect_named_error(delta_method(logit, "tme / cost"), "unknown_name", "\"time\"")
  expect_named_error(delta_method(logit, "cost; time"), "argument", "one expression")
  expect_named_error(delta_method(logit, "cost", levl = 0.9), "unknown_name", "\"level\"")
})

test_that("errors do not depend on the units of the data", {
  rescaled <- estimate(chosen ~ cost + time, transform(d, cost = cost * 1e7, time = time / 1e5))
  for (method in c("delta", "krinsky-robb")) {
    ratio <- function(fit) wtp(fit, "cost", "time", method = method)$std.error
    expect_equal(ratio(rescaled) / 1e12, ratio(logit), tolerance = 1e-5)
  }
})
