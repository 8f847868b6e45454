# The latent classes of a fit: their shares, their tastes and their members.

class_labels <- function(model) paste0("class", seq_len(model$classes))

check_has_classes <- function(model) {
  if (model$classes == 1) {
    abort("unsupported", "This model has no latent classes.")
  }
}

class_shares <- function(fit) {
  if (fit$model$classes == 1) {
    return(1)
  }
  taste_function(fit$model, "class_shares", character())(fit$coefficients)
}

#' @rdname compare_classes
#' @order 2
#' @export
class_profiles <- function(fit, variables = NULL) {
  fit <- as_fit(fit)
  model <- fit$model
  check_has_classes(model)
  recipe <- term_design(model)$recipe
  members <- recipe$variables[part_variables(recipe, "membership")]
  variables <- variables %||% as.character(unique(unlist(lapply(members, `[[`, "inputs"))))
  if (!is.character(variables)) {
    abort_argument("variables", "the names of columns", variables)
  }
  delayedAssign("weights", posteriors(fit, "class") * person_weights(model$design$layout))
  rows <- lapply(variables, function(name) profile_rows(model, name, weights))
  shares <- matrix(class_shares(fit), 1, dimnames = list(NULL, class_labels(model)))
  stack_frames(c(list(data.frame(variable = "(share)", level = "", shares)), rows))
}

# Persons for whom the variable is missing are left out of its means.
profile_rows <- function(model, name, weights) {
  layout <- model$design$layout
  values <- with_value_labels(find_column(model$data, name), name)
  values <- plain_values(values, name)
  rule <- "A class is described by what a person keeps over their tasks."
  check_constant(layout, match(values, unique(values[!is.na(values)])), name, "person", rule)
  values <- values[by_first_task(layout, task_rows(layout))]
  known <- !is.na(values)
  columns <- cbind(values[known])
  levels <- ""
  if (!is.numeric(values)) {
    values <- as_categories(values[known], name)
    levels <- levels(values)
    columns <- outer(as.integer(values), seq_along(levels), "==")
  }
  means <- crossprod(columns, proportions(weights[known, , drop = FALSE], 2))
  data.frame(variable = name, level = levels, means, row.names = NULL)
}

# For summary(): the classes as columns, with their shares, mean coefficients and members.
class_table <- function(fit) {
  model <- fit$model
  if (model$classes == 1) {
    return(NULL)
  }
  profiles <- class_profiles(fit)
  members <- as.matrix(profiles[class_labels(model)])
  rownames(members) <- joined_captions(profiles$variable, profiles$level)
  tastes <- lapply(seq_len(model$classes), function(class) {
    if (length(model$random) > 0) mean_function(model, model$random, class)(fit$coefficients)
  })
  list(
    shares = members[1, ], profiles = members[-1, , drop = FALSE],
    coefficients = matrix(
      as.double(unlist(tastes)), ncol = model$classes,
      dimnames = list(model$random, class_labels(model))
    )
  )
}

print_class_table <- function(classes, digits) {
  if (is.null(classes)) {
    return()
  }
  block <- function(title, values) {
    if (nrow(values) > 0) {
      cells <- matrix(aligned_numbers(values, digits), nrow(values))
      rownames(cells) <- paste0("  ", rownames(values))
      rbind(matrix("", 1, ncol(values), dimnames = list(title, NULL)), cells)
    }
  }
  cells <- rbind(
    Share = sprintf("%.3f", classes$shares),
    block("Mean coefficients", classes$coefficients), block("Members", classes$profiles)
  )
  colnames(cells) <- names(classes$shares)
  cat("\n")
  print(cells, quote = FALSE, right = TRUE)
}
