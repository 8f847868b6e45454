test_that("every kind of data gives the fit that estimate() gives", {
  plain <- offered_trips()
  own <- choice_data(trips[trips$person <= 60, ], "task", "mode", available = "available")
  formula <- chosen ~ cost | income | time
  expected <- coef(estimate(formula, own))
  fits <- list(
    mlogit(formula, indexed_trips()), mlogit(formula, own),
    mlogit(formula, plain[rev(seq_len(nrow(plain))), ], idx = c("task", "mode")),
    mlogit(mFormula(formula), plain, chid.var = "task", alt.var = "mode", id.var = "person"),
    mlogit(formula, trips, subset = available & person <= 60, idx = c("task", "mode"))
  )
  for (fit in fits) {
    expect_equal(coef(fit), expected, tolerance = 1e-5)
  }
})

test_that("a row with a missing value leaves its choice set, and that is announced", {
  d <- indexed_trips()
  gaps <- c(which(!d$chosen)[1:2], max(which(d$chosen)))
  holed <- d
  holed$cost[gaps] <- NA
  expect_message(fit <- mlogit(chosen ~ cost, holed), "Dropped 3 rows.*Dropped 1 of 480 tasks")
  without <- subset(d[-gaps, ], task != 480)
  expect_equal(coef(fit), coef(mlogit(chosen ~ cost, without)))
  expect_equal(dim(model.matrix(fit)), c(479 * 4, 4))
  expect_output(print(summary(fit)), "Dropped 3 rows")
  expect_error(mlogit(chosen ~ cost, holed, na.action = na.fail), "missing values")
})

test_that("the components agree with each other, whatever the reference", {
  fit <- mlogit(
    chosen ~ scale(cost) + time, indexed_trips(),
    reflevel = "train", alt.subset = c("car", "bus", "train")
  )
  expect_equal(colnames(fit$probabilities), c("train", "car", "bus"))
  odds <- exp(drop(model.matrix(fit) %*% coef(fit)))
  totals <- stats::ave(odds, idx(fit, 1), FUN = function(x) sum(x, na.rm = TRUE))
  expected <- unname(ifelse(is.na(odds), 0, odds / totals))
  expect_equal(without_index(fit$model$probabilities), expected)
  expect_equal(as.vector(logsum(fit, output = "obs")), log(totals), ignore_attr = TRUE)
  expect_equal(sum(log(fitted(fit))), as.numeric(logLik(fit)))
  expect_equal(residuals(fit), 1 - fitted(fit))
  expect_equal(colSums(fit$probabilities), c(fit$freq), tolerance = 1e-6)
  expect_equal(solve(-fit$hessian), vcov(fit))
  expect_equal(vcov(fit, vcov = "opg"), solve(crossprod(fit$gradient)))
  expect_equal(nobs(fit), sum(fit$freq))
  expect_equal(predict(fit, indexed_trips()), fit$probabilities)
  expect_equal(update(fit, param = coef(fit)), fit$probabilities)
  expect_equal(model.matrix(update(fit, estimate = FALSE)), model.matrix(fit))
})

test_that("the model matrix times the coefficients gives the utilities, for any formula", {
  d <- transform(indexed_trips(), band = factor(climate > 2, c("unused", "FALSE", "TRUE")))
  formulas <- c(
    chosen ~ cost + cost:urban | income * urban | log(time), chosen ~ 0 + time:mode + I(time > 30),
    chosen ~ time | band - 1 | time, chosen ~ poly(cost, 2) | ordered(climate), chosen ~ 1
  )
  for (formula in formulas) {
    fit <- mlogit(formula, d, reflevel = "bus")
    utilities <- as.vector(model.matrix(fit) %*% coef(fit))
    offered <- !is.na(fit$model$chosen)
    expect_equal(utilities[offered], fit$model$linpred[offered], label = deparse1(formula))
  }
  frame <- mlogit(formulas[[1]], d, estimate = FALSE)
  expect_equal(colnames(model.matrix(frame)), names(coef(mlogit(formulas[[1]], d))))
})

