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
  again <- prepare_data(fit$model, wide, choice = TRUE)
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

sizes <- c("small", "medium", "large")
sized <- transform(clean, code = 1 + (time > 25) + (time > 45))
sized <- transform(
  sized,
  size = factor(sizes[code], sizes), grade = ordered(sizes[code], sizes), word = letters[code],
  amount = factor(c(5, 10, 20)[code])
)

test_that("a factor keeps the fit's codes, however new data store it", {
  long <- sized[sized$task %in% sized$task[ave(sized$code, sized$task, FUN = min) > 1], ]
  variants <- list(
    droplevels(long),
    transform(long, size = as.character(size), grade = ordered(as.character(grade))),
    transform(long, size = factor(size, rev(sizes)), amount = c(5, 10, 20)[code]),
    transform(long, code = factor(code), word = factor(word), grade = as.character(grade))
  )
  expected <- predict(fit_trips(sized, chosen ~ code:cost), long)
  for (term in expression(
    as.numeric(size), as.integer(amount), c(1, 2, 3)[size], as.numeric(factor(word)),
    base::as.integer(as.factor(word)), as.numeric(code), I(1 + (grade > "small") + (code > 2))
  )) {
    coded <- fit_trips(sized, eval(bquote(chosen ~ .(term):cost)))
    for (newdata in variants[if (is_call_to(term, "I")) 1:3 else 1:4]) {
      expect_equal(predict(coded, newdata), expected, label = deparse1(term))
    }
  }
})

test_that("a new level is refused only where its code is needed", {
  huge <- transform(sized, size = replace(as.character(size), 2, "huge"))
  huge$word[2] <- "z"
  for (formula in c(chosen ~ as.numeric(size), chosen ~ as.numeric(factor(word)))) {
    expect_named_error(predict(fit_trips(sized, formula), huge), "new_level", "order")
  }
  small <- fit_trips(sized, chosen ~ I(size == "small"))
  expect_equal(predict(small, huge), predict(small))
})

test_that("the levels of a numbered factor have different effects", {
  effects <- function(formula, name) marginal_effects(fit_trips(sized, formula), name)$estimate
  expect_equal(
    effects(chosen ~ as.numeric(factor(word)), "word"), effects(chosen ~ as.numeric(size), "size")
  )
})

test_that("a summary is frozen with its package's name too, and in logsum()", {
  qualified <- fit_trips(clean, chosen ~ I(cost / stats::sd(cost)))
  expect_equal(expect_silent(predict(qualified, clean[1:8, ])), predict(qualified)[1:2, ])

  rows <- sized[sized$available, ]
  index <- function(rows) dfidx(rows, idx = c("task", "mode"))
  fit <- mlogit(chosen ~ I(cost / mean(cost)) + as.numeric(size) | 0, index(rows))
  dearer <- transform(rows, cost = 2 * cost, size = factor(size, rev(sizes)))
  odds <- exp(coef(fit)[[1]] * dearer$cost / mean(rows$cost) + coef(fit)[[2]] * rows$code)
  expect_equal(logsum(fit, data = index(dearer)), log(tapply(odds, rows$task, sum)))
})

test_that("a transformation learns from frequencies as from repeated rows", {
  counted <- transform(clean, times = ifelse(income > 45, 3, 1))
  copies <- lapply(1:3, function(i) {
    transform(counted[counted$times >= i, ], person = person + 100 * i)
  })
  formula <- chosen ~ poly(cost, 2) + scale(time) | I(income > median(income))
  expect_same_fit(
    estimate(formula, declare_trips(counted, frequency = "times")),
    fit_trips(do.call(rbind, copies), formula)
  )
  census <- declare_trips(transform(counted, times = times * 1e5), frequency = "times")
  expect_message(estimate(chosen ~ scale(time), census), class = "gochoice_frequency")
})
