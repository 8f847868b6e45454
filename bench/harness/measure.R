# Measuring a run: every repeat has a process of its own, so peak memory and first-call costs are
# what a user would see.

# A run is repeated until its processes have taken this long.
repeat_budget_seconds <- 3

# The medians of a run's measurements, as a list, or a list holding only `problem`.
measure <- function(job, run) {
  libraries <- lapply(run$needs, library_holding)
  absent <- run$needs[lengths(libraries) == 0]
  if (length(absent) > 0) {
    return(list(problem = paste("skipped:", absent[1], "is not installed")))
  }
  exact <- unlist(libraries[grepl(" ", run$needs)])
  env <- c(
    R_LIBS = paste(c(exact, .libPaths()), collapse = .Platform$path.sep),
    thread_limits(job$threads), run$env
  )
  repeats <- list()
  spent <- 0
  most <- if (job$settings$quick) 1 else run$repeats
  while (length(repeats) < most && spent < repeat_budget_seconds) {
    spent <- spent + seconds_taken(measured <- measure_in_child(job, env))
    if (!is.null(measured$problem)) {
      return(measured)
    }
    repeats <- c(repeats, list(unlist(measured)))
  }
  c(as.list(apply(do.call(rbind, repeats), 2, stats::median)), repeats = length(repeats))
}

# The first library that holds "name" or "name version", or NULL.
library_holding <- function(need) {
  wanted <- strsplit(need, " ", fixed = TRUE)[[1]]
  holds <- function(library) {
    dir.exists(file.path(library, wanted[1])) &&
      (length(wanted) == 1 || utils::packageVersion(wanted[1], library) == wanted[2])
  }
  Find(holds, .libPaths())
}

# Holds OpenMP, BLAS and TBB to the run's thread count.
thread_limits <- function(threads) {
  variables <- c("OMP", "OPENBLAS", "MKL", "RCPP_PARALLEL")
  stats::setNames(rep(threads, length(variables)), paste0(variables, "_NUM_THREADS"))
}

measure_in_child <- function(job, env) {
  job$result_file <- tempfile("result")
  job_file <- tempfile("job")
  log_file <- tempfile("log")
  saveRDS(job, job_file)
  system2(
    file.path(R.home("bin"), "Rscript"),
    shQuote(c(file.path(job$settings$bench_dir, "run.R"), "--child", job_file)),
    env = paste0(names(env), "=", shQuote(env)), stdout = log_file, stderr = log_file
  )
  if (file.exists(job$result_file)) {
    return(readRDS(job$result_file))
  }
  message(paste0("    ", utils::tail(readLines(log_file), 15), collapse = "\n"))
  list(problem = "failed")
}

# The child's side.
measure_here <- function(job) {
  run <- load_workload(job$workload, job$settings)$runs[[job$run]]
  for (package in sub(" .*", "", run$needs)) library(package, character.only = TRUE)
  options(gochoice.threads = job$threads)
  data <- if (!is.null(job$input_file)) readRDS(job$input_file)
  gc()
  before <- memory_mb("VmRSS")
  seconds <- seconds_taken(fit <- run$fit(data, job$threads))
  peak <- memory_mb("VmHWM")
  measured <- list(
    seconds = seconds, peak_mb = peak, added_mb = peak - before,
    data_mb = as.numeric(utils::object.size(data)) / 2^20
  )
  saveRDS(utils::modifyList(measured, run$describe(fit)), job$result_file)
}

# A memory figure of this process, from Linux; NA elsewhere.
memory_mb <- function(field) {
  if (!file.exists("/proc/self/status")) {
    return(NA_real_)
  }
  line <- grep(paste0("^", field, ":"), readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) / 1024
}
