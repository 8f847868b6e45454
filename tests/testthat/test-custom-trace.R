rows <- with_seed(1, data.frame(
  id = rep(1:6, each = 2), x = stats::rnorm(12), y = stats::runif(12, 0.5, 2),
  kind = factor(c("u", "v", "w")), text = c("a", "b")
))

density_model <- function(code, data = rows, ...) {
  model <- function(b, d, z) NULL
  body(model) <- call("outcome_density", code)
  custom_model(model, data, ...)
}

# With one draw for each row, a row's log-likelihood is the expression itself.
expect_as_plain_r <- function(code) {
  at <- c(p = 0.3, q = -0.7, r = 1.2)
  draws <- with_seed(2, cbind(stats::rnorm(12)))
  whole <- bquote((b$p + b$q + b$r + z$u) / 1024 + .(code))
  plain <- eval(whole, list(b = as.list(at), d = rows, z = list(u = draws[, 1])))
  traced <- loglik(density_model(whole, draws = draws), at, by_person = TRUE)
  expect_equal(unname(traced), as.vector(plain), tolerance = 1e-10, label = deparse1(code))
}

leaves <- expression(b$p, b$q, b[["r"]], z$u, d$x, d$y, 0.5, -2, (d$kind == "v"), (d$text != "a"))

# Each keeps its value finite and moderate. A and B stand for further expressions.
shapes <- expression(
  A + B, A - B, A * B, A / (1 + B^2), -A, (1 + abs(A))^tanh(B), A^2, exp(-abs(A)), log(1 + A^2),
  sqrt(1 + A^2), log1p(abs(A)), expm1(tanh(A)), log(2 + abs(A), 3), log2(1 + abs(A)),
  log10(1 + abs(A)), sinh(tanh(A)), cosh(tanh(A)), atanh(tanh(A) / 2), sign(A - 0.123),
  pmin(A, B), pmax(A, B, 0), ifelse(d$x > 0, A, B), ifelse(A + d$x > B, A, B), (A + d$x <= B) + 0,
  (A > d$x & B < d$y) + 0, (A >= d$x | !(B < d$y)) + 0, pnorm(A), stats::pnorm(A, B, 2, FALSE),
  pnorm(A, log.p = TRUE), dnorm(A, B), dnorm(A, sd = d$y, log = TRUE), qnorm(plogis(tanh(A))),
  plogis(A, B, lower.tail = FALSE), plogis(A, log.p = TRUE), dlogis(A, scale = 2),
  qlogis(pnorm(tanh(A))), Reduce(`+`, lapply(1:2, function(k) k * A)),
  local({
    v <- A + d$x
    v[d$y > 1] <- (B + d$y)[d$y > 1] * v[d$y > 1]
    v
  }),
  local({
    v <- numeric(nrow(d))
    v[d$text == "b"] <- b$q * d$x[d$text == "b"]
    v + A
  })
)

random_expression <- function(depth) {
  if (depth == 0) {
    return(sample(leaves, 1)[[1]])
  }
  parts <- list(A = random_expression(depth - 1), B = random_expression(sample(depth, 1) - 1))
  do.call(substitute, list(sample(shapes, 1)[[1]], lapply(parts, function(x) call("(", x))))
}

test_that("random expressions have the values that plain R gives", {
  for (shape in shapes) {
    parts <- list(A = quote((b$p * d$x)), B = quote(z$u))
    expect_as_plain_r(do.call(substitute, list(shape, parts)))
  }
  for (seed in 1:120) {
    expect_as_plain_r(with_seed(seed, random_expression(3)))
  }
})

test_that("short vectors, look-ups and assignments work as in plain R", {
  vectors <- expression(
    sum(c(0, b$p, b$q) * c(1, 2, 3)), prod(c(b$p, 2)), max(b$p, b$q, 0), mean(c(b$p, b$r)),
    c(0, b$p, b$q)[d$kind], c(a = b$p, b = 2)[d$text], cumsum(c(b$p, exp(b$q)))[2],
    rev(c(b$p, b$q))[[1]], cbind(d$x, d$y) %*% c(b$p, b$q), sum(sapply(c("p", "q"), \(k) b[[k]])),
    rowSums(cbind(b$p * d$x, z$u)), rowSums(sapply(1:2, \(k) k * b$p * d$x)),
    (b$p + c(1, 2, 3))[[2]], pnorm(40 * b$q - 30 * d$y, log.p = TRUE), with(d, b$p * x),
    sum(unlist(lapply(1:2, \(k) k * b$p))), with(b, p * d$x), b$p * d$x / mean(d$y),
    local({
      v <- rep(b$p, nrow(d))
      v[c(7, 2)] <- c(1, 2) * b$q
      v[v + d$x < 0] <- 0
      v
    }),
    local({
      v <- d$x
      v[] <- b$p
      v
    }),
    local({
      v <- numeric(2)
      for (k in 1:2) v[k] <- b$p^k
      v[1] - v[[2]]
    }),
    local({
      v <- b$p * d$x
      for (k in 1:40) v[d$y > k / 20] <- v[d$y > k / 20] + b$q
      v
    })
  )
  for (code in vectors) expect_as_plain_r(code)
})

