# R does not dispatch ifelse(), pnorm() and the like on a stand-in. So while a model's function
# runs, it and its helpers find these versions first. On data alone they are R's own.

masks <- function() {
  tracing$masks <- tracing$masks %||% list2env(mask_list(), parent = asNamespace("stats"))
}

mask_list <- function() {
  offered <- c(
    "outcome_logit", "outcome_probit", "outcome_ordered", "outcome_normal", "outcome_density",
    "outcome_ranking", "outcome_best_worst", "outcome_regret", "outcome_mdcev", "latent_classes",
    "choice_nest", "per_task"
  )
  traced <- list(
    pmin = traced_extreme("min"), pmax = traced_extreme("max"),
    dnorm = traced_dnorm, pnorm = traced_pnorm, qnorm = traced_qnorm,
    dlogis = traced_dlogis, plogis = traced_plogis, qlogis = traced_qlogis
  )
  c(
    mget(offered, topenv()), Map(masked_elementwise, names(traced), traced),
    sapply(summary_calls, masked_summary), sapply(c("isTRUE", "isFALSE"), masked_test),
    list(
      c = masked_c, ifelse = masked_ifelse, "[<-" = masked_assign, "[[<-" = masked_assign_one,
      "%*%" = masked_product, cbind = masked_cbind, rowSums = masked_row_sums, scale = masked_scale,
      prod = masked_summary("prod"), unlist = masked_unlist, sapply = masked_sapply,
      "::" = masked_export
    )
  )
}

standard_function <- function(name) get(name, asNamespace("stats"))

masked_elementwise <- function(name, traced) {
  plain <- standard_function(name)
  masked <- function(...) {
    arguments <- list(...)
    if (!any(vapply(arguments, is_stand_in, NA))) {
      return(plain(...))
    }
    at_call(sys.call(), name)
    if (any(vapply(arguments, is_bundle, NA))) over_bundles(masked, arguments) else traced(...)
  }
  masked
}

masked_test <- function(name) {
  plain <- standard_function(name)
  function(x) {
    if (is_stand_in(x)) {
      abort_trace("it branches on a parameter or a draw", branch_advice, sys.call())
    }
    plain(x)
  }
}

masked_ifelse <- function(test, yes, no) {
  if (!is_stand_in(test) && length(test) == 1 && !is.na(test)) {
    return(picked_branch(if (test) yes else no, sys.call()))
  }
  arguments <- list(test, yes, no)
  if (!any(vapply(arguments, is_stand_in, NA))) {
    return(ifelse(test, yes, no))
  }
  at_call(sys.call())
  if (any(vapply(arguments, is_bundle, NA))) {
    return(over_bundles(masked_ifelse, arguments))
  }
  traced_op("select", test, yes, no)
}

# With a single test, R's ifelse() gives only the first row of a branch, which nobody means.
picked_branch <- function(value, call) {
  if (!is_stand_in(value) && !has_all_rows(value)) {
    return(ifelse(TRUE, value, NA))
  }
  if (!is_stand_in(value) && is.null(current_run()$point)) {
    abort_trace("with a single test it gives only the first row", "Use `if` and `else`.", call)
  }
  value
}

holds_stand_ins <- function(x) is_plain_list(x) && any(vapply(x, is_stand_in, NA))

masked_unlist <- function(x, ...) if (holds_stand_ins(x)) as_short_vector(x) else unlist(x, ...)

masked_sapply <- function(X, FUN, ..., simplify = TRUE, USE.NAMES = TRUE) {
  values <- sapply(X, match.fun(FUN), ..., simplify = FALSE, USE.NAMES = USE.NAMES)
  if (isFALSE(simplify) || length(values) == 0) {
    return(values)
  }
  if (!holds_stand_ins(values)) {
    return(simplify2array(values, higher = simplify == "array"))
  }
  if (all(lengths(values) == 1)) new_bundle(values) else values
}

as_short_vector <- function(x) {
  if (any(vapply(x, function(member) is_traced(member) && has_all_rows(member), NA))) {
    abort_trace("it strings the rows together", "Keep the list.", quote(unlist(...)))
  }
  c.gochoice_stand_in(x)
}

# Columns that hold stand-ins stay a list, which rowSums() and the outcomes take for a matrix.
masked_cbind <- function(...) if (holds_stand_ins(list(...))) list(...) else cbind(...)

masked_row_sums <- function(x, ...) {
  if (!holds_stand_ins(x)) {
    return(rowSums(x, ...))
  }
  check_no_more(...)
  Reduce(`+`, x)
}

masked_product <- function(x, y) {
  if (!is_stand_in(x) && !is_stand_in(y)) {
    return(x %*% y)
  }
  at_call(sys.call())
  terms <- if (is.matrix(x)) matrix_columns(x) else short_members(x, "%*%")
  if (is.matrix(y) || length(terms) != length(y)) {
    abort_trace("it needs a vector of coefficients on its right, one for each column on its left")
  }
  Reduce(`+`, Map(`*`, terms, short_members(y, "%*%")))
}

matrix_columns <- function(x) {
  stats::setNames(lapply(seq_len(ncol(x)), function(j) x[, j]), colnames(x))
}

masked_export <- function(pkg, name) {
  pkg <- as.character(substitute(pkg))
  name <- as.character(substitute(name))
  (if (pkg %in% c("base", "stats")) masks()[[name]]) %||% getExportedValue(pkg, name)
}
