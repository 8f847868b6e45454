#' Part-worths and the importance of attributes
#'
#' A *part-worth* is what one level of an attribute adds to the utility. An attribute's *importance*
#' is the range of its part-worths, as a share of the sum of all attributes' ranges. So it depends
#' on the levels that the study chose to show.
#'
#' A factor has a part-worth for every level. That of the reference level is 0 or, with
#' `choice_data(coding = "effects")`, minus the sum of the others. A numeric attribute has one for
#' each of its values, or for its extremes and quartiles if there are over 8, measured from the
#' lowest. All terms of the attribute count, such as `price` and `I(price^2)`. An attribute with
#' coefficients per alternative is shown for each of them. In WTP space part-worths are money.
#'
#' Where tastes differ between persons, through random coefficients, classes or an interaction such
#' as `brand * female`, the part-worths are means over the persons. Opposite tastes cancel in such a
#' mean, so an attribute on which persons disagree seems unimportant by it. `person_mean` is free of
#' that, and is what conjoint software usually reports.
#'
#' A term that joins several attributes, such as `brand:price`, and an offset are left out with a
#' warning.
#' Independent random coefficients for the levels of a factor make the results depend on its
#' reference level, which is a warning too.
#'
#' @param fit A fit from [estimate()], stated by a formula.
#' @param attributes The columns to describe; by default all attributes. The constants, which go by
#'   the name of the alternatives' column, and the opt-out's column are included only if you name
#'   them or there is nothing else.
#' @param by Whose values to give: the `"population"`'s, each latent `"class"`'s, or each
#'   `"person"`'s given their choices, from [posteriors()].
#' @param ... Arguments for the errors and [intervals]. Persons' values have none.
#' @return A data frame with `estimate`, `std.error`, `conf.low` and `conf.high`, which [plot()] and
#'   [ggplot2::autoplot()][figures] can draw. Its rows are labelled by `attribute`, and by `class`
#'   or `person` if asked. Part-worths also have the `level`, and whether it is a `reference` that
#'   is 0 by definition. Where persons differ, the population's importance also has `person_mean`,
#'   the weighted mean of the persons' own.
#' @examples
#' files <- dir(system.file("extdata", package = "gochoice"), "coffee", full.names = TRUE)
#' d <- survey_data(
#'   files[1], files[2], choice = "choice", by = c(Version = "version"), question = "Question",
#'   alt = "Position", person = "id", dual = "buy", numbers = "Price"
#' )
#' fit <- estimate(chosen ~ Brand + Roast + Label + Price + none | 0, d)
#' part_worths(fit)
#' attribute_importance(fit)
#' @export
part_worths <- function(fit, attributes = NULL, by = c("population", "class", "person"), ...) {
  fit <- answering_fit(fit)
  by <- check_choice(by, c("population", "class", "person"))
  levels <- attribute_levels(fit, attributes, "`part_worths()`")
  labels <- cbind(levels$labels, reference = rowSums(levels$weights != 0) == 0)
  found <- worth_answer(fit, labels, function(b) levels$weights %*% b, by, ...)
  in_money <- !is.null(fit$model$arguments$wtp_space)
  new_result(found, "part_worths", in_money = in_money, level = list(...)[["level"]])
}

#' @rdname part_worths
#' @export
attribute_importance <- function(fit, attributes = NULL, by = c("population", "class", "person"),
                                 ...) {
  fit <- answering_fit(fit)
  by <- check_choice(by, c("population", "class", "person"))
  levels <- attribute_levels(fit, attributes, "`attribute_importance()`")
  attribute <- factor(levels$labels$attribute, unique(levels$labels$attribute))
  importance <- function(b) {
    ranges <- do.call(rbind, lapply(split(seq_along(attribute), attribute), function(rows) {
      worths <- asplit(levels$weights[rows, , drop = FALSE] %*% b, 1)
      as.vector(Reduce(pmax, worths) - Reduce(pmin, worths))
    }))
    proportions(ranges, 2)
  }
  labels <- data.frame(attribute = levels(attribute))
  found <- worth_answer(fit, labels, importance, by, ..., bounded = TRUE)
  if (by == "population" && persons_differ(fit$model)) {
    weights <- person_weights(population_layout(fit$model$design))
    found$person_mean <- as.vector(importance(person_coefficients(fit)) %*% proportions(weights))
  }
  new_result(found, "importance", level = list(...)[["level"]])
}

# `value` takes coefficients, with a column for each person or group, and gives rows like `labels`.
worth_answer <- function(fit, labels, value, by, ..., bounded = FALSE) {
  model <- fit$model
  if (by == "person") {
    refuse_unused(names_or_blanks(list(...)), "`by = \"person\"`")
    values <- value(person_coefficients(fit))
    person <- rep(model$design$layout$persons, each = nrow(labels))
    return(data.frame(person, labels, estimate = as.vector(values), row.names = NULL))
  }
  known <- uncertainty(fit, ...)
  over_classes(model, by, function(class) {
    means <- mean_coefficients(model, class)
    found <- answer(known, function(at) value(cbind(means(at))))
    cbind(labels, if (bounded) as_probabilities(found, known) else found)
  })
}

