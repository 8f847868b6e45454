# What other models cost, against the mixed logit of the electricity survey with 1,000 Sobol draws.

model <- list(
  attributes = electricity_attributes, random = electricity_attributes, draws = size(1000, 24)
)

with_settings <- function(...) {
  run(
    function(data, threads) fit_gochoice(data, threads, model, ...), electricity_long, threads = 1
  )
}

evaluations <- function(data, threads) {
  fits <- list(
    logit = fit_gochoice(data, threads, model),
    nested = fit_gochoice(data, threads, model, nests = list(a = 1:2, b = 3:4))
  )
  seconds_in_turns(lapply(fits, function(fit) function() loglik_gradient(fit)), times = 5)
}

five_classes <- function(data, threads) {
  with_errors(
    estimate(logit_formula(model), choice_data(data, "task", "alt", "person"), classes = 5)
  )
}

ten_correlated <- function(data, threads) {
  attributes <- setdiff(names(data), c("person", "task", "alt", "choice"))
  model <- list(attributes = attributes, random = attributes, correlation = TRUE)
  fit_gochoice(data, threads, model, draws = size(draws_auto(), 24))
}

workload(
  runs = list(
    logit = with_settings(), probit = with_settings(kernel = "independent probit"),
    evaluations = run(evaluations, electricity_long, identity, threads = 1, repeats = 1),
    classes = run(five_classes, electricity_long, threads = 1),
    camera = run(ten_correlated, function() camera_long(size(332, 40)), threads = 1)
  ),
  report = function(results) {
    against_logit <- function(measure, run, at_most) {
      figure(
        measure, result(results, run) / result(results, "logit"), at_most = at_most, threads = 1
      )
    }
    nested <- result(results, "evaluations", "nested") / result(results, "evaluations", "logit")
    rbind(
      figure("two nests: value and gradient", nested, at_most = 3, threads = 1),
      against_logit("an independent probit: whole fit", "probit", 15),
      against_logit("five classes, default starts", "classes", 7),
      against_logit("camera, ten correlated normals, default settings", "camera", 6)
    )
  }
)
