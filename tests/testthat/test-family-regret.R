d <- family_survey(300)
offered <- cells_of(d, d$av)

regret_probabilities <- function(b, offered) {
  regret <- 0 * offered
  for (name in c("x", "cost")) {
    values <- cells_of(d, b[[name]] * d[[name]])
    for (j in 1:4) {
      regret <- regret + log1p(exp(values[, j] - values)) * offered[, j] * (col(values) != j)
    }
  }
  softmax_rows(cells_of(d, c(0, b[1:3])[d$alt]) - regret, offered)
}

truth <- c("(Intercept):b" = 0.5, "(Intercept):c" = 0, "(Intercept):d" = -0.5, x = 0.6, cost = -0.8)
d$y <- drawn_from(regret_probabilities(truth, offered))
d[!d$av, c("x", "cost")] <- 0
data <- declare_family(d)
fit <- estimate(y ~ x + cost, data, kernel = "regret")

test_that("regret has the closed form, and gives its parameters back", {
  expect_recovered(fit, truth)
  expect_equal(unname(predict(fit)), unname(regret_probabilities(coef(fit), offered)))
  expect_output(print(fit), "Random regret model")
})

test_that("the start is near the maximum among many alternatives too", {
  many <- with_seed(1, data.frame(task = rep(1:200, each = 20), alt = 1:20, x = rnorm(4000)))
  utility <- many$x - log(with_seed(2, rexp(4000)))
  many$y <- utility == ave(utility, many$task, FUN = max)
  model <- choice_model(y ~ x | 0, choice_data(many, "task", "alt"), kernel = "regret")
  expect_equal(c(starting_values(model)), coef(estimate(model)), tolerance = 0.3)
})

test_that("a withdrawn alternative is no longer regretted, by formula or in a function", {
  wide <- family_wide(within(d, x[!av] <- NA), c("x", "cost", "av"))
  wide$y <- d$alt[d$y]
  written <- estimate(custom_model(function(b, d, z) {
    attributes <- list(x = columns_of(d, "x"), cost = columns_of(d, "cost"))
    constants <- list(d = b$d, b = b$b, c = b$c)
    outcome_regret(d$y, attributes, list(cost = b$cost, x = b$x), constants, columns_of(d, "av"))
  }, wide))
  expect_equal(written$loglik, fit$loglik)
  expected <- colMeans(regret_probabilities(coef(fit), offered & col(offered) != 2))
  for (one in list(fit, written)) {
    expect_equal(scenario(one, remove = "b")$estimate, unname(expected), tolerance = 1e-5)
    expect_error(wtp(one, "cost"), "not a willingness to pay")
    expect_error(predict(one, type = "utility"), "no utilities")
  }
})

test_that("a function may have a single attribute", {
  wide <- transform(family_wide(d, c("x", "av")), y = d$alt[d$y])
  one <- custom_model(function(b, d, z) {
    outcome_regret(d$y, list(x = columns_of(d, "x")), list(x = b$x), NULL, columns_of(d, "av"))
  }, wide)
  by_formula <- choice_model(y ~ x | 0, data, kernel = "regret")
  expect_equal(loglik(one, c(x = 0.5)), loglik(by_formula, c(x = 0.5)))
})

test_that("between two alternatives, regret is the logit", {
  two <- declare_family(
    d[d$alt %in% c("a", "c") & d$task %in% d$task[d$y & d$alt %in% c("a", "c")], ]
  )
  at <- c(x = 0.5, cost = -1, sd.x = 0.7)
  value <- function(...) {
    loglik(choice_model(y ~ x + cost | 0, two, random = c(x = "normal"), draws = 16, ...), at)
  }
  expect_equal(value(kernel = "regret"), value())
})

test_that("what regret cannot mean is refused", {
  expect_error(estimate(y ~ x, data, kernel = "regret", wtp_space = "cost"), "no scale")
  expect_error(estimate(y ~ 1, data, kernel = "regret"), "needs an attribute")
  expect_error(welfare_change(fit, price = "cost", remove = "b"), "log-sum")
})
