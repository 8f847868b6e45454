# What must hold of an MDCEV model with any of these features. The invariants of test-properties.R
# are about probabilities, so amounts have their own. The rows cover every pair of features.
mdcev_features <- data.frame(
  outside = c(1, 1, 1, 0, 0, 0), weights = c(1, 1, 0, 1, 0, 0), panel = c(1, 0, 1, 1, 0, 0) > 0,
  mixed = c(1, 0, 0, 0, 1, 1), classes = c(0, 1, 0, 1, 1, 0), shuffled = c(0, 0, 1, 1, 1, 0)
)
mdcev_features <- rbind(mdcev_features, c(1, 0, 1, 1, 1, 1), c(0, 1, 0, 0, 0, 0))

# The same model stated both ways, with its parameters `at` known values.
both_shop_fits <- function(d, has, z) {
  person <- if (has$panel) "id"
  weights <- if (has$weights) "weight"
  draws <- if (has$mixed) z
  at <- c(shop_truth, if (has$mixed) c(sd = 0.6), if (has$classes) c(high = 2, share = -0.4))
  custom <- custom_model(function(b, d, z) {
    noise <- if (has$mixed) b$sd * z$quality else 0
    outcome <- function(mean) shop_outcome(b, d, mean + noise, has$outside)
    if (!has$classes) {
      return(outcome(b$quality))
    }
    latent_classes(list(outcome(b$quality), outcome(b$high)), list(0, b$share))
  }, d, person = person, weights = weights, draws = draws)
  long <- shop_data(shop_long(d), if (has$outside) "rest", person = person, weights = weights)
  formula <- choice_model(
    x ~ quality, long, kernel = shop_kernel(), random = if (has$mixed) c(quality = "normal"),
    classes = 1 + has$classes, draws = draws
  )
  named <- c(as_formula_names(at), sd.quality = 0.6, "gamma:rest" = 1)
  named <- c(named, "membership.class2:(Intercept)" = -0.4, quality.class2 = 2)
  names <- parameter_names(formula)
  values <- named[ifelse(names %in% names(named), names, sub("[.]class[12]$", "", names))]
  held <- function(model, at) suppressWarnings(estimate(model, fixed = at))
  list(custom = held(custom, at), formula = held(formula, stats::setNames(values, names)))
}

plain_shop_loglik <- function(d, has, draws) {
  unit <- if (has$panel) d$id else d$task
  given <- function(mean) {
    rowMeans(sapply(draws * has$mixed, function(z) {
      exp(rowsum(log(shop_density(d, shop_truth, has$outside, mean + 0.6 * z)), unit))
    }))
  }
  share <- stats::plogis(-0.4) * has$classes
  weights <- if (has$weights) tapply(d$weight, unit, mean) / mean(d$weight) else 1
  sum(weights * log((1 - share) * given(0.8) + share * given(2)))
}

expect_sound_demand <- function(fit, d, has, newdata) {
  in_order <- function(x) unname(x[match(seq_len(nrow(d)), newdata$order), ])
  spent <- function(x) rowSums(x * shop_matrix(d, "price"), na.rm = TRUE)
  forecast <- in_order(predict(fit, draws = 512))
  expect_equal(spent(forecast), d$budget)
  expect_identical(forecast > 0, unname(shop_matrix(d, "has")))
  expect_equal(in_order(predict(fit, newdata$all, draws = 512)), forecast)
  weights <- if (has$weights) d$weight else rep(1, nrow(d))
  mean <- predict(fit, type = "mean", draws = 512)
  expect_equal(unname(mean), colSums(forecast * proportions(weights)))
  conditional <- in_order(predict(fit, conditional = TRUE, draws = 512))
  expect_equal(spent(conditional), d$budget)
  expect_identical(isTRUE(all.equal(conditional, forecast)), !has$mixed && !has$classes)
  saved <- unserialize(serialize(fit, NULL))
  forget_models()
  expect_identical(in_order(predict(saved, draws = 512)), forecast)

  samples <- lapply(simulate(fit, 30), in_order)
  expect_equal(spent(samples[[1]]), d$budget)
  expect_true(all(samples[[1]] >= 0 & (samples[[1]] == 0 | shop_matrix(d, "has"))))
  totals <- sapply(samples, colMeans)
  errors <- apply(totals, 1, stats::sd) / sqrt(30)
  expect_lt(max(abs(rowMeans(totals) - colMeans(forecast)) / errors), 4)
  list(forecast, conditional)
}

