# A simulation study of MACML beside simulated likelihood: 5 alternatives and 5 correlated normal
# coefficients; cross-section and panel; logit and probit.
#
#   Rscript bench/studies/macml.R [replications]
#
# Replication r has the seed r. A second table shows how the approximation's own bias grows with
# the number of alternatives. Both are printed as Markdown. The script fails if MACML's mean
# absolute bias in the means is 5% or more in any design of the first.

library(gochoice)

means <- c(x1 = 1.5, x2 = -1, x3 = 2, x4 = 1, x5 = -2)
covariance <- matrix(
  c(
    1, -0.5, 0.25, 0.5, 0,
    -0.5, 1, 0.25, -0.25, 0,
    0.25, 0.25, 1, 0.33, 0,
    0.5, -0.25, 0.33, 1, 0,
    0, 0, 0, 0, 1
  ),
  length(means)
)
root <- chol(covariance)
truth <- c(means, root[!lower.tri(root)])
is_mean <- seq_along(truth) <= length(means)
draws <- 256

designs <- data.frame(
  data = rep(c("cross-section", "panel"), each = 2), persons = rep(c(5000, 500), each = 2),
  tasks = rep(c(1, 5), each = 2), alternatives = 5, kernel = c("logit", "independent probit")
)

simulate_choices <- function(design, seed) {
  set.seed(seed)
  alternatives <- design$alternatives
  rows <- expand.grid(alt = seq_len(alternatives), task = seq_len(design$persons * design$tasks))
  rows$person <- ceiling(rows$task / design$tasks)
  normals <- function(n) matrix(stats::rnorm(n * length(means)), n)
  x <- normals(nrow(rows))
  colnames(x) <- names(means)
  tastes <- normals(design$persons) %*% root + rep(means, each = design$persons)
  errors <- switch(design$kernel,
    logit = -log(stats::rexp(nrow(rows))),
    stats::rnorm(nrow(rows), sd = sqrt(0.5))
  )
  utility <- matrix(rowSums(x * tastes[rows$person, ]) + errors, ncol = alternatives, byrow = TRUE)
  rows$chosen <- rows$alt == max.col(utility, "first")[rows$task]
  choice_data(cbind(rows, x), "task", "alt", "person")
}

# One fit's estimates and errors, with the processor time that they took on one thread.
fit_once <- function(data, kernel, estimator) {
  time <- system.time({
    fit <- suppressWarnings(estimate(
      chosen ~ x1 + x2 + x3 + x4 + x5 | 0, data,
      random = stats::setNames(rep("normal", length(means)), names(means)), correlation = TRUE,
      kernel = kernel, estimator = estimator, draws = draws,
      control = choice_control(threads = 1, progress = FALSE)
    ))
    errors <- suppressWarnings(sqrt(diag(vcov(fit))))
  })
  list(
    estimates = coef(fit), errors = errors, converged = fit$optimisation$converged,
    seconds = time[["user.self"]] + time[["sys.self"]]
  )
}

# The means and standard deviations that each column of estimates implies.
natural_scale <- function(estimates) {
  variances <- rowsum(estimates[!is_mean, , drop = FALSE]^2, col(root)[!lower.tri(root)])
  list(means = estimates[is_mean, , drop = FALSE], deviations = sqrt(variances))
}

# Bias and root mean square error are shares of the true value, averaged over the five means or the
# five standard deviations. Coverage is that of 95% intervals. Every fit counts, converged or not.
summarise <- function(fits) {
  field <- function(name) sapply(fits, `[[`, name)
  estimates <- field("estimates")
  in_means <- natural_scale(estimates)$means / means - 1
  in_deviations <- natural_scale(estimates)$deviations / sqrt(diag(covariance)) - 1
  covered <- abs(estimates - truth) <= stats::qnorm(0.975) * field("errors")
  covered[is.na(covered)] <- FALSE
  percent <- function(x) round(100 * mean(x), 1)
  data.frame(
    "bias, means" = percent(abs(rowMeans(in_means))),
    "bias, deviations" = percent(abs(rowMeans(in_deviations))),
    "RMSE, means" = percent(sqrt(rowMeans(in_means^2))),
    "RMSE, deviations" = percent(sqrt(rowMeans(in_deviations^2))),
    "coverage, means" = percent(covered[is_mean, ]),
    "coverage, factor" = percent(covered[!is_mean, ]),
    converged = sum(field("converged")), seconds = round(stats::median(field("seconds")), 2),
    check.names = FALSE
  )
}

study <- function(design, replications) {
  fits <- lapply(seq_len(replications), function(seed) {
    data <- simulate_choices(design, seed)
    lapply(c(macml = "macml", msl = "msl"), fit_once, data = data, kernel = design$kernel)
  })
  do.call(rbind, lapply(c("macml", "msl"), function(estimator) {
    cbind(design[c("data", "kernel")], estimator, summarise(lapply(fits, `[[`, estimator)))
  }))
}

# MACML's estimates as a percentage of those by simulation, in one large logit panel.
shrinkage <- function(alternatives) {
  design <- list(persons = 3000, tasks = 2, alternatives = alternatives, kernel = "logit")
  data <- simulate_choices(design, seed = 1)
  fits <- lapply(c("macml", "msl"), fit_once, data = data, kernel = "logit")
  sizes <- lapply(fits, function(fit) natural_scale(as.matrix(fit$estimates)))
  ratios <- Map(`/`, sizes[[1]], sizes[[2]])
  c(alternatives, round(100 * vapply(ratios, mean, numeric(1)), 1))
}

print_row <- function(cells) cat("|", paste(cells, collapse = " | "), "|\n")

replications <- as.integer(c(commandArgs(trailingOnly = TRUE), 30)[1])
worst <- 0
for (i in seq_len(nrow(designs))) {
  lines <- study(designs[i, ], replications)
  if (i == 1) apply(rbind(names(lines), "---"), 1, print_row)
  apply(lines, 1, print_row)
  worst <- max(worst, lines[lines$estimator == "macml", "bias, means"])
}
cat("\n| alternatives | means | deviations |\n| --- | --- | --- |\n")
for (alternatives in c(3, 5, 8)) print_row(shrinkage(alternatives))
stopifnot(worst < 5)
