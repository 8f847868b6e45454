# What a fit costs per evaluation and per message, on the panel of wide-panel.R with 500 draws, and
# from those an estimate for hardware that is not here. The estimate takes cores to be as fast as
# this one with no contention for memory, and messages to be as fast as on loopback.

persons <- size(491, 30)
panel <- function() simulate_panel(persons, size(35, 10), 15, attributes = 15, random = 12)
model <- list(
  attributes = simulated_attributes(15), random = simulated_attributes(12), draws = size(500, 24)
)

fit_with <- function(data, draws = NULL, ...) {
  call_gochoice(estimate, data, model, draws, control = choice_control(threads = 1, ...))
}

measure_locally <- function(data, threads) {
  seconds <- seconds_taken(fit <- fit_with(data))
  # With hardly any draws and no iteration, what is left is the part that does not spread.
  serial <- median_seconds(function() {
    suppressWarnings(fit_with(data, draws_sobol(1), max_iterations = 0))
  }, 3)
  list(
    seconds = seconds, serial = serial, loglik = fit$loglik,
    evaluations = fit$optimisation$evaluations,
    evaluation = median_seconds(function() loglik_gradient(fit), 3)
  )
}

# A message's cost is the round trip of a gradient that takes no time to compute.
measure_messages <- function(data, cluster) {
  core <- asNamespace("gochoice")
  state <- function(data) {
    call_gochoice(choice_model, data, model, draws_sobol(1), control = list(cluster = cluster))
  }
  on.exit(core$dismiss_team())
  whole <- state(data)
  delivery <- median_seconds(function() core$start_team(whole), 3)
  tiny <- state(data[data$task %in% data$task[match(1:2, data$person)], ])
  core$start_team(tiny)
  at <- numeric(nrow(tiny$parameters))
  round_trip <- median_seconds(function() core$model_call(tiny, "gradient", list(at = at)), 51)
  list(delivery = delivery, message = round_trip / length(cluster))
}

measure_on_workers <- function(data, threads) {
  cluster <- parallel::makePSOCKcluster(2, master = "127.0.0.1")
  on.exit(parallel::stopCluster(cluster))
  messages <- measure_messages(data, cluster)
  seconds <- seconds_taken(fit <- fit_with(data, cluster = cluster))
  c(messages, seconds = seconds, loglik = fit$loglik)
}

# The busiest core sets the pace, and messages are sent one after another.
estimated_seconds <- function(results, cores, machines = 0) {
  here <- function(field) result(results, "local", field)
  there <- function(field) result(results, "workers", field)
  busiest <- ceiling(persons / (cores * max(machines, 1))) / persons
  messages <- there("delivery") + here("evaluations") * machines * there("message")
  here("serial") + busiest * (here("seconds") - here("serial")) + if (machines > 0) messages else 0
}

workload(
  runs = list(
    local = run(measure_locally, panel, identity, threads = 1),
    workers = run(measure_on_workers, panel, identity, threads = 1)
  ),
  report = function(results) {
    differ <- abs(result(results, "workers", "loglik") - result(results, "local", "loglik"))
    rbind(
      figure("value and gradient on one core", 1000 * result(results, "local", "evaluation"), "ms"),
      figure(
        "a message and its reply, on loopback", 1000 * result(results, "workers", "message"), "ms"
      ),
      figure("sending the data", result(results, "workers", "delivery"), "s"),
      figure("fit on one core", result(results, "local"), "s"),
      figure("of which does not spread", result(results, "local", "serial"), "s"),
      figure("fit on 2 workers", result(results, "workers"), "s"),
      figure("their log-likelihoods differ by", differ, "", at_most = 1e-9),
      figure("estimate for 2 workers, as a check", estimated_seconds(results, 1, 2), "s"),
      figure("estimate, not measured: 64 cores", estimated_seconds(results, 64), "s"),
      figure(
        "estimate, not measured: 10 machines of 1 core", estimated_seconds(results, 1, 10), "s"
      ),
      figure(
        "estimate, not measured: 10 machines of 8 cores", estimated_seconds(results, 8, 10), "s"
      )
    )
  }
)
