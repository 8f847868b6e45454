# Covariates in the means, variation within a person, S_B, random scales and shared coefficients.

# A panel in which `tastes(z, income)` gives the persons' coefficients, from normal draws `z`.
tastes_panel <- function(tastes, persons = 600, tasks = 8) {
  income <- normal_matrix(persons, 1, seed = 5)[, 1]
  data <- panel_with_tastes(tastes(normal_matrix(persons, 3), income), tasks)
  data$income <- income[data$person]
  data
}

expect_recovers <- function(fit, truth) {
  expect_true(diagnose(fit)$ok)
  expect_setequal(names(coef(fit))[is_free(fit)], names(truth))
  expect_within(coef(fit)[names(truth)], truth, 3 * errors_of(fit)[names(truth)])
}

taste_value <- function(described, term, statistic) {
  described$estimate[described$term == term & described$statistic == statistic]
}

two_terms <- chosen ~ x1 + x2 | 0
some_trips <- declare_trips(few_trips())

by_income <- tastes_panel(function(z, income) cbind(1, -exp(0.5 * income + 0.6 * z[, 1])))
by_income_fit <- estimate(
  two_terms, by_income,
  random = c(x2 = random_coefficient("-lognormal", mean = ~income)), draws = draws_auto(64)
)

test_that("a covariate in a lognormal mean is recovered, on anchored draws", {
  expect_recovers(by_income_fit, c(x1 = 1, x2 = 0, x2.income = 0.5, sd.x2 = 0.6))
  expect_match(format(by_income_fit$model$draws), "anchored")
  expect_identical(anova(by_income_fit)$Df, 1)
})

test_that("tastes, posteriors and values in money include the covariates", {
  b <- coef(by_income_fit)
  income <- by_income$income[!duplicated(by_income$person)]
  means <- -exp(b[["x2"]] + b[["x2.income"]] * income + b[["sd.x2"]]^2 / 2)
  expect_within(taste_value(tastes(by_income_fit), "x2", "mean"), mean(means), 0.005)
  expect_within(mean(posteriors(by_income_fit)), mean(means), 0.02)
  expect_gt(cor(posteriors(by_income_fit)[, "x2"], means), 0.6)
  expected <- mean(-b[["x1"]] / means) * exp(b[["sd.x2"]]^2)
  expect_within(taste_value(wtp(by_income_fit, "x2"), "x1", "mean"), expected, 0.005)
})

test_that("a prediction follows the covariates of new data", {
  b <- coef(by_income_fit)
  new <- data.frame(person = 1, task = 1, alt = 1:2, x1 = 0, x2 = 0:1, income = 2)
  chance <- function(z) {
    stats::plogis(-exp(b[["x2"]] + 2 * b[["x2.income"]] + b[["sd.x2"]] * z)) * stats::dnorm(z)
  }
  expected <- stats::integrate(chance, -8, 8)$value
  saved <- unserialize(serialize(by_income_fit, NULL))
  expect_within(predict(saved, new)[, "2"], expected, 1e-3)
  expect_within(mean(unlist(simulate(saved, 300, newdata = new)) == "2"), expected, 0.05)
})

test_that("covariates in a normal mean are its interactions, for every coefficient of a factor", {
  d <- transform(by_income[1:4800, ], level = cut(x2, c(-Inf, -0.5, 0.5, Inf), c("a", "b", "c")))
  fit_with <- function(formula, entry) {
    suppressWarnings(
      estimate(formula, d, random = list(level = entry), draws = draws_sobol(16)),
      classes = "gochoice_reference"
    )
  }
  interacted <- fit_with(chosen ~ x1 + level + level:income | 0, "normal")
  fit <- fit_with(chosen ~ x1 + level | 0, random_coefficient(mean = ~income))
  expect_within(fit$loglik, interacted$loglik, 1e-4)
  expect_within(coef(fit)[["levelc.income"]], coef(interacted)[["levelc:income"]], 0.01)
  expect_identical(anova(fit)$Df, c(1, 6))
})

test_that("update() keeps the formula of a mean with its constants, and can replace it", {
  fit <- local({
    pivot <- 1
    random <- c(x2 = random_coefficient(mean = ~ I(income > pivot)))
    estimate(two_terms, by_income[1:2400, ], random = random, draws = draws_sobol(8))
  })
  expect_null(environment(fit$model$arguments$random$x2$mean))
  pivot <- 0
  expect_equal(update(fit, . ~ .)$loglik, fit$loglik)
  random <- c(x2 = random_coefficient(mean = ~ I(income > pivot)))
  afresh <- estimate(two_terms, by_income[1:2400, ], random = random, draws = draws_sobol(8))
  expect_within(update(fit, random = random)$loglik, afresh$loglik, 0.5)
  expect_gt(abs(afresh$loglik - fit$loglik), 1)
})

