# Real worker processes on this machine.
local_cluster <- function(workers = 2, scope = parent.frame()) {
  skip_if(
    nzchar(system.file("src", package = "gochoice")), "Workers need gochoice to be installed."
  )
  cluster <- parallel::makePSOCKcluster(workers, master = "127.0.0.1")
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  withr::defer(for (i in seq_along(cluster)) stop_worker(cluster[i]), scope)
  cluster
}

stop_worker <- function(worker) {
  tryCatch(parallel::stopCluster(worker), error = function(error) close(worker[[1]]$con))
}

on_workers <- function(cluster, code) {
  in_package <- quote(new.env(parent = asNamespace("gochoice")))
  parallel::clusterCall(cluster, eval, call("evalq", substitute(code), in_package))
}

cluster <- local_cluster()
unequal <- trips[trips$task %% 7 != 0 & trips$person <= 120, ]
unequal$weight <- 1 + unequal$person %% 3
panel <- choice_data(unequal, "task", "mode", "person", available = "available")

expect_as_local <- function(fit, hessian_tolerance = 1e-9) {
  local <- suppressWarnings(fit(choice_control()))
  spread <- suppressWarnings(fit(choice_control(cluster = cluster)))
  expect_lt(abs(spread$loglik - local$loglik), 1e-9)
  expect_lt(max(abs(coef(spread) - coef(local))), 1e-9)
  expect_equal(spread$hessian, local$hessian, tolerance = hessian_tolerance)
  counts <- c("status", "iterations", "evaluations")
  expect_identical(spread$optimisation[counts], local$optimisation[counts])
  expect_null(spread$model$control$cluster)
  expect_lt(abs(loglik(spread) - spread$loglik), 1e-9)
}

formula_fit <- function(..., data = panel) {
  function(control) estimate(chosen ~ cost + time, data, ..., control = control)
}

test_that("a formula's fit on two workers equals the local one, with every kind of draws", {
  given <- create_halton_draws(120, 40, 2)
  kinds <- list(
    64, draws_sobol(200), draws_halton(50, 10), draws_mlhs(50), draws_random(50), given, "auto"
  )
  for (draws in kinds) {
    expect_as_local(formula_fit(random = c(time = "normal", cost = "-lognormal"), draws = draws))
  }
})

test_that("so do other families, optimisers and estimators", {
  weighted <- choice_data(
    unequal, "task", "mode", "person", available = "available", weights = "weight"
  )
  expect_as_local(formula_fit())
  expect_as_local(
    formula_fit(data = weighted, random = c(time = "normal"), draws = 64, fixed = c(cost = -0.4))
  )
  expect_as_local(
    formula_fit(random = c(time = "normal"), draws = draws_sobol(32), method = "bhhh")
  )
  expect_as_local(formula_fit(nests = list(public = c("bus", "train"), own = c("car", "bike"))))
  expect_as_local(formula_fit(kernel = "independent probit", draws = draws_sobol(16)))
  # The composite Hessian is a finite difference, whose steps each worker picks for its share.
  composite <- formula_fit(random = c(time = "normal"), estimator = estimator_macml(max_pairs = 3))
  expect_as_local(composite, hessian_tolerance = 1e-6)
  expect_as_local(function(control) {
    control$starts <- 3
    estimate(chosen ~ cost + time | 0, panel, classes = 2, control = control)
  })
})

test_that("so does a fit in which one worker's persons have no weight", {
  unequal$weight <- as.numeric(unequal$person > 70)
  data <- choice_data(
    unequal, "task", "mode", "person", available = "available", weights = "weight"
  )
  mixed <- function(...) formula_fit(data = data, random = c(time = "normal"), ...)
  expect_as_local(formula_fit(data = data))
  expect_as_local(mixed(draws = 64))
  expect_as_local(mixed(estimator = estimator_macml(max_pairs = 3)), hessian_tolerance = 1e-6)
})

