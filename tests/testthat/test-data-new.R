# New data are transformed as the original were.

clean <- transform(few_trips(), place = c("town", "city")[urban + 1])
formula <- chosen ~ poly(cost, 2) + scale(time) + I((time - mean(time))^2) +
  I(scale(cost * time)^2) | place
fit <- fit_trips(clean, formula)
fitted <- predict(fit)

test_that("new data may be in any order, have one task or fewer levels, and lack the choice", {
  shuffled <- shuffle_rows(clean)
  expect_equal(predict(fit, shuffled), fitted[unique(shuffled$task), ])
  expect_equal(predict(fit, declare_trips(clean)[-4]), fitted)
  expect_equal(predict(fit, clean[5:8, -4]), fitted[2, , drop = FALSE])
  town <- clean[clean$place == "town", ]
  town <- transform(town, place = factor(place), mode = as.character(mode))
  expect_equal(predict(fit, town), fitted[unique(town$task), ])
  bare <- clean[4:1, c("mode", "cost", "time", "place")]
  expect_message(predicted <- predict(fit, bare), "every alternative counts as available")
  expect_equal(predicted[1, ], fitted[1, ])
})

test_that("an alternative left out has no probability, and the rest keep their ratios", {
  rest <- fitted
  rest[, "car"] <- 0
  expect_equal(predict(fit, droplevels(clean[clean$mode != "car", ])), rest / rowSums(rest))
})

test_that("new data may be wide if the original were", {
  wide <- widen_trips(clean)
  fit <- fit_wide_trips(wide, mode ~ cost + scale(time) | 0)
  fitted <- unname(predict(fit))
  expect_equal(unname(predict(fit, wide[9:5, rev(names(wide))])), fitted[9:5, ])
  expect_message(predicted <- predict(fit, wide[1, 5:12]), class = "gochoice_lacking")
  expect_equal(unname(predicted), fitted[1, , drop = FALSE])
  expect_equal(unname(predict(fit, as.data.frame(declare_wide_trips(wide)))), fitted)
  design <- fit$model$design
  again <- new_design(design$recipe, wide, choice = TRUE)
  expect_identical(again$layout$chosen, design$layout$chosen)
  twin <- predict(fit, transform(wide, cost.tram = cost.bus, time.tram = time.bus))
  expect_equal(twin[, "tram"], twin[, "bus"])
  expect_equal(sum(predict(fit, wide[!grepl("bus", names(wide))])[, "bus"]), 0)
  expect_named_error(predict(fit, wide[-6]), "unknown_name", "\"cost.bus\"")
})

test_that("a transformation that cannot be frozen gets a warning", {
  standardise <- function(x) (x - mean(x)) / sd(x)
  own <- fit_trips(clean, chosen ~ standardise(cost))
  expect_warning(predict(own, clean[1:8, ]), "standardise", class = "gochoice_unfrozen")
  qualified <- fit_trips(clean, chosen ~ base::rank(cost))
  expect_warning(predict(qualified, clean[1:8, ]), "rank", class = "gochoice_unfrozen")
  within_task <- fit_trips(clean, chosen ~ I(cost / ave(time, task)) + splines::bs(time, 4))
  expect_equal(expect_silent(predict(within_task, clean[1:8, ])), predict(within_task)[1:2, ])
})

test_that("what the model has not seen is named", {
  expect_named_error(
    predict(fit, transform(clean, place = ifelse(task == 3, "farm", place))), "new_level",
    c("\"place\"", "\"farm\"", "task 3 of person 1")
  )
  renamed <- transform(clean, mode = sub("bus", "tram", mode))
  expect_named_error(predict(fit, renamed), "new_level", c("\"mode\"", "\"tram\""))
  expect_named_error(predict(fit, clean[-7]), "unknown_name", "\"time\"")
  linear <- fit_trips(clean)
  expect_named_error(predict(linear, transform(clean, cost = "1,5")), "text_number", "\"1,5\"")
  expect_named_error(predict(linear, transform(clean, cost = factor(cost))), "text_number", "cost")
  compared <- fit_trips(clean, chosen ~ I(cost > 3))
  expect_named_error(predict(compared, transform(clean, cost = "10")), "text_number", "\"cost\"")
})

test_that("a saved fit predicts in a new session with the function and constant it was given", {
  power <- 0.5
  box_cox <- function(x) (x^power - 1) / power
  fit <- fit_trips(clean, chosen ~ I(cost * power) + box_cox(time))
  elsewhere <- in_new_session(
    {
      library(gochoice)
      power <- 2
      predict(fit, clean)
    },
    fit = fit, clean = clean
  )
  expect_equal(elsewhere, predict(fit))
})
