# How many threads and how much memory a fit takes unless it is told otherwise.

# Parallel workers already share the cores between them, so each takes one whatever the option says.
default_threads <- function() {
  if (in_parallel_worker()) {
    return(1L)
  }
  threads <- getOption("gochoice.threads")
  if (!is.null(threads)) {
    return(as.integer(threads))
  }
  if (is.null(core_state$cores)) core_state$cores <- core_call("host")$cores
  min(core_state$cores, if (under_check()) 2L)
}

in_parallel_worker <- function() {
  arguments <- commandArgs()
  forked <- .Platform$OS.type == "unix" && isNamespaceLoaded("parallel") &&
    asNamespace("parallel")$isChild()
  forked || any(grepl("^MASTER=|[.](work|slave)RSOCK|RMPInode", arguments))
}

under_check <- function() {
  nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
}

# In bytes.
default_memory_limit <- function() {
  sizes <- .Call(C_memory_sizes)
  min(sizes) / 2
}
