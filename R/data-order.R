# Whether new data, whose tasks are known only by position, have their rows in another order.

# Sorting a plain data frame leaves its old row numbers as names.
is_reordered <- function(newdata, fitted) {
  numbers <- attr(newdata, "row.names")
  is.null(roles_of(newdata)) && !is_imported(newdata) && is.integer(numbers) &&
    is.unsorted(numbers) && !identical(numbers, attr(fitted, "row.names"))
}

# Sorting may also reset the row names. The columns that kept their values then hold the `old` rows
# in another order. `counter` names a column that only numbers the tasks.
is_shuffled <- function(new, old, counter = NULL) {
  plain <- function(data) Filter(function(x) is.atomic(x) && is.null(dim(x)), unclass(data))
  shared <- setdiff(intersect(names(plain(new)), names(plain(old))), counter)
  codes <- function(data, names) unname(Map(match, .subset(data, names), .subset(old, names), 0L))
  sorted <- function(columns) lapply(columns, `[`, do.call(order, columns))
  reordered <- function(names) {
    now <- codes(new, names)
    before <- codes(old, names)
    !identical(now, before) && identical(sorted(now), sorted(before))
  }
  unmoved <- Filter(function(name) identical(.subset2(new, name), .subset2(old, name)), shared)
  moved <- Filter(reordered, setdiff(shared, unmoved))
  length(moved) > 0 && reordered(c(unmoved, moved))
}

warn_shuffled <- function(what) {
  warn(
    "shuffled", paste0("The new data's rows are in another order, but get ", what, " by position."),
    "Keep the rows in the order of the fit's data."
  )
}

abort_renumbered <- function(fix) {
  abort_data(
    "task",
    "The tasks of `newdata` are known only by position, and are not the same rows as before.",
    paste0("Keep all rows in their order, or ", fix, ".")
  )
}