test_that("so does a fit that is steered by a sketch of the Hessian", {
  sketches <- 0
  count <- function(step) sketches <<- sketches + step$sketch
  core <- asNamespace("gochoice")
  suppressMessages(trace("evaluate_step", bquote(.(count)(step)), print = FALSE, where = core))
  withr::defer(suppressMessages(untrace("evaluate_step", where = core)))
  data <- panel_with_tastes(2 * normal_matrix(30, 4), tasks = 20)
  random <- stats::setNames(rep("normal", 4), paste0("x", 1:4))
  expect_as_local(function(control) {
    formula <- chosen ~ x1 + x2 + x3 + x4 | 0
    estimate(formula, data, random = random, draws = draws_sobol(300), control = control)
  })
  expect_gt(sketches, 0)
})

test_that("so does a written-out hybrid model", {
  script <- c(
    mixed_trip_script, "P_indic_1 = dnorm($outdoors, @m + @load * draw_2, 1); U_4 += draw_2;"
  )
  for (draws in list(64, draws_halton(30))) {
    expect_as_local(function(control) {
      fit_script(script, wide_trips(120), c(m = 0, load = 1), draws = draws, control = control)
    })
  }
})

test_that("data travel once, and workers keep nothing after a fit", {
  sizes <- numeric()
  record <- function(call) sizes <<- c(sizes, length(serialize(call, NULL)))
  tracer <- bquote(.(record)(returnValue()))
  suppressMessages(
    trace("worker_call", exit = tracer, print = FALSE, where = asNamespace("gochoice"))
  )
  withr::defer(suppressMessages(untrace("worker_call", where = asNamespace("gochoice"))))
  given <- create_halton_draws(120, 40, 1)
  formula_fit(random = c(time = "normal"), draws = given)(list(cluster = cluster))
  expect_equal(sum(sizes > 2000), 4) # the data and the draws, to each of two workers
  expect_gt(length(sizes), 20)
  expect_identical(on_workers(cluster, core_state$share), list(NULL, NULL))
})

test_that("replies of any size arrive whole", {
  team <- list(nodes = cluster, shares = list(1, 2))
  for (sizes in list(c(1, 1000), c(3000, 430), c(1e5, 0))) {
    replies <- ask_team(team, "sqrt", function(share) list(seq_len(sizes[share])))
    expect_identical(replies, lapply(sizes, function(size) sqrt(seq_len(size))))
  }
})

test_that("persons are shared by their tasks, among no more workers than there are persons", {
  persons <- function(...) lapply(share_persons(...), `[[`, "persons")
  expect_identical(persons(c(6, 1, 2, 3), 2), list(1L, 2:4))
  expect_identical(persons(c(5, 5), 7), list(1L, 2L))
})

test_that("a worker's error keeps its class, and the cluster stays in step", {
  control <- choice_control(cluster = cluster, memory_limit = 1e7)
  expect_error(
    formula_fit(random = c(time = "normal"), draws = draws_sobol(1e6))(control),
    class = "gochoice_memory"
  )
  expect_identical(on_workers(cluster, 1 + 1), list(2, 2))
})

test_that("a worker that is killed gives an error with the last iterate", {
  doomed <- local_cluster()
  on_workers(doomed[1], {
    die <- quote({
      core_state$calls <- sum(core_state$calls, 1)
      if (core_state$calls == 6) tools::pskill(Sys.getpid(), tools::SIGTERM)
    })
    trace("run_share_operation", die, print = FALSE, where = asNamespace("gochoice"))
  })
  from <- function(start) {
    formula_fit(random = c(time = "normal"), draws = draws_sobol(64), start = start)
  }
  error <- expect_error(from(NULL)(list(cluster = doomed)), "worker 1", class = "gochoice_cluster")
  path <- from(NULL)(list())$optimisation$history_estimate
  step <- which(colSums(abs(abs(path) - abs(error$estimate))) < 1e-9)
  expect_gt(min(step), 1)
  expect_lt(max(step), ncol(path))
  restart <- from(error$estimate)
  expect_equal(restart(list(cluster = doomed[2]))$loglik, restart(list())$loglik)
  expect_error(restart(list(cluster = doomed)), "worker 1", class = "gochoice_cluster")
})
