mixed_trips <- function(...) {
  mlogit(
    chosen ~ cost + time, indexed_trips(),
    rpar = c(cost = "n", time = "n"), panel = TRUE, halton = NA, R = 30, ...
  )
}

test_that("every distribution's summaries are those of its density", {
  for (code in setdiff(names(distribution_codes), "sb")) { # that one is gmnl's
    one <- new_rpar_list(c(b = code), NULL, c(b = -0.3, sd.b = -0.8))$b
    one$norm <- 2
    quantiles <- qrpar(one)((1:20000 - 0.5) / 20000)
    expect_equal(mean(one), mean(quantiles), tolerance = 2e-3, label = code)
    expect_equal(stdev(one), stats::sd(quantiles), tolerance = 1e-2, label = code)
    expect_equal(med(one), stats::median(quantiles), tolerance = 1e-3, label = code)
    ends <- qrpar(one, y = c(0.7, 0.95))
    expect_equal(prpar(one, y = ends), c(0.7, 0.95), label = code)
    expect_equal(stats::integrate(drpar(one), ends[1], ends[2])$value, 0.25, label = code)
    expect_true(rg(one)[1] <= min(quantiles) && rg(one)[2] >= max(quantiles), label = code)
  }
})

test_that("correlated coefficients have the moments and errors of their Cholesky factor", {
  fit <- suppressWarnings(mixed_trips(correlation = TRUE), classes = "gochoice_zero_sd")
  l <- unname(coef(fit, grep = "chol"))
  sd <- c(cost = abs(l[1]), time = sqrt(l[2]^2 + l[3]^2))
  expect_equal(stdev(fit), sd)
  expect_equal(cor.mlogit(fit)[1, 2], l[1] * l[2] / prod(sd))
  expect_equal(mean(rpar(fit, "time", norm = "cost")), -coef(fit)[["time"]] / coef(fit)[["cost"]])
  expect_equal(dim(rg(fit)), c(2, 2))

  table <- summary(vcov(fit, what = "rpar", type = "cor"))
  expect_equal(rownames(table), c("sd.cost", "sd.time", "cor.cost:time"))
  slope <- sign(l[1]) * c(0, l[3]^2, -l[2] * l[3]) / sd[["time"]]^3
  variance <- drop(slope %*% vcov(fit, grep = "chol") %*% slope)
  expect_equal(table[3, 2], sqrt(variance), tolerance = 1e-5)
  expect_output(print(summary(fit, type = "cov")), "var.time.*Random coefficients.*robust")
  expect_equal(as.matrix(fitted(fit, type = "parameters")[-1]), posteriors(fit), ignore_attr = TRUE)

  withr::local_pdf(NULL)
  before <- graphics::par("mfrow", "mar")
  plot(fit, type = "probability")
  expect_equal(graphics::par("mfrow", "mar"), before)
})

test_that("effects and slopes of a logit are the closed forms", {
  fit <- mlogit(chosen ~ log(time) + cost | income, indexed_trips(20))
  b <- coef(fit)
  task <- data.frame(time = c(20, 40, 30, 50), cost = c(4, 2, 3, 0), income = 40)
  p <- predict(fit, task)
  elasticities <- b[["log(time)"]] * sweep(diag(4), 1, p)
  expect_equal(unname(effects(fit, "time", "rr", task)), elasticities, tolerance = 1e-6)
  income <- c(0, coef(fit, grep = "income"))
  expect_equal(effects(fit, "income", "aa", task), p * (income - sum(p * income)), tolerance = 1e-6)

  single <- mlogit(chosen ~ cost | 0, indexed_trips(20))
  p <- as.vector(t(single$probabilities))
  cost <- ifelse(p > 0, single$model$cost, 0)
  change <- p * (cost - stats::ave(p * cost, idx(single, 1), FUN = sum))
  error <- sqrt(drop(vcov(single)))
  expect_equal(without_index(preds(single)$std.error), abs(change) * error, tolerance = 1e-6)
  own <- idx(single, 2) == "bus"
  slopes <- subset(slps(single), term == "cost_bus" & alt == "bus")
  expect_equal(slopes$estimate, unname(coef(single)) * (p * (1 - p))[own], tolerance = 1e-6)
  in_coefficient <- p * (1 - p) + coef(single) * (1 - 2 * p) * change
  expect_equal(slopes$std.error, abs(in_coefficient[own]) * error, tolerance = 1e-4)
  expect_equal(summary(preds(single))$estimate, unname(colMeans(single$probabilities)))
  expect_equal(nrow(summary(slps(single))), 16)
})

