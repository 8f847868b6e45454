d <- family_survey(600)
offered <- cells_of(d, d$av)
utilities <- cells_of(d, d$x - d$cost)
tree <- list(outer = list("b", inner = c("c", "d")))
crossed <- list(left = c(a = 1, b = NA), right = c(b = NA, c = 1))

tree_probabilities <- function(v, outer, inner, offered) {
  e <- function(j, lambda) exp(v[, j] / lambda) * offered[, j]
  low <- e("c", inner) + e("d", inner)
  middle <- e("b", outer) + low^(inner / outer)
  within <- cbind(e("b", outer), cbind(e("c", inner), e("d", inner)) * low^(inner / outer - 1))
  cbind(e("a", 1), within * middle^(outer - 1)) / (e("a", 1) + middle^outer)
}

crossed_probabilities <- function(v, left, right, part) {
  y <- exp(v) * offered
  terms <- list(
    (y * rep(c(1, part, 0, 0), each = nrow(y)))^(1 / left),
    (y * rep(c(0, 1 - part, 1, 0), each = nrow(y)))^(1 / right)
  )
  routes <- terms[[1]] * rowSums(terms[[1]])^(left - 1) + terms[[2]] * rowSums(terms[[2]])^(
    right - 1
  )
  routes[, "d"] <- y[, "d"]
  routes / rowSums(routes)
}

d$y <- drawn_from(tree_probabilities(utilities, 0.7, 0.4, offered))
d$crossed <- drawn_from(crossed_probabilities(utilities, 0.4, 0.5, 0.3))
data <- declare_family(d)
deep <- estimate(y ~ x + cost | 0, data, nests = tree)

test_that("a tree of nests gives its parameters back, and has the closed form", {
  expect_recovered(deep, c(x = 1, cost = -1, "iv:outer" = 0.7, "iv:inner" = 0.4))
  b <- coef(deep)
  v <- cells_of(d, b[["x"]] * d$x + b[["cost"]] * d$cost)
  expected <- tree_probabilities(v, b[["iv:outer"]], b[["iv:inner"]], offered)
  expect_equal(unname(predict(deep)), unname(expected))
  expect_equal(deep$loglik, sum(log(t(expected)[d$y])))
})

test_that("welfare in a tree is the change in its log-sum", {
  b <- coef(deep)
  log_sum <- function(x) {
    v <- cells_of(d, b[["x"]] * x + b[["cost"]] * d$cost)
    v[, "a"] - log(tree_probabilities(v, b[["iv:outer"]], b[["iv:inner"]], offered)[, 1])
  }
  better <- transform(data, x = x + (alt == "c"))
  expected <- mean(log_sum(better$x) - log_sum(d$x)) / -b[["cost"]]
  expect_equal(welfare_change(deep, better, "cost")$estimate, expected)
})

test_that("a new alternative joins the innermost nest of the one that it is like", {
  copy <- transform(subset(data, alt == "c"), alt = "e", y = FALSE)
  shares <- scenario(deep, rbind(data, copy), like = c(e = "c"))$estimate
  doubled <- transform(
    data, x = x + (alt == "c") * log(2) * coef(deep)[["iv:inner"]] / coef(deep)[["x"]]
  )
  expect_equal(shares[3] + shares[5], predict(deep, doubled, type = "share")[["c"]])
})

test_that("estimated and fixed allocations have the closed form, and come back", {
  fit <- estimate(crossed ~ x + cost | 0, data, nests = crossed)
  truth <- c(x = 1, cost = -1, "iv:left" = 0.4, "iv:right" = 0.5, "allocation:b:left" = qlogis(0.3))
  expect_recovered(fit, truth)
  expected <- sum(log(t(crossed_probabilities(utilities, 0.4, 0.5, 0.3))[d$crossed]))
  expect_equal(loglik(fit, truth), expected)
  known <- list(left = c(a = 1, b = 0.3), right = list("c", b = 0.7))
  expect_equal(
    loglik(choice_model(crossed ~ x + cost | 0, data, nests = known), truth[1:4]), expected
  )
  expect_output(print(fit), "Cross-nested logit")
  expect_equal(predict(unserialize(serialize(fit, NULL)), data), predict(fit))
  slopes <- numDeriv::jacobian(function(at) loglik_gradient(fit, at), truth)
  expect_equal(unname(loglik_hessian(fit, truth)), slopes, tolerance = 1e-6)
})

test_that("nests that overlap without allocations each hold the whole alternative", {
  model <- choice_model(y ~ x | 0, data, nests = list(l = c("a", "b"), r = c(two = "b", "c")))
  doubled <- cells_of(d, d$x + log(2) * (d$alt == "b"))
  expected <- sum(log(t(softmax_rows(doubled, offered))[d$y]))
  expect_equal(loglik(model, c(x = 1, "iv:l" = 1, "iv:r" = 1)), expected)
  numbered <- declare_family(transform(d, alt = as.integer(alt)))
  named <- choice_model(y ~ x | 0, numbered, nests = list(l = c(p = 1, q = 2)))
  expect_identical(named$statement$nest_members, 1:2)
})

