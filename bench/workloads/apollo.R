# Apollo's own kinds of model, by Apollo and by estimate_apollo(): the same function, start
# and draws, to estimates with standard errors. Our time includes the tracing and making the draws.
# Then the model with draws between and within persons, at 500 by 500 of them.

source(file.path(bench_dir, "models", "apollo.R"), local = TRUE)

closed_forms <- c(
  a = "joint RP and SP", b = "three-level nests", c = "cross-nested", d = "random regret",
  e = "ranking with scales", k = "MDCEV", l = "MDCEV with an outside good",
  n1 = "best then worst", n2 = "best-worst pairs"
)
simulated <- c(
  h = "hybrid choice", i = "between and within", j = "mixed classes", m = "mixed nested"
)

script_of <- function(case, ...) {
  model <- apollo_models[[case]]
  model$draws <- if (!is.null(model$draws)) utils::modifyList(model$draws, list(...))
  function() {
    path <- file.path(bench_dir, "..", "tests", "testthat", "reference", "apollo.json")
    reference <- jsonlite::read_json(path)[[case]]
    apollo_script(model, reference, utils::head(bench_data(reference$data), size(Inf, 400)))
  }
}

fit_ours <- function(script, threads) {
  inputs <- script[!names(script) %in% c("apollo_beta", "apollo_fixed", "apollo_probabilities")]
  estimate_apollo(script$apollo_beta, script$apollo_fixed, script$apollo_probabilities, inputs)
}

# Apollo finds its inputs among global variables. Checking them and drawing are off its clock.
fit_apollo <- function(script, threads) {
  script$apollo_control$outputDirectory <- tempdir()
  list2env(script, globalenv())
  inputs <- assign("apollo_inputs", apollo::apollo_validateInputs(silent = TRUE), globalenv())
  seconds <- seconds_taken(fit <- apollo::apollo_estimate(
    script$apollo_beta, script$apollo_fixed, script$apollo_probabilities, inputs,
    list(writeIter = FALSE, silent = TRUE)
  ))
  list(seconds = seconds, loglik = fit$maximum)
}

ours <- function(input, ...) run(fit_ours, input, function(fit) list(loglik = fit$maximum), ...)

runs <- list()
for (case in names(c(closed_forms, simulated))) {
  input <- script_of(case)
  runs[[case]] <- ours(input, threads = 1)
  runs[[paste("Apollo", case)]] <- run(fit_apollo, input, identity, "apollo", 1, repeats = 1)
}

many_draws <- function(between, within) {
  input <- script_of("i", interNDraws = size(between, 8), intraNDraws = size(within, 4))
  ours(input, threads = 2, repeats = 1)
}
runs[c("500 by 50", "500 by 500")] <- list(many_draws(500, 50), many_draws(500, 500))

workload(
  runs = runs,
  report = function(results) {
    against <- function(labels, at_least) {
      Map(function(case, label) {
        line <- speedup(results, paste("Apollo", case), at_least, case, 1e-3, label)
        replace(line, "peer", "Apollo")
      }, names(labels), labels)
    }
    growth <- result(results, "500 by 500") / result(results, "500 by 50")
    bind_rows(unname(c(against(closed_forms, 100), against(simulated, 500), list(
      figure("500 by 500 draws: time", result(results, "500 by 500"), "s", threads = 2),
      figure(
        "500 by 500 draws: peak memory", result(results, "500 by 500", "peak_mb"), "MB",
        at_most = 500
      ),
      figure("500 by 500 draws: time over that of 500 by 50", growth, at_most = 12)
    ))))
  }
)