test_that("log-sums go by group, follow new data and never overflow", {
  plain <- transform(offered_trips(20), kind = ifelse(mode %in% c("bus", "train"), "public", "own"))
  d <- dfidx(plain, list("task", c("mode", "kind")))
  fit <- mlogit(chosen ~ poly(time, 2) + cost, d)
  expect_equal(log(rowSums(exp(logsum(fit)))), c(logsum(fit, type = "global")))
  expect_equal(logsum(fit, data = subset(d, task < 9)), logsum(fit)[1:8, ])
  richer <- logsum(fit, data = transform(d, cost = cost - 1e5), type = "global")
  expect_equal(richer, logsum(fit, type = "global") - 1e5 * coef(fit)[["cost"]])
})

test_that("the three tests give mlogit's statistics", {
  d <- travel_modes()
  plain <- mlogit(choice ~ wait + travel + vcost, d)
  unequal <- update(plain, heterosc = TRUE)
  expect_equal(lrtest(unequal)$Chisq[2], 5.4203258, tolerance = 1e-5)
  expect_equal(waldtest(unequal)$statistic[[1]], 39.9441, tolerance = 1e-5)
  expect_equal(scoretest(plain, heterosc = TRUE)$statistic[[1]], 26.027874, tolerance = 1e-5)
  expect_equal(scoretest(plain, . ~ . | income)$statistic[[1]], 19.524902, tolerance = 1e-5)
  ground <- hmftest(update(plain, reflevel = "car"), c("car", "bus", "train"))
  expect_equal(ground$statistic[[1]], 37.488588, tolerance = 1e-4)
  expect_equal(waldtest(plain, . ~ . - vcost)$Chisq[2], coef(summary(plain))["vcost", "z-value"]^2)
  expect_output(gaze(lrtest(plain, unequal)), "^Chisq = [0-9.]+, df: 3, pval = 0.[0-9]{3}$")
  # The statistic does not depend on which shared alternative is the reference.
  expect_message(moved <- hmftest(plain, c("car", "bus", "train")), class = "gochoice_reference")
  expect_equal(moved$statistic, ground$statistic, tolerance = 1e-4)
  expect_error(waldtest(plain), "not a restriction", class = "gochoice_argument")
  expect_s3_class(lrtest(stats::lm(mpg ~ wt, mtcars)), "anova")
  skip_if_not_installed("car")
  hypothesis <- car::linearHypothesis(unequal, paste(names(coef(unequal, subset = "vcov")), "= 1"))
  expect_equal(hypothesis$Chisq[2], waldtest(unequal)$statistic[[1]])
})

test_that("a score test starts the larger model at the smaller one's likelihood", {
  fit <- suppressWarnings(mixed_trips(), classes = "gochoice_zero_sd")
  larger <- mixed_trips(correlation = TRUE, start = restricted_start(fit$coefficients), iterlim = 0)
  expect_equal(larger$logLik, fit$logLik)
  expect_equal(logsum(fit), logsum(larger))
})

test_that("the package's own functions work on a fit from mlogit()", {
  d <- indexed_trips()
  fit <- mlogit(chosen ~ cost + time, d, constPar = c("(Intercept):bus" = -0.4))
  own <- estimate(
    chosen ~ cost + time, choice_data(offered_trips(), "task", "mode", "person"),
    fixed = c("(Intercept):bus" = -0.4)
  )
  dearer <- transform(offered_trips(), cost = cost + 1)
  uses <- list(
    function(x) wtp(x, "cost"), function(x) elasticities(x, "cost"), function(x) AIC(x),
    function(x) welfare_change(x, dearer, "cost"), function(x) predict(x, dearer, type = "share"),
    function(x) diagnose(x)$ok, function(x) loglik(x), function(x) simulate(x, seed = 1),
    function(x) delta_method(x, ~ time / cost), function(x) confint(x, "cost"),
    function(x) vcov(x, type = "robust", cluster = "person")["cost", "cost"],
    function(x) confint(profile(x, "cost", points = 9)), function(x) generics::tidy(x),
    function(x) generics::glance(x)$logLik, function(x) unclass(lmtest::coeftest(x))[, 1:2],
    function(x) sandwich::sandwich(x), function(x) c(bootstrap(x, 5)$replicates)
  )
  skip_if_not_installed("sandwich")
  for (use in uses) {
    expect_equal(use(fit), use(own) %||% "nothing", tolerance = 1e-3, label = deparse1(body(use)))
  }
  smaller <- coef(update(fit, . ~ . - time), fixed = TRUE)
  expect_equal(coef(update(fit$native, . ~ . - time)), smaller, tolerance = 1e-4)
})

test_that("a likelihood-ratio test of weighted fits warns that it does not hold", {
  fit <- mlogit(chosen ~ cost + time, indexed_trips(), weights = income)
  expect_warning(lrtest(fit, . ~ . - time), class = "gochoice_weights")
})

