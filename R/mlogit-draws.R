# The mlogit package's draws, on which its estimates depend.

with_mlogit_draws <- function(model, options) {
  if (!is_simulated(model)) {
    return(model)
  }
  layout <- model$design$layout
  rows <- length(layout$persons) * as.double(options$R)
  if (identical(halton_settings(options, model$dimensions), "standard")) {
    return(with_draws(model, draws_halton(options$R, drop = default_halton_drop - 1)))
  }
  check_draws_fit(rows * model$dimensions, model$control)
  draws <- if (options$family == "probit") {
    with_seed(options$seed, ghk_draws(layout, options$R))
  } else if (!is.null(options$random.nb)) {
    own_draws(options$random.nb, options$R, length(layout$persons))
  } else if (!is.null(options$halton)) {
    settings <- halton_settings(options, model$dimensions)
    matrix(unlist(Map(halton_normals, rows, settings$prime, settings$drop)), rows)
  } else {
    with_seed(options$seed, matrix(stats::rnorm(rows * model$dimensions), rows))
  }
  with_draws(model, draws)
}

check_draws_fit <- function(count, control) {
  limit <- control$memory_limit %||% default_memory_limit()
  bytes <- 16 * count # the matrix, and a copy while it is made
  if (bytes > limit) {
    abort(
      "memory",
      sprintf("The draws would take %.3g GB, over the limit of %.3g.", bytes / 1e9, limit / 1e9),
      "Lower `R`, or use `halton = NA` or estimate(), whose draws need not be stored."
    )
  }
}

default_halton_drop <- 100 # mlogit counts the point 0, which draws_halton() never gives

# A `prime` and a `drop` per dimension; "standard" where draws_halton() gives the same points.
halton_settings <- function(options, dimensions) {
  halton <- options$halton
  if (is.null(halton) || options$family == "probit" || !is.null(options$random.nb)) {
    return(NULL)
  }
  halton <- halton_list(halton)
  primes <- first_primes(dimensions + 1)
  if (length(halton) == 0 && !67 %in% primes[seq_len(dimensions)]) {
    return("standard")
  }
  prime <- halton$prime %||% setdiff(primes, 67)[seq_len(dimensions)] # mlogit's list skips 67
  drop <- halton$drop %||% default_halton_drop
  if (length(prime) != dimensions || !length(drop) %in% c(1, dimensions)) {
    abort("argument", "`halton` needs a prime per random coefficient, and one drop or as many.")
  }
  list(
    prime = vapply(prime, check_count, 0, min = 2, max = 1e6, arg = "halton$prime"),
    drop = vapply(drop, check_count, 0, min = 1, max = 1e9, arg = "halton$drop")
  )
}

halton_list <- function(halton) {
  if (!is.list(halton) && !isTRUE(is.na(halton)) && !isTRUE(halton)) {
    abort_argument("halton", "NULL, NA, or a list with `prime` and `drop`", halton)
  }
  parts <- if (is.list(halton)) halton else list()
  check_names(names_or_blanks(parts), c("prime", "drop"), "part of `halton`")
  parts
}

first_primes <- function(count) {
  candidates <- 2:(count * (log(count) + 3) * 1.3 + 2)
  divisors <- 2:max(2, sqrt(max(candidates)))
  composite <- outer(candidates, divisors, function(n, d) n %% d == 0 & n > d)
  candidates[rowSums(composite) == 0][seq_len(count)]
}

# The points from number `drop` on, each with its digits mirrored about the radix point.
halton_normals <- function(count, base, drop) {
  numbers <- drop + seq_len(count) - 1
  powers <- base^(0:ceiling(log(drop + count, base)))
  add_digit <- function(points, power) points + numbers %/% power %% base / (power * base)
  stats::qnorm(Reduce(add_digit, powers, 0))
}

own_draws <- function(values, count, persons) {
  values <- as.matrix(values)
  if (!nrow(values) %in% c(count, count * persons)) {
    expected <- paste("a matrix with", count, "rows (`R`), or as many for each person")
    abort_argument("random.nb", expected, values)
  }
  values[rep_len(seq_len(nrow(values)), count * persons), , drop = FALSE]
}

# Task after task, `count` uniforms for each available rival but the last.
ghk_draws <- function(layout, count) {
  dimensions <- nrow(layout$rows) - 2
  needed <- outer(seq_len(dimensions), colSums(layout$rows > 0L) - 2, "<=")
  draws <- matrix(0, count, length(needed))
  draws[, needed] <- stats::qnorm(stats::runif(count * sum(needed)))
  matrix(draws[, t(matrix(seq_along(needed), dimensions))], ncol = dimensions)
}
