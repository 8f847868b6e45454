# The design of a written-out model: data with a row per task, as the script's inputs.

script_frame <- function(data, availabilities = NULL, weights = NULL, arg = "data") {
  frame <- as_plain_frame(data, arg)
  beside <- function(values, arg) {
    if (NROW(values) != nrow(data)) {
      expected <- paste("given for each of the", counted(nrow(data), "row"), "of the data")
      abort_argument(arg, expected, values, paste0("It has ", counted(NROW(values), "row"), "."))
    }
    if (nrow(frame) < nrow(data)) { # wholly empty rows are gone
      values <- take_rows(values, match(rownames(frame), rownames(data)))
    }
    values
  }
  if (is_names(availabilities)) {
    frame[[available_column]] <- take_columns(frame, availabilities)
  } else if (!is.null(availabilities)) {
    frame[[available_column]] <- beside(availabilities, "availabilities")
  }
  if (!is.null(weights)) {
    values <- if (is_string(weights)) find_column(frame, weights) else beside(weights, "weights")
    frame[[weights_column]] <- values
  }
  frame
}

without_added_columns <- function(frame) {
  frame[!names(frame) %in% c(available_column, weights_column)]
}

is_names <- function(x) is.character(x) && is.null(dim(x))

take_columns <- function(data, names) {
  columns <- lapply(stats::setNames(nm = names), find_column, data = data)
  frame_of(columns, row_names = .row_names_info(data, 0L))
}

# The columns from which the availabilities were taken, if they were.
availability_names <- function(frame) {
  given <- frame[[available_column]]
  names <- colnames(given)
  same <- function(name) isTRUE(all(given[, name, drop = TRUE] == frame[[name]], na.rm = TRUE))
  if (length(names) > 0 && all(names %in% names(frame)) && all(vapply(names, same, NA))) names
}

# `script` is from read_script(). The data need no `id` or `choice` column if that is NULL.
script_design <- function(script, frame, id, choice) {
  layout <- wide_layout(
    frame, id, choice, script$codes, frame[[available_column]], frame[[weights_column]]
  )
  layout$alternatives <- script$alternatives
  warn_misordered(colnames(frame[[available_column]]), script$alternatives)
  columns <- lapply(stats::setNames(nm = script$columns), numeric_column, data = frame)
  layout <- without_incomplete_tasks(script, layout, columns)
  if (!is.null(choice)) {
    check_once_per_person(script, layout, columns)
  }
  list(layout = layout, columns = script_inputs(script, layout, columns))
}

# Availabilities go by position, as in mixl, even where their names show another order.
warn_misordered <- function(names, alternatives) {
  if (length(names) == 0) {
    return(invisible())
  }
  given <- tolower(as_utf8(names))
  labels <- tolower(alternatives)
  first <- given[1]
  before <- substring(first, 1, nchar(first) - nchar(labels))[endsWith(first, labels)]
  after <- substring(first, nchar(labels) + 1)[startsWith(first, labels)]
  patterns <- c(lapply(before, paste0, labels), lapply(after, function(end) paste0(labels, end)))
  for (expected in patterns) {
    if (setequal(given, expected) && !identical(given, expected)) {
      text <- c(
        paste0("The availabilities ", quoted(names), " are taken for ", quoted(alternatives), "."),
        "They go by position, so put their columns in the order of the utilities."
      )
      return(warn("availability_order", text))
    }
  }
}

# What stands for each alternative in the choice column: its label, unless the labels are numbers
# that only some choices match, as when `U_0` to `U_2` are chosen as 1 to 3.
choice_codes <- function(labels, choices) {
  places <- as.character(seq_along(labels))
  chosen <- if (is.numeric(choices)) as_label(unique(choices[!is.na(choices)]))
  by_place <- all(chosen %in% places) && any(chosen %in% labels) && !all(chosen %in% labels)
  if (!by_place) {
    return(labels)
  }
  inform(
    "numbering", paste0("Reading the choices as ", listed(paste0(places, " = U_", labels)), ".")
  )
  places
}

script_inputs <- function(script, layout, columns) {
  derive <- function(column, form) {
    if (startsWith(form, "missing")) {
      column <- as.double(is.na(column))
    }
    if (endsWith(form, "mean")) {
      column <- spread_over_tasks(layout, person_means(layout, column), column)
    }
    column
  }
  Map(derive, columns[script$input_columns], script$input_forms)
}

