# Offsets, and the correction for a choice-based sample.

some_trips <- declare_trips(few_trips())

test_that("an offset is a term whose coefficient is held at 1, in fits and predictions", {
  faster <- transform(some_trips, time = time / 2)
  variants <- list(
    list(), list(nests = list(public = c("bus", "train"))),
    list(random = c(cost = "normal"), draws = draws_sobol(16)),
    list(kernel = "independent probit", draws = draws_sobol(8))
  )
  for (variant in variants) {
    state <- function(...) do.call(choice_model, c(list(...), variant))
    fit <- suppressWarnings(estimate(state(chosen ~ cost + offset(-time / 20), some_trips)))
    held <- state(chosen ~ cost + I(-time / 20), some_trips)
    at <- c(coef(fit), "I(-time/20)" = 1)[parameter_names(held)]
    held <- with_flips_of(held, fit$model)
    expect_equal(loglik(held, at), fit$loglik)
    expect_equal(unname(predict(fit, faster)), predict_at(prediction_target(held, faster), at))
  }
})

test_that("offsets add up, and agree with glm() and polr()", {
  wide <- widen_trips(trips)
  wide <- wide[wide$mode %in% c("car", "bus") & wide$available.car & wide$available.bus, ]
  varying <- c("cost.car", "cost.bus", "time.car", "time.bus")
  d <- choice_data(wide, choice = "mode", varying = varying)
  fit <- estimate(mode ~ cost + offset(-time / 20) + offset(log(time)), d, reference = "bus")
  gap <- function(f) f(wide$time.car) - f(wide$time.bus)
  known <- gap(log) - gap(identity) / 20
  peer <- glm(mode == "car" ~ I(cost.car - cost.bus), binomial, wide, offset = known)
  expect_within(coef(fit), coef(peer), 1e-3)
  expect_within(errors_of(fit), errors_of(peer), 1e-3)

  skip_if_not_installed("MASS")
  people <- transform(trips[!duplicated(trips$person), ], climate = factor(climate))
  formula <- climate ~ urban + offset(income / 100)
  ordered <- estimate(formula, choice_data(people, choice = "climate"), kernel = "ordered logit")
  expect_within(ordered$loglik, logLik(MASS::polr(formula, people)), 1e-4)
})

test_that("no scale multiplies an offset, and update() keeps or removes it", {
  fit <- estimate(chosen ~ cost + time + offset(log(time)), some_trips)
  expect_within(update(fit, wtp_space = "cost")$loglik, fit$loglik, 1e-4)
  expect_within(update(fit, . ~ . + I(cost^2), fixed = c("I(cost^2)" = 0))$loglik, fit$loglik, 1e-4)
  without <- estimate(chosen ~ cost + time, some_trips)
  expect_equal(update(fit, . ~ . - offset(log(time)))$loglik, without$loglik)
  expect_equal(update(without, . ~ . + offset(log(time)))$loglik, fit$loglik)
})

test_that("an offset that would be lost or misread is refused", {
  state <- function(formula, ...) choice_model(formula, some_trips, ...)
  expect_named_error(state(chosen ~ cost - offset(time)), "formula", "is added")
  expect_named_error(state(chosen ~ cost * offset(time)), "formula", "is added")
  expect_named_error(state(chosen ~ cost | offset(income)), "formula", "first part")
  expect_named_error(state(chosen ~ cost + offset(mode)), "formula", "one number")
  expect_named_error(state(chosen ~ cost + offset(log(0 * time))), "not_finite", "offset(")
})

