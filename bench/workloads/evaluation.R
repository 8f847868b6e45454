# One evaluation of the gradient (the value comes with it) on the electricity model, at its optimum:
# what a second thread and each vector kernel give.

model <- list(
  attributes = electricity_attributes, random = electricity_attributes, draws = size(1000, 100)
)

evaluation <- function(kernel = NULL, threads = 1) {
  fit <- function(data, threads) fit_gochoice(data, threads, model)
  describe <- function(fit) list(seconds = median_seconds(function() loglik_gradient(fit), 25))
  run(fit, electricity_long, describe, threads = threads, env = c(GOCHOICE_KERNEL = kernel))
}

runs <- list(default = evaluation(threads = 1:2))
if (file.exists("/proc/cpuinfo") && any(grepl("avx512dq", readLines("/proc/cpuinfo")))) {
  runs$avx2 <- evaluation("avx2")
}

workload(
  runs = runs,
  report = function(results) {
    one <- result(results, "default", threads = 1)
    rbind(
      figure("value and gradient", 1000 * one, "ms", threads = 1),
      figure("two threads against one", one / result(results, "default", threads = 2),
             at_least = 1.8, threads = 2),
      figure("AVX2's time over AVX-512's", result(results, "avx2") / one, at_most = 2.2,
             threads = 1)
    )
  }
)
