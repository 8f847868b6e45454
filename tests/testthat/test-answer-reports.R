d <- declare_trips(trips)
small <- estimate(chosen ~ cost + time, d)
large <- update(small, . ~ . | income)
mixed <- update(small, random = c(time = "normal"), draws = draws_sobol(32))
income <- grep("^income", names(coef(large)), value = TRUE)

test_that("anova() gives the likelihood ratio in either order, where it is chi-squared", {
  statistic <- 2 * as.numeric(logLik(large) - logLik(small))
  expected <- c(3, statistic, pchisq(statistic, 3, lower.tail = FALSE))
  expect_equal(unlist(anova(small, large)[2, 3:5], use.names = FALSE), expected)
  expect_equal(unlist(anova(large, small)[2, 3:5], use.names = FALSE), expected)
  expect_error(
    anova(small, update(large, data = d[d$person > 1, ])), class = "gochoice_not_comparable"
  )
  expect_warning(
    same <- anova(small, update(small, . ~ cost + log(time))), class = "gochoice_not_nested"
  )
  expect_true(is.na(same[2, 5]))
  weighted <- update(small, data = declare_trips(d, weights = "income"))
  expect_named_error(anova(weighted, update(weighted, . ~ cost)), "unsupported", "Wald")
  expect_error(anova(small, update(large, estimator = "macml")), class = "gochoice_composite")
})

test_that("broom tidies a fit", {
  skip_if_not_installed("broom")
  tidied <- broom::tidy(mixed, conf.int = TRUE, conf.level = 0.9)
  expect_equal(unname(as.matrix(tidied[2:5])), unname(coef(summary(mixed))))
  expect_equal(unname(as.matrix(tidied[6:7])), unname(confint(mixed, level = 0.9)))
  expect_equal(
    unlist(broom::glance(mixed)[c("BIC", "nobs", "persons")]),
    c(BIC = BIC(mixed), nobs = 2000, persons = 250)
  )
  expect_equal(broom::tidy(small, exponentiate = TRUE)$estimate, unname(exp(coef(small))))

  shuffled <- shuffle_rows(d)
  augmented <- broom::augment(update(small, data = shuffled))
  expected <- predict(small)[cbind(as.character(shuffled$task), as.character(shuffled$mode))]
  expect_equal(augmented$.fitted, expected)
  expect_equal(augmented$.resid, shuffled$chosen - expected)
  gap <- change_trips(d[d$task <= 2, ], "cost", function(x) replace(x, 3, NA))
  expect_identical(is.na(suppressMessages(broom::augment(small, gap))$.fitted), gap$task == 1)
})

test_that("sandwich's clustered errors are ours", {
  skip_if_not_installed("sandwich")
  clustered <- function(fit, cluster) sandwich::vcovCL(fit, cluster, type = "HC0", cadjust = FALSE)
  shuffled <- declare_trips(shuffle_rows(d), weights = "income")
  weighted <- update(large, data = shuffled, fixed = c(cost = -0.4))
  tasks <- shuffled[!duplicated(shuffled$task), ]
  free <- names(coef(large)) != "cost"
  expect_equal(clustered(weighted, tasks$person), vcov(weighted)[free, free])
  expect_equal(clustered(weighted, tasks$climate), vcov(weighted, cluster = "climate")[free, free])

  expect_equal(sandwich::sandwich(mixed), vcov(mixed, type = "robust"))
  expect_equal(sandwich::vcovOPG(mixed), vcov(mixed, type = "bhhh"))
  climate <- d$climate[!duplicated(d$person)]
  expect_equal(sandwich::vcovCL(mixed, climate), vcov(mixed, cluster = "climate") * 5 / 4)

  counted <- update(mixed, data = declare_trips(d, frequency = "climate"))
  expect_equal(sandwich::sandwich(counted), vcov(counted, type = "robust"))
})

