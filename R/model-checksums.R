# A model shares its columns with the user's data frame, as a copy would double the memory. R never
# changes a shared column, but data.table's set() does. Checksums of the columns show that.

# A column each for the columns that the model reads: a weighted sum, and the sum of sizes.
column_checksums <- function(data, names) {
  columns <- lapply(.subset(data, names), function(x) if (is.character(x)) match(x, x) else x)
  columns <- columns[vapply(columns, typeof, "") %in% c("double", "integer", "logical")]
  keys <- sprintf("column%d", seq_along(columns))
  fields <- c(stats::setNames(columns, keys), brief = TRUE)
  sums <- as.double(unlist(core_call("checksums", fields)[keys]))
  matrix(sums, 2, dimnames = list(NULL, names(columns)))
}

with_checksums <- function(model) {
  names <- c(model_inputs(model), all.vars(model$design$recipe$response))
  model$checksums <- column_checksums(model$data, intersect(names, names(model$data)))
  model
}

check_data_unchanged <- function(model) {
  before <- model[["checksums"]]
  if (length(before) == 0 || is.null(model[["data"]])) {
    return(invisible(model))
  }
  now <- column_checksums(model$data, colnames(before))
  changed <- colnames(before)[abs(now[1, ] - before[1, ]) > 1e-12 * before[2, ]]
  if (length(changed) > 0) {
    abort_data(
      "changed",
      paste0("Column ", quoted(changed), " was changed in place after the model was stated."),
      "data.table's `set()` and `:=` do that to a data frame that `setDT()` has converted.",
      "Undo the change or fit the model again, and in future change a `data.table::copy()`.",
      column = changed
    )
  }
  invisible(model)
}
