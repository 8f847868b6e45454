# Biogeme's figures for samples of alternatives, and a simulated choice of place.

sampling_reference <- function(name) {
  skip_if_not_installed("jsonlite")
  lapply(jsonlite::read_json(test_path("reference", "sampling.json"))[[name]], unlist)
}

# Tables of `choosers` and `places`, with utility quality - 2 |home - at|. Large places are better,
# and those in the north are a nest with the parameter `lambda`.
simulate_places <- function(tasks, size, lambda = 1, seed = 1) {
  with_seed(seed, {
    places <- data.frame(place = 10 * seq_len(size), at = stats::runif(size))
    places$large <- seq_len(size) %% 10 == 0
    places$north <- seq_len(size) <= size / 2
    places$quality <- stats::rnorm(size, sd = 0.5) + places$large
    choosers <- data.frame(home = stats::runif(tasks), w = stats::runif(tasks, 1, 3))
    chances <- place_chances(choosers, places, c(1, -2, lambda))
    choosers$visit <- places$place[sample_columns(chances)]
    list(choosers = choosers, places = places)
  })
}

# Tasks by places, at the coefficients of quality and distance and the nest's parameter.
place_chances <- function(choosers, places, b) {
  lambda <- c(b, 1)[[3]]
  north <- places$north
  v <- b[[2]] * abs(outer(choosers$home, places$at, "-")) +
    rep(b[[1]] * places$quality, each = nrow(choosers))
  g <- exp(v)
  inner <- exp(v[, north, drop = FALSE] / lambda)
  g[, north] <- inner * rowSums(inner)^(lambda - 1)
  g / rowSums(g)
}