test_that("lmtest and car give the same tests as each other and as anova()", {
  skip_if_not_installed("car")
  expect_equal(unclass(lmtest::coeftest(large))[, 1:4], coef(summary(large)))
  expect_equal(lmtest::coefci(large), confint(large))
  expect_identical(
    rownames(lmtest::coeftest(update(mixed, fixed = c(cost = -0.4)))), names(coef(mixed))[-4]
  )
  expect_equal(lmtest::lrtest(small, . ~ . | income), anova(small, large))

  wald <- car::linearHypothesis(large, income)$Chisq[2]
  expect_equal(lmtest::waldtest(large, small)$Chisq[2], wald)
  expect_equal(car::Anova(large)["income", "Chisq"], wald)
  robust <- vcov(large, type = "robust")
  expect_equal(
    anova(large, vcov = "robust")["income", "Chisq"],
    car::linearHypothesis(large, income, vcov. = robust)$Chisq[2]
  )
  expect_equal(
    car::deltaMethod(large, "time / cost")$SE, delta_method(large, "time / cost")$std.error,
    tolerance = 1e-7
  )

  nested <- suppressWarnings(update(small, nests = list(public = c("bus", "train"))))
  expect_equal(
    lmtest::waldtest(nested, small)$Chisq[2],
    car::linearHypothesis(nested, "iv:public = 1")$Chisq[2]
  )
  expect_error(lmtest::waldtest(large, mixed), class = "gochoice_not_comparable")
})

test_that("texreg extracts a fit", {
  skip_if_not_installed("texreg")
  extracted <- texreg::extract(mixed)
  expect_equal(extracted@se, unname(errors_of(mixed)))
  expect_identical(extracted@gof.names, c("Log-likelihood", "AIC", "BIC", "Tasks"))
})

test_that("a table puts each estimate in its fit's column", {
  lines <- fit_table(
    small, Mixed = update(mixed, fixed = c(cost = -0.4)), format = "markdown", stars = FALSE
  )
  cells <- trimws(do.call(rbind, strsplit(lines[startsWith(lines, "|")], "|", fixed = TRUE))[, -1])
  expect_identical(cells[1, ], c("", "small", "Mixed"))
  cost <- which(cells[, 1] == "cost")
  expect_equal(as.numeric(cells[cost, -1]), signif(c(coef(small)[["cost"]], -0.4), 3))
  expect_identical(cells[cost + 1, -1], c(sprintf("(%.4f)", errors_of(small)[["cost"]]), "(fixed)"))
  expect_identical(cells[cells[, 1] == "sd.time", 2], "")
  expect_output(print(fit_table(list(small, large))), "\\(1\\) +\\(2\\)")
})

test_that("labels in a table are escaped", {
  label <- c(cost = "[a_b] 5% {x} $&# \\y <i>|*\n~^")
  row <- function(format) fit_table(small, format = format, labels = label)
  expect_match(row("text"), "[a_b] 5% {x} $&# \\y <i>|* ~^", fixed = TRUE, all = FALSE)
  expect_match(
    row("markdown"), "\\[a\\_b\\] 5% \\{x\\} \\$\\&\\# \\\\y \\<i\\>\\|\\* \\~\\^",
    fixed = TRUE, all = FALSE
  )
  latex <- paste0(
    "{[}a\\_b{]} 5\\% \\{x\\} \\$\\&\\# \\textbackslash{}y \\textless{}i\\textgreater{}",
    "\\textbar{}{*} \\textasciitilde{}\\textasciicircum{}"
  )
  expect_match(row("latex"), latex, fixed = TRUE, all = FALSE)
  expect_match(fit_table(`A&B` = small, format = "latex")[3], "A\\&B", fixed = TRUE)
})

test_that("plots return what they drew, and leave the graphical settings alone", {
  withr::local_pdf(NULL)
  settings <- c("mfrow", "mar", "oma", "cex", "mex")
  before <- par(settings)
  expect_equal(unname(as.matrix(plot(mixed, main = "Title")[4:5])), unname(confint(mixed)))
  expect_equal(plot(mixed, "tastes")$time$persons, posteriors(mixed)[, "time"])
  shares <- plot(small, "shares", variable = "cost", alternative = "car", values = c(2, 6))
  expect_equal(
    shares$estimate[5:8], unname(shares_of(small, change_trips(d, "cost", function(x) 6, "car")))
  )
  groups <- plot(small, "calibration")
  expect_equal(sum(groups$observed * groups$tasks), 2000)
  expect_identical(par(settings), before)
  expect_named_error(plot(small, "shares", variable = "cost"), "argument", "\"car\"")
})

