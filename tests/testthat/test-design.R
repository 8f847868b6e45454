data <- declare_trips(few_trips())

coefficient_names <- function(formula, data, ...) formula_design(formula, data, ...)$terms$name

test_that("coefficients are named and ordered as in mlogit", {
  travel <- choice_data(read_data("TravelMode"), task = "individual", alt = "mode")
  expect_identical(
    coefficient_names(choice ~ wait + gcost | income, travel, reference = "car"),
    c(
      "(Intercept):air", "(Intercept):train", "(Intercept):bus", "wait", "gcost",
      "income:air", "income:train", "income:bus"
    )
  )
  fishing <- choice_data(read_data("Fishing"), choice = "mode", varying = 2:9)
  expect_identical(
    coefficient_names(mode ~ price | income | catch, fishing),
    c(
      "(Intercept):boat", "(Intercept):charter", "(Intercept):pier", "price", "income:boat",
      "income:charter", "income:pier", "catch:beach", "catch:boat", "catch:charter", "catch:pier"
    )
  )
  heating <- choice_data(read_data("Heating"), choice = "depvar", varying = 3:12)
  expect_identical(
    coefficient_names(depvar ~ I(ic / income) + log(oc) | region, heating)[5:11],
    c(
      "I(ic/income)", "log(oc)", "regionscostl:er", "regionscostl:gc", "regionscostl:gr",
      "regionscostl:hp", "regionmountn:er"
    )
  )
})

test_that("the second part decides on constants, or the first if it is alone", {
  has_constants <- function(formula) "(Intercept):bus" %in% coefficient_names(formula, data)
  expect_true(has_constants(chosen ~ cost))
  expect_true(has_constants(chosen ~ 0 | income))
  expect_false(has_constants(chosen ~ cost - 1))
  expect_false(has_constants(chosen ~ cost | 0))
  expect_false(has_constants(chosen ~ cost | income - 1 | time))
  expect_identical(
    coefficient_names(chosen ~ 0 + mode, data), c("modebus", "modetrain", "modebike")
  )
})

test_that("columns equal those of model.matrix()", {
  all_offered <- choice_data(few_trips(), task = "task", alt = "mode")
  all_offered$band <- cut(all_offered$time, c(0, 20, 40, Inf))
  all_offered$coded <- all_offered$band
  contrasts(all_offered$coded) <- contr.sum(3)
  sides <- list(
    ~ cost * band, ~ cost:band + time, ~ poly(time, 3) * mode, ~ (cost + time + band)^3,
    ~ I(cost > 3) + scale(time) + log1p(cost):I(time > 30), ~coded, ~ band / mode,
    ~ splines::ns(time, 3) + factor(climate):cost
  )
  for (side in sides) {
    expected <- model.matrix(side, all_offered)[, -1]
    design <- formula_design(side, all_offered)
    columns <- do.call(cbind, design$columns[setdiff(design$terms$column, 0)])
    expect_equal(columns, expected, ignore_attr = TRUE)
    expect_identical(colnames(columns), colnames(expected))
  }
})

test_that("a dot stands for the columns without a role", {
  expect_identical(coefficient_names(chosen ~ . | 0, data[1:7]), c("cost", "time"))
})

test_that("plain columns are not copied, and nothing is expanded per alternative", {
  skip_if_not(capabilities("profmem"))
  address <- function(x) {
    on.exit(untracemem(x))
    tracemem(x)
  }
  design <- formula_design(chosen ~ cost | income | time, data)
  expect_named(design$columns, c("cost", "income", "time"))
  expect_identical(address(design$columns$cost), address(data$cost))
})

test_that("the layout has each task's rows, choice and person, whatever the order of rows", {
  tiny <- data.frame(
    who = c("p10", "p2", "p2", "p10", "p2", "p2", "p2"), trip = c(1, 2, 1, 1, 2, 1, 1),
    mode = c("car", "bus", "walk", "Bike", "car", "bus", "car"), y = c(0, 1, 0, 1, 0, 0, 1),
    open = c(1, 1, 0, 1, 1, 1, 1), w = c(4, 1, NA, 4, 1, 1, 1)
  )
  tiny <- choice_data(tiny, "trip", "mode", "who", "y", available = "open", weights = "w")
  layout <- formula_design(~1, tiny)$layout
  expect_identical(layout$alternatives, c("Bike", "bus", "car"))
  expect_identical(layout$rows, cbind(c(0L, 6L, 7L), c(0L, 2L, 5L), c(4L, 0L, 1L)))
  expect_identical(layout$chosen, c(3L, 2L, 1L))
  expect_identical(layout$persons, c("p2", "p10"))
  expect_identical(layout$person_tasks, c(2L, 1L))
  expect_identical(layout$tasks[layout$data_order], c("p10:1", "p2:2", "p2:1"))
  expect_equal(layout$weights, c(0.5, 0.5, 2))
})

