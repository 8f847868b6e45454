# A small panel of 40 persons, and ways to fit it and to compare fits.

few_trips <- function() {
  trips[trips$person <= 40, ]
}

declare_trips <- function(data, ...) {
  choice_data(data, task = "task", alt = "mode", person = "person", available = "available", ...)
}

fit_trips <- function(data = few_trips(), formula = chosen ~ cost + time | income, ...) {
  estimate(formula, declare_trips(data), reference = "car", ...)
}

# One row per task, with columns such as cost.car, and the chosen mode's name in `mode`.
widen_trips <- function(data = few_trips()) {
  wide <- data[data$chosen, c("person", "task", "mode", "income")]
  for (attribute in c("cost", "time", "available")) {
    for (mode in levels(data$mode)) {
      wide[[paste0(attribute, ".", mode)]] <- data[[attribute]][data$mode == mode]
    }
  }
  wide
}

declare_wide_trips <- function(wide, ...) {
  varying <- grep("^(cost|time)\\.", names(wide), value = TRUE)
  choice_data(
    wide,
    choice = "mode", varying = varying, person = "person", available = "available", ...
  )
}

fit_wide_trips <- function(wide, formula = mode ~ cost + time | income) {
  estimate(formula, declare_wide_trips(wide), reference = "car")
}

shuffle_rows <- function(data, seed = 1) {
  data[with_seed(seed, sample(nrow(data))), ]
}

# Coefficients are matched by name, as their order follows that of the alternatives.
expect_same_fit <- function(fit, expected, tolerance = 1e-7) {
  names <- names(coef(expected))
  expect_setequal(names(coef(fit)), names)
  expect_equal(as.numeric(logLik(fit)), as.numeric(logLik(expected)), tolerance = 1e-10)
  expect_equal(coef(fit)[names], coef(expected), tolerance = tolerance)
  expect_equal(vcov(fit)[names, names, drop = FALSE], vcov(expected), tolerance = tolerance)
  expect_equal(nobs(fit), nobs(expected))
}

# Expects an error of gochoice with the given cause, whose message has each of `words`.
expect_named_error <- function(code, cause, words) {
  error <- expect_error(code, class = paste0("gochoice_", cause))
  expect_s3_class(error, "gochoice_error")
  for (word in words) {
    expect_match(conditionMessage(error), word, fixed = TRUE)
  }
}
