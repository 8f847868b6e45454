#' Join a survey's answers to its design
#'
#' Survey software exports two files. The *design* has a row for each alternative of each task, with
#' its attributes. The *answers* have a row for each respondent, with a column for each question, or
#' else a row for each question that a respondent answered. This joins them into [choice_data()].
#'
#' Where several columns are needed, one for each question, give their names in order or just their
#' common start: `"choice"` stands for `choice1`, `choice2` and so on. Questions without an answer
#' are left out, with a message. The answers' other columns, such as age, are kept.
#'
#' @section Dual response:
#' A respondent first picks the best product, then says whether they would really buy it. Each
#' question is one task, with the products and the opt-out. `chosen` marks the product after a yes
#' and the opt-out after a no, and `picked` marks the best product either way. A formula with the
#' response `chosen` uses both answers: a no ranks the opt-out first and the picked product second.
#' That needs a logit without nests, which may have random coefficients or classes. The response
#' `I(chosen)` uses only what would be bought, and suits any model. Predictions and shares are about
#' what would be bought. Where the yes or no is missing, the task has no opt-out.
#'
#' @param answers,design Data frames, or the paths of CSV files. A file's column names are made
#'   valid as by [read.csv()], so `Cocoa strength` becomes `Cocoa.strength`.
#' @param choice The columns of `answers` with the chosen alternative: its label in `alt`. If the
#'   labels are not numbers, a number is a position on the screen: 2 is the task's second row in
#'   `design`, whose rows must then be in the order shown.
#' @param by Which task was shown: columns of `answers`, named by the column of `design` that they
#'   refer to. `c(Task = "task")` says that `task1`, `task2` and so on hold values of `Task`.
#'   A single column, as in `c(Version = "version")`, serves all questions. Use a list to name
#'   several columns in full.
#' @param alt The column of `design` that names or numbers the alternatives of a task.
#' @param person The column of `answers` that identifies the respondent; by default each row is one.
#' @param question The column of `design` that numbers the questions within what `by` identifies,
#'   such as a version. The first column of `choice` then answers question 1, and so on.
#' @param outside The name of the opt-out, if there is one. A `choice` of this name, or of the
#'   number after the last alternative's, chooses it. With `dual` it is `"none"` by default.
#' @param outside_code Another value of `choice` that stands for the opt-out, such as 0.
#' @param dual The yes/no columns of `answers` that say whether the chosen product would be bought.
#' @param worst For a best-worst (MaxDiff) survey, the columns with the worst alternative. `choice`
#'   then has the best.
#' @param numbers Columns of `design` to read as numbers although they have a currency or a per cent
#'   sign, as `"$1.49"` does. Other text becomes a factor with sorted levels.
#' @param ... `coding`, `weights` and `frequency`, as for [choice_data()].
#' @return Choice data, with the columns of both files and three more: `question` counts each
#'   person's questions, `task` identifies the task, and `chosen` is the response. A best-worst
#'   survey also gets `worst`, and a dual response `picked`.
#' @seealso [survey_summary()], and `vignette("surveys")` for the way to a report.
#' @examples
#' files <- dir(system.file("extdata", package = "gochoice"), "coffee", full.names = TRUE)
#' survey_data(
#'   files[1], files[2], choice = "choice", by = c(Version = "version"), question = "Question",
#'   alt = "Position", person = "id", dual = "buy", numbers = "Price"
#' )
#' @export
survey_data <- function(answers, design, choice, by, alt, person = NULL, question = NULL,
                        outside = NULL, outside_code = NULL, dual = NULL, worst = NULL,
                        numbers = NULL, ...) {
  check_no_more(..., known = survey_settings, habitual = survey_settings)
  answers <- survey_frame(answers, "answers")
  design <- with_read_attributes(survey_frame(design, "design"), check_string(alt), numbers)
  outside <- outside_role(outside %||% if (!is.null(dual)) "none")$label
  check_opt_out(outside, outside_code, worst)
  if (is.null(person)) {
    person <- unused_name("person", c(names(answers), names(design)))
    answers[[person]] <- seq_len(nrow(answers))
  }
  columns <- survey_columns(answers, choice, by, dual, worst)
  asked <- asked_questions(answers, columns, check_string(person), question)
  shown <- design_rows(asked, design, alt)
  labels <- find_column(design, alt)
  asked$pick <- read_picks(asked, labels, shown, outside, outside_code)
  asked$worst <- if (!is.null(worst)) read_picks(asked$last, labels, shown, NULL, NULL)
  kept <- answers[!names(answers) %in% setdiff(unlist(columns), person)]
  long <- join_design(with_opt_outs(asked, outside), kept, design, shown, alt, !is.null(dual))
  declare_survey(long, alt, person, outside, ...)
}

