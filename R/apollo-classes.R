# Latent classes in a model that was written for Apollo.

class_allocation <- function(classAlloc_settings) {
  settings <- component_settings(classAlloc_settings, "apollo_classAlloc", "V")
  utilities <- settings[["V"]]
  if (!all(settings[["rows"]])) {
    abort_apollo("apollo_classAlloc", "with `rows`, some persons would be in no class")
  }
  available <- if (is.list(settings[["avail"]])) settings[["avail"]] else list(1)
  if (!is.null(names(available)) && setequal(names(available), names(utilities))) {
    available <- available[names(utilities)]
  }
  shares <- lapply(logit_log_shares(utilities, available), exp)
  if (settings$by_person) first_rows(shares) else shares
}

# log P_j = V_j - log(sum of exp(V) over what is available), shifted so that none overflows.
logit_log_shares <- function(utilities, available) {
  utilities <- Map(function(v, offered) where(offered != 0, v, -Inf), utilities, available)
  largest <- do.call(masks()$pmax, unname(utilities))
  shifted <- lapply(utilities, `-`, largest)
  log_sum <- log(Reduce(`+`, lapply(shifted, exp)))
  lapply(shifted, `-`, log_sum)
}

# Both lists are in the order of the classes, whatever their names.
mix_classes <- function(lc_settings, apollo_inputs, functionality) {
  call <- "apollo_lc"
  within <- lc_settings[["inClassProb"]]
  shares <- lc_settings[["classProb"]]
  if (!is.list(within) || is_likelihood(within) || length(within) != length(shares)) {
    abort_apollo(call, "`inClassProb` and `classProb` must be lists of the same length")
  }
  within <- unname(lapply(within, as_likelihood, call))
  shares <- unname(spread_to_rows(as.list(shares)))
  check_shares_sum(shares)
  mixture <- common_state(within, call)
  note_early_weights(mixture, "the sum over classes")
  if (!mixture$by_person) {
    return(mix_in_each_row(within, shares, mixture))
  }
  check_shares_averaged(within, shares)
  classes <- Map(function(likelihood, share) {
    multiply_classes(likelihood$classes, list(list(log_share = log_of(person_mean(share)))))
  }, within, shares)
  mixture$classes <- aligned_classes(do.call(c, classes))
  labels <- names(lc_settings$inClassProb)
  names(mixture$classes) <- if (length(labels) == length(mixture$classes)) labels
  mixture
}

# Only plain numbers can be summed: see check_class_shares().
check_shares_sum <- function(shares) {
  if (isTRUE(current_run()$point[["checks_shares"]])) {
    if (any(abs(Reduce(`+`, shares) - 1) > 1e-8, na.rm = TRUE)) {
      abort_apollo("apollo_lc", "`classProb` does not add up to 1 at all values of the parameters")
    }
  }
}

check_shares_averaged <- function(within, shares) {
  is_averaged <- function(x) "draw" %in% x$averaged && likelihood_has_draws(x, "draw")
  if (any(vapply(within, is_averaged, NA)) && any(vapply(shares, has_draws, NA))) {
    abort_apollo(
      "apollo_lc", "`classProb` has draws, but the classes were averaged over theirs already",
      "Call `apollo_avgInterDraws()` once, after `apollo_lc()`."
    )
  }
}

# Before the product over a person's rows, each row is in a class of its own.
mix_in_each_row <- function(within, shares, mixture) {
  terms <- Map(function(likelihood, share) {
    likelihood$weighted <- FALSE
    share * as_probability(likelihood)
  }, within, shares)
  mixture$classes <- one_part(density_part(log(Reduce(`+`, terms))))$classes
  mixture
}

# Shares that differ between a person's rows count with their mean.
person_mean <- function(share) {
  state <- apollo_state()
  if (length(share) == 1 || !varies_within_persons(share)) {
    return(share)
  }
  if (!is_traced(share)) {
    return(stats::ave(share, state$person))
  }
  rows <- split(seq_along(state$person), state$person)
  terms <- lapply(seq_len(max(lengths(rows))), function(task) {
    row <- vapply(rows, function(own) own[min(task, length(own))], 0L, USE.NAMES = FALSE)
    weight <- unname((task <= lengths(rows)) / lengths(rows))
    weight[state$person] * share[row[state$person]]
  })
  Reduce(`+`, terms)
}

varies_within_persons <- function(x) {
  state <- apollo_state()
  step <- if (is_traced(x)) step_at(x)
  columns <- if (is_traced(x)) leaves_under(current_run()$steps, step, "column") else list(x)
  varies <- function(column) !identical(unname(column), unname(column[state$first][state$person]))
  any(vapply(columns, varies, NA))
}

# The core's classes have the same outcomes on the same data. Where the user's do not, each class
# becomes one density.
aligned_classes <- function(classes) {
  first <- classes[[1]]$parts
  for (k in seq_along(classes)) {
    parts <- classes[[k]]$parts
    if (!anyDuplicated(names(first)) && all(nzchar(names(first))) &&
          identical(sort(names(parts)), sort(names(first)))) {
      classes[[k]]$parts <- parts[names(first)]
    }
  }
  data <- lapply(classes, function(class) unname(lapply(class$parts, outcome_data)))
  if (all(vapply(data, identical, NA, data[[1]]))) {
    return(classes)
  }
  lapply(classes, function(class) {
    check_task_draws_apart(class, "apollo_lc")
    part <- density_part(log_probability_of(class$parts, "apollo_lc"))
    class$parts <- stats::setNames(list(part), "")
    class
  })
}

outcome_data <- function(part) {
  part$outcome[c("kind", "response", "rows", "labels", "available", "limits")]
}
