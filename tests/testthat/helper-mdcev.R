# MDCEV in plain R, and surveys of spending that are simulated from it. Matrices have a row per task
# and a column per good; `outside` is a column, or 0.

for_each_task <- function(x, like) {
  if (is.matrix(x)) x else matrix(x, nrow(like), ncol(like), byrow = TRUE)
}

# Bhat (2008), equation 19, without its constant 1 / price.
plain_mdcev_density <- function(x, v, gamma, alpha = 0, scale = 1, prices = 1, outside = 0,
                                available = TRUE) {
  inside <- col(x) != outside
  gamma <- for_each_task(gamma, x)
  alpha <- for_each_task(alpha, x)
  prices <- for_each_task(prices, x)
  w <- v + (alpha - 1) * log(ifelse(inside, x / gamma + 1, x)) - log(prices)
  e <- ifelse(for_each_task(available, x), exp(w / scale), 0)
  f <- (1 - alpha) / (x + inside * gamma)
  m <- rowSums(x > 0)
  factorial(m - 1) / scale^(m - 1) * rowSums(ifelse(x > 0, prices / f, 0)) *
    apply(ifelse(x > 0, f * e / rowSums(e), 1), 1, prod)
}

# The best amounts for the utilities `v`, errors included, by bisection on the price of money.
plain_mdcev_demand <- function(v, budget, gamma, alpha = 0, prices = 1, outside = 0,
                               available = TRUE) {
  inside <- col(v) != outside
  gamma <- for_each_task(gamma, v)
  rate <- 1 / (1 - for_each_task(alpha, v))
  prices <- for_each_task(prices, v)
  available <- for_each_task(available, v)
  at <- function(log_lambda) {
    s <- exp((v - log(prices) - log_lambda) * rate)
    ifelse(available, ifelse(inside, gamma * pmax(s - 1, 0), s), 0)
  }
  middle <- numeric(nrow(v))
  for (step in 32 / 2^(0:52)) {
    middle <- middle + step * sign(rowSums(at(middle) * prices, na.rm = TRUE) - budget)
  }
  at(middle)
}

gumbel_like <- function(v) -log(matrix(stats::rexp(length(v)), nrow(v)))

shop_goods <- c("rest", "tea", "wine", "beer")

shop_truth <- c(
  tea = -1.5, wine = -1, beer = -2, quality = 0.8, gamma_tea = 2, gamma_wine = 1, gamma_beer = 4,
  alpha = 0.3, sigma = 0.7
)

# A row per task. The coefficient of quality has the deviation `spread`, and is higher by `gap` for
# some persons. Beer is not always on offer.
shop_survey <- function(persons, tasks = 1, outside = TRUE, spread = 0, gap = 0, seed = 1) {
  with_seed(seed, {
    n <- persons * tasks
    random <- function(low, high) matrix(stats::runif(4 * n, low, high), n)
    of_persons <- function(x) rep(x, each = tasks)
    quality <- cbind(0, random(-1, 1)[, -1])
    prices <- cbind(1, random(0.5, 2)[, -1])
    available <- cbind(TRUE, TRUE, TRUE, stats::runif(n) < 0.8)
    budget <- stats::runif(n, 10, 30)
    taste <- shop_truth[["quality"]] + spread * stats::rnorm(persons) +
      gap * (stats::runif(persons) < 0.4)
    v <- for_each_task(c(0, shop_truth[1:3]), quality) + of_persons(taste) * quality
    x <- plain_mdcev_demand(
      v + shop_truth[["sigma"]] * gumbel_like(v), budget, c(1, shop_truth[5:7]),
      shop_truth[["alpha"]], prices, as.integer(outside), available
    )
    quality[!available] <- prices[!available] <- NA
    columns <- function(values, name) {
      stats::setNames(as.data.frame(values), paste0(name, ".", shop_goods))
    }
    data.frame(
      id = of_persons(seq_len(persons)), task = seq_len(n), budget = budget,
      weight = of_persons(sample(3, persons, TRUE)), columns(x, "x"), columns(quality, "quality"),
      columns(prices, "price"), columns(available, "has")
    )
  })
}

shop_matrix <- function(d, name) {
  values <- as.matrix(d[paste0(name, ".", shop_goods)])
  structure(values, dimnames = list(NULL, shop_goods))
}

shop_utilities <- function(d, at, taste = at[["quality"]]) {
  quality <- shop_matrix(d, "quality")
  for_each_task(c(0, at[shop_goods[-1]]), quality) + taste * quality
}

shop_density <- function(d, at, outside = TRUE, taste = at[["quality"]]) {
  plain_mdcev_density(
    shop_matrix(d, "x"), shop_utilities(d, at, taste), c(1, at[paste0("gamma_", shop_goods[-1])]),
    at[["alpha"]], at[["sigma"]], shop_matrix(d, "price"), as.integer(outside),
    shop_matrix(d, "has")
  )
}

shop_outcome <- function(b, d, taste = b$quality, outside = TRUE, budget = d$budget, ...) {
  goods <- c("rest", "tea", "wine", "beer")
  each <- function(value, which = goods) lapply(stats::setNames(nm = which), value)
  column <- function(name) each(function(good) d[[paste0(name, ".", good)]])
  v <- each(function(good) b[[good]] + taste * d[[paste0("quality.", good)]], goods[-1])
  gamma <- each(function(good) b[[paste0("gamma_", good)]], goods[-1])
  outcome_mdcev(
    column("x"), c(v, rest = 0), c(gamma, rest = 1), b$alpha, b$sigma, column("price"),
    outside = if (outside) "rest", budget = budget, available = list(beer = d$has.beer), ...
  )
}

shop_model <- function(data, ..., outside = TRUE) {
  custom_model(function(b, d) shop_outcome(b, d, outside = outside), data, ...)
}

shop_long <- function(wide) {
  rows <- lapply(shop_goods, function(good) {
    own <- wide[paste0(c("x", "quality", "price", "has"), ".", good)]
    own <- stats::setNames(own, c("x", "quality", "price", "has"))
    data.frame(wide[c("id", "task", "budget", "weight")], good = factor(good, shop_goods), own)
  })
  long <- do.call(rbind, rows)
  long[order(long$task), ]
}

shop_data <- function(long, outside = "rest", ...) {
  choice_data(long, task = "task", alt = "good", available = "has", outside = outside, ...)
}

shop_kernel <- function(budget = "budget") {
  kernel_mdcev("hybrid", price = "price", budget = budget, free_scale = TRUE)
}

# The names that a formula gives to the parameters of shop_model().
as_formula_names <- function(at) {
  names <- sub("^(tea|wine|beer)$", "(Intercept):\\1", sub("gamma_", "gamma:", names(at)))
  stats::setNames(at, names)
}
