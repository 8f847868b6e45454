# How many threads and how much memory a fit takes unless it is told otherwise.

# Parallel workers already share the cores between them, so each takes one whatever the option says.
default_threads <- function() {
  if (in_parallel_worker()) {
    return(1L)
  }
  threads <- getOption("gochoice.threads") %||% usable_cores()
  check_count(threads, max = 1024, arg = "options(gochoice.threads)")
  as.integer(min(threads, if (under_check()) 2))
}

in_parallel_worker <- function() {
  forked <- .Platform$OS.type == "unix" && isNamespaceLoaded("parallel") &&
    asNamespace("parallel")$isChild()
  forked || any(grepl("^MASTER=|[.](work|slave)RSOCK|RMPInode", commandArgs()))
}

under_check <- function() {
  nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
}

usable_cores <- function() {
  if (is.null(core_state$cores)) core_state$cores <- max(1, min(physical_cores(), cgroup_cores()))
  core_state$cores
}

# Two hardware threads of one core share its vector units, so they count once. `root` is the top of
# the file system, here and below, which tests replace.
physical_cores <- function(root = "") {
  allowed <- status_value("Cpus_allowed_list", root)
  if (is.na(allowed)) {
    return(max(1, parallel::detectCores(logical = FALSE), na.rm = TRUE))
  }
  ranges <- lapply(strsplit(strsplit(allowed, ",")[[1]], "-"), as.integer)
  cpus <- unlist(lapply(ranges, function(ends) min(ends):max(ends)))
  siblings <- first_lines(
    paste0(root, "/sys/devices/system/cpu/cpu", cpus, "/topology/thread_siblings_list")
  )
  length(unique(ifelse(is.na(siblings), cpus, siblings)))
}

# A container's or a batch job's share of the processors.
cgroup_cores <- function(root = "") {
  read <- function(controller, file) first_lines(file.path(cgroup_folders(controller, root), file))
  version_2 <- read("", "cpu.max")
  quota <- as_limit(c(sub(" .*", "", version_2), read("cpu", "cpu.cfs_quota_us")))
  period <- as_limit(c(sub(".* ", "", version_2), read("cpu", "cpu.cfs_period_us")))
  ceiling(min(Inf, quota / period, na.rm = TRUE))
}

cgroup_memory <- function(root = "") {
  files <- c(
    file.path(cgroup_folders("", root), "memory.max"),
    file.path(cgroup_folders("memory", root), "memory.limit_in_bytes")
  )
  min(Inf, as_limit(first_lines(files)))
}

# The folders of this process's control group and of its ancestors, whose limits apply too.
# Version 2 of control groups has one tree, which stands under the controller "".
cgroup_folders <- function(controller, root) {
  lines <- system_lines(paste0(root, "/proc/self/cgroup"))
  name <- if (nzchar(controller)) paste0("([^:]*,)?", controller, "(,[^:]*)?")
  prefix <- paste0("^[0-9]+:", name, ":/")
  steps <- unlist(strsplit(sub(prefix, "", grep(prefix, lines, value = TRUE)), "/"))
  top <- paste0(root, "/sys/fs/cgroup/", controller)
  Reduce(file.path, steps, top, accumulate = TRUE)
}

# In bytes: half of what the process may have, as Go lets its heap double between collections.
default_memory_limit <- function() {
  if (is.null(core_state$memory)) {
    core_state$memory <- min(.Call(C_memory_sizes)[["physical"]], cgroup_memory())
  }
  if (is.finite(address_room())) load_core()
  floor(max(1, min(core_state$memory, address_room() - address_reserve()) / 2))
}

# What `ulimit -v` still allows, in bytes.
address_room <- function() {
  limit <- .Call(C_memory_sizes)[["address_limit"]]
  if (is.infinite(limit)) {
    return(Inf)
  }
  limit - 1024 * max(0, as.numeric(sub(" kB", "", status_value("VmSize"))), na.rm = TRUE)
}

# Addresses to leave free for the heap's next 64 MB arena and for the stacks of threads.
address_reserve <- function() {
  2^27 + 2^23 * (8 + 2 * usable_cores())
}

# Go reserves 1.2 GB of addresses when it starts, and ends the process if it cannot.
check_address_space <- function() {
  room <- address_room()
  if (is.finite(room) && room < 1.3e9 + address_reserve()) {
    gigabytes <- function(bytes) sprintf("%.1f GB", bytes / 1e9)
    abort(c(
      paste0(
        "gochoice needs ", gigabytes(1.3e9 + address_reserve()), " of address space to start, ",
        "and `ulimit -v` leaves ", gigabytes(room), "."
      ),
      "Raise the limit. Little of that space takes real memory."
    ), "memory")
  }
}

status_value <- function(name, root = "") {
  lines <- system_lines(paste0(root, "/proc/self/status"))
  trimws(sub("^[^:]*:", "", lines[startsWith(lines, paste0(name, ":"))][1]))
}

# Linux writes "no limit" as "max" or -1; a file that is not there sets none either.
as_limit <- function(text) {
  as.numeric(ifelse(grepl("^[0-9]+$", text), text, "Inf"))
}

system_lines <- function(path) {
  if (file.access(path, 4) == 0) readLines(path, warn = FALSE) else character()
}

first_lines <- function(paths) {
  vapply(paths, function(path) system_lines(path)[1], "", USE.NAMES = FALSE)
}
