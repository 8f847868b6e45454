# Lines of the final table, made from a workload's results.

# One measurement, or NA if that run did not happen.
result <- function(results, run, field = "seconds", threads = NULL) {
  rows <- results$run == run & (is.null(threads) | results$threads %in% threads)
  (results[[field]] %||% NA_real_)[rows][1]
}

# A figure with an optional bound. `unit` is printed after it.
figure <- function(measure, value, unit = "x", at_least = NA, at_most = NA, threads = NA) {
  met <- if (is.na(at_least)) value <= at_most else value >= at_least
  verdict <- if (is.na(value)) "not run" else if (is.na(met)) "" else if (met) "met" else "missed"
  data.frame(
    measure = measure, threads = threads, peer = NA, seconds = NA, peer_seconds = NA, mb = NA,
    peer_mb = NA, loglik = NA, peer_loglik = NA, as_good = NA, value = value, unit = unit,
    at_least = at_least, at_most = at_most, verdict = verdict
  )
}

# How many times faster the run `ours` is than `peer`, at each thread count that both have.
# `at_least` may have a value for each count.
# It counts only if our optimum is as good, within `tolerance`. The default allows twice our 90%
# simulation error, as the two tools' draws differ: about a 1% chance of a false alarm.
speedup <- function(results, peer, at_least = NA, ours = "gochoice", tolerance = NULL,
                    measure = paste("against", peer)) {
  counts <- intersect(results$threads[results$run == ours], results$threads[results$run == peer])
  bind_rows(lapply(counts, function(threads) {
    both <- function(field) {
      lapply(c(ours, peer), result, results = results, field = field, threads = threads)
    }
    seconds <- both("seconds")
    bound <- at_least[min(threads, length(at_least))]
    line <- figure(measure, seconds[[2]] / seconds[[1]], at_least = bound, threads = threads)
    line$peer <- peer
    line[c("seconds", "peer_seconds")] <- seconds
    line[c("mb", "peer_mb")] <- both("peak_mb")
    line[c("loglik", "peer_loglik")] <- both("loglik")
    allowed <- tolerance %||% max(1e-3, 2 * both("radius")[[1]], na.rm = TRUE)
    line$as_good <- line$loglik >= line$peer_loglik - allowed
    if (isFALSE(line$as_good)) line$verdict <- "missed"
    line
  }))
}
