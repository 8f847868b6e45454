# Interactions of an attribute with a covariate: a variable, such as income, that is the same for
# all alternatives of a task. A covariate cannot explain a choice by itself, so in the formula's
# first part it acts as an intercept does in lm(), and it shifts the attribute's coefficient.
#
# A design's `shifts` has a row for each such coefficient: its `term`, the term that it is a shift
# `of`, and the `column` that holds each person's mean of the covariate.

with_covariates <- function(recipe, variables, layout, named) {
  terms <- recipe$parts$generic
  labels <- unique(names(unlist(terms[lengths(terms) > 1])))
  is_covariate <- function(x) length(x$void) == 0 && !varies_within_tasks(layout, x$values)
  covariates <- labels[vapply(variables[labels], is_covariate, NA)]
  if (length(covariates) == 0 || all(labels %in% covariates)) {
    return(recipe)
  }
  recipe$covariates <- covariates
  if (recipe$rules$checks_input) {
    recipe$parts$generic <- estimable_terms(terms, recipe, variables, layout, named)
  }
  recipe
}

varies_within_tasks <- function(layout, x) {
  any(vapply(if (is.matrix(x)) asplit(x, 2) else list(x), is_attribute, NA, layout = layout))
}

# Leaves out `female` of brand * female, and the first brand of brand:female. A term stays whole if
# the user has `named` one of its coefficients that would go, as to hold it at zero.
estimable_terms <- function(terms, recipe, variables, layout, named) {
  attributes <- lapply(terms, function(term) setdiff(names(term), recipe$covariates))
  interacted <- terms[lengths(attributes) > 0]
  main <- unlist(attributes[lengths(terms) == 1])
  names_of <- function(term) names(term_columns(term, recipe, variables, layout))
  changed <- Map(function(term, attribute) {
    within <- function(other) all(names(term) %in% names(other))
    new <- term
    if (length(attribute) == 0 && any(vapply(interacted, within, NA))) {
      new <- NULL
    } else if (length(attribute) == 1) {
      # If some alternatives lack the factor, all its levels together can be told from those.
      if (attribute %in% main || length(variables[[attribute]]$void) == 0) new[attribute] <- 1L
    }
    lost <- if (length(named) > 0) setdiff(names_of(term), if (!is.null(new)) names_of(new))
    if (any(lost %in% sub("[.]class[0-9]+$", "", named))) term else new
  }, terms, attributes)
  changed[lengths(changed) > 0]
}

# Further blocks, with the covariates' own columns for the terms that shift a coefficient.
covariate_blocks <- function(recipe, variables, layout) {
  terms <- if (!is.null(recipe$covariates)) recipe$parts$generic
  blocks <- lapply(terms, function(term) {
    is_covariate <- names(term) %in% recipe$covariates
    if (any(is_covariate) && !all(is_covariate)) {
      columns <- term_columns(term[is_covariate], recipe, variables, layout)
      parts <- lapply(names(term), function(label) {
        names(term_columns(term[label], recipe, variables, layout))
      })
      list(
        part = "covariate", term = term, columns = lapply(columns, mean_by_person, layout),
        names = name_combinations(parts, is_covariate)
      )
    }
  })
  blocks[lengths(blocks) > 0]
}

# For each column of an interaction: its `whole` name, and those of its `attribute` and `covariate`.
name_combinations <- function(parts, is_covariate) {
  grid <- unname(as.list(expand.grid(parts, stringsAsFactors = FALSE)))
  joined <- function(which) do.call(paste, c(grid[which], sep = ":"))
  list(whole = joined(TRUE), attribute = joined(!is_covariate), covariate = joined(is_covariate))
}

mean_by_person <- function(x, layout) {
  person <- person_of_task(layout)
  by_task <- x[task_rows(layout)]
  if (identical(by_task, by_first_task(layout, by_task)[person])) {
    return(x)
  }
  offered <- layout$rows > 0L
  replace(x, layout$rows[offered], stats::ave(by_task, person)[col(offered)[offered]])
}

shift_table <- function(blocks, terms) {
  before <- cumsum(c(0, vapply(blocks, function(block) length(block$columns), 0L)))
  rows <- lapply(which(vapply(blocks, `[[`, "", "part") == "covariate"), function(b) {
    names <- blocks[[b]]$names
    data.frame(
      term = match(names$whole, terms$name), of = match(names$attribute, terms$name),
      column = before[b] + match(names$covariate, names(blocks[[b]]$columns))
    )
  })
  if (length(rows) > 0) stats::na.omit(do.call(rbind, rows))
}

# The covariates in the mean of a random coefficient or scale must differ from its constant.
check_mean_covariates <- function(recipe, blocks, layout) {
  for (part in recipe$means) {
    own <- Filter(function(block) block$part == part, blocks)
    columns <- do.call(c, lapply(own, `[[`, "columns"))
    rows <- by_first_task(layout, task_rows(layout))
    values <- do.call(cbind, c(list(rep(1, length(rows))), lapply(columns, `[`, rows)))
    for (set in dependent_sets(crossprod(values))) {
      names <- names(columns)[setdiff(set, 1) - 1]
      abort(
        c("collinear", "unidentified"),
        paste0("The ", part, " cannot depend on ", quoted(names), "."),
        "Over the persons, a covariate is constant or a combination of the others. Remove it.",
        parameters = names
      )
    }
  }
}
