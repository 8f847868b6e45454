# Data with a row per answer and no attributes of the alternatives. They are wide data without
# varying columns, whose shape lists the answers' `categories` and says if those are `in_order`.

# Otherwise data without `varying` are long.
has_row_per_answer <- function(data, roles) {
  if (!is.null(roles$alt) || is.null(roles$choice) || !is.null(roles_of(import_data(data)))) {
    return(FALSE)
  }
  data <- as_plain_frame(data)
  if (!is.null(roles$task)) {
    return(!has_repeated_tasks(data, roles))
  }
  if (!is.null(roles$person) && has_repeated_tasks(data, roles)) {
    check_not_long(data, roles)
  }
  TRUE
}

check_not_long <- function(data, roles) {
  yes <- as_yes_no(find_column(data, roles$choice), roles$choice)
  if (!is.null(yes) && isTRUE(all(rowsum(as.integer(yes), task_of_row(data, roles)) == 1))) {
    abort_data(
      "ambiguous", paste0("Each person has exactly one yes in ", quoted(roles$choice), "."),
      paste0("If their rows are a task's alternatives, add `task = ", quoted(roles$person), "`."),
      "If each row is an answer of its own, give `task` a column that numbers the rows."
    )
  }
}

declare_answers <- function(data, roles) {
  data <- as_plain_frame(data)
  for (role in intersect(c("available", "outside", "counts", "rank", "worst"), names(roles))) {
    abort("argument", paste0("`", role, "` needs long data, or wide data with `varying`."))
  }
  answers <- find_column(data, roles$choice)
  categories <- levels(as_categories(answers, roles$choice))
  none <- frame_of(list(name = character(), attribute = character(), alternative = character()))
  shape <- list(
    columns = none, others = names(data), sep = ".", numbered = categories,
    categories = categories, in_order = !is.character(answers)
  )
  lengthen_first(data, roles, shape)
}

# Answers that were declared on their own may lack some `categories`, which are still on offer.
with_categories <- function(data, categories) {
  roles <- roles_of(data)
  if (is.null(roles$wide$categories) || all(categories %in% roles$wide$categories)) {
    return(data)
  }
  chosen <- which(find_column(data, roles$choice))
  task <- task_of_row(data)
  first <- which(!duplicated(task))
  short <- frame_rows(data[names(data) != roles$alt], first)
  short[[roles$choice]] <- find_column(data, roles$alt)[chosen][match(task[first], task[chosen])]
  roles$wide$categories <- roles$wide$numbered <- union(categories, roles$wide$categories)
  lengthen(short, roles)
}
