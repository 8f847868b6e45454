# Long data of a panel with the alternatives a to d, two attributes, and no response yet.
family_survey <- function(persons = 150, tasks = 4, offer = 0.85, seed = 1) {
  with_seed(seed, {
    d <- expand.grid(alt = factor(letters[1:4]), task = seq_len(persons * tasks))
    d$id <- (d$task - 1) %/% tasks + 1
    d$x <- stats::rnorm(nrow(d))
    d$cost <- stats::runif(nrow(d), 0, 2)
    d$av <- d$alt %in% c("a", "c") | stats::runif(nrow(d)) < offer
    d$w <- stats::runif(persons, 0.5, 2)[d$id]
    d
  })
}

declare_family <- function(d, ...) {
  choice_data(d, task = "task", alt = "alt", person = "id", available = "av", ...)
}

# Tasks by alternatives.
cells_of <- function(d, values) {
  matrix(values, ncol = 4, byrow = TRUE, dimnames = list(NULL, letters[1:4]))
}

softmax_rows <- function(utilities, offered = TRUE) {
  weights <- exp(utilities) * offered
  weights / rowSums(weights)
}

# Marks one alternative of each task, drawn from a matrix of probabilities.
drawn_from <- function(probabilities, seed = 2) {
  picked <- with_seed(seed, apply(probabilities, 1, function(p) sample(length(p), 1, prob = p)))
  as.vector(t(col(probabilities) == picked))
}

# A row per task, with columns such as x_a.
family_wide <- function(d, columns) {
  wide <- d[d$alt == "a", c("id", "task", "w")]
  for (name in columns) {
    wide[paste0(name, "_", letters[1:4])] <- cells_of(d, d[[name]])
  }
  wide
}

columns_of <- function(d, name) {
  stats::setNames(as.list(d[paste0(name, "_", letters[1:4])]), letters[1:4])
}

family_utilities <- function(b, d) {
  Map(function(x, cost) b$x * x + b$cost * cost, columns_of(d, "x"), columns_of(d, "cost"))
}

expect_recovered <- function(fit, truth) {
  errors <- sqrt(diag(vcov(fit)))[names(truth)]
  expect_lt(max(abs(coef(fit)[names(truth)] - truth) / errors), 3)
}