test_that("waldtest() tests a probit's covariance against independent errors", {
  skip_if_not_installed("car")
  independent <- fit_trips(formula = chosen ~ cost + time, kernel = "independent probit", draws = 8)
  free <- suppressWarnings(update(independent, kernel = "probit"))
  factor <- t(chol(matrix(0.5, 3, 3) + diag(0.5, 3)))
  hypothesis <- paste(tail(names(coef(free)), 5), "=", factor[c(2, 3, 5, 6, 9)])
  expect_equal(
    lmtest::waldtest(independent, free)$Chisq[2], car::linearHypothesis(free, hypothesis)$Chisq[2]
  )
})

test_that("waldtest() warns where its restriction does not give the smaller model", {
  skip_if_not_installed("lmtest")
  expect_doubt <- function(...) expect_warning(lmtest::waldtest(...), class = "gochoice_not_nested")
  linear <- fit_script()
  script <- gsub("(\\$time_\\w+)", "pow(\\1, @power)", trip_script())
  power <- fit_script(script, start = c(power = 1))
  expect_doubt(linear, power)
  expect_no_warning(test <- lmtest::waldtest(update(power, fixedparam = "power"), power))
  expect_equal(test$Chisq[2], (coef(power)[["power"]] - 1)^2 / vcov(power)["power", "power"])
  for (draws in list(32, draws_halton(32))) {
    expect_no_warning(lmtest::waldtest(linear, fit_script(mixed_trip_script, draws = draws)))
  }

  held <- update(small, fixed = c(time = -0.05))
  expect_doubt(held, update(small, wtp_space = "cost"))
  expect_doubt(held, update(mixed, random = c(time = "-lognormal")))
  expect_doubt(held, update(large, fixed = c(time = -0.08)))
  expect_no_warning(lmtest::waldtest(held, mixed))
})

test_that("a likelihood ratio has no p value between other indicators, or far below zero", {
  script <- c(
    trip_script(), "U_4 += draw_1; P_indic_1 = dnorm($outdoors, @m + @load * draw_1, 1);"
  )
  one <- fit_script(script, start = c(m = 3, load = 1), nDraws = 16)
  two <- fit_script(
    c(script, "P_indic_2 = dnorm($climate / 100, @m2, 0.01);"), start = c(coef(one), m2 = 0.03),
    nDraws = 16
  )
  expect_warning(test <- anova(one, two), "indicators", class = "gochoice_not_nested")
  expect_true(is.na(test[2, 5]))
  expect_warning(anova(small, update(mixed, . ~ time | income)), "fits worse")
})

test_that("reports follow `type` and `cluster`, or say that they do not", {
  skip_if_not_installed("broom")
  skip_if_not_installed("car")
  climate <- d$climate[!duplicated(d$task)]
  clustered <- sandwich::vcovCL(small, climate, type = "HC0", cadjust = FALSE)
  errors <- unname(sqrt(diag(clustered)))
  expect_equal(broom::tidy(small, cluster = "climate")$std.error, errors)
  expect_equal(broom::tidy(small, vcov = "robust", cluster = "climate")$std.error, errors)
  expect_equal(unname(lmtest::coeftest(small, cluster = "climate")[, 2]), errors)
  expect_equal(
    car::Anova(small, type = "III", cluster = "climate")["cost", "Chisq"],
    coef(small)[["cost"]]^2 / clustered["cost", "cost"]
  )
  robust <- unname(sqrt(diag(sandwich::sandwich(mixed))))
  expect_equal(broom::tidy(mixed, type = "robust")$std.error, robust)
  expect_warning(broom::tidy(small, type = "HC1"), class = "gochoice_ignored")
  expect_warning(broom::tidy(small, cluster = ~climate), class = "gochoice_ignored")

  written <- summary(fit_script(data = wide_trips(250)), cluster = "climate")
  expect_equal(written$coefTable$robse, errors[c(4, 5, 1:3)], tolerance = 1e-5)
  skip_if_not_installed("texreg")
  expect_equal(texreg::extract(small, cluster = "climate")@se, errors)
})

test_that("augment() takes the availabilities of written-out utilities", {
  skip_if_not_installed("broom")
  fit <- fit_script()
  rows <- wide_trips()[1:3, ]
  augmented <- broom::augment(fit, rows, availabilities = cbind(rep(1, 3), 1, 0, 0))
  gap <- with(rows, cbind(cost_bus - cost_car, time_bus - time_car, 1))
  expect_equal(augmented$.fitted_2, plogis(drop(gap %*% coef(fit)[c("cost", "time", "bus")])))
})
