# A panel mixed logit with six independent normal coefficients: 361 persons, 4,308 tasks.

model <- list(
  attributes = electricity_attributes, random = electricity_attributes, draws = size(1000, 24)
)

workload(
  runs = list(
    gochoice = gochoice_run(model, electricity_long),
    logitr = logitr_run(model, electricity_long),
    mlogit = mlogit_run(model, electricity_long, needs = "mlogit 1.1-3")
  ),
  report = function(results) {
    rbind(speedup(results, "logitr", c(100, 80)), speedup(results, "mlogit", at_least = 500))
  }
)
