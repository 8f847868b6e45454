# An outside alternative, or opt-out, has no attributes. Its role is a list of its `label`, which
# also names a 0/1 column that marks its rows.

outside_role <- function(outside) {
  if (is.null(outside)) {
    return(NULL)
  }
  if (!is_string(outside) && !is_number(outside)) {
    abort_argument("outside", "a single name", outside)
  }
  list(label = as_label(outside))
}

# Long choice data in which the outside alternative has its rows, its label and its marks.
with_outside <- function(data) {
  roles <- roles_of(data)
  label <- roles$outside$label
  if (is.null(label)) {
    return(data)
  }
  alt <- as_categories(find_column(data, roles$alt), roles$alt)
  is_marked <- has_column(data, label)
  if (!label %in% levels(alt)) {
    if (!is_marked) {
      data <- with_outside_rows(data, alt)
    } else {
      marks <- read_yes_no(find_column(data, label), label, row_place, "choice")
      check_present(marks, label)
      levels(alt) <- c(levels(alt), label)
      data[[column_position(data, roles$alt)]] <- droplevels(replace(alt, marks, label))
    }
  }
  if (!is_marked) {
    data[[label]] <- as.double(as_categories(find_column(data, roles$alt), roles$alt) == label)
  }
  data
}

# A new row for each task has what the task's other rows share, and is missing otherwise.
with_outside_rows <- function(data, alt) {
  roles <- roles_of(data)
  task <- task_of_row(data)
  first <- which(!duplicated(task))
  if (length(first) == nrow(data)) {
    abort_data(
      "choice", "With one row per task, attributes cannot be told from facts about the person.",
      "Declare such data as wide, with the attributes in `varying`."
    )
  }
  columns <- lapply(unclass(data), function(x) {
    shared <- identical(unname(take_rows(x, task)), unname(x))
    take_rows(x, c(seq_along(task), if (shared) first else first * NA))
  })
  codes <- c(as.integer(alt), rep(nlevels(alt) + 1L, length(first)))
  columns[[roles$alt]] <- new_factor(codes, c(levels(alt), roles$outside$label))
  if (!is.null(roles$available)) {
    offered <- availability_column(roles$available, data)
    columns[[roles$available]] <- c(offered, rep(TRUE, length(first)))
  }
  new_choice_data(frame_rows(columns, order(c(task, first))), roles)
}

is_outside_row <- function(data) {
  roles <- roles_of(data)
  as_label(plain_column(data, roles$alt)) == roles$outside$label
}

# The response with what is missing for the outside alternative filled in: it takes what the others
# leave of 1. That is a choice where they have none, or the rest of their shares.
with_outside_response <- function(values, data) {
  roles <- roles_of(data)
  if (is.null(roles$outside) || !anyNA(values)) {
    return(values)
  }
  gaps <- is.na(values) & is_outside_row(data)
  if (!any(gaps)) {
    return(values)
  }
  inside <- replace(as.double(values), gaps, 0)
  if (!is.null(roles$available)) {
    inside[is.na(inside) & !as_yes_no(find_column(data, roles$available), roles$available)] <- 0
  }
  rest <- 1 - stats::ave(inside, task_of_row(data), FUN = sum)[gaps]
  if (any(inside > 1, na.rm = TRUE)) {
    abort_data("choice", "Counts need the outside alternative's own rows, with its counts.")
  }
  values[gaps] <- if (is.logical(values)) rest > 0 else pmax(rest, 0)
  values
}
