# Data as users have them give the same fit as clean data.

clean <- few_trips()
expected <- fit_trips(clean)

test_that("the clean fit has the log-likelihood of the closed form", {
  b <- coef(expected)
  own <- function(prefix) c(0, b[paste0(prefix, levels(clean$mode)[-1])])[clean$mode]
  utility <- own("(Intercept):") + b[["cost"]] * clean$cost + b[["time"]] * clean$time +
    own("income:") * clean$income
  denominators <- rowsum(exp(utility) * clean$available, clean$task)
  expect_equal(as.numeric(logLik(expected)), sum(utility[clean$chosen]) - sum(log(denominators)))
})

test_that("the order of rows and the form of ids change nothing", {
  variants <- list(
    shuffle_rows(clean),
    clean[order(clean$mode), ],
    transform(clean, person = paste0("p", person), task = paste("trip", task)),
    transform(clean, person = 1000 - 7 * person, task = (task * 37) %% 641),
    transform(clean, person = 2^52 + person, task = 2^31 + task),
    transform(clean, person = person / 7, task = as.Date("2020-01-01") + task),
    transform(clean, person = factor(person, 60:1), task = factor(task)),
    shuffle_rows(transform(clean, task = (task - 1) %% 8 + 1))
  )
  for (variant in variants) {
    fit <- fit_trips(variant)
    expect_same_fit(fit, expected)
    expect_equal(vcov(fit, "robust"), vcov(expected, "robust"), tolerance = 1e-7)
  }
})

test_that("a mixed logit gives a person the same draws in any row order, with text ids too", {
  mixed <- function(data) fit_trips(data, random = c(cost = "normal"), draws = 64)
  expect_same_fit(mixed(shuffle_rows(transform(clean, person = paste0("p", person)))), mixed(clean))
})

test_that("tibbles, grouped tibbles and data.tables are data frames", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  expect_same_fit(fit_trips(dplyr::as_tibble(clean)), expected)
  expect_same_fit(fit_trips(dplyr::group_by(clean, person)), expected)
  expect_same_fit(fit_trips(data.table::as.data.table(clean)), expected)
  expect_same_fit(fit_wide_trips(data.table::as.data.table(widen_trips(clean))), expected)
  expect_same_fit(fit_wide_trips(dplyr::group_by(widen_trips(clean), person)), expected)
})

test_that("changing a data.table by reference does not change a fit", {
  skip_if_not_installed("data.table")
  table <- data.table::as.data.table(clean)
  fit <- fit_trips(table)
  data.table::set(table, seq_len(nrow(table)), "cost", 0)
  data.table::setorderv(table, "time")
  data.table::setnames(table, "time", "minutes")
  expect_equal(loglik(fit), loglik(expected))
  expect_equal(predict(unserialize(serialize(fit, NULL))), predict(expected))
  expect_same_fit(estimate(chosen ~ cost + time | income, fit$model$data), expected)
})

test_that("64-bit ids keep all their digits", {
  skip_if_not_installed("bit64")
  big <- bit64::as.integer64("9007199254740992000")
  data <- transform(clean, task = big + task, person = big + person)
  data$time <- bit64::as.integer64(data$time)
  expect_same_fit(fit_trips(data), expected)
})

test_that("haven-labelled columns are read by their labels or values", {
  skip_if_not_installed("haven")
  modes <- c(car = 10, bus = 20, train = 30, bike = 40)
  data <- clean
  data$mode <- haven::labelled(unname(modes[clean$mode]), modes)
  data$chosen <- haven::labelled(2 - clean$chosen, c(Yes = 1, No = 2))
  data$available <- haven::labelled(clean$available + 0, c(offered = 1, hidden = 0))
  data$person <- haven::labelled(clean$person, c(pilot = 1L))
  data$cost <- haven::labelled(clean$cost, c(free = 0), label = "Cost")
  expect_same_fit(fit_trips(data), expected)

  wide <- widen_trips(clean)
  wide$mode <- haven::labelled(unname(modes[wide$mode]), modes)
  wide$cost.bike <- haven::labelled(wide$cost.bike, c(free = 0))
  expect_same_fit(fit_wide_trips(wide), expected)

  data$income <- haven::labelled_spss(ifelse(clean$person == 1, 999, clean$income), na_values = 999)
  expect_message(fit <- fit_trips(data), "Dropped 8 of 320 tasks")
  expect_same_fit(fit, fit_trips(clean[clean$person != 1, ]))
})

