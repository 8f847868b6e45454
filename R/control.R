#' Control the estimation
#'
#' @param threads The number of threads. The default is `getOption("gochoice.threads")`, or else
#'   the physical cores that R may use: at most 2 under `R CMD check`, and 1 in a parallel worker.
#'   Results are identical for any number.
#' @param max_iterations The most iterations to take: by default 500, and 20,000 for steepest
#'   ascent.
#' @param tolerance The threshold of `stop_rule`, or `NULL` for its default.
#' @param stop_rule When to stop. `"gradient"`: when the gradient puts the optimum within
#'   `tolerance` standard errors. `"accuracy"`: when the relative gradient is below `tolerance` or
#'   a tenth of the simulation error. `"step"`: when the root mean square change of the parameters
#'   is below `tolerance`.
#' @param step A step length for the line-search methods to hold, or `NULL` to adapt it.
#' @param memory_limit The most bytes that one array of the core may take. The default is half of
#'   the memory that R may use. All arrays together may never take more than all of it.
#' @param progress Whether a fit that lasts over two seconds shows a progress line.
#' @param cluster A cluster from the parallel or parallelly package, over which to split the
#'   persons: see [clusters].
#' @param starts How many starts to try when `start` is not given: the default one, and seeded
#'   random ones around it. The default is 15 per class with latent classes, and otherwise 1.
#'   For written-out utilities see [estimate.gochoice_spec()].
#' @return A list of class `choice_control`, for the `control` argument of [estimate()].
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", available = "available")
#' estimate(chosen ~ cost + time, d, control = choice_control(threads = 1, stop_rule = "step"))
#' @export
choice_control <- function(threads = NULL, max_iterations = NULL, tolerance = NULL,
                           stop_rule = c("gradient", "accuracy", "step"), step = NULL,
                           memory_limit = NULL, progress = interactive(), cluster = NULL,
                           starts = NULL) {
  if (!is.null(threads)) check_count(threads, 1, 1024)
  if (!is.null(max_iterations)) check_count(max_iterations, 0, .Machine$integer.max)
  if (!is.null(tolerance)) check_positive(tolerance)
  if (!is.null(step)) check_positive(step)
  if (!is.null(memory_limit)) check_number(memory_limit, 1)
  if (!is.null(starts)) check_count(starts, 1, 1e6)
  check_flag(progress)
  if (!is.null(cluster) && (!inherits(cluster, "cluster") || length(cluster) == 0)) {
    abort_argument("cluster", "a cluster, as from `parallel::makeCluster()`", cluster)
  }
  structure(
    list(
      threads = threads, max_iterations = max_iterations, tolerance = tolerance,
      stop_rule = check_choice(stop_rule, c("gradient", "accuracy", "step")), step = step,
      memory_limit = memory_limit, progress = progress, cluster = cluster, starts = starts
    ),
    class = "choice_control"
  )
}

# A plain list of settings is accepted too.
as_control <- function(control) {
  if (inherits(control, "choice_control")) {
    return(control)
  }
  if (!is.null(control) && (!is.list(control) || is.object(control))) {
    abort_argument("control", "made by `choice_control()`", control)
  }
  check_names(names_or_blanks(control), names(formals(choice_control)), "setting")
  do.call(choice_control, as.list(control))
}

optimisers <- c("btrda", "btr", "newton", "bhhh", "bhhh2", "steepest", "dfp", "bfgs")

optimiser_fields <- function(method, control) {
  c(list(method = method), control[c("max_iterations", "tolerance", "stop_rule", "step")])
}
