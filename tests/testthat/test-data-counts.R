sales <- with_seed(1, {
  d <- data.frame(market = rep(1:20, each = 3), product = c("a", "b", "c"), price = runif(60))
  transform(d, sold = rpois(60, 6 * exp(-price)), region = (market - 1) %/% 4)
})
sales$share <- sales$sold / ave(sales$sold, sales$market, FUN = sum)
fit_sales <- function(formula = sold ~ price, data = sales, ..., roles = list()) {
  data <- do.call(choice_data, c(list(data, "market", "product"), roles))
  suppressMessages(estimate(formula, data, ..., control = list(tolerance = 1e-9)))
}

# A task for each buyer.
buyers <- local({
  bought <- sales[rep(seq_len(60), sales$sold), ]
  rows <- sales[rep(3 * bought$market - 3, each = 3) + 1:3, ]
  rows$buyer <- rep(seq_len(nrow(bought)), each = 3)
  transform(rows, sold = product == rep(bought$product, each = 3))
})

test_that("counts give the Poisson regression, and the fit of that many choices", {
  expect_message(estimate(sold ~ price, choice_data(sales, "market", "product")), "counts")
  fit <- fit_sales()
  peer <- glm(sold ~ product + price + factor(market), poisson, sales, epsilon = 1e-14)
  expect_equal(unname(coef(fit)), unname(coef(peer)[2:4]))
  expect_equal(unname(vcov(fit)), unname(vcov(peer)[2:4, 2:4]), tolerance = 1e-6)

  single <- estimate(sold ~ price, choice_data(buyers, "buyer", "product"), start = fit)
  expect_same_fit(fit, single)
  expect_equal(vcov(fit, "robust"), vcov(single, "robust"))
  expect_equal(vcov(fit, cluster = "market"), vcov(single, cluster = "market"))
  expect_equal(marginal_effects(fit, "price"), marginal_effects(single, "price"), tolerance = 1e-6)
})

test_that("predictions from counts have a row per task, and shares follow the tasks' sizes", {
  for (roles in list(list(), list(person = "region"))) {
    fit <- fit_sales(roles = roles)
    expect_identical(rownames(predict(fit)), as.character(1:20))
    observed <- matrix(sales$share, ncol = 3, byrow = TRUE)
    expect_equal(unname(residuals(fit, outcome = FALSE) + predict(fit)), observed)
    rows <- augment.gochoice(fit)
    expect_equal(rows$.fitted + rows$.resid, sales$share)
    totals <- c(proportions(tapply(sales$sold, sales$product, sum)))
    expect_equal(predict(fit, sales, type = "share"), totals)
    expect_equal(scenario(fit, sales, method = "none")$change, numeric(3))
    dearer <- transform(sales, price = price + 1)
    expect_equal(welfare_change(fit, dearer, "price", method = "none")$estimate, -1)
    expect_message(predict(fit, sales[1:3]), "count equally")
  }
})

test_that("a person's counts share that person's tastes", {
  state <- function(data, task) {
    declared <- choice_data(data, task, "product", "region")
    choice_model(sold ~ price | 0, declared, random = c(price = "normal"), draws = draws_sobol(32))
  }
  counted <- suppressMessages(state(sales, "market"))
  expect_equal(loglik(counted, c(-1, 2)), loglik(state(buyers, "buyer"), c(-1, 2)))
})

test_that("shares give the fractional logit, with errors that are robust by task", {
  fit <- fit_sales(share ~ price | 0)
  peer <- glm(share ~ price + factor(market), quasipoisson, sales, epsilon = 1e-14)
  expect_equal(coef(fit), coef(peer)["price"])
  p <- as.vector(t(predict(fit)))
  expect_equal(as.numeric(logLik(fit)), sum(sales$share * log(p)))
  centred <- sales$price - ave(p * sales$price, sales$market, FUN = sum)
  scores <- rowsum(sales$share * centred, sales$market)
  expect_equal(c(vcov(fit)), sum(scores^2) / sum(p * centred^2)^2)
  expect_equal(nobs(fit), 20)
  expect_error(fit_sales(share ~ price, classes = 2), class = "gochoice_unsupported")

  inside <- sales[sales$product != "c", ]
  with_rest <- fit_sales(share ~ price, inside, roles = list(outside = "c"))
  expect_equal(coef(with_rest), coef(fit_sales(share ~ price, transform(
    sales, price = price * (product != "c")
  ))))
})

test_that("whole numbers that may not be counts are asked about", {
  best <- sales$price == ave(sales$price, sales$market, FUN = min)
  doubtful <- list(
    "coded as" = 2 - best, "ranks" = ave(sales$price, sales$market, FUN = rank),
    "number of the chosen" = 1 + sales$market %% 3, "slip" = replace(1 * best, 1, 9),
    "points" = c(50, 30, 20, 10, 45, 45)
  )
  for (likeness in names(doubtful)) {
    data <- transform(sales, sold = doubtful[[likeness]])
    expect_named_error(fit_sales(data = data), "ambiguous", c(likeness, "counts = \"sold\""))
  }
  expect_equal(nobs(fit_sales(data = data, roles = list(counts = "sold"))), 2000)
  expect_named_error(fit_sales(I(sold - 3) ~ price), "choice", "whole counts")
})