test_that("c() keeps random coefficients apart", {
  joined <- density_model(quote(sum(c(b$p + z$u, b$q) * c(2, 3)) * c(z$u, 1)[1]), draws = 8)
  apart <- density_model(quote(((b$p + z$u) * 2 + b$q * 3) * z$u), draws = 8)
  expect_equal(loglik(joined, c(p = 0.1, q = 0.2)), loglik(apart, c(p = 0.1, q = 0.2)))
})

test_that("what cannot be followed is an error that shows the expression", {
  refused <- function(code, pattern, ...) {
    expect_error(density_model(substitute(code), ...), pattern, class = "gochoice_trace")
  }
  refused(if (b$p > 0) d$x else d$y, "if \\(b\\$p > 0\\).*ifelse")
  refused(if (z$u > b$p) d$x else d$y, "if \\(z\\$u > b\\$p\\).*ifelse")
  refused(b$p > 0 && b$q > 0, "&&.*ifelse")
  refused(b$q * isTRUE(b$p > 5), "isTRUE.*ifelse")
  refused(max(0, b$p * d$x), "max\\(0, b\\$p \\* d\\$x\\).*pmax")
  refused(b$p * mean(z$u), "mean\\(z\\$u\\)")
  refused(round(b$p), "round")
  refused(b$p %% 2, "%%")
  refused(pgamma(b$p, 2), "pgamma\\(b\\$p, 2\\)")
  refused(b$p * d$text, "b\\$p \\* d\\$text")
  refused(b$p * d$x * c(1, 2), "lengths 12 and 2")
  refused(b$p * is.na(b$q * d$x), "is.na")
  refused(b$p * ifelse(TRUE, d$x, d$y), "first row")
  refused(b[[1]], "by one name")
  refused(b$p * per_task(2 * z$u), "per_task")
  # These run, and only the check on plain numbers shows them.
  refused(b$p * rev(z$u), "not followed rightly", person = "id")
  refused(b$p * stats::runif(12), "not followed rightly")
  refused(b$p * is.environment(b$q), "not followed rightly")
  expect_error(density_model(quote(stop("own mistake"))), "^own mistake$")
})

test_that("unknown columns and parameters are errors that name them", {
  for (code in expression(d$tex, d[["tex"]], d[, "tex"], with(d, tex))) {
    expect_error(density_model(bquote(b$p * .(code))), "tex['\"]")
  }
  for (arg in c("start", "fixed", "lower", "upper")) {
    arguments <- stats::setNames(list(quote(b$p * d$x), c(typo = 1)), c("", arg))
    expect_error(do.call(density_model, arguments, quote = TRUE), "Unknown.*typo")
  }
  expect_error(density_model(quote(b$p), drawz = 3), "drawz")
  expect_error(custom_model(function(b, d, z) b$p, rows), "must return outcomes")
})

test_that("tracing leaves the random state alone", {
  with_seed(5, {
    before <- .Random.seed
    density_model(quote(b$p * z$u))
    expect_identical(.Random.seed, before)
  })
})

test_that("rows that were picked can be picked again, and can meet other rows", {
  expect_as_plain_r(quote((b$p * d$x)[c(1, 3, 5, 7, 9, 11)][d$id]))
  expect_as_plain_r(quote(((b$p * d$x)[3] * d$y)))
  expect_as_plain_r(quote(((b$p * d$x)[1:6] + (b$q * d$y)[7:12])[d$id]))
})

test_that("an error inside a package's function names the user's call", {
  expect_error(density_model(quote(matrix(b$p * d$x))), "`matrix(b$p * d$x)`", fixed = TRUE)
})
