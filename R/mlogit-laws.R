# The distributions of random coefficients under mlogit's codes. A law is a list of its `name`,
# `mean`, `sd`, and its quantile, distribution and density functions `q`, `p` and `d`.

# The law of an `rpar` object, after division by `norm`.
law_of <- function(x, norm = NULL) {
  norm <- abs(unname(check_number(norm %||% x$norm %||% 1, arg = "norm")))
  centre <- x$mean / norm
  spread <- abs(x$sigma) / norm
  switch(x$dist,
    n = normal_law(centre, spread),
    ln = lognormal_law(x$mean - log(norm), abs(x$sigma)),
    "-ln" = mirrored_law(lognormal_law(x$mean - log(norm), abs(x$sigma))),
    cn = censored_law(centre, spread),
    tn = truncated_law(centre, spread),
    u = uniform_law(centre, spread),
    t = triangular_law(centre, spread),
    zbu = uniform_law(centre, abs(centre)),
    zbt = triangular_law(centre, abs(centre))
  )
}

normal_law <- function(centre, spread) {
  list(
    name = "normal", mean = centre, sd = spread,
    q = function(x) stats::qnorm(x, centre, spread),
    p = function(x) stats::pnorm(x, centre, spread),
    d = function(x) stats::dnorm(x, centre, spread)
  )
}

lognormal_law <- function(centre, spread) {
  mean <- exp(centre + spread^2 / 2)
  list(
    name = "log-normal", mean = mean, sd = mean * sqrt(expm1(spread^2)),
    q = function(x) stats::qlnorm(x, centre, spread),
    p = function(x) stats::plnorm(x, centre, spread),
    d = function(x) stats::dlnorm(x, centre, spread)
  )
}

mirrored_law <- function(law) {
  list(
    name = paste("negative", law$name), mean = -law$mean, sd = law$sd,
    q = function(x) -law$q(1 - x), p = function(x) 1 - law$p(-x), d = function(x) law$d(-x)
  )
}

# A normal whose negative values become zero. The density leaves out that mass.
censored_law <- function(centre, spread) {
  normal <- normal_law(centre, spread)
  positive <- 1 - normal$p(0)
  mean <- centre * positive + spread^2 * normal$d(0)
  list(
    name = "censored normal", mean = mean,
    sd = sqrt(spread^2 * positive + centre * mean - mean^2),
    q = function(x) pmax(normal$q(x), 0),
    p = function(x) (x >= 0) * normal$p(x),
    d = function(x) (x >= 0) * normal$d(x)
  )
}

# A normal, given that it is positive.
truncated_law <- function(centre, spread) {
  above <- function(x) stats::pnorm(x, centre, spread, lower.tail = FALSE)
  mean <- centre + spread^2 * stats::dnorm(0, centre, spread) / above(0)
  list(
    name = "truncated normal", mean = mean, sd = sqrt(spread^2 + centre * mean - mean^2),
    q = function(x) pmax(stats::qnorm((1 - x) * above(0), centre, spread, lower.tail = FALSE), 0),
    p = function(x) 1 - above(pmax(x, 0)) / above(0),
    d = function(x) (x >= 0) * stats::dnorm(x, centre, spread) / above(0)
  )
}

uniform_law <- function(centre, spread) {
  list(
    name = "uniform", mean = centre, sd = spread / sqrt(3),
    q = function(x) stats::qunif(x, centre - spread, centre + spread),
    p = function(x) stats::punif(x, centre - spread, centre + spread),
    d = function(x) stats::dunif(x, centre - spread, centre + spread)
  )
}

triangular_law <- function(centre, spread) {
  height <- function(x) pmax(1 - abs(x - centre) / spread, 0)
  list(
    name = "triangular", mean = centre, sd = spread / sqrt(6),
    q = function(x) centre + spread * sign(x - 0.5) * (1 - sqrt(2 * pmin(x, 1 - x))),
    p = function(x) 0.5 + sign(x - centre) * (1 - height(x)^2) / 2,
    d = function(x) height(x) / spread
  )
}
