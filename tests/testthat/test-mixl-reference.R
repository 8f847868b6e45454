# mixl differences its Hessian with steps of a tenth of each estimate, which on this rough
# likelihood puts three of its errors out by 0.2 to 0.3%. The same differences of our likelihood
# give its figures, and small differences of our gradient give ours.
expect_errors_as_differenced <- function(fit, case) {
  errors <- function(hessian) sqrt(diag(solve(-hessian)))
  theirs <- errors(numDeriv::hessian(function(at) loglik(fit, at), case$coef))
  expect_lt(max(abs(theirs / case$se - 1)), 1e-5)
  ours <- errors(numDeriv::jacobian(function(at) loglik_gradient(fit, at), coef(fit)))
  expect_lt(max(abs(ours / errors_of(fit) - 1)), 1e-6)
}

for (name in c("train_mnl", "train_shared_draw", "swissmetro_random_power", "optima_hybrid")) {
  test_that(paste(name, "matches mixl"), {
    case <- mixl_case(name)
    spec <- specify_model(case$utilities, case$data)
    fit <- estimate(spec, case$start, case$data, case$availability, nDraws = case$nDraws)

    expect_lt(abs(sum(fit$initLL) - case$loglik_at_start), 1e-6)
    expect_lt(abs(loglik(fit, case$coef) - case$loglik), 1e-6)
    expect_lt(abs(fit$maximum - case$loglik), 1e-4)
    expect_lt(abs(sum(fit$choiceLL) - case$choice_loglik), 1e-3)
    expect_named(coef(fit), names(case$start))
    expect_lt(max(abs(coef(fit) - case$coef) / case$se), 0.01)
    if (name == "swissmetro_random_power") {
      expect_errors_as_differenced(fit, case)
    } else {
      expect_lt(max(abs(errors_of(fit) / case$se - 1)), 1e-4)
    }
    if (spec$is_mixed) {
      expected <- do.call(rbind, lapply(case$first_posteriors, unlist))
      expect_identical(colnames(posteriors(fit)), colnames(expected))
      expect_lt(max(abs(posteriors(fit)[1:3, ] / expected - 1)), 1e-3)
    }
  })
}

test_that("the summary has the figures of the mixl paper's example", {
  case <- mixl_case("train_mnl")
  s <- summary(estimate(specify_model(case$utilities, case$data), case$start, case$data))
  expect_equal(round(s$coefTable$robse, 4), c(0.1055, 0.1694, 0.1656, 0.0620, 0.1839))
  expect_equal(round(s$coefTable$trat_1, 2), c(-34.05, -12.77, -12.95, -19.82, -4.18))
  expect_equal(
    round(unlist(s$metrics[c("zeroLL", "finalLL", "rho2zero")]), 3),
    c(zeroLL = -2030.228, finalLL = -1842.251, rho2zero = 0.093)
  )
  expect_equal(c(s$Nindividuals, s$choicetasks, s$num_params), c(235, 2929, 5))
})

test_that("a rough likelihood's maximum does not hang on the path", {
  case <- mixl_case("swissmetro_random_power")
  fit <- function(start, ...) {
    spec <- specify_model(case$utilities)
    estimate(spec, start, case$data, case$availability, nDraws = 100, control = list(...))
  }
  neighbour <- replace(case$coef, c("asc_train", "asc_car", "lambda"), c(-0.663, 0.288, 0.493))
  expect_lt(fit(neighbour, starts = 1)$loglik, case$loglik - 0.01)
  searched <- fit(neighbour)
  expect_lt(abs(searched$loglik - case$loglik), 1e-4)
  expect_output(print(summary(searched)), "2 distinct optima")
  expect_lt(abs(fit(case$start + 0.05)$loglik - case$loglik), 1e-4)
})

test_that("utilities that do not split have exact derivatives", {
  power <- sub("(\\$time_[a-z]+)", "(\\1 / 30) ^ (1 + @sd * draw_1)", trip_script())
  fit <- fit_script(power, start = c(sd = 0.3), nDraws = 20, fixedparam = "bus")
  start <- fit$model$start
  slopes <- numDeriv::grad(function(at) loglik(fit, at), start)
  expect_equal(unname(loglik_gradient(fit, start)), slopes, tolerance = 1e-7)
})

