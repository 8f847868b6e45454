wide <- trips_by_task()
persons <- wide[!duplicated(wide$person), ]
point <- c(cost = -0.3, time = -0.06)

logit <- function(b, d, z) trip_choice(d, b$cost, b$time)

hybrid <- function(b, d, z) {
  v <- trip_utilities(d, b$cost, b$time)
  v$bike <- v$bike + b$green_bike * z$green
  list(
    mode = outcome_logit(d$mode, v, trip_offer(d)),
    climate = outcome_ordered(d$climate, b$loading * z$green, b[paste0("t", 1:4)], once = TRUE),
    outdoors = outcome_normal(d$outdoors, b$mean + b$slope * z$green, b$sd, once = TRUE),
    tastes = list(green = z$green)
  )
}

test_that("a logit gives the formula's answers", {
  data <- transform(wide, w = 1 + urban)
  fit <- estimate(custom_model(logit, data, "person", weights = "w"))
  long <- long_trips()
  long$w <- 1 + long$urban
  other <- estimate(chosen ~ cost + time | 0, choice_data(long, weights = "w"))
  expect_equal(coef(fit), coef(other))
  expect_equal(vcov(fit, cluster = "task"), vcov(other, cluster = "task"))
  expect_equal(predict(fit, data[names(data) != "mode"]), predict(other))
  expect_equal(predict(fit, data[3, ]), predict(fit)[3, , drop = FALSE], ignore_attr = TRUE)
  expect_equal(residuals(fit), residuals(other))
  expect_equal(summary(fit)$rho_squared, summary(other)$rho_squared)
  expect_equal(wtp(fit, "cost"), wtp(other, "cost"))
  expect_equal(scenario(fit, remove = "bus"), scenario(other, remove = "bus"))
  expect_equal(
    welfare_change(fit, price = "cost", remove = "bus"),
    welfare_change(other, price = "cost", remove = "bus")
  )
  by_formula <- subset(elasticities(other, "time"), changed == "bus")
  expect_equal(elasticities(fit, "time_bus")$estimate, by_formula$estimate, tolerance = 1e-6)
  expect_equal(bootstrap(fit, 3)$replicates, bootstrap(other, 3)$replicates)
  expect_equal(cross_validate(fit, 2), cross_validate(other, 2))
  expect_equal(profile(fit, points = 3)$points$loglik, profile(other, points = 3)$points$loglik)
  expect_equal(simulate(fit), simulate(other))
  fewer <- update(other, data = other$model$data[1:800, ])
  expect_equal(coef(update(fit, data = data[1:200, ])), coef(fewer))
})

test_that("a probit equals the formula's, and a binary one the closed form", {
  probit <- function(b, d) outcome_probit(d$mode, trip_utilities(d, b$cost, b$time), trip_offer(d))
  other <- choice_model(chosen ~ cost + time | 0, long_trips(), kernel = "independent probit")
  expect_equal(loglik(custom_model(probit, wide, "person"), point, 64), loglik(other, point, 64))

  full <- function(b, d, z) {
    covariance <- diag(3)
    covariance[2, 2] <- b$bus
    covariance[2, 3] <- covariance[3, 2] <- b$both
    v <- trip_utilities(d, b$cost, b$time)[c("bike", "bus", "train")]
    outcome_probit(d$mode, v, list(bike = FALSE), covariance, rows = d$mode %in% c("bus", "train"))
  }
  public <- wide[wide$mode %in% c("bus", "train"), ]
  lead <- with(public, -0.3 * (cost_bus - cost_train) - 0.06 * (time_bus - time_train))
  expected <- sum(stats::pnorm(ifelse(public$mode == "bus", lead, -lead) / sqrt(2.2), log.p = TRUE))
  expect_equal(loglik(custom_model(full, wide), c(point, bus = 2, both = 0.4)), expected)
})

test_that("a censored normal has its closed form, and predicts its mean", {
  data <- transform(persons, y = pmin(pmax(outdoors, 4), 6))
  fit <- estimate(custom_model(function(b, d) outcome_normal(d$y, b$m, b$s, 4, 6), data))
  m <- coef(fit)[["m"]]
  s <- coef(fit)[["s"]]
  each <- ifelse(data$y == 4, stats::pnorm(4, m, s), stats::dnorm(data$y, m, s))
  expect_equal(fit$loglik, sum(log(replace(each, data$y == 6, stats::pnorm(m, 6, s)))))
  mean <- 4 + stats::integrate(function(y) stats::pnorm(y, m, s, FALSE), 4, 6)$value
  expect_equal(unname(predict(fit)[1, "mean"]), mean)
  expect_output(print(summary(fit)), "Normal model\n40 tasks\n")
  expect_error(fitted(fit), "measurement", class = "gochoice_unsupported")
})

