# 10,000 choosers among 10,000 places, with 30 sampled each. Memory should follow the sampled rows,
# and not the 100 million pairs.

tables <- function() {
  count <- size(10000, 200)
  set.seed(1)
  uniform <- function() stats::runif(count)
  places <- data.frame(
    place = seq_len(count), x = uniform(), y = uniform(), price = uniform(), quality = uniform()
  )
  choosers <- data.frame(home_x = uniform(), home_y = uniform())
  appeal <- exp(2 * places$quality - places$price)
  choosers$visit <- mapply(function(x, y) {
    chances <- cumsum(appeal / sqrt((x - places$x)^2 + (y - places$y)^2))
    findInterval(stats::runif(1) * chances[count], chances) + 1L
  }, choosers$home_x, choosers$home_y)
  list(choosers = choosers, places = places)
}

fit <- function(input, threads) {
  data <- sample_alternatives(
    input$choosers, 30,
    alternatives = input$places, alt = "place", choice = "visit"
  )
  with_errors(estimate(
    visit ~ quality + price + log(sqrt((home_x - x)^2 + (home_y - y)^2)) | 0, data,
    control = choice_control(threads = threads)
  ))
}

describe <- function(fit) {
  bytes <- sum(vapply(fit$model$data, utils::object.size, 0))
  list(loglik = as.numeric(logLik(fit)), rows_mb = bytes / 2^20)
}

workload(
  runs = list(gochoice = run(fit, tables, describe, threads = 1)),
  report = function(results) {
    ratio <- result(results, "gochoice", "added_mb") / result(results, "gochoice", "rows_mb")
    figure("memory over the sampled rows'", ratio, at_most = 5, threads = 1)
  }
)
