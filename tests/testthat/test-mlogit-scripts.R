# What scripts do with a fit: edit it, name its coefficients, and give it new data.

softmax_rows <- function(utilities) {
  exponentials <- exp(utilities)
  exponentials[is.na(exponentials)] <- 0
  exponentials / rowSums(exponentials)
}

by_hand <- function(fit) {
  softmax_rows(matrix(model.matrix(fit) %*% coef(fit, fixed = TRUE), ncol = 4, byrow = TRUE))
}

test_that("predictions follow edited coefficients, and the likelihood stays the estimates'", {
  d <- indexed_trips()
  fit <- mlogit(chosen ~ cost + time | income, d, weights = income)
  edited <- fit
  edited$coefficients[c("(Intercept):bus", "cost")] <- c(1, -0.2)
  expected <- by_hand(edited)
  expect_equal(predict(edited, d), expected, ignore_attr = TRUE)
  expect_equal(fitted(edited, outcome = FALSE), expected, ignore_attr = TRUE)
  expect_equal(preds(edited)$estimate, c(t(expected)), ignore_attr = TRUE)
  expect_equal(residuals(edited), 1 - fitted(edited))
  average <- predict(edited)
  expect_equal(diag(effects(edited, "cost")), -0.2 * average * (1 - average), tolerance = 1e-6)
  utilities <- matrix(model.matrix(edited) %*% coef(edited), ncol = 4, byrow = TRUE)
  expect_equal(logsum(edited), log(rowSums(exp(utilities), na.rm = TRUE)), ignore_attr = TRUE)
  expect_equal(logsum(edited, data = d), logsum(edited))
  expect_equal(delta_method(edited, ~cost)$estimate, -0.2)
  expect_equal(delta_method(edited, ~cost)$std.error, delta_method(fit, ~cost)$std.error)
  expect_equal(loglik(edited), loglik(fit, at = coef(edited)))

  expect_identical(logLik(edited), logLik(fit))
  expect_identical(vcov(edited, type = "robust"), vcov(fit, type = "robust"))
  expect_output(print(summary(edited)), "have been edited")
  expect_equal(predict(unserialize(serialize(edited, NULL)), d), predict(edited, d))
})

test_that("edited coefficients go by name or by position, with or without the held ones", {
  d <- indexed_trips()
  fit <- mlogit(chosen ~ cost + time, d, constPar = c(cost = -0.3))
  draw <- coef(fit) * 1.1
  expected <- mlogit(chosen ~ cost + time, d, param = c(draw, cost = -0.3))
  for (values in list(draw, rev(draw), unname(draw), append(unname(draw), -0.3, 3))) {
    fit$coefficients <- values
    expect_equal(coef(fit), draw)
    expect_equal(predict(fit, d), expected)
  }
  for (values in list(draw[-1], replace(draw, 1, NA), as.list(draw))) {
    fit$coefficients <- values
    expect_error(predict(fit, d), "fit$coefficients", fixed = TRUE, class = "gochoice_argument")
  }
})

test_that("random coefficients and errors follow edits too", {
  d <- indexed_trips()
  mixed <- function(...) {
    rpar <- c(cost = "n", time = "n")
    mlogit(chosen ~ cost + time, d, rpar = rpar, correlation = TRUE, panel = TRUE, R = 20, ...)
  }
  fit <- mixed(iterlim = 0)
  fit$coefficients[c("time", "chol.cost:cost")] <- c(-0.1, 0.3)
  there <- mixed(start = coef(fit), iterlim = 0)
  expect_equal(rpar(fit, "time")$mean, -0.1)
  expect_equal(cov.mlogit(fit)[["cost", "cost"]], 0.09)
  expect_equal(fitted(fit, "parameters"), fitted(there, "parameters"))
  expect_equal(predict(fit, d), predict(there, d))

  unequal <- mlogit(chosen ~ cost + time, d, heterosc = TRUE, iterlim = 0)
  unequal$coefficients["sp.bus"] <- 2
  expect_equal(vcov(unequal, what = "errors", type = "sd")[["bus"]], 2 * pi / sqrt(6))
})

test_that("renamed coefficients label the tables and change no number", {
  d <- indexed_trips()
  fit <- mlogit(chosen ~ cost + time | 0, d, rpar = c(time = "n"), R = 20, iterlim = 0)
  renamed <- fit
  labels <- c("Fare", "Minutes", "Spread")
  names(renamed$coefficients) <- labels
  tables <- list(
    function(x) coef(summary(x)), vcov, confint, function(x) unclass(lmtest::coeftest(x))[, ],
    function(x) unclass(lmtest::coeftest(x, vcov(x, type = "robust")))[, ]
  )
  for (table in tables) {
    expect_identical(rownames(table(renamed)), labels)
    expect_equal(table(renamed), table(fit), ignore_attr = TRUE)
  }
  expect_equal(predict(renamed, d), predict(fit, d))
  expect_equal(logsum(renamed), logsum(fit))
  expect_equal(mean(renamed, "Minutes", norm = "Fare"), mean(fit, "time", norm = "cost"))
  expect_equal(waldtest(renamed)$statistic, waldtest(fit)$statistic)
  expect_equal(preds(renamed)$std.error, preds(fit)$std.error)
})

