# A small fit stays small: a multinomial logit on 210 travellers, and the time to load the package.

travel <- function() bench_data("TravelMode", "AER")
formula <- choice ~ wait + gcost | income

fit_ours <- function(data, threads) {
  with_errors(estimate(formula, choice_data(data, task = "individual", alt = "mode")))
}
fit_mlogit <- function(data, threads) {
  indexed <- dfidx::dfidx(data, idx = c("individual", "mode"), choice = "choice")
  with_errors(mlogit::mlogit(formula, indexed))
}

# The first fit of a session also pays for loading code; later ones do not.
later <- function(fit) {
  function(data, threads) {
    list(
      loglik = as.numeric(logLik(fit(data, threads))),
      seconds = median_seconds(function() fit(data, threads), 21)
    )
  }
}

loading <- function(package) {
  attach_it <- function(data, threads) library(package, character.only = TRUE)
  if (!nzchar(system.file(package = package))) {
    return(run(attach_it, needs = package, threads = 1))
  }
  run(attach_it, describe = function(attached) list(), needs = character(), threads = 1)
}

workload(
  runs = list(
    gochoice = run(fit_ours, travel, threads = 1),
    mlogit = run(fit_mlogit, travel, needs = "mlogit", threads = 1),
    gochoice_later = run(later(fit_ours), travel, identity, threads = 1),
    mlogit_later = run(later(fit_mlogit), travel, identity, needs = "mlogit", threads = 1),
    load_gochoice = loading("gochoice"),
    load_mlogit = loading("mlogit")
  ),
  report = function(results) {
    both <- function(package) result(results, paste0("load_", package)) + result(results, package)
    rbind(
      speedup(results, "mlogit", 5, measure = "first fit against mlogit"),
      speedup(results, "mlogit_later", 5, "gochoice_later", measure = "later fits against mlogit"),
      speedup(results, "load_mlogit", 1, "load_gochoice", measure = "library() against mlogit"),
      figure("library() and a first fit, together", both("mlogit") / both("gochoice"), threads = 1)
    )
  }
)
