# The mixed logit of electricity.R as a formula and as a function. Both times include reading the
# data, stating the model and the standard errors.

fit_formula <- function(wide, ...) {
  data <- gochoice::choice_data(wide, choice = "choice", varying = 3:26, sep = "", person = "id")
  random <- all_of(electricity_attributes, "normal")
  gochoice::estimate(logit_formula(list(attributes = names(random))), data, random = random, ...)
}

fit_function <- function(wide, ...) {
  mixed_logit <- function(b, d, z) {
    v <- list(0, 0, 0, 0)
    for (k in electricity_attributes) {
      taste <- b[[k]] + b[[paste0("sd.", k)]] * z[[k]]
      for (j in 1:4) v[[j]] <- v[[j]] + taste * d[[paste0(k, j)]]
    }
    gochoice::outcome_logit(d$choice, v)
  }
  gochoice::estimate(gochoice::custom_model(mixed_logit, wide, person = "id", ...))
}

compare <- function(wide, threads) {
  control <- gochoice::choice_control(threads = threads, progress = FALSE)
  draws <- gochoice::draws_sobol(size(1000, 24))
  calls <- lapply(list(formula = fit_formula, custom = fit_function), function(fit) {
    function() with_errors(fit(wide, draws = draws, control = control))
  })
  c(
    seconds_in_turns(calls, size(5, 1), size(3, 1)),
    gap = abs(calls$formula()$loglik - calls$custom()$loglik)
  )
}

workload(
  runs = list(both = run(compare, function() bench_data("Electricity"), identity, repeats = 1)),
  report = function(results) {
    bind_rows(lapply(1:2, function(threads) {
      measured <- function(field) result(results, "both", field, threads)
      rbind(
        figure("time as a function, against a formula", measured("custom") / measured("formula"),
          at_most = 1.3, threads = threads
        ),
        figure("their log-likelihoods differ by", measured("gap"), "",
          at_most = 1e-9, threads = threads
        )
      )
    }))
  }
)