test_that("predictions do not depend on the order of rows or on the choice column", {
  d <- indexed_trips(250)
  fit <- mlogit(chosen ~ cost + time, d, rpar = c(time = "n"), panel = TRUE, R = 20)
  plain <- offered_trips(250)
  shuffled <- with_seed(1, plain[sample(nrow(plain)), names(plain) != "chosen"])
  expect_equal(predict(fit, shuffled), fit$probabilities)
  expect_equal(predict(fit, organize(d, cost)), fit$probabilities)

  renamed <- mlogit(chosen ~ cost + time, plain, chid.var = "task", alt.var = "mode")
  expect_equal(predict(renamed, shuffled), renamed$probabilities)
  one <- data.frame(cost = c(1e4, 0, 0, 0), time = c(0, 0, 1e5, 1e5))
  expect_equal(predict(renamed, one), c(car = 0, bus = 1, train = 0, bike = 0))
})

test_that("the user's random state is untouched, and draws follow the seed", {
  d <- indexed_trips(250)
  fit <- function(...) {
    mlogit(chosen ~ cost + time, d, rpar = c(time = "n"), panel = TRUE, R = 10, ...)
  }
  with_seed(1, {
    before <- globalenv()$.Random.seed
    first <- fit(seed = 4)
    predict(first, d)
    mlogit(chosen ~ cost + time, d, probit = TRUE, R = 5, iterlim = 0)
    expect_identical(globalenv()$.Random.seed, before)
  })
  expect_equal(coef(fit(random.nb = with_seed(4, matrix(stats::rnorm(2500))))), coef(first))
  expect_equal(coef(fit(halton = list(prime = 2, drop = 100))), coef(fit(halton = NA)))
  expect_equal(stats::pnorm(halton_normals(3, 3, 2)), c(2 / 3, 1 / 9, 4 / 9))
  expect_equal(first_primes(200)[c(1, 19, 200)], c(2, 67, 1223))
  expect_error(fit(control = list(memory_limit = 1000)), "GB", class = "gochoice_memory")
})

test_that("a stalled line search goes on to the maximum, but a limit on iterations is kept", {
  d <- travel_modes()
  ground <- list(ground = c("train", "bus", "car"), fly = "air")
  expect_message(
    stalled <- mlogit(choice ~ wait + gcost, d, nests = ground, un.nest.el = TRUE, ftol = 1),
    class = "gochoice_carried_on"
  )
  expect_equal(stalled$est.stat$code, 5)
  expect_equal(as.numeric(logLik(stalled)), -196.18789032359, tolerance = 1e-9)
  expect_warning(cut <- update(stalled, ftol = NULL, iterlim = 2), class = "gochoice_convergence")
  expect_equal(cut$est.stat$nb.iter, 2)
  for (method in c("nr", "bhhh")) {
    other <- update(stalled, ftol = NULL, method = method)
    expect_equal(coef(other), coef(stalled), tolerance = 1e-3)
  }
  apart <- suppressMessages(update(stalled, un.nest.el = FALSE))
  lambda <- coef(apart, fixed = TRUE, subset = "vcov")
  expect_equal(lambda, c("iv:ground" = 0.545, "iv:fly" = 1), tolerance = 1e-3)
  with_bus <- vcov(apart, what = "errors", type = "cor")["bus", c("air", "car")]
  expect_equal(with_bus, c(air = 0, car = 1 - lambda[[1]]^2))
})

test_that("weights count in every family as repeated tasks do", {
  plain <- offered_trips(40)
  plain$w <- 1 + plain$task %% 2
  copies <- rbind(plain, transform(plain[plain$w == 2, ], task = task + 1000))
  at <- function(data, ...) {
    data <- dfidx(data, c("task", "mode"))
    fit <- mlogit(chosen ~ cost + time | 0, data, start = c(-0.3, -0.05), iterlim = 0, ...)
    c(logLik(fit), colSums(fit$gradient)) / nobs(fit)
  }
  expect_equal(at(plain, weights = w, heterosc = TRUE), at(copies, heterosc = TRUE))
  probit <- at(plain, weights = w, probit = TRUE, R = 400)
  expect_equal(probit[1:3], at(copies, probit = TRUE, R = 400)[1:3], tolerance = 0.01)
})

