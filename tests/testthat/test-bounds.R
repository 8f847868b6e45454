long <- long_trips()
free <- estimate(chosen ~ cost + time, long)
held <- update(free, fixed = c(time = -0.1))

test_that("a bound that binds gives the fit that holds the parameter there, by every method", {
  for (method in setdiff(optimisers, "steepest")) {
    fit <- update(free, upper = c(time = -0.1), lower = c(cost = -5), method = method)
    expect_equal(coef(fit), coef(held), tolerance = 1e-3)
    expect_identical(fit$on_bound, c(time = "upper"))
  }
  fit <- estimate(chosen ~ cost + time, long, upper = c(time = -0.1))
  expect_equal(vcov(fit), vcov(held), tolerance = 1e-4)
  expect_true(is.na(summary(fit)$coefficients["time", "Std. Error"]))
  expect_true(all(is.na(confint(fit)["time", ])))
  expect_output(print(summary(fit)), "On a bound.*time \\(upper\\)")
  expect_identical(attr(logLik(fit), "df"), attr(logLik(free), "df"))
  expect_true(diagnose(fit)$ok)
  expect_lte(max(bootstrap(fit, 5)$replicates[, "time"]), -0.1)
  expect_identical(update(fit, . ~ . | income)$on_bound, fit$on_bound)
  expect_equal(coef(update(fit, upper = NULL)), coef(free))
})

test_that("a bound that does not bind changes nothing, even if the fit starts on it", {
  fit <- update(free, upper = c(time = 0, cost = 0))
  expect_equal(coef(fit), coef(free), tolerance = 1e-4)
  expect_length(fit$on_bound, 0)
})

test_that("random boxes give the maximum that L-BFGS-B finds", {
  for (seed in 1:8) {
    centre <- with_seed(seed, coef(free) + 3 * stats::rnorm(5) * sqrt(diag(vcov(free))))
    width <- 2 * sqrt(diag(vcov(free)))
    fit <- update(free, lower = centre - width, upper = centre + width)
    other <- stats::optim(
      centre, function(at) loglik(free, at), function(at) loglik_gradient(free, at),
      method = "L-BFGS-B", lower = centre - width, upper = centre + width,
      control = list(fnscale = -1, parscale = width, factr = 10)
    )
    expect_equal(fit$loglik, other$value, tolerance = 1e-9)
  }
})

test_that("bounds hold with draws, classes and scripts", {
  mixed <- update(free, random = c(time = "normal"), draws = 64, lower = c(sd.time = 0.08))
  expect_identical(mixed$on_bound, c(sd.time = "lower"))
  floor <- c(time.class1 = -0.05, time.class2 = -0.05)
  classes <- update(free, . ~ . | 0, classes = 2, lower = floor)
  expect_gte(min(coef(classes)[names(floor)]), -0.05)

  wide <- trips_by_task()
  script <- sprintf("U_%1$s = @cost * $cost_%1$s + @time * $time_%1$s;", all_modes)
  spec <- specify_model(script, wide, id = "person", choice = "mode")
  offer <- paste0("available_", all_modes)
  fit <- estimate(spec, c(cost = 0, time = 0), wide, offer, upper = c(time = -0.1))
  expect_equal(coef(fit), coef(update(held, . ~ . | 0)), tolerance = 1e-4)
})

test_that("bad bounds are refused", {
  expect_error(update(free, lower = c(time = 1), upper = c(time = 0)), "not below")
  expect_error(update(free, lower = c(tim = 1)), "tim")
  expect_error(update(free, lower = 0), "distinct names")
  expect_error(update(held, lower = c(time = 0)), "outside its bounds")
})

test_that("the simpler models that a fit must reach have its bounds", {
  upper <- c(time.class1 = -0.2, time.class2 = -0.2)
  model <- choice_model(chosen ~ cost + time | 0, declare_trips(trips), classes = 2, upper = upper)
  one_class <- estimate(chosen ~ cost + time | 0, declare_trips(trips), fixed = c(time = -0.2))
  expect_equal(with_a_class_less(model)$loglik, one_class$loglik, tolerance = 1e-6)
})
