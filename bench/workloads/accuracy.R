# Time to accuracy on the electricity model: the first fit, on a ladder of draw counts, whose
# log-likelihood is within 1 of the exact value at its own estimates. Ours are judged by the root
# mean square error over three seeds, so that no lucky seed decides. logitr's draws have no seed.

model <- list(attributes = electricity_attributes, random = electricity_attributes)

error_at <- function(data, estimates, loglik) {
  exact <- call_gochoice(gochoice::choice_model, data, model, draws = gochoice::draws_centred(8192))
  loglik - gochoice::loglik(exact, unname(estimates))
}

ours <- function(draws, n) {
  fit <- function(data, threads) {
    lapply(1:3, function(seed) {
      seconds <- seconds_taken(fit <- fit_gochoice(data, threads, model, draws = draws(n, seed)))
      list(fit = fit, seconds = seconds)
    })
  }
  describe <- function(runs) {
    errors <- vapply(runs, function(run) {
      run$fit$loglik - loglik(run$fit, draws = draws_centred(8192, seed = 99))
    }, 0)
    list(draws = n, seconds = mean(vapply(runs, `[[`, 0, "seconds")), error = sqrt(mean(errors^2)))
  }
  run(fit, electricity_long, describe, threads = 2, repeats = 1)
}

peer <- function(n) {
  describe <- function(fit) {
    list(draws = n, error = abs(error_at(electricity_long(), coef(fit), as.numeric(logLik(fit)))))
  }
  logitr_run(
    c(model, draws = n), electricity_long,
    describe = describe, threads = 2, repeats = 1, optional = n > 4096
  )
}

ladder <- function(tool, counts, make) stats::setNames(lapply(counts, make), paste(tool, counts))

rungs <- function(results, tool) {
  results <- results[startsWith(results$run, tool) & !is.na(results$error), ]
  results[order(results$draws), ]
}

# The seconds of the first accurate rung, or of the last if none is.
time_to_accuracy <- function(results, tool) {
  steps <- rungs(results, tool)
  reached <- which(steps$error <= 1)[1]
  rung <- if (is.na(reached)) max(1, nrow(steps)) else reached
  words <- if (is.na(reached)) "still not accurate at" else "accurate at"
  list(seconds = steps$seconds[rung], label = paste(tool, words, steps$draws[rung], "draws"))
}

workload(
  runs = c(
    ladder("centred", size(2^c(4:8, 10), 32), function(n) ours(gochoice::draws_centred, n)),
    ladder("plain", size(2^c(8, 10, 12:15), 256), function(n) ours(gochoice::draws_sobol, n)),
    ladder("logitr", size(4^(4:7), 32), peer)
  ),
  report = function(results) {
    times <- lapply(
      c(centred = "centred", plain = "plain", logitr = "logitr"), time_to_accuracy,
      results = results
    )
    ratio <- function(tool, ...) {
      figure(
        paste("centred against", tool), times[[tool]]$seconds / times$centred$seconds, threads = 2,
        ...
      )
    }
    seconds <- lapply(
      unname(times), function(time) figure(time$label, time$seconds, " s", threads = 2)
    )
    bind_rows(c(seconds, list(ratio("plain", at_least = 5), ratio("logitr"))))
  },
  plot = function(results) {
    colours <- c(centred = "#0072B2", plain = "#009E73", logitr = "#D55E00")
    plot(
      results$seconds, results$error,
      type = "n", log = "xy", yaxt = "n", main = "Time to accuracy on Electricity",
      xlim = range(results$seconds, na.rm = TRUE) * c(0.7, 1.5),
      ylim = range(results$error, na.rm = TRUE) * c(1, 1.5),
      xlab = "Seconds for a whole fit, on 2 threads", ylab = "Error of the log-likelihood"
    )
    axis(2, axTicks(2), axTicks(2), las = 1)
    abline(h = 1, lty = 2, col = "grey50")
    for (tool in names(colours)) {
      steps <- rungs(results, tool)
      if (nrow(steps) == 0) next
      lines(steps$seconds, steps$error, type = "o", pch = 19, lwd = 2, col = colours[[tool]])
      text(steps$seconds, steps$error, steps$draws, pos = 4, cex = 0.75, col = colours[[tool]])
    }
    legend(
      "bottomright", c("gochoice, centred draws", "gochoice, Sobol draws", "logitr, Sobol draws"),
      col = colours, lwd = 2, pch = 19, bty = "n", cex = 0.85, title = "Labels are draws per person"
    )
  }
)