survey_settings <- c("coding", "weights", "frequency")

check_opt_out <- function(outside, code, worst) {
  if (is.null(outside) && !is.null(code)) {
    abort("argument", "`outside_code` needs the opt-out's name in `outside`.")
  }
  refuse_unused(if (!is.null(outside) && !is.null(worst)) "worst", "an opt-out or a dual response")
}

# The answers' columns that hold each question's `choice`, `keys`, `dual` response and `worst`.
survey_columns <- function(answers, choice, by, dual, worst) {
  if (length(by) == 0 || !all(nzchar(names_or_blanks(by)))) {
    abort_argument(
      "by", "columns of `answers` named by columns of `design`", by,
      "For example: `by = c(Task = \"task\")`."
    )
  }
  choice <- numbered_columns(answers, choice, "choice")
  list(
    choice = choice,
    keys = lapply(as.list(by), columns_like, answers, choice, "by", shared = TRUE),
    dual = if (!is.null(dual)) columns_like(dual, answers, choice, "dual"),
    worst = if (!is.null(worst)) columns_like(worst, answers, choice, "worst")
  )
}

# Columns named in full, or all that are `names` and a number, in the numbers' order.
numbered_columns <- function(data, names, arg) {
  if (!is.character(names) || length(names) == 0 || anyNA(names)) {
    abort_argument(arg, "the names of columns, or their common start", names)
  }
  if (length(names) == 1 && !has_column(data, names)) {
    ends <- sub("^[._ ]", "", substring(names(data), nchar(names) + 1))
    found <- which(startsWith(names(data), names) & grepl("^[0-9]+$", ends))
    numbers <- as.numeric(ends[found])
    if (length(found) > 0) {
      return(stats::setNames(names(data)[found], numbers)[order(numbers)])
    }
  }
  lapply(names, find_column, data = data)
  unname(names)
}

# A column for each of `choice`. With `shared`, one may serve them all.
columns_like <- function(names, answers, choice, arg, shared = FALSE) {
  columns <- numbered_columns(answers, names, arg)
  if (shared && length(columns) == 1 && is.null(names(columns))) {
    return(rep(columns, length(choice)))
  }
  numbered_alike <- is.null(names(columns)) || is.null(names(choice)) ||
    identical(names(columns), names(choice))
  if (length(columns) != length(choice) || !numbered_alike) {
    abort(
      "argument", paste0("`", arg, "` needs a column for each question, as `choice` has."),
      paste0("It has ", quoted(columns), ", and `choice` has ", quoted(choice), ".")
    )
  }
  columns
}

# A row for each answered question: the `row` and `column` of its `answer`, its `question` within
# the person, whether the pick was `bought`, and data frames of its `keys` into the design and of
# the place of its worst answer, as `last`.
asked_questions <- function(answers, columns, person, question) {
  count <- length(columns$choice)
  stacked <- function(names, read) as.vector(do.call(rbind, lapply(names, read)))
  text <- function(name) as_label(plain_column(answers, name))
  yes_no <- function(name) read_yes_no(find_column(answers, name), name, row_place, "choice")
  ids <- read_ids(answers, person)$keys
  row <- rep(seq_len(nrow(answers)), each = count)
  asked <- data.frame(
    row = row, column = unname(columns$choice), answer = stacked(columns$choice, text),
    question = position_in_group(match(ids, ids)[row]),
    bought = stacked(columns$dual, yes_no) %||% TRUE
  )
  keys <- lapply(columns$keys, stacked, text)
  if (!is.null(question)) {
    keys[[check_string(question)]] <- rep(question_numbers(columns$choice), nrow(answers))
  }
  asked$keys <- frame_of(keys)
  if (!is.null(columns$worst)) {
    answer <- stacked(columns$worst, text)
    asked$last <- data.frame(row, column = unname(columns$worst), answer)
  }
  check_one_row_each(ids, count, person)
  without_unanswered(asked)
}

