d <- declare_trips(trips[trips$person <= 100, ])
logit <- estimate(chosen ~ cost + time | income, d)
by_task <- function(column) matrix(column, ncol = 4, byrow = TRUE)

test_that("logit elasticities, marginal effects and diversion equal their closed forms", {
  p <- unname(predict(logit))
  b <- coef(logit)[["cost"]]
  cost <- ifelse(p > 0, by_task(d$cost), 0)
  expected <- b * (diag(colSums(p * cost)) - crossprod(p, p * cost)) / colSums(p)
  expect_equal(elasticities(logit, "cost")$estimate, c(expected), tolerance = 1e-8)

  slopes <- b * (diag(colSums(p)) - crossprod(p)) / nrow(p)
  expect_equal(marginal_effects(logit, "cost")$estimate, c(slopes), tolerance = 1e-8)
  expect_equal(
    diversion_ratios(logit, "cost")$estimate[1:3], -slopes[-1, 1] / slopes[1, 1],
    tolerance = 1e-8
  )
  second <- colSums(p[, -1] * p[, 1] / (1 - p[, 1])) / sum(p[, 1])
  expect_equal(diversion_ratios(logit)$estimate[1:3], second)
})

test_that("the error of an elasticity is that of its closed form", {
  fit <- estimate(chosen ~ cost | 0, d)
  open <- by_task(d$available)
  cost <- ifelse(open, by_task(d$cost), 0)
  own <- function(b) {
    p <- prop.table(open * exp(b * cost), 1)[, 1]
    b * sum(p * (1 - p) * cost[, 1]) / sum(p)
  }
  expect_equal(elasticities(fit, "cost")[1, 4:7], delta_method(fit, own)[-1], tolerance = 1e-5)
})

test_that("effects run through transformations, interactions and person-level variables", {
  fit <- estimate(chosen ~ I(cost / income) + poly(time, 2) + cost:urban | log(income), d)
  found <- elasticities(fit, c("time", "cost", "income"), method = "none")
  for (variable in c("time", "cost")) {
    rows <- found$variable == variable & found$changed %in% "bus"
    expect_equal(
      found$estimate[rows], share_elasticities(fit, d, variable, "bus"), tolerance = 1e-6
    )
  }
  expect_equal(
    found$estimate[is.na(found$changed)], share_elasticities(fit, d, "income"),
    tolerance = 1e-6
  )
  expect_equal(
    marginal_effects(fit, "income")$estimate, share_slopes(fit, d, "income"), tolerance = 1e-6
  )
})

test_that("a column with levels is compared with its first", {
  data <- transform(d, place = factor(ifelse(urban == 1, "town", "farm"), c("town", "farm")))
  fit <- estimate(chosen ~ cost + time | place, data)
  everyone <- function(level) shares_of(fit, transform(data, place = level))
  found <- marginal_effects(fit, "place")
  expect_equal(found$estimate, unname(everyone("farm") - everyone("town")))
  expect_identical(unique(found$contrast), "farm against town")
  dummy <- marginal_effects(estimate(chosen ~ cost + time | urban, data), "urban")
  expect_equal(dummy$estimate, -found$estimate, tolerance = 1e-4)
  expect_error(elasticities(fit, "place"), class = "gochoice_unsupported")
})

test_that("a step in the utility or an unused column is refused", {
  expect_named_error(
    elasticities(update(logit, . ~ . + I(time > 30)), "time"), "unsupported", "jump"
  )
  expect_named_error(
    elasticities(update(logit, . ~ . | factor(climate)), "climate"), "unsupported", "jump"
  )
  expect_named_error(elasticities(logit, "urban"), "unknown_name", "\"cost\"")
})

test_that("weights, wide data and the order of rows are respected", {
  counted <- transform(few_trips(), n = 1 + person %% 2)
  repeated <- rbind(counted, transform(counted[counted$n == 2, ], person = -person))
  expect_equal(
    elasticities(estimate(chosen ~ cost + time, declare_trips(counted, frequency = "n")), "cost"),
    elasticities(estimate(chosen ~ cost + time, declare_trips(shuffle_rows(repeated))), "cost"),
    tolerance = 1e-5
  )
  wide <- widen_trips()
  fit <- fit_wide_trips(wide)
  expect_equal(elasticities(fit, "time", wide), elasticities(fit, "time"))
})

test_that("a scenario's shares are predictions, and a withdrawn alternative loses all", {
  cheaper <- change_trips(d, "cost", function(x) x / 2, "bus")
  found <- scenario(logit, cheaper)
  expect_equal(found$estimate, unname(shares_of(logit, cheaper)))
  expect_equal(found$change, found$estimate - unname(shares_of(logit)))
  expect_equal(found[3:6], predict(logit, cheaper, "share", interval = TRUE)[-1])
  expect_equal(scenario(logit, remove = "bus"), scenario(logit, d[d$mode != "bus", ]))
  expect_named_error(scenario(logit, remove = trip_modes), "availability", "nothing is left")
})

