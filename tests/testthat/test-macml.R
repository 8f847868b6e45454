trip_data <- function(data = trips, ...) {
  choice_data(data, task = "task", alt = "mode", person = "person", available = "available", ...)
}

# The last persons' tastes for time vary enough to be estimated.
some_trips <- trips[trips$person > 170, ]
by_bike <- with(some_trips, task %in% task[mode == "bike" & chosen])
three_modes <- droplevels(some_trips[!by_bike & some_trips$mode != "bike", ])

macml_fit <- function(formula = chosen ~ cost + time, data = trip_data(some_trips),
                      random = c(time = "normal"), estimator = "macml", draws = 128, ...) {
  estimate(formula, data, random = random, estimator = estimator, draws = draws, ...)
}

composite <- macml_fit()
simulated <- macml_fit(estimator = "msl", start = composite)

test_that("with no variance and three alternatives MACML is the multinomial logit", {
  d <- trip_data(three_modes)
  logit <- estimate(chosen ~ cost + time | income, d)
  held <- macml_fit(chosen ~ cost + time | income, d, fixed = c(sd.time = 0))
  for (fit in list(held, macml_fit(chosen ~ cost + time | income, d, random = NULL))) {
    names <- names(coef(logit))
    expect_lt(max(abs(coef(fit)[names] - coef(logit)) / errors_of(logit)), 0.002)
    expect_equal(errors_of(fit)[names], errors_of(logit, "robust"), tolerance = 1e-3)
    expect_equal(loglik(fit), loglik(logit), tolerance = 1e-5)
  }
})

test_that("a binary panel's objective is the weighted sum over pairs of integrals", {
  rows <- data.frame(
    person = rep(1:3, c(6, 2, 4)), task = rep(1:6, each = 2), alt = c("a", "b"),
    x = c(0, 1, 2, 0, 1, -1, 0, 3, -2, 0, 1, 2), chosen = c(1, 0, 1, 0, 0, 1, 0, 1, 1, 0, 0, 1)
  )
  lead <- as.vector(tapply(rows$x * (2 * rows$chosen - 1), rows$task, sum))
  for (kernel in c("logit", "probit")) {
    cdf <- if (kernel == "logit") plogis else pnorm
    term <- function(...) {
      given <- function(b) dnorm(b, 0.4, 1.3) * apply(cdf(outer(b, lead[c(...)])), 1, prod)
      log(integrate(given, -Inf, Inf, rel.tol = 1e-11)$value)
    }
    model <- choice_model(
      chosen ~ x | 0, choice_data(rows, "task", "alt", "person"),
      random = c(x = "normal"), kernel = kernel, estimator = estimator_macml(components = 10)
    )
    expect_equal(
      unname(loglik(model, c(x = 0.4, sd.x = 1.3), by_person = TRUE)),
      c((term(1, 2) + term(1, 3) + term(2, 3)) / 2, term(4), term(5, 6)),
      tolerance = 1e-7
    )
  }
})

test_that("for three alternatives in a cross-section the objective is the full likelihood", {
  d <- choice_data(three_modes, task = "task", alt = "mode", available = "available")
  at <- c(
    cost = -0.3, time = -0.05, "(Intercept):bus" = -0.2, "(Intercept):train" = 0.3, sd.time = 0.03,
    "sd.(Intercept):bus" = 0.8, bus.train = 0.2, train.train = 1.3
  )
  for (kernel in c("logit", "probit", "independent probit")) {
    model <- function(estimator) {
      choice_model(
        chosen ~ cost + time, d,
        random = c(time = "normal", "(Intercept):bus" = "normal"), kernel = kernel,
        estimator = estimator, draws = 4096
      )
    }
    own <- at[parameter_names(model("msl"))]
    expect_equal(loglik(model("macml"), own), loglik(model("msl"), own), tolerance = 1e-4)
  }
})

test_that("independent probit errors are one value of the free ones", {
  d <- trip_data(some_trips)
  free <- choice_model(chosen ~ cost | 0, d, kernel = "probit", estimator = "macml")
  held <- choice_model(chosen ~ cost | 0, d, kernel = "independent probit", estimator = "macml")
  factor <- t(chol(matrix(c(2, 1, 1, 1, 2, 1, 1, 1, 2) / 2, 3)))
  expect_equal(loglik(held, -0.3), loglik(free, c(-0.3, factor[!upper.tri(factor)][-1])))
})

