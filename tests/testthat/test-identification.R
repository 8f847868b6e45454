# The highest solution, and one verdict on it.

test_that("a class that never opts out gives the highest solution, and errors for the rest", {
  tastes <- rbind(c(-30, 2), c(1, -1))
  d <- with_seed(4, {
    d <- expand.grid(alt = 1:3, task = 1:8, id = 1:100)
    d <- transform(d, none = +(alt == 3), a = rnorm(2400) * (alt < 3), class = 1 + id %% 2)
    utility <- rowSums(cbind(d$none, d$a) * tastes[d$class, ]) - log(rexp(2400))
    transform(d, y = utility == ave(utility, id, task, FUN = max))
  })
  model <- choice_model(y ~ none + a | 0, choice_data(d, "task", "alt", "id"), classes = 2)
  expect_warning(fit <- estimate(model), "runs off to -Inf: no choice in class")
  expect_gt(fit$loglik, loglik(model, c(t(tastes), 0)))

  away <- names(which.min(coef(fit)))
  held <- estimate(model, start = fit, fixed = coef(fit)[away])
  rest <- setdiff(names(coef(fit)), away)
  for (type in covariance_types) {
    expect_warning(errors <- errors_of(fit, type), away, class = "gochoice_covariance")
    expect_equal(errors[rest], errors_of(held, type)[rest], tolerance = 1e-4)
    expect_true(is.na(errors[away]))
  }
  shares <- suppressWarnings(predict(fit, type = "share", interval = TRUE))
  expect_equal(shares, predict(held, type = "share", interval = TRUE), tolerance = 1e-4)
  ratios <- suppressWarnings(delta_method(fit, c(away, rest[1])))
  expect_identical(is.na(ratios$std.error), c(TRUE, FALSE))
})

test_that("a curved ridge is found at any tolerance, and said once", {
  script <- gsub("= (.*);", "= @scale * (\\1);", trip_script())
  script[1] <- sub(";", " + @rich * ($income > 50);", script[1])
  plain <- fit_script(script, start = c(scale = 1, rich = 0), fixedparam = "scale")
  for (tolerance in c(1e-2, 1e-4)) {
    control <- list(tolerance = tolerance)
    expect_warning(
      fit <- fit_script(script, start = c(scale = 2, rich = 0), control = control),
      class = "gochoice_unidentified"
    )
    expect_setequal(diagnose(fit)$flat, setdiff(names(coef(fit)), "rich"))
    for (type in covariance_types) {
      errors <- suppressWarnings(errors_of(fit, type))
      expect_identical(names(which(!is.na(errors))), "rich")
      expect_equal(errors[["rich"]], errors_of(plain, type)[["rich"]], tolerance = 0.01)
    }
    text <- capture.output(expect_no_warning(print(summary(fit))))
    expect_identical(sum(grepl("Not identified|proper", text)), 1L)
  }
})

test_that("a jump is not called flat, and a kink is not called a jump", {
  jump <- trip_script("b", "b = pnorm(draw_1) < @share ? 0 : @time;")
  expect_warning(
    fit <- fit_script(jump, start = c(share = 0.5), nDraws = 50), "\"share\"",
    class = "gochoice_jump"
  )
  expect_false(diagnose(fit)$ok)
  kink <- trip_script("b", "b = @time + @sd * draw_1; b = b < 0 ? b : 0;")
  expect_true(diagnose(fit_script(kink, nDraws = 50))$ok)
})

test_that("a scale that has collapsed is tried again", {
  script <- trip_script("b", "b = @time + exp(@log_sd) * draw_1;")
  data <- wide_trips(250)
  from <- function(value) fit_script(script, data, start = c(log_sd = value), nDraws = 20)
  collapsed <- expect_silent(from(-40))
  expect_equal(coef(collapsed), coef(from(-4)), tolerance = 1e-3)
})

test_that("a model is no worse than one with a class less, even from one start", {
  data <- declare_trips(trips[trips$person <= 25, ])
  logliks <- vapply(1:4, function(classes) {
    control <- list(starts = 1)
    suppressWarnings(estimate(chosen ~ cost | 0, data, classes = classes, control = control))$loglik
  }, 0)
  expect_gt(min(diff(logliks)), -least_gain)
})