question_numbers <- function(choice) {
  if (length(choice) == 1) {
    abort("argument", "With one column of choices, put the question's column in `by`.")
  }
  names(choice) %||% as.character(seq_along(choice))
}

check_one_row_each <- function(ids, questions, person) {
  twice <- anyDuplicated(ids)
  if (questions > 1 && twice > 0) {
    abort_data(
      "duplicate",
      paste0("Rows ", match(ids[twice], ids), " and ", twice, " of the answers have the same ",
             quoted(person), "."),
      "Remove the row that is repeated, or give each respondent an id of their own.",
      column = person
    )
  }
}

without_unanswered <- function(asked) {
  blank <- is.na(asked$answer)
  if (all(blank)) {
    abort_data("empty", "No question has an answer.")
  }
  if (any(blank)) {
    inform("dropped", paste0("Left out ", counted(sum(blank), "question"), " without an answer."))
  }
  asked[!blank, ]
}

# The label of each chosen alternative. `labels` is the design's column, and `shown` has each
# question's rows of the design.
read_picks <- function(asked, labels, shown, outside, code) {
  products <- setdiff(levels(labels), outside)
  count <- length(products)
  positions <- NULL
  if (all(is.na(parse_numbers(products)))) {
    is_product <- !labels %in% outside
    count <- max(vapply(shown, function(rows) sum(is_product[rows]), 0L))
    positions <- as.character(seq_len(max(lengths(shown))))
  }
  if (any(as_label(code) %in% c(products, utils::head(positions, count)))) {
    abort_argument("outside_code", "a value that stands for no other alternative", code)
  }
  next_number <- setdiff(as_label(count + 1), c(products, positions))
  opt_outs <- if (!is.null(outside)) c(outside, as_label(code %||% next_number))
  check_known_answers(asked, unique(c(products, positions, opt_outs)))
  picks <- replace(asked$answer, asked$answer %in% opt_outs, outside %||% NA)
  placed <- which(picks %in% positions)
  rows <- vapply(placed, function(i) shown[[i]][as.integer(picks[i])], 0L)
  # A position that its task lacks stays a number, which check_offered() refuses.
  replace(picks, placed[!is.na(rows)], as.character(labels[rows[!is.na(rows)]]))
}

check_known_answers <- function(asked, known) {
  unknown <- which(!asked$answer %in% c(known, NA))[1]
  if (!is.na(unknown)) {
    abort_data(
      "choice", paste0(answer_words(asked, unknown), ", which is not an alternative."),
      paste0("Expected ", quoted(known, "or"), "."),
      "If it is the opt-out, give `outside` and `outside_code`. If it is no answer, make it NA.",
      column = asked$column[unknown]
    )
  }
}

answer_words <- function(asked, i) {
  paste("Column", quoted(asked$column[i]), "holds", quoted(asked$answer[i]), "in row", asked$row[i])
}

# The opt-out is chosen where the products are `declined`. Where the dual response is missing, only
# the `forced` choice among the products is known.
with_opt_outs <- function(asked, outside) {
  asked$opted_out <- asked$pick %in% outside
  asked$declined <- asked$opted_out | asked$bought %in% FALSE
  asked$forced <- is.na(asked$bought) & !asked$opted_out
  asked
}

