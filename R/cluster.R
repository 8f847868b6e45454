#' Fit one model on several machines
#'
#' With `choice_control(cluster = cl)`, [estimate()] splits the persons between the workers of a
#' cluster from the parallel or parallelly package. Each worker gets its share of the data once and
#' makes or keeps its own draws. After that only parameters go out and sums come back. The optimiser
#' is the same as in a local fit, and so is the result, up to rounding.
#'
#' Every worker needs the same version of gochoice. Each uses one thread unless `threads` is set, so
#' start either a worker per core, or a worker per machine with `threads` set to its cores. Shares
#' have equal numbers of tasks, so the slowest worker sets the pace. A cluster pays once an
#' evaluation takes well over a millisecond per worker. The fit does not keep the cluster, and what
#' is computed from it later runs locally.
#'
#' @section When a worker dies:
#' Once the other workers have finished the evaluation in hand, the fit stops with an error of class
#' `gochoice_cluster`. Its field `estimate` holds the last iterate, from which to start a new fit,
#' and `workers` says which were lost. The other workers remain usable. A machine that vanishes
#' without closing its connection is noticed only after the cluster's own `timeout`.
#'
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' cl <- parallel::makeCluster(2)
#' tryCatch(
#'   estimate(chosen ~ cost + time, d,
#'     random = c(time = "normal"), draws = 128, control = choice_control(cluster = cl)
#'   ),
#'   gochoice_cluster = function(error) error$estimate,
#'   finally = parallel::stopCluster(cl)
#' )
#' @name clusters
NULL

# For the length of a fit, `core_state$team` is an environment with
#
#   nodes    the workers that have a share
#   fields   the model that they share
#   shares   each one's `persons` and `tasks`
#   held     the fields with values per person that the workers have been sent
#   stepper, iterate, signs   the optimiser if one is running, and else the last point reached
#   lost     the workers that are gone
#
# and model_call() hands it every operation on that model that is a sum over persons.

start_team <- function(model) {
  cluster <- model$control$cluster
  shares <- share_persons(model$design$layout$person_tasks, length(cluster))
  core_state$team <- list2env(list(
    nodes = cluster[seq_along(shares)], fields = model_fields(model), shares = shares,
    parameters = parameter_names(model), held = list()
  ))
  deliver_shares(core_state$team, model)
}

# Consecutive persons, so that their draws are the ones that they have in a local fit.
share_persons <- function(person_tasks, workers) {
  ends <- cumsum(as.double(person_tasks))
  worker <- floor((ends - person_tasks / 2) / ends[length(ends)] * workers)
  lapply(unname(split(seq_along(person_tasks), worker)), function(persons) {
    first <- persons[1]
    list(persons = persons, tasks = seq(ends[first] - person_tasks[first] + 1, ends[max(persons)]))
  })
}

# The fields of the operation "model" for a share, with only the rows that it uses.
share_fields <- function(share, fields) {
  rows <- fields$rows[, share$tasks]
  used <- sort(unique(rows[rows > 0L]))
  fields[c("rows", "columns", "chosen", "weights", "person_tasks")] <- list(
    match(rows, used, 0L), lapply(fields$columns, .subset, used), fields$chosen[share$tasks],
    fields$weights[share$tasks], fields$person_tasks[share$persons]
  )
  fields
}

deliver_shares <- function(team, model) {
  version <- getNamespaceVersion("gochoice")
  described <- ask_team(team, "accept_share", function(share) {
    list(share_fields(share, team$fields), share$persons[1] - 1, share$tasks[1] - 1, version)
  })
  if (!all(vapply(described, identical, NA, c(model$dimensions, model$task_dimensions)))) {
    abort("cluster", "A worker's persons are too few to state the same model. Use fewer workers.")
  }
}

dismiss_team <- function() {
  team <- core_state$team
  core_state$team <- NULL
  survivors <- team$nodes[setdiff(seq_along(team$nodes), team$lost)]
  exchange(survivors, function(i) worker_call("drop_share"))
}

