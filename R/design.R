# The design of a model stated by a formula.
#
#   layout       see layout.R
#   columns      double vectors with a value per row: the data's own where nothing is transformed
#   terms        a row per coefficient, in mlogit's order: its `name`, `column` (0 for a constant),
#                `alternative` (0 for all) and `part` of the formula (0 for a constant), and the
#                `label` of the formula's term, such as a factor's name
#   membership, scale   the `name` and `column` of each of their terms, or NULL
#   shifts       see design-covariates.R
#   reference    the index of the base alternative
#   notes        what was dropped or assumed, as sentences for a summary
#   sampling     NULL, or see formula-sampling.R
#   recipe       see design-formula.R
#
# Constants and person-level variables are never expanded into a column per alternative.

#' How to read data where conventions differ
#'
#' @param as_model_frame Whether to evaluate variables as [model.frame()] does: on all rows, with
#'   R's names and its contrasts for logical and ordered columns.
#' @param checks_input Whether to refuse likely mistakes, such as numbers read as text or a
#'   person-level variable that varies within a task.
#' @param drops_rows Whether a missing or infinite value removes its row, and not its task.
#' @param fits_separated Whether separated data give estimates and a warning, and not an error.
#' @param first_weight Whether a person's first task gives the weight of all.
#' @param selection How the data were cut before the fit, so that new data are cut alike: to rows
#'   that meet a `condition` in a `scope`, and to some `alternatives`. `NULL` if they are as given.
#' @noRd
design_rules <- function(as_model_frame = FALSE, checks_input = TRUE, drops_rows = FALSE,
                         fits_separated = FALSE, first_weight = FALSE, selection = NULL) {
  mget(names(formals(design_rules)))
}

# `also` names further numeric columns to include, and `named` the coefficients that the user has
# referred to. For `means` see new_recipe(), and for `pack` packed_positions().
formula_design <- function(formula, data, reference = NULL, membership = NULL, also = NULL,
                           rules = design_rules(), named = NULL, means = NULL, pack = "never") {
  data <- as_choice_data(data)
  recipe <- new_recipe(formula, data, membership, also, rules, means)
  layout <- response_layout(recipe, data, possible_packing(recipe, data, pack))
  if (rules$checks_input) {
    check_label_case(named_alternatives(layout), recipe$roles$alt)
    recipe$categories <- recipe$roles$alt
    check_text_inputs(recipe, data)
  }
  recipe$categories <- names(data)[vapply(data, is_text_column, NA)]
  for (name in also) {
    numeric_column(data, name)
  }
  if (!is.null(recipe$roles$outside)) {
    recipe$absent <- find_absent(recipe, data, layout)
  }
  complete <- complete_variables(recipe, data, layout, learn = TRUE)
  recipe <- complete$recipe
  layout <- with_offered(complete$layout, levels(sample_of(data)$full$alt))
  recipe$alternatives <- named_alternatives(layout)
  recipe$reference <- reference_index(reference %||% outside_good(recipe), recipe$alternatives)
  check_offsets(recipe, complete$variables)
  recipe$variables <- learn_codings(recipe, complete$variables, layout)
  recipe <- with_covariates(recipe, complete$variables, layout, named)
  blocks <- design_blocks(recipe, complete$variables, layout)
  recipe$tables <- term_tables(recipe, blocks)
  check_mean_covariates(recipe, blocks, layout)
  absences <- if (!is.null(recipe$absent)) absence_notes(recipe$absent, recipe$roles$outside$label)
  if (length(absences) > 0) {
    inform("absent", absences)
  }
  amounts <- describe_amounts(layout)
  if (!is.null(amounts) && is.null(recipe$roles$counts)) {
    inform("counts", amounts)
  }
  layout <- split_amounts(with_ruled_counts(layout, rules))
  assemble_design(recipe, blocks, layout, c(absences, amounts))
}

# Terms per alternative, and an opt-out, need each alternative in a place of its own.
possible_packing <- function(recipe, data, pack) {
  by_alternative <- recipe$constants || any(lengths(recipe$parts[c("person", "specific")]) > 0)
  count <- nlevels(sample_of(data)$full$alt)
  if (by_alternative && count > most_sampled_constants) {
    abort(
      "formula", paste0("Each of ", counted(count, "alternative"), " would have a coefficient."),
      "Keep only the first part of the formula, and end it with `| 0` to leave out the constants."
    )
  }
  if (by_alternative || !is.null(recipe$roles$outside)) "never" else pack
}

most_sampled_constants <- 1000

with_ruled_counts <- function(layout, rules) {
  if (!is.null(rules$selection) && all(layout$frequency == 1)) { # it only marked the selection
    layout$frequency <- NULL
  }
  if (rules$first_weight && !is.null(layout$weights)) {
    layout$weights <- rep(by_first_task(layout, layout$weights), layout$person_tasks)
  }
  layout
}