test_that("each person keeps their own rows of random.nb in predictions", {
  rows <- subset(few_trips(), available)
  index <- function(rows) dfidx(rows, idx = list(c("task", "person"), "mode"))
  z <- with_seed(1, matrix(stats::rnorm(40 * 5)))
  fit <- mlogit(
    chosen ~ cost + time | 0, index(rows), rpar = c(time = "n"), panel = TRUE, R = 5,
    random.nb = z, start = c(cost = -0.3, time = -0.06, sd.time = 0.05), iterlim = 0
  )
  some <- rows[rows$person %in% c(7, 31), ]
  by_draw <- vapply(1:5, function(r) {
    odds <- exp(-0.3 * some$cost + (-0.06 + 0.05 * z[5 * (some$person - 1) + r]) * some$time)
    odds / ave(odds, some$task, FUN = sum)
  }, some$cost)
  cells <- cbind(as.character(some$task), as.character(some$mode))
  expect_equal(predict(fit, index(some))[cells], rowMeans(by_draw))
  plain <- mlogit(chosen ~ cost + time | 0, index(rows), R = 5, random.nb = z)
  expect_equal(predict(plain, index(rows)), plain$probabilities)
})

test_that("new data that lack the fit's change of sign get a warning, recorded or not", {
  rows <- transform(subset(few_trips(), available), late = time - 30)
  index <- function(rows, ...) dfidx(rows, idx = c("task", "mode"), ...)
  for (name in c("cost", "late")) {
    negated <- index(rows, opposite = name)
    attr(negated, "opposite") <- NULL # as the dfidx package leaves it
    fit <- mlogit(chosen ~ cost + late, negated)
    native <- estimate(chosen ~ cost + late, negated)
    expect_warning(predict(fit, rows), name, class = "gochoice_opposite")
    expect_warning(logsum(fit, data = index(rows)), name, class = "gochoice_opposite")
    expect_warning(predict(native, rows), name, class = "gochoice_opposite")
    expect_warning(scenario(native, index(rows)), name, class = "gochoice_opposite")
    expect_silent(predict(fit, transform(negated, cost = 0, late = late + 5)))
    expect_silent(effects(fit, name))
  }
})

test_that("a term that cannot follow new data gets a warning", {
  d <- dfidx(subset(few_trips(), available), idx = c("task", "mode"))
  standardise <- function(x) (x - mean(x)) / sd(x)
  for (formula in c(chosen ~ d$cost + time, chosen ~ standardise(cost) + time)) {
    dearer <- transform(d, cost = 2 * cost)
    expect_warning(predict(mlogit(formula, d), dearer), class = "gochoice_unfrozen")
  }
})

test_that("a fit made in a loop keeps its subset, and is not tested against other data", {
  d <- dfidx(subset(few_trips(), available), idx = c("task", "mode"))
  fits <- list()
  for (place in 0:1) {
    fits[[place + 1]] <- mlogit(chosen ~ cost + time | 0, d, subset = urban == place)
  }
  expect_equal(predict(fits[[1]], d), fits[[1]]$probabilities)
  expect_error(scoretest(fits[[1]], heterosc = TRUE), class = "gochoice_not_comparable")
  d$time <- log(d$time)
  expect_error(hmftest(fits[[2]], c("car", "bus", "train")), class = "gochoice_not_comparable")
  expect_error(lrtest(fits[[2]], . ~ . - cost), class = "gochoice_not_comparable")
})

test_that("answers cut new data as the fit's were cut, so no change has no effect", {
  rows <- shuffle_rows(subset(few_trips(), available))
  d <- dfidx(rows, idx = list(c("task", "person"), "mode"))
  f <- chosen ~ cost + time | 0
  motor <- c("car", "bus", "train")
  fits <- list(
    mlogit(f, d, subset = income > 45), mlogit(f, d, alt.subset = motor),
    suppressWarnings(mlogit(f, d, rpar = c(time = "n"), R = 10))
  )
  for (fit in fits) {
    for (newdata in list(d, rows)) {
      expect_equal(max(abs(expect_silent(scenario(fit, newdata))$change)), 0)
      expect_equal(elasticities(fit, "time", newdata), elasticities(fit, "time"))
    }
    expect_equal(welfare_change(fit, transform(d, cost = cost + 1), "cost")$estimate, -1)
  }
  held_out <- subset(rows, income <= 45)
  expect_identical(nrow(predict(fits[[1]]$native, held_out)), sum(held_out$chosen))
  tram <- transform(subset(rows, mode == "train"), mode = "tram", chosen = FALSE)
  p <- fits[[2]]$probabilities[, "train"]
  expect_equal(scenario(fits[[2]], rbind(rows, tram))$estimate[4], mean(p / (1 + p)))
})