# The `labels` of all levels, and the `weights` of the coefficients in each one's part-worth.
attribute_levels <- function(fit, attributes, what) {
  model <- fit$model
  design <- needed_term_design(model, what)
  check_answers(model, "utility")
  terms <- design$terms
  input <- term_captions(model)$input
  input[terms$part == 2] <- NA
  input[terms$part == 0] <- design$recipe$roles$alt
  constants <- c(design$recipe$roles$alt, design$recipe$roles$outside$label)
  attributes <- chosen_attributes(attributes, unique(input[!is.na(input)]), constants)
  warn_joint_terms(model, is.na(input) & terms$part != 2)
  warn_about_reference(fit)
  parts <- lapply(attributes, function(name) levels_of_input(model, name, which(input == name)))
  parts <- unlist(parts, recursive = FALSE)
  list(
    labels = stack_frames(lapply(parts, `[[`, "labels")),
    weights = do.call(rbind, lapply(parts, `[[`, "weights"))
  )
}

chosen_attributes <- function(attributes, inputs, constants) {
  if (length(inputs) == 0) {
    abort("unsupported", "No term of this model belongs to one attribute.")
  }
  if (is.null(attributes)) {
    return(if (all(inputs %in% constants)) inputs else setdiff(inputs, constants))
  }
  if (!is.character(attributes) || length(attributes) == 0) {
    abort_argument("attributes", "the names of columns", attributes)
  }
  check_names(unique(attributes), inputs, "attribute")
}

warn_joint_terms <- function(model, is_joint) {
  design <- model$design
  shifts <- design$recipe$tables$terms$name[design$shifts$term]
  labels <- unique(design$terms$label[is_joint & !design$terms$name %in% shifts])
  labels <- c(labels, design$recipe$tables[["offsets"]]$name)
  if (length(labels) > 0) {
    warn(
      "interaction",
      paste0("Leaving out ", quoted(labels), ", which is not the effect of one attribute."),
      "The results hold where such terms are 0. `market_shares()` counts every term."
    )
  }
}

# One table of levels for the column `name`, whose coefficients are `own`, or one per alternative.
levels_of_input <- function(model, name, own) {
  design <- model$design
  alternatives <- design$layout$alternatives
  specific <- design$terms$alternative[own]
  if (name == design$recipe$roles$alt || all(specific == 0)) {
    return(list(level_table(model, name, own, seq_along(alternatives), name)))
  }
  lapply(if (any(specific == 0)) seq_along(alternatives) else sort(unique(specific)), function(j) {
    level_table(model, name, own[specific %in% c(0, j)], j, paste0(name, ", ", alternatives[j]))
  })
}

most_worth_numbers <- 8

# A level's weights are the design's columns in a row of the data that has this level.
level_table <- function(model, name, own, alternatives, title) {
  design <- model$design
  recipe <- design$recipe
  layout <- design$layout
  values <- plain_column(model$data, name)
  is_constant <- name %in% c(recipe$roles$alt, recipe$roles$outside$label)
  is_blank <- layout$alternatives %in% recipe$roles$outside$label & !is_constant
  cells <- which(layout$rows > 0L & row(layout$rows) %in% setdiff(alternatives, which(is_blank)))
  cells <- cells[!is.na(values[layout$rows[cells]])]
  if (length(cells) == 0) {
    return(NULL)
  }
  variables <- recipe$variables[term_captions(model)$variable[own]]
  is_factor <- !is.numeric(values) || all(vapply(variables, function(x) !is.null(x$coding), NA))
  shown <- shown_levels(values[layout$rows[cells]], name, is_factor || is_constant)
  cells <- cells[shown]
  weights <- matrix(0, length(cells), nrow(design$terms))
  weights[, own] <- term_matrix(design, cells, own)
  if (!is_factor) {
    weights <- sweep(weights, 2, weights[1, ])
  }
  list(labels = data.frame(attribute = title, level = names(shown)), weights = weights)
}

# Where in `x` each level to show is first found, named by the level.
shown_levels <- function(x, name, all) {
  if (!is.numeric(x)) {
    x <- as_categories(x, name)
    return(stats::setNames(match(levels(x), x), levels(x)))
  }
  values <- sort(unique(x))
  if (length(values) > most_worth_numbers && !all) {
    values <- unique(stats::quantile(x, names = FALSE, type = 1))
  }
  stats::setNames(match(values, x), trimws(format(values, digits = 4, scientific = FALSE)))
}

# What the coefficients `terms` multiply in some `cells` of the layout, with a row for each cell.
term_matrix <- function(design, cells, terms = seq_len(nrow(design$terms))) {
  rows <- design$layout$rows
  alternative <- (cells - 1) %% nrow(rows) + 1
  columns <- vapply(terms, function(k) {
    column <- design$terms$column[k]
    values <- if (column == 0) 1 else design$columns[[column]][rows[cells]]
    applies <- design$terms$alternative[k] == 0 | design$terms$alternative[k] == alternative
    ifelse(applies, values, 0)
  }, numeric(length(cells)))
  matrix(columns, length(cells), dimnames = list(NULL, design$terms$name[terms]))
}
