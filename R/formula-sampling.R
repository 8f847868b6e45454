#' Correct for a choice-based sample
#'
#' For the `sampling` argument of [estimate()]. A survey that recruits at bus stops and car parks
#' samples people by what they chose. If the choosers of alternative i are sampled at the rate
#' `R[i]`, the chance of finding i in the sample is in proportion to `R[i] P[i]`, where P is the
#' model's probability. The fit maximises that likelihood (Manski and McFadden 1981).
#'
#' In a logit this adds `log(R)` to the utilities. In a nested logit it stays outside the nests, so
#' that neither the constants nor an `offset()` can stand in for it (Bierlaire, Bolduc and McFadden
#' 2008).
#'
#' The estimates and predictions are for the population. So shares, elasticities and other means
#' over the fit's own tasks weight each by 1 / R of its choice.
#'
#' The correction does not hold with random coefficients, latent classes, sampled alternatives or
#' another kernel. There, give [choice_data()] the `weights` 1 / R in its place.
#'
#' @param shares The alternatives' shares in the population, by name. The rates are the sample's
#'   shares over these, and the standard errors take them as known. Counts will do.
#' @param rates In place of `shares`, the rates themselves, by name. Only their ratios matter.
#' @return An object for the `sampling` argument.
#' @seealso [sample_alternatives()]
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", available = "available")
#' market <- choice_based(c(car = 0.6, bus = 0.2, train = 0.15, bike = 0.05))
#' fit <- estimate(chosen ~ cost + time, d, sampling = market)
#' predict(fit, type = "share")
#' @export
choice_based <- function(shares = NULL, rates = NULL) {
  given <- Filter(length, list(shares = shares, rates = rates))
  if (length(given) != 1) {
    abort("argument", "Give either `shares` or `rates`.")
  }
  values <- given[[1]]
  is_named <- all(nzchar(names_or_blanks(values))) && !anyDuplicated(names(values))
  if (!is.numeric(values) || !is_named || !all(is.finite(values) & values > 0)) {
    abort_argument(names(given), "positive numbers named by alternative, each once", values)
  }
  structure(given, class = "gochoice_choice_based")
}

# The design with the correction for how its alternatives or choosers were sampled. Its `sampling`
# has the `fields` for the core. For sampled alternatives it also has their `checksum` and any
# `nest_fields` (see formula-nest-sample.R); for sampled choosers, each task's inverse rate in
# `weights`.
with_sampling <- function(design, data, statement, arguments) {
  sampling <- arguments[["sampling"]]
  is_sample <- !is.null(sample_of(data))
  if (!is_sample && is.null(sampling)) {
    return(design)
  }
  if (!has_logit_errors(arguments) || !is.null(design$layout[["stages"]])) {
    abort("unsupported", "Only a logit or nested logit of choices has a correction for sampling.")
  }
  differs <- any(statement$classes > 1, nzchar(statement$term_distributions), is_scaled(statement))
  if (!is.null(sampling)) {
    check_choice_based(sampling, design$layout, is_sample || differs)
    return(with_sampled_choosers(design, data, sampling))
  }
  correction <- sample_correction(design$layout, data)
  warn_sampled_comparisons(design$recipe, data, design$layout)
  design <- with_correction(design, correction)
  design$null_loglik <- stratified_null(design$layout, correction)
  design$sampling$checksum <- sum(sqrt(alternative_numbers(design, data)[design$layout$rows]))
  design$notes <- c(design$notes, describe_sample(design$layout, differs))
  if (is.null(arguments$nests)) design else with_nest_sample(design, data, statement)
}

with_correction <- function(design, correction) {
  design$columns[[correction_column]] <- correction
  design$sampling <- list(fields = list(correction_column = length(design$columns)))
  design
}

alternative_numbers <- function(design, data) {
  alt <- as_categories(find_column(data, design$recipe$roles$alt), design$recipe$roles$alt)
  match(levels(alt), design$recipe$alternatives)[alt]
}

sample_correction <- function(layout, data) {
  name <- roles_of(data)$choice
  was_kept <- isTRUE(all(plain_column(data, name)[chosen_rows(layout)] == 1))
  if (!was_kept || !is.null(layout$source)) {
    abort(
      "formula",
      paste0("The alternatives were sampled around ", quoted(name), ", so that is the response.")
    )
  }
  correction <- numeric_column(data, correction_column)
  if (!is_complete(correction)) {
    abort_changed_sample(paste("Column", quoted(correction_column), "was changed"))
  }
  correction
}

