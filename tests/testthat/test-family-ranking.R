d <- family_survey(300)
offered <- cells_of(d, d$av)
utilities <- cells_of(d, d$x - d$cost)

# The stage at which each row is picked, when stage s multiplies the utilities by factors[s].
simulate_stages <- function(factors, v = utilities) {
  stages <- numeric(nrow(d))
  for (s in seq_along(factors)) {
    left <- offered & cells_of(d, stages == 0)
    chances <- softmax_rows(factors[s] * v, left)
    stages[drawn_from(replace(chances, is.na(chances), 1), s) & t(left)] <- s
  }
  stages
}

stage_loglik <- function(stages, factors, v = utilities) {
  stages <- cells_of(d, stages)
  sum(vapply(seq_along(factors), function(s) {
    sum(log(softmax_rows(factors[s] * v, offered & (stages == 0 | stages >= s))[stages == s]))
  }, 0))
}

pair_probabilities <- function(v, scale) {
  pairs <- expand.grid(best = 1:4, worst = 1:4)
  possible <- offered[, pairs$best] & offered[, pairs$worst] &
    rep(pairs$best != pairs$worst, each = nrow(v))
  softmax_rows(v[, pairs$best] - scale * v[, pairs$worst], possible)
}

d$rank <- simulate_stages(c(1, 0.7, 0.5, 1))
d$rank[d$rank == 0 | d$task %% 3 == 0 & d$rank > 2] <- NA
ends <- simulate_stages(c(1, -0.6))
d[c("best", "worst")] <- list(ends == 1, ends == 2 & d$task %% 5 > 0)
ranked <- declare_family(d, rank = "rank")
best_worst <- declare_family(d, best = "best", worst = "worst")
stages <- replace(d$rank, is.na(d$rank), 0)
truth <- c(x = 1, cost = -1)

test_that("partial rankings with scales have the closed form, and give their parameters back", {
  fit <- estimate(rank ~ x + cost | 0, ranked, kernel = "scaled stages")
  at <- c(truth, "scale:stage2" = 0.7, "scale:stage3" = 0.5)
  expect_recovered(fit, at)
  expect_equal(loglik(fit, at), stage_loglik(stages, c(1, 0.7, 0.5)))
  expect_equal(summary(fit)$null_loglik, stage_loglik(stages, c(0, 0, 0)))
  first <- softmax_rows(cells_of(d, coef(fit)[[1]] * d$x + coef(fit)[[2]] * d$cost), offered)
  expect_equal(unname(predict(fit)), unname(first))
  expect_equal(predict(fit, d[c("id", "task", "alt", "x", "cost", "av")]), predict(fit))
  expect_identical(nobs(fit), 1200L)
})

test_that("a mixed ranking keeps its persons, and equals its stages written out as tasks", {
  tastes <- with_seed(3, rnorm(300, 1, 1))[d$id]
  d$rank <- stages <- simulate_stages(rep(1, 3), cells_of(d, tastes * d$x - d$cost))
  written <- do.call(rbind, lapply(1:3, function(s) {
    left <- d[d$task %in% d$task[stages == s] & (stages == 0 | stages >= s), ]
    transform(left, y = rank %in% s, task = 10 * task + s)
  }))
  fit_both <- function(...) {
    list(
      estimate(rank ~ x + cost, declare_family(d, rank = "rank", weights = "w"), ...),
      estimate(y ~ x + cost, declare_family(written, weights = "w"), ...)
    )
  }
  for (fits in list(fit_both(), fit_both(random = c(x = "normal"), draws = draws_sobol(32)))) {
    expect_equal(coef(fits[[1]]), coef(fits[[2]]), tolerance = 1e-4)
    expect_equal(vcov(fits[[1]]), vcov(fits[[2]]), tolerance = 1e-3)
  }
  expect_equal(posteriors(fits[[1]]), posteriors(fits[[2]]), tolerance = 1e-3)
  expect_recovered(fits[[1]], c(truth, sd.x = 1))
  expect_output(print(fits[[1]]), "Mixed rank-ordered logit")
  plain <- estimate(rank ~ x + cost, ranked)
  expect_equal(vcov(plain, cluster = "id"), vcov(plain, "robust"))
})

test_that("best and worst in turn have the closed form, and give their parameters back", {
  fit <- estimate(best ~ x + cost | 0, best_worst, kernel = "scaled stages")
  at <- c(truth, "scale:worst" = 0.6)
  expect_recovered(fit, at)
  expect_equal(loglik(fit, at), stage_loglik(d$best + 2 * d$worst, c(1, -0.6)))
  only_best <- estimate(I(best) ~ x + cost | 0, best_worst)
  expect_equal(loglik(only_best, truth), stage_loglik(d$best, 1))
})

