# How the time and the peak memory of a whole mixed logit fit grow with ten times the persons,
# tasks per person, draws or alternatives.

base <- list(persons = size(500, 40), tasks = 10, draws = size(500, 24), alternatives = 5)

sized <- function(sizes) {
  model <- list(
    attributes = simulated_attributes(6), random = simulated_attributes(4), draws = sizes$draws
  )
  panel <- function() simulate_panel(sizes$persons, sizes$tasks, sizes$alternatives, 6, random = 4)
  gochoice_run(model, panel, threads = 1)
}

tenfold <- function(dimension) sized(replace(base, dimension, 10 * base[[dimension]]))

workload(
  runs = c(list(base = sized(base)), sapply(names(base), tenfold, simplify = FALSE)),
  report = function(results) {
    growth <- function(dimension, what, field) {
      ratio <- result(results, dimension, field) / result(results, "base", field)
      figure(paste(what, "at 10x the", dimension), ratio, at_most = 12, threads = 1)
    }
    bind_rows(c(
      lapply(names(base), growth, "time", "seconds"),
      lapply(names(base), growth, "memory", "peak_mb")
    ))
  }
)
