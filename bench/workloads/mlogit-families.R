# One script per family of models, run as it stands under library(mlogit) and library(gochoice).
# Each problem is sized to take mlogit between five and ten seconds.

logit_tasks <- function(tasks, alternatives, attributes = 6) {
  function() {
    long <- simulate_panel(size(tasks, 500), 1, alternatives, attributes, constants = TRUE)
    long$group <- factor(long$task %% 3)
    long
  }
}

# Rankings of six alternatives by utilities with extreme value errors.
rankings <- function() {
  long <- simulate_panel(size(1500, 100), 1, 6, 6)
  utility <- long$x1 - long$x2 - log(stats::rexp(nrow(long)))
  long$choice <- stats::ave(-utility, long$task, FUN = rank)
  long
}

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

generic <- choice ~ x1 + x2 + x3 + x4 + x5 + x6
scaled <- choice ~ x1 + x2 + x3 + x4 + x5 + x6 | 1 | 0 | group
halves <- list(first = as.character(1:4), second = as.character(5:8))
families <- list(
  multinomial = list(long_fit(generic), logit_tasks(30000, 8)),
  "rank-ordered" = list(long_fit(generic, ranked = TRUE), rankings),
  "scale covariates" = list(long_fit(scaled), logit_tasks(18000, 8)),
  nested = list(long_fit(generic, nests = halves), logit_tasks(25000, 8)),
  "paired combinatorial" = list(
    long_fit(generic, nests = "pcl", un.nest.el = TRUE), logit_tasks(20000, 6)
  ),
  heteroscedastic = list(long_fit(generic, heterosc = TRUE), logit_tasks(13000, 4)),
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
