# A stand-in for /proc and /sys, from file contents named by path.
fake_root <- function(...) {
  files <- list(...)
  root <- tempfile()
  for (name in names(files)) {
    dir.create(dirname(file.path(root, name)), recursive = TRUE, showWarnings = FALSE)
    writeLines(files[[name]], file.path(root, name))
  }
  root
}

test_that("cores are those allowed, with hardware threads counted once", {
  siblings <- as.list(rep(c("0,4", "1,5", "2,6", "3,7"), 2))
  names(siblings) <- paste0("sys/devices/system/cpu/cpu", 0:7, "/topology/thread_siblings_list")
  cores <- function(allowed) {
    status <- list("proc/self/status" = paste0("Cpus_allowed_list:\t", allowed))
    physical_cores(do.call(fake_root, c(status, siblings)))
  }
  expect_equal(cores("0-7"), 4)
  expect_equal(cores("0,4"), 1)
  expect_equal(cores("0-1,4,7"), 3)
  expect_equal(cores("8-10"), 3)
})

test_that("the tightest limit of a control group and its ancestors applies", {
  version_2 <- fake_root(
    "proc/self/cgroup" = "0::/jobs/one",
    "sys/fs/cgroup/jobs/memory.max" = "4000000000",
    "sys/fs/cgroup/jobs/one/memory.max" = "max",
    "sys/fs/cgroup/jobs/cpu.max" = "max 100000",
    "sys/fs/cgroup/jobs/one/cpu.max" = "250000 100000"
  )
  expect_equal(c(cgroup_memory(version_2), cgroup_cores(version_2)), c(4e9, 3))
  version_1 <- fake_root(
    "proc/self/cgroup" = c("5:cpuset:/other", "4:memory:/job", "3:cpu,cpuacct:/job"),
    "sys/fs/cgroup/memory/job/memory.limit_in_bytes" = "2000000000",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us" = "-1",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us" = "100000",
    "sys/fs/cgroup/cpu/job/cpu.cfs_quota_us" = "200000",
    "sys/fs/cgroup/cpu/job/cpu.cfs_period_us" = "100000"
  )
  expect_equal(c(cgroup_memory(version_1), cgroup_cores(version_1)), c(2e9, 2))
  expect_equal(c(cgroup_memory(tempfile()), cgroup_cores(tempfile())), c(Inf, Inf))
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