test_that("a recipe keeps the user's functions and constants, and nothing else", {
  make <- function() {
    ballast <- numeric(1e6)
    power <- 2
    settings <- list(shift = 1)
    shifted <- function(x) x + settings$shift
    repeated <- function(x, times = power) {
      ballast <- x
      if (times == 0) ballast else repeated(shifted(x), times - 1)
    }
    design <- formula_design(chosen ~ I(time^power) + repeated(cost) + log(time), data)
    power <- 100
    design$recipe
  }
  saved <- serialize(make(), NULL)
  expect_lt(length(saved), 50000)
  design <- new_design(unserialize(saved), declare_trips(few_trips()[1:4, ]))
  expect_equal(design$columns[["I(time^power)"]], data$time[1:4]^2)
  expect_equal(design$columns[["repeated(cost)"]], data$cost[1:4] + 2)
})

test_that("a formula that cannot be used is explained", {
  design <- function(formula, ...) formula_design(formula, data, ...)
  outside <- data$cost
  expect_named_error(design("chosen ~ cost"), "argument", "must be a formula")
  expect_named_error(design(chosen ~ cots), "unknown_name", "mean \"cost\"?")
  expect_named_error(design(choice ~ cost), "unknown_name", "\"choice\"")
  expect_named_error(design(chosen ~ I(cost / Income)), "unknown_name", "mean \"income\"?")
  expect_named_error(design(chosen ~ I(cost / weights)), "unknown_name", "\"weights\"")
  expect_named_error(design(chosen ~ lg(cost)), "formula", "lg(cost)")
  expect_named_error(design(chosen ~ mean(cost)), "formula", "a value per row")
  expect_named_error(design(chosen ~ I(time * outside)), "formula", "Add it to the data")
  expect_named_error(design(chosen ~ (cost | income) + time), "formula", "inside brackets")
  expect_named_error(design(chosen ~ cost + offset(time):cost), "formula", "added")
  expect_named_error(design(chosen ~ 1 | 1 | 1 | 1 | 1), "formula", c("5 parts", "| scale`"))
  expect_named_error(design(chosen ~ 1 | income | income), "formula", "\"income:bus\"")
  expect_named_error(design(chosen ~ cost, reference = "Bus"), "unknown_name", "mean \"bus\"?")
  expect_named_error(design(chosen ~ cost, membership = y ~ urban), "argument", "one-sided")
})

test_that("names and labels are never run as code", {
  name <- "stop('run') {1 + 1} %s"
  data[[name]] <- factor(ifelse(data$time > 30, "`quit()`", "a:b"), c("a:b", "`quit()`"))
  formula <- as.formula(call("~", quote(chosen), call("|", as.name(name), 0)))
  expect_identical(coefficient_names(formula, data), paste0(name, "`quit()`"))
})

test_that("500 alternatives take no more columns than 4", {
  many <- expand.grid(alt = 1:500, task = 1:40)
  many <- transform(many, chosen = alt == task, x = sin(alt * task), z = task)
  design <- formula_design(chosen ~ x | z, choice_data(many, "task", "alt"))
  expect_length(design$columns, 2)
  expect_identical(design$terms$name[c(499, 500, 999)], c("(Intercept):500", "x", "z:500"))
})

test_that("alternatives that never recur never make a huge table", {
  unique_ids <- data.frame(task = rep(1:20000, each = 2), product = 1:40000)
  unique_ids <- transform(unique_ids, x = product %% 7, chosen = c(TRUE, FALSE))
  data <- choice_data(unique_ids, "task", "product")
  expect_identical(dim(choice_model(chosen ~ x | 0, data)$design$layout$rows), c(2L, 20000L))
  expect_named_error(choice_model(chosen ~ x, data), "size", c("40,000 alternatives", "`| 0`"))
})