test_that("integer, logical and ordered columns equal doubles and factors", {
  expect_same_fit(
    fit_trips(transform(clean, time = as.integer(time), mode = as.ordered(mode))), expected
  )
  formula <- chosen ~ cost + time:urban | urban
  flagged <- transform(clean, urban = urban == 1)
  expect_same_fit(fit_trips(flagged, formula), fit_trips(clean, formula))
  banded <- transform(clean, band = cut(time, c(0, 20, 40, Inf)))
  expect_same_fit(
    fit_trips(transform(banded, band = as.ordered(band)), chosen ~ band),
    fit_trips(banded, chosen ~ band)
  )
})

test_that("names may have spaces, accents and other scripts, in any declared encoding", {
  skip_if_not(l10n_info()[["UTF-8"]])
  latin1 <- function(text) iconv(text, "UTF-8", "latin1")
  cost <- "co\u00fbt du trajet"
  time <- "\u6642\u9593"
  data <- transform(clean, mode = as.character(mode))
  data$mode[data$mode == "bike"] <- c("v\u00e9lo", latin1("v\u00e9lo"))
  names(data)[c(2, 6, 7)] <- c(latin1("t\u00e2che"), latin1(cost), time)
  declared <- choice_data(data, "t\u00e2che", "mode", available = "available")
  formula <- eval(bquote(chosen ~ .(as.name(cost)) + .(as.name(time)) | income))
  fit <- estimate(formula, declared, reference = "car")
  expect_equal(
    unname(coef(fit)[c(cost, time, "income:v\u00e9lo")]),
    unname(coef(expected)[c("cost", "time", "income:bike")])
  )
})

test_that("accented labels keep their bytes in the C locale", {
  locale <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", locale))
  Sys.setlocale("LC_CTYPE", "C")
  label <- rawToChar(charToRaw("\u00e0 v\u00e9lo"))
  data <- transform(clean, mode = ifelse(mode == "bike", paste0(label, " "), as.character(mode)))
  fit <- fit_trips(data, chosen ~ cost + I(mode == label) | 0)
  expect_equal(loglik(fit), loglik(fit_trips(clean, chosen ~ cost + I(mode == "bike") | 0)))
})

test_that("the choice may be written in any usual way", {
  words <- function(no, yes) ifelse(clean$chosen, yes, no)
  choices <- list(
    words(0, 1), words(0L, 1L), words("0", "1"), words("no", "yes"), words("NO", " Yes "),
    words(c("false", "False"), c("TRUE", "true", "True")),
    factor(words("no", "yes"), c("yes", "no")),
    factor(words(0, 1)), factor(clean$chosen, c("TRUE", "FALSE", "maybe"))
  )
  for (choice in choices) {
    expect_same_fit(fit_trips(transform(clean, chosen = choice)), expected)
  }
  coded <- transform(clean, status = words(2, 1))
  expect_same_fit(fit_trips(coded, status == 1 ~ cost + time | income), expected)
})

test_that("wide data give the choice by name or by number", {
  wide <- widen_trips(clean)
  expect_same_fit(fit_wide_trips(wide), expected)
  expect_same_fit(fit_wide_trips(transform(wide, mode = paste0(" ", mode))), expected)
  expect_message(
    numbered <- fit_wide_trips(transform(wide, mode = as.integer(mode))), "1 = \"car\", 2 = \"bus\""
  )
  expect_same_fit(numbered, expected)
  unnamed <- choice_data(wide, varying = 5:16, person = "person", available = "available")
  expect_same_fit(estimate(mode ~ cost + time | income, unnamed, reference = "car"), expected)
})

test_that("wide columns may be named in any way", {
  wide <- widen_trips(clean)
  fit <- function(data, ...) {
    data <- choice_data(data, choice = "mode", ...)
    estimate(mode ~ cost + time | income, data, reference = "car")
  }
  renamed <- function(...) stats::setNames(wide, sub(".", ..., names(wide), fixed = TRUE))
  expect_same_fit(fit(renamed("_"), varying = 5:16, sep = "_", available = "available"), expected)
  expect_same_fit(fit(renamed(""), varying = 5:16, sep = "", available = "available"), expected)
  leading <- stats::setNames(wide, sub("(.*)\\.(.*)", "\\2_\\1", names(wide)))
  expect_same_fit(fit(leading, varying = 5:16, sep = "_", available = "available"), expected)
  by_mode <- function(columns) stats::setNames(names(wide)[columns], levels(clean$mode))
  listed <- fit(
    wide,
    varying = list(cost = by_mode(5:8), time = by_mode(9:12)),
    available = c(car = "available.car", bike = "available.bike")
  )
  expect_same_fit(listed, expected)
})

