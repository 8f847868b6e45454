# One script per family of models, run as it stands under library(mlogit) and library(gochoice).
# Each problem is sized to take mlogit between five and ten seconds.

# Tasks whose extreme value errors `disturb(errors, long)` changes to suit the family.
simulated <- function(tasks, alternatives, disturb = function(errors, long) errors,
                      ranked = FALSE) {
  function() {
    long <- simulate_panel(size(tasks, 300), 1, alternatives, 10)
    long$group <- factor(long$task %% 3)
    systematic <- as.matrix(long[simulated_attributes(10)]) %*% seq(-0.6, 0.6, length.out = 10)
    utility <- long$alt / alternatives + systematic + disturb(-log(stats::rexp(nrow(long))), long)
    rank <- stats::ave(-drop(utility), long$task, FUN = rank)
    long$choice <- if (ranked) rank else as.integer(rank == 1)
    long
  }
}

# The first four alternatives share part of their error, and so do the others.
correlated <- function(errors, long) {
  0.6 * errors + stats::rnorm(2 * max(long$task))[2 * long$task - (long$alt <= 4)]
}
unequal <- function(errors, long) errors * c(1, 0.7, 1.3, 1.6)[long$alt]
by_group <- function(errors, long) errors * c(1, 0.7, 1.5)[long$group]

long_fit <- function(formula, ..., ranked = FALSE) {
  call <- as.call(c(quote(mlogit), formula, quote(indexed), list(...)))
  function(data) {
    indexed <- dfidx(data, idx = c("task", "alt"), choice = "choice", ranked = ranked)
    with_errors(eval(call, list(indexed = indexed)))
  }
}

fit_probit <- function(data) {
  indexed <- dfidx(data, varying = 2:9, choice = "choice")
  with_errors(mlogit(choice ~ cost + time, indexed, probit = TRUE, R = size(100, 10), seed = 20))
}

fit_mixed <- function(data) {
  indexed <- dfidx(data, idx = list(c("task", "person"), "alt"), choice = "choice")
  with_errors(mlogit(
    choice ~ pf + cl + loc + wk + tod + seas | 0, indexed,
    rpar = c(cl = "n", loc = "u", wk = "t"), R = size(30, 8), halton = NA, panel = TRUE
  ))
}

generic <- choice ~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10
scaled <- choice ~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10 | 1 | 0 | group
halves <- list(first = as.character(1:4), second = as.character(5:8))
families <- list(
  multinomial = list(long_fit(generic), simulated(25000, 10)),
  "rank-ordered" = list(long_fit(generic, ranked = TRUE), simulated(1800, 6, ranked = TRUE)),
  "scale covariates" = list(long_fit(scaled), simulated(20000, 8, by_group)),
  nested = list(long_fit(generic, nests = halves), simulated(18000, 8, correlated)),
  "paired combinatorial" = list(
    long_fit(generic, nests = "pcl", un.nest.el = TRUE), simulated(12000, 6, correlated)
  ),
  heteroscedastic = list(long_fit(generic, heterosc = TRUE), simulated(14000, 4, unequal)),
  mixed = list(fit_mixed, electricity_long),
  probit = list(fit_probit, function() bench_data("Mode"))
)

# Both packages use the same draws, so their log-likelihoods compare without simulation error.
runs_under <- function(package) {
  describe <- function(fit) list(loglik = as.numeric(stats::logLik(fit)), radius = 0)
  runs <- lapply(families, function(family) {
    fit <- function(data, threads) {
      options(gochoice.threads = threads)
      family[[1]](data)
    }
    run(fit, family[[2]], describe, needs = package, threads = 1, repeats = 3)
  })
  stats::setNames(runs, paste(package, names(families)))
}

workload(
  runs = c(runs_under("gochoice"), runs_under("mlogit")),
  report = function(results) {
    bind_rows(lapply(names(families), function(family) {
      speedup(
        results, paste("mlogit", family),
        at_least = 20, ours = paste("gochoice", family), measure = paste(family, "against mlogit")
      )
    }))
  }
)