# Over the tasks in which the column has a value.
person_means <- function(layout, column) {
  values <- column[layout$tasks]
  sums <- rowsum(cbind(values, !is.na(values)), person_of_task(layout), FALSE, na.rm = TRUE)
  sums[, 1] / sums[, 2]
}

spread_over_tasks <- function(layout, by_person, column) {
  column[layout$tasks] <- rep.int(by_person, layout$person_tasks)
  column
}

# Only the core can tell whether a missing value reaches a utility, or lies in a branch not taken.
without_incomplete_tasks <- function(script, layout, columns) {
  if (!anyNA(columns, recursive = TRUE)) {
    return(layout)
  }
  design <- list(layout = layout, columns = script_inputs(script, layout, columns))
  lacking <- script_call("script_incomplete", script$source, model_fields(NULL, design))$columns
  tasks <- which(lacking > 0L)
  gaps <- split(tasks, script$columns[lacking[tasks]])
  for (name in names(gaps)) {
    # NaN is not missing but invalid, and the check of the start reports it.
    gaps[[name]] <- gaps[[name]][!is.nan(columns[[name]][layout$tasks[gaps[[name]]]])]
  }
  kept <- drop_missing(layout, gaps)
  if (!identical(kept$dropped, layout$dropped)) {
    inform("dropped", utils::tail(kept$dropped$text, 1), tasks = kept$dropped$tasks)
  }
  kept
}

check_once_per_person <- function(script, layout, columns) {
  fix <- "Indicators enter once per person, so the columns that they read need one value each."
  for (name in script$indicator_columns) {
    check_constant(layout, columns[[name]], name, "person", fix)
  }
}

#' @export
read_new_data.gochoice_script_model <- function(model, newdata) {
  with_fitted_availabilities(model, script_frame(newdata, arg = "newdata"))
}

#' @export
design_for.gochoice_script_model <- function(model, data, choice = FALSE) {
  spec <- model$spec
  id <- if (!is.null(spec$id) && has_column(data, spec$id)) spec$id
  script_design(read_script(spec, data), data, id, if (choice) spec$choice)
}

# What the core's operation "script" returns, with the `source` and the choices' `codes`.
read_script <- function(spec, frame, parameters = NULL) {
  fields <- list(known_columns = column_names_for_core(frame), known_parameters = parameters)
  script <- c(script_call("script", spec$source, fields), spec["source"])
  script$codes <- spec[["codes"]] %||% script$alternatives
  script
}

# New data without availabilities take them from the same columns as the fit did, or else from the
# fit's own rows, where they are those.
with_fitted_availabilities <- function(model, frame) {
  fitted <- model$data[[available_column]]
  if (!is.null(frame[[available_column]]) || is.null(fitted)) {
    return(frame)
  }
  names <- availability_names(model$data)
  if (!is.null(names) && all(has_column(frame, names))) {
    return(script_frame(frame, names))
  }
  if (min(model$design$layout$rows) > 0L) {
    return(frame)
  }
  rows <- fitted_rows(model, frame)
  if (is.null(rows)) {
    abort_data(
      "availability",
      "The fit had unavailable alternatives, and it is not known which the new data offer.",
      "Give `availabilities`: a matrix with a row per task, or the names of columns."
    )
  }
  if (is_shuffled(frame, take_rows(model$data, rows))) {
    warn_shuffled("the fit's availabilities")
  }
  script_frame(frame, take_rows(fitted, rows))
}

# The rows of the fit's data that have the new rows' names, if ids and choices bear that out.
# Part of the data must show both; all of it need only not contradict them.
fitted_rows <- function(model, frame) {
  rows <- match(attr(frame, "row.names"), attr(model$data, "row.names"))
  keys <- c(model$spec$id, model$spec$choice)
  shown <- keys[has_column(frame, keys)]
  agrees <- function(name) {
    identical(as_label(find_column(frame, name)), as_label(find_column(model$data, name)[rows]))
  }
  enough <- length(rows) == nrow(model$data) || length(shown) == length(keys)
  if (!anyNA(rows) && enough && all(vapply(shown, agrees, NA))) rows
}

# Runs an operation on a script's text, and raises the mistake that it finds.
script_call <- function(operation, source, fields = list()) {
  result <- core_call(operation, c(list(script = source), fields))
  if (!is.null(result$problem)) {
    abort("script", result$problem, line = result$line, column = result$column)
  }
  result
}

column_names_for_core <- function(data) {
  if (!is.null(data)) as_utf8(as.character(names(data)[!is.na(names(data))]))
}
