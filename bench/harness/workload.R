# The words in which a file in bench/workloads/ describes itself.

# `runs` is a named list of run(). `report(results)` turns the data frame of their measurements
# into lines of the table, with speedup() and figure(). `plot(results)` may draw one chart.
workload <- function(runs, report, plot = NULL) {
  list(runs = runs, report = report, plot = plot)
}

# One thing to time, in a fresh process.
#
# fit(data, threads)  the timed work
# input()             makes the data, off the clock and in another process
# describe(fit)       a named list of numbers, off the clock; `seconds` replaces the clock's time
# needs               packages to attach first; "name version" asks for exactly that version
# env                 environment variables, as a named character vector
# optional            TRUE for a slow run that has no target: it runs only with --all
# repeats             the most repeats; a slow run gets one
run <- function(fit, input = NULL, describe = describe_fit, needs = "gochoice", threads = 1:2,
                env = character(), optional = FALSE, repeats = 5) {
  list(
    fit = fit, input = input, describe = describe, needs = needs, threads = threads, env = env,
    optional = optional, repeats = repeats
  )
}

# The log-likelihood and, for a simulated fit of ours, its 90% simulation error.
describe_fit <- function(fit) {
  radius <- if (inherits(fit, "gochoice")) gochoice::simulation_error(fit)$radius
  list(loglik = as.numeric(stats::logLik(fit)), radius = radius %||% 0)
}

# Makes a fit pay for its standard errors while the clock runs.
with_errors <- function(fit) {
  sqrt(diag(stats::vcov(fit)))
  fit
}

# The median time of a call too quick to time once.
median_seconds <- function(call, times = 11) {
  stats::median(vapply(seq_len(times), function(i) seconds_taken(call()), numeric(1)))
}

# The median time of each of a named list of calls. They take turns, so that a machine whose speed
# drifts slows them alike.
seconds_in_turns <- function(calls, turns = 5, times = 11) {
  medians <- replicate(turns, vapply(calls, median_seconds, numeric(1), times = times))
  as.list(apply(medians, 1, stats::median))
}

seconds_taken <- function(code) {
  started <- Sys.time()
  force(code)
  as.numeric(Sys.time() - started, units = "secs")
}

load_workload <- function(name, settings) {
  scope <- new.env(parent = globalenv())
  scope$size <- function(full, quick) if (settings$quick) quick else full
  scope$bench_dir <- settings$bench_dir
  source(file.path(settings$bench_dir, "workloads", paste0(name, ".R")), local = scope)$value
}

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x
