shop <- shop_survey(150, 2)
shop_fit <- estimate(shop_model(shop, person = "id"))
shop_formula_fit <- estimate(
  x ~ quality, shop_data(shop_long(shop), person = "id"), kernel = shop_kernel()
)

expect_recovers <- function(fit, truth) {
  errors <- sqrt(diag(vcov(fit)))[names(truth)]
  expect_true(fit$optimisation$converged)
  expect_lt(max(abs(coef(fit)[names(truth)] - truth) / errors), 3.5)
  expect_lt(max(errors / pmax(abs(truth), 0.5)), 0.25)
}

test_that("the density of two goods integrates to one with its corners", {
  density <- function(x) {
    d <- data.frame(a = c(x, 1), b = c(10 - x, 9) / 2)
    model <- custom_model(function(b, d) {
      outcome_mdcev(d[c("a", "b")], list(0, b$v), list(2, 0.5), list(0.3, -1), 0.8, list(1, 2))
    }, d)
    unname(exp(loglik(model, c(v = 0.9), by_person = TRUE)))[seq_along(x)]
  }
  # The factor 1 / price that is left out is that of b, and a corner has none.
  inner <- stats::integrate(density, 0, 10, rel.tol = 1e-7)$value / 2
  expect_equal(inner + density(0) / 2 + density(10), 1, tolerance = 1e-6)
})

