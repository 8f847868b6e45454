# Ordinary ways to hold a survey, each against the same choices written out in full.

market <- with_seed(1, {
  d <- expand.grid(alt = c("A", "B", "none"), task = 1:6, id = 1:60, stringsAsFactors = FALSE)
  d$inside <- d$alt != "none"
  d$price <- ifelse(d$inside, sample(1:3, nrow(d), TRUE), NA)
  d$brand <- factor(ifelse(d$inside, sample(c("x", "y", "z"), nrow(d), TRUE), NA))
  d$female <- d$id %% 2
  utility <- ifelse(d$inside, (d$brand == "y") * (0.5 + d$female) - d$price, -1.5)
  utility <- utility - log(rexp(nrow(d)))
  d$y <- utility == ave(utility, d$id, d$task, FUN = max)
  d[names(d) != "inside"]
})
declare_market <- function(data, ...) choice_data(data, "task", person = "id", ...)
written_out <- transform(
  market,
  none = 1 * (alt == "none"), price = replace(price, is.na(price), 0), brandy = brand %in% "y",
  brandz = brand %in% "z"
)
expected <- estimate(y ~ price + brandy + brandz + none | 0, declare_market(written_out, "alt"))
fit_market <- function(data) expect_silent(estimate(y ~ price + brand + none | 0, data))

test_that("an opt-out may be labelled, left out of long data, or marked wherever it stands", {
  expect_same_fit(fit_market(declare_market(market, "alt", outside = "none")), expected)

  products <- market[market$alt != "none", ]
  added <- fit_market(declare_market(products, "alt", outside = "none"))
  expect_same_fit(added, expected)
  expect_equal(predict(added, products[names(products) != "y"]), predict(expected))

  marked <- shuffle_rows(transform(market, none = alt == "none", alt = NULL))
  marked$price[marked$none] <- 99 # no attribute applies to it
  expect_same_fit(fit_market(declare_market(marked, outside = "none")), expected)
})

test_that("an opt-out of wide data is chosen by name or by number", {
  wide <- reshape(
    market[market$alt != "none", c("id", "task", "alt", "price", "brand")],
    direction = "wide", idvar = c("id", "task"), timevar = "alt"
  )
  declare <- function(data, ...) declare_market(data, choice = "y", varying = 3:6, ...)
  wide$y <- market$alt[market$y]
  expect_named_error(declare(wide), "choice", "`outside`")
  fit <- fit_market(declare(wide, outside = "none"))
  expect_same_fit(fit, expected)
  expect_equal(predict(fit, wide), predict(expected))
  wide$y <- match(wide$y, c("A", "B", "none"))
  expect_message(numbered <- declare(wide, outside = "none"), "3 = \"none\"")
  expect_same_fit(fit_market(numbered), expected)
})

test_that("names with the alternative first are asked about, and then read", {
  survey <- with_seed(1, as.data.frame(matrix(runif(600), 100)))
  names(survey) <- paste0("a", rep(1:2, each = 3), "_x", 1:3)
  survey$y <- 1 + with_seed(2, survey$a2_x1 - survey$a1_x1 + rlogis(100) > 0)
  declare <- function(...) choice_data(survey, choice = "y", varying = 1:6, sep = "_", ...)
  expect_named_error(declare(), "ambiguous", c("alt_first = TRUE", "alt_first = FALSE"))
  fit <- estimate(y ~ x1 | 0, declare(alt_first = TRUE), control = list(tolerance = 1e-9))
  peer <- glm(y == 2 ~ I(a2_x1 - a1_x1) + 0, binomial, survey, epsilon = 1e-14)
  expect_equal(unname(coef(fit)), unname(coef(peer)))

  names(survey)[1:6] <- paste0("alt", rep(1:2, each = 3), "_", c("cost", "time", "wait"))
  expect_error(declare(), class = "gochoice_ambiguous")
  names(survey)[1:6] <- paste0("x", 1:3, "_a", rep(1:2, each = 3))
  expect_identical(levels(declare()$alt), c("a1", "a2"))
})

test_that("a title line is found above wide data too", {
  wide <- read.csv(text = "Survey,,,\nid,mode,cost.bus,cost.car\n1,bus,1,2\n2,car,2,1")
  expect_named_error(choice_data(wide, choice = "mode", varying = 3:4), "file", "title line")
})

