# One evaluation of the gradient (the value comes with it) on the electricity model, at its optimum:
# how near it is to the processor's limit, and what a second thread and each vector kernel give.

model <- list(
  attributes = electricity_attributes, random = electricity_attributes, draws = size(1000, 100)
)

# The time that 85 vector operations for every 8 task-draws would take at the rate at which this
# core does multiply-adds.
limit_seconds <- function(fit) {
  rate <- asNamespace("gochoice")$core_call("host", list(rate = TRUE))$rate
  85 / 8 * stats::nobs(fit) * model$draws / rate
}

evaluation <- function(kernel = NULL) {
  fit <- function(data, threads) fit_gochoice(data, threads, model)
  describe <- function(fit) {
    on_two <- update(fit, control = choice_control(threads = 2))
    calls <- list(
      seconds = function() loglik_gradient(fit), two_threads = function() loglik_gradient(on_two)
    )
    c(seconds_in_turns(calls), limit = limit_seconds(fit))
  }
  run(fit, electricity_long, describe, threads = 1, env = c(GOCHOICE_KERNEL = kernel))
}

runs <- list(default = evaluation())
if (file.exists("/proc/cpuinfo") && any(grepl("avx512dq", readLines("/proc/cpuinfo")))) {
  runs$avx2 <- evaluation("avx2")
}

workload(
  runs = runs,
  report = function(results) {
    one <- result(results, "default")
    rbind(
      figure("value and gradient", 1000 * one, "ms", threads = 1),
      figure("time over the limit", one / result(results, "default", "limit"),
             at_most = 2, threads = 1),
      figure("two threads against one", one / result(results, "default", "two_threads"),
             at_least = 1.8, threads = 2),
      figure("AVX2's time over AVX-512's", result(results, "avx2") / one, at_most = 2.2,
             threads = 1)
    )
  }
)
