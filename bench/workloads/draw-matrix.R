# A user's draw matrix is read where it lies: 1 GB of draws should add next to nothing to the
# memory that the matrix itself takes.

model <- list(attributes = electricity_attributes, random = electricity_attributes)

data_and_draws <- function() {
  data <- electricity_long()
  rows <- length(unique(data$person)) * size(62000, 200)
  set.seed(1)
  draws <- stats::rnorm(rows * 6)
  dim(draws) <- c(rows, 6)
  list(data = data, draws = draws)
}

fit <- function(input, threads) fit_gochoice(input$data, threads, model, draws = input$draws)
describe <- function(fit) list(loglik = as.numeric(logLik(fit)))

workload(
  runs = list(gochoice = run(fit, data_and_draws, describe, threads = 2, repeats = 1)),
  report = function(results) {
    figure("memory beyond a 1 GB draw matrix", result(results, "gochoice", "added_mb"), "MB",
           at_most = 100, threads = 2)
  }
)
