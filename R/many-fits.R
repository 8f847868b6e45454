# Many fits of one compiled model, run in parallel by the core. A set of runs is a list with
# `estimates` (a row per run) and a `table` of their `run_fields`.

#' Maximise from each of many starts
#'
#' @param starts A matrix with a row per run and a column per parameter.
#' @param held For each run the position of a parameter to hold, beside the model's `fixed`, or 0.
#' @param settings Fields for the core's optimiser.
#' @param label The first words of the progress line.
#' @param share The function that makes one worker's runs.
#' @return A set of runs, with `interrupted`. Those that were not reached are "unfinished".
#' @noRd
run_many <- function(model, starts, held = 0L, settings = list(), label = "Fitting",
                     share = run_share) {
  jobs <- Map(list, start = asplit(starts, 1), held = held)
  shown <- check_data_unchanged(model)$control$progress
  model["data"] <- list(NULL) # the design holds all that a worker needs
  done <- over_futures(
    jobs, share,
    model = model, settings = c(settings, label = label),
    progress = shown && future_workers() == 0, partial = TRUE, label = if (shown) label
  )
  lost <- lengths(done) == 0
  done[lost] <- lapply(jobs[lost], unfinished_run)
  column <- function(name) unlist(lapply(done, `[[`, name), use.names = FALSE)
  table <- list2DF(sapply(run_fields, column, simplify = FALSE))
  list(
    estimates = matrix(column("estimate"), nrow(starts), byrow = TRUE, dimnames = dimnames(starts)),
    table = table, interrupted = any(table$status == "unfinished")
  )
}

run_share <- function(jobs, model, settings, progress) {
  starts <- lapply(jobs, function(job) as.double(job$start))
  fields <- batch_fields(model, starts, c(settings, list(held = vapply(jobs, `[[`, 0L, "held"))))
  runs <- model_call(model, "estimate_many", fields, progress = progress, partial = TRUE)
  if (is.null(runs[["estimate"]])) {
    return(lapply(jobs, unfinished_run))
  }
  lapply(seq_along(jobs), function(i) {
    c(list(estimate = runs$estimate[, i]), lapply(runs[run_fields], `[[`, i))
  })
}

# As run_share(), but each run places the draws for itself.
run_share_adapting <- function(jobs, model, settings, progress) {
  runs <- lapply(jobs, unfinished_run)
  model <- with_default_optimiser(model)
  model$control$progress <- FALSE
  run_one <- function(i) runs[[i]] <<- run_centred(jobs[[i]], model, settings)
  tryCatch(with_progress(seq_along(jobs), settings$label, run_one, progress), interrupt = nothing)
  runs
}

run_centred <- function(job, model, settings) {
  start <- stats::setNames(as.double(job$start), parameter_names(model))
  model$fixed <- c(model$fixed, start[job$held])
  arguments <- c(list(model, start, centring_reach / 2), settings)
  tryCatch(
    do.call(climb_and_centre, arguments)[c("estimate", run_fields)],
    gochoice_not_finite = function(cause) replace(unfinished_run(job), "status", "failed")
  )
}

with_default_optimiser <- function(model) {
  model$method <- "btrda"
  model$control[c("max_iterations", "tolerance", "stop_rule")] <- list(NULL, NULL, "gradient")
  model
}

batch_fields <- function(model, starts, settings) {
  c(list(starts = starts, fixed = which(is_held(model))), settings)
}

# Seeded random starts around `centre`, a row for each. A parameter's spread is in proportion to
# what one person's choices leave unknown of it, so it follows the units of the data.
scattered_starts <- function(model, centre, count, seed, spread = 0.75) {
  at <- model_call(model, "hessian", list(at = centre))
  unit <- sqrt(at$units / pmax(diag(at$outer), abs(diag(at$hessian))))
  unit[!is.finite(unit) | names(centre) %in% names(model$fixed)] <- 0
  noise <- with_seed(seed, stats::rnorm(count * length(centre)))
  matrix(centre + spread * unit * noise, count, byrow = TRUE, dimnames = list(NULL, names(centre)))
}

warn_interrupted <- function(what) {
  warn("interrupted", paste0("Interrupted: the ", what, " holds only the fits that were finished."))
}
