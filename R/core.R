# The one way from R into the Go core. cshim/gochoice.h describes the other side.

#' @useDynLib gochoice, .registration = TRUE, .fixes = "C_"
NULL

# What this load of the package knows about its process.
core_state <- new.env(parent = emptyenv())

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

load_core <- function() {
  state <- .Call(C_library_state, core_path())
  if (state == "ready") {
    return(invisible())
  }
  if (state == "forked" && Sys.info()[["sysname"]] != "Linux") {
    abort(
      "unsupported",
      "On this system gochoice cannot run in a fork of an R session that has already used it.",
      "Use `parallel::makeCluster()` or `future::multisession` in place of `mclapply()`."
    )
  }
  check_address_space()
  path <- core_path()
  if (state != "absent") {
    # The loader would hand back the copy that is already mapped, whose threads may be gone.
    path <- tempfile("libgochoice", tempdir(check = TRUE), .Platform$dynlib.ext)
    on.exit(unlink(path))
    file.copy(core_path(), path)
  }
  problem <- .Call(C_library_load, path)
  if (!is.null(problem)) {
    abort("install", "The core of gochoice did not load.", problem, "Install gochoice again.")
  }
  problem <- core_call("host", list(ceiling = memory_for_core(), brief = TRUE))$problem
  if (!is.null(problem)) warn("kernel", problem)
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
