#' Declare choice data
#'
#' Says which columns of a data frame identify the choice task, the alternative and the person, and
#' checks that they make sense. Long data have a row per task and alternative. Wide data have a row
#' per task, and are made long. Data with a row per answer and no attributes of the alternatives,
#' such as ratings, need only `choice`: its values become the alternatives.
#'
#' @section What the data may look like:
#' Rows may be in any order, ids may be numbers or text, and task numbers may restart for each
#' person. Choice sets may differ: leave a row out, or mark it in `available`, in which case its
#' values are never read. Spaces around labels, wholly empty rows and unused factor levels are
#' ignored. Alternatives are in the order of a factor's levels, and otherwise sorted.
#'
#' A task with a missing value on an available alternative is dropped whole when a model uses that
#' column, with a message. An attribute that is missing for every row of an alternative, or has no
#' column for it in wide data, does not apply to that alternative and adds nothing to its utility.
#' That is not assumed of an alternative that appears only once, or of one among more than 20 in a
#' model without constants: its value may simply be unknown.
#'
#' In long data the response may also be counts, such as each product's sales in a market, or shares
#' that add up to 1 in each task. Counts give the fit of that many separate choices. Shares give the
#' fractional logit, with robust standard errors.
#'
#' With `rank`, or with `best` and `worst`, a formula whose response is that column or the best uses
#' the whole answer: see [estimate()]. Each task is still one task of its person.
#'
#' Anything ambiguous is an error of class `gochoice_data` that names the column and the task:
#' numbers read as text, labels that differ only by case, duplicate rows, no or several chosen
#' alternatives, infinite values, or a weight that varies within a task.
#'
#' @param data A data frame, tibble or data.table, or a `dfidx` or `mlogit.data` object, whose
#'   index supplies `task`, `alt` and `person`.
#' @param task The column that identifies the choice task. Optional for wide data, and for long
#'   data in which each `person` has one task.
#' @param alt The column that names the alternative. Without it, the rows of each task are numbered.
#'   For wide data, the name to give that column.
#' @param person The column that identifies the person in a panel. Random coefficients and latent
#'   classes are constant within a person.
#' @param choice The column that holds the choice. In long data it is logical, 0/1, yes/no or
#'   true/false, and may be left for the formula to name. In wide data it is the name of the
#'   chosen alternative, or its number in the order of `varying`.
#' @param varying For wide data, the names or positions of the columns that differ between
#'   alternatives, each named attribute, `sep`, alternative, such as `cost.bus`
#'   (for `bus.cost` see `alt_first`). For other names, a list such as
#'   `list(cost = c(bus = "BUS_CO", car = "CAR_CO"))`.
#' @param sep What separates attribute and alternative in the names of `varying`. Use `""` for
#'   names such as `cost1`.
#' @param available The yes/no column that says whether an alternative could be chosen. For wide
#'   data, the attribute (`"av"` for `av.bus` and `av.car`) or columns named by alternative;
#'   an alternative without a column is always available.
#' @param weights The column of sampling weights, constant within a task. They are scaled to a mean
#'   of 1, and make robust standard errors the default.
#' @param frequency The column that counts identical persons, or identical tasks if there is no
#'   `person`. The result equals that of repeating their rows.
#' @param outside An opt-out, such as `"none"`: an alternative to which no attribute applies. If the
#'   data lack it, it is added to every task. In wide data the choice may then be its name, or the
#'   number after the last alternative's; in long data it is chosen where nothing else is. If long
#'   data have it already, give its label in `alt` or, if its position varies, the name of a yes/no
#'   column that marks its rows. The result has a 0/1 column of this name, to serve as its constant.
#' @param counts In place of `choice`, a column with how often each alternative was chosen in the
#'   task. This is needed only where such a column could be mistaken for something else.
#' @param alt_first Whether the names in `varying` have the alternative first, as in `bus.cost` or
#'   `a1_price`. By default they do if `choice` holds those alternatives' names, and an error asks
#'   where both readings are likely.
#' @param rank In place of `choice`, the column of ranks: 1 for the best, and `NA` or 0 for an
#'   alternative that was not ranked. In wide data it is one of the attributes in `varying`.
#' @param best,worst In place of `choice`, the two columns of a best-worst (MaxDiff) answer, each in
#'   the form of a `choice`. A task may lack its worst.
#' @param coding How a formula codes attributes that are factors or text. With `"dummy"` a level's
#'   coefficient is its difference from the first level. With `"effects"` it is its difference from
#'   the mean of all levels, and the first level has minus the sum of the others. Variables that
#'   describe persons, and factors with their own [contrasts()], are left as they are.
#' @return A long data frame of class `choice_data`. It keeps its meaning through `$<-`, `[`,
#'   [transform()], [subset()], [merge()], [rbind()], renaming and dplyr's verbs, and is checked
#'   again whenever a model uses it.
#' @seealso [survey_data()] for a file of answers and a file with the design.
#' @examples
#' choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#'
#' wide <- data.frame(
#'   mode = c("bus", "car", "car"), income = c(20, 45, 60),
#'   cost.bus = c(2, 3, 2), cost.car = c(5, 4, 6)
#' )
#' choice_data(wide, choice = "mode", varying = c("cost.bus", "cost.car"))
#' @export
choice_data <- function(data, task = NULL, alt = NULL, person = NULL, choice = NULL,
                        varying = NULL, sep = ".", available = NULL, weights = NULL,
                        frequency = NULL, outside = NULL, counts = NULL, alt_first = NULL,
                        rank = NULL, best = NULL, worst = NULL, coding = NULL) {
  load_core()
  roles <- list(
    task = task, alt = alt, person = person, choice = response_role(choice, counts, rank, best),
    available = available, weights = weights, frequency = frequency, counts = counts, rank = rank,
    best = best, worst = worst
  )
  roles <- roles[lengths(roles) > 0]
  for (role in setdiff(names(roles), if (!is.null(varying)) "available")) {
    check_string(roles[[role]], role)
  }
  check_string(sep)
  if (is.null(best) != is.null(worst)) {
    abort("argument", "Give both `best` and `worst`. For the best alone, use `choice`.")
  }
  check_alt_first(alt_first, varying)
  roles$outside <- outside_role(outside)
  roles$effects <- effects_role(coding)
  data <- if (!is.null(varying)) {
    declare_wide(data, roles, varying, sep, alt_first)
  } else if (has_row_per_answer(data, roles)) {
    declare_answers(data, roles)
  } else {
    declare_long(data, roles)
  }
  check_choice_data(data)
  data
}

