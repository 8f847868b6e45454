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
fit_later <- function(data, threads) {
  fits <- list(gochoice = fit_ours, mlogit = fit_mlogit)
  calls <- lapply(fits, function(fit) function() fit(data, threads))
  logliks <- vapply(calls, function(call) as.numeric(logLik(call())), 0)
  stopifnot(abs(diff(logliks)) < 1e-3)
  seconds_in_turns(calls, times = 21)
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
    later = run(fit_later, travel, identity, needs = c("mlogit", "gochoice"), threads = 1),
    load_gochoice = loading("gochoice"),
    load_mlogit = loading("mlogit")
  ),
  report = function(results) {
    later <- function(package) result(results, "later", package)
    both <- function(package) result(results, paste0("load_", package)) + result(results, package)
    rbind(
      speedup(results, "mlogit", measure = "first fit against mlogit"),
      figure("a later fit", 1000 * later("gochoice"), "ms", threads = 1),
      figure("later fits against mlogit", later("mlogit") / later("gochoice"), at_least = 5,
             threads = 1),
      speedup(results, "load_mlogit", 1, "load_gochoice", measure = "library() against mlogit"),
      figure("library() and a first fit, together", both("mlogit") / both("gochoice"), threads = 1)
    )
  }
)
