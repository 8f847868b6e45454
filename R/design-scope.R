# A formula may use the caller's functions and constants. A recipe takes copies of just those, so a
# saved fit works in a new session, is not changed by later assignments, and carries nothing else.

# An environment in which `calls` can be evaluated on data; `homes` are where they were written.
# Unless they are `checked`, they may read a value per row from outside the data.
formula_scope <- function(calls, data, homes, checked) {
  scope <- new_scope()
  for (call in calls[!checked | vapply(calls, is.call, NA)]) {
    for (home in homes) {
      capture_names(call, call_inputs(call, data), home, scope, new.env())
    }
  }
  if (checked) {
    check_no_outside_columns(scope, nrow(data))
    lapply(calls, check_uses_data, data)
  }
  scope
}

check_uses_data <- function(call, data) {
  if (length(call_inputs(call, data)) == 0) {
    lapply(all.vars(call), find_column, data = data)
  }
}

new_scope <- function() new.env(parent = asNamespace("stats"))

# Copies into `scope` what `code` would find from `home`, other than the variables in `local`.
# `copies` pairs the environments met so far with their scopes, so that recursion ends.
capture_names <- function(code, local, home, scope, copies) {
  names <- code_names(code)
  for (name in setdiff(names$called, ls(scope, all.names = TRUE))) {
    capture_value(name, get0(name, home, mode = "function"), scope, copies)
  }
  for (name in setdiff(names$read, c(local, "...", ls(scope, all.names = TRUE)))) {
    found <- tryCatch(list(get(name, home)), error = function(missing) NULL)
    if (identical(found, list(NULL))) {
      scope[[name]] <- NULL # in an environment this makes the variable
    }
    capture_value(name, found[[1]], scope, copies)
  }
}

capture_value <- function(name, value, scope, copies) {
  standard <- get0(name, asNamespace("stats"), inherits = FALSE) %||% get0(name, baseenv())
  if (!is.null(value) && !identical(value, standard)) {
    scope[[name]] <- value # stops a function that calls itself from being captured again
    scope[[name]] <- detach_value(value, copies)
  }
}

detach_value <- function(value, copies) {
  if (is.list(value) && !is.object(value)) {
    value[] <- lapply(value, detach_value, copies)
  }
  home <- if (is.function(value)) environment(value)
  if (is.null(home) || is_package_home(home)) {
    return(value)
  }
  known <- Position(function(other) identical(other, home), copies$homes)
  if (is.na(known)) {
    copies$homes <- c(copies$homes, home)
    copies$scopes <- c(copies$scopes, new_scope())
    known <- length(copies$homes)
  }
  scope <- copies$scopes[[known]]
  value <- utils::removeSource(value)
  capture_names(call("function", formals(value), body(value)), NULL, home, scope, copies)
  environment(value) <- scope
  value
}

# A copy of a namespace, as testthat makes, is not saved by its name.
is_package_home <- function(home) {
  isNamespace(home) && identical(home, asNamespace(getNamespaceName(home)))
}

# A vector with a value per row that is not in the data would not follow the rows of new data.
check_no_outside_columns <- function(scope, rows) {
  outside <- outside_columns(scope, rows)
  if (length(outside) > 0 && rows > 1) {
    abort(
      "formula",
      paste0(quoted(outside[1]), " in the formula has a value per row, but is not a column."),
      "Add it to the data, and name the column alone in the formula."
    )
  }
}

# The names of the objects in a scope that have a value for each of so many rows.
outside_columns <- function(scope, rows) {
  per_row <- function(name) !is.function(scope[[name]]) && NROW(scope[[name]]) == rows
  names(scope)[vapply(names(scope), per_row, NA)]
}