response_role <- function(choice, counts, rank, best) {
  given <- Filter(length, list(choice = choice, counts = counts, rank = rank, best = best))
  if (length(given) > 1) {
    abort("argument", paste0("Give either `", names(given)[1], "` or `", names(given)[2], "`."))
  }
  if (length(rank) > 1) {
    abort(
      "argument", "`rank` names one column or attribute, which holds each alternative's rank.",
      "From columns that name the first, second and third choice, make one for each alternative:",
      "`data$rank.a <- (data$first == \"a\") + 2 * (data$second == \"a\") + ...`"
    )
  }
  if (length(given) > 0) check_string(given[[1]], names(given))
}

check_alt_first <- function(alt_first, varying) {
  if (!is.null(alt_first) && (is.null(varying) || is.list(varying))) {
    abort("argument", "`alt_first` says how to read the names of columns in `varying`.")
  }
  if (!is.null(alt_first)) check_flag(alt_first)
}

declare_long <- function(data, roles) {
  data <- import_data(data)
  known <- roles_of(data)
  known <- known[vapply(known, function(x) !is.character(x) || has_column(data, x), NA)]
  if (!is.null(roles$choice)) { # these belong to another response
    known[setdiff(order_roles, if (identical(roles$choice, known$choice)) "dual")] <- NULL
  }
  roles <- c(roles, known[setdiff(names(known), names(roles))])
  data <- as_plain_frame(data)
  roles$task <- roles$task %||% roles$person
  if (!is.null(roles$task) && is.null(roles$alt) && has_repeated_tasks(data, roles)) {
    roles$alt <- unused_name("alt", names(data))
    roles$rows_numbered <- TRUE
  }
  if (isTRUE(roles$rows_numbered) && !has_column(data, roles$alt)) {
    data[[roles$alt]] <- position_in_group(task_of_row(data, roles))
  }
  check_long_roles(roles)
  given <- find_column(data, roles$alt)
  alt <- with_value_labels(given, roles$alt)
  alt <- if (is.factor(alt)) clean_factor(alt, roles$alt) else given
  if (!identical(alt, given)) {
    data[[column_position(data, roles$alt)]] <- alt
  }
  with_outside(new_choice_data(data, roles))
}