# The log-likelihood when all alternatives of the full sets are equally likely. NULL if those of the
# sample then are too.
stratified_null <- function(layout, correction) {
  if (min(correction) < max(correction)) {
    totals <- colSums(cell_values(layout, exp(correction)), na.rm = TRUE)
    sum((task_weights(layout) %||% 1) * (correction[chosen_rows(layout)] - log(totals)))
  }
}

# A term compares alternatives if its values on the chosen rows change when the others join them.
warn_sampled_comparisons <- function(recipe, data, layout) {
  tasks <- seq_len(min(length(layout$tasks), 50))
  chosen <- chosen_rows(layout)[tasks]
  all <- union(chosen, setdiff(layout$rows[, tasks], 0L))
  compares <- vapply(recipe$variables, function(variable) {
    alone <- try_call(variable$call, chosen, recipe, data)
    joined <- try_call(variable$call, all, recipe, data)
    NROW(alone) == length(chosen) && NROW(joined) == length(all) &&
      !isTRUE(all.equal(as.vector(alone), as.vector(take_rows(joined, tasks))))
  }, NA)
  if (any(compares)) {
    warn(
      "unfrozen",
      paste0(quoted(names(compares)[compares]), " uses other rows, and sees only the sample."),
      "Make it a column of the data before `sample_alternatives()`."
    )
  }
}

describe_sample <- function(layout, differs) {
  paste0(
    "Each task has a sample of up to ", counted(max(colSums(layout$rows > 0L)), "alternative"),
    ", for which the fit is corrected.",
    if (differs) " As tastes differ between persons, the correction is approximate."
  )
}

check_choice_based <- function(sampling, layout, needs_weights) {
  check_class(sampling, "gochoice_choice_based", "the result of `choice_based()`")
  if (needs_weights) {
    abort(
      "unsupported",
      "`choice_based()` does not hold with random coefficients, classes or sampled alternatives.",
      "Give the data weights instead: the inverse of each chooser's sampling rate."
    )
  }
  if (!is.null(layout$weights)) {
    abort("argument", "`choice_based()` takes the place of sampling weights. Give only one.")
  }
}

with_sampled_choosers <- function(design, data, sampling) {
  rates <- sampling_rates(sampling, design)
  design <- with_correction(design, log(rates / max(rates))[alternative_numbers(design, data)])
  design$sampling$weights <- 1 / rates[design$layout$chosen]
  design$notes <- c(design$notes, "The fit is corrected for a choice-based sample.")
  design
}

sampling_rates <- function(sampling, design) {
  alternatives <- design$recipe$alternatives
  arg <- paste0("`", names(sampling), "`")
  check_names(names(sampling[[1]]), alternatives, paste("alternative in", arg))
  lacking <- setdiff(alternatives, names(sampling[[1]]))
  if (length(lacking) > 0) {
    abort("argument", paste0(arg, " needs a value for ", quoted(lacking), "."))
  }
  values <- as.vector(sampling[[1]][alternatives])
  if (is.null(sampling$shares)) values else chosen_counts(design$layout) / values
}

chosen_counts <- function(layout) {
  labels <- layout$alternatives
  weights <- task_weights(layout) %||% rep(1, length(layout$chosen))
  counts <- tapply(weights, new_factor(layout$chosen, labels), sum, default = 0)
  if (any(counts == 0)) {
    abort(
      "never_chosen",
      paste0("No one chose ", quoted(labels[counts == 0], "or"), ", so `shares` give it no rate."),
      "Give `rates` instead."
    )
  }
  as.vector(counts)
}

# Only then may alternatives come and go without changing the model.
has_logit_errors <- function(arguments) "like" %in% family_named(arguments$kernel)$answers

# Whether the layout is packed, if the terms allow it: see layout-packed.R.
stated_packing <- function(arguments, data) {
  if (!is.null(sample_of(data))) {
    "always"
  } else if (has_logit_errors(arguments) && is.null(c(arguments$nests, arguments$sampling))) {
    "sparse"
  } else {
    "never"
  }
}
