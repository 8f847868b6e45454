#' Choose the number of latent classes, and see who is in them
#'
#' `compare_classes()` fits the model with each number of classes. A lower BIC or CAIC is better.
#' `class_profiles()` describes the members of each class, counting each person by their probability
#' of being in it given their choices, times their weight.
#'
#' @param fit A fit from [estimate()]. For `compare_classes()` it must be stated by a formula, and
#'   may have any number of classes.
#' @param classes The numbers of classes to compare.
#' @param ... Other arguments of [estimate()] to change, such as `membership` or `control`.
#' @param variables Columns of the data that describe persons; by default those of `membership`.
#' @return `compare_classes()` gives a data frame with a row for each number of `classes`:
#' * `parameters`, `loglik`, `AIC` and `BIC` as for the fit, so BIC counts tasks. `CAIC` is BIC plus
#'   the number of parameters.
#' * `entropy`: how clearly their choices assign persons to classes, from 0 for not at all to 1 for
#'   certainly. It is 1 + sum(p log p) / (persons log classes) over the [posteriors()] p.
#' * `smallest`, the share of the smallest class, and whether the fit `converged`.
#'
#' Its attribute `fits` has the fits, named by their number of classes.
#'
#' `class_profiles()` gives a data frame with a column for each class. Its first row has the
#' classes' shares. Then a numeric `variable` has its mean, and any other the share of each `level`.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' compared <- compare_classes(estimate(chosen ~ cost + time, d), 1:2)
#' compared
#' class_profiles(attr(compared, "fits")[["2"]], c("income", "urban"))
#' @export
compare_classes <- function(fit, classes = 1:5, ...) {
  fit <- as_fit(fit)
  needed_term_design(fit$model, "`compare_classes()`")
  if (!is.numeric(classes) || length(classes) == 0) {
    abort_argument("classes", "one or more whole numbers", classes)
  }
  lapply(classes, check_count, arg = "classes")
  classes <- unique(classes)
  fits <- lapply(classes, with_class_count, fit, list(...))
  found <- stack_frames(lapply(fits, class_criteria))
  new_result(found, "class_comparison", fits = stats::setNames(fits, classes))
}

# A warning says which of the fits it is about.
with_class_count <- function(classes, fit, changes) {
  if (classes == fit$model$classes && length(changes) == 0) {
    return(fit)
  }
  changes[c("classes", "start")] <- list(classes, NULL)
  if (classes == 1) {
    changes["membership"] <- list(NULL)
  }
  withCallingHandlers(
    do.call(stats::update, c(list(fit), changes)),
    gochoice_warning = function(doubt) {
      doubt$message <- paste0("With ", counted(classes, "class", "classes"), ": ", doubt$message)
      warning(doubt)
      invokeRestart("muffleWarning")
    }
  )
}

class_criteria <- function(fit) {
  size <- count_estimated(fit)
  data.frame(
    classes = fit$model$classes, parameters = size, loglik = fit$loglik, AIC = stats::AIC(fit),
    BIC = stats::BIC(fit), CAIC = stats::BIC(fit) + size, entropy = class_entropy(fit),
    smallest = min(class_shares(fit)), converged = fit$optimisation$converged
  )
}

class_entropy <- function(fit) {
  if (fit$model$classes == 1) {
    return(NA_real_)
  }
  p <- posteriors(fit, "class")
  doubt <- -rowSums(ifelse(p > 0, p * log(p), 0)) / log(ncol(p))
  1 - stats::weighted.mean(doubt, person_weights(fit$model$design$layout))
}

class_shares <- function(fit) {
  if (fit$model$classes == 1) {
    return(1)
  }
  taste_function(fit$model, "class_shares", character())(fit$coefficients)
}

#' @rdname compare_classes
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