test_that("gradients equal numerical ones", {
  d <- trip_data(transform(trips[trips$person > 230, ], w = person %% 3 + 1), weights = "w")
  both <- c(time = "normal", "(Intercept):bike" = "normal")
  for (settings in list(
    list(correlation = TRUE), list(kernel = "probit"), list(wtp_space = "cost"),
    list(estimator = estimator_macml(components = 3, max_pairs = 5, literal = TRUE))
  )) {
    arguments <- list(chosen ~ cost + time, d, random = both, estimator = "macml")
    model <- do.call(choice_model, utils::modifyList(arguments, settings))
    at <- starting_values(model) + 0.01
    numerical <- apply(1e-6 * diag(length(at)), 1, function(step) {
      (loglik(model, at + step) - loglik(model, at - step)) / 2e-6
    })
    expect_equal(unname(loglik_gradient(model, at)), numerical, tolerance = 1e-6)
  }
})

test_that("weights multiply persons' terms, and threads change nothing", {
  weighted <- transform(some_trips, w = person %% 3 + 1)
  model <- choice_model(
    chosen ~ cost + time, trip_data(weighted, frequency = "w"),
    random = c(time = "normal"), estimator = "macml"
  )
  terms <- loglik(composite, by_person = TRUE)
  expect_equal(loglik(model, coef(composite)), sum((171:250 %% 3 + 1) * terms))
  expect_identical(coef(macml_fit(control = choice_control(threads = 7))), coef(composite))
})

test_that("settings change the approximation only a little", {
  for (estimator in list(
    estimator_macml(components = 3), estimator_macml(seed = 2), estimator_macml(max_pairs = 16)
  )) {
    other <- macml_fit(estimator = estimator)
    expect_false(identical(coef(other), coef(composite)))
    expect_lt(max(abs(coef(other) - coef(composite)) / errors_of(composite)), 0.6)
  }
  expect_identical(coef(macml_fit(estimator = estimator_macml(max_pairs = Inf))), coef(composite))
  expect_error(estimator_macml(components = 11), "components", class = "gochoice_argument")
  expect_error(estimator_macml(max_pairs = 0), "max_pairs", class = "gochoice_argument")
  expect_error(macml_fit(estimator = "macl"), "macml", class = "gochoice_argument")
  expect_output(print(estimator_macml(max_pairs = 20)), "at most 20 pairs per person")
})

test_that("what MACML cannot fit is refused by name", {
  refused <- function(pattern, ...) {
    pattern <- paste0(pattern, ".*estimator = \"msl\"")
    expect_error(macml_fit(...), pattern, class = "gochoice_unsupported")
  }
  refused("cost. is -lognormal", random = c(time = "normal", cost = "-lognormal"))
  refused("time. is triangular", random = c(time = "t"))
  refused("multiplies two random terms", random = c(time = "n", cost = "n"), wtp_space = "cost")
  refused("latent classes", classes = 2)
  refused("nests", nests = list(public = c("bus", "train")))
})

test_that("written-out utilities give the formula's fit, or say what is not linear", {
  wide <- with_seed(3, data.frame(ID = rep(1:60, each = 4), x1 = rnorm(240), x2 = rnorm(240)))
  taste <- with_seed(4, rnorm(60, 1, 1.5))[wide$ID]
  wide$CHOICE <- 1 + (taste * (wide$x2 - wide$x1) > with_seed(5, rlogis(240)))
  written <- function(taste) {
    script <- paste0("b_RND = ", taste, "; U_1 = b_RND * $x1; U_2 = b_RND * $x2;")
    estimate(specify_model(script, wide), c(b = 0, sd = 0.5), wide, estimator = "macml")
  }
  fit <- written("@b + @sd * draw_1")
  d <- choice_data(wide, choice = "CHOICE", varying = 2:3, sep = "", person = "ID")
  expect_equal(loglik(fit), loglik(macml_fit(CHOICE ~ x | 0, d, c(x = "normal"))), tolerance = 1e-9)
  expect_true(is_composite(update(fit, data = wide[1:200, ])))
  expect_false(is_composite(update(fit, estimator = "msl", draws = 32)))
  expect_error(written("exp(@b + @sd * draw_1)"), "b_RND.*exponential.*msl")
})

test_that("an outlier beyond the mixture's tail is announced", {
  outlying <- some_trips
  outlying$cost[which(outlying$chosen == 1)[1]] <- 100
  expect_warning(
    macml_fit(data = trip_data(outlying), fixed = c(cost = -0.4)), "outliers",
    class = "gochoice_approximation"
  )
})

test_that("errors are the Godambe sandwich, and the summary says what the objective is", {
  bread <- solve(composite$hessian)
  meat <- crossprod(loglik_gradient(composite, by_person = TRUE))
  expect_equal(vcov(composite), bread %*% meat %*% bread, tolerance = 1e-6)
  expect_error(vcov(composite, "hessian"), "Godambe", class = "gochoice_composite")
  text <- paste(capture.output(summary(composite)), collapse = " ")
  expect_match(text, "Godambe.*Composite log-likelihood.*Composite AIC.*Solow-Joe factors")
  expect_no_match(text, "Rho-squared|draws")
  expect_output(print(logLik(composite)), "composite")

  penalty <- -sum(diag(bread %*% meat))
  expect_equal(AIC(composite), 2 * penalty - 2 * loglik(composite), tolerance = 1e-8)
  expect_equal(BIC(composite), log(640) * penalty - 2 * loglik(composite), tolerance = 1e-8)
})