test_that("a saved fit carries nothing of the place where it was made", {
  made <- local({
    ballast <- numeric(1e6)
    rate <- 2
    mlogit(chosen ~ I(cost * rate), indexed_trips(20))
  })
  saved <- serialize(made, NULL)
  expect_lt(length(saved), 1e6)
  expect_equal(predict(unserialize(saved), indexed_trips(20)), made$probabilities)
})

test_that("mistakes are named", {
  d <- indexed_trips(20)
  fit <- function(...) mlogit(chosen ~ cost + time, d, ...)
  expect_error(fit(heterosc = TRUE, probit = TRUE), "only one of", class = "gochoice_argument")
  expect_error(fit(panel = TRUE), "needs random coefficients", class = "gochoice_argument")
  expect_error(fit(nests = TRUE), "groups", class = "gochoice_argument")
  expect_error(fit(rpar = c(tiem = "n")), "time", class = "gochoice_unknown_name")
  expect_error(fit(rpar = c(time = "ln")), "opposite", class = "gochoice_sign")
  expect_error(fit(start = 1:2), "5 numbers", class = "gochoice_argument")
  expect_error(fit(reflevel = "boat"), "reflevel", class = "gochoice_unknown_name")
  expect_error(fit(subset = cost < 0), "no rows", class = "gochoice_empty")
  expect_error(mlogit(chosen ~ income, d), "income", class = "gochoice_unidentified")
  expect_warning(fit(heterosk = TRUE), "heterosc", class = "gochoice_argument")
  expect_warning(fit(constPar = "price"), "does not have", class = "gochoice_argument")
  expect_warning(
    fit(rpar = c(time = "u", cost = "n"), correlation = TRUE, iterlim = 0), "will be normal"
  )
})

test_that("mlogit.optim() finds a known minimum by each method, holding what it is told to", {
  x <- c(1, 4, 2, 7, 5)
  normal <- function(param, hessian = FALSE) {
    z <- (x - param[1]) / exp(param[2])
    scores <- cbind(-z / exp(param[2]), 1 - z^2)
    cross <- 2 * sum(z) / exp(param[2])
    structure(
      sum(param[2] + z^2 / 2),
      gradient = colSums(scores), gradi = scores,
      hessian = if (hessian) matrix(c(5 / exp(2 * param[2]), cross, cross, 2 * sum(z^2)), 2)
    )
  }
  for (method in c("bfgs", "nr", "bhhh")) {
    found <- mlogit.optim(normal, c(mean = 3.5, log_sd = 0.7), method, tol = 1e-12, ftol = 0)
    expect_equal(found$coefficients, c(mean = 3.8, log_sd = log(4.56) / 2), tolerance = 1e-5)
  }
  held <- mlogit.optim(normal, c(mean = 3, log_sd = 0.7), constPar = "mean")
  expect_equal(held$coefficients, c(mean = 3, log_sd = log(5.2) / 2), tolerance = 1e-3)
})

test_that("robust errors allow for the index's persons, wherever they are asked for", {
  d <- transform(indexed_trips(), w = 1 + task %% 3)
  fit <- mlogit(chosen ~ cost + time, d, weights = w)
  own <- estimate(chosen ~ cost + time, choice_data(d, weights = "w"))
  errors <- sqrt(diag(vcov(own, type = "robust")))
  expect_equal(coef(summary(fit, type = "robust"))[, 2], errors, tolerance = 1e-4)
  expect_equal(coef(summary(fit, cluster = "person"))[, 2], errors, tolerance = 1e-4)
  expect_equal(confint(fit, type = "robust"), confint(own), tolerance = 1e-4)
  expect_equal(confint(fit, 4, cluster = "person"), confint(own, 4), tolerance = 1e-4)
  expect_equal(wtp(fit, "cost"), wtp(own, "cost"), tolerance = 1e-3)
  expect_equal(confint(fit), stats::confint.default(fit))
  expect_error(confint(fit, clutser = "person"), "cluster", class = "gochoice_unknown_name")
  expect_error(summary(fit, robust = TRUE), class = "gochoice_unknown_name")
  by_task <- mlogit(chosen ~ cost + time, d, probit = TRUE, R = 5, iterlim = 0)
  expect_match(by_task$notes, "cluster = \"person\"")
})