test_that("variation within a person is recovered, and described with that between persons", {
  person <- rep(1:300, each = 12)
  x1 <- 1.5 + 0.8 * normal_matrix(300, 1)[person] + normal_matrix(3600, 1, seed = 3)
  d <- panel_with_tastes(cbind(x1, -1), 1)
  d$person <- person[d$task]
  fit <- estimate(
    two_terms, d,
    random = c(x1 = random_coefficient(within = TRUE)), draws = draws_two_level(32, 16)
  )
  expect_recovers(fit, c(x1 = 1.5, x2 = -1, sd.x1 = 0.8, sd.x1.within = 1))
  total <- sqrt(sum(coef(fit)[c("sd.x1", "sd.x1.within")]^2))
  expect_within(taste_value(tastes(fit), "x1", "sd"), total, 1e-4)
  expect_identical(dim(posteriors(fit)), c(300L, 1L))
  expect_identical(dim(simulate(fit, newdata = d[1:72, ])), c(24L, 1L))
  plain <- update(fit, random = c(x1 = "normal"), data = d[1:720, ])
  expect_null(plain$model$draws[["task"]])
  expect_named_error(update(fit, draws = "auto"), "draws", "`within`")
})

test_that("variation only within persons is a mixed logit of separate tasks", {
  d <- by_income[1:480, ]
  draws <- normal_matrix(160 * 5, 1)
  at <- c(x1 = 1, x2 = -0.2, 0.7)
  within <- c(x2 = random_coefficient("-lognormal", within = TRUE, between = FALSE))
  model <- choice_model(two_terms, d, random = within, draws = draws)
  separate <- choice_model(
    two_terms, choice_data(as.data.frame(d), "task", "alt"),
    random = c(x2 = "-lognormal"), draws = draws
  )
  expect_equal(loglik(model, unname(at)), loglik(separate, unname(at)))
})

test_that("an S_B coefficient is recovered, and stays in its range", {
  d <- tastes_panel(function(z, income) cbind(1, -3 + 3 * stats::plogis(0.5 + z[, 1])))
  bounded <- c(x2 = random_coefficient("sb", range = c(-3, 0)))
  fit <- estimate(two_terms, d, random = bounded, draws = 64)
  expect_recovers(fit, c(x1 = 1, x2 = 0.5, sd.x2 = 1))
  expected <- -3 + 3 * stats::plogis(coef(fit)[["x2"]] + stats::qnorm(0.95) * coef(fit)[["sd.x2"]])
  expect_within(taste_value(tastes(fit), "x2", "95%"), expected, 1e-3)
  expect_true(all(posteriors(fit) > -3 & posteriors(fit) < 0))
  expect_false(anyNA(wtp(fit, "x2")$estimate))
  expect_named_error(update(fit, random = c(x2 = "sb")), "sign", "another `range`")
})

test_that("a scaled logit is recovered, and its values in money do not vary", {
  d <- tastes_panel(function(z, income) exp(0.3 * income + 0.7 * z[, 1] - 0.245) %o% c(1, -2))
  fit <- estimate(two_terms, d, scale = random_scale(~income), draws = draws_auto(64))
  expect_recovers(fit, c(x1 = 1, x2 = -2, tau = 0.7, scale.income = 0.3))
  expect_output(print(fit), "Scaled logit")
  values <- wtp(fit, "x2")
  ratio <- -coef(fit)[["x1"]] / coef(fit)[["x2"]]
  expect_within(values$estimate, ifelse(values$statistic == "sd", 0, ratio), 1e-6)
  expect_identical(colnames(posteriors(fit)), c("x1", "x2"))
  expect_identical(rownames(anova(fit)), c("x1", "x2"))
})

test_that("a generalised multinomial logit is recovered, with the moments of its closed form", {
  d <- tastes_panel(persons = 1000, function(z, income) {
    s <- exp(0.8 * z[, 1] - 0.32)
    cbind(s + (0.3 + 0.7 * s) * z[, 2], -1.5 * s)
  })
  fit <- estimate(two_terms, d, random = c(x1 = "normal"), scale = random_scale(), draws = 128)
  expect_recovers(fit, c(x1 = 1, x2 = -1.5, sd.x1 = 1, tau = 0.8, gamma = 0.3))
  b <- as.list(coef(fit))
  spread <- exp(b$tau^2) - 1
  variance <- b$x1^2 * spread + b$sd.x1^2 * (1 + (1 - b$gamma)^2 * spread)
  expect_within(tastes(fit, "x1")$estimate[1:2], c(b$x1, sqrt(variance)), 1e-4)
})