# Long data, with each task's `shown` rows of the design and its respondent's columns.
join_design <- function(tasks, persons, design, shown, alt, is_dual) {
  task <- rep(seq_len(nrow(tasks)), lengths(shown))
  products <- frame_rows(design, unlist(shown))
  picked <- as.character(find_column(products, alt)) == tasks$pick[task]
  check_offered(tasks, !tasks$opted_out, picked, task)
  added <- list(
    question = tasks$question[task], task = task, chosen = picked & !tasks$declined[task]
  )
  added$picked <- if (is_dual) picked & !tasks$opted_out[task]
  if (!is.null(tasks[["worst"]])) {
    added$worst <- worst_marks(tasks, as.character(find_column(products, alt)), task)
  }
  # The design's own columns of these names only identified its tasks.
  spent <- intersect(names(tasks$keys), c(names(added), names(persons)))
  products <- products[!names(products) %in% spent]
  columns <- c(added, products, frame_rows(persons, tasks$row[task]))
  check_distinct_columns(names(columns))
  roles <- c(
    choice = "chosen", if (is_dual) c(dual = "picked"),
    if (!is.null(added$worst)) c(best = "chosen", worst = "worst")
  )
  list(data = frame_of(columns), forced = tasks$forced, roles = roles)
}

worst_marks <- function(tasks, labels, task) {
  marks <- (labels == tasks$worst[task]) %in% TRUE
  check_offered(tasks$last, !is.na(tasks$worst), marks, task)
  marks
}

# Each task that has an answer in `asked` and `needs` one must have a row that is `marked`.
check_offered <- function(asked, needs, marked, task) {
  unseen <- which(needs & rowsum(as.integer(marked), task) == 0)[1]
  if (!is.na(unseen)) {
    abort_data("choice", paste0(answer_words(asked, unseen), ", which that task did not offer."))
  }
}

design_rows <- function(tasks, design, alt) {
  joined <- function(columns) do.call(paste, c(unname(as.list(columns)), sep = "\r"))
  keys <- lapply(names(tasks$keys), function(name) as_label(plain_column(design, name)))
  lapply(seq_along(keys), function(k) check_present(keys[[k]], names(tasks$keys)[k]))
  if (anyDuplicated(joined(c(keys, list(find_column(design, alt)))))) {
    abort_data(
      "duplicate",
      paste0("The design has the same ", quoted(c(names(tasks$keys), alt)), " in several rows."),
      "`by` and `question` together must identify one task."
    )
  }
  rows <- split(seq_len(nrow(design)), joined(keys))
  found <- match(joined(tasks$keys), names(rows))
  lost <- which(is.na(found))[1]
  if (!is.na(lost)) {
    values <- paste(names(tasks$keys), "=", unlist(tasks$keys[lost, ]))
    abort_data("task", paste0(
      "The design has no task with ", listed(values), ", which ", quoted(tasks$column[lost]),
      " answers in row ", tasks$row[lost], "."
    ))
  }
  unname(rows[found])
}

check_distinct_columns <- function(names) {
  twice <- unique(names[duplicated(names)])
  if (length(twice) > 0) {
    abort_data(
      "duplicate", paste0("The joined data would have two columns called ", quoted(twice), "."),
      "Rename one. \"question\", \"task\" and \"chosen\" are added to those of the two files,",
      "as is \"picked\" for a dual response and \"worst\" for a best-worst survey."
    )
  }
}

declare_survey <- function(long, alt, person, outside, ...) {
  first <- c(person, "question", "task", alt, "chosen")
  data <- long$data[union(first, names(long$data))]
  data <- choice_data(data, task = "task", alt = alt, person = person, outside = outside, ...)
  if (!is.null(outside)) {
    is_outside <- find_column(data, alt) == outside
    taken <- data$task[data$chosen & !is_outside]
    data$chosen[is_outside] <- !data$task[is_outside] %in% taken
    if ("dual" %in% names(long$roles)) data$picked[is_outside] <- FALSE
    data <- data[!(is_outside & long$forced[data$task]), ]
    rownames(data) <- NULL
  }
  data <- new_choice_data(data, c(roles_of(data), long$roles))
  check_choice_data(data)
  data
}
