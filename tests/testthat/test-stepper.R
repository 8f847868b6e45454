test_that("the optimiser driven from R reaches the closed form", {
  # The mean of a normal sample with unit variance.
  y <- c(1, 2, 6)
  state <- core_call("stepper_start", list(start = 0))
  handle <- state$handle
  while (!state$done) {
    scores <- y - state$at
    state <- core_call("stepper_answer", list(
      loglik = -sum(scores^2) / 2, units = 3, gradient = sum(scores), outer = sum(scores^2),
      hessian = if (state$level == 3) -3
    ), handle)
  }
  expect_true(state$converged)
  expect_equal(state$estimate, 3, tolerance = 1e-5)
})

test_that("a run that is answered wrongly or stopped early keeps its start", {
  handle <- core_call("stepper_start", list(start = c(1, 2)))$handle
  answer <- list(loglik = -1, units = 3, gradient = 1)
  expect_error(core_call("stepper_answer", answer, handle), class = "gochoice_argument")
  stopped <- core_call("stepper_stop", list(), handle)
  expect_identical(stopped$estimate, c(1, 2))
  expect_identical(stopped$status, "interrupted")
})
