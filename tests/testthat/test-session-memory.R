test_that("a request past the memory limit is refused with its size", {
  for (draws in list(1e9, draws_sobol(1e9), draws_mlhs(1e9), draws_halton(1e9))) {
    expect_error(small_fit(250, draws), "[0-9] [GT]B", class = "gochoice_memory")
  }
  expect_error(
    small_fit(250, control = list(memory_limit = 1000)), "memory_limit",
    class = "gochoice_memory"
  )
})

# The lines that `code` prints in a new R process with that many kilobytes of address space.
under_ulimit <- function(kilobytes, code) {
  script <- withr::local_tempfile()
  writeLines(c("small_fit <-", deparse(small_fit), deparse(substitute(code))), script)
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = "", OPENBLAS_NUM_THREADS = "1"
  )
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  system(paste("ulimit -v", format(kilobytes, scientific = FALSE), "&&", rscript, script), TRUE)
}

test_that("under ulimit -v a fit runs or is refused, and R lives", {
  skip_if_not(is_linux())
  tight <- under_ulimit(1e6, cat(tryCatch(small_fit(), gochoice_memory = conditionMessage)))
  expect_match(tight[1], "needs .* GB of address space to start, and `ulimit -v` leaves 0.[0-9] GB")

  roomy <- under_ulimit(2.2e6 + 2e4 * usable_cores(), {
    writeLines(tryCatch(small_fit(250, 1e9), gochoice_memory = function(e) class(e)[1]))
    writeLines(sprintf("%.6f", logLik(small_fit())))
  })
  expect_identical(roomy, c("gochoice_memory", sprintf("%.6f", logLik(small_fit()))))
})

test_that("under ulimit -v, too little room for many cores' threads is named as the cause", {
  skip_if_not(is_linux())
  outcome <- under_ulimit(2.2e6 + 2e4 * usable_cores(), {
    assign("limits", list(cores = 1000, memory = 2e10), asNamespace("gochoice")$core_state)
    cat(tryCatch(small_fit(), gochoice_memory = conditionMessage))
  })
  expect_match(outcome[1], "address space for the threads of 1,000 cores")
})

test_that("memory stays flat over 2,000 fits", {
  skip_if_not(is_linux())
  skip_on_cran()
  usage <- in_new_session({
    model <- small_fit(10, gochoice::draws_sobol(16))$model
    start <- coef(suppressWarnings(gochoice::estimate(model)))
    cost <- model$design$columns$cost
    after_fits <- function(count) {
      for (i in seq_len(count)) {
        model$design$columns$cost <- cost + stats::runif(1) # new to the core, and the same fit
        suppressWarnings(gochoice::estimate(model, start = start))
      }
      host <- gochoice:::core_call("host", list(heap = TRUE))
      status <- readLines("/proc/self/status")
      resident <- 1024 * as.numeric(gsub("[^0-9]", "", grep("^VmRSS", status, value = TRUE)))
      c(objects = host$objects, go = host$heap, r = sum(gc()[, 1] * c(56, 8)), resident = resident)
    }
    after_fits(300) # the heaps grow once more after their first collection
    rbind(after_fits(300), after_fits(1700))
  })
  growth <- usage[2, ] - usage[1, ]
  expect_equal(growth[["objects"]], 0)
  expect_lt(growth[["go"]], 2e5)
  expect_lt(growth[["r"]], 2e5)
  expect_lt(growth[["resident"]], 1e7)
})

test_that("too many parameters are refused before the optimiser starts", {
  expect_error(
    small_fit(classes = 100, start = c(cost.class1 = -1), control = list(memory_limit = 1e7)),
    "matrices for [0-9]+ parameters would take [0-9.]+ MB",
    class = "gochoice_memory"
  )
})

test_that("under ulimit -v, arrays that each fit but add up to too much are refused", {
  skip_if_not(is_linux())
  outcome <- under_ulimit(2.2e6 + 2e4 * usable_cores(), {
    core <- asNamespace("gochoice")
    tasks <- 5e4
    terms <- floor(0.7 * core$default_memory_limit() / (16 * tasks))
    fields <- list(
      alternatives = 2, columns = rep(list(stats::runif(2 * tasks)), terms),
      chosen = rep(1L, tasks), term_names = paste0("x", seq_len(terms))
    )
    pack <- function(i) {
      handle <- core$core_call("model", fields)$handle
      core$core_call("loglik", list(at = numeric(terms)), handle)
      handle
    }
    cat(tryCatch(length(lapply(1:8, pack)), gochoice_memory = conditionMessage))
  })
  expect_match(outcome[1], "packed data would take .* beside the .* in use")
})