test_that("the derivatives are exact", {
  at <- coef(shop_fit) * 1.1
  slopes <- function(value) {
    sapply(seq_along(at), function(k) {
      step <- replace(0 * at, k, 1e-6)
      (value(shop_fit, at + step) - value(shop_fit, at - step)) / 2e-6
    })
  }
  expect_equal(loglik_gradient(shop_fit, at), slopes(loglik), tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(
    loglik_hessian(shop_fit, at), slopes(loglik_gradient), tolerance = 1e-6, ignore_attr = TRUE
  )
})

test_that("simulated data give their parameters back", {
  expect_recovers(estimate(shop_model(shop_survey(3000))), shop_truth)
  without <- shop_survey(3000, outside = FALSE)
  expect_recovers(estimate(shop_model(without, outside = FALSE)), shop_truth)

  mixed <- shop_data(shop_long(shop_survey(300, 6, spread = 0.7)), person = "id")
  fit <- estimate(
    x ~ quality, mixed, kernel = shop_kernel(), random = c(quality = "normal"), draws = 64
  )
  expect_recovers(fit, c(as_formula_names(shop_truth), sd.quality = 0.7))

  fit <- estimate(custom_model(function(b, d) {
    classes <- list(shop_outcome(b, d), shop_outcome(b, d, b$quality + exp(b$log_gap)))
    latent_classes(classes, list(0, b$share))
  }, shop_survey(400, 6, gap = 2), person = "id", control = choice_control(starts = 1)))
  expect_recovers(fit, c(shop_truth, log_gap = log(2)))
  expect_lt(abs(stats::plogis(coef(fit)[["share"]]) - 0.4), 0.08)
})

test_that("the alpha profile is recovered, and is the same by formula", {
  alpha <- c(rest = 0.2, tea = 0.5, wine = -0.3, beer = 0.7)
  d <- shop_survey(3000)
  v <- shop_utilities(d, shop_truth)
  d[paste0("x.", shop_goods)] <- plain_mdcev_demand(
    v + with_seed(2, gumbel_like(v)), d$budget, 1, alpha, 1, 1, shop_matrix(d, "has")
  )
  fit <- estimate(x ~ quality, shop_data(shop_long(d)), kernel = kernel_mdcev("alpha"))
  expect_recovers(fit, stats::setNames(alpha, paste0("alpha:", shop_goods)))
  at <- coef(fit)
  v <- shop_utilities(d, stats::setNames(at[1:4], c(shop_goods[-1], "quality")))
  density <- plain_mdcev_density(shop_matrix(d, "x"), v, 1, at[5:8], 1, 1, 1, shop_matrix(d, "has"))
  expect_equal(fit$loglik, sum(log(density)))
})

test_that("the default start reaches the same fit in any unit", {
  amounts <- c(paste0("x.", shop_goods), "budget")
  for (unit in c(1e-3, 1e4)) {
    fit <- estimate(shop_model(replace(shop, amounts, shop[amounts] * unit), person = "id"))
    consumed <- rowSums(shop_matrix(shop, "x") > 0)
    expect_equal(fit$loglik + sum(consumed - 1) * log(unit), shop_fit$loglik)
  }
})

test_that("a forecast is the mean of the best amounts, with unequal alphas", {
  alpha <- c(rest = 0.2, tea = 0.9, wine = -2, beer = 0)
  d <- shop[1:3, ]
  d$has.beer[2] <- FALSE
  for (outside in 0:1) {
    names <- paste0("alpha:", shop_goods)
    at <- c(as_formula_names(shop_truth[1:4]), stats::setNames(alpha, names), sigma = 0.7)
    declare <- function(d) shop_data(shop_long(d), if (outside) "rest")
    fit <- estimate(
      x ~ quality, declare(shop), kernel = kernel_mdcev("alpha", "price", "budget", TRUE)
    )
    fit$coefficients[names(at)] <- at
    many <- d[rep(1:3, each = 8000), ]
    v <- shop_utilities(many, shop_truth)
    x <- plain_mdcev_demand(
      v + 0.7 * with_seed(3, gumbel_like(v)), many$budget, 1, alpha, shop_matrix(many, "price"),
      outside, shop_matrix(many, "has")
    )
    means <- function(x) rowsum(x + 0, many$task) / 8000
    errors <- sqrt((means(x^2) - means(x)^2) / 8000)
    expect_true(all(abs(predict(fit, declare(d), draws = 2^15) - means(x)) <= 4 * errors))
    expect_lt(max(abs(predict(fit, declare(d), "participation") - means(x > 0))), 0.02)
  }
})

test_that("forecasts leave R's random state alone, and do not depend on the threads", {
  state <- with_seed(5, {
    before <- .Random.seed
    forecast <- predict(shop_fit, shop[1:20, ])
    samples <- simulate(shop_fit, 2)
    identical(before, .Random.seed)
  })
  expect_true(state)
  shop_fit$model$control$threads <- 2
  expect_identical(predict(shop_fit, shop[1:20, ]), forecast)
  expect_identical(simulate(shop_fit, 2), samples)
  expect_false(identical(samples$sim_1, samples$sim_2))
  expect_false(identical(simulate(shop_fit, seed = 2)$sim_1, samples$sim_1))
})

test_that("a stated budget is held as prices change, and an implied one is announced", {
  dearer <- transform(shop[1:10, ], price.wine = 2 * price.wine)
  before <- predict(shop_fit, shop[1:10, ])
  after <- expect_silent(predict(shop_fit, dearer[!startsWith(names(dearer), "x.")]))
  expect_true(all(after[, "wine"] < before[, "wine"] & after[, "rest"] > before[, "rest"]))
  spent <- function(x) unname(rowSums(x * shop_matrix(dearer, "price"), na.rm = TRUE))
  expect_equal(spent(after), dearer$budget)

  implied <- estimate(custom_model(function(b, d) shop_outcome(b, d, budget = NULL), shop))
  expect_message(moved <- predict(implied, dearer), class = "gochoice_budget")
  expect_equal(spent(moved), spent(shop_matrix(dearer, "x")))
  expect_error(predict(implied, dearer[names(dearer) != "x.tea"]), "x.tea")

  implied <- update(shop_formula_fit, kernel = shop_kernel(NULL))
  expect_message(same <- predict(implied, shop_long(dearer)), class = "gochoice_budget")
  expect_equal(same, moved, tolerance = 1e-4)
})

test_that("the outside good takes what the budget leaves", {
  model <- custom_model(function(b, d) {
    outcome_mdcev(
      list(tea = d$x.tea, wine = d$x.wine), list(tea = b$tea, wine = b$wine), c(b$g1, b$g2),
      prices = list(tea = d$price.tea, wine = d$price.wine), outside = "rest", budget = d$budget
    )
  }, shop)
  prices <- cbind(1, shop$price.tea, shop$price.wine)
  x <- cbind(0, shop$x.tea, shop$x.wine)
  x[, 1] <- shop$budget - rowSums(x * prices)
  density <- plain_mdcev_density(x, for_each_task(c(0, -1, -2), x), 1:3, 0, 1, prices, 1)
  expect_equal(loglik(model, c(tea = -1, wine = -2, g1 = 2, g2 = 3)), sum(log(density)))

  long <- shop_long(shop)
  added <- shop_data(droplevels(long[long$good != "rest", ]), person = "id")
  fit <- estimate(x ~ quality, added, kernel = shop_kernel())
  expect_equal(fit$loglik, shop_fit$loglik)
  expect_error(update(fit, kernel = "mdcev"), "has no amounts", class = "gochoice_outside")
})

test_that("a value by row stays one in new data with as many rows as goods", {
  fit <- estimate(custom_model(function(b, d) {
    x <- list(a = d$x.rest, b = d$x.tea, c = d$x.wine)
    gamma <- exp(b$gamma + b$slope * d$weight)
    outcome_mdcev(x, c(0, b$tea, b$wine), gamma, c(b$alpha, 0, 0), scale = 1, outside = "a")
  }, shop))
  rows <- match(1:3, shop$weight)
  expect_equal(predict(fit, shop[rows, ]), predict(fit, shop[c(rows, 1), ])[1:3, ])
})

test_that("rows, once and missing amounts leave rows out", {
  density <- log(shop_density(shop, shop_truth))
  some <- custom_model(function(b, d) {
    shop_outcome(b, d, rows = d$weight > 1)
  }, transform(shop, x.tea = ifelse(weight > 1, x.tea, -1)))
  expect_equal(loglik(some, shop_truth), sum(density[shop$weight > 1]))

  gaps <- transform(shop, x.tea = replace(x.tea, 2, NA), price.wine = replace(price.wine, 5, NA))
  expect_message(model <- shop_model(gaps), class = "gochoice_dropped")
  expect_equal(loglik(model, shop_truth), sum(density[-c(2, 5)]))
  expect_message(
    model <- choice_model(x ~ quality, shop_data(shop_long(gaps)), kernel = shop_kernel()),
    "\"price\" \\(1\\) and \"x\" \\(1\\)"
  )
  expect_equal(loglik(model, as_formula_names(shop_truth)), sum(density[-c(2, 5)]))

  twice <- transform(shop[rep(1:100, each = 2), ], y = seq_len(200) / 100)
  fit <- estimate(custom_model(function(b, d) {
    list(y = outcome_normal(d$y, b$m, 1), shop = shop_outcome(b, d, once = TRUE))
  }, twice, person = "task"))
  expect_equal(
    loglik(fit, c(shop_truth, m = 0)), sum(density[1:100], stats::dnorm(twice$y, log = TRUE))
  )
  expect_identical(dim(predict(fit, outcome = "shop", draws = 8)), c(100L, 4L))
})

test_that("forecasts have intervals", {
  few <- shop[1:5, ]
  found <- predict(shop_fit, few, "mean", interval = TRUE)
  expect_equal(found$estimate, unname(colMeans(predict(shop_fit, few))))
  sampled <- predict(shop_fit, few, "mean", interval = TRUE, method = "krinsky-robb", times = 300)
  expect_lt(max(abs(found$std.error / sampled$std.error - 1)), 0.2)
  by_task <- predict(shop_fit, few, interval = TRUE)
  expect_equal(by_task$estimate, as.vector(t(predict(shop_fit, few))))
  expect_identical(by_task$alternative, rep(shop_goods, 5))
})

test_that("bad data are refused with their cause, by function and by formula", {
  beerless <- which(!shop$has.beer)[1]
  cases <- list(
    list("x.tea", 3, -1, "amounts", "\"tea\" is -1 in (row|task) 3"),
    list("x.tea", 3, Inf, "not_finite", "\"tea\" is Inf"),
    list("x.rest", 3, 0, "outside", "outside good \"rest\" is 0"),
    list("x.rest", 3, -2, "budget", "cost more than the budget"),
    list("x.rest", 3, 1000, "budget", "budget is not met"),
    list("budget", 3, 0, "budget", "budget is 0"),
    list("price.wine", 3, 0, "price", "price of \"wine\" is 0"),
    list("x.beer", beerless, 1, "availability", "unavailable good"),
    list("x.tea", 3, "two", "text_number", "two")
  )
  for (case in cases) {
    bad <- shop
    bad[[case[[1]]]][case[[2]]] <- case[[3]]
    class <- paste0("gochoice_", case[[4]])
    expect_error(shop_model(bad), case[[5]], class = class)
    long <- shop_data(shop_long(bad))
    expect_error(choice_model(x ~ quality, long, kernel = shop_kernel()), case[[5]], class = class)
  }
  idle <- replace(shop, c("x.tea", "x.wine"), 0)
  expect_error(
    custom_model(function(b, d) outcome_mdcev(d[c("x.tea", "x.wine")], list(0, b$v), 1), idle),
    "Nothing is consumed in row 1"
  )
  expect_error(
    estimate(x ~ quality, shop_data(shop_long(idle)), kernel = "mdcev"), "Nobody consumes \"tea\""
  )
  expect_error(predict(shop_fit, transform(shop, price.tea = -1)), class = "gochoice_price")
  expect_error(predict(shop_fit, transform(shop, quality.tea = Inf)), class = "gochoice_not_finite")
})

test_that("bad arguments are refused by name", {
  state <- function(...) {
    given <- substitute(list(...))
    custom_model(function(b, d) {
      arguments <- list(amounts = list(a = d$x.rest, b = d$x.tea), utilities = list(0, b$v))
      given <- eval(given)
      do.call(outcome_mdcev, replace(arguments, names(given), given))
    }, shop)
  }
  expect_error(state(), "`gamma` is missing")
  expect_error(state(gamma = list(a = 1)), "`gamma` has nothing for the good \"b\"")
  expect_error(state(gamma = list(1, 2, 3)), "`gamma` has 3 values without names")
  expect_error(state(gamma = 1, alpha = list(c = 0)), "Unknown good in `alpha`")
  expect_error(state(gamma = 1, prices = list(a = b$p)), "`prices` is data")
  expect_error(state(gamma = 1, outside = "c"), "lacks the outside good \"c\"")
  expect_error(state(gamma = 1, outside = "a", available = list(a = FALSE)), "always be available")
  expect_error(state(gamma = list(1, -2)), "`gamma` must be positive")
  expect_error(state(gamma = 1, alpha = 1), "`alpha` must be below 1")
  expect_error(state(gamma = 1, scale = 0), "`scale` must be positive")
  expect_error(kernel_mdcev("alpha", free_scale = TRUE), class = "gochoice_unidentified")
  expect_error(kernel_mdcev(budget = -1), "`budget`")
  expect_error(update(shop_formula_fit, wtp_space = "price"), "wtp_space")
  expect_error(update(shop_formula_fit, . ~ . + I(2 * quality)), class = "gochoice_collinear")
  expect_error(predict(shop_fit, drws = 10), "drws")
  expect_error(custom_model(function(b, d) {
    x <- d[c("x.rest", "x.tea")]
    latent_classes(lapply(list(x, rev(x)), outcome_mdcev, list(0, b$v), 1), list(0, b$share))
  }, shop), "goods or their order")
})

test_that("answers about a single choice are refused", {
  for (fit in list(shop_fit, shop_formula_fit)) {
    variable <- intersect(c("quality", "quality.tea"), names(fit$model$data))
    refused <- function(code) expect_error(code, "MDCEV", class = "gochoice_unsupported")
    refused(predict(fit, type = "probability"))
    refused(predict(fit, type = "share"))
    refused(wtp(fit, "quality"))
    refused(welfare_change(fit, fit$model$data, "quality"))
    refused(fitted(fit))
    refused(residuals(fit))
    refused(elasticities(fit, variable))
    refused(scenario(fit, fit$model$data))
    refused(scenario(fit, remove = "tea"))
    expect_true(is.na(summary(fit)$rho_squared))
    expect_true(all(is.na(cross_validate(fit, folds = 2)$hit_rate)))
  }
})
