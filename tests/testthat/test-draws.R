test_that("draws keep their settings, as whole numbers", {
  expect_identical(
    unclass(draws_halton(500, drop = 99, scramble = TRUE, seed = -3)),
    list(kind = "halton", n = 500L, seed = -3L, drop = 99L, scramble = TRUE)
  )
  all <- list(draws_sobol(), draws_halton(), draws_mlhs(), draws_random(), draws_centred())
  expect_identical(
    vapply(all, function(draws) draws$kind, ""),
    c("sobol", "halton", "mlhs", "random", "centred")
  )
  for (draws in all) {
    expect_s3_class(draws, "gochoice_draws")
    expect_identical(draws[c("n", "seed", "drop")], list(n = 1000L, seed = 1L, drop = 0L))
  }
})

test_that("draws print the settings that affect them", {
  expect_output(print(draws_sobol()), "^1,000 Sobol draws per person \\(seed 1\\)$")
  expect_identical(format(draws_halton(1, seed = 5)), "1 Halton draw per person")
  expect_identical(
    format(draws_halton(50, 99, TRUE, 5)),
    "50 scrambled Halton draws per person (99 points dropped, seed 5)"
  )
  expect_identical(format(draws_centred(128)), "128 centred draws per person (seed 1)")
})

test_that("a bad setting is an error that names it", {
  for (n in list(0, 2.5, NA, Inf, 3e9, "100", c(10, 20), NULL)) {
    expect_error(draws_sobol(n), "`n` must be a whole number", class = "gochoice_argument")
  }
  expect_error(draws_mlhs(10, seed = 0.5), "`seed`", class = "gochoice_argument")
  expect_error(draws_halton(10, drop = -1), "`drop`", class = "gochoice_argument")
  expect_error(draws_halton(10, scramble = NA), "`scramble`", class = "gochoice_argument")
})
