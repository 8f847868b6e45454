test_that("the cores and the memory are within those of the machine", {
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  expect_lte(usable_cores(), length(parallel::mcaffinity()))
  total <- 1024 * as.numeric(gsub("[^0-9]", "", readLines("/proc/meminfo", 1)))
  expect_true(default_memory_limit() > 1e8 && default_memory_limit() <= total / 2)
})

test_that("threads follow the option, and drop to 2 under R CMD check", {
  withr::local_envvar("_R_CHECK_PACKAGE_NAME_" = NA, "_R_CHECK_LIMIT_CORES_" = NA)
  withr::local_options(gochoice.threads = NULL)
  expect_true(default_threads() %in% seq_len(parallel::detectCores()))
  options(gochoice.threads = 7)
  expect_identical(default_threads(), 7L)
  withr::with_envvar(c("_R_CHECK_LIMIT_CORES_" = "TRUE"), expect_identical(default_threads(), 2L))
  options(gochoice.threads = "many")
  expect_error(default_threads(), "gochoice.threads", class = "gochoice_argument")
})