test_that("products have mlogit's names, and estimate() keeps R's", {
  d <- travel_modes()
  # The names that mlogit 2.0-0 gives.
  cases <- list(
    list(
      choice ~ travel + travel:income + wait + wait:income | 0,
      c("travel", "wait", "travel:income", "wait:income")
    ),
    list(choice ~ 0 + size:gcost + gcost, c("gcost", "gcost:size")),
    list(choice ~ gcost + mode:travel | 0, c("gcost", paste0("travel:", levels(idx(d, 2))))),
    list(choice ~ gcost + travel:mode | 0, c("gcost", paste0("travel:", levels(idx(d, 2)))))
  )
  for (case in cases) {
    fit <- mlogit(case[[1]], d)
    expect_named(coef(fit), case[[2]])
    expect_identical(colnames(model.matrix(model.frame(fit))), case[[2]])
    expect_equal(predict(fit, d), by_hand(fit), ignore_attr = TRUE)
    own <- estimate(case[[1]], d)
    expect_equal(unname(coef(fit)), unname(coef(own)), tolerance = 1e-4)
  }
  expect_identical(names(coef(estimate(cases[[1]][[1]], d)))[4], "income:wait")
  crossed <- mlogit(choice ~ travel * mode, d)
  expect_equal(logLik(crossed), logLik(mlogit(choice ~ 0 | 1 | travel, d)))
  dummies <- mlogit(choice ~ gcost + mode | 0, d)
  expect_equal(logLik(dummies), logLik(mlogit(choice ~ gcost, d)))
})

test_that("arguments accept a product's variables in either order", {
  d <- travel_modes()
  formula <- choice ~ travel + travel:income + wait + wait:income | 0
  at_start <- function(...) mlogit(formula, d, iterlim = 0, R = 5, ...)
  held <- mlogit(formula, d, constPar = c("income:wait" = 0))
  expect_equal(logLik(held), logLik(mlogit(choice ~ travel + travel:income + wait | 0, d)))
  expect_equal(logLik(mlogit(formula, d, constPar = "income:wait")), logLik(held))
  mixed <- at_start(rpar = c("income:wait" = "n"), start = c("sd.income:wait" = 0.002))
  expect_equal(stdev(mixed, "income:wait"), c("wait:income" = 0.002))
  expect_identical(rownames(confint(mixed, "income:wait")), "wait:income")
  both <- c(wait = "n", "income:wait" = "n")
  correlated <- at_start(rpar = both, correlation = names(both))
  expect_identical(rownames(cov.mlogit(correlated)), c("wait", "wait:income"))
  expect_error(at_start(rpar = c("income:size" = "n")), "`rpar`", class = "gochoice_unknown_name")
})

test_that("a fit saved with R's spelling of a product keeps its matrix and log-sums", {
  d <- travel_modes()
  fit <- mlogit(choice ~ size:gcost + gcost + mode:travel | 0, d)
  saved <- fit
  saved$native <- estimate(formula(formula(fit)), d)
  saved$coefficients <- coef(saved$native)
  expect_identical(names(coef(saved))[2:3], c("size:gcost", "modeair:travel"))
  expect_identical(colnames(model.matrix(saved)), names(coef(saved)))
  expect_equal(logsum(saved), logsum(fit), tolerance = 1e-4)
})

test_that("stacked scenarios are predicted one after the other", {
  now <- offered_trips(10)
  dearer <- transform(now, cost = cost + (mode == "car"))
  fit <- mlogit(chosen ~ cost + time | income, indexed_trips())
  apart <- function(...) do.call(rbind, lapply(list(...), predict, object = fit))
  expect_equal(predict(fit, rbind(now, dearer)), apart(now, dearer), ignore_attr = TRUE)
  by_mode <- dearer[order(dearer$mode != "car"), ]
  expect_setequal(c(predict(fit, rbind(now, by_mode))), c(apart(now, dearer)))
  no_bike <- dearer[dearer$mode != "bike", ]
  expect_equal(predict(fit, rbind(no_bike, now)), apart(no_bike, now), ignore_attr = TRUE)
  sums <- function(data) as.vector(logsum(fit, data = data))
  expect_equal(sums(rbind(now, dearer)), c(sums(now), sums(dearer)))
  expect_error(predict(fit, now[c(1, 2, 2:nrow(now)), ]), "more than once")
  expect_error(predict(fit, rbind(now, now[1, ])), "more than once")

  travel <- read_data("TravelMode")
  fit <- mlogit(choice ~ gcost, travel_modes())
  unlabelled <- travel[names(travel) != "mode"]
  twice <- rbind(unlabelled, unlabelled)
  expect_equal(predict(fit, twice), apart(travel, travel), ignore_attr = TRUE)
})

