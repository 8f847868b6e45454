# Answers describe the persons, weights and data that they say they do.

shoppers <- with_seed(1, {
  d <- expand.grid(alt = 1:3, task = 1:8, id = 1:100)
  d <- transform(d, q = rbinom(2400, 1, 0.5), price = runif(2400, 1, 3), female = +(id %% 4 == 0))
  utility <- (0.5 + 2 * d$female + rnorm(100)[d$id]) * d$q - d$price - log(rexp(2400))
  choice_data(transform(d, y = utility == ave(utility, id, task, FUN = max)), "task", "alt", "id")
})
female <- +(1:100 %% 4 == 0)

test_that("a random coefficient includes its shift by a covariate", {
  fit <- estimate(y ~ q * female + price | 0, shoppers, random = c(q = "normal"), draws = 128)
  b <- coef(fit)
  mean <- b[["q"]] + b[["q:female"]] / 4
  sd <- sqrt(b[["sd.q"]]^2 + b[["q:female"]]^2 * 3 / 16)
  expect_equal(statistic_of(tastes(fit), "q", c("mean", "sd")), c(mean, sd), tolerance = 0.01)
  expect_equal(statistic_of(wtp(fit, "price", "q"), "q", "mean"), -mean / b[["price"]])

  hidden <- transform(shoppers, shift = q * female)
  apart <- estimate(y ~ q + price + shift | 0, hidden, random = c(q = "normal"), draws = 128)
  expect_equal(posteriors(fit), posteriors(apart) + b[["q:female"]] * female, tolerance = 1e-6)
  expect_message(wtp(update(fit, random = NULL), "price", "q"), "covariates are 0")
})

test_that("a class's tastes weigh each person by their chance of being in it", {
  model <- choice_model(y ~ q + q:female | 0, shoppers, classes = 2, membership = ~female)
  found <- tastes(fit_at_values(model, c(1, 2, -1, 0.5, 0, 2)), "q", method = "none")
  second <- plogis(2 * female)
  means <- c(weighted.mean(1 + 2 * female, 1 - second), weighted.mean(female / 2 - 1, second))
  everyone <- sum(means * c(1 - mean(second), mean(second)))
  expect_equal(found$estimate[found$statistic == "mean"], c(means, everyone))
})

test_that("a probit's conditional prediction has new errors, in panels and cross-sections", {
  for (person in list("person", NULL)) {
    data <- choice_data(few_trips(), "task", "mode", person, available = "available")
    model <- choice_model(
      chosen ~ cost + time | 0, data,
      random = c(time = "normal"), kernel = "independent probit", draws = draws_sobol(512)
    )
    fit <- fit_at_values(model, c(-0.2, -0.03, 1e-9))
    expect_within(predict(fit, conditional = TRUE), predict(fit), 0.004)
  }
})

test_that("another population with the same ids does not get the survey's weights", {
  survey <- transform(few_trips(), w = ifelse(person <= 10, 20, 1))
  fit <- estimate(chosen ~ cost + time, declare_trips(survey, weights = "w"))
  share <- function(data) suppressMessages(predict(fit, data, type = "share"))
  unweighted <- function(data) colMeans(suppressMessages(predict(fit, data)))
  kept <- survey[c("person", "task", "mode", "available", "cost", "time")]
  others <- transform(kept, cost = rev(cost), time = 20)
  expect_equal(share(others), unweighted(others))
  other_choices <- transform(kept, chosen = mode == "bus")
  expect_equal(share(other_choices), unweighted(other_choices))
  dearer <- transform(kept, cost = 2 * cost)
  expect_equal(share(dearer), share(transform(dearer, w = survey$w)))
})

test_that("data that were changed in place are refused, and the estimates remain", {
  skip_if_not_installed("data.table")
  own <- as.data.frame(lapply(few_trips(), function(column) column[seq_along(column)]))
  model <- choice_model(chosen ~ cost + time, declare_trips(own))
  fit <- estimate(model)
  by_mlogit <- mlogit(chosen ~ cost + time, declare_trips(own))
  expect_identical(colnames(as_model(by_mlogit)$checksums), c("cost", "time", "chosen"))
  data.table::set(data.table::setDT(own), 7L, "cost", own$cost[7] + 0.001)
  for (call in alist(predict(fit), loglik(fit), update(fit), estimate(model), bootstrap(fit))) {
    expect_named_error(eval(call), "changed", "\"cost\"")
  }
  expect_length(coef(fit), 5)
  data.table::set(own, 7L, "cost", few_trips()$cost[7])
  expect_equal(loglik(fit), fit$loglik)
})

test_that("no function or method lets an argument vanish", {
  fit <- estimate(y ~ q + price | 0, shoppers, random = c(q = "normal"), draws = 16)
  resampled <- bootstrap(fit, 3)
  calls <- alist(
    coef(fit), logLik(fit), nobs(fit), formula(fit), vcov(fit), confint(fit), fitted(fit),
    residuals(fit), summary(fit), predict(fit), predict(fit, interval = TRUE), simulate(fit),
    update(fit), profile(fit), search_optima(fit), compare_methods(fit), tastes(fit),
    wtp(fit, "price"), elasticities(fit, "price"), marginal_effects(fit, "price"),
    diversion_ratios(fit), scenario(fit), welfare_change(fit, price = "price"),
    delta_method(fit, "q"), estimate(fit$model), estimate(y ~ q, shoppers), vcov(resampled),
    confint(resampled), AIC(fit), BIC(fit), anova(fit), fit_table(fit)
  )
  for (call in calls) {
    call$bogus <- shoppers
    expect_error(eval(call), "bogus", label = deparse1(call))
  }
  expect_named_error(logLik(fit, newdata = shoppers), "argument", "newdata")
  expect_named_error(wtp(fit, "price", times = 10), "argument", "`times`")
  expect_warning(wtp(fit, "price", method = "delta", seed = 2), "`seed`")
  expect_named_error(tastes(fit, method = resampled, vcov = "robust"), "argument", "`vcov`")
  expect_named_error(scenario(fit, like = c(new = "1")), "argument", "`like`")
})
