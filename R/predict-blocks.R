# Predictions for a table of choosers and one of alternatives, a block of choosers at a time.

# The rows of long data in a block.
block_rows <- 1e6

#' @export
predict.gochoice_sampled <- function(object, newdata = NULL, type = "probability",
                                     conditional = FALSE, interval = FALSE, ...) {
  sets <- full_sets_for(as_model(object), newdata)
  class(object) <- setdiff(class(object), "gochoice_sampled")
  blocks <- if (!is.null(sets) && !check_flag(interval)) blocks_of_choosers(sets)
  if (length(blocks) < 2) {
    return(stats::predict(object, sets %||% newdata, type, conditional, interval, ...))
  }
  predict_in_blocks(object, sets$full, blocks, type, conditional, ...)
}

blocks_of_choosers <- function(sets, rows = block_rows) {
  if (is.null(sets$full$sets)) {
    size <- ceiling(rows / nrow(sets$full$options))
    unname(split(sets$tasks, (seq_along(sets$tasks) - 1) %/% size))
  }
}

predict_in_blocks <- function(fit, full, blocks, type, ...) {
  in_block <- function(tasks, type) stats::predict(fit, new_full_sets(full, tasks), type, ...)
  if (identical(type, "share")) {
    add_block <- function(sum, tasks) {
      chances <- in_block(tasks, "probability")
      sum + colSums(chances * weights_of_choosers(full, tasks, rownames(chances)))
    }
    return(proportions(Reduce(add_block, blocks, 0)))
  }
  if (identical(type, "choice")) {
    return(unlist(lapply(blocks, in_block, type)))
  }
  cells <- sum(lengths(blocks)) * as.double(nrow(full$options))
  if (16 * cells > default_memory_limit()) {
    abort_data(
      "size", paste0("The prediction would have ", counted(cells, "value"), ", too many to hold."),
      "Ask for `type = \"share\"` or `\"choice\"`, or give some of the choosers as `newdata`."
    )
  }
  do.call(rbind, lapply(blocks, in_block, type))
}

# Weight times frequency for the tasks with these `labels`, which are a layout's.
weights_of_choosers <- function(full, tasks, labels) {
  choosers <- frame_rows(full$choosers, tasks)
  roles <- Filter(function(name) has_column(choosers, name), full$roles)
  ids <- lapply(c(roles$person, roles$task), function(name) as_label(plain_column(choosers, name)))
  known <- c(ids[[length(ids)]], do.call(paste, c(ids, sep = ":")))
  counts <- lapply(c(roles$weights, roles$frequency), numeric_column, data = choosers)
  Reduce(`*`, counts, rep(1, length(tasks)))[(match(labels, known) - 1) %% length(tasks) + 1]
}
