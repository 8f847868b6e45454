bayes_reference <- function(name) {
  skip_if_not_installed("jsonlite")
  jsonlite::read_json(test_path("reference", "bayes.json"))[[name]]
}

expect_same_posterior <- function(fit, reference, sd_margin) {
  names <- names(reference$mean)
  draws <- posterior_draws(fit, summaries = TRUE)[, , names, drop = FALSE]
  errors <- sqrt(unlist(reference$error)^2 + monte_carlo_errors(fit, names)^2)
  expect_within(apply(draws, 3, mean), unlist(reference$mean), 3.5 * errors)
  expect_ratios_near_one(apply(draws, 3, stats::sd), unlist(reference$sd), sd_margin)
}

test_that("under its prior the camera data give bayesm's posterior", {
  reference <- bayes_reference("camera")
  camera <- read_data("camera")
  long <- data.frame(
    person = rep(seq_along(camera), each = 80), task = rep(1:16, each = 5), alt = 1:5,
    do.call(rbind, lapply(camera, `[[`, "X"))
  )
  long$chosen <- long$alt == rep(unlist(lapply(camera, `[[`, "y")), each = 5)
  terms <- colnames(camera[[1]]$X)
  fit <- unconverged(estimate(
    stats::as.formula(paste("chosen ~", paste(terms, collapse = " + "), "| 0")),
    choice_data(long, "task", "alt", "person"), random = all_normal(terms), correlation = TRUE,
    estimator = estimator_bayes(1, 1500, 300, prior_wishart()), draws = 16
  ))
  expect_same_posterior(fit, reference, 0.15)
  for (person in names(reference$persons)) {
    own <- lapply(reference$persons[[person]], unlist)
    expect_within(posteriors(fit)[person, ], own$mean, 4 * sqrt(own$error^2 + own$sd^2 / 500))
    expect_ratios_near_one(posteriors(fit, "sd")[person, ], own$sd, 0.15)
  }
})

test_that("under its prior the Swiss routes give Apollo's posterior", {
  wide <- read_data("swiss_route")
  times <- c("tt1", "tt2", "hw1", "hw2")
  wide[times] <- wide[times] / 10
  varying <- grep("^(tt|tc|hw|ch)[12]$", names(wide))
  fit <- unconverged(estimate(
    choice ~ tt + tc + hw + ch | 0,
    choice_data(wide, choice = "choice", varying = varying, sep = "", person = "ID"),
    random = all_normal(c("tt", "tc", "hw", "ch")), correlation = TRUE, draws = 16,
    estimator = estimator_bayes(2, 1500, prior = prior_wishart(9, 2, mean_precision = 0))
  ))
  # Apollo's chain has only some 40 effective draws, so its own deviations are rough.
  expect_same_posterior(fit, bayes_reference("swiss_route"), 0.3)
})

# One random coefficient has a posterior in two dimensions, which a grid integrates.
test_that("the default prior gives the posterior that quadrature does", {
  data <- panel_with_tastes(1 + 0.8 * normal_matrix(25, 1), tasks = 5)
  fit <- estimate(
    chosen ~ x1 | 0, data, random = c(x1 = "normal"), estimator = estimator_bayes(2, 4000),
    draws = 256
  )
  x <- matrix(data$x1, 3)
  unit <- 1 / sqrt(mean(sweep(x, 2, colMeans(x))^2))
  expect_equal(summary(fit)$prior$scale, c(10, 2.5) * unit)

  tastes <- seq(-12, 14, 0.02)
  likelihoods <- vapply(tastes, function(taste) {
    exp(colSums(matrix(taste * x[data$chosen] - log(colSums(exp(taste * x))), 5)))
  }, numeric(25))
  grid <- expand.grid(mean = seq(-0.5, 3, 0.1), sd = seq(0.025, 3.5, 0.05))
  kernels <- 0.02 * mapply(stats::dnorm, list(tastes), grid$mean, grid$sd)
  persons <- likelihoods %*% kernels
  prior <- stats::dnorm(grid$mean, 0, 10 * unit) * stats::dt(grid$sd / (2.5 * unit), 4)
  weights <- proportions(prior * exp(colSums(log(persons))))
  means <- colSums(weights * grid)
  expect_within(coef(fit), means, 3.5 * monte_carlo_errors(fit))
  expect_ratios_near_one(errors_of(fit), sqrt(colSums(weights * grid^2) - means^2), 0.05)
  own <- (likelihoods %*% (tastes * kernels) / persons) %*% weights
  expect_within(posteriors(fit), own, 0.05 * posteriors(fit, "sd"))

  penalty <- log(persons)^2 %*% weights - (log(persons) %*% weights)^2
  criterion <- person_waic(fit, times = 1000)
  expect_within(criterion$waic, -2 * sum(log(persons %*% weights) - penalty), 0.5)
  expect_within(criterion$parameters, sum(penalty), 0.25)
})
