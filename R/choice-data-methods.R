# Methods that keep the roles of the columns while the data are changed. Nothing is checked here:
# the data are checked whenever a model uses them.

# Without its task or alternative, the result is no longer choice data.
restore_roles <- function(result, roles) {
  if (!is.data.frame(result) || is.null(roles)) {
    return(result)
  }
  if (all(has_column(result, c(roles$task, roles$alt)))) {
    return(new_choice_data(result, roles))
  }
  without_roles(result)
}

#' @export
`[.choice_data` <- function(x, ...) {
  restore_roles(NextMethod(), roles_of(x))
}

#' @export
`names<-.choice_data` <- function(x, value) {
  roles <- roles_of(x)
  for (role in intersect(column_roles, names(roles))) {
    position <- match(roles[[role]], names(x))
    if (!is.na(position) && is_string(value[position])) {
      roles[[role]] <- value[[position]]
    }
  }
  new_choice_data(NextMethod(), roles)
}

# Assignment to a grouped data frame builds it anew, as do dplyr's verbs.

#' @export
`$<-.choice_data` <- function(x, name, value) restore_roles(NextMethod(), roles_of(x))

#' @export
`[[<-.choice_data` <- function(x, ..., value) restore_roles(NextMethod(), roles_of(x))

#' @export
`[<-.choice_data` <- function(x, ..., value) restore_roles(NextMethod(), roles_of(x))

#' @exportS3Method dplyr::group_by
group_by.choice_data <- function(.data, ...) restore_roles(NextMethod(), roles_of(.data))

#' @exportS3Method dplyr::ungroup
ungroup.choice_data <- function(x, ...) restore_roles(NextMethod(), roles_of(x))

#' @exportS3Method dplyr::rowwise
rowwise.choice_data <- function(data, ...) restore_roles(NextMethod(), roles_of(data))

#' @exportS3Method dplyr::dplyr_row_slice
dplyr_row_slice.choice_data <- function(data, i, ...) restore_roles(NextMethod(), roles_of(data))

#' @exportS3Method dplyr::dplyr_col_modify
dplyr_col_modify.choice_data <- function(data, cols) restore_roles(NextMethod(), roles_of(data))

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.choice_data <- function(data, template) {
  restore_roles(NextMethod(), roles_of(template))
}

#' @export
as.data.frame.choice_data <- function(x, ...) {
  as.data.frame(without_roles(x), ...)
}

#' @export
transform.choice_data <- function(`_data`, ...) {
  with_columns(`_data`, eval(substitute(list(...)), `_data`, parent.frame()))
}

# Unlike data.frame(), this leaves names with spaces alone.
with_columns <- function(data, columns) {
  for (name in names(columns)) {
    data[[name]] <- columns[[name]]
  }
  data
}

#' @export
merge.choice_data <- function(x, y, ...) {
  restore_roles(merge(without_roles(x), y, ...), roles_of(x))
}

#' @export
cbind.choice_data <- function(..., deparse.level = 1) {
  first <- Find(function(x) inherits(x, "choice_data"), list(...))
  restore_roles(data.frame(..., check.names = FALSE), roles_of(first))
}

#' @export
print.choice_data <- function(x, n = 10, ...) {
  check_number(n, min = 0)
  writeLines(tryCatch(choice_data_header(x), gochoice_error = function(error) {
    c("Choice data that cannot be used as they stand:", conditionMessage(error))
  }))
  print(utils::head(as.data.frame(x), min(n, nrow(x))), ...)
  if (nrow(x) > n) {
    writeLines(paste("... and", counted(nrow(x) - n, "more row")))
  }
  invisible(x)
}

choice_data_header <- function(data) {
  layout <- long_layout(as_choice_data(data), pack = "sparse")
  roles <- unlist(roles_of(data)[column_roles])
  c(
    paste0(
      "Choice data: ", counted(length(layout$tasks), "task"),
      if (layout$panel) paste(" by", counted(length(layout$persons), "person"))
    ),
    paste("Alternatives:", quoted(named_alternatives(layout))),
    paste("Columns:", paste(names(roles), "=", vapply(roles, quoted, ""), collapse = ", "))
  )
}
