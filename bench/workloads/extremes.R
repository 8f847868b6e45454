# Unusual shapes: 500 alternatives with their constants, a mixed logit with a million tasks, and a
# panel in which one person has nine tenths of the tasks.

attributes <- simulated_attributes(5)
mixed <- function(draws) list(attributes = attributes, random = attributes[1:3], draws = draws)

many_alternatives <- function() {
  simulate_panel(size(10000, 1000), 1, size(500, 50), 5, constants = TRUE)
}
million_tasks <- function() simulate_panel(size(100000, 500), 10, 3, 5, random = 3)

one_long_person <- function() {
  long <- simulate_panel(size(200, 20), 10, 3, 5, random = 3)
  extra <- simulate_panel(1, 9 * max(long$task), 3, 5, random = 3)
  extra$person <- extra$person + max(long$person)
  extra$task <- extra$task + max(long$task)
  rbind(long, extra)
}

# One evaluation is timed, since that is the part which threads share.
long_person <- run(
  function(data, threads) fit_gochoice(data, threads, mixed(size(1000, 24))), one_long_person,
  function(fit) list(seconds = median_seconds(function() loglik_gradient(fit)))
)

workload(
  runs = list(
    `500 alternatives` = gochoice_run(
      list(attributes = attributes, constants = TRUE), many_alternatives, threads = 2
    ),
    `a million tasks` = gochoice_run(mixed(size(200, 24)), million_tasks, threads = 2),
    long_person = long_person
  ),
  report = function(results) {
    footprint <- function(run) {
      multiple <- result(results, run, "peak_mb") / result(results, run, "data_mb")
      rbind(
        figure(paste0(run, ": time"), result(results, run), "s", threads = 2),
        figure(paste0(run, ": peak memory over the data's"), multiple, at_most = 5, threads = 2)
      )
    }
    seconds <- function(threads) result(results, "long_person", threads = threads)
    rbind(
      footprint("500 alternatives"),
      footprint("a million tasks"),
      figure("one very long person: two threads against one", seconds(1) / seconds(2),
             at_least = 1.5, threads = 2)
    )
  }
)
