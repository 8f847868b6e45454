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

test_that("a process of callr takes one thread, unless the option asks for more", {
  got <- in_new_session({
    by_default <- gochoice:::default_threads()
    options(gochoice.threads = 2)
    c(by_default, gochoice:::default_threads())
  })
  expect_identical(got, 1:2)
})

test_that("the workers of mirai and crew are known by their command lines", {
  running <- function(code) starts_worker(c("R", "--no-echo", "--no-restore", "-e", code))
  expect_true(running("mirai::daemon(\"abstract://1f\",dispatcher=TRUE)"))
  expect_true(running("mirai::.daemon(\"abstract://1f\")"))
  expect_true(running("crew::crew_worker(settings~+~=~+~list())"))
  expect_false(running("mirai::daemons(4)"))
})

test_that("a fit's threads bound Go's collector and matrix products too", {
  allowed_after <- function(threads) {
    small_fit(control = list(threads = threads))
    core_call("host")$threads
  }
  expect_identical(allowed_after(1), 1L)
  skip_if(usable_cores() < 2 || nzchar(Sys.getenv("GOMAXPROCS")))
  expect_identical(allowed_after(2), 2L)
})