test_that("a composite likelihood is compared only with its like", {
  other <- macml_fit(estimator = estimator_macml(seed = 2))
  foreign <- lm(cost ~ time, some_trips)
  for (compare in list(AIC, BIC, anova, lmtest::lrtest)) {
    expect_error(compare(composite, simulated), "full likelihood", class = "gochoice_composite")
    expect_error(compare(simulated, composite), "full likelihood", class = "gochoice_composite")
    expect_error(compare(composite, other), "terms differ", class = "gochoice_composite")
  }
  expect_error(AIC(foreign, composite), class = "gochoice_composite")
  expect_error(BIC(foreign, composite), class = "gochoice_composite")
  larger <- macml_fit(chosen ~ cost + time | income)
  expect_equal(AIC(composite, larger)["larger", "AIC"], AIC(larger))
  expect_equal(AIC(simulated, k = 3), 3 * 6 - 2 * loglik(simulated))
})

test_that("the adjusted ratio test scales the drop by the variance that the pairs hide", {
  held <- macml_fit(fixed = c(time = -0.05))
  scale <- solve(-composite$hessian)["time", "time"] / vcov(composite)["time", "time"]
  statistic <- 2 * (loglik(composite) - loglik(held)) * scale
  expect_equal(composite_ratio_test(held, composite)$statistic, statistic, tolerance = 1e-6)
  p_value <- pchisq(statistic, 1, lower.tail = FALSE)
  expect_equal(anova(held, composite)[2, "Pr(>Chisq)"], p_value, tolerance = 1e-6)
  expect_equal(lmtest::lrtest(composite, held)[2, "Pr(>Chisq)"], p_value, tolerance = 1e-6)

  both <- c(time = "normal", "(Intercept):bike" = "normal")
  df <- function(smaller, larger) composite_ratio_test(smaller, larger)$df
  expect_equal(df(macml_fit(random = NULL), composite), 1)
  expect_equal(df(composite, macml_fit(chosen ~ cost + time | income)), 3)
  expect_equal(df(composite, macml_fit(random = both, correlation = TRUE)), 2)
  apart <- macml_fit(chosen ~ cost + log(time) | income, random = NULL)
  expect_error(df(composite, apart), "restriction")
})

test_that("a composite fit predicts, has posteriors and starts a simulated fit", {
  at_estimates <- macml_fit(estimator = "msl", fixed = coef(composite))
  expect_equal(predict(composite), predict(at_estimates))
  expect_equal(posteriors(composite), posteriors(at_estimates), tolerance = 1e-2)
  expect_equal(simulated$optimisation$history_estimate[, 1], unname(coef(composite)))
  expect_lt(max(abs(coef(simulated) - coef(composite)) / errors_of(composite)), 1)
  expect_false(is_composite(update(composite, estimator = "msl")))
  expect_equal(coef(macml_fit(method = "bfgs")), coef(composite), tolerance = 1e-3)
  expect_true(all(profile(composite, "cost", points = 3)$points$drop >= 0))
})

test_that("five correlated coefficients are recovered with five alternatives", {
  means <- c(x1 = 1, x2 = -0.6, x3 = 1.2, x4 = 0.6, x5 = -1.2)
  root <- chol(0.35 * diag(5) + 0.15)
  for (kernel in c("logit", "independent probit")) {
    rows <- with_seed(1, {
      rows <- expand.grid(alt = 1:5, task = 1:3000)
      rows$person <- (rows$task + 2) %/% 3
      x <- matrix(rnorm(5 * nrow(rows)), ncol = 5, dimnames = list(NULL, names(means)))
      tastes <- sweep(matrix(rnorm(5000), ncol = 5) %*% root, 2, means, "+")
      noise <- if (kernel == "logit") -log(rexp(nrow(rows))) else rnorm(nrow(rows), sd = sqrt(0.5))
      utility <- rowSums(x * tastes[rows$person, ]) + noise
      cbind(rows, x, chosen = utility == ave(utility, rows$task, FUN = max))
    })
    fit <- macml_fit(
      chosen ~ x1 + x2 + x3 + x4 + x5 | 0, choice_data(rows, "task", "alt", "person"),
      random = all_normal(names(means)), correlation = TRUE, kernel = kernel
    )
    # One sample's own error is larger than 5%, and the full likelihood shares most of it.
    full <- update(fit, estimator = "msl", start = fit, draws = 256)
    expect_lt(mean(abs(coef(fit) / coef(full) - 1)[names(means)]), 0.05)
    expect_lt(max(abs(coef(fit) - c(means, root[!lower.tri(root)])) / errors_of(fit)), 3.5)
  }
})
