#' Count a survey's choices before fitting
#'
#' Shows how often each alternative and each level of an attribute was offered and chosen, and who
#' always gave the same answer. A level that is never offered, or always or never chosen, cannot be
#' estimated. A respondent who always picks the same position may not have read the questions.
#'
#' Frequencies count, and sampling weights do not. With a dual response each question counts once:
#' a product is chosen if it was picked, bought or not, and the opt-out if it would not be bought.
#'
#' @param data Choice data from [choice_data()] or [survey_data()].
#' @param attributes The columns to count; by default all that differ between a task's alternatives.
#'   Numbers with over 12 values are cut at their quartiles.
#' @param choice The column with the choice, if the data do not declare one. Without any, as for a
#'   design that has not been fielded, only offers are counted.
#' @param x The result of `survey_summary()`.
#' @param ... Must be empty.
#' @return A list of class `gochoice_survey_summary` with two data frames:
#' * `levels` has each `attribute` and `level`, how often it was `offered` and `chosen`, and the
#'   ratio of the two as `rate`. The alternatives come first. In a ranking `chosen` counts first
#'   places, and best-worst data also count the `worst`.
#' * `persons` has each `person` who answered two or more `questions` and `always` chose the same
#'   alternative, and whether that is the `opt_out`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' survey_summary(d, choice = "chosen")
#' @export
survey_summary <- function(data, attributes = NULL, choice = NULL) {
  data <- as_choice_data(data)
  roles <- roles_of(data)
  choice <- if (!is.null(choice)) check_string(choice) else roles$choice
  response <- if (!is.null(choice)) find_column(data, choice)
  layout <- long_layout(data, response, choice, pack = "sparse")
  layout <- split_amounts(announce_dropped(layout))
  if (is.null(attributes)) {
    others <- setdiff(names(data), c(unlist(roles[c(column_roles, "outside")]), choice))
    attributes <- attribute_names(data, layout, others)
  } else if (!is.character(attributes)) {
    abort_argument("attributes", "the names of columns", attributes)
  }
  count_choices(data, layout, attributes)
}

attribute_names <- function(data, layout, names) {
  Filter(function(name) {
    x <- find_column(data, name)
    is_simple_column(x) && is_product_attribute(layout, plain_values(x, name), roles_of(data))
  }, names)
}

count_choices <- function(data, layout, attributes) {
  roles <- roles_of(data)
  is_outside <- layout$alternatives %in% roles$outside$label
  layout$weights <- NULL
  times <- layout$rows > 0L # how often each cell of the layout counts
  times <- times * rep(task_weights(layout) %||% 1, each = nrow(times))
  alternatives <- cell_alternatives(layout)
  levels <- lapply(attributes, function(name) {
    values <- as_counted_levels(plain_column(data, name), name, layout$rows[!is_outside, ])
    cells <- replace(cell_values(layout, values), is_outside, NA)
    count_levels(name, new_factor(as.vector(cells), levels(values)), times, layout)
  })
  levels <- c(list(count_levels(roles$alt %||% "alternative", alternatives, times, layout)), levels)
  structure(
    list(
      questions = sum(task_weights(layout) %||% rep(1, length(layout$tasks))),
      respondents = if (layout$panel) sum(person_counts(layout)),
      levels = do.call(rbind, levels), persons = same_answers(layout, is_outside)
    ),
    class = "gochoice_survey_summary"
  )
}

# For each task, a number that it shares with the others into which a response of counts was split.
question_of_task <- function(layout) layout$source %||% seq_along(layout$tasks)

# The alternative in each cell of the layout, as a factor.
cell_alternatives <- function(layout) {
  packed <- layout[["packed"]]
  codes <- if (is.null(packed)) row(layout$rows) else cell_values(layout, packed)
  new_factor(as.vector(codes), named_alternatives(layout))
}

most_counted_numbers <- 12

as_counted_levels <- function(x, name, rows) {
  used <- x[rows[rows > 0L]]
  if (!is.numeric(x) || length(unique(used[!is.na(used)])) <= most_counted_numbers) {
    return(as_categories(x, name))
  }
  quartiles <- unique(stats::quantile(used, na.rm = TRUE, names = FALSE, type = 1))
  cut(x, quartiles, include.lowest = TRUE, dig.lab = 4)
}

