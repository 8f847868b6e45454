# The fields that tell the core how a formula's coefficients differ between persons and tasks. Those
# that a model does not need are left out.

taste_statement <- function(design, arguments) {
  terms <- design$terms
  settings <- term_settings(as_random(arguments$random), terms)
  distributions <- term_distributions(settings, terms, arguments$wtp_space)
  between <- vapply(settings, function(x) isTRUE(x$between), NA)
  correlated <- term_correlated(arguments$correlation, terms, between)
  c(
    list(term_distributions = distributions, term_correlated = correlated),
    covariate_statement(design, settings), within_statement(design, settings, between),
    range_statement(settings), scale_statement(design, arguments),
    shared_statement(arguments, terms, correlated)
  )
}

# The fields that a model without random coefficients lacks.
mixing_fields <- c(
  "covariate_names", "covariate_columns", "covariate_of", "term_within", "term_only_within",
  "term_scaled", "scale_mean_names", "scale_mean_columns"
)

# The formulas of covariates among a model's arguments, by the part of the recipe that each becomes.
mean_formulas <- function(arguments) {
  entries <- Filter(is.list, as.list(as_random(arguments[["random"]])))
  means <- stats::setNames(lapply(entries, `[[`, "mean"), mean_part(names(entries)))
  means[[scale_part]] <- check_random_scale(arguments[["scale"]])$mean
  means[lengths(means) > 0]
}

mean_part <- function(entry) sprintf("mean of %s", entry)

scale_part <- "log scale"

covariate_statement <- function(design, settings) {
  of <- which(vapply(settings, function(x) !is.null(x$mean), NA))
  if (length(of) == 0) {
    return(NULL)
  }
  tables <- lapply(settings[of], function(x) mean_covariates(design, mean_part(x$entry)))
  all <- do.call(rbind, tables)
  if (NROW(all) > 0) {
    list(
      covariate_names = all$name, covariate_columns = all$column,
      covariate_of = rep(of, vapply(tables, nrow, 0L))
    )
  }
}

# The `name` and `column` of each covariate in a part of the recipe, or NULL.
mean_covariates <- function(design, part) design$recipe$tables[["means"]][[part]]

within_statement <- function(design, settings, between) {
  within <- vapply(settings, function(x) isTRUE(x$within), NA)
  if (!any(within)) {
    return(NULL)
  }
  if (any(within & between) && all(design$layout$person_tasks == 1)) {
    abort(
      "unidentified",
      "With one task a person, variation within persons cannot be told from that between them.",
      "Give `person` to `choice_data()`, or leave out `within`.",
      parameters = design$terms$name[within & between]
    )
  }
  list(term_within = within, term_only_within = within & !between)
}

range_statement <- function(settings) {
  if (any(vapply(settings, function(x) identical(x$distribution, "johnson"), NA))) {
    ends <- vapply(settings, function(x) as.double(x$range %||% c(0, 1)), numeric(2))
    list(term_lower = ends[1, ], term_upper = ends[2, ])
  }
}

# With one class every coefficient is shared already.
shared_statement <- function(arguments, terms, correlated) {
  names <- arguments[["shared"]]
  if (is.null(names)) {
    return(NULL)
  }
  if (!is.character(names)) {
    abort_argument("shared", "the names of coefficients", names)
  }
  shared <- terms_named(names, terms, "shared")
  if (!any(shared) || arguments$classes == 1) {
    return(NULL)
  }
  if (all(shared)) {
    abort("argument", "`shared` names every coefficient, so the classes would not differ.")
  }
  if (length(unique(shared[correlated])) > 1) {
    abort(
      "argument",
      paste0("Correlated coefficients are `shared` all together or not at all: ",
             quoted(terms$name[correlated]), ".")
    )
  }
  list(term_shared = shared)
}

# Marks the terms that the argument `arg` names.
terms_named <- function(names, terms, arg) {
  meant <- coefficients_meant(names, terms)
  terms$name %in% check_names(meant, terms$name, paste0("coefficient in `", arg, "`"))
}
