# Where mlogit's own arithmetic is inexact, and so decides where its line search stalls.

# With S a nest's sum of exp(V / iv) and P its probability, a task's score in iv holds the term
# -P log S. mlogit leaves that out where S < 1e-20. This gives its scores less the exact ones, with
# a row per task, or NULL if they agree.
nest_score_errors <- function(model, at, sizes = term_sizes(model)) {
  statement <- model$statement
  if (!identical(statement$kernel, "nested")) {
    return(NULL)
  }
  iv <- at[statement$nest_parameters]
  if (isTRUE(utility_bound(model, at, sizes) < -log(vanishing_sum) * min(abs(iv)))) {
    return(NULL)
  }
  utilities <- predict_at(prediction_target(model), at, "utility")
  if (max(abs(utilities), na.rm = TRUE) < -log(vanishing_sum) * min(abs(iv))) {
    return(NULL)
  }
  layout <- model$design$layout
  utilities[t(layout$rows) == 0L] <- NA
  members <- split(statement$nest_members, rep(seq_along(iv), statement$nest_sizes))
  log_sums <- do.call(cbind, Map(function(nest, iv) {
    row_log_sums(utilities[, nest, drop = FALSE] / iv)
  }, members, iv))
  inclusive <- sweep(log_sums, 2, iv, "*")
  alone <- utilities[, -statement$nest_members, drop = FALSE]
  errors <- exp(inclusive - row_log_sums(cbind(inclusive, alone))) * log_sums
  errors[is.na(errors) | log_sums >= log(vanishing_sum)] <- 0
  (task_weights(layout) %||% 1) * errors %*% outer(names(iv), names(at), "==")
}

vanishing_sum <- 1e-20

# A size that no utility exceeds, which is far cheaper than the utilities themselves.
utility_bound <- function(model, at, sizes) {
  role <- model$parameters$role
  if (!all(role %in% c("mean", "nest"))) {
    return(Inf)
  }
  sum(abs(at[role == "mean"]) * sizes)
}

# The largest size of each term's values.
term_sizes <- function(model) {
  size_of <- function(x) max(max(x, na.rm = TRUE), -min(x, na.rm = TRUE))
  c(1, vapply(model$design$columns, size_of, 0))[model$design$terms$column + 1]
}

# log(sum(exp(x))) over the values of each row that are not missing; NaN if there are none.
row_log_sums <- function(x) {
  x[is.na(x)] <- -Inf
  largest <- x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
  largest + log(rowSums(exp(x - largest)))
}

# A point of the line search with the slopes that mlogit would find there.
with_mlogit_slopes <- function(point, model, sizes) {
  point$score_errors <- nest_score_errors(model, point$at, sizes)
  if (!is.null(point$score_errors)) {
    point$gradient <- point$gradient + colSums(point$score_errors)
  }
  point
}

# mlogit starts every spread at 0.1, so a variable in the thousands makes exp(utility) overflow for
# draws beyond 3. Its log-likelihood is then wrong from the first step, which we do not imitate.
note_overflow <- function(model, start, carry_on) {
  parameters <- model$parameters
  spreads <- which(parameters$role == "spread")
  terms <- parameters$term[spreads]
  design <- model$design
  sizes <- vapply(design$terms$column[terms], function(column) {
    if (column == 0) 1 else max(abs(design$columns[[column]][design$layout$rows]))
  }, 0)
  linear <- lognormal_sign(model$statement$term_distributions[terms]) == 0
  large <- terms[linear & 3 * sizes * abs(start[spreads]) > log(.Machine$double.xmax)]
  if (length(large) == 0) {
    return(FALSE)
  }
  (if (carry_on) inform else warn)(
    "mlogit_overflow",
    paste0(
      "mlogit may give other estimates: ", quoted(unique(design$terms$name[large])),
      " is so large that exp(utility) overflows there at the starting values."
    ),
    "Here nothing overflows. Divide the variable by 100 or 1,000 to compare the two."
  )
  TRUE
}
