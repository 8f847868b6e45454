# How many threads and how much memory a fit takes unless it is told otherwise.

# Parallel workers already share the cores between them, so each takes one whatever the option says.
# A process of callr may be one of many or the only one, so there the option can ask for more.
default_threads <- function() {
  if (in_parallel_worker()) {
    return(1L)
  }
  threads <- getOption("gochoice.threads") %||% if (in_callr()) 1 else usable_cores()
  check_count(threads, max = 1024, arg = "options(gochoice.threads)")
  as.integer(min(threads, if (under_check()) 2))
}

in_parallel_worker <- function() {
  if (is.null(core_state$worker)) core_state$worker <- starts_worker(commandArgs())
  forked <- .Platform$OS.type == "unix" && isNamespaceLoaded("parallel") &&
    asNamespace("parallel")$isChild()
  forked || core_state$worker
}

# Whether R's command line is that of a worker of parallel, future, snow, mirai or crew.
starts_worker <- function(arguments) {
  socket <- "^MASTER=|[.](work|slave)RSOCK|RMPInode"
  daemon <- "mirai::[.]?daemon[(]|crew::crew_worker[(]"
  any(grepl(socket, arguments) | grepl(daemon, arguments))
}

in_callr <- function() Sys.getenv("CALLR_IS_RUNNING") == "true"

under_check <- function() {
  nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
}

# The `cores` and the bytes of `memory` that the process may use. The core reads them on Linux.
machine_limits <- function() {
  if (is.null(core_state$limits)) {
    host <- core_call("host", list(limits = TRUE, brief = TRUE))
    cores <- if (host$cores > 0) host$cores else parallel::detectCores(logical = FALSE)
    core_state$limits <- list(
      cores = max(1, cores, na.rm = TRUE),
      memory = min(.Call(C_memory_sizes)[["physical"]], host$memory)
    )
  }
  core_state$limits
}

usable_cores <- function() machine_limits()$cores

# The bytes that the core may take in all.
memory_for_core <- function() {
  limits <- machine_limits()
  room <- address_room()
  reserve <- address_reserve(limits$cores)
  if (room < reserve) {
    abort_address_space(reserve, room, paste("for the threads of", counted(limits$cores, "core")))
  }
  max(2, min(limits$memory, room - reserve))
}

# One array may take half, which leaves room for the rest and for R.
default_memory_limit <- function() floor(memory_for_core() / 2)

# What `ulimit -v` still allows, in bytes.
address_room <- function() {
  limit <- .Call(C_memory_sizes)[["address_limit"]]
  if (is.infinite(limit)) {
    return(Inf)
  }
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  limit - 1024 * sum(as.numeric(gsub("[^0-9]", "", grep("^VmSize:", status, value = TRUE))))
}

# Addresses to leave free for the heap's next 64 MB arena and for the stacks of threads.
address_reserve <- function(cores) 2^27 + 2^23 * (8 + 2 * cores)

# Go reserves 1.2 GB of addresses when it starts, and ends the process if it cannot.
check_address_space <- function() {
  room <- address_room()
  needed <- 1.3e9 + address_reserve(cores = 2)
  if (room < needed) abort_address_space(needed, room, "to start")
}

abort_address_space <- function(needed, room, purpose) {
  gigabytes <- function(bytes) sprintf("%.1f GB", bytes / 1e9)
  abort(
    "memory",
    paste0(
      "gochoice needs ", gigabytes(needed), " of address space ", purpose, ", and `ulimit -v` ",
      "leaves ", gigabytes(room), "."
    ),
    "Raise the limit. Little of that space takes real memory."
  )
}