test_that("each outcome has its own rows, likelihood and predictions", {
  data <- wide
  data$mode[c(1, 20)] <- NA
  data$climate[data$person == 2 | data$task %% 8 != 3] <- NA
  draws <- with_seed(1, stats::rnorm(8))
  expect_message(model <- custom_model(hybrid, data, "person"), "Dropped 2 of 320")
  fit <- estimate(model, draws = cbind(rep(draws, 40)))
  b <- as.list(coef(fit) * (fit$model$draws$signs %||% 1))
  factors <- lapply(draws, function(z) {
    weights <- exp(do.call(cbind, trip_utilities(data, b$cost, b$time)))
    weights[, 4] <- weights[, 4] * exp(b$green_bike * z)
    weights[!as.matrix(data[paste0("available_", all_modes)])] <- 0
    chosen <- weights[cbind(1:320, match(data$mode, all_modes))] / rowSums(weights)
    cuts <- c(-Inf, b$t1, b$t2, b$t3, b$t4, Inf) - b$loading * z
    climate <- replace(diff(stats::plogis(cuts))[persons$climate], 2, 1)
    outdoors <- stats::dnorm(persons$outdoors, b$mean + b$slope * z, b$sd)
    cbind(tapply(chosen, data$person, prod, na.rm = TRUE), climate, outdoors)
  })
  expect_equal(fit$loglik, sum(log(Reduce(`+`, lapply(factors, apply, 1, prod)) / 8)))
  table <- summary(fit)$outcomes
  expect_equal(table$responses, c(318, 39, 40))
  expect_equal(dim(predict(fit)), c(318, 4))
  expect_equal(unname(rowSums(predict(fit, outcome = "climate"))), rep(1, 39))
  expect_equal(dim(predict(fit, data["person"], outcome = "climate")), c(40, 5))
  expect_error(predict(fit, data[names(data) != "time_bus"]), "time_bus")
  expect_error(predict(fit, outcome = "weather"), "weather")
  expect_equal(dim(posteriors(fit, indicators = TRUE)), c(40, 1))
  expect_equal(table$loglik, unname(colSums(log(Reduce(`+`, factors) / 8))))
})

test_that("values may be missing where an outcome does not apply", {
  data <- transform(wide, odd = task %% 2 == 1 & person > 3)
  data$only_odd <- ifelse(data$odd, 1, NA)
  data$only_even <- ifelse(data$odd, NA, 1)
  data$known <- ifelse(data$person > 3, 1, NA)
  for (spread in list(function(b, z) 0, function(b, z) b$sd * z$u)) {
    parts <- custom_model(function(b, d, z) {
      time <- b$time + spread(b, z)
      list(
        odd = trip_choice(d, b$cost * d$only_odd, time * d$known, rows = d$odd),
        even = trip_choice(d, b$cost * d$only_even, time, rows = !d$odd)
      )
    }, data, "person", draws = draws_sobol(8))
    whole <- custom_model(function(b, d, z) {
      trip_choice(d, b$cost, b$time + spread(b, z))
    }, data, "person", draws = draws_sobol(8))
    names <- parameter_names(whole)
    at <- c(point, sd = 0.02)[names]
    expect_equal(loglik(parts, at), loglik(whole, at))
    expect_equal(loglik_gradient(parts, at)[names], loglik_gradient(whole, at))
    expect_equal(loglik_hessian(parts, at)[names, names], loglik_hessian(whole, at))
  }
})

test_that("missing and inconsistent data are dealt with by name", {
  data <- wide
  data$time_car[!data$available_car] <- NA
  data$cost_bus[5] <- NA
  expect_message(model <- custom_model(logit, data, "person"), "Dropped 1 of 320.*cost_bus")
  expect_equal(loglik(model, point), sum(log(chosen_trip_probability(wide, -0.3, -0.06))[-5]))
  expect_error(custom_model(logit, transform(wide, available_bike = FALSE)), "unavailable")
  expect_error(custom_model(hybrid, transform(wide, climate = task %% 5 + 1), "person"), "varies")
  expect_error(custom_model(hybrid, transform(wide, climate = task %% 7), "person"), "7 categories")
  infinite <- custom_model(logit, transform(wide, cost_bus = Inf))
  expect_error(estimate(infinite), "not finite for task")
})

