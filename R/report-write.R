#' Write a report
#'
#' Writes one HTML page that needs no other file, no network and no other package. It has a summary
#' of the data, the estimates, the checks of the optimum and the versions used. Where the model has
#' them, it also has the latent classes, part-worths, importance and tastes, with their [figures].
#' Any warning that these raise is on the page too.
#'
#' Each table has a link that saves it as CSV, with all its digits. In those files a label that a
#' spreadsheet would take for a formula or a date, such as `=A1`, `+20%` or `1-2`, has an apostrophe
#' before it.
#'
#' @param fit A fit from [estimate()].
#' @param file The page's path. A file that is there is replaced.
#' @param title The page's title; by default the kind of model.
#' @param price The name of the price's coefficient, to add the willingness to pay.
#' @param results A named list of further data frames, each of which gets a section under its name.
#'   Those from [market_shares()], [share_curve()], [segment_shares()] and [compare_classes()] get
#'   their figure too.
#' @param csv A folder in which to write each table as a CSV file as well.
#' @param ... Arguments for the errors and [intervals], such as `vcov = "robust"`.
#' @return `file`, invisibly.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d)
#' file <- tempfile(fileext = ".html")
#' results <- list("Without the train" = scenario(fit, remove = "train"))
#' write_report(fit, file, price = "cost", results = results)
#' if (interactive()) browseURL(file)
#' @export
write_report <- function(fit, file, title = NULL, price = NULL, results = list(), csv = NULL, ...) {
  fit <- as_fit(fit)
  check_report_place(file, csv)
  title <- check_string(title %||% model_title(fit$model), "title")
  check_results(results)
  doubts <- character()
  keep_doubt <- function(doubt) {
    if (conditionMessage(doubt) %in% doubts) invokeRestart("muffleWarning")
    doubts <<- c(doubts, conditionMessage(doubt))
  }
  sections <- withCallingHandlers(
    report_sections(answering_fit(fit), price, results, ...), gochoice_warning = keep_doubt
  )
  doubts <- unique(c(fit$problems, gsub("\n", " ", doubts, fixed = TRUE)))
  names(sections) <- file_stems(vapply(sections, `[[`, "", "title"))
  write_utf8(html_page(title, doubts, sections), file)
  if (!is.null(csv)) {
    write_tables(sections, csv)
  }
  invisible(file)
}

check_report_place <- function(file, csv) {
  check_string(file)
  if (!nzchar(file) || dir.exists(file) || !dir.exists(dirname(file))) {
    abort_argument("file", "the path of a file in a folder that exists", file)
  }
  if (!is.null(csv) && (!nzchar(check_string(csv)) || utils::file_test("-f", csv))) {
    abort_argument("csv", "the path of a folder", csv)
  }
}

check_results <- function(results) {
  is_list <- is.list(results) && !is.data.frame(results)
  if (!is_list || !all(vapply(results, is.data.frame, NA), nzchar(names_or_blanks(results)))) {
    abort_argument(
      "results", "a named list of data frames", results,
      "For example: `list(Market = market_shares(fit, products))`."
    )
  }
}

# A section has a `title`, and any of `text` (paragraphs), `code` (lines), a `figure` and a `table`,
# which is `shown` on the page in another form than in its CSV file.
new_section <- function(title, text = NULL, table = NULL, figure = NULL, code = NULL,
                        shown = table) {
  list(list(title = title, text = text, table = table, figure = figure, code = code, shown = shown))
}

report_sections <- function(fit, price, results, ...) {
  known <- uncertainty(fit, ...)
  summary <- summary(fit)
  if_supported <- function(sections) tryCatch(sections, gochoice_unsupported = nothing)
  c(
    data_sections(fit$model), estimates_section(fit, known, summary, ...),
    if (!is.null(summary[["classes"]])) class_section(fit, ...),
    if_supported(worth_sections(fit, ...)),
    if (!is.null(price)) wtp_section(fit, price, ...), if_supported(tastes_section(fit)),
    unlist(unname(Map(result_section, names(results), results)), recursive = FALSE),
    checks_section(fit, summary), versions_section(fit)
  )
}

data_sections <- function(model) {
  design <- term_design(model)
  layout <- model$design$layout
  text <- c(model_heading(model)[-1], model$design$notes %||% layout$dropped$text)
  is_whole <- is.null(layout$counts) && is.null(sample_of(model$data))
  if (!has_observed_choices(model, layout) || !is_whole) {
    return(new_section("Data", text))
  }
  inputs <- if (!is.null(design)) setdiff(model_inputs(model), design$recipe$roles$outside$label)
  counts <- count_choices(model$data, layout, attribute_names(model$data, layout, unique(inputs)))
  facts <- describe_survey(counts, with_ids = FALSE) # a report is passed on, so it names nobody
  if (isTRUE(layout$dual)) {
    text <- c(text, "A product counts as chosen if picked, and the opt-out if none is bought.")
  }
  text <- c(text, facts[-1], "How often each level was offered and chosen:")
  new_section("Data", text, counts$levels)
}