test_that("a coefficient that classes share is recovered once", {
  d <- tastes_panel(function(z, income) cbind(ifelse(z[, 1] > 0, 2, -0.5), -1 + 0.5 * z[, 2]))
  fit <- estimate(
    two_terms, d, classes = 2, shared = "x2", random = c(x2 = "normal"), draws = 32,
    control = choice_control(starts = 1)
  )
  truth <- c(x1.class1 = -0.5, x1.class2 = 2, x2 = -1, sd.x2 = 0.5)
  expect_recovers(fit, c(truth, "membership.class2:(Intercept)" = 0))

  plain <- update(fit, random = NULL)
  b <- coef(plain)
  free <- choice_model(two_terms, d, classes = 2)
  at <- c(b[names(b) != "x2"], x2.class1 = b[["x2"]], x2.class2 = b[["x2"]])
  expect_equal(loglik(free, at), plain$loglik)
  expect_identical(colnames(posteriors(plain)), "x1")
  expect_equal(wtp(plain, "x2")$estimate[1:2], unname(-b[c("x1.class1", "x1.class2")] / b[["x2"]]))
  expect_named(coef(update(plain, classes = 1)), c("x1", "x2"))
})

test_that("the gradient is exact with all of these together", {
  random <- c(
    cost = random_coefficient("sb", mean = ~urban, within = TRUE, range = c(-2, 0)),
    time = random_coefficient(mean = ~ scale(income))
  )
  model <- choice_model(
    chosen ~ cost + time + offset(-time / 50), some_trips, random = random, correlation = TRUE,
    classes = 2, shared = c("cost", "time"), scale = random_scale(~urban),
    draws = draws_two_level(draws_sobol(4), 2)
  )
  at <- stats::setNames(normal_matrix(nrow(model$parameters), 1) / 20, parameter_names(model))
  slopes <- vapply(seq_along(at), function(k) {
    step <- replace(0 * at, k, 1e-6)
    (loglik(model, c(at + step)) - loglik(model, c(at - step))) / 2e-6
  }, 0)
  expect_equal(model_call(model, "gradient", list(at = c(at)))$gradient, slopes, tolerance = 1e-6)
})

test_that("settings that cannot hold are refused by their cause", {
  state <- function(..., data = some_trips) choice_model(chosen ~ cost + time, data, ...)
  with_mean <- function(mean) state(random = c(time = random_coefficient(mean = mean)))
  expect_named_error(with_mean(~cost), "varies", "one value per person")
  expect_named_error(with_mean(~ urban + I(1 - urban)), "collinear", "mean of time")
  expect_named_error(with_mean("income"), "argument", "one-sided formula")
  expect_named_error(with_mean(~incme), "unknown_name", "\"income\"")
  expect_named_error(state(random = random_coefficient()), "argument", "named by coefficient")
  expect_named_error(random_coefficient("uniform", within = TRUE), "argument", "cannot vary")
  expect_named_error(random_coefficient(between = FALSE), "argument", "must vary")
  expect_named_error(random_coefficient(range = 0:1), "argument", "`range` has no use")
  expect_named_error(random_coefficient("sb", range = 1:0), "argument", "the lower first")
  within <- c(time = random_coefficient(within = TRUE))
  alone <- choice_data(trips, "task", "mode", available = "available")
  expect_named_error(state(random = within, data = alone), "unidentified", "one task a person")
  expect_error(state(random = within, estimator = "macml"), class = "gochoice_unsupported")
  expect_error(state(scale = random_scale(), estimator = "macml"), class = "gochoice_unsupported")
  expect_named_error(state(scale = TRUE), "argument", "`random_scale()`")
  expect_named_error(state(scale = random_scale(), wtp_space = "cost"), "argument", "WTP space")
  expect_named_error(state(scale = random_scale(except = "tim")), "unknown_name", "\"time\"")
  expect_named_error(state(classes = 2, shared = "price"), "unknown_name", "`shared`")
  everything <- c("(Intercept)", "cost", "time")
  expect_named_error(state(classes = 2, shared = everything), "argument", "would not differ")
  expect_named_error(state(scale = random_scale(except = everything)), "argument", "no coefficient")
  expect_named_error(
    state(classes = 2, shared = "cost", random = all_normal(c("cost", "time")), correlation = TRUE),
    "argument", "all together"
  )
})

test_that("an estimate without a standard error does not stop the draws from being raised", {
  model <- by_income_fit$model
  model$draws$effort <- NULL
  shares <- c(1, rep(1e-4, 599))
  raised <- function(by_person) raise_effort(model, list(by_person = by_person, worst = 1))
  expect_identical(raised(cbind(shares, NA))$draws$effort, raised(cbind(shares))$draws$effort)
  expect_gt(raised(cbind(shares, NA))$draws$effort[1], 1)
  expect_null(raised(cbind(shares * NA)))
})