test_that("bad nests are refused by name", {
  refuse <- function(nests, ...) expect_error(choice_model(y ~ x, data, nests = nests), ...)
  refuse(list(outer = list("b", inner = c("b", "c"))), "\"b\" is in the tree of nests twice")
  refuse(list(l = c(a = 1, b = 0.5), r = c(b = 0.6, c = 1)), "\"b\" sum to 1.1 and not to 1")
  refuse(list(l = c(a = 1, b = NA), r = c("b", "c")), "\"b\" sum to")
  refuse(list(l = c(a = 1, b = -1), r = c(b = 2, c = 1)), "negative")
  refuse(list(all = list("a", "b", inner = c("c", "d"))), "all the alternatives")
  refuse(list(outer = list("b", inner = c("c", "e"))), "\"e\"")
  refuse(list(outer = list("b", list("c", "d"))), "a named list of alternatives")
})

wide <- family_wide(d, c("x", "cost", "av"))
wide$y <- d$alt[d$y]
nested_function <- function(nests, ..., offset = NULL) {
  custom_model(function(b, d, z) {
    outcome_logit(d$y, family_utilities(b, d), columns_of(d, "av"), nests(b), offset)
  }, wide, ...)
}

test_that("a nest above its parent is warned of, however its parameter is written", {
  reversed <- list(outer = list("d", inner = c("b", "c")))
  expect_warning(
    estimate(y ~ x + cost | 0, data, nests = reversed), "\"iv:inner\" = .* is above its parent"
  )
  inverse <- function(b) list(top = choice_nest(1 / b$top, "d", low = choice_nest(b$low, "b", "c")))
  expect_warning(estimate(nested_function(inverse)), "\"low\" = .* is above its parent \"top\"")
  apart <- function(b) list(odd = choice_nest(1 / b$mu, "a", "d"))
  expect_warning(estimate(nested_function(apart)), "\"odd\" = .* is outside \\(0, 1\\]")
})

test_that("a function's nests are checked too", {
  twice <- function(b) choice_nest(b$l, "a", "b", choice_nest(b$m, "b", "c"))
  expect_error(nested_function(twice), "twice")
  loose <- function(b) {
    list(
      choice_nest(b$l, "a", allocation = list(b = b$p)),
      choice_nest(b$l, "c", allocation = list(b = b$q))
    )
  }
  expect_error(nested_function(loose), "\"b\" sum to", class = "gochoice_allocation")
})

test_that("an offset reweights the nested probabilities, and an allocation may be zero", {
  nests <- function(b) choice_nest(b$outer, "b", choice_nest(b$inner, "c", "d"))
  at <- c(x = 1, cost = -1, outer = 0.7, inner = 0.4)
  fit <- estimate(nested_function(nests, offset = list(c = log(3)), fixed = at))
  expected <- tree_probabilities(utilities, 0.7, 0.4, offered) * rep(
    c(1, 1, 3, 1), each = nrow(wide)
  )
  expect_equal(unname(predict(fit, wide)), unname(proportions(expected, 1)))
  parts <- function(b) {
    list(
      choice_nest(b$left, "a", allocation = list(b = b$part)),
      choice_nest(b$right, "c", allocation = list(b = 1 - b$part))
    )
  }
  at <- c(x = 1, cost = -1, left = 0.4, right = 0.5, part = 0)
  model <- nested_function(parts)
  expect_equal(loglik(model, at), sum(log(t(crossed_probabilities(utilities, 0.4, 0.5, 0))[d$y])))
  expect_true(all(is.finite(loglik_hessian(model, at))))
})

test_that("counts in a function are the formula's, and shares get robust errors", {
  d$n <- d$y + d$crossed + d$y * (d$task %% 2)
  counted <- family_wide(d, c("x", "cost", "av", "n"))
  fit_of <- function(divisor) {
    estimate(custom_model(function(b, d, z) {
      n <- lapply(columns_of(d, "n"), `/`, divisor(d))
      outcome_logit(n, family_utilities(b, d), columns_of(d, "av"), choice_nest(b$l, "c", "d"))
    }, counted))
  }
  fit <- fit_of(function(d) 1)
  formula <- estimate(
    n ~ x + cost | 0, declare_family(d, counts = "n"), nests = list(l = c("c", "d"))
  )
  expect_equal(unname(coef(fit)), unname(coef(formula)), tolerance = 1e-5)
  expect_equal(
    summary(fit)[c("loglik", "null_loglik")], summary(formula)[c("loglik", "null_loglik")]
  )
  expect_equal(unname(residuals(fit, FALSE)), unname(residuals(formula, FALSE)), tolerance = 1e-4)
  shares <- fit_of(function(d) 2 + d$task %% 2)
  expect_identical(vcov(shares), vcov(shares, "robust"))
  expect_error(fit_of(function(d) 7), "shares that add up to 1")
})