# The design of new data under a fitted model's recipe. Its alternatives are the recipe's, whether
# or not they are offered, followed by any new ones. `fitted` are the data of the fit.
new_design <- function(recipe, data, choice = FALSE, fitted = data.frame()) {
  layout <- if (choice) response_layout(recipe, data) else unanswered_layout(recipe, data)
  added <- setdiff(offered_alternatives(layout), recipe$alternatives)
  check_added_alternatives(added, recipe, roles_of(data)$alt)
  layout <- use_alternatives(layout, c(recipe$alternatives, added))
  if (!has_column(data, recipe$roles$alt)) {
    data[[recipe$roles$alt]] <- find_column(data, roles_of(data)$alt)
  }
  data <- with_like_labels(data, recipe$roles$alt, recipe[["like"]])
  check_text_inputs(recipe, data)
  warn_unfrozen(recipe)
  data <- with_fitted_types(recipe, data, fitted)
  check_new_codes(recipe, data, fitted, layout)
  complete <- complete_variables(recipe, data, layout, learn = FALSE)
  blocks <- design_blocks(recipe, complete$variables, complete$layout)
  assemble_design(recipe, blocks, split_amounts(complete$layout))
}

# In a term such as I(time * (mode == "train")), a new alternative goes by the one it is `like`.
with_like_labels <- function(data, name, like) {
  if (!is.null(like)) {
    labels <- as_categories(find_column(data, name), name)
    new <- levels(labels) %in% names(like)
    levels(labels)[new] <- like[levels(labels)[new]]
    data[[column_position(data, name)]] <- labels
  }
  data
}

assemble_design <- function(recipe, blocks, layout, notes = NULL) {
  announce_dropped(layout)
  list(
    layout = layout, columns = do.call(c, lapply(blocks, `[[`, "columns")) %||% list(),
    terms = recipe$tables$terms, membership = recipe$tables$membership,
    shifts = recipe$tables$shifts, scale = recipe$tables$scale, reference = recipe$reference,
    notes = c(layout$dropped$text, notes), recipe = recipe
  )
}

response_layout <- function(recipe, data, pack = "never") {
  if (!is.null(recipe$rules$basket)) {
    return(basket_layout(recipe, data, observed = TRUE))
  }
  response <- recipe$response
  if (is.null(response)) {
    return(long_layout(data))
  }
  name <- if (is.name(response)) as.character(response) else deparse1(response)
  long_layout(data, response_values(recipe, data), name, recipe$rules$checks_input, pack)
}

response_values <- function(recipe, data) {
  response <- recipe$response
  if (is.name(response)) {
    return(find_column(data, as.character(response)))
  }
  inputs <- read_inputs(data, call_inputs(response, data))
  evaluate_on_rows(response, inputs, seq_len(nrow(data)), recipe, data)
}

# Evaluates the variables, dropping tasks until none has a missing value. With `learn`, the recipe
# learns from these data what to freeze and which attributes do not apply.
complete_variables <- function(recipe, data, layout, learn) {
  frozen <- recipe
  if (learn) {
    frozen$variables <- freeze_variables(recipe, data, layout)
  }
  variables <- evaluate_variables(frozen, data, layout)
  gaps <- Map(variable_gaps, variables, names(variables), list(layout))
  if (all(lengths(gaps) == 0)) {
    return(list(recipe = frozen, layout = layout, variables = variables))
  }
  if (recipe$rules$drops_rows) {
    layout <- drop_rows(layout, variables, gaps)
  } else if (learn && is.null(recipe$absent)) {
    recipe$absent <- find_absent(recipe, data, layout)
  } else {
    layout <- drop_missing(layout, gaps)
  }
  complete_variables(recipe, data, layout, learn)
}

variable_gaps <- function(variable, label, layout) {
  values <- if (is.matrix(variable$values)) rowSums(variable$values) else unclass(variable$values)
  tasks_missing(layout, zero_rows(values, variable$void), label)
}

# A row with a missing value leaves its choice set. Its task goes only if that row was chosen.
drop_rows <- function(layout, variables, gaps) {
  values <- lapply(variables, `[[`, "values")
  complete <- has_values(values, seq_len(NROW(values[[1]])))
  incomplete <- which(!cell_values(layout, complete))
  layout$rows[incomplete] <- 0L
  layout$dropped$text <- c(layout$dropped$text, paste0(
    "Dropped ", counted(length(incomplete), "row"), " from the choice sets for missing or ",
    "infinite values in ", quoted(names(gaps)[lengths(gaps) > 0]), "."
  ))
  lost <- if (is.null(layout$chosen)) {
    which(colSums(layout$rows) == 0)
  } else {
    which(layout$rows[cbind(layout$chosen, seq_along(layout$chosen))] == 0L)
  }
  drop_missing(layout, lapply(gaps, intersect, lost))
}

reference_index <- function(reference, alternatives) {
  if (length(alternatives) < 2) {
    abort_data(
      "choice",
      paste0("The data offer only ", quoted(alternatives), ": a choice needs two or more.")
    )
  }
  if (is.null(reference)) {
    return(1L)
  }
  if (!is.atomic(reference) || length(reference) != 1 || is.na(reference)) {
    abort_argument("reference", "the name of an alternative", reference)
  }
  check_names(as_label(reference), alternatives, "`reference` alternative")
  match(as_label(reference), alternatives)
}

check_added_alternatives <- function(added, recipe, name) {
  if (length(added) == 0) {
    return()
  }
  terms <- recipe$tables$terms
  if (any(terms$alternative > 0)) {
    abort_data(
      "new_level", paste0("Column ", quoted(name), " has the new alternative ", quoted(added), "."),
      suggestion(added[1], recipe$alternatives),
      paste0(
        "The model has coefficients per alternative, such as ",
        quoted(terms$name[terms$alternative > 0][1]), ", and none for a new one. ",
        "In `scenario()`, `like` says whose coefficients it is to have."
      ),
      column = name
    )
  }
  check_label_case(c(recipe$alternatives, added), name)
}
