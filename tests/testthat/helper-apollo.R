# Models in Apollo's form, which need no Apollo.

# An apollo_probabilities function whose `code` gives the list P. `steps` are then applied to it.
in_apollo_form <- function(code, steps = "apollo_panelProd") {
  steps <- lapply(c(steps, "apollo_prepareProb"), function(step) {
    bquote(P <- .(as.name(step))(P, apollo_inputs, functionality))
  })
  body <- bquote(splice = TRUE, {
    apollo_attach(apollo_beta, apollo_inputs)
    on.exit(apollo_detach(apollo_beta, apollo_inputs))
    P <- .(substitute(code))
    ..(steps)
    return(P)
  })
  as.function(c(alist(apollo_beta = , apollo_inputs = , functionality = "estimate"), body),
              parent.frame())
}

with_person_draws <- c("apollo_panelProd", "apollo_avgInterDraws")

halton_for <- function(n, normal, ...) {
  list(interDrawsType = "halton", interNDraws = n, interNormDraws = normal, ...)
}

# A fit to the first persons of `trips`. `inputs` and `control` add to those of apollo_inputs.
apollo_trips <- function(probabilities, beta = c(b_cost = -0.2, b_time = -0.03), inputs = list(),
                      control = list(), fixed = NULL, data = trips_by_task(), ...) {
  inputs <- c(list(database = data, apollo_control = c(list(indivID = "person"), control)), inputs)
  estimate_apollo(beta, fixed, probabilities, inputs, ...)
}

# The log-likelihood at the start.
start_loglik <- function(...) {
  fit <- suppressWarnings(
    apollo_trips(..., estimate_settings = list(maxIterations = 0)),
    classes = c("gochoice_convergence", "gochoice_estimates", "gochoice_identification")
  )
  fit$LLStart
}

# The settings of a logit of the four modes, in which `...` replace or add some.
trip_settings <- function(cost, time, ...) {
  utilities <- sapply(all_modes, simplify = FALSE, function(m) {
    cost * get(paste0("cost_", m)) + time * get(paste0("time_", m))
  })
  settings <- list(
    alternatives = c(car = "car", bus = "bus", train = "train", bike = "bike"), choiceVar = mode,
    avail = list(bike = available_bike, bus = 1, train = 1, car = available_car), V = utilities
  )
  replace(settings, ...names(), list(...))
}

# Each person's likelihood, from the probabilities of their rows.
person_products <- function(d, probabilities) exp(rowsum(log(probabilities), d$person))