check_long_roles <- function(roles) {
  if (!is.null(roles$alt) && roles$alt %in% c(roles$task, roles$person)) {
    abort(
      "argument",
      paste0("`task` and `alt` need a column each, but both come from ", quoted(roles$alt), ".")
    )
  }
  if (is.null(roles$task) || is.null(roles$alt)) {
    abort(
      "argument",
      "Long data need `task` and `alt`: the columns that identify the task and the alternative.",
      "For wide data, with a row per task, give `varying` instead, or `choice` alone."
    )
  }
}

check_choice_data <- function(data) {
  roles <- roles_of(data)
  choice <- if (!is.null(roles$choice)) find_column(data, roles$choice)
  layout <- long_layout(data, choice, roles$choice, pack = "sparse")
  check_label_case(named_alternatives(layout), roles$alt)
  variants <- if (layout$panel && is.character(layout$persons)) case_variants(layout$persons)
  if (length(variants) > 0) {
    warn(
      "labels",
      paste0(quoted(roles$person), " has ids that differ only by case: ", quoted(variants), "."),
      "They count as different persons. If they are the same, apply `tolower()`."
    )
  }
}

# Whatever may stand for choice data, as choice data. Layouts refer to the rows of the result.
as_choice_data <- function(data, arg = "data") {
  data <- import_data(data)
  if (!is.data.frame(data) || is.null(roles_of(data))) {
    abort_argument(
      arg, "choice data", data,
      "Say which columns hold the task and the alternative with `choice_data()`."
    )
  }
  new_choice_data(as_plain_frame(data, arg), roles_of(data))
}

# `newdata` as choice data: it is that already, or is shaped like the data that had `roles`.
# Columns other than the alternative may be left out.
as_new_choice_data <- function(newdata, roles) {
  newdata <- import_data(newdata)
  if (!is.null(roles_of(newdata))) {
    newdata <- with_categories(as_choice_data(newdata, "newdata"), roles$wide$categories)
    outside <- roles_of(newdata)$outside %||% roles$outside
    roles <- roles_of(newdata)
    roles$outside <- outside
  } else if (!is.null(roles$imported) && is.data.frame(newdata)) {
    check_plain_newdata(newdata, roles$alt, roles$imported$negated)
  }
  newdata <- as_plain_frame(newdata, "newdata")
  answers <- !is.null(roles$wide$categories) && !has_column(newdata, roles$alt)
  if (answers || any(has_column(newdata, roles$wide$columns$name))) {
    return(lengthen_like(newdata, roles))
  }
  roles <- roles_within(roles, names(newdata))
  if (!has_column(newdata, roles$task) && is_one_task(newdata, roles)) {
    newdata[[roles$task]] <- 1L
  }
  declare_long(newdata, roles)
}

is_one_task <- function(data, roles) {
  numbered <- isTRUE(roles$rows_numbered) && !has_column(data, roles$alt)
  if (numbered) is.null(roles$person) else !anyDuplicated(find_column(data, roles$alt))
}

# Plain new data can stand for indexed data if they are long, with the columns `needed`, and if
# dfidx() changed no signs: nothing shows whether those of plain data have been changed.
check_plain_newdata <- function(newdata, needed, opposite) {
  lacking <- setdiff(needed, names(newdata))
  negated <- intersect(opposite, names(newdata))
  problem <- if (length(lacking) > 0) {
    paste0("`newdata` has no column ", quoted(lacking, "or"), ", so it may be in wide shape.")
  } else if (length(negated) > 0) {
    paste0("The fit's data had the sign of ", quoted(negated), " changed by `opposite`.")
  }
  if (!is.null(problem)) {
    fix <- "Index `newdata` with dfidx(), with the same arguments as the fit's data."
    abort_data(c("index", if (length(lacking) > 0) "unknown_name"), problem, fix)
  }
}
