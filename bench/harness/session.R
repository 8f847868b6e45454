# One invocation: which workloads run, in what order, and where their results go.

read_settings <- function(arguments, bench_dir) {
  known <- sub("\\.R$", "", list.files(file.path(bench_dir, "workloads"), "\\.R$"))
  flags <- c("--quick", "--alone", "--all")
  unknown <- setdiff(arguments, c(known, flags))
  if (length(unknown) > 0) {
    stop("No such workload or flag: ", toString(unknown), "\nChoose from: ",
         toString(c(flags, known)), call. = FALSE)
  }
  named <- intersect(arguments, known)
  trial <- any(c("--quick", "--alone") %in% arguments)
  list(
    bench_dir = bench_dir, workloads = if (length(named) > 0) named else sort(known),
    quick = "--quick" %in% arguments, alone = "--alone" %in% arguments,
    all = "--all" %in% arguments,
    output = file.path(bench_dir, "results", if (trial) "trial" else ".")
  )
}

# Returns the exit status: 1 if a run failed. A missed target is a result, not a failure.
run_benchmarks <- function(settings) {
  dir.create(settings$output, recursive = TRUE, showWarnings = FALSE)
  outcomes <- lapply(settings$workloads, run_workload, settings)
  cat("", machine_line(), "", table_lines(bind_rows(lapply(outcomes, `[[`, "lines"))), sep = "\n")
  if (settings$quick) cat("\nThese are cut-down sizes: the targets do not apply to them.\n")
  write_summary(settings$output)
  cat("\nResults are in ", normalizePath(settings$output), "\n", sep = "")
  as.integer(any(vapply(outcomes, `[[`, logical(1), "failed")))
}

run_workload <- function(name, settings) {
  message(name)
  workload <- load_workload(name, settings)
  results <- measure_runs(name, workload$runs, settings)
  lines <- cbind(workload = name, workload$report(results))
  path <- function(suffix) file.path(settings$output, paste0(name, suffix))
  utils::write.csv(results, path(".runs.csv"), row.names = FALSE)
  utils::write.csv(lines, path(".lines.csv"), row.names = FALSE)
  if (!is.null(workload$plot) && any(is.na(results$problem))) {
    write_png(path(".png"), workload$plot(results))
  }
  list(lines = lines, failed = "failed" %in% results$problem)
}

# A data frame with a row per run and thread count.
measure_runs <- function(workload, runs, settings) {
  input <- list()
  on.exit(unlink(input$file))
  rows <- list()
  for (name in names(runs)) {
    run <- runs[[name]]
    reason <- reason_to_skip(run, settings)
    if (is.null(reason) && !identical(run$input, input$make)) {
      unlink(input$file)
      input <- save_input(run$input)
    }
    for (threads in run$threads) {
      job <- list(
        workload = workload, run = name, threads = threads, settings = settings,
        input_file = input$file
      )
      problem <- reason %||% input$problem
      measured <- if (is.null(problem)) measure(job, run) else list(problem = problem)
      message("  ", name, ", ", threads_label(threads), ": ", progress_text(measured))
      rows <- c(rows, list(data.frame(run = name, threads = threads, measured)))
    }
  }
  bind_rows(rows, c("run", "threads", "seconds", "peak_mb", "loglik", "radius", "problem"))
}

reason_to_skip <- function(run, settings) {
  if (run$optional && !settings$all) {
    return("skipped: runs with --all")
  }
  if (settings$alone && length(run$needs) > 0 && !"gochoice" %in% run$needs) {
    return("skipped: --alone")
  }
  NULL
}

# Data are made here and read by the child, so that making them adds nothing to its peak memory.
save_input <- function(make) {
  if (is.null(make)) {
    return(list())
  }
  file <- tempfile("input")
  problem <- tryCatch(
    saveRDS(make(), file, compress = FALSE),
    missing_data = function(condition) paste("skipped:", conditionMessage(condition))
  )
  list(make = make, file = file, problem = problem)
}

progress_text <- function(measured) {
  measured$problem %||% paste0(
    rounded(measured$seconds), " s, ", round(measured$peak_mb), " MB",
    if (!is.null(measured$loglik)) sprintf(", log-likelihood %.2f", measured$loglik)
  )
}

# rbind() that fills in the columns a frame lacks.
bind_rows <- function(frames, columns = character()) {
  columns <- unique(c(columns, unlist(lapply(frames, names))))
  filled <- lapply(frames, function(frame) {
    frame[setdiff(columns, names(frame))] <- NA
    frame[columns]
  })
  do.call(rbind, filled)
}