test_that("classes may differ in kernel, and have draws in their membership", {
  classes <- function(b, d, z) {
    nests <- list(choice_nest(b$lambda, "bus", "train"))
    latent_classes(
      list(
        list(mode = trip_choice(d, b$cost, b$time), tastes = list(time = b$time + z$u)),
        list(mode = trip_choice(d, b$cost, 0, nests = nests), tastes = list(time = 0))
      ),
      list(b$share * d$urban + z$u, 0)
    )
  }
  draws <- c(-1, 0.5)
  model <- custom_model(classes, wide, "person", draws = cbind(rep(draws, 40)))
  nested <- choice_model(chosen ~ cost | 0, long_trips(), nests = list(p = c("bus", "train")))
  first <- tapply(chosen_trip_probability(wide, -0.3, -0.06), wide$person, prod)
  second <- exp(loglik(nested, c(cost = -0.3, "iv:p" = 0.7), by_person = TRUE))
  shares <- rowMeans(stats::plogis(outer(0.4 * persons$urban, draws, "+")))
  at <- c(point, lambda = 0.7, share = 0.4)
  expect_equal(loglik(model, at), sum(log(shares * first + (1 - shares) * second)))

  fit <- estimate(model, fixed = at)
  likelihood <- exp(loglik(fit, by_person = TRUE))
  expect_equal(posteriors(fit, "class")[, 1], c(shares * first / likelihood))
  chance <- function(z) rowMeans(stats::plogis(outer(z, 0.4 * persons$urban, "+")))
  overall <- stats::integrate(function(z) (z - 0.06) * chance(z) * stats::dnorm(z), -8, 8)$value
  found <- subset(tastes(fit), class == "all" & statistic == "mean")
  expect_equal(found$estimate, overall, tolerance = 0.01)
})

test_that("classes get several starts, and the formula's maximum", {
  fit <- estimate(custom_model(function(b, d, z) {
    classes <- lapply(1:2, function(k) trip_choice(d, b[[paste0("c", k)]], b[[paste0("t", k)]]))
    latent_classes(classes, list(0, b$share))
  }, wide, "person"))
  expect_identical(nrow(fit$optimisation$starts), 30L)
  expect_equal(fit$loglik, estimate(chosen ~ cost + time | 0, long_trips(), classes = 2)$loglik)
})

two_levels <- function(b, d, z) {
  time <- b$time + b$between * z$time + b$within * per_task(z$time)
  list(
    mode = trip_choice(d, b$cost, time), tastes = list(time = time),
    delay = outcome_normal(d$time_bus / 500, -time, 0.1)
  )
}

test_that("draws per task are averaged inside those per person, over all of a task's outcomes", {
  outer_draws <- with_seed(1, matrix(stats::rnorm(40 * 3), 3))
  inner <- with_seed(2, matrix(stats::rnorm(320 * 5), 5))
  draws <- draws_two_level(cbind(c(outer_draws)), cbind(c(inner)))
  model <- custom_model(two_levels, wide, "person", draws = draws)
  at <- c(point, between = 0.02, within = 0.03)[parameter_names(model)]
  by_draw <- vapply(1:3, function(r) {
    tasks <- vapply(1:5, function(k) {
      time <- -0.06 + 0.02 * outer_draws[r, wide$person] + 0.03 * inner[k, ]
      chosen_trip_probability(wide, -0.3, time) * stats::dnorm(wide$time_bus / 500, -time, 0.1)
    }, numeric(320))
    tapply(rowMeans(tasks), wide$person, prod)
  }, numeric(40))
  expect_equal(loglik(model, at), sum(log(rowMeans(by_draw))))
  slopes <- function(f) apply(diag(1e-6, 4), 2, function(step) (f(at + step) - f(at - step)) / 2e-6)
  expect_equal(unname(loglik_gradient(model, at)), slopes(\(x) loglik(model, x)), tolerance = 1e-6)
  expect_equal(
    loglik_hessian(model, at), slopes(\(x) loglik_gradient(model, x)),
    tolerance = 1e-6, ignore_attr = TRUE
  )
  fit <- estimate(model, fixed = at)
  expect_equal(tastes(fit)$estimate[1:2], c(-0.06, sqrt(0.02^2 + 0.03^2)), tolerance = 1e-5)
  expect_equal(unname(rowSums(predict(fit, conditional = TRUE))), rep(1, 320))
  expect_equal(update(fit, data = wide)$loglik, fit$loglik)
  expect_error(custom_model(logit, wide, draws = draws), "no `per_task\\(\\)` draws")
})

