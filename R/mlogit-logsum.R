#' Log-sums
#'
#' The logarithm of the sum of exp(utility) over a task's alternatives. It is the expected utility
#' of the best one, up to a constant, and measures accessibility. For a change in it as money, see
#' [welfare_change()].
#'
#' For a fit from [estimate()] it is the model's own: that of the nests in a nested logit, and its
#' mean over random coefficients and classes. A probit or a heteroscedastic logit has none.
#'
#' For a fit from [mlogit()] it is that package's. Nest and scale parameters play no part, and if
#' the index has groups it is taken over each, which links the two steps of a nested logit that is
#' estimated in sequence.
#'
#' @param coef A fit from [estimate()] or [mlogit()], or named coefficients.
#' @param X For [mlogit()], a model matrix with the rows of the fit's, or another fit to take one
#'   from. After a fit from [estimate()], this second argument stands for `data`.
#' @param formula The formula to apply to `data`; by default the fit's.
#' @param data New data. For [mlogit()] they are indexed, or a fit to take them from.
#' @param type `"group"` (the default if there are groups) or `"global"`.
#' @param output `"chid"` for a value per task, or `"obs"` to repeat it on each row.
#' @param conditional For a fit from [estimate()], whether to use each person's tastes given their
#'   observed choices.
#' @return A vector, or for groups a matrix with a row per task.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' head(logsum(estimate(chosen ~ cost + time, d)))
#'
#' d <- dfidx(subset(trips, available), idx = c("task", "mode"))
#' fit <- mlogit(chosen ~ cost + time, d)
#' dearer <- transform(d, cost = cost + (mode == "car"))
#' mean(logsum(fit, data = dearer) - logsum(fit)) / -coef(fit)[["cost"]]
#' @export
logsum <- function(coef, X = NULL, formula = NULL, data = NULL, type = NULL,
                   output = c("chid", "obs"), conditional = FALSE) {
  output <- check_choice(output, c("chid", "obs"))
  if (inherits(coef, c("gochoice", "gochoice_calibrated")) && !inherits(coef, "mlogit")) {
    unused <- list(formula = formula, type = type, X = if (!is.null(data)) X)
    refuse_unused(names(Filter(length, unused)), "this fit and its `data`")
    return(task_logsums(coef, data %||% X, output, conditional))
  }
  refuse_unused(if (check_flag(conditional)) "conditional", "mlogit's log-sum")
  type <- check_choice(type %||% "group", c("group", "global"), "type")
  warn_overruled(X, formula, data)
  rows <- logsum_rows(coef, X, formula, data)
  beta <- if (is.numeric(coef)) coef else with_own_names(coef)$coefficients
  colnames(rows$x) <- own_spelling(colnames(rows$x), coef)
  beta <- with_respelt_names(beta, colnames(rows$x), idx_name(rows$index, 2))
  shared <- intersect(names(beta), colnames(rows$x))
  if (length(shared) == 0) {
    abort("argument", "None of the coefficients' names is a column of the model matrix.")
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

# `X` overrules the other two, and `formula` applies only to data that are not a fit's.
warn_overruled <- function(x, formula, data) {
  given <- c(if (!is.null(formula)) "formula", if (!is.null(data)) "data")
  if (!is.null(x)) {
    warn_unused(given, "logsum() with `X`")
  } else if (is.null(data) || inherits(data, "mlogit")) {
    warn_unused(given, "logsum() on a fit's data", "data")
  }
}

log_sum_exp <- function(x) {
  largest <- max(x, -Inf, na.rm = TRUE)
  largest + log(sum(exp(x - largest), na.rm = TRUE))
}

# As logsum_rows(), with a row for each task and alternative of new data.
new_logsum_rows <- function(fit, data) {
  check_own_fit(fit)
  indexed <- indexed_like_fit(fit, data)
  rows <- choice_rows(indexed, panel = FALSE)
  rows[["(row)"]] <- seq_len(nrow(rows))
  design <- prepare_data(as_model(fit), rows, paired = FALSE, weighted = FALSE)
  offered <- design$layout$rows > 0L
  terms <- stats::setNames(seq_len(nrow(design$terms)), design$terms$name)
  columns <- lapply(terms, function(term) term_values(design, design$layout, term)[offered])
  index <- index_rows(index_of(indexed), design$data[["(row)"]][design$layout$rows[offered]])
  frame <- arranged_frame(new_dfidx(columns, index), NULL, balanced = TRUE)
  list(x = as.matrix(data_columns(frame)), index = idx(frame))
}

# The model matrix `x` and its `index`.
logsum_rows <- function(fit, x, formula, data) {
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
    if (!is.null(data)) {
      return(new_logsum_rows(fit, data))
    }
    fit$model
  }
  list(x = utility_matrix(frame), index = idx(frame))
}