test_that("long data need no column of alternatives, and nor do their new data", {
  rows <- few_trips()[few_trips()$available, c("task", "chosen", "cost", "time")]
  fit <- estimate(chosen ~ cost + time | 0, choice_data(rows, "task"))
  expect_same_fit(fit, estimate(chosen ~ cost + time | 0, choice_data(
    few_trips(), "task", "mode", available = "available"
  )))
  new <- data.frame(cost = 1:2, time = 10)
  expect_equal(predict(fit, new)[1, 1], plogis(-coef(fit)[["cost"]]))

  once <- data.frame(id = rep(1:3, each = 2), y = c(1, 0, 0, 1, 1, 0))
  expect_named_error(choice_data(once, person = "id", choice = "y"), "ambiguous", "task = \"id\"")
})

test_that("a value that is missing for a rare alternative is unknown, not zero", {
  homes <- with_seed(1, {
    d <- data.frame(task = rep(1:200, each = 5), place = 1:5, home = 1:1000, rent = runif(1000))
    utility <- -3 * d$rent - log(rexp(1000))
    transform(d, y = utility == ave(utility, task, FUN = max), rent = replace(rent, 1:9 * 50, NA))
  })
  fit <- function(data, alt) {
    suppressMessages(estimate(y ~ rent | 0, choice_data(data, "task", alt)))
  }
  expect_same_fit(fit(homes, "home"), fit(homes, "place"))

  zones <- transform(homes, home = (home - 1) %% 50, rent = ifelse(home %% 50 == 0, NA, home))
  expect_named_error(fit(zones, "home"), "ambiguous", c("<- 0", "subset("))
})

test_that("a factor of prices keeps its levels and contrasts", {
  priced <- transform(market, Price = factor(price, labels = c("$0.99", "$1.49", "$1.99")))
  fit <- function(formula, data) estimate(formula, declare_market(data, "alt", outside = "none"))
  plain <- fit(y ~ factor(price) + none | 0, priced)
  expect_equal(unname(coef(fit(y ~ Price + none | 0, priced))), unname(coef(plain)))
  contrasts(priced$Price) <- contr.sum(3)
  effects <- fit(y ~ Price + none | 0, priced)
  expect_named(coef(effects), c("Price1", "Price2", "none"))
  expect_equal(logLik(effects), logLik(plain))
})

test_that("a factor times a person-level variable keeps its reference level", {
  by_hand <- estimate(
    y ~ brandy + brandz + price + none + brandy:female + brandz:female | 0,
    declare_market(written_out, "alt")
  )
  data <- declare_market(market, "alt", outside = "none")
  expect_same_fit(estimate(y ~ brand * female + price + none | 0, data), by_hand)
  expect_same_fit(estimate(y ~ brand + brand:female + price + none | 0, data), by_hand)
  zero <- c("brandx:female" = 0)
  held <- estimate(y ~ brand + brand:female + price + none | 0, data, fixed = zero)
  expect_equal(coef(held)[names(coef(by_hand))], coef(by_hand), tolerance = 1e-5)
  expect_error(estimate(y ~ price + female | 0, data), class = "gochoice_unidentified")
})

test_that("a factor's name stands for its coefficients, and is tested as a whole", {
  data <- declare_market(market, "alt", outside = "none")
  state <- function(...) choice_model(y ~ brand + price + none | 0, data, draws = 16, ...)
  both <- c("brandy", "brandz")
  expect_identical(
    state(random = c(brand = "normal"), correlation = "brand")$statement,
    state(random = all_normal(both), correlation = both)$statement
  )
  mixed <- state(random = c(brandz = "uniform", brand = "normal"))
  expect_identical(mixed$statement$term_distributions, c("normal", "uniform", "", ""))

  fit <- fit_market(data)
  expect_identical(wtp(fit, "price", "brand")$term, both)
  gap <- coef(fit)[both]
  expect_equal(anova(fit)["brand", "Chisq"], drop(gap %*% solve(vcov(fit)[both, both], gap)))
  releveled <- fit_market(transform(data, brand = relevel(brand, "z")))
  expect_equal(anova(releveled)["brand", ], anova(fit)["brand", ], tolerance = 1e-5)
})

test_that("rankings keep their person, and restarting task numbers are named", {
  ranks <- with_seed(1, {
    d <- data.frame(alt = c("a", "b", "c"), set = rep(1:60, each = 3), who = rep(1:20, each = 9))
    transform(d, x = rnorm(180), rank = ave(runif(180), set, FUN = rank))
  })
  ranked <- dfidx(ranks, list(c("set", "who"), "alt"), choice = "rank", ranked = TRUE)
  expect_identical(idx_name(ranked, 1, 2), "who")
  expect_output(print(estimate(rank ~ x | 0, ranked)), "120 tasks of 20 persons")
  ranks$set <- ranks$set %% 3
  expect_named_error(dfidx(ranks, list(c("set", "who"), "alt")), "index", "restart for each person")
})
