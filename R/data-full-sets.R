# The full choice sets behind a sample of alternatives, held without a row for each pair:
#
#   choosers   a data frame with a row per task
#   options    a data frame of alternatives: with a row for each, or for each in each task
#   alt        a factor with the label of each row of `options`
#   sets       for each task its rows of `options`, or NULL if every task has them all
#   chosen     for each task its chosen row of `options`, or NULL
#   roles      the columns' roles in the long data
#
# Pairs are a list of `task` and `row`, which index `choosers` and `options`.

full_sets_of_long <- function(data) {
  roles <- roles_of(data)
  if (is.null(roles$choice) || !is.null(c(roles$counts, roles$outside, roles$rank, roles$best))) {
    abort(
      "argument", "Sampling keeps the chosen alternative, so it needs one choice in each task.",
      "Name that column in `choice`. The data can have no counts, ranks or `outside` option."
    )
  }
  choice <- find_column(data, roles$choice)
  layout <- announce_dropped(long_layout(data, choice, roles$choice, FALSE, pack = "sparse"))
  order <- layout$data_order
  is_id <- names(data) %in% c(roles$task, roles$person)
  data <- without_roles(data)
  list(
    choosers = frame_rows(data[is_id], task_rows(layout)[order]), options = data[!is_id],
    alt = as_categories(find_column(data, roles$alt), roles$alt),
    sets = lapply(order, function(task) setdiff(layout$rows[, task], 0L)),
    chosen = chosen_rows(layout)[order], roles = roles[names(roles) %in% column_roles]
  )
}

# `ids` number the tasks if the choosers have no column for that.
full_sets_of_tables <- function(choosers, options, roles, ids = attr(choosers, "row.names")) {
  choosers <- as_plain_frame(choosers)
  options <- as_plain_frame(options, "alternatives")
  roles$task <- roles$task %||% unused_name("task", c(names(choosers), names(options)))
  if (!has_column(choosers, roles$task)) {
    choosers[[roles$task]] <- ids
  }
  full <- list(
    choosers = choosers, options = options,
    alt = as_categories(find_column(options, roles$alt), roles$alt), roles = roles
  )
  check_tables(full)
  if (isTRUE(has_column(choosers, roles$choice))) with_chosen_options(full) else full
}

check_tables <- function(full) {
  roles <- full$roles
  check_present(full$alt, roles$alt)
  both <- setdiff(intersect(names(full$choosers), names(full$options)), roles$choice)
  problem <- if (length(both) > 0) {
    paste0("The choosers and the alternatives both have a column ", quoted(both), ". Rename one.")
  } else if (anyDuplicated(full$alt)) {
    paste0("`alternatives` has several rows for ", quoted(full$alt[anyDuplicated(full$alt)]), ".")
  } else if (anyDuplicated(task_ids(full$choosers, roles))) {
    paste0("The choosers need a row per task, but ", quoted(roles$task), " repeats.")
  } else if (identical(roles$choice, roles$alt)) {
    paste0("`choice` and `alt` are both called ", quoted(roles$alt), ". Rename one.")
  }
  if (!is.null(problem)) {
    abort_data("duplicate", problem)
  }
}

with_chosen_options <- function(full) {
  name <- full$roles$choice
  choice <- as_categories(find_column(full$choosers, name), name)
  check_names(levels(choice), levels(full$alt), paste("alternative in", quoted(name)), "data")
  full$chosen <- match(levels(choice), as.character(full$alt))[choice]
  full
}

# For each row, a value that identifies its task.
task_ids <- function(data, roles) {
  ids <- lapply(unique(c(roles$person, roles$task)), function(name) {
    as_label(find_column(data, name))
  })
  do.call(paste, c(ids, sep = "\r"))
}

# For each of the tasks, its rows of `options` that are `among` those marked.
task_sets <- function(full, tasks, among = rep(TRUE, nrow(full$options))) {
  if (is.null(full$sets)) {
    return(rep(list(which(among)), length(tasks)))
  }
  lapply(full$sets[tasks], function(rows) rows[among[rows]])
}

as_pairs <- function(tasks, sets) {
  list(task = rep.int(tasks, lengths(sets)), row = unlist(sets, use.names = FALSE))
}

# Draws `n` alternatives without replacement for each task, from those `among` the marked rows.
# A task's row in `kept` is always drawn, if it is marked. The pairs also have the `correction`,
# which is log(the number to draw from / the number drawn).
draw_pairs <- function(full, tasks, among, n, kept = NULL) {
  pools <- task_sets(full, tasks, among)
  sets <- lapply(seq_along(tasks), function(i) {
    pool <- pools[[i]]
    if (length(pool) <= n) {
      return(pool)
    }
    drawn <- pool[sample.int(length(pool), n, useHash = 2 * n <= length(pool))]
    if (!is.null(kept) && among[kept[i]] && !kept[i] %in% drawn) drawn[1] <- kept[i]
    drawn
  })
  corrections <- log(lengths(pools) / lengths(sets))
  c(as_pairs(tasks, sets), list(correction = rep.int(corrections, lengths(sets))))
}

join_pairs <- function(parts) do.call(Map, c(list(function(...) c(...)), unname(parts)))

# Long data with a row for each pair, and the given `columns` or all.
paired_rows <- function(full, pairs, columns = NULL) {
  choice <- if (!is.null(full$chosen)) full$roles$choice
  part <- function(frame, rows) {
    wanted <- (is.null(columns) | names(frame) %in% columns) & !names(frame) %in% choice
    lapply(.subset(frame, wanted), take_rows, rows)
  }
  long <- c(part(full$choosers, pairs$task), part(full$options, pairs$row))
  long[choice] <- list(pairs$row == full$chosen[pairs$task])
  frame_of(long, length(pairs$task))
}

# Choice data with every alternative of the tasks.
full_choice_data <- function(full, tasks, columns) {
  sets <- task_sets(full, tasks)
  rows <- sum(as.double(lengths(sets)))
  columns <- unique(c(columns, unlist(full$roles)))
  if (32 * rows * length(columns) > default_memory_limit()) {
    abort_data(
      "size", paste0("The full choice sets have ", counted(rows, "row"), ", too many to hold."),
      "Give some of the choosers as `newdata`. `predict()` alone works through them all in turn."
    )
  }
  long <- paired_rows(full, as_pairs(tasks, sets), columns)
  new_choice_data(long, roles_within(full$roles, names(long)))
}