test_that("a model written out equals its formula", {
  long <- choice_data(trips, "task", "mode", "person", available = "available")
  lognormal <- trip_script("time_RND", "time_RND = -exp(@time + @sd * draw_1);")
  order <- c("bus", "train", "bike", "cost", "time", "sd")
  for (draws in list(draws_sobol(64), draws_halton(50), draws_centred(64))) {
    start <- stats::setNames(c(0, 0, 0, -0.3, -3, 0.5), order)
    written <- fit_script(lognormal, wide_trips(250), start, draws = draws)
    formula <- estimate(
      chosen ~ cost + time, long, random = c(time = "-lognormal"), draws = draws,
      start = unname(start)
    )
    expect_lt(abs(written$loglik - formula$loglik), 1e-9)
    expect_equal(unname(errors_of(written)), unname(errors_of(formula)), tolerance = 1e-7)
    expect_equal(unname(predict(written)), unname(predict(formula)), tolerance = 1e-7)
    expect_equal(unname(posteriors(written)), unname(posteriors(formula)), tolerance = 1e-7)
  }
  expect_lt(
    abs(fit_script(data = wide_trips(250))$loglik - estimate(chosen ~ cost + time, long)$loglik),
    1e-9
  )
})

test_that("a hybrid likelihood and its posteriors equal a sum over the draws in R", {
  d <- wide_trips(30)
  d$outdoors[d$ID == 2] <- NA
  script <- trip_script(
    "@time", "green_RND = @rich * $income / 10 + draw_1;",
    "P_indic_1 = ordered_probit($climate, @load * green_RND, @t1, -0.3, 0.3, @t4);",
    "P_indic_2 = is_na($outdoors) ? 1 : dnorm($outdoors, @mean + green_RND, @s);"
  )
  fit <- fit_script(
    c(script, "U_4 += @green * green_RND;"), d, nDraws = 20,
    c(rich = 0, load = 0.5, t1 = -1, t4 = 1, mean = 0, s = 2, green = 0.5)
  )
  b <- as.list(coef(fit))
  draws <- matrix(create_halton_draws(30, 20, 1), 30, byrow = TRUE)
  people <- d[!duplicated(d$ID), ]
  green <- b$rich * people$income / 10 + draws
  edges <- c(-Inf, b$t1, -0.3, 0.3, b$t4, Inf)
  density <- dnorm(people$outdoors, b$mean + green, b$s)
  below <- function(k) pnorm(edges[k] - b$load * green)
  category <- below(people$climate + 1) - below(people$climate)
  indicators <- replace(density, is.na(density), 1) * category
  by_mode <- function(prefix) as.matrix(d[paste0(prefix, trip_modes)])
  choices <- apply(green[d$ID, ], 2, function(g) {
    v <- b$cost * by_mode("cost_") + b$time * by_mode("time_") +
      cbind(0, b$bus, b$train, b$bike + b$green * g)
    odds <- ifelse(by_mode("available_"), exp(v), 0)
    tapply(odds[cbind(seq_len(nrow(d)), d$CHOICE)] / rowSums(odds), d$ID, prod)
  })
  both <- unname(choices * indicators)
  expect_equal(fit$finalLL, log(rowMeans(both)), tolerance = 1e-11)
  expect_equal(fit$choiceLL, unname(log(rowMeans(choices))), tolerance = 1e-11)
  expect_equal(summary(fit)$choice_loglik, sum(fit$choiceLL))
  expect_equal(posteriors(fit)[, 1], rowSums(choices * green) / rowSums(choices))
  expect_equal(
    unname(posteriors(fit, indicators = TRUE)[, 1]), rowSums(both * green) / rowSums(both)
  )
  slopes <- numDeriv::jacobian(function(at) loglik_gradient(fit, at), coef(fit))
  expect_equal(unname(fit$hessian), slopes, tolerance = 1e-7)
})

test_that("indicators without draws are a model of their own", {
  d <- wide_trips()
  fit <- fit_script(
    trip_script("@time", "P_indic_1 = dnorm($outdoors, @m, @s);"), d, c(m = 0, s = 1)
  )
  y <- d$outdoors[!duplicated(d$ID)]
  expect_equal(
    coef(fit)[c("m", "s")], c(m = mean(y), s = sqrt(mean((y - mean(y))^2))), tolerance = 1e-5
  )
  expect_equal(sum(fit$choiceLL), fit_script()$loglik)
})

test_that("Box-Cox is fitted from a power of zero, past missing unavailable times", {
  d <- wide_trips()
  for (mode in trip_modes) {
    d[!d[[paste0("available_", mode)]], paste0("time_", mode)] <- NA
  }
  with_time <- function(form) sub("(\\$time_[a-z]+)", form, trip_script())
  fit <- fit_script(with_time("boxcox(\\1, @lambda)"), d, c(lambda = 0))
  direct <- fit_script(with_time("(\\1 ^ @lambda - 1) / @lambda"), d, c(lambda = 0.5))
  logged <- fit_script(with_time("log(\\1)"), d)
  expect_equal(fit$loglik, direct$loglik, tolerance = 1e-10)
  expect_equal(loglik(fit, c(coef(logged), lambda = 0)), logged$loglik, tolerance = 1e-12)
})