test_that("a row per person is an error, but averages by alternative are not", {
  fit <- mlogit(chosen ~ 1 | income, indexed_trips())
  for (persons in list(data.frame(income = 1:4), data.frame(income = 1:3, task = 1:3))) {
    expect_error(predict(fit, persons), "Repeat each person's row 4", class = "gochoice_varies")
  }
  expect_identical(dim(predict(fit, data.frame(income = rep(1:3, each = 4)))), c(3L, 4L))
  expect_equal(predict(fit, mean(model.frame(fit))), predict(fit))
})

test_that("predict() gives probabilities for the types that scripts bring from other models", {
  d <- indexed_trips(10)
  fit <- mlogit(chosen ~ cost + time, d)
  for (type in c("response", "prob", "probs", "probabilities")) {
    expect_identical(expect_silent(predict(fit, d, type = type)), predict(fit, d))
  }
  expect_warning(classes <- predict(fit, d, type = "class"), "\"choice\"")
  expect_identical(classes, predict(fit, d))
  expect_identical(
    predict(fit, d, type = "response", interval = TRUE), predict(fit, d, interval = TRUE)
  )
  expect_error(predict(fit, d, type = "shares"), "`type`")
})

test_that("advice names the arguments of mlogit()", {
  d <- transform(indexed_trips(), wait = (mode != "car") * time, twice = 2 * cost)
  advice <- function(...) tryCatch(mlogit(..., data = d), condition = conditionMessage)
  texts <- c(
    advice(chosen ~ cost | 1 | wait), advice(chosen ~ cost + twice),
    advice(chosen ~ cost + offset(time)), advice(chosen ~ cost + I(chosen & task == 1)),
    advice(chosen ~ cost, fixed = c(cost = 0))
  )
  expect_match(texts, "`constPar`")
  expect_false(any(grepl("`fixed`|to NA", texts[-5])))
  expect_match(c(advice(chosen ~ cost, rpar = "n"), advice(chosen ~ cost, correlation = TRUE,
                                                           rpar = c(fare = "n"))), "`rpar`")
  separated <- suppressWarnings(mlogit(chosen ~ cost + I(chosen & task == 1), d))
  expect_match(separated$notes, "`constPar`", all = FALSE)
})

test_that("methods name the arguments that they do not use", {
  d <- indexed_trips(20)
  fit <- mlogit(chosen ~ cost + time, d, rpar = c(time = "n"), R = 5, iterlim = 0)
  for (method in list(logLik, deviance, fitted, residuals, model.frame)) {
    expect_error(method(fit, newdata = d), "`newdata`", class = "gochoice_argument")
  }
  methods <- list(
    logLik, deviance, fitted, residuals, model.frame, model.matrix, coef, predict, rpar, mean, med,
    stdev, rg, qrpar, prpar, drpar, has.intercept, function(x, ...) effects(x, "cost", ...),
    function(x, ...) summary(rpar(x), ...), function(x, ...) mean(d, ...),
    function(x, ...) subset(d, ...), function(x, ...) head(d, ...)
  )
  for (method in methods) {
    expect_warning(method(fit, surplus = 1), "surplus", class = "gochoice_argument")
  }
  expect_warning(predict(fit, data = d), "`newdata`")
  expect_warning(vcov(fit, what = "rpar", cluster = "person"), "cluster")
  expect_warning(logsum(fit, model.matrix(fit), data = d), "data")
  expect_equal(summary(rpar(fit), norm = 2), summary(rpar(fit)) / 2)
  expect_equal(without_index(subset(d, select = cost, drop = TRUE)), without_index(d$cost))
})

test_that("a name in `alt.subset` that is no alternative's is passed over with a warning", {
  d <- indexed_trips()
  expect_warning(fit <- mlogit(chosen ~ cost, d, alt.subset = c("car", "bus", "trian")), "train")
  expect_equal(coef(fit), coef(mlogit(chosen ~ cost, d, alt.subset = c("car", "bus"))))
})

test_that("wide data give their columns in mlogit's order", {
  wide <- data.frame(taken = c("a", "b"), x.a = 1:2, x.b = 3:4, age = 5:6)
  long <- mlogit.data(wide, "taken", "wide", varying = 2:3)
  expect_named(long, c("taken", "age", "alt", "x", "chid", "idx"))
  expect_named(mlogit.data(wide[c(1, 4)], "taken", "wide"), c("taken", "age", "chid", "alt", "idx"))
})