estimates_section <- function(fit, known, summary, ...) {
  table <- answer(known, identity)
  table[!is_free(fit), -1] <- NA
  captions <- parameter_captions(fit$model)
  captions$class <- c("", class_labels(fit$model))[captions$class + 1]
  labels <- data.frame(term = captions$group, captions[c("level", "class")])
  table <- data.frame(Filter(function(x) any(nzchar(x)), labels), table, parameter = captions$term)
  table <- table[order(match(labels$term, labels$term)), ]
  text <- c(
    describe_objective(summary), describe_each_outcome(summary$outcomes),
    describe_intervals(summary, known, ...),
    if (length(fit$fixed) > 0) paste0("Held fixed: ", toString(fit$fixed), "."),
    describe_bounds(fit[["on_bound"]])
  )
  figure <- estimates_figure(fit, ...)
  new_section("Estimates", text, table, figure, shown = table[names(table) != "parameter"])
}

# An estimator with a summary of its own may have no more than the value of its objective.
describe_objective <- function(summary) {
  if (inherits(summary, "summary.gochoice")) {
    return(describe_goodness(summary))
  }
  paste0(summary$objective, ": ", format_loglik(summary$loglik))
}

describe_intervals <- function(summary, known, vcov = NULL, ...) {
  if (known$method == "none") {
    return(NULL)
  }
  source <- if (is.null(known$covariance)) {
    paste("from the", known$method)
  } else if (is.null(vcov)) {
    summary[["errors"]] %||% "from the fit's covariance"
  } else {
    if (is.character(vcov)) vcov else "from the given covariance"
  }
  paste0("Standard errors: ", source, ". Intervals: ", 100 * known$level, "%.")
}

class_section <- function(fit, ...) {
  profiles <- class_profiles(fit)
  text <- "Each class's share of the persons, and what its members are like."
  figure <- tryCatch(classes_figure(fit, ...), gochoice_unsupported = nothing)
  c(
    new_section("Latent classes", text, profiles),
    if (!is.null(figure)) new_section("Tastes by class", NULL, plain_frame(figure$data), figure)
  )
}

worth_sections <- function(fit, ...) {
  worths <- part_worths(fit, ...)
  text <- "What each level adds to the utility, as a mean over persons."
  sections <- new_section("Part-worths", text, plain_frame(worths), as_figure(worths))
  if (length(unique(worths$attribute)) < 2) {
    return(sections)
  }
  importance <- attribute_importance(fit, ...)
  text <- c(
    "The range of an attribute's part-worths, as a share of all the ranges.",
    if (!is.null(importance$person_mean)) {
      "Opposite tastes cancel in mean part-worths, but not in the mean of the persons' own shares."
    }
  )
  c(sections, new_section("Importance", text, importance, as_figure(importance)))
}

wtp_section <- function(fit, price, ...) {
  figure <- wtp_figure(fit, price, ...)
  text <- paste0(
    figure$axis, " in units of ", quoted(price), ", for a level or for one more unit of a number."
  )
  new_section("Willingness to pay", text, plain_frame(figure$data), figure)
}

tastes_section <- function(fit) {
  if (is_mixed(fit$model)) new_section("Tastes", figure = tastes_figure(fit))
}

result_section <- function(title, result) {
  if (!inherits(result, "gochoice_result") || !is.null(result[["person"]]) || nrow(result) == 0) {
    return(new_section(title, table = result))
  }
  new_section(title, table = plain_frame(result), figure = as_figure(result))
}

# A reference level has no error to show.
plain_frame <- function(result) {
  frame <- frame_of(unclass(result)[names(result) != "reference"])
  frame[result[["reference"]], c("std.error", "conf.low", "conf.high")] <- NA
  frame
}

checks_section <- function(fit, summary) {
  text <- c(
    summary$alarm, summary$stopped, summary$starts,
    if (!is.null(summary$simulation_error)) describe_simulation_error(summary$simulation_error)
  )
  # A fit without a maximum has its checks in its summary.
  checks <- tryCatch(diagnose(fit), gochoice_unsupported = function(cause) summary)
  title <- if (identical(checks, summary)) "Checks of the fit" else "Checks of the optimum"
  new_section(title, text, code = utils::capture.output(print(checks)))
}

versions_section <- function(fit) {
  table <- data.frame(
    item = c("gochoice", "R", "Platform", "Written"),
    value = c(
      unname(getNamespaceVersion("gochoice")), as.character(getRversion()), R.version$platform,
      format(Sys.time(), "%Y-%m-%d %H:%M UTC", tz = "UTC")
    )
  )
  new_section("Versions", table = table, code = if (!is.null(fit$call)) deparse(fit$call))
}
