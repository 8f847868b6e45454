# The data are validated in one place, however the model is stated.

wide <- widen_trips()
names(wide) <- sub(".", "_", names(wide), fixed = TRUE)
modes <- levels(trips$mode)

write_out <- function(data, extra = "", start = c(cost = 0, time = 0)) {
  script <- "U_%1$s = @cost * $cost_%1$s + @time * $time_%1$s"
  script <- paste0(sprintf(script, modes), c(extra, "", "", ""), ";", collapse = "\n")
  data[c("ID", "CHOICE")] <- data[c("person", "mode")]
  estimate(specify_model(script, data), start, data, data[paste0("available_", modes)])
}

declare <- function(data) {
  choice_data(
    data,
    choice = "mode", varying = 5:12, sep = "_", person = "person", available = "available"
  )
}

ways <- list(
  formula = function(data) estimate(mode ~ cost + time | 0, declare(data)),
  written = write_out,
  mlogit = function(data) {
    indexed <- dfidx(data, varying = 5:16, sep = "_", choice = "mode", shape = "wide")
    mlogit(mode ~ cost + time | 0, indexed, subset = available)
  }
)

test_that("all three ways give one fit, from untidy data too", {
  expected <- as.numeric(logLik(fit_trips(formula = chosen ~ cost + time | 0)))
  untidy <- transform(wide, person = paste0("p", person), time_bus = as.integer(time_bus))
  untidy <- shuffle_rows(untidy)
  untidy$cost_car[!untidy$available_car] <- NA
  for (fit in ways) {
    expect_equal(as.numeric(logLik(fit(untidy))), expected)
  }
})

test_that("formulas and written-out utilities name the same faults", {
  for (fit in ways[c("formula", "written")]) {
    expect_error(fit(transform(wide, cost_bus = Inf)), "cost", class = "gochoice_not_finite")
    barred <- transform(wide, available_bike = task > 1)
    expect_named_error(fit(barred), "availability", c("task 1 of person 1", "\"bike\""))
    expect_named_error(fit(transform(wide, cost_bus = "1,5")), "text_number", c("cost", "\"1,5\""))
  }
})

test_that("a missing value drops the task, except that mlogit() drops the row and says so", {
  data <- wide
  data$cost_bus[1] <- NA
  for (fit in ways[c("formula", "written")]) {
    expect_message(dropped <- fit(data), "Dropped 1 of 320 tasks", class = "gochoice_dropped")
    expect_equal(loglik(dropped), loglik(fit(wide[-1, ])))
  }
  expect_message(shrunk <- ways$mlogit(data), "1 row")
  data$available_bus[1] <- FALSE
  expect_equal(loglik(shrunk), loglik(ways$formula(data)))
})

test_that("written-out utilities that cannot be estimated name their parameters", {
  start <- c(cost = 0, time = 0, a = 0, b = 0)
  expect_warning(
    write_out(wide, " + @a + 2 * @b", start), "combination of \"a\" and \"b\"",
    class = "gochoice_unidentified"
  )
  expect_warning(
    write_out(wide[wide$mode != "car", ], " + @a", start[1:3]), "\"a\".*Never chosen: \"car\"",
    class = "gochoice_runaway"
  )
})

test_that("mlogit() warns of separation but gives its estimates", {
  indexed <- dfidx(few_trips(), idx = c("task", "mode"), subset = available)
  indexed$voucher <- as.numeric(indexed$chosen & indexed$person == 1)
  warnings <- capture_warnings(fit <- mlogit(chosen ~ cost + voucher, indexed))
  expect_match(warnings[1], "separation: \"voucher\"")
  expect_gt(coef(fit)[["voucher"]], 10)
})

test_that("a row per answer needs only its choice column, in new data too", {
  answers <- few_trips()[few_trips()$chosen, c("person", "mode", "income")]
  fit <- estimate(mode ~ 1 | income, choice_data(answers, choice = "mode", person = "person"))
  long <- choice_data(few_trips(), task = "task", alt = "mode", person = "person")
  expect_same_fit(fit, estimate(chosen ~ 1 | income, long))
  expect_equal(predict(fit, answers[1:3, "income", drop = FALSE]), predict(fit)[1:3, ])

  by_car <- choice_data(answers[answers$mode == "car", ], choice = "mode")
  expected <- predict(fit)[answers$mode == "car", ]
  expect_equal(predict(fit, by_car), expected, ignore_attr = TRUE)
})
