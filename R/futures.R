# Spreads independent fits over the user's `future` plan.

# The number of workers in the user's plan, or 0 if there is no plan to follow.
future_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan("next"), "sequential")) {
    return(0)
  }
  min(future::nbrOfWorkers(), 100) # a scheduler's queue has no limit
}

#' Share out work over the user's `future` plan
#'
#' Each worker gets one share, so that it compiles a model once. Results do not depend on the plan
#' as long as `work` uses no random numbers but seeded ones.
#'
#' @param items A list or vector, dealt out in turn so that the shares cost about the same.
#' @param work A function of the package (a closure would take its environment along). It is called
#'   as `work(share, ...)` and returns a list with one member per item of the share. Without a plan
#'   it is called once, here, with every item.
#' @param partial Whether an interrupt returns the shares that are finished, with `NULL` for other
#'   items and the attribute `interrupted`.
#' @param label The progress line's first words, or `NULL` for no such line.
#' @return A list with one member per item, in order.
#' @noRd
over_futures <- function(items, work, ..., partial = FALSE, label = NULL) {
  workers <- min(future_workers(), length(items))
  if (workers == 0) {
    return(work(items, ...))
  }
  shares <- split(seq_along(items), rep_len(seq_len(workers), length(items)))
  results <- vector("list", length(items))
  line <- progress_line()
  on.exit(line$clear())
  collect <- function() {
    jobs <- lapply(shares, function(share) start_future(work, list(items[share], ...)))
    await_futures(jobs, function(i, value, finished) {
      results[shares[[i]]] <<- value
      if (!is.null(label)) {
        line$show(paste0(label, ": ", finished, " of ", workers, " workers done"))
      }
    })
    results
  }
  if (!partial) {
    return(collect())
  }
  tryCatch(collect(), interrupt = function(cause) structure(results, interrupted = TRUE))
}

start_future <- function(work, arguments) {
  future::future(
    do.call(work, arguments, quote = TRUE),
    globals = list(work = work, arguments = arguments), packages = "gochoice", envir = baseenv(),
    seed = NULL
  )
}

# Calls `deliver(i, value, number finished)` for each job as it ends.
await_futures <- function(jobs, deliver) {
  waiting <- seq_along(jobs)
  while (length(waiting) > 0) {
    ready <- waiting[vapply(jobs[waiting], future::resolved, NA)]
    waiting <- setdiff(waiting, ready)
    for (i in ready) deliver(i, future::value(jobs[[i]]), length(jobs) - length(waiting))
    if (length(ready) == 0) Sys.sleep(0.01)
  }
}