test_that("pairs have the closed form, with an unknown worst summed over", {
  chances <- pair_probabilities(utilities, 0.8)
  pair <- max.col(matrix(drawn_from(chances), ncol = 16, byrow = TRUE)) - 1
  d$best <- as.integer(d$alt) == (pair %% 4 + 1)[d$task]
  d$worst <- as.integer(d$alt) == (pair %/% 4 + 1)[d$task] & d$task %% 5 > 0
  data <- declare_family(d, best = "best", worst = "worst")
  fit <- estimate(best ~ x + cost | 0, data, kernel = "scaled pairs")
  at <- c(truth, "scale:worst" = 0.8)
  expect_recovered(fit, at)
  possible <- ifelse(
    row(chances) %% 5 > 0, col(chances) - 1 == pair, (col(chances) - 1 - pair) %% 4 == 0
  )
  expect_equal(loglik(fit, at), sum(log(rowSums(chances * possible))))
  expect_true(is.finite(loglik(fit, c(x = 500))))
  as_best <- t(rowsum(t(chances), rep(1:4, 4)))
  expect_equal(unname(predict(update(fit, fixed = at), d[1:7])), unname(as_best))
  expect_equal(
    loglik(update(fit, kernel = "pairs"), truth), loglik(fit, c(truth, "scale:worst" = 1))
  )
})

wide <- family_wide(d, c("x", "cost", "av", "rank"))
wide$best <- d$alt[d$best]
wide$worst <- d$alt[d$worst][match(wide$task, d$task[d$worst])]

test_that("wide data and functions state the same models", {
  declare <- function(...) {
    varying <- grep("^(x|cost|rank)_", names(wide))
    choice_data(wide, "task", person = "id", varying = varying, sep = "_", available = "av", ...)
  }
  by_rank <- choice_model(rank ~ x + cost | 0, declare(rank = "rank"))
  expect_equal(loglik(by_rank, truth), stage_loglik(stages, c(1, 1, 1)))
  by_ends <- estimate(best ~ x + cost | 0, declare(best = "best", worst = "worst"))
  expect_equal(loglik(by_ends, truth), stage_loglik(d$best + 2 * d$worst, c(1, -1)))
  expect_equal(predict(by_ends, wide), predict(by_ends))

  both <- estimate(custom_model(function(b, d, z) {
    v <- family_utilities(b, d)
    list(
      rank = outcome_ranking(columns_of(d, "rank"), v, columns_of(d, "av"), c(2, b$later)),
      ends = outcome_best_worst(d$best, d$worst, v, columns_of(d, "av"), rows = d$task > 0)
    )
  }, wide, "id"))
  expected <- stage_loglik(stages, c(2, 0.7, 0.7)) + stage_loglik(d$best + 2 * d$worst, c(1, -1))
  expect_equal(loglik(both, c(truth, later = 0.7)), expected)
  attributes <- wide[grep("^(x|cost|av)_|task", names(wide))]
  expect_equal(unname(predict(both, attributes, outcome = "ends")), {
    unname(
      softmax_rows(cells_of(d, coef(both)[["x"]] * d$x + coef(both)[["cost"]] * d$cost), offered)
    )
  })
})

test_that("cross-validation scores whole answers against their own null", {
  folds <- cross_validate(estimate(rank ~ x + cost | 0, ranked), 2)
  expect_equal(sum(folds$loglik / (1 - folds$rho_squared)), stage_loglik(stages, c(0, 0, 0)))
})

test_that("an item that is never the best has an estimate, unless it is always the worst", {
  rare <- d[!d$task %in% d$task[d$best & d$alt == "b"], ]
  expect_true(diagnose(estimate(best ~ 1, declare_family(rare, best = "best", worst = "worst")))$ok)
  rare$worst <- ifelse(
    rare$task %in% rare$task[rare$alt == "b" & rare$av], rare$alt == "b", rare$worst
  )
  expect_error(
    estimate(best ~ 1, declare_family(rare, best = "best", worst = "worst")),
    class = "gochoice_separation"
  )
})

test_that("bad answers are refused by name", {
  rerank <- function(values) {
    d[1:4, c("rank", "av")] <- list(values, c(TRUE, TRUE, TRUE, FALSE))
    declare_family(d, rank = "rank")
  }
  expect_error(rerank(c(1, 2, 2, NA)), "tied ranks in task 1 of person 1")
  expect_error(rerank(c(1, 3, NA, NA)), "skips a rank")
  expect_error(rerank(c(1, 1.5, 2, NA)), "holds \"1.5\"")
  expect_error(rerank(c(1, 2, 3, 4)), "unavailable")
  expect_message(estimate(rank ~ x, rerank(NA)), "Dropped 1 of")
  expect_error(
    declare_family(transform(d, worst = best), best = "best", worst = "worst"), "also the best"
  )
  expect_error(declare_family(d, best = "best"), "both `best` and `worst`")
  expect_error(declare_family(d, rank = "rank", choice = "best"), "either `choice` or `rank`")
  expect_error(declare_family(d, rank = "rank", outside = "none"), "opt-out")
  expect_error(estimate(rank ~ x, ranked, kernel = "probit"), "independent stages")
  expect_error(estimate(rank ~ x, ranked, kernel = "pairs"), "Pairs need")
  expect_error(estimate(best ~ x, ranked, kernel = "scaled stages"), "more than first choices")
  expect_error(
    estimate(rank ~ x, ranked, random = c(x = "normal"), estimator = "macml"),
    class = "gochoice_error"
  )
  same <- function(b, d, z) outcome_best_worst(d$best, d$best, family_utilities(b, d))
  expect_error(custom_model(same, wide), "also the best in row 1")
  tied <- function(b, d, z) outcome_ranking(list(a = 1, b = 1), family_utilities(b, d))
  expect_error(custom_model(tied, wide), "tied ranks in row 1")
})
