few <- declare_trips(few_trips())
logit <- estimate(chosen ~ cost + time | 0, few)

test_that("delta-method errors agree with the bootstrap on a well-identified model", {
  fit <- estimate(swiss_route_model())
  resampled <- bootstrap(fit, 400)
  # The bootstrap's own relative error is 1 / sqrt(2 * 400), or 3.5%.
  expect_within(errors_of(resampled) / errors_of(fit, type = "robust"), rep(1, 4), 0.12)
  ratio <- function(...) wtp(fit, "tc", ...)$std.error
  expect_within(ratio(method = resampled) / ratio(vcov = "robust"), rep(1, 3), 0.12)
  expect_equal(
    confint(resampled, "tt")[1, ], quantile(resampled$replicates[, "tt"], c(0.025, 0.975))
  )
  expect_named_error(wtp(logit, "cost", method = resampled), "argument", "another fit")
})

test_that("a replicate is the fit to whole persons drawn with replacement", {
  first <- with_seed(7, sample.int(.Machine$integer.max, 2))[1]
  drawn <- rep(1:40, with_seed(first, rmultinom(1, 40, rep(1, 40))))
  copies <- lapply(1:40, function(i) transform(few[few$person == drawn[i], ], person = i))
  set.seed(1)
  state <- .Random.seed
  expect_equal(
    bootstrap(logit, 2, seed = 7)$replicates[1, ],
    coef(update(logit, data = do.call(rbind, copies))),
    tolerance = 1e-5
  )
  expect_identical(.Random.seed, state)
})

test_that("replicates that do not converge are left out, with a warning", {
  rare <- transform(few, odd = person == 1 & mode == "train")
  fit <- estimate(chosen ~ cost + odd | 0, rare)
  expect_warning(resampled <- bootstrap(fit, 20), class = "gochoice_convergence")
  expect_true(anyNA(resampled$replicates) && !anyNA(vcov(resampled)))
})

test_that("a fold's score is the log-likelihood of its persons under a fit to the others", {
  data <- transform(few, half = ifelse(person <= 15, "a", "b"))
  found <- cross_validate(update(logit, data = data), "half")
  trained <- update(logit, data = data[data$half == "b", ])
  held_out <- data[data$half == "a", ]
  expected <- loglik(choice_model(chosen ~ cost + time | 0, held_out), coef(trained))
  expect_equal(found$loglik[1], expected, tolerance = 1e-6)
  expect_equal(
    found$hit_rate[1], mean(predict(trained, held_out, "choice") == held_out$mode[held_out$chosen])
  )
  expect_equal(found[c("persons", "tasks")], data.frame(persons = c(15, 25), tasks = c(120, 200)))
  expect_error(cross_validate(logit, "task"), class = "gochoice_data")
  expect_error(cross_validate(logit, 41), class = "gochoice_argument")
})

test_that("a future plan changes no result", {
  skip_if_not_installed("future")
  fit <- update(logit, data = declare_trips(trips), random = c(time = "normal"), draws = 32)
  expected <- list(bootstrap(fit, 4), cross_validate(fit, 3))
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(list(bootstrap(fit, 4), cross_validate(fit, 3)), expected)
})

test_that("a written-out standard deviation keeps its sign in every replicate", {
  draws <- draws_sobol(32)
  stated <- estimate(
    chosen ~ cost + time, declare_trips(trips), random = c(time = "normal"), draws = draws
  )
  expected <- bootstrap(stated, 100)$replicates[, "sd.time"]
  written <- fit_script(mixed_trip_script, wide_trips(250), draws = draws)
  found <- bootstrap(written, 100)$replicates[, "sd"]
  expect_equal(found, expected, tolerance = 0.01)
  expect_gte(min(found), 0)
  script <- sub("+ @sd", "- @sd", mixed_trip_script, fixed = TRUE)
  mirrored <- fit_script(script, wide_trips(250), c(sd = -0.02), draws = draws)
  expect_equal(bootstrap(mirrored, 100)$replicates[, "sd"], -expected, tolerance = 0.01)
})
