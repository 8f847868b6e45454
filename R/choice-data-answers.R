# Data with a row per answer and no attributes of the alternatives. They are wide data without
# varying columns, whose shape lists the answers' `categories` and says if those are `in_order`.

declare_answers <- function(data, roles) {
  data <- as_plain_frame(data)
  if (!is.null(roles$available)) {
    abort("argument", "`available` needs `alt` for long data, or `varying` for wide data.")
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
