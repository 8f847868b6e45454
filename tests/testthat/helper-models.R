# Public data as choice data, their models that have published figures, and simulated panels.

electricity_terms <- c("pf", "cl", "loc", "wk", "tod", "seas")

all_normal <- function(names) stats::setNames(rep("normal", length(names)), names)

electricity_mixed <- function(...) {
  data <- choice_data(
    read_data("Electricity"),
    choice = "choice", varying = 3:26, sep = "", person = "id"
  )
  choice_model(
    choice ~ pf + cl + loc + wk + tod + seas | 0, data,
    random = all_normal(electricity_terms), ...
  )
}

swiss_route_model <- function(...) {
  wide <- read_data("swiss_route")
  varying <- grep("^(tt|tc|hw|ch)[12]$", names(wide))
  data <- choice_data(wide, choice = "choice", varying = varying, sep = "", person = "ID")
  choice_model(choice ~ tt + tc + hw + ch | 0, data, ...)
}

swiss_lognormal_model <- function(...) {
  random <- c(tt = "-lognormal", tc = "lognormal", hw = "-lognormal", ch = "-lognormal")
  swiss_route_model(wtp_space = "tc", random = random, correlation = TRUE, ...)
}

# The base estimates in Table 1 of Hess, Bunch and Daly: the means, then the factor by rows.
swiss_lognormal_base <- c(
  -0.9789, -0.3366, -2.0258, 1.5340,
  0.9259, -1.6007, -1.1829, 0.8985, 0.6629, 0.9653, 0.9012, 0.1545, 0.4469, 0.8586
)

# Logit choices between 3 alternatives. `tastes` has a row per person and a column per attribute.
panel_with_tastes <- function(tastes, tasks, seed = 1) {
  person <- rep(seq_len(nrow(tastes)), each = 3 * tasks)
  with_seed(seed, {
    x <- matrix(stats::rnorm(length(person) * ncol(tastes)), length(person))
    utility <- rowSums(x * tastes[person, ]) - log(stats::rexp(length(person)))
  })
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  task <- rep(seq_len(length(person) / 3), each = 3)
  chosen <- utility == stats::ave(utility, task, FUN = max)
  choice_data(data.frame(person, task, alt = 1:3, chosen, x), "task", "alt", "person")
}

normal_matrix <- function(rows, columns, seed = 2) {
  with_seed(seed, matrix(stats::rnorm(rows * columns), rows))
}

errors_of <- function(fit, ...) sqrt(diag(vcov(fit, ...)))

expect_within <- function(actual, expected, margin) {
  expect_length(actual, max(length(expected), min(length(actual), 1)))
  expect_lt(max(abs(as.vector(actual) - as.vector(expected)) / margin), 1)
}
