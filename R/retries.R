# Climbs that have ended too low for a reason that can be told, and how to try them again.

# A run or a point must gain this much to count as better.
least_gain <- 1e-3

better_run <- function(run, other) {
  if (isTRUE(other$loglik > run$loglik + least_gain)) join_runs(run, other) else run
}

# From a poor start a scale such as exp(parameter) may shrink until it has no effect, and the
# gradient then never brings it back. It starts again, now that the others are near their values.
retry_collapsed <- function(model, run, start) {
  for (round in 1:3) {
    if (!run$status %in% ended_statuses || is.null(run[["hessian"]])) {
      break
    }
    target <- start * (abs(run$estimate - start) > 1)
    distance <- abs(run$estimate - target)
    collapsed <- distance > 1 & abs(diag(run$hessian)) * distance^2 < 1e-3
    collapsed <- (collapsed %in% TRUE | seq_along(start) %in% run$runaways) & !is_held(model)
    if (!any(collapsed)) {
      break
    }
    reached <- run$loglik
    run <- better_run(run, try_climb(model, ifelse(collapsed, target, run$estimate)))
    if (run$loglik == reached) {
      break
    }
  }
  run
}

# A model that contains a simpler one must fit as well, so a lower run climbs again from that one's
# maximum. The attribute `pilot` of `start` is as a member of simpler_maxima().
at_least_simpler <- function(model, run, start) {
  if (run$status == "iteration_limit" || !estimator_of(model)$full) {
    return(run)
  }
  maxima <- c(list(attr(start, "pilot")), simpler_maxima(model, start))
  for (simpler in maxima[lengths(maxima) > 0]) {
    if (run$loglik < simpler$loglik - least_gain) {
      run <- better_run(run, try_climb(model, simpler$at, nearby = TRUE))
    }
  }
  run
}