test_that("the mean over a task's draws holds for densities of any size", {
  inner <- with_seed(2, matrix(stats::rnorm(320 * 5), 5))
  for (log_size in c(-2000, -700, 0, 2000)) {
    model <- custom_model(function(b, d, z) {
      outcome_density(log_size + b$spread * per_task(z$u) * d$cost_bus)
    }, wide, "person", draws = draws_two_level(1, cbind(c(inner))))
    terms <- t(inner) * wide$cost_bus
    weights <- exp(0.4 * terms) / rowSums(exp(0.4 * terms))
    means <- rowSums(weights * terms)
    at <- c(spread = 0.4)
    expect_equal(loglik(model, at) - 320 * log_size, sum(log(rowMeans(exp(0.4 * terms)))))
    expect_equal(loglik_gradient(model, at)[[1]], sum(means))
    expect_equal(loglik_hessian(model, at)[[1]], sum(rowSums(weights * terms^2) - means^2))
  }
})

test_that("draws per task alone are those of persons with one task each", {
  draws <- draws_halton(20)
  by_task <- function(b, d, z) trip_choice(d, b$cost, b$time + b$sd * per_task(z$u))
  by_row <- function(b, d, z) trip_choice(d, b$cost, b$time + b$sd * z$u)
  at <- c(point, sd = 0.03)
  expect_equal(
    loglik(custom_model(by_task, wide, "person", draws = draws), at),
    loglik(custom_model(by_row, wide, draws = draws), at)
  )
})

test_that("summaries of the data do not shift on new data", {
  scaled <- function(by) function(b, d, z) trip_choice(d, b$cost * by(d), b$time)
  some <- wide[wide$person %in% 3:4, ]
  same_rows <- function(by) {
    fit <- estimate(custom_model(scaled(by), wide, "person"))
    expect_no_warning(new <- predict(fit, some))
    expect_equal(new, predict(fit)[17:32, ], ignore_attr = TRUE)
  }
  same_rows(function(d) d$income / mean(d$income))
  same_rows(function(d) scale(d$income) + stats::sd(d$income) / max(d$income))
  same_rows(function(d) stats::ave(d$time_bus, d$person, FUN = mean))
  same_rows(function(d) sapply(d$person, function(i) sum(d$time_bus * (d$person == i))))
  for (by in list(\(d) rank(d$income), \(d) d$income / mean(d$income[d$urban == 1]))) {
    fit <- estimate(custom_model(scaled(by), wide, "person"))
    expect_warning(predict(fit, some), class = "gochoice_unfrozen")
  }
})

test_that("a factor in new data keeps the fit's codes, and new parameters are refused", {
  data <- transform(wide, place = factor(c("land", "city")[1 + urban]))
  by_code <- function(b, d) trip_choice(d, c(b$first, b$second)[d$place], b$time)
  fit <- estimate(custom_model(by_code, data))
  land <- which(data$place == "land")[1:2]
  expect_equal(unname(predict(fit, droplevels(data[land, ]))), unname(predict(fit)[land, ]))

  fit <- estimate(custom_model(function(b, d) {
    costs <- lapply(levels(d$place), function(place) b[[place]] * (d$place == place))
    trip_choice(d, Reduce(`+`, costs), b$time)
  }, data))
  expect_error(predict(fit, transform(data, place = "moon")), "moon", class = "gochoice_structure")
})

test_that("a saved fit works in a new session, and a cluster gives the same fit", {
  draws <- draws_two_level(8, 4)
  model <- custom_model(two_levels, wide, "person", fixed = c(between = 0.02), draws = draws)
  fit <- estimate(model)
  new <- transform(wide, cost_bus = 0)
  expect_equal(in_new_session({
    loadNamespace("gochoice")
    stats::predict(fit, new)
  }, fit = fit, new = new), predict(fit, new))

  cluster <- parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cluster))
  for (model in list(fit$model, custom_model(hybrid, wide, "person", draws = draws_sobol(16)))) {
    shared <- estimate(model, control = choice_control(cluster = cluster))
    expect_equal(shared$loglik, estimate(model)$loglik)
  }
})
