# A panel with one normal coefficient, small enough to integrate directly.
integrable <- panel_with_tastes(cbind(0.5 + normal_matrix(40, 1), -1), 6)
integrable_fit <- estimate(
  chosen ~ x1 + x2 | 0, integrable, random = c(x1 = "normal"), draws = 16384
)

# On a grid of x1's coefficient: its weights, and every row's probability.
on_grid <- function(data, parameters = coef(integrable_fit)) {
  z <- seq(-8, 8, length.out = 801)
  taste <- parameters[["x1"]] + parameters[["sd.x1"]] * z
  odds <- exp(outer(data$x1, taste) + parameters[["x2"]] * data$x2)
  probability <- odds / rowsum(odds, data$task)[as.character(data$task), ]
  list(taste = taste, prior = dnorm(z) / sum(dnorm(z)), probability = probability)
}

grid_posterior <- function() {
  grid <- on_grid(integrable)
  chosen <- integrable$chosen
  joint <- exp(rowsum(log(grid$probability[chosen, ]), integrable$person[chosen])) %*%
    diag(grid$prior)
  list(weights = joint / rowSums(joint), loglik = log(rowSums(joint)), taste = grid$taste)
}

test_that("likelihoods, posteriors and predictions equal direct integration", {
  exact <- grid_posterior()
  expect_within(loglik(integrable_fit, by_person = TRUE), exact$loglik, 1e-3)
  means <- exact$weights %*% exact$taste
  expect_within(posteriors(integrable_fit), means, 2e-3)
  expect_within(
    posteriors(integrable_fit, "sd"), sqrt(exact$weights %*% exact$taste^2 - means^2), 2e-3
  )

  grid <- on_grid(integrable)
  expect_within(t(predict(integrable_fit)), grid$probability %*% grid$prior, 1e-3)
  mean_utility <- as.matrix(integrable[c("x1", "x2")]) %*% coef(integrable_fit)[1:2]
  expect_within(t(predict(integrable_fit, type = "utility")), mean_utility, 5e-3)
})

test_that("conditional predictions on new tasks use each person's own posterior", {
  scenario <- transform(integrable[integrable$person %in% c(7, 31), ], x1 = 2 * x1, chosen = NULL)
  expected <- rowSums(on_grid(scenario)$probability * grid_posterior()$weights[scenario$person, ])
  expect_within(t(predict(integrable_fit, scenario, conditional = TRUE)), expected, 1e-3)

  strangers <- transform(scenario, person = person + 1000)
  expect_named_error(
    predict(integrable_fit, strangers, conditional = TRUE), "person", "person 1007"
  )
  expect_within(predict(integrable_fit, strangers), predict(integrable_fit, scenario), 1e-3)
})

test_that("class posteriors and conditional predictions follow Bayes' rule", {
  start <- c(x1.class1 = 0, x2.class1 = -1, x1.class2 = 1.5, x2.class2 = -0.5, 0.4)
  model <- choice_model(chosen ~ x1 + x2 | 0, integrable, classes = 2)
  fit <- estimate(model, fixed = unname(start))
  odds <- exp(as.matrix(integrable[c("x1", "x2")]) %*% matrix(start[1:4], 2))
  probability <- odds / rowsum(odds, integrable$task)[integrable$task, ]
  chosen <- integrable$chosen
  joint <- exp(rowsum(log(probability[chosen, ]), integrable$person[chosen])) %*%
    diag(plogis(c(-0.4, 0.4)))
  posterior <- joint / rowSums(joint)
  expect_within(fit$loglik, sum(log(rowSums(joint))), 1e-10)
  expect_within(posteriors(fit, "class"), posterior, 1e-12)
  expect_within(posteriors(fit)[, "x1"], posterior %*% c(0, 1.5), 1e-12)
  expect_within(t(predict(fit)), probability %*% plogis(c(-0.4, 0.4)), 1e-12)
  expect_within(
    t(predict(fit, conditional = TRUE)), rowSums(probability * posterior[integrable$person, ]),
    1e-12
  )
})

test_that("predictions follow the data's order and availability", {
  data <- shuffle_rows(few_trips())
  fit <- fit_trips(data)
  probabilities <- predict(fit)
  cells <- cbind(as.character(data$task), as.character(data$mode))
  expect_identical(rownames(probabilities), as.character(unique(data$task)))
  expect_identical(probabilities[cells] > 0, data$available)
  expect_identical(is.na(predict(fit, type = "utility")[cells]), !data$available)
  expect_identical(as.integer(predict(fit, type = "choice")), max.col(probabilities, "first"))
  # With constants, a logit's shares are the observed ones.
  expect_within(predict(fit, type = "share"), prop.table(table(data$mode[data$chosen])), 1e-6)
  expect_equal(sum(log(fitted(fit))), fit$loglik)
  expect_equal(residuals(fit), 1 - fitted(fit))
  expect_within(colSums(residuals(fit, outcome = FALSE)), numeric(4), 1e-3)
  expect_named_error(posteriors(fit), "unsupported", "no random coefficients")
})

test_that("simulated choices give back the parameters, and leave the random state alone", {
  data <- panel_with_tastes(normal_matrix(600, 2), 10)
  truth <- c(x1 = 1, x2 = -0.5, sd.x1 = 1.2)
  model <- choice_model(chosen ~ x1 + x2 | 0, data, random = c(x1 = "normal"), draws = 64)
  known <- estimate(model, fixed = truth)
  state <- with_seed(5, {
    simulated <- simulate(known, nsim = 2)
    runif(1)
  })
  expect_identical(state, with_seed(5, runif(1)))
  expect_false(identical(simulated$sim_1, simulated$sim_2))
  data$chosen <- data$alt == simulated$sim_1[data$task]
  fit <- update(known, data = data, fixed = NULL)
  expect_within(coef(fit), truth, 3 * errors_of(fit))
})
