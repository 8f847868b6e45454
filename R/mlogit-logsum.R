#' Log-sums of a logit model
#'
#' The logarithm of the sum of exp(utility) over a task's alternatives, or over those of each group
#' if the index has groups. It measures consumer surplus, and links the two steps of a nested logit
#' that is estimated in sequence. Nest and scale parameters play no part; for the welfare of other
#' models see [welfare_change()].
#'
#' @param coef A fit from [mlogit()], or named coefficients.
#' @param X A model matrix with the rows of the fit's, or another fit to take one from.
#' @param formula The formula to apply to `data`; by default the fit's.
#' @param data Indexed data, or a fit to take them from.
#' @param type `"group"` (the default if there are groups) or `"global"`.
#' @param output `"chid"` for a value per task, or `"obs"` to repeat it on each row.
#' @return A vector, or for groups a matrix with a row per task.
#' @examples
#' d <- dfidx(subset(trips, available), idx = c("task", "mode"))
#' fit <- mlogit(chosen ~ cost + time, d)
#' dearer <- transform(d, cost = cost + (mode == "car"))
#' mean(logsum(fit, data = dearer) - logsum(fit)) / -coef(fit)[["cost"]]
#' @export
logsum <- function(coef, X = NULL, formula = NULL, data = NULL, type = NULL,
                   output = c("chid", "obs")) {
  output <- check_choice(output, c("chid", "obs"))
  type <- check_choice(type %||% "group", c("group", "global"), "type")
  rows <- logsum_rows(coef, X, formula, data, parent.frame())
  beta <- if (is.numeric(coef)) coef else coef$coefficients
  shared <- intersect(names(beta), colnames(rows$x))
  if (length(shared) == 0) {
    abort("None of the coefficients' names is a column of the model matrix.", "argument")
  }
  utility <- drop(rows$x[, shared, drop = FALSE] %*% beta[shared])
  cells <- list(idx(rows$index, 1), idx(rows$index, 2, 2))
  if (type == "global" || is.null(cells[[2]])) {
    cells <- cells[1]
  }
  cells <- lapply(cells, factor)
  sums <- tapply(utility, cells, log_sum_exp)
  if (output == "chid") sums else as.vector(sums[do.call(cbind, lapply(cells, as.integer))])
}

log_sum_exp <- function(x) {
  largest <- max(x, -Inf, na.rm = TRUE)
  largest + log(sum(exp(x - largest), na.rm = TRUE))
}

frame_of_new_data <- function(fit, data, env) {
  check_own_fit(fit)
  terms <- stats::delete.response(fit$terms)
  known <- stats::.getXlevels(terms, unfold_idx(fit$model))
  known <- known[!names(known) %in% names(idx(fit))]
  data <- indexed_like_fit(fit, data, env)
  model <- fit$native$model
  attr(terms, "predvars") <- frozen_calls(terms, model$design$recipe)
  rows <- choice_rows(data, panel = FALSE)
  typed <- with_fitted_types(model$design$recipe, rows, model$data)
  check_new_codes(model$design$recipe, typed, model$data, long_layout(rows))
  warn_unfrozen(model$design$recipe)
  warn_about_newdata(model, rows)
  data <- rebuilt(data, typed[names(data_columns(data))], index_of(data))
  frame <- usable_frame(indexed_frame(data, fit$formula, terms = terms, xlev = known), NULL, NULL)
  levels <- union(colnames(fit$probabilities), levels(frame))
  index <- change_alternatives(idx(frame), function(x) factor(x, levels))
  rebuilt(frame, data_columns(frame), index)
}

# The variables of `terms` as predict() evaluates them: model frames freeze only the outermost call.
frozen_calls <- function(terms, recipe) {
  as.call(lapply(attr(terms, "variables"), function(call) {
    if (is.call(call)) recipe$variables[[deparse1(call, backtick = TRUE)]]$call %||% call else call
  }))
}

# The model matrix `x` and its `index`.
logsum_rows <- function(fit, x, formula, data, env) {
  if (is.matrix(x)) {
    check_mlogit(fit, "coef")
    if (nrow(x) != nrow(fit$model)) {
      abort_argument("X", paste("a matrix with the fit's", counted(nrow(fit$model), "row")), x)
    }
    return(list(x = x, index = idx(fit)))
  }
  frame <- if (!is.null(x)) {
    check_mlogit(x, "X")
    x$model
  } else if (inherits(data, "mlogit")) {
    data$model
  } else if (!is.null(formula) && !is.null(data)) {
    check_indexed(data)
    indexed_frame(as_mlogit_data(data), formula)
  } else {
    check_mlogit(fit, "coef")
    if (is.null(data)) fit$model else frame_of_new_data(fit, data, env)
  }
  list(x = utility_matrix(frame), index = idx(frame))
}
