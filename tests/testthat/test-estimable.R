clean <- few_trips()

# The parameters that a condition blames.
blamed <- function(code) tryCatch(code, gochoice_error = function(error) error$parameters)

test_that("a person-level variable given as generic is named", {
  for (formula in c(chosen ~ cost + income, chosen ~ cost + I(income * 1e9 / 7) | 0)) {
    expect_named_error(fit_trips(clean, formula), "unidentified", c("income", "second part"))
  }
  expect_identical(
    blamed(fit_trips(clean, chosen ~ urban + cost + poly(income, 2))),
    c("urban", "poly(income, 2)1", "poly(income, 2)2")
  )
  expect_named_error(
    fit_trips(clean, chosen ~ income, random = c(income = "normal"), fixed = c(income = 0)),
    "unidentified", "\"income\""
  )
  expect_named_error(fit_trips(clean, chosen ~ 1 | 1 | cost), "unidentified", "\"cost:bike\"")
  expect_named_error(fit_trips(transform(clean, k = "a"), chosen ~ k), "unidentified", "always")
})

test_that("small differences on a large value are not mistaken for none", {
  shifted <- fit_trips(transform(clean, time = time + 1e9))
  expect_same_fit(shifted, fit_trips(clean), tolerance = 1e-6)
})

test_that("collinear terms are named as a set", {
  data <- transform(clean, public = mode %in% c("bus", "train"))
  data <- transform(data, total = 1e6 * (cost + time / 7), noise = sin(seq_along(cost)))
  formula <- chosen ~ cost + noise + time + total | income
  expect_named_error(fit_trips(data, formula), "collinear", "\"cost\", \"time\" and \"total\"")
  expect_identical(
    blamed(fit_trips(data, chosen ~ cost + public)),
    c("(Intercept):bus", "(Intercept):train", "public")
  )
  expect_identical(
    blamed(fit_trips(data, chosen ~ cost + I(cost + income), random = c(cost = "normal"))),
    c("cost", "I(cost + income)")
  )
  held <- fit_trips(data, formula, fixed = c(total = 0))
  expect_equal(loglik(held), loglik(fit_trips(data, chosen ~ cost + noise + time | income)))
})

test_that("an alternative that is never chosen is named if it has a constant", {
  without <- function(mode) clean[!clean$task %in% clean$task[clean$chosen & clean$mode == mode], ]
  expect_named_error(fit_trips(without("bus")), "never_chosen", "\"bus\" is never chosen")
  expect_named_error(fit_trips(without("car")), "never_chosen", "\"car\" is never chosen")
  expect_silent(fit_trips(without("bus"), chosen ~ cost + time | 0))
  expect_silent(fit_trips(without("bus"), chosen ~ cost + time, fixed = c("(Intercept):bus" = -3)))
  weighted <- transform(clean, w = ave(!(chosen & mode == "bus"), task, FUN = all))
  expect_named_error(
    estimate(chosen ~ cost, declare_trips(weighted, weights = "w")), "never_chosen", "\"bus\""
  )
})

test_that("separation by one variable is named", {
  data <- transform(clean, leak = -chosen, voucher = chosen & task %in% c(7, 300))
  expect_named_error(
    fit_trips(data, chosen ~ cost + leak), "separation", c("Complete", "\"leak\"", "to -Inf")
  )
  expect_named_error(
    fit_trips(data, chosen ~ cost + voucher, random = c(cost = "normal")), "separation",
    c("Quasi-complete", "\"voucher\"", "2 of 320 tasks")
  )
  data$rare <- ave(data$chosen & data$mode != "bike", data$task, FUN = any) & data$person <= 10
  expect_identical(blamed(fit_trips(data, chosen ~ cost | rare)), "rare:bike")
  expect_silent(fit_trips(data, chosen ~ cost + voucher, fixed = c(voucher = 2)))
})

test_that("separation by a combination of variables is named", {
  data <- transform(clean, a = sin(seq_along(cost)))
  data$b <- 1e4 * (data$a + (data$chosen & data$task <= 5))
  for (random in list(NULL, c(time = "normal"))) {
    expect_setequal(
      blamed(fit_trips(data, chosen ~ cost + time + a + b | income, random = random, draws = 32)),
      c("a", "b")
    )
  }
  utility <- ifelse(data$available, -data$cost - data$time / pi, -Inf)
  data$chosen <- utility == ave(utility, data$task, FUN = max)
  expect_named_error(
    fit_trips(data, chosen ~ cost + time | 0), "separation", c("Complete", "\"cost\"", "\"time\"")
  )
})

test_that("a level at which the reference is never chosen is separation", {
  data <- transform(clean, rare = ave(chosen & mode != "car", task, FUN = any) & person <= 10)
  expect_setequal(
    blamed(fit_trips(data, chosen ~ cost | rare)), c("rare:bus", "rare:train", "rare:bike")
  )
})

