# Seeded properties of closed-form fits on random, unbalanced panels.

random_panel <- function(seed) {
  with_seed(seed, {
    alternatives <- letters[seq_len(sample(3:6, 1))]
    data <- expand.grid(alt = alternatives, task = 1:300, stringsAsFactors = FALSE)
    data$person <- sample(60, 300, replace = TRUE)[data$task]
    data <- data[runif(nrow(data)) < 0.85, ]
    data <- transform(data, x = rnorm(task), w = runif(task), z = rnorm(60)[person])
    utility <- data$x - data$w + data$z * (data$alt == "b") - log(rexp(nrow(data)))
    data$chosen <- utility == ave(utility, data$task, FUN = max)
    transform(data, count = sample(0:3, 60, replace = TRUE)[person])
  })
}

fit_panel <- function(data, person = "person", ...) {
  estimate(chosen ~ x | z | w, choice_data(data, "task", "alt", person, ...), reference = "a")
}

t_values <- function(fit) coef(fit) / sqrt(diag(vcov(fit)))

for_random_panels <- function(check) {
  for (seed in 1:6) {
    data <- random_panel(seed)
    check(data, fit_panel(data), seed)
  }
}

test_that("shuffling rows changes not a bit", {
  for_random_panels(function(data, expected, seed) {
    expect_identical(coef(fit_panel(shuffle_rows(data, seed))), coef(expected))
  })
})

test_that("relabelling ids and reordering alternatives change nothing", {
  for_random_panels(function(data, expected, seed) {
    relabelled <- with_seed(seed, transform(
      data,
      person = paste0("id", sample(1e6, 60))[person], task = (2^40 + sample(1e6, 300))[task],
      alt = factor(alt, sample(unique(alt)))
    ))
    fit <- fit_panel(relabelled)
    names <- names(coef(expected))
    expect_same_fit(fit, expected)
    expect_equal(vcov(fit, "robust")[names, names], vcov(expected, "robust"), tolerance = 1e-7)
  })
})

test_that("scales from 1e-6 to 1e9 give the same log-likelihood and t-values", {
  for_random_panels(function(data, expected, seed) {
    scales <- with_seed(seed, sample(c(1e-6, 1e9, 10^runif(1, -6, 9))))
    fit <- fit_panel(transform(data, x = x * scales[1], z = z * scales[2], w = w * scales[3]))
    expect_equal(loglik(fit), loglik(expected), tolerance = 1e-10)
    expect_equal(t_values(fit), t_values(expected), tolerance = 1e-6)
  })
})

test_that("frequencies equal repeated rows, with and without persons and weights", {
  for_random_panels(function(data, expected, seed) {
    person <- if (seed %% 2 == 0) "person"
    weights <- if (seed > 3) "weight"
    data$weight <- data$person
    copy <- sequence(data$count)
    repeated <- data[rep(seq_len(nrow(data)), data$count), ]
    repeated <- transform(repeated, person = person + 100 * copy, task = task + 1000 * copy)
    counted <- fit_panel(data, person, weights = weights, frequency = "count")
    spelt_out <- fit_panel(repeated, person, weights = weights)
    expect_same_fit(counted, spelt_out)
    expect_equal(BIC(counted), BIC(spelt_out))
    for (type in c("hessian", "robust", "bhhh")) {
      expect_equal(vcov(counted, type), vcov(spelt_out, type), tolerance = 1e-7)
    }
  })
})