test_that("stray spaces, empty rows and unused levels are ignored", {
  spaced <- transform(
    clean,
    mode = paste0(c("", " ", "\u00a0"), mode, c("\t", "", "", "", " "))[seq_along(mode)],
    person = paste0(person, c("", " "))
  )
  expect_same_fit(fit_trips(spaced), expected)
  expect_same_fit(fit_trips(transform(spaced, mode = factor(mode))), expected)
  gaps <- spaced[c(NA, 1:10, NA, 11:nrow(clean), NA), ]
  gaps$mode[is.na(gaps$mode)] <- c("", " ", NA)
  expect_same_fit(fit_trips(gaps), expected)
  expect_same_fit(fit_wide_trips(widen_trips(clean)[c(1:320, NA), ]), expected)
  unused <- transform(
    clean,
    mode = factor(mode, c("air", levels(mode))), place = factor(urban, c(2, 0, 1), c("c", "a", "b"))
  )
  expect_same_fit(
    fit_trips(unused, chosen ~ cost | place), fit_trips(droplevels(unused), chosen ~ cost | place)
  )
})

test_that("what unavailable alternatives hold does not matter", {
  formula <- chosen ~ poly(cost, 2) + scale(time) + log(time) | income
  reference <- fit_trips(clean[clean$available, ], formula)
  for (junk in c(NA, -999, Inf)) {
    data <- clean
    data[!data$available, c("cost", "time", "income")] <- junk
    data$chosen[!data$available] <- NA
    expect_same_fit(expect_silent(fit_trips(data, formula)), reference)
  }
})

test_that("an attribute may exist for only some alternatives", {
  data <- transform(clean, cost = ifelse(mode == "bike", NA, cost)) # the true cost is 0
  expect_message(fit <- fit_trips(data), "\"cost\" is always missing for \"bike\"")
  expect_same_fit(fit, expected)
  expect_equal(predict(fit, data), predict(expected))
  wide <- widen_trips(clean)
  wide$cost.bike <- NULL
  expect_same_fit(suppressMessages(fit_wide_trips(wide)), expected)
  for (formula in c(chosen ~ I(10 * cost + time), chosen ~ sqrt(cost) + cost:income)) {
    expect_same_fit(suppressMessages(fit_trips(data, formula)), fit_trips(clean, formula))
  }
  specific <- suppressMessages(fit_trips(data, chosen ~ time | 1 | cost))
  held <- fit_trips(clean, chosen ~ time | 1 | cost, fixed = c("cost:bike" = 0))
  expect_equal(coef(specific), coef(held)[names(coef(specific))], tolerance = 1e-7)
  expect_length(coef(specific), 7)
})

test_that("tasks with one alternative carry no information", {
  captive <- transform(clean[clean$chosen, ][1:30, ], task = task + 1000)
  fit <- fit_trips(rbind(clean, captive))
  expect_equal(coef(fit), coef(expected), tolerance = 1e-7)
  expect_equal(vcov(fit), vcov(expected), tolerance = 1e-7)
  expect_equal(loglik(fit), loglik(expected))
})

test_that("objects made by dfidx() and mlogit.data() are choice data", {
  offered <- clean[clean$available, ]
  indexed <- dfidx(offered, idx = list(c("task", "person"), "mode"))
  old <- structure(
    offered[c("chosen", "cost", "time", "income")],
    index = data.frame(chid = offered$task, alt = offered$mode, id = offered$person),
    class = c("mlogit.data", "data.frame")
  )
  for (data in list(indexed, old, choice_data(indexed))) {
    fit <- estimate(chosen ~ cost + time | income, data)
    expect_same_fit(fit, expected)
    expect_equal(vcov(fit, "robust"), vcov(expected, "robust"), tolerance = 1e-7)
  }
  expect_equal(predict(expected, indexed), predict(expected))
})
