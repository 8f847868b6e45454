rows <- few_trips()[few_trips()$available, ]
fit <- fit_trips(formula = chosen ~ cost + log(time) | income)
chisq <- function(large, ...) 2 * (large$loglik - fit_trips(...)$loglik)
coffee <- fit_coffee()
classes <- coffee_classes()

test_that("terms, frame and matrix describe the fit's rows", {
  expect_equal(labels(terms(fit)), c("cost", "log(time)", "income"))
  frame <- model.frame(fit)
  expect_equal(frame[["log(time)"]], log(rows$time))
  expect_equal(model.response(frame), setNames(rows$chosen, rownames(rows)))
  utilities <- t(predict(fit, type = "utility"))
  expect_equal(as.vector(model.matrix(fit) %*% coef(fit)), utilities[!is.na(utilities)])
  expect_error(terms(fit_script()), class = "gochoice_unsupported")
})

test_that("drop1() and lmtest drop terms by name and number, from any part", {
  dropped <- drop1(fit, test = "Chisq")
  expected <- c(
    chisq(fit, formula = chosen ~ log(time) | income), chisq(fit, formula = chosen ~ cost | income),
    chisq(fit, formula = chosen ~ cost + log(time))
  )
  expect_equal(dropped$LRT[-1], expected)
  expect_equal(dropped$Df[-1], c(1, 1, 3))
  expect_equal(dropped$AIC[-1] - AIC(fit), expected - 2 * c(1, 1, 3))
  expect_equal(rownames(drop1(fit, ~income)), c("<none>", "income"))
  expect_equal(lmtest::lrtest(fit, "income")$Chisq[2], expected[3])
  expect_equal(lmtest::lrtest(fit, 3, 1:2)$LogLik[3], fit_trips(formula = chosen ~ 1)$loglik)
  expect_equal(lmtest::lrtest(fit)$Chisq[2], chisq(fit, formula = chosen ~ 1))
  expect_equal(lmtest::lrtest(coffee)$LogLik[2], summary(coffee)$null_loglik)
  expect_equal(lmtest::waldtest(coffee)$Chisq[2],
               drop(coef(coffee) %*% solve(vcov(coffee), coef(coffee))))
  money <- fit_trips(formula = chosen ~ time | 0, wtp_space = "cost")
  expect_equal(lmtest::lrtest(money)$LogLik[2], summary(money)$null_loglik)
  wald <- lmtest::waldtest(fit, "income", test = "F", name = function(x) "named")
  expect_equal(wald$F[2], anova(fit)["income", "Chisq"] / 3)
  expect_equal(wald[2, "Pr(>F)"], pf(wald$F[2], 3, 320 - 8, lower.tail = FALSE))
  expect_output(print(wald), "Model 2: named")
  expect_named_error(lmtest::lrtest(fit, "incme"), "unknown_name", "income")
  expect_named_error(lmtest::lrtest(fit, tset = "cost"), "unknown_name", "tset")

  mixed <- fit_trips(random = c(time = "normal"), draws = 32, fixed = c(sd.time = 0.02))
  expect_equal(lmtest::lrtest(mixed, "time")$Chisq[2],
               chisq(mixed, formula = chosen ~ cost | income))
  gaps <- transform(few_trips(), income = replace(income, person == 1, NA))
  short <- suppressMessages(fit_trips(gaps))
  expect_equal(drop1(short, "income", test = "LRT")$LRT[2],
               chisq(short, subset(gaps, person > 1), chosen ~ cost + time))
})

