wide <- widen_trips()[-(1:2)]
varying <- grep("^(cost|time)\\.", names(wide), value = TRUE)
rich <- wide$income > 45

test_that("tasks known only by position are never paired with other tasks", {
  data <- choice_data(wide, choice = "mode", varying = varying, available = "available")
  fit <- estimate(mode ~ cost + time, data)
  mixed <- suppressWarnings(update(fit, random = c(time = "normal"), draws = 16))
  for (other in list(wide[rich, ], wide[order(wide$income), ])) {
    expect_named_error(welfare_change(fit, other, "cost"), "task", "`baseline`")
    expect_named_error(predict(mixed, other, conditional = TRUE), "task", "position")
    expect_equal(welfare_change(fit, other, "cost", baseline = other)$estimate, 0)
  }
  expect_equal(welfare_change(fit, data[data$income > 45, ], "cost")$estimate, 0)
  expect_equal(predict(mixed, wide, conditional = TRUE), predict(mixed, conditional = TRUE))
})

test_that("unchanged data show no change, however the fit got its weights", {
  long <- transform(few_trips(), w = person %% 3 + 1)
  plain <- declare_trips(long)
  by_row <- transform(wide_trips(40), w = person %% 3 + 1)
  spec <- specify_model(trip_script(), by_row)
  start <- c(cost = 0, time = 0, bus = 0, train = 0, bike = 0)
  script <- function(weights) estimate(spec, start, by_row, trip_availabilities, weights = weights)
  indexed <- dfidx(long[long$available, ], idx = c("task", "mode"))
  cases <- list(
    list(estimate(chosen ~ cost + time, declare_trips(long, weights = "w")), plain),
    list(estimate(chosen ~ cost + time, declare_trips(long, frequency = "w")), few_trips()),
    list(script("w"), by_row), list(script(by_row$w^2), by_row),
    list(mlogit(chosen ~ cost + time, indexed, weights = w), indexed)
  )
  for (case in cases) {
    expect_equal(suppressMessages(scenario(case[[1]], case[[2]]))$change, rep(0, 4))
  }
  weighted <- cases[[1]][[1]]
  expect_equal(elasticities(weighted, "cost", plain), elasticities(weighted, "cost"))
  strangers <- transform(few_trips(), person = -person)
  expect_named_error(suppressMessages(scenario(weighted, strangers)), "weights", "Only one")
  expect_named_error(welfare_change(script("w"), by_row[-1, ], "cost"), "task", "position")
  expect_equal(anova(cases[[5]][[1]]), anova(cases[[5]][[1]], vcov = "robust"))
})

test_that("sorted rows with fresh names get a warning wherever their position counts", {
  expect_shuffled <- function(code) expect_warning(code, class = "gochoice_shuffled")
  sorted <- function(data, by) `rownames<-`(data[order(by), ], NULL)
  data <- choice_data(wide, choice = "mode", varying = varying, available = "available")
  fit <- suppressWarnings(
    estimate(mode ~ cost + time, data, random = c(time = "normal"), draws = 16)
  )
  dearer <- transform(wide, cost.car = cost.car + 1)
  other <- sorted(dearer, wide$income)
  expect_shuffled(predict(fit, other, conditional = TRUE))
  expect_shuffled(welfare_change(fit, other, "cost"))
  expect_no_warning(predict(fit, other))
  expect_no_warning(welfare_change(fit, other, "cost", baseline = sorted(wide, wide$income)))
  swapped <- transform(wide, cost.car = cost.bus, cost.bus = cost.car, time.car = rev(time.car))
  expect_no_warning(predict(fit, swapped, conditional = TRUE))

  rows <- wide_trips()
  other <- sorted(rows[names(rows) != "CHOICE"], rows$ID + rows$cost_car / 100)
  bare <- fit_script(availabilities = unname(av_matrix(rows, trip_availabilities)))
  expect_shuffled(predict(bare, other))
  expect_no_warning(predict(bare, transform(rows, cost_car = rev(cost_car))))
  weighted <- fit_script(weights = rows$task %% 3)
  expect_shuffled(suppressMessages(predict(weighted, other, type = "share")))
})
