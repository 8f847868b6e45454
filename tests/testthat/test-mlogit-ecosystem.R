# Other packages on a fit from mlogit(). They must give what they give for mlogit's own.

travel_fit <- function(formula = choice ~ gcost + wait, ...) mlogit(formula, travel_modes(), ...)

test_that("coeftest() gives t tests on the residual degrees of freedom", {
  fit <- travel_fit()
  table <- lmtest::coeftest(fit)
  expect_equal(table[, 4], 2 * pt(-abs(table[, 3]), 210 - 5))
  expect_equal(lmtest::coeftest(fit, df = Inf)[, 4], coef(summary(fit))[, 4])
  expect_equal(lmtest::coeftest(fit, type = "robust")[, 2], sqrt(diag(vcov(fit, type = "robust"))))
  expect_error(lmtest::coeftest(fit, clutser = "size"), "clutser")
})

test_that("glance() and augment() have broom's columns", {
  skip_if_not_installed("generics")
  d <- indexed_trips()
  fit <- mlogit(chosen ~ cost + log(time), d, reflevel = "train")
  facts <- generics::glance(fit)
  expect_identical(names(facts)[1:6], c("logLik", "rho2", "rho20", "AIC", "BIC", "nobs"))
  expect_equal(facts$rho2, unname(summary(fit)$mfR2))
  expect_equal(facts$rho20, 1 - facts$logLik / (nobs(fit) * log(1 / 4)))
  expect_error(generics::glance(fit, newdata = d), "`newdata`")

  rows <- generics::augment(fit)
  expect_named(rows, c(
    "id", "alternative", "chosen", "cost", "log(time)", ".probability", ".fitted", ".resid"
  ))
  expect_equal(rows$.fitted, c(model.matrix(fit) %*% coef(fit)))
  expect_equal(rows$.probability[rows$chosen], unname(fitted(fit)))
  expect_equal(rows$.resid, rows$chosen - rows$.probability)
  for (data in list(d, offered_trips())) {
    new <- generics::augment(fit, newdata = data)
    expect_equal(new$.probability[new$chosen], unname(fitted(fit)))
    expect_equal(new$.fitted, rows$.fitted[!is.na(rows$.fitted)])
  }
})

test_that("texreg takes its options for mlogit", {
  skip_if_not_installed("texreg")
  fit <- travel_fit(choice ~ 0 | income)
  table <- texreg::extract(fit)
  expect_identical(table@gof.names, c("AIC", "Log Likelihood", "Num. obs.", "K"))
  expect_equal(table@gof, c(AIC(fit), fit$logLik[["model"]], 210, 4))
  tables <- texreg::extract(fit, beside = TRUE, include.aic = FALSE, include.groups = FALSE)
  expect_identical(vapply(tables, methods::slot, "", "model.name"), c("train", "bus", "car"))
  expect_identical(tables[[2]]@coef.names, c("(Intercept)", "income"))
  expect_equal(tables[[2]]@coef, unname(coef(fit)[c("(Intercept):bus", "income:bus")]))
  expect_identical(tables[[2]]@gof.names, c("Log Likelihood", "Num. obs."))
  expect_warning(texreg::extract(travel_fit(), beside = TRUE), "one column")
  expect_warning(texreg::extract(fit, include.rsquared = TRUE), "include.rsquared")
  expect_false("AIC" %in% texreg::extract(fit$native, include.aic = FALSE)@gof.names)
})

test_that("stargazer reads a fit once its first class is \"mlogit\"", {
  skip_if_not_installed("stargazer")
  fit <- travel_fit()
  marked <- structure(fit, class = c("mlogit", class(fit)))
  text <- capture.output(stargazer::stargazer(marked, type = "text"))
  expect_match(text, "gcost +-0.016", all = FALSE)
  expect_match(text, "Log Likelihood +-199.977", all = FALSE)
})

test_that("marginaleffects gets standard errors", {
  skip_if_not_installed("marginaleffects")
  skip_if(utils::packageVersion("marginaleffects") >= "0.23.0", "it refuses the class mlogit")
  shares <- in_new_session(travel = read_data("TravelMode"), {
    `%||%` <- function(a, b) if (is.null(a)) b else a # marginaleffects expects that of R 4.4
    fit <- gochoice::mlogit(choice ~ gcost + wait, gochoice::dfidx(travel, choice = "choice"))
    as.data.frame(marginaleffects::avg_predictions(fit, newdata = travel, by = "group"))
  })
  expect_equal(shares$std.error[shares$group == "air"], 0.024297, tolerance = 1e-3)
})

test_that("the parameters package gives z tests", {
  skip_if_not_installed("parameters")
  fit <- travel_fit()
  table <- parameters::model_parameters(fit)
  expect_equal(log(table$p), unname(log(coef(summary(fit))[, 4])))
  expect_equal(table$CI_low, unname(confint(fit)[, 1]))
  expect_equal(parameters::model_parameters(fit, ci_method = "residual")$df_error[1], 205)
})

test_that("modelsummary tabulates a fit", {
  skip_if_not_installed("modelsummary")
  table <- modelsummary::modelsummary(travel_fit(), output = "data.frame")
  expect_identical(table[table$term == "gcost", 4], c("-0.016", "(0.004)"))
})

test_that("idx() works on a fit when dfidx is attached later", {
  skip_if_not_installed("dfidx")
  found <- in_new_session({
    library(gochoice)
    library(dfidx)
    d <- dfidx(trips[trips$available, ], idx = c("task", "mode"))
    fit <- mlogit(chosen ~ cost, d)
    list(levels(idx(fit, 2)), idx_name(fit, 1))
  })
  expect_identical(found, list(levels(trips$mode), "task"))
})

test_that("attached after mlogit, gochoice fits its data sets and leaves its fits alone", {
  skip_if_not_installed("mlogit")
  found <- in_new_session({
    library(mlogit)
    data("Heating")
    answers <- function(fit) list(coef(summary(fit))[, 1:2], predict(fit), idx(fit, 2))
    d <- dfidx(Heating, choice = "depvar", varying = 3:12)
    before <- answers(mlogit(depvar ~ ic + oc, d))
    library(gochoice)
    fits <- list(mlogit::mlogit(depvar ~ ic + oc, d), mlogit(depvar ~ ic + oc, d))
    list(before, lapply(fits, answers), vapply(fits, inherits, NA, "gochoice"))
  })
  expect_identical(found[[3]], c(FALSE, TRUE))
  expect_identical(found[[2]][[1]], found[[1]])
  expect_equal(found[[2]][[2]], found[[1]], tolerance = 1e-5)
})