test_that("one contrary choice, or a wild value, is not separation", {
  data <- transform(clean, voucher = xor(chosen, task == 300 & mode %in% c("bus", "train")))
  expect_silent(fit_trips(data, chosen ~ voucher | 0))
  wild <- transform(clean, cost = ifelse(available, cost, 1e6), available = TRUE)
  expect_equal(loglik(expect_silent(fit_trips(wild))), loglik(fit_trips(clean)))
})

test_that("a lognormal whose sign the data contradict is named", {
  mixed <- function(...) fit_trips(clean, chosen ~ cost + time, draws = 64, ...)
  expect_named_error(mixed(random = c(cost = "lognormal")), "sign", c("\"cost\"", "\"-lognormal\""))
  expect_named_error(mixed(random = c(time = "lognormal"), wtp_space = "cost"), "sign", "\"time\"")
  warnings <- capture_warnings(fit <- mixed(random = c(time = "lognormal"), start = c(time = -4)))
  expect_match(warnings[1], "contradict the sign of \"time\"")
  expect_output(print(summary(fit)), "contradict the sign")
  expect_silent(mixed(random = c(cost = "-lognormal")))
})

test_that("a standard deviation at zero is named", {
  # Every person faces the same tasks and makes the same choices, so tastes cannot vary.
  one <- clean[clean$person <= 5, ]
  data <- do.call(rbind, lapply(1:10, function(copy) transform(one, person = copy)))
  expect_warning(
    fit <- fit_trips(data, chosen ~ cost + time | 0, random = c(cost = "normal"), draws = 128),
    "\"sd.cost\"",
    class = "gochoice_zero_sd"
  )
  expect_output(print(summary(fit)), "estimated at zero")
})

test_that("a nest parameter that runs away is named", {
  fishing <- choice_data(read_data("Fishing"), choice = "mode", varying = 2:9)
  nests <- list(shore = c("beach", "pier"), sea = c("boat", "charter"))
  warnings <- capture_warnings(fit <- estimate(mode ~ price + catch, fishing, nests = nests))
  expect_match(warnings[1], "has run away.*\"iv:sea\" = 17.3")
  expect_match(toString(warnings), "\"iv:shore\"")
  expect_output(print(summary(fit)), "run away")
})

test_that("ordinary models of real data raise no alarm", {
  fishing <- choice_data(read_data("Fishing"), choice = "mode", varying = 2:9)
  expect_silent(estimate(mode ~ price | income | catch, fishing))
  heating <- choice_data(read_data("Heating"), choice = "depvar", varying = 3:12)
  expect_silent(estimate(depvar ~ I(ic / income) + log(oc) | region, heating))
  canada <- choice_data(read_data("ModeCanada"), task = "case", alt = "alt")
  expect_silent(estimate(choice ~ cost + freq + ovt | income | ivt, canada))
  firms <- choice_data(read_data("JapaneseFDI"), task = "firm", alt = "region")
  expect_silent(estimate(choice ~ log(wage) + unemp + log(area) + network | 0, firms))
  power <- choice_data(read_data("Electricity"), choice = "choice", varying = 3:26, sep = "",
                       person = "id")
  random <- c(pf = "-lognormal", cl = "normal", loc = "lognormal", wk = "uniform")
  expect_silent(estimate(choice ~ pf + cl + loc + wk + tod + seas | 0, power, NULL, random,
                         draws = 64))
})

test_that("separation is found exactly where a linear programme finds it", {
  skip_if_not_installed("boot")
  # The largest sum of margins over directions in a box at which no margin is negative.
  is_separated <- function(margins) {
    margins <- unique(margins)
    box <- diag(2 * ncol(margins))
    boot::simplex(
      c(colSums(margins), -colSums(margins)), rbind(cbind(-margins, margins), box),
      c(1e-10 * runif(nrow(margins)), diag(box)), # unequal bounds keep the simplex from cycling
      maxi = TRUE, eps = 1e-13, n.iter = 5000
    )$value > 1e-4
  }
  verdicts <- with_seed(1, replicate(40, {
    data <- expand.grid(alt = 1:3, task = 1:20)
    data <- transform(data, a = rnorm(60), b = rbinom(60, 1, 0.3), z = task <= 8)
    utility <- runif(1, 0, 3) * data$a + data$b - log(rexp(60))
    data$y <- utility == ave(utility, data$task, FUN = max)
    constants <- outer(data$alt, 2:3, "==")
    x <- cbind(data$a, data$b, constants, constants * data$z)
    data$a <- data$a * sample(c(1e-6, 1, 1e9), 1)
    data <- choice_data(data, "task", "alt")
    # Data that are nearly separated get a warning, which is not what is tested here.
    fit <- tryCatch(
      suppressWarnings(estimate(y ~ a + b | z, data), classes = "gochoice_runaway"),
      gochoice_separation = function(error) NULL
    )
    c(found = is.null(fit), true = unname(is_separated(x[which(data$y)[data$task], ] - x)))
  }))
  expect_identical(verdicts["found", ], verdicts["true", ])
  expect_setequal(verdicts["true", ], c(TRUE, FALSE))
})