count_levels <- function(attribute, cells, times, layout) {
  total <- function(x) as.vector(tapply(as.vector(x), cells, sum, default = 0))
  offered <- total(times)
  chosen <- NA_real_
  if (!is.null(layout$chosen)) {
    marked <- row(times) == rep(layout$chosen, each = nrow(times))
    chosen <- total(times * if (isTRUE(layout$dual)) layout$stages > 0 else marked)
  }
  counts <- data.frame(attribute, level = levels(cells), offered, chosen, rate = chosen / offered)
  if (isTRUE(layout[["worst"]])) {
    counts$worst <- total(times * (layout$stages == 2))
  }
  structure(counts[offered > 0, ], row.names = seq_len(sum(offered > 0)))
}

# The persons who always chose the opt-out, and those who always chose one other alternative.
# In a dual response that is the product that they picked, bought or not.
same_answers <- function(layout, is_outside) {
  person <- person_of_task(layout)
  by_person <- function(x) tabulate(person[x], length(layout$persons))
  chosen <- if (is.null(layout$chosen)) seq_along(person) else named_choices(layout)
  opts_out <- is_outside[layout$chosen %||% rep(NA_integer_, length(person))] %in% TRUE
  picked <- replace(chosen, opts_out, 0L)
  if (isTRUE(layout$dual)) {
    picked <- colSums(row(layout$stages) * (layout$stages > 0 & !is_outside))
  }
  questions <- by_person(!duplicated(question_of_task(layout)))
  first <- by_first_task(layout, picked)
  never_in <- by_person(!opts_out) == 0
  unvaried <- by_person(picked == 0 | picked != first[person]) == 0
  rows <- function(which, alternative, opt_out) {
    which <- which(which & questions >= 2)
    data.frame(
      person = layout$persons[which], questions = questions[which],
      always = named_alternatives(layout)[rep_len(alternative, length(questions))[which]],
      opt_out = rep(opt_out, length(which))
    )
  }
  rbind(rows(unvaried, first, FALSE), rows(never_in, chosen[opts_out][1], TRUE))
}

#' @rdname survey_summary
#' @export
print.gochoice_survey_summary <- function(x, ...) {
  check_no_more(...)
  print_sentences(describe_survey(x))
  levels <- x$levels
  width <- max(nchar(c(levels$attribute, shortened(levels$level, 40)), "width")) + 2
  for (attribute in unique(levels$attribute)) {
    writeLines(c("", count_lines(levels[levels$attribute == attribute, ], width)))
  }
  invisible(x)
}

count_lines <- function(rows, width, most = 20) {
  shown <- utils::head(rows, most)
  numbers <- Filter(function(x) !anyNA(x), shown[-(1:2)])
  columns <- Map(function(x, name) {
    formatC(c(name, if (name == "rate") sprintf("%.3f", x) else big_number(x)), width = 9)
  }, numbers, names(numbers))
  labels <- format(c(rows$attribute[1], paste0("  ", shortened(shown$level, 40))), width = width)
  more <- if (nrow(rows) > most) paste("  ... and", nrow(rows) - most, "more")
  c(do.call(paste, c(list(labels), unname(columns))), more)
}

describe_survey <- function(x, with_ids = TRUE) {
  who <- function(opt_out, what) {
    persons <- x$persons$person[x$persons$opt_out == opt_out]
    if (length(persons) > 0) {
      ids <- if (with_ids) paste0(": ", listed(persons))
      paste0(counted(length(persons), "person"), " always chose ", what, ids, ".")
    }
  }
  has_panel <- !is.null(x$respondents)
  c(
    paste0(
      counted(x$questions, "question"),
      if (has_panel) paste(" for", counted(x$respondents, "person")), "."
    ),
    who(FALSE, "the same alternative"), who(TRUE, "the opt-out"),
    if (has_panel && nrow(x$persons) == 0 && !anyNA(x$levels$chosen)) {
      "Nobody always gave the same answer."
    }
  )
}