# The team, if there is one and it can run this operation on this model.
team_for <- function(model, operation) {
  team <- core_state$team
  if (!is.null(team) && operation %in% names(team_operations) &&
        identical(team$fields, model_fields(model))) {
    team
  }
}

# `settings` are the operation's fields, as for core_call().
team_call <- function(team, operation, settings, progress = FALSE, ...) {
  if (operation != "loglik") { # a bare value may be that of a trial step
    team$iterate <- settings[["start"]] %||% settings[["at"]] %||% team$iterate
  }
  team$signs <- settings[["signs"]]
  per_person <- c("draws_matrix", "centres", "effort")
  for (name in per_person) {
    if (!identical(team$held[[name]], settings[[name]])) {
      share_out(team, name, settings[[name]])
    }
  }
  settings <- settings[lengths(settings) > 0 & !names(settings) %in% per_person]
  team_operations[[operation]](team, operation, settings, progress)
}

# A matrix has the same number of rows for each person in turn, and a vector of elements.
share_out <- function(team, name, values) {
  each <- NROW(values) %/% length(team$fields$person_tasks)
  ask_team(team, "hold_for_share", function(share) {
    rows <- (share$persons[1] - 1) * each + seq_len(each * length(share$persons))
    list(name, if (is.matrix(values)) values[rows, , drop = FALSE] else values[rows])
  })
  team$held[[name]] <- values
}

run_on_shares <- function(team, operation, settings) {
  ask_team(team, "run_share_operation", function(share) list(operation, settings))
}

# What an evaluation reports beside its sums.
objective_facts <- c("hessian_cost", "max_draws")

sum_over_team <- function(team, operation, settings, ...) {
  parts <- run_on_shares(team, operation, settings)
  lapply(stats::setNames(nm = names(parts[[1]])), function(name) {
    Reduce(if (name %in% objective_facts) max else `+`, lapply(parts, `[[`, name))
  })
}

join_over_team <- function(team, operation, settings, ...) {
  join <- function(...) if (is.matrix(..1)) rbind(...) else c(...)
  do.call(Map, c(join, run_on_shares(team, operation, settings)))
}

# The core's optimiser runs here, and says which evaluation it wants next.
estimate_on_team <- function(team, operation, settings, progress) {
  facts <- sum_over_team(team, "loglik", c(settings, list(at = settings$start, size = 1)))
  step <- core_call("stepper_start", c(settings, facts[names(facts) %in% objective_facts]))
  stepper <- team$stepper <- step$handle
  line <- progress_line()
  on.exit({
    line$clear()
    core_release(stepper)
    team$stepper <- NULL
  })
  while (!step$done) {
    sums <- evaluate_step(team, settings, step)
    if (progress) line$show(sprintf("On the cluster: log-likelihood %.3f", sums$loglik))
    step <- core_call("stepper_answer", sums, stepper)
  }
  step[!names(step) %in% c("done", "handle")]
}

evaluate_step <- function(team, settings, step) {
  operation <- c("loglik", "gradient", "gradient", "hessian")[step$level + 1]
  settings[c("at", "size", "sketch", "start")] <- list(step$at, step$draws, step$sketch, NULL)
  settings$with_outer <- step$level >= 2
  sum_over_team(team, operation, settings)
}

estimate_many_on_team <- function(team, operation, settings, progress) {
  run_from <- function(start) {
    settings[c("start", "starts")] <- list(start, NULL)
    failed <- replace(unfinished_run(settings), "status", "failed")
    tryCatch(
      estimate_on_team(team, "estimate", settings, progress),
      gochoice_not_finite = function(error) failed
    )
  }
  runs <- lapply(settings$starts, run_from)
  gather <- function(name, bind = c) do.call(bind, lapply(runs, `[[`, name))
  c(sapply(run_fields, gather, simplify = FALSE), list(estimate = gather("estimate", cbind)))
}

team_operations <- list(
  loglik = sum_over_team, gradient = sum_over_team, hessian = sum_over_team,
  by_person = join_over_team, centre = join_over_team,
  estimate = estimate_on_team, estimate_many = estimate_many_on_team
)
