# Coverage of 95% intervals for the Cholesky factor of wide correlated lognormals, with the default
# draws and with 1,000 centred ones. Usage: Rscript bench/studies/anchored.R [samples]
library(gochoice)

samples <- as.integer(c(commandArgs(TRUE), 200)[1])
persons <- 300
tasks <- 9
means <- c(0.5, 0.8, 0.3)
cholesky <- rbind(c(1.4, 0, 0), c(1.6, 0.9, 0), c(0.9, 0.3, 1))
truth <- t(cholesky)[upper.tri(cholesky, diag = TRUE)]

simulate_panel <- function(seed) {
  set.seed(seed)
  tastes <- -exp(t(means + cholesky %*% matrix(rnorm(3 * persons), 3)))
  person <- rep(seq_len(persons), each = 2 * tasks)
  x <- matrix(rnorm(3 * length(person), sd = 0.5), ncol = 3)
  utility <- matrix(rowSums(x * tastes[person, ]) - log(rexp(length(person))), 2)
  chosen <- c(rbind(utility[1, ] > utility[2, ], utility[1, ] <= utility[2, ]))
  long <- data.frame(person, task = rep(seq_len(persons * tasks), each = 2), alt = 1:2, chosen, x)
  choice_data(long, "task", "alt", "person")
}

judge <- function(data, draws) {
  warned <- FALSE
  note_warning <- function(warning) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  }
  withCallingHandlers(warning = note_warning, {
    fit <- estimate(
      chosen ~ X1 + X2 + X3 | 0, data, correlation = TRUE, draws = draws,
      random = c(X1 = "-lognormal", X2 = "-lognormal", X3 = "-lognormal"),
      control = choice_control(threads = 1, progress = FALSE)
    )
    errors <- sqrt(diag(vcov(fit)))[-(1:3)]
  })
  covered <- abs(coef(fit)[-(1:3)] - truth) < qnorm(0.975) * errors
  c(replace(covered, is.na(covered), FALSE), warned = warned)
}

results <- vapply(seq_len(samples), function(seed) {
  data <- simulate_panel(seed)
  rbind(default = judge(data, draws_auto()), centred = judge(data, draws_centred()))
}, matrix(0, 2, 7))
percent <- 100 * rowMeans(results, dims = 2)
print(round(cbind(percent, all = rowMeans(percent[, 1:6])), 1))