test_that("a nested logit of a choice-based sample is Biogeme's", {
  reference <- sampling_reference("b14_nested_endogenous_sampling")
  wide <- subset(read_data("swissmetro"), PURPOSE %in% c(1, 3) & CHOICE != 0)
  wide <- with(wide, data.frame(
    CHOICE, time1 = TRAIN_TT, time2 = SM_TT, time3 = CAR_TT, cost1 = TRAIN_CO * (GA == 0),
    cost2 = SM_CO * (GA == 0), cost3 = CAR_CO, av1 = TRAIN_AV * (SP != 0), av2 = SM_AV,
    av3 = CAR_AV * (SP != 0)
  ))
  d <- choice_data(wide, choice = "CHOICE", varying = 2:7, sep = "", available = "av")
  fit <- estimate(
    CHOICE ~ I(time / 100) + I(cost / 100), d, reference = 2, nests = list(old = c(1, 3)),
    sampling = choice_based(rates = c("1" = 0.0442, "2" = 0.00336, "3" = 0.0075))
  )
  at <- unname(reference$coef[c("asc_train", "asc_car", "b_time", "b_cost", "nest_parameter")])
  expect_within(loglik(fit, c(at[1:4], 1 / at[5])), reference$loglik, 1e-6)
  expect_gt(fit$loglik, reference$loglik - 1e-6)
})

test_that("in a logit the correction shifts the constants, and predictions are the population's", {
  shares <- c(car = 0.7, bus = 0.1, train = 0.15, bike = 0.05)
  plain <- estimate(chosen ~ cost + time, some_trips, reference = "car")
  fit <- update(plain, sampling = choice_based(shares))
  rates <- log(table(some_trips$mode[some_trips$chosen])[names(shares)] / shares)
  expect_within(coef(plain) - coef(fit), c(rates[-1] - rates[1], 0, 0), 1e-3)
  expected <- predict_at(prediction_target(plain$model), coef(fit))
  expect_equal(unname(predict(fit)), expected)
  expect_within(predict(fit, type = "share")[names(shares)], shares, 0.01)
  expect_message(unchanged <- scenario(fit, some_trips), "take the fit's")
  expect_equal(unchanged$estimate, unname(predict(fit, type = "share")))
  expect_match(summary(fit)$notes, "choice-based")
})

test_that("a nested logit is recovered from a choice-based sample", {
  truth <- c("(Intercept):b" = -1, "(Intercept):c" = -1.5, x = 1, "iv:pair" = 0.5)
  d <- with_seed(1, {
    x <- matrix(stats::rnorm(3 * 30000), 3)
    v <- exp((x + c(0, -1, -1.5)) / c(1, 0.5, 0.5))
    v[2:3, ] <- v[2:3, ] / rep(sqrt(colSums(v[2:3, ])), each = 2)
    choice <- sample_columns(t(v))
    kept <- which(stats::runif(30000) < c(0.05, 0.1, 1)[choice])
    data.frame(choice = letters[choice], x.a = x[1, ], x.b = x[2, ], x.c = x[3, ])[kept, ]
  })
  fit <- estimate(
    choice ~ x, choice_data(d, choice = "choice", varying = 2:4), nests = list(pair = c("b", "c")),
    sampling = choice_based(rates = c(a = 0.05, b = 0.1, c = 1))
  )
  expect_within(coef(fit), truth, 3 * errors_of(fit))
})

test_that("a choice-based correction that would not hold is refused", {
  shares <- c(car = 0.7, bus = 0.1, train = 0.15, bike = 0.05)
  state <- function(..., data = some_trips) choice_model(chosen ~ cost + time, data, ...)
  sampling <- choice_based(shares)
  expect_named_error(state(sampling = sampling, random = c(time = "n")), "unsupported", "weights")
  expect_named_error(state(sampling = sampling, classes = 2), "unsupported", "weights")
  expect_named_error(state(sampling = sampling, kernel = "probit"), "unsupported", "logit")
  expect_named_error(state(sampling = choice_based(shares[-4])), "argument", "\"bike\"")
  expect_named_error(state(sampling = choice_based(c(shares, tram = 1))), "unknown_name", "tram")
  expect_named_error(state(sampling = shares), "argument", "`choice_based()`")
  weighted <- declare_trips(few_trips(), weights = "income")
  expect_named_error(state(sampling = sampling, data = weighted), "argument", "weights")
  expect_named_error(choice_based(shares, shares), "argument", "either")
  expect_named_error(choice_based(rates = c(a = 0, b = 1)), "argument", "positive")
})
