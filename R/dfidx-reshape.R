# The two changes of shape in dfidx(): wide to long, and rankings to choices.

# Wide data as long: list(data, first, second, names), as index_long() gives.
index_wide <- function(data, request, varying, sep, choice, ...) {
  labels <- c(index_label(request, 1), index_label(request, 2))
  first <- request$first
  check_names(stats::na.omit(c(first[-1], choice)), names(data), "column")
  columns <- wide_columns(data, varying, sep, choice, ...)
  labelled <- unique(columns$alternative) %||% levels(as.factor(data[[choice]]))
  alternatives <- if (is.null(varying)) labelled else utils::type.convert(labelled, as.is = TRUE)
  tasks <- rep(seq_len(nrow(data)), each = length(alternatives))
  long <- stack_alternatives(data, columns, labelled, function(name, attribute) data[[name]])
  long <- frame_of(long, length(tasks))
  long[[labels[2]]] <- rep(as.factor(alternatives), nrow(data))
  if (!first[1] %in% names(data)) {
    first[1] <- labels[1]
    long[[first[1]]] <- tasks
  }
  if (!is.null(choice)) {
    chosen <- match(as.character(data[[choice]]), as.character(alternatives), nomatch = 0)
    chosen[is.na(data[[choice]])] <- NA
    long[[choice]] <- chosen[tasks] == seq_along(alternatives)
  }
  list(data = long, first = first, second = c(labels[2], request$second[-1]), names = labels)
}

# The `name`, `attribute` and `alternative` of each varying column, or NULL if there are none.
wide_columns <- function(data, varying, sep, choice, ...) {
  if (is.null(varying)) {
    if (is.null(choice)) {
      abort("argument", "Wide data need `varying` or `choice` to show what the alternatives are.")
    }
    return(NULL)
  }
  columns <- unlist(varying)
  if (is.numeric(columns)) {
    columns <- names(data)[columns]
  }
  check_names(columns, names(data), "column")
  parts <- if (is.list(varying)) {
    listed_parts(columns, lengths(varying), ...)
  } else {
    split_varying(columns, check_string(sep))
  }
  check_grid_complete(parts)
  frame_of(c(list(name = unname(columns)), parts))
}

listed_parts <- function(columns, sizes, ...) {
  settings <- list(...)
  variables <- settings[["v.names"]] %||% columns[cumsum(sizes) - sizes + 1]
  alternatives <- settings[["times"]] %||% seq_len(max(sizes))
  list(attribute = rep(variables, sizes), alternative = as.character(alternatives)[sequence(sizes)])
}

split_varying <- function(columns, sep) {
  if (nzchar(sep)) {
    end <- regexpr(sep, columns, fixed = TRUE) - 1
  } else {
    end <- regexpr("[[:alpha:]][0-9]", columns)
  }
  if (any(end < 1)) {
    abort(
      "varying",
      paste0("Cannot split ", quoted(columns[end < 1]), " into a variable and an alternative."),
      paste0("Check `varying`, and that `sep` (now ", quoted(sep), ") is what separates them.")
    )
  }
  list(attribute = substr(columns, 1, end), alternative = substring(columns, end + nchar(sep) + 1))
}

check_grid_complete <- function(parts) {
  counts <- table(lapply(parts, function(x) factor(x, unique(x))))
  gaps <- which(counts == 0, arr.ind = TRUE)
  if (nrow(gaps) > 0) {
    abort(
      "varying",
      paste0(
        "`varying` has no column of ", quoted(rownames(counts)[gaps[1, 1]]), " for alternative ",
        quoted(colnames(counts)[gaps[1, 2]]), "."
      ),
      "Add one, with zeros if the variable does not apply to that alternative."
    )
  }
}

# A ranking of n alternatives is n - 1 choices: stage s offers those ranked s or worse. The stages
# become the tasks, nested in the person or, without persons, in the ranking that they came from.
explode_ranks <- function(columns, index, choice) {
  ranking <- appearance_codes(idx(index, 1))
  rank <- checked_ranks(columns[[choice]], ranking, index)
  stages <- pmin(tabulate(ranking[!is.na(rank)], max(ranking)), tabulate(ranking) - 1L)
  offered <- pmin(rank, stages[ranking], na.rm = TRUE)
  rows <- rep(seq_along(rank), offered)
  stage <- sequence(offered)
  task <- (cumsum(stages) - stages)[ranking[rows]] + stage

  sorted <- order(task)
  rows <- rows[sorted]
  columns <- frame_rows(columns, rows)
  columns[[choice]] <- !is.na(rank[rows]) & rank[rows] == stage[sorted]
  variables <- unclass(index_rows(index, rows))
  nest <- idx_name(index, 1, 2) %||% idx_name(index, 1)
  main <- names(variables) %in% c(nest, idx_name(index, 2))
  columns[names(variables)[!main]] <- variables[!main]
  first <- c(list(idx1 = task[sorted]), variables[nest])
  new_dfidx(columns, new_index(first, variables[idx_name(index, 2)]), "mlogit")
}

checked_ranks <- function(rank, ranking, index) {
  given <- which(!is.na(rank))
  rank <- suppressWarnings(as.numeric(as.character(rank)))
  sorted <- given[order(ranking[given], rank[given])]
  wrong <- sorted[is.na(rank[sorted]) | rank[sorted] != sequence(tabulate(ranking[given]))]
  if (length(wrong) > 0) {
    abort(
      "choice",
      paste0("The ranks of task ", quoted(idx(index, 1)[wrong[1]]), " are not 1, 2, 3, ..."),
      "Ranks may have no ties or gaps. Give NA for an alternative that was not ranked."
    )
  }
  as.integer(rank)
}
