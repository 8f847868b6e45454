test_that("every optimiser reproduces the commuting figures of Roh et al.", {
  runs <- compare_methods(commute_model(), tolerances = 1e-8, stop_rule = "step")
  expect_identical(runs$method, optimisers)
  expect_identical(unique(runs$status), "converged")
  expect_within(runs$loglik, rep(-6.166042212, 8), 1e-9)
  expect_within(t(attr(runs, "estimates")), rep(c(-0.237575, -3.186590), 8), 1e-6)
  expect_within(iteration_history(estimate(commute_model()))$loglik[1], -14.55609079, 1e-8)
})

test_that("Newton with a step of 1 takes 6 and 7 iterations", {
  runs <- compare_methods(commute_model(), "newton", 1, c(1e-4, 1e-6), stop_rule = "step")
  expect_identical(runs$iterations, c(6L, 7L))
  fit <- estimate(commute_model(), method = "newton", control = list(step = 1, stop_rule = "step"))
  history <- iteration_history(fit)
  expect_identical(history$step, c(0, rep(1, 7)))
  expect_identical(history$estimate[8, ], coef(fit))
})

test_that("the six classical optimisers agree with BTRDA on a mixed and a nested logit", {
  data <- panel_with_tastes(1 + normal_matrix(80, 2), 6)
  formula <- chosen ~ x1 + x2 | 0
  models <- list(
    choice_model(formula, data, random = c(x1 = "normal"), draws = draws_sobol(96)),
    choice_model(formula, data, nests = list(near = c("1", "3"), far = "2"))
  )
  for (model in models) {
    fit <- suppressWarnings(estimate(model), classes = "gochoice_nest_parameter")
    runs <- compare_methods(model)
    expect_identical(unique(runs$status), "converged")
    expect_within(t(attr(runs, "estimates")), rep(coef(fit), 8), 2e-4 * errors_of(fit))
  }
})

test_that("the table covers steps, tolerances and starts, and keeps runs that fall short", {
  starts <- list(zero = NULL, far = c(time = 2))
  expect_silent(runs <- compare_methods(
    commute_model(), c("btr", "bhhh"), c(NA, 0.001), c(1e-2, 1e-5), starts,
    max_iterations = 300
  ))
  expect_identical(as.vector(table(runs$method)), c(8L, 4L))
  expect_identical(runs$status == "iteration_limit", runs$step %in% 0.001)
  expect_identical(unique(runs$start), c("zero", "far"))
  expect_tidy_plot(plot(runs))
  expect_tidy_plot(plot(runs[runs$start == "far", ], c("time", "(Intercept):auto"), main = "Paths"))
})

test_that("compare_methods() names a wrong argument", {
  model <- commute_model()
  expect_error(compare_methods(model, "bfsg"), "bfgs", class = "gochoice_unknown_name")
  expect_error(compare_methods(model, steps = -1), "`steps`", class = "gochoice_argument")
  expect_error(compare_methods(model, tolerances = "a"), "tolerances", class = "gochoice_argument")
  expect_error(compare_methods(model, rule = "step"), "rule", class = "gochoice_unknown_name")
  expect_error(plot(compare_methods(model, "btr"), "time"), "two", class = "gochoice_argument")
})

test_that("BTRDA's draws grow to the full count, and BTR's stay there", {
  fit <- trips_logit(random = c(time = "normal"), draws = draws_random(400))
  draws <- expect_tidy_plot(plot(fit, "draws"))$draws
  expect_identical(range(draws), c(40L, 400L))
  expect_false(is.unsorted(draws))
  expect_identical(unique(iteration_history(update(fit, method = "btr"))$draws), 400L)
  expect_tidy_plot(plot(fit, "history"))
  expect_error(plot(trips_logit(), "draws"), "no draws", class = "gochoice_unsupported")
})

test_that("the default ends within 0.01% of a standard error, whatever the units or the start", {
  plain <- panel_with_tastes(1 + normal_matrix(150, 2), 6)
  scaled <- transform(plain, x1 = x1 * 1e9, x2 = x2 * 1e-6)
  mixed <- list(random = c(x1 = "normal", x2 = "normal"), draws = draws_sobol(200))
  for (kind in list(mixed, list(classes = 2))) {
    fit_to <- function(data, ...) do.call(estimate, c(list(chosen ~ x1 + x2 | 0, data, ...), kind))
    tight <- fit_to(plain, control = list(tolerance = 1e-9))
    expect_within(coef(fit_to(plain)), coef(tight), 1e-4 * errors_of(tight))
    fit <- fit_to(scaled)
    expect_within(fit$loglik, tight$loglik, 1e-7)
    expect_within(coef(fit) / errors_of(fit), coef(tight) / errors_of(tight), 1e-3)
  }
})

test_that("the default leaves a saddle: equal classes, or a standard deviation of zero", {
  data <- panel_with_tastes(1 + normal_matrix(150, 1), 6)
  fit_with <- function(...) estimate(chosen ~ x1 | 0, data, ...)
  best <- fit_with(classes = 2)$loglik
  for (start in list(c(1, 1, 0), c(0, 0, 0), c(1, 1 + 1e-6, 0), c(2, 2, 1))) {
    expect_within(fit_with(classes = 2, start = start)$loglik, best, 1e-6)
  }
  mixed <- fit_with(random = c(x1 = "normal"), draws = draws_sobol(256))
  expect_within(update(mixed, start = c(0, 0))$loglik, mixed$loglik, 0.1)
})