test_that("intervals of probabilities have the closed-form error and stay within 0 and 1", {
  fit <- estimate(chosen ~ cost | 0, d)
  p <- unname(predict(fit))
  cost <- ifelse(p > 0, by_task(d$cost), 0)
  found <- predict(fit, interval = TRUE)
  expect_equal(
    found$std.error, c(t(p * abs(cost - rowSums(p * cost)))) * errors_of(fit)[[1]], tolerance = 1e-6
  )
  wide <- predict(fit, interval = TRUE, vcov = 400 * vcov(fit))
  expect_true(all(wide$conf.low >= 0 & wide$conf.high <= 1))
})

test_that("a new alternative like another splits with it as logit and nested logit say", {
  twin <- rbind(d, transform(d[d$mode == "train", ], mode = "tram"))
  like <- c(tram = "train")
  p <- unname(predict(logit))
  expected <- colMeans(cbind(p, p[, 3]) / (1 + p[, 3]))
  expect_equal(scenario(logit, twin, like = like)$estimate, expected)
  expect_error(scenario(logit, twin), class = "gochoice_new_level")

  nests <- list(public = c("bus", "train"))
  nested <- update(logit, nests = nests, fixed = c("iv:public" = 0.5))
  v <- exp(unname(predict(nested, type = "utility")))
  v[is.na(v)] <- 0
  inside <- v[, 2]^2 + 2 * v[, 3]^2
  tram <- ifelse(inside > 0, v[, 3]^2 / sqrt(inside), 0) / (v[, 1] + v[, 4] + sqrt(inside))
  expect_equal(scenario(nested, twin, like = like)$estimate[5], mean(tram))
})

test_that("welfare is the change in the log-sum, in money", {
  faster <- change_trips(d, "time", function(x) x * 0.8, "bus")
  logsum <- function(data) log(rowSums(exp(predict(logit, data, "utility")), na.rm = TRUE))
  gains <- (logsum(faster) - logsum(d)) / -coef(logit)[["cost"]]
  expect_equal(welfare_change(logit, faster, "cost")$estimate, mean(gains))
  expect_equal(
    welfare_change(logit, faster[faster$person == 2, ], "cost")$estimate, mean(gains[9:16])
  )
  expect_equal(welfare_change(logit, d, "cost", baseline = faster)$estimate, -mean(gains))
  expect_named_error(welfare_change(logit, transform(d, task = -task), "cost"), "task", "baseline")
  expect_named_error(
    welfare_change(update(logit, . ~ . + I(cost^2)), d, "cost"), "unsupported", "I(cost^2)"
  )
})

test_that("calibrated shares are met, have no error, and move only the constants", {
  known <- c(bike = 1, car = 6, bus = 2, train = 1)
  market <- calibrate(logit, known)
  found <- predict(market, type = "share", interval = TRUE)
  expect_equal(found$estimate, c(0.6, 0.2, 0.1, 0.1))
  expect_lt(max(found$std.error), 1e-6)
  expect_identical(coef(market)[-(1:3)], coef(logit)[-(1:3)])
  expect_equal(wtp(market, "cost", "time"), wtp(logit, "cost", "time"))
  expect_error(logLik(market))
  expect_error(bootstrap(market), class = "gochoice_argument")
  expect_named_error(calibrate(logit, known[-1]), "argument", "\"bike\"")
  expect_error(
    calibrate(logit, c(car = 999, bus = 1, train = 1, bike = 1)), class = "gochoice_calibration"
  )
  expect_named_error(calibrate(update(logit, . ~ . | 0), known), "unsupported", "3 constants")
})

test_that("a copy of an alternative is like it in terms that name it, or do not apply to it", {
  data <- declare_trips(transform(few_trips(), fare = ifelse(mode == "train", NA, cost)))
  both <- rbind(data, transform(subset(data, mode == "train"), mode = "tram"))
  formulas <- c(chosen ~ time + I(time * (mode == "train")), chosen ~ time:mode, chosen ~ fare)
  for (formula in formulas) {
    fit <- suppressMessages(estimate(formula, data))
    p <- predict(fit)
    expected <- colMeans(cbind(p, p[, "train"]) / (1 + p[, "train"]))
    expect_equal(scenario(fit, both, like = c(tram = "train"))$estimate, unname(expected))
  }
})

test_that("withdrawing an alternative warns of a term that was computed from it", {
  relative <- fit_trips(formula = chosen ~ cost + I(time / ave(time, task)))
  expect_warning(scenario(relative, remove = "train"), "ave", class = "gochoice_unfrozen")
  own <- fit_trips(formula = chosen ~ poly(cost, 2) + scale(time) + factor(time > 30))
  expect_silent(diversion_ratios(own))
})

test_that("a scenario on other tasks than the fit's asks for a baseline", {
  unanswered <- transform(few_trips(), chosen = ifelse(person <= 10, NA, chosen))
  fit <- suppressMessages(fit_trips(unanswered))
  expect_warning(scenario(fit, unanswered), "320 tasks.* 240", class = "gochoice_baseline")
  expect_equal(expect_silent(scenario(fit, unanswered, baseline = unanswered))$change, numeric(4))
})
