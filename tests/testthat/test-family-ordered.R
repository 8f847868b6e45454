ratings <- with_seed(1, {
  id <- rep(1:150, each = 6)
  x <- stats::rnorm(900)
  group <- factor(sample(c("a", "b", "c"), 900, TRUE))
  latent <- stats::rnorm(150, 1, 0.8)[id] * x - (group == "b") + stats::rlogis(900)
  y <- cut(latent, c(-Inf, -1, 0.3, 1.5, Inf), c("poor", "fair", "good", "best"))
  data.frame(id, x, group, y, count = 1 + id %% 3, one = 1)
})
fit_ratings <- function(formula = y ~ x + group, data = ratings, ..., roles = list(),
                        kernel = "ordered logit", control = list(tolerance = 1e-9)) {
  declared <- do.call(choice_data, c(list(data, choice = "y", person = "id"), roles))
  estimate(formula, declared, kernel = kernel, control = control, ...)
}

test_that("the ordered logit equals polr(), with and without frequencies", {
  skip_if_not_installed("MASS")
  for (roles in list(list(), list(frequency = "count"))) {
    fit <- fit_ratings(roles = roles)
    times <- if (length(roles) > 0) ratings$count else ratings$one
    peer <- MASS::polr(y ~ x + group, ratings, times, Hess = TRUE, control = list(reltol = 1e-14))
    expect_equal(coef(fit), c(coef(peer), peer$zeta), tolerance = 1e-5)
    expect_equal(as.numeric(logLik(fit)), as.numeric(logLik(peer)), tolerance = 1e-10)
    expect_equal(vcov(fit), vcov(peer), tolerance = 1e-4)
    new <- data.frame(x = c(-1, 2), group = c("c", "b"))
    expected <- predict(peer, new, type = "probs")
    expect_equal(suppressMessages(predict(fit, new)), expected, tolerance = 1e-5)
  }
})

test_that("two categories give the binary logit", {
  binary <- transform(ratings, y = as.integer(y) > 2)
  expected <- coef(glm(y ~ x, binomial, binary, epsilon = 1e-14))
  expect_equal(unname(coef(fit_ratings(y ~ x, binary))), c(expected[[2]], -expected[[1]]))
})

test_that("a random coefficient comes back from simulated answers, and survives saving", {
  fit <- fit_ratings(random = c(x = "normal"), draws = 128)
  expect_within(coef(fit), c(1, -1, 0, 0.8, -1, 0.3, 1.5), 3 * errors_of(fit))
  expect_output(print(fit), "Mixed ordered logit")
  saved <- unserialize(serialize(fit, NULL))
  given <- predict(saved, ratings, conditional = TRUE)
  expect_equal(unname(rowSums(given)), rep(1, 900))
  expect_equal(given, predict(fit, conditional = TRUE))
  expect_within(proportions(table(unlist(simulate(fit, 5)))), proportions(table(ratings$y)), 0.03)
})

test_that("classes, sampling weights and held thresholds work", {
  single <- fit_ratings(y ~ x)
  expect_gt(logLik(fit_ratings(y ~ x, classes = 2, control = list(starts = 3))), logLik(single))
  weighted <- fit_ratings(roles = list(weights = "count"))
  expect_equal(coef(weighted), coef(fit_ratings(roles = list(frequency = "count"))))
  moved <- fit_ratings(y ~ x + one, fixed = c("poor|fair" = 5))
  expect_equal(as.numeric(logLik(moved)), as.numeric(logLik(single)))
})

test_that("marginal effects are the slopes of the categories' probabilities", {
  fit <- fit_ratings(y ~ x)
  density <- stats::dlogis(outer(-coef(fit)[["x"]] * ratings$x, coef(fit)[-1], "+"))
  expected <- -coef(fit)[["x"]] * diff(c(0, colMeans(density), 0))
  expect_equal(marginal_effects(fit, "x")$estimate, unname(expected), tolerance = 1e-6)
})

test_that("what has no meaning for ordered answers is refused", {
  expect_named_error(fit_ratings(data = transform(ratings, y = paste(y))), "choice", "their order")
  expect_named_error(fit_ratings(y ~ x | group), "formula", "one part")
  expect_named_error(fit_ratings(y ~ x + one), "collinear", "\"one\"")
  unanswered <- transform(ratings, x = replace(x, y == "good", NA))
  expect_named_error(suppressMessages(fit_ratings(data = unanswered)), "never_chosen", "\"good\"")
  expect_named_error(fit_trips(kernel = "ordered logit"), "choice", "row per answer")
  fit <- fit_ratings()
  expect_named_error(predict(fit, type = "utility"), "unsupported", "ordered logit")
  expect_named_error(scenario(fit, remove = "poor"), "unsupported", "ordered logit")
  expect_error(welfare_change(fit, ratings, "groupb"), class = "gochoice_unsupported")
})

test_that("the ordered probit equals polr(), and gives its parameters back", {
  rated <- with_seed(4, transform(ratings, y = cut(x + rnorm(900), c(-Inf, -1, 0.3, 1.5, Inf))))
  fit <- fit_ratings(y ~ x, rated, kernel = "ordered probit")
  expected <- MASS::polr(
    y ~ x, rated, method = "probit", Hess = TRUE, control = list(reltol = 1e-14)
  )
  expect_equal(coef(fit), c(coef(expected), expected$zeta), tolerance = 1e-5)
  expect_equal(vcov(fit), vcov(expected), tolerance = 1e-3)
  expect_equal(unname(predict(fit)), unname(fitted(expected)), tolerance = 1e-5)
  expect_within(coef(fit), c(1, -1, 0.3, 1.5), 3 * errors_of(fit))
})

test_that("a random intercept gives what clmm() does with 15 quadrature points", {
  rated <- with_seed(5, {
    transform(ratings, y = cut(x + rnorm(150)[id] + rlogis(900), c(-Inf, -1, 0.3, 1.5, Inf)))
  })
  for (link in c("logit", "probit")) {
    kernel <- paste("ordered", link)
    fit <- fit_ratings(y ~ x, rated, kernel = kernel, random = c("(Intercept)" = "normal"))
    peer <- ordinal::clmm(
      y ~ x + (1 | id), data = transform(rated, id = factor(id)), link = link, nAGQ = 15
    )
    expect_lt(abs(fit$loglik - peer$logLik), 0.01)
    expect_within(coef(fit)[names(coef(peer))], coef(peer), 0.002)
    expect_within(coef(fit)[["sd.(Intercept)"]], peer$ST$id[1], 0.002)
    expect_equal(errors_of(fit)[["x"]], sqrt(vcov(peer)["x", "x"]), tolerance = 0.005)
    expect_equal(attr(logLik(fit), "df"), attr(logLik(peer), "df"))
  }
  expect_named(coef(update(fit, random = NULL)), c("x", names(peer$alpha)))
  expect_equal(dim(predict(fit, rated[1:6, ], conditional = TRUE)), c(6, 4))
})
