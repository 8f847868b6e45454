test_that("the search leads from the Swiss base optimum to the four of Hess, Bunch and Daly", {
  fit <- swiss_base_fit()
  search <- search_optima(fit)
  optima <- search$optima[search$optima$ok & search$optima$gain >= 0, ]
  expect_within(optima$loglik, c(-1552.5336, -1552.9495, -1562.3522, -1564.5353, -1578.2607), 1e-4)
  expect_true(all(optima$profiled & optima$max_eigenvalue < 0) && search$complete)
  expect_within(sort(coef(search$best)[c("tc.class1", "tc.class2")]), c(-1.8896, -0.0879874), 1e-4)
  expect_equal(loglik(search$best), optima$loglik[1])
  expect_match(printed_text(search), "beats the fit by 25.727", fixed = TRUE)

  values <- compare_wtp(search, "tc", terms = "tt")
  expect_identical(unique(values$optimum), which(search$optima$ok))
  expect_equal(values$estimate[values$optimum == 1], wtp(search$best, "tc", "tt")$estimate)

  greedy <- search_optima(fit, "best")
  expect_within(greedy$best$loglik, -1552.5336, 1e-4)
  expect_identical(sum(greedy$optima$profiled), 2L)
  expect_false(search_optima(fit, max_profiles = 1, points = 11)$complete)
})

test_that("a two-class fit reaches the best optimum by default, and uses a given start alone", {
  fit <- estimate(swiss_route_model(classes = 2))
  expect_within(fit$loglik, -1552.5336, 1e-4)
  expect_match(printed_text(fit), "30 starts met [3-9] distinct optima")
  expect_match(printed_text(summary(fit)), "30 starts met")
  base <- swiss_base_fit()
  expect_within(base$loglik, -1578.2607, 1e-4)
  expect_no_match(printed_text(base), "starts")
  expect_identical(nrow(update(fit, control = list(starts = 4))$optimisation$starts), 4L)
})

test_that("restarts are seeded, leave R's random state alone and merge across class order", {
  fit <- swiss_base_fit()
  restart <- function(seed) search_optima(fit, restarts = 30, seed = seed, max_profiles = 0)$optima
  with_seed(5, {
    state <- .Random.seed
    optima <- restart(1)
    expect_identical(.Random.seed, state)
  })
  expect_identical(restart(1), optima)
  expect_false(identical(restart(2), optima))
  swapped <- update(fit, start = unname(coef(fit)[c(5:8, 1:4, 9)]) * rep(c(1, -1), c(8, 1)))
  expect_true(is_same_optimum(fit, swapped))
})

test_that("mirror images in a standard deviation are one optimum", {
  fit <- trips_logit(random = c(time = "normal"), draws = draws_sobol(128))
  mirror <- update(fit, start = replace(coef(fit), "sd.time", -coef(fit)[["sd.time"]]))
  expect_gt(abs(mirror$loglik - fit$loglik), 1e-3)
  search <- search_optima(fit, restarts = 10, max_profiles = 0)
  expect_identical(search$optima$attracted, 10L)
  expect_equal(search$best$loglik, max(fit$loglik, mirror$loglik))
})

test_that("a search completes a fit that stopped short, and keeps fixed values", {
  fit <- suppressWarnings(trips_logit(fixed = c(cost = -0.3), control = list(max_iterations = 1)))
  search <- search_optima(fit, points = 3)
  expect_equal(coef(search$best), coef(trips_logit(fixed = c(cost = -0.3))), tolerance = 1e-4)
  expect_identical(search$optima$ok, c(TRUE, FALSE))
})

test_that("search_optima() names a wrong argument", {
  fit <- trips_logit()
  expect_error(search_optima(fit, "some"), "`follow`", class = "gochoice_argument")
  expect_error(search_optima(fit, restarts = -1), "`restarts`", class = "gochoice_argument")
  expect_error(search_optima(fit, pionts = 5), "points", class = "gochoice_unknown_name")
  expect_error(compare_wtp(fit, "cost"), "`search`", class = "gochoice_argument")
})

test_that("a future plan gives the same profile and search", {
  skip_if_not_installed("future")
  fit <- swiss_base_fit()
  both <- function() list(profile(fit, points = 7), search_optima(fit, "best", 4, points = 7))
  local <- both()
  before <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(before))
  expect_identical(both(), local)
  workers <- over_futures(1:4, function(share) lapply(share, function(i) Sys.getpid()))
  expect_length(setdiff(unlist(workers), Sys.getpid()), 2)
})

test_that("an interrupt returns the fits that are finished", {
  skip_on_os("windows")
  got <- in_new_session({
    fit <- small_fit(250, gochoice::draws_sobol(2000))
    interrupted <- function(code) {
      system(paste("(sleep 2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
      warned <- NULL
      value <- withCallingHandlers(code, warning = function(condition) {
        warned <<- class(condition)[1]
        invokeRestart("muffleWarning")
      })
      list(value = value, warned = warned)
    }
    list(
      profile = interrupted(profile(fit, points = 1001)),
      search = interrupted(gochoice::search_optima(fit, restarts = 5000))
    )
  })
  expect_setequal(got$profile$value$points$status, c("converged", "unfinished"))
  expect_match(printed_text(got$profile$value), "Interrupted")
  expect_false(got$search$value$complete)
  expect_true(diagnose(got$search$value$best)$ok)
  expect_identical(c(got$profile$warned, got$search$warned), rep("gochoice_interrupted", 2))
})
