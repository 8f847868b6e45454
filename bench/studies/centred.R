# Centred against plain draws on simulated panels: Rscript bench/studies/centred.R [samples]
#
# For each design, both kinds fit the same samples of 300 persons with 256 draws. The error of a
# log-likelihood is measured at the true parameters against 8,192 centred draws. Coverage is the
# share of all 95% intervals that hold the truth.

library(gochoice)
source("bench/harness/data.R")

samples <- as.integer(c(commandArgs(TRUE), 20)[1])

study_sample <- function(seed, tasks, dimensions) {
  long <- simulate_panel(300, tasks, 3, dimensions, random = dimensions, seed = seed)
  names <- simulated_attributes(dimensions)
  truth <- c(seq(-1, 1, length.out = dimensions) * 2 / sqrt(dimensions), rep(0.5, dimensions))
  model <- choice_model(
    stats::as.formula(paste("choice ~", paste(names, collapse = " + "), "| 0")),
    choice_data(long, "task", "alt", "person"),
    random = stats::setNames(rep("normal", dimensions), names)
  )
  exact <- loglik(model, truth, draws_centred(8192, seed = 0))
  kinds <- list(centred = draws_centred(256, seed), plain = draws_sobol(256, seed))
  vapply(kinds, function(draws) {
    fit <- suppressWarnings(estimate(model, draws))
    limits <- confint(fit)
    c(
      squared_error = (loglik(model, truth, draws) - exact)^2,
      squared_miss = mean((coef(fit) - truth)^2),
      coverage = mean(limits[, 1] < truth & truth < limits[, 2]),
      converged = fit$optimisation$converged
    )
  }, numeric(4))
}

study_design <- function(tasks, dimensions) {
  results <- lapply(seq_len(samples), study_sample, tasks, dimensions)
  means <- Reduce(`+`, results) / samples
  data.frame(
    dimensions, tasks,
    draws = colnames(means), loglik_error = sqrt(means["squared_error", ]),
    estimate_error = sqrt(means["squared_miss", ]), coverage = means["coverage", ],
    converged = means["converged", ], row.names = NULL
  )
}

designs <- expand.grid(tasks = c(5, 20, 100), dimensions = c(4, 12))
print(do.call(rbind, Map(study_design, designs$tasks, designs$dimensions)), digits = 3)
