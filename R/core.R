# The one way from R into the Go core. cshim/gochoice.h describes the other side.

#' @useDynLib gochoice, .registration = TRUE, .fixes = "C_"
NULL

# What this load of the package knows about its process.
core_state <- list2env(list(is_new = FALSE), parent = emptyenv())

#' Run an operation of the core
#'
#' @param operation The operation's name.
#' @param fields A named list of double, integer, logical or character vectors, or of lists of
#'   double vectors. `NULL` members are absent. Numbers are read in place.
#' @param handle The `handle` that an earlier call returned, or `NULL`.
#' @param progress Whether a long call shows a progress line.
#' @param partial Whether an interrupt returns what the operation has so far, with `interrupted`
#'   set. Otherwise the interrupt stops the operation and is passed on.
#' @return A named list, with `handle` if the operation kept an object.
#' @noRd
core_call <- function(operation, fields = list(), handle = NULL, progress = FALSE,
                      partial = FALSE) {
  fields <- as.list(fields)[!vapply(fields, is.null, NA)]
  load_core()
  if (core_state$is_new) set_up_core()
  if (!is.null(handle) && !core_handle_alive(handle)) {
    abort("argument", "The handle was released, or belongs to another R process.")
  }
  line <- if (progress) progress_line()
  if (progress) on.exit(line$clear())
  outcome <- .Call(C_call, operation, fields, handle, line$show, partial)
  if (!is.null(outcome$error) && !(outcome$interrupted && outcome$error == "cancelled")) {
    abort(outcome$error, outcome$message)
  }
  result <- outcome$fields
  result$handle <- outcome$handle
  if (partial) result$interrupted <- outcome$interrupted
  result
}

# FALSE after a fork, a reload of the package, readRDS() or core_release().
core_handle_alive <- function(handle) {
  .Call(C_handle_alive, handle)
}

# Frees a handle's object now. R cannot see its size, and is in no hurry to collect it.
core_release <- function(handle) {
  invisible(.Call(C_handle_release, handle))
}

# Go takes a while to start, on a thread of its own. So a function that has work to do before it
# needs the core calls this first.
load_core <- function() {
  state <- .Call(C_library_state, core_path())
  if (state == "ready") {
    return(invisible())
  }
  running <- running_core()
  if (identical(running$identity, core_identity())) {
    open_core(running$file)
  } else {
    if (state != "absent" || !is.null(running)) check_second_core(running)
    start_core(copy = state != "absent")
  }
  core_state$is_new <- TRUE
}

set_up_core <- function() {
  core_state$is_new <- FALSE
  settings <- list(
    ceiling = memory_for_core(), kernel = Sys.getenv("GOCHOICE_KERNEL"), follow_threads = TRUE,
    brief = TRUE
  )
  problem <- core_call("host", settings)$problem
  if (!is.null(problem)) warn("kernel", problem)
}

# With `copy`, the loader would hand back the file that it has mapped, whose threads may be gone.
start_core <- function(copy) {
  check_address_space()
  file <- core_path()
  if (copy) {
    file <- tempfile("libgochoice", tempdir(check = TRUE), .Platform$dynlib.ext)
    on.exit(unlink(file))
    file.copy(core_path(), file)
  }
  open_core(file)
  record_core(list(identity = core_identity(), file = file))
}

open_core <- function(file) {
  problem <- .Call(C_library_load, file)
  if (!is.null(problem)) {
    abort("install", "The core of gochoice did not load.", problem, "Install gochoice again.")
  }
}

# A core outlives the load of the package that started it, and so must its record. R's hooks do.
record_core <- function(record) {
  hook <- as.function(list(record), envir = baseenv())
  setHook("gochoice.core", hook, "replace")
}

running_core <- function() {
  hooks <- getHook("gochoice.core")
  if (length(hooks) > 0) hooks[[1]]()
}

# A running core can serve again if it is of the same process and the same build.
core_identity <- function() {
  path <- core_path()
  list(process = Sys.getpid(), path = path, size = file.size(path), time = file.mtime(path))
}

# Each core has its own Go runtime. On Intel Macs two of them share one slot of each thread.
check_second_core <- function(running, system = Sys.info()[["sysname"]], arch = R.version$arch) {
  forked <- !is.null(running) && running$identity$process != Sys.getpid()
  if (forked && system != "Linux") {
    abort(
      "unsupported",
      "On this system gochoice cannot run in a fork of an R session that has already used it.",
      "Use `parallel::makeCluster()` or `future::multisession` in place of `mclapply()`."
    )
  }
  if (system == "Darwin" && arch == "x86_64") {
    abort(
      "unsupported",
      "This R session has used another build of gochoice, and an Intel Mac cannot run both.",
      "Restart R."
    )
  }
}

# Under pkgload::load_all() the core is still in src/.
core_path <- function() {
  if (is.null(core_state$path)) {
    folders <- file.path(getNamespaceInfo(topenv(), "path"), c("lib", "src"))
    paths <- file.path(folders, paste0("libgochoice", .Platform$dynlib.ext))
    core_state$path <- paths[which.max(file.exists(paths))]
  }
  core_state$path
}
