# The electricity model with a full Cholesky factor: 27 parameters.

model <- list(
  attributes = electricity_attributes, random = electricity_attributes, correlation = TRUE,
  draws = size(1000, 24)
)

workload(
  runs = list(
    gochoice = gochoice_run(model, electricity_long),
    logitr = logitr_run(model, electricity_long)
  ),
  report = function(results) speedup(results, "logitr", at_least = 50)
)
