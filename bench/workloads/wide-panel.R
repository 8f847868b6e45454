# A simulated panel of the size in Molloy et al.'s paper on mixl: 491 persons with 35 tasks of 15
# alternatives, and 27 parameters, 12 of them standard deviations.

panel <- function() simulate_panel(size(491, 30), size(35, 10), 15, attributes = 15, random = 12)
model <- function(draws) {
  list(attributes = simulated_attributes(15), random = simulated_attributes(12), draws = draws)
}

workload(
  runs = list(
    gochoice = gochoice_run(model(size(200, 24)), panel),
    logitr = logitr_run(model(size(200, 24)), panel),
    many_draws = gochoice_run(model(size(10000, 200)), panel, threads = 2)
  ),
  report = function(results) {
    rbind(
      speedup(results, "logitr", at_least = 50),
      figure("time with 10,000 draws", result(results, "many_draws"), "s", threads = 2),
      figure("peak memory with 10,000 draws", result(results, "many_draws", "peak_mb"), "MB",
             at_most = 600, threads = 2)
    )
  }
)
