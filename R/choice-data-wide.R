# Wide data, with a row per task, made long. Their shape is kept so that new data can be wide too:
# `columns` has a row per varying column (name, attribute, alternative), `others` names the rest.

declare_wide <- function(data, roles, varying, sep, alt_first) {
  data <- as_plain_frame(data)
  check_not_misread(data, unlist(roles[c("choice", "task", "person")]))
  columns <- varying_columns(data, varying, sep, roles, alt_first)
  if (!is.null(roles$available)) {
    offered <- availability_columns(data, roles$available, columns, sep, alt_first)
    columns <- rbind(columns[!columns$name %in% offered$name, ], offered)
    roles$available <- offered$attribute[1]
  }
  if (!is.null(roles$rank)) check_names(roles$rank, columns$attribute, "attribute for `rank`")
  others <- setdiff(names(data), columns$name)
  check_varying_columns(columns, c(others, roles$alt), roles$outside$label)
  if (any(roles$alt %in% others)) {
    abort_argument("alt", "a new name for the column of alternatives", roles$alt)
  }
  shape <- list(
    columns = columns, others = others, sep = sep,
    numbered = union(columns$alternative, roles$outside$label)
  )
  shape$alt_first <- alt_first
  lengthen_first(data, roles, shape)
}

# Names the columns that wide data lack, and makes them long.
lengthen_first <- function(data, roles, shape) {
  lapply(roles[c("task", "person", "weights", "frequency")], lapply, find_column, data = data)
  taken <- c(shape$others, shape$columns$attribute)
  roles$task <- roles$task %||% unused_name("task", taken)
  roles$alt <- roles$alt %||% unused_name("alt", taken)
  roles$wide <- shape
  lengthen(data, roles)
}

lengthen <- function(data, roles) {
  columns <- roles$wide$columns
  alternatives <- roles$wide$categories %||% sort_labels(unique(columns$alternative))
  alternatives <- c(setdiff(alternatives, roles$outside$label), roles$outside$label)
  long <- stack_alternatives(data, columns, alternatives, function(name, attribute) {
    read <- if (identical(attribute, roles$available)) availability_column else attribute_column
    read(name, data)
  })
  source_row <- rep(seq_len(nrow(data)), each = length(alternatives))
  long[[roles$task]] <- long[[roles$task]] %||% source_row
  long[[roles$alt]] <- new_factor(rep.int(seq_along(alternatives), nrow(data)), alternatives)
  long <- frame_of(long[order(!names(long) %in% c(roles$person, roles$task, roles$alt))])
  responses <- if (!is.null(roles$choice)) c(roles$choice, roles$worst)
  for (name in setdiff(responses, columns$attribute)) {
    chosen <- read_wide_choice(find_column(data, name), name, roles)
    long[[name]] <- match(roles$wide$numbered, alternatives)[chosen][source_row] ==
      as.integer(long[[roles$alt]])
  }
  with_outside(new_choice_data(long, roles))
}

# The columns of the long form, with a row for each task and alternative. `read(name, attribute)`
# gives a wide column's values; `name` is NA where an alternative has no column of the attribute.
stack_alternatives <- function(data, columns, alternatives, read) {
  source_row <- rep(seq_len(nrow(data)), each = length(alternatives))
  long <- lapply(unclass(data)[!names(data) %in% columns$name], take_rows, source_row)
  for (attribute in unique(columns$attribute)) {
    own <- columns[columns$attribute == attribute, ]
    names <- own$name[match(alternatives, own$alternative)]
    long[[attribute]] <- interleave(lapply(names, read, attribute))
  }
  long
}

attribute_column <- function(name, data) {
  if (is.na(name)) rep(NA, nrow(data)) else plain_column(data, name)
}

availability_column <- function(name, data) {
  if (is.na(name)) {
    return(rep(TRUE, nrow(data)))
  }
  read_yes_no(find_column(data, name), name, row_place, "availability")
}

# The alternatives' columns as one, task by task. It is a factor if all of them are.
interleave <- function(columns) {
  is_factor <- vapply(columns, is.factor, NA)
  levels <- unique(unlist(lapply(columns, levels)))
  is_empty <- vapply(columns, function(x) is.logical(x) && all(is.na(x)), NA)
  columns[is_factor] <- lapply(columns[is_factor], as.character)
  values <- do.call(rbind, unname(columns))
  dim(values) <- NULL
  if (all(vapply(columns, inherits, NA, c("Date", "POSIXct")))) {
    attributes(values) <- attributes(unname(columns[[1]]))
  }
  if (any(is_factor) && all(is_factor | is_empty)) factor(values, levels) else values
}

# New wide data made long as the original were. An alternative without columns is left out, and one
# that has a new column for every attribute is added.
lengthen_like <- function(data, roles) {
  shape <- roles$wide
  columns <- shape$columns[has_column(data, shape$columns$name), ]
  lacking <- shape$columns$attribute %in% columns$attribute &
    shape$columns$alternative %in% columns$alternative & !shape$columns$name %in% columns$name
  lapply(shape$columns$name[lacking], find_column, data = data)
  fresh <- setdiff(names(data), c(shape$columns$name, shape$others))
  if (nrow(columns) > 0) {
    columns <- rbind(columns, added_columns(fresh, columns, shape, roles$available))
  }
  roles$wide$columns <- columns
  roles$wide$numbered <- union(shape$numbered, columns$alternative)
  roles <- roles_within(roles, c(names(data), columns$attribute))
  roles$choice <- NULL # read only if the caller needs it
  lengthen(data, roles)
}

added_columns <- function(fresh, columns, shape, available) {
  attributes <- unique(columns$attribute)
  found <- do.call(rbind, lapply(attributes, function(attribute) {
    size <- nchar(attribute) + nchar(shape$sep)
    if (isTRUE(shape$alt_first)) {
      name <- fresh[endsWith(fresh, paste0(shape$sep, attribute))]
      alternative <- substr(name, 1, nchar(name) - size)
    } else {
      name <- fresh[startsWith(fresh, paste0(attribute, shape$sep))]
      alternative <- substring(name, size + 1)
    }
    frame_of(list(name = name, attribute = rep(attribute, length(name)), alternative = alternative))
  }))
  needed <- setdiff(attributes, available)
  count <- table(found$alternative[found$attribute %in% needed])
  complete <- names(count)[count == length(needed) & nzchar(names(count))]
  found[found$alternative %in% c(complete, columns$alternative), ]
}
