#' Choose the number of latent classes, and see who is in them
#'
#' `compare_classes()` fits the model with each number of classes. All use the same tasks.
#' A lower BIC or CAIC is better.
#' `class_profiles()` describes the members of each class, counting each person by their probability
#' of being in it given their choices, times their weight.
#'
#' @param fit A fit from [estimate()]. For `compare_classes()` it must be stated by a formula, and
#'   may have any number of classes. Compare Bayesian fits with [person_waic()] instead.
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
#' @order 1
#' @export
compare_classes <- function(fit, classes = 1:5, ...) {
  fit <- as_fit(fit)
  needed_term_design(fit$model, "`compare_classes()`")
  if (!"estimator" %in% ...names()) check_maximum(fit$model, "`compare_classes()`")
  if (!is.numeric(classes) || length(classes) == 0) {
    abort_argument("classes", "one or more whole numbers", classes)
  }
  lapply(classes, check_count, arg = "classes")
  classes <- unique(classes)
  fits <- on_common_tasks(lapply(classes, with_class_count, fit, list(...)))
  found <- stack_frames(lapply(fits, class_criteria))
  new_result(found, "class_comparison", fits = stats::setNames(fits, classes))
}

# A value that only the membership lacks drops tasks from all fits but that of one class.
on_common_tasks <- function(fits) {
  tasks <- vapply(fits, function(fit) length(fit$model$design$layout$tasks), 0L)
  fewest <- fits[[which.min(tasks)]]$model
  fits[tasks > min(tasks)] <- lapply(fits[tasks > min(tasks)], function(fit) {
    stats::update(fit, data = data_of_tasks(fewest))
  })
  fits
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
