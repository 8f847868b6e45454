# A multinomial logit with 200,000 tasks, 10 alternatives, 10 attributes and constants.

model <- list(attributes = simulated_attributes(10), constants = TRUE)
tasks <- function() simulate_panel(size(200000, 2000), 1, 10, 10, constants = TRUE)

fit_choicer <- function(data, threads) {
  choicer::set_num_threads(threads)
  data.table::setDTthreads(threads)
  with_errors(choicer::run_mnlogit(data, "task", "alt", "choice", model$attributes))
}

workload(
  runs = list(
    gochoice = gochoice_run(model, tasks),
    choicer = run(fit_choicer, tasks, needs = "choicer"),
    mlogit = mlogit_run(model, tasks, optional = TRUE),
    logitr = logitr_run(model, tasks, threads = 1, optional = TRUE)
  ),
  report = function(results) {
    peak <- function(run) result(results, run, "peak_mb", threads = 2)
    rbind(
      speedup(results, "choicer", at_least = 8),
      figure("memory over choicer's", peak("gochoice") / peak("choicer"), at_most = 0.5,
             threads = 2),
      speedup(results, "mlogit"),
      speedup(results, "logitr")
    )
  }
)
