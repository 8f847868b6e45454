# Figures that are compared must be of the same tasks, on the same scale.

d <- family_survey(80)
d$y <- drawn_from(softmax_rows(cells_of(d, d$x - d$cost), cells_of(d, d$av)))
d$age <- replace(d$id %% 7, d$id <= 5, NA)
data <- declare_family(d)
fit <- estimate(y ~ x + cost | 0, data)

test_that("numbers of classes are compared on the tasks that all of them can use", {
  compared <- suppressMessages(suppressWarnings(
    compare_classes(fit, 1:2, membership = ~age, control = list(starts = 1))
  ))
  expect_equal(compared$loglik[1], update(fit, data = subset(data, id > 5))$loglik)
})

test_that("weights that new data inherit have a mean of 1", {
  d$w <- 1000 * d$w
  weighted <- estimate(y ~ x + cost | 0, declare_family(d[d$id <= 60, ], weights = "w"))
  held <- d[d$id > 60, ]
  expect_equal(
    holdout(weighted, declare_family(held)), holdout(weighted, declare_family(held, weights = "w"))
  )
})

test_that("a ratio test warns of a variable that only the smaller model has", {
  expect_warning(anova(update(fit, . ~ cost), update(fit, . ~ x | 1)), "Only the smaller .*cost")
})

test_that("a random scale leaves an opt-out's constant alone", {
  model <- choice_model(
    y ~ x + d | 0, suppressMessages(declare_family(d, outside = "d")), scale = random_scale()
  )
  expect_identical(model$statement$term_scaled, c(TRUE, FALSE))
})

test_that("a lognormal's mean has no power against zero", {
  model <- choice_model(~ x + cost | 0, data, random = c(cost = "-lognormal"), draws = 8)
  power <- suppressWarnings(design_power(model, c(x = 1, cost = 0, sd.cost = 0.5), nsim = 2))
  expect_identical(is.na(power$power), c(FALSE, TRUE, FALSE))
})

test_that("an ordered fit states the log-likelihood of its thresholds alone", {
  counts <- table(d$id %% 3)
  rated <- choice_data(data.frame(y = d$id %% 3, x = d$x), choice = "y")
  notes <- summary(estimate(y ~ x, rated, kernel = "ordered logit"))$notes
  expect_match(notes, sprintf("%.3f", sum(counts * log(proportions(counts)))), fixed = TRUE)
})

test_that("a function's price is not taken for the value of money if it is only a part of that", {
  wide <- transform(family_wide(d, c("x", "cost", "av")), y = d$alt[d$y], odd = id %% 2)
  dearer <- wide
  dearer[paste0("cost_", letters[1:4])] <- lapply(columns_of(wide, "cost"), `+`, 1)
  fit_with <- function(price, named = FALSE, scale = function(b, d) 1) {
    suppressWarnings(estimate(custom_model(function(b, d, z) {
      v <- family_utilities(list(x = b$x, cost = price(b, d, z)), d)
      choice <- outcome_logit(d$y, lapply(v, `*`, scale(b, d)), columns_of(d, "av"))
      c(list(choice = choice), if (named) list(tastes = list(money = price(b, d, z))))
    }, wide, "id", draws = 8)))
  }
  shifted <- function(b, d, z) b$cost + b$more * d$odd
  for (price in list(shifted, function(b, d, z) b$cost + b$more * z$cost)) {
    part <- fit_with(price)
    expect_error(welfare_change(part, dearer, "cost"), "also depends on \"more\"")
    expect_warning(wtp(part, "cost", "x"), "also enters \"more\"")
  }
  expect_equal(welfare_change(fit_with(shifted, TRUE), dearer, "money")$estimate, -1)
  scaled <- fit_with(shifted, TRUE, function(b, d) 1 + b$mu * d$w)
  expect_error(welfare_change(scaled, dearer, "money"), "also depends on .*\"mu\"")
  expect_error(wtp(scaled, "money", "x"), "not one that multiplies only data")
})

test_that("a scenario that changes nothing, or loses tasks, says so", {
  expect_message(scenario(fit, transform(data, w = 2 * w)), "nothing that the model reads")
  expect_silent(scenario(fit, transform(data, x = 2 * x)))
  lost <- transform(data, x = ifelse(alt == "b" & id > 9, NA, x))
  expect_warning(suppressMessages(welfare_change(fit, lost, "cost")), "only [0-9]+ tasks")
})