test_that("plain new data are refused where indexing would have changed them", {
  plain <- offered_trips(20)
  d <- dfidx(plain, c("task", "mode"), opposite = "cost")
  fit <- mlogit(chosen ~ cost, plain, idx = c("task", "mode"), opposite = "cost")
  expect_equal(predict(fit, d), fit$probabilities)
  expect_error(predict(fit, plain), "opposite", class = "gochoice_index")
  expect_error(scenario(fit, plain), "opposite", class = "gochoice_index")
  expect_error(predict(estimate(chosen ~ cost, d), plain), "opposite", class = "gochoice_index")

  wide <- data.frame(y = c("a", "b", "a", "b"), x.a = c(1, 2, 4, 3), x.b = c(2, 1, 3, 5))
  d <- dfidx(wide, varying = 2:3, choice = "y")
  for (fit in list(mlogit(y ~ x | 0, d), estimate(y ~ x | 0, d))) {
    expect_error(predict(fit, wide), "wide shape.*dfidx", class = "gochoice_index")
  }
})

test_that("alt.subset in a panel equals removing the rows first", {
  plain <- transform(offered_trips(), person = sprintf("p%02d", person))
  kept <- subset(plain, mode != "bike" & !task %in% task[chosen & mode == "bike"])
  at_start <- function(data, ...) {
    mlogit(
      chosen ~ cost + time, data, idx = list(c("task", "person"), "mode"),
      rpar = c(time = "n"), panel = TRUE, R = 10, iterlim = 0, ...
    )[c("logLik", "indpar")]
  }
  expect_equal(at_start(plain, alt.subset = c("car", "bus", "train")), at_start(kept))
})

test_that("a vector from outside the data gets a warning if sorting parts it from its rows", {
  rows <- transform(subset(few_trips(), available), mode = as.character(mode))
  shuffled <- shuffle_rows(rows)
  index <- c("task", "mode")
  f <- chosen ~ cost + time
  expect_equal(
    coef(mlogit(f, rows, idx = index, weights = rows$income)),
    coef(mlogit(f, shuffled, idx = index, weights = income))
  )
  expect_parted <- function(code, name) {
    expect_warning(code, name, fixed = TRUE, class = "gochoice_formula")
  }
  expect_parted(mlogit(f, shuffled, idx = index, weights = shuffled$income), "shuffled$income")
  weights <- ave(shuffled$income, shuffled$task)
  expect_parted(do.call(mlogit, list(f, shuffled, idx = index, weights = weights)), "weights")
  by_cost <- organize(dfidx(rows, index), cost)
  expect_parted(mlogit(f, by_cost, weights = by_cost[["income"]]), "by_cost")
  minutes <- rows$time
  expect_parted(mlogit(chosen ~ cost + log(minutes), rows, idx = index), "minutes")
})

test_that("`indpar` leaves out a shift by a covariate, as in mlogit", {
  data <- dfidx(trips[trips$available, ], list(c("task", "person"), "mode"))
  fit <- suppressWarnings(mlogit(
    chosen ~ cost + time + time:income | 0, data, rpar = c(time = "n"), panel = TRUE, R = 20
  ))
  shift <- coef(fit)[["time:income"]] * trips$income[!duplicated(trips$person)]
  expect_equal(fit$indpar$time + shift, unname(posteriors(fit)[, "time"]))
})
