# The roles of the columns of choice data.

column_roles <- c(
  "task", "alt", "person", "choice", "available", "weights", "frequency", "counts", "rank", "best",
  "worst", "dual"
)

# The columns' roles, by name. Data that were wide also have their `wide` shape, and data from
# another package have `imported`, a list of the columns that were `negated`. With `rows_numbered`,
# the alternatives are the rows' positions in their tasks. For `outside` see choice-data-outside.R.
roles_of <- function(data) current_roles(attr(data, "choice_roles", exact = TRUE))

# Format 1 had `index` for `imported`.
current_roles <- function(roles) {
  if (!is.null(roles[["index"]])) {
    roles$imported <- list(negated = roles$index$opposite)
    roles$index <- NULL
  }
  roles
}

new_choice_data <- function(data, roles) {
  attr(data, "choice_roles") <- roles
  class(data) <- unique(c("choice_data", class(data)))
  data
}

without_roles <- function(data) {
  attr(data, "choice_roles") <- NULL
  class(data) <- setdiff(class(data), "choice_data")
  data
}

# The roles that new data with these columns can fill. A lack that changes results is announced.
roles_within <- function(roles, columns) {
  optional <- unlist(roles[setdiff(column_roles, c("task", "alt"))])
  lacking <- optional[!enc2native(as.character(optional)) %in% enc2native(columns)]
  meaning <- c(
    available = "every alternative counts as available", weights = "tasks are not weighted",
    frequency = "each task counts once"
  )
  for (role in intersect(names(meaning), names(lacking))) {
    column <- quoted(lacking[[role]])
    text <- paste0("`newdata` has no ", column, ", so ", meaning[[role]], ".")
    inform("lacking", text, role = role)
  }
  roles[setdiff(names(roles), names(lacking))]
}

# An adapter's method makes choice data of its package's objects.
import_data <- function(data) UseMethod("import_data")

#' @export
import_data.default <- function(data) data

is_imported <- function(data) is.null(roles_of(data)) && !is.null(roles_of(import_data(data)))

# For each row, a whole number that is the same within a task.
task_of_row <- function(data, roles = roles_of(data)) {
  ids <- lapply(unique(c(roles$person, roles$task)), find_column, data = data)
  codes <- lapply(ids, function(id) match(id, id))
  keys <- Reduce(function(person, task) person * (nrow(data) + 1) + task, codes)
  match(keys, keys)
}

has_repeated_tasks <- function(data, roles) anyDuplicated(task_of_row(data, roles)) > 0

# 1, 2, ... along the rows of each group, where groups are positive whole numbers.
position_in_group <- function(group) {
  position <- integer(length(group))
  position[order(group)] <- sequence(tabulate(group))
  position
}

unused_name <- function(name, taken) {
  make.unique(c(unique(taken), name))[length(unique(taken)) + 1]
}