for (row in seq_len(nrow(mdcev_features))) {
  has <- lapply(mdcev_features[row, ], as.logical)
  test_that(paste("an MDCEV model is sound with:", toString(names(Filter(isTRUE, has)))), {
    d <- shop_survey(12, 3, has$outside, seed = row)
    order <- if (has$shuffled) with_seed(row, sample(36)) else 1:36
    points <- stats::qnorm(stats::ppoints(32))
    fits <- both_shop_fits(d[order, ], has, cbind(rep(points, if (has$panel) 12 else 36)))
    for (fit in fits) {
      expect_equal(loglik(fit), plain_shop_loglik(d, has, points))
    }
    expect_equal(
      expect_sound_demand(fits$custom, d, has, list(all = d[order, ], order = order)),
      expect_sound_demand(fits$formula, d, has, list(all = shop_long(d), order = 1:36))
    )
  })
}

test_that("a forecast given a person's amounts weighs the classes by their posterior", {
  d <- shop_survey(10, 3, gap = 1.2)
  has <- list(outside = TRUE, weights = FALSE, panel = TRUE, mixed = FALSE, classes = TRUE)
  fit <- both_shop_fits(d, has)$custom
  given <- function(taste) {
    fit$coefficients[c("quality", "high")] <- taste
    likelihood <- tapply(shop_density(d, shop_truth, taste = taste), d$id, prod)
    list(forecast = predict(fit, draws = 256), likelihood = as.vector(likelihood)[d$id])
  }
  low <- given(0.8)
  high <- given(2)
  mixture <- function(share) (1 - share) * low$forecast + share * high$forecast
  expect_equal(predict(fit, draws = 256), mixture(stats::plogis(-0.4)))
  posterior <- stats::plogis(-0.4 + log(high$likelihood / low$likelihood))
  expect_equal(predict(fit, conditional = TRUE, draws = 256), mixture(posterior))
})

test_that("tastes that vary between tasks are averaged over, and sampled", {
  d <- shop_survey(20, 2)
  fit_with <- function(draw) {
    model <- custom_model(function(b, d, z) {
      shop_outcome(b, d, b$quality + b$sd * draw(z$quality))
    }, d, person = "id", draws = 1024)
    suppressWarnings(estimate(model, fixed = c(shop_truth, sd = 2)))
  }
  between <- predict(fit_with(identity), type = "mean")
  within <- fit_with(function(z) per_task(z))
  expect_equal(predict(within, type = "mean"), between, tolerance = 0.01)
  sampled <- rowMeans(sapply(simulate(within, 200, newdata = d), colMeans))
  expect_equal(sampled, between, tolerance = 0.05)
})

test_that("offsets and richer tastes by formula enter the baseline utilities", {
  d <- shop_survey(40, 4, spread = 0.7)
  long <- shop_data(shop_long(d), person = "id")
  at <- as_formula_names(shop_truth)
  state <- function(formula, ...) choice_model(formula, long, kernel = shop_kernel(), ...)
  shifted <- state(x ~ quality + offset(quality / 2))
  expect_equal(loglik(shifted, at), sum(log(shop_density(d, shop_truth, taste = 1.3))))
  expect_equal(
    predict(estimate(shifted), draws = 64), predict(estimate(state(x ~ quality)), draws = 64),
    tolerance = 1e-4
  )

  taste <- random_coefficient("normal", mean = ~weight, within = TRUE)
  model <- state(x ~ quality, random = c(quality = taste), draws = draws_two_level(16, 8))
  fit <- suppressWarnings(estimate(model))
  expect_gte(fit$loglik, estimate(state(x ~ quality))$loglik)
  for (amounts in list(predict(fit, draws = 64), simulate(fit)$sim_1)) {
    expect_equal(unname(rowSums(amounts * shop_matrix(d, "price"), na.rm = TRUE)), d$budget)
  }
})
