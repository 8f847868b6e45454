# A latent class model usually has several maxima, so its fit tries several starts.

starts_per_class <- 15L
screening_draws <- 128L
heat_iterations <- 12L
least_finalists <- 20L

count_starts <- function(model) {
  if (!is.null(model$start)) {
    return(1L)
  }
  model$control[["starts"]] %||% if (model$classes > 1) starts_per_class * model$classes else 1L
}

#' @export
find_maximum.choice_model <- function(model) {
  start <- starting_values(model)
  count <- count_starts(model)
  run <- if (count == 1) climb(model, start) else climb_from_best(model, start, count)
  starts <- run[["starts"]]
  run <- retry_collapsed(model, run, start)
  run <- at_least_simpler(model, run, start)
  run$starts <- starts
  run
}

# Climbs from the best of the default start and random ones around it. A start counts by the height
# that it reaches, with or without a maximum there.
climb_from_best <- function(model, start, count) {
  screen <- screening_model(model)
  starts <- asplit(rbind(start, scattered_starts(screen, start, count - 1, seed = 1)), 1)
  settings <- c(optimiser_fields(model$method, model$control), label = "Trying starts")
  runs <- race(screen, unname(lapply(starts, as.double)), settings)

  tolerance <- start_tolerance(model$control)
  ended <- runs$status %in% ended_statuses
  highest <- which(runs$loglik >= max(runs$loglik, -Inf, na.rm = TRUE) - tolerance)
  best <- c(highest[order(runs$status[highest] != "converged", !ended[highest])], 1L)[1]
  # An exact model climbs again from the winning start, which gives the fit its whole history.
  start[] <- if (is_simulated(model)) runs$estimate[, best] else starts[[best]]
  run <- climb(model, start)
  optimum <- number_optima(ifelse(ended, runs$loglik, NA), tolerance)
  run$starts <- list2DF(list(loglik = runs$loglik, status = runs$status, optimum = optimum))
  run
}

# Of many starts, only those that are highest after a few iterations run to their end. The others
# have the status "dropped".
race <- function(model, starts, settings) {
  run <- function(starts, settings) {
    fields <- batch_fields(model, starts, settings)
    model_call(model, "estimate_many", fields, progress = model$control$progress)
  }
  finalists <- max(least_finalists, ceiling(length(starts) / 4))
  if (length(starts) < 2 * finalists || isTRUE(settings$max_iterations <= heat_iterations)) {
    return(run(starts, settings))
  }
  runs <- run(starts, replace(settings, "max_iterations", heat_iterations))
  open <- which(runs$status == "iteration_limit")
  runs$status[open] <- "dropped"
  kept <- utils::head(open[order(runs$loglik[open], decreasing = TRUE)], finalists)
  if (length(kept) > 0) {
    final <- run(starts[kept], settings)
    runs$estimate[, kept] <- final$estimate
    runs$loglik[kept] <- final$loglik
    runs$status[kept] <- final$status
  }
  runs
}

# Loose stop rules leave runs to one maximum further apart.
start_tolerance <- function(control) {
  if (control$stop_rule == "gradient") max(same_loglik, control$tolerance^2) else 0.01
}

# Starts are compared on a few plain draws, as centred ones suit only one of them.
screening_model <- function(model) {
  if (!is_simulated(model) || model$draws$kind == "matrix") {
    return(model)
  }
  with_draws(model, draws_sobol(min(model$draws$n, screening_draws)))
}

# A sentence or two on the starts that a fit tried, or NULL if there was one.
describe_starts <- function(fit) {
  starts <- fit$optimisation[["starts"]]
  if (is.null(starts)) {
    return(NULL)
  }
  tried <- counted(nrow(starts), "start")
  if (is_simulated(fit$model)) {
    tried <- paste(tried, "with", counted(screening_model(fit$model)$draws$n, "draw"))
  }
  dropped <- sum(starts$status == "dropped")
  starts <- starts[starts$status != "dropped", ]
  if (dropped > 0) {
    tried <- paste0(tried, ", of which ", dropped, " were dropped early as too low,")
  }
  met <- !is.na(starts$optimum)
  if (!any(met)) {
    return(paste0("None of ", tried, " converged."))
  }
  higher <- sum(starts$loglik > max(starts$loglik[met]) + 0.01, na.rm = TRUE)
  paste0(
    tried, " met ", counted(max(starts$optimum[met]), "distinct optimum", "distinct optima"),
    "; ", sum(starts$optimum[met] == 1), " reached the best.",
    if (!all(met)) paste0(" ", sum(!met), " did not converge"),
    if (higher > 0) paste0(", of which ", higher, " rose higher"),
    if (!all(met)) "."
  )
}
