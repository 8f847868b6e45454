test_that("MNL profiles fall monotonically, by 1.92 at 1.96 classical errors", {
  fit <- estimate(swiss_route_model())
  profiled <- profile(fit)
  points <- as.data.frame(profiled)
  expect_identical(as.vector(table(points$parameter)), rep(51L, 4))
  for (one in split(points, points$parameter)) {
    expect_identical(sign(diff(one$loglik)), rep(c(1, -1), each = 25))
  }
  ends <- as.data.frame(profile(fit, range = 1.96, points = 3, se = "hessian"))
  expect_within(ends$drop[ends$shift != 0], rep(1.92, 8), 0.1)
  expect_match(printed_text(profiled), "The drop of 1.92 holds.*No point beats the fit")
  expect_tidy_plot(plot(profiled))
})

test_that("a point equals the fit with that parameter fixed", {
  fit <- trips_logit(random = c(time = "normal"), draws = draws_sobol(64), fixed = c(cost = -0.4))
  profiled <- profile(fit, "sd.time", range = 2, points = 3)
  held <- update(fit, start = fit, fixed = c(cost = -0.4, sd.time = profiled$points$value[3]))
  expect_within(profiled$points$loglik[3], held$loglik, 1e-5)
  expect_within(profiled$estimates[3, ], coef(held), 1e-3)
  expect_error(profile(fit, "cost"), "free parameter", class = "gochoice_unknown_name")
})

test_that("likelihood-ratio intervals are where glm()'s deviance rises by the quantile", {
  wide <- read_data("commute21")
  gap <- (wide$auto_time - wide$transit_time) / 60
  auto <- wide$choice == "auto"
  rise <- function(slope) {
    deviance(glm(auto ~ offset(slope * gap), binomial)) - deviance(glm(auto ~ gap, binomial))
  }
  fit <- estimate(commute_model())
  for (level in c(0.9, 0.95)) {
    limits <- confint(profile(fit), "time", level)
    expect_within(vapply(limits, rise, 0), qchisq(level, c(1, 1)), 0.01)
  }
  short <- profile(fit, range = 1, points = 5)
  expect_warning(limits <- confint(short), "wider", class = "gochoice_profile_range")
  expect_true(all(is.na(limits)))
  expect_match(printed_text(short), "does not reach")
})

test_that("the interval of a standard deviation leaves out its mirror image", {
  fit <- trips_logit(random = c(time = "normal"), draws = draws_sobol(64))
  limits <- function(...) suppressWarnings(confint(profile(fit, "sd.time", se = "hessian", ...)))
  expect_gt(limits(points = 17)[1], 0)
  mirror <- ceiling(2 * coef(fit)[["sd.time"]] / errors_of(fit)[["sd.time"]])
  expect_equal(limits(range = mirror, points = 4 * mirror + 1), limits(points = 17))
})

test_that("the profile of an inferior optimum shows it, on any number of threads", {
  fit <- swiss_base_fit()
  profiled <- profile(fit)
  # Hess, Bunch and Daly count 99. Which slope a far point climbs depends on the optimiser.
  expect_within(sum(profiled$points$better), 99, 5)
  expect_match(printed_text(profiled), "450 fits.*does not hold.*points beat the fit")
  expect_warning(confint(profiled, "hw.class2"), class = "gochoice_inferior_optimum")
  expect_tidy_plot(plot(profiled))
  fit$model$control$threads <- 7
  expect_identical(profile(fit), profiled)
})

test_that("a constrained fit that fails is marked, and the rest go on", {
  wide <- read_data("commute21")
  wide <- data.frame(ID = 1:21, CHOICE = 2 - (wide$choice == "auto"), gap = wide[[2]] - wide[[1]])
  spec <- specify_model("U_1 = @k + sqrt(@b) * $gap; U_2 = 0;", wide)
  fit <- estimate(spec, c(k = 0, b = 0.001), wide, matrix(1, 21, 2))
  profiled <- profile(fit, "b", points = 9)
  points <- as.data.frame(profiled)
  expect_identical(points$status, ifelse(points$value < 0, "failed", "converged"))
  expect_match(printed_text(profiled), "3 fits did not converge")
  expect_tidy_plot(plot(profiled))
})

test_that("centred draws are centred again where they no longer suit", {
  data <- panel_with_tastes(normal_matrix(100, 2), 100)
  fit <- estimate(chosen ~ x1 + x2 | 0, data, random = all_normal(c("x1", "x2")), draws = 256)
  points <- as.data.frame(profile(fit, "sd.x1", points = 5))
  held <- vapply(points$value, function(value) update(fit, fixed = c(sd.x1 = value))$loglik, 0)
  expect_within(points$loglik, held, 0.15)
})

test_that("likelihood-ratio intervals are refused under sampling weights", {
  data <- choice_data(trips, "task", "mode", "person", available = "available", weights = "income")
  profiled <- profile(estimate(chosen ~ cost + time | 0, data), points = 3)
  expect_error(confint(profiled), "sampling weights", class = "gochoice_unsupported")
})

test_that("profile() names a wrong argument", {
  fit <- trips_logit()
  expect_error(profile(fit, "cots"), "cost", class = "gochoice_unknown_name")
  expect_error(profile(fit, 99), "`which`", class = "gochoice_argument")
  expect_error(profile(fit, range = 0), "`range`", class = "gochoice_argument")
  expect_error(profile(fit, points = 1), "`points`", class = "gochoice_argument")
  expect_error(profile(fit, se = "other"), "`se`", class = "gochoice_argument")
  expect_error(profile(fit, pionts = 5), "points", class = "gochoice_unknown_name")
})