test_that("insight reads a fit", {
  skip_if_not_installed("insight")
  expect_equal(insight::find_response(fit), "chosen")
  expect_equal(insight::find_predictors(fit, flatten = TRUE), c("cost", "time", "income"))
  expect_true("drinks" %in% insight::find_predictors(classes, flatten = TRUE))
  expect_equal(insight::find_parameters(fit)$conditional, names(coef(fit)))
  expect_equal(insight::get_parameters(fit)$Estimate, unname(coef(fit)))
  expect_equal(insight::get_statistic(fit)$Statistic, unname(coef(summary(fit))[, 3]))
  expect_equal(insight::get_varcov(fit), vcov(fit))
  expect_equal(insight::get_data(fit), rows)
  expect_equal(insight::n_obs(fit), 320)
  expect_equal(insight::get_loglikelihood(fit), logLik(fit))
  expect_true(insight::model_info(fit)$is_multinomial)
  p <- t(predict(fit))
  expect_equal(as.vector(insight::get_predicted(fit)), p[p > 0])
})

test_that("emmeans gives contrasts of utilities, by class too", {
  skip_if_not_installed("emmeans")
  contrasts <- function(...) summary(emmeans::contrast(emmeans::emmeans(...), "trt.vs.ctrl"))
  brands <- contrasts(coffee, "Brand")
  expect_equal(brands$estimate, unname(coef(coffee)[1:3]))
  expect_equal(brands$SE, unname(sqrt(diag(vcov(coffee)))[1:3]))
  expect_equal(contrasts(coffee, "Brand", vcov. = "robust")$SE,
               unname(sqrt(diag(vcov(coffee, "robust")))[1:3]))
  expect_equal(contrasts(classes, "Roast", by = "class")$estimate[3:4],
               unname(class_coefficients(classes, 2)[4:5]))
  shared <- coffee_classes(shared = "Roast")
  expect_equal(contrasts(shared, "Roast", by = "class")$estimate,
               unname(coef(shared)[rep(c("RoastLight", "RoastMedium"), 2)]))
  b <- coef(fit)
  expect_equal(contrasts(fit, "mode", at = list(income = 50))$estimate[1],
               b[["(Intercept):bus"]] + 50 * b[["income:bus"]])
  skewed <- fit_trips(random = c(time = "-lognormal"), draws = 16, fixed = c(sd.time = 0.2))
  expect_error(emmeans::emmeans(skewed, "mode"), "linear in the parameters")
})

test_that("marginaleffects gives our shares and effects", {
  skip_if_not_installed("marginaleffects")
  withr::local_options(marginaleffects_model_classes = "gochoice")
  bus <- function(x) x[x$mode == "bus", ] # always available, so its rows are the tasks
  shares <- bus(marginaleffects::avg_predictions(fit, by = "mode"))
  own <- predict(fit, type = "share", interval = TRUE)[2, ]
  expect_equal(c(shares$estimate, shares$std.error), c(own$estimate, own$std.error),
               tolerance = 1e-3)
  slopes <- bus(marginaleffects::avg_slopes(fit, variables = "income", by = "mode"))
  own <- marginal_effects(fit, "income")[2, ]
  expect_equal(slopes$estimate, own$estimate, tolerance = 1e-3)
  expect_equal(slopes$std.error, own$std.error, tolerance = 1e-2)
  doubts <- capture_messages(marginaleffects::avg_slopes(fit, variables = "cost", vcov = FALSE))
  expect_match(doubts, "all alternatives at once")
})

test_that("modelsummary and texreg tabulate a fit, with classes as columns", {
  skip_if_not_installed("modelsummary")
  table <- modelsummary::modelsummary(list(a = fit, b = fit_script()), output = "data.frame")
  expect_equal(table$a[table$term == "cost"],
               sprintf(c("%.3f", "(%.3f)"), coef(summary(fit))["cost", 1:2]))
  expect_true("320" %in% table$a)
  wide <- modelsummary::modelsummary(classes, "data.frame", shape = term ~ class, by_class = TRUE)
  expect_equal(unlist(wide[wide$term == "Price", ][1, 4:5], use.names = FALSE),
               sprintf("%.3f", coef(classes)[c("Price.class1", "Price.class2")]))
  skip_if_not_installed("texreg")
  columns <- texreg::extract(classes, beside = TRUE)
  expect_equal(columns[[2]]@coef[1:7], unname(class_coefficients(classes, 2)))
})
