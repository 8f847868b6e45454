# MACML on two panels, beside logitr with 1,000 draws and our own simulated likelihood. A composite
# log-likelihood cannot be compared with theirs, so none is reported.

# Train with a row per alternative, and its price in guilders and time in hours.
train_long <- function() {
  wide <- bench_data("Train")
  task <- rep(seq_len(nrow(wide)), each = 2)
  long <- data.frame(person = wide$id[task], task = task, alt = c("A", "B"))
  long$choice <- as.integer(wide$choice[task] == long$alt)
  units <- c(price = 100, time = 60, change = 1, comfort = 1)
  for (name in names(units)) {
    long[[name]] <- as.numeric(t(wide[paste0(name, c("_A", "_B"))])) / units[[name]]
  }
  long
}

panel_runs <- function(name, input, attributes, random) {
  model <- list(attributes = attributes, random = random, draws = size(1000, 24))
  no_loglik <- function(fit) list(loglik = NA_real_)
  composite <- function(data, threads) {
    fit <- fit_gochoice(data, threads, model, estimator = "macml")
    stopifnot(fit$optimisation$converged)
    fit
  }
  runs <- list(
    run(composite, input, no_loglik, threads = 1),
    gochoice_run(model, input, no_loglik, threads = 1, repeats = 3),
    logitr_run(model, input, no_loglik, threads = 1)
  )
  stats::setNames(runs, paste(name, c("macml", "msl", "logitr")))
}

panel_lines <- function(name, results) {
  against <- function(peer, label, at_least = NA) {
    measure <- paste0(name, ": MACML against ", label)
    speedup(results, paste(name, peer), at_least, paste(name, "macml"), measure = measure)
  }
  rbind(against("logitr", "logitr", at_least = 1), against("msl", "our simulated fit"))
}

train_random <- c("time", "change", "comfort")

workload(
  runs = c(
    panel_runs("train", train_long, c("price", train_random), train_random),
    panel_runs("electricity", electricity_long, electricity_attributes, electricity_attributes)
  ),
  report = function(results) {
    rbind(panel_lines("train", results), panel_lines("electricity", results))
  }
)
