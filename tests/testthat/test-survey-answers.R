d <- coffee_data()
logit <- fit_coffee(d)
classes <- coffee_classes(d)
mixed <- fit_coffee(d, random = c(Price = "-lognormal", BrandMonte = "normal"), draws = 64,
                    fixed = c(sd.Price = 0.3))
ranges_of <- function(b) {
  c(diff(range(0, b[1:3])), diff(range(0, b[4:5])), abs(b[["Price"]]) * (9 - 4.5))
}

test_that("part-worths and importance are plain arithmetic on the coefficients", {
  b <- coef(logit)
  worths <- part_worths(logit)
  expect_equal(worths$level[1:4], c("Alba", "Monte", "Nordkaffe", "Store brand"))
  expect_equal(worths$estimate, unname(c(0, b[1:3], 0, b[4:5], b[6] * c(0, 1.5, 3, 4.5))))
  expect_equal(which(worths$reference), c(1, 5, 8))
  expect_equal(worths$std.error[11], 4.5 * sqrt(vcov(logit)[6, 6]))
  expect_equal(part_worths(logit, "none")$estimate, c(0, b[["none"]]))

  importance <- attribute_importance(logit)
  expect_equal(importance$estimate, proportions(ranges_of(b)))
  by_hand <- delta_method(logit, function(b) proportions(ranges_of(b)))
  expect_equal(importance$std.error, by_hand$std.error)

  effects <- fit_coffee(coffee_data(coding = "effects"))
  expect_equal(sum(part_worths(effects, "Brand")$estimate), 0)
  expect_equal(part_worths(effects)$std.error[1], sqrt(sum(vcov(effects)[1:3, 1:3])))
  expect_equal(attribute_importance(effects)$estimate, importance$estimate, tolerance = 1e-5)
  money <- fit_coffee(d, wtp_space = "Price")
  expect_equal(part_worths(money, "Price")$estimate, -c(0, 1.5, 3, 4.5))
  expect_equal(part_worths(money, "Brand")$estimate, worths$estimate[1:4] / -b[["Price"]],
               tolerance = 1e-4)
})

test_that("all terms of an attribute count, and joint terms are announced", {
  curved <- fit_coffee(d, formula = chosen ~ Price + I(Price^2) + Brand * drinks + none | 0)
  b <- coef(curved)
  price <- c(4.5, 6, 7.5, 9)
  utility <- b[["Price"]] * price + b[["I(Price^2)"]] * price^2
  expect_equal(part_worths(curved, "Price")$estimate, utility - utility[1])
  weekly <- coffee_answers()$drinks == "weekly"
  monte <- b[["BrandMonte"]] + b[["BrandMonte:drinksweekly"]] * weekly
  expect_equal(part_worths(curved, "Brand")$estimate[2], mean(monte))
  expect_equal(subset(part_worths(curved, by = "person"), level == "Monte")$estimate, monte)

  joint <- fit_coffee(d, formula = chosen ~ Roast * Price + none | 0)
  expect_warning(part_worths(joint), "Roast:Price", class = "gochoice_interaction")
  specific <- fit_trips(formula = chosen ~ cost | 1 | time)
  bus <- subset(part_worths(specific), attribute == "time, bus")
  times <- range(subset(few_trips(), mode == "bus")$time)
  expect_equal(bus$estimate[5], coef(specific)[["time:bus"]] * diff(times))
  expect_equal(part_worths(specific, "mode")$estimate, unname(c(0, coef(specific)[1:3])))
  expect_named_error(part_worths(logit, "Bran"), "unknown_name", "Brand")
  expect_error(part_worths(logit, by = "person"), class = "gochoice_unsupported")
  expect_error(part_worths(fit_script()), class = "gochoice_unsupported")
})

test_that("classes and persons have their own part-worths, and the population their mean", {
  own <- sapply(1:2, class_coefficients, fit = classes)
  expect_equal(attribute_importance(classes, by = "class")$estimate,
               c(proportions(apply(own, 2, ranges_of), 2)))
  share <- mean(coffee_prior(classes))
  expect_equal(part_worths(classes)$estimate[2], sum(own[1, ] * c(1 - share, share)))
  persons <- proportions(apply(posteriors(classes), 1, ranges_of), 2)
  expect_equal(attribute_importance(classes, by = "person")$estimate, c(persons))
  expect_equal(attribute_importance(classes)$person_mean, rowMeans(persons))

  b <- coef(mixed)
  expect_equal(part_worths(mixed)$estimate[11], -4.5 * exp(b[["Price"]] + b[["sd.Price"]]^2 / 2),
               tolerance = 1e-5)
  expect_equal(subset(part_worths(mixed, by = "person"), level == "Monte")$estimate,
               unname(posteriors(mixed)[, "BrandMonte"]))
})

test_that("independent random levels are a warning, and its remedy frees the reference", {
  few <- subset(d, id <= 1060)
  fit <- function(data, ...) fit_coffee(data, random = c(Roast = "normal"), draws = 64, ...)
  doubts <- capture_warnings(independent <- fit(few))
  expect_match(doubts, "correlation = \"Roast\"", all = FALSE)
  expect_warning(part_worths(independent), class = "gochoice_reference")
  expect_warning(market_shares(independent, coffee_market), class = "gochoice_reference")

  # With Light as the reference, Dark - Light is -x and Medium - Light is y - x.
  shares <- function(data, at) {
    model <- choice_model(chosen ~ Roast | 0, data, random = c(Roast = "n"), correlation = "Roast")
    expect_null(find_reference_dependence(list(model = model)))
    predict(model, coffee_market, type = "share", at = at)
  }
  few <- coffee_data(dual = NULL)
  coffee_market$Position <- coffee_market$product
  relevelled <- transform(few, Roast = relevel(Roast, "Light"))
  expect_equal(shares(few, c(0.5, 0.2, 2, 0, 1)), shares(relevelled, c(-0.5, -0.3, 2, 2, 1)),
               tolerance = 0.01)
})

test_that("a market has the logit's shares, for its own products in their order", {
  shares <- market_shares(logit, coffee_market)
  expect_equal(shares$alternative, c("Zeta", "Ours", "Alpha", "none"))
  expect_equal(shares$estimate, coffee_shares(coef(logit)))
  expect_equal(shares$std.error, delta_method(logit, coffee_shares)$std.error)
  expect_equal(market_shares(logit, coffee_market, outside = FALSE)$estimate,
               proportions(shares$estimate[1:3]))
  expect_equal(market_shares(logit, coffee_market[1, ])$estimate,
               proportions(shares$estimate[c(1, 4)]))
  typed <- transform(coffee_market, Position = product)
  expect_equal(predict(logit, typed, type = "share"), setNames(shares$estimate, shares$alternative))
  expect_false(anyNA(elasticities(logit, "Price", typed)$estimate))

  curve <- share_curve(logit, coffee_market, "Price", "Ours")
  expect_equal(range(curve$value), c(4.5, 9))
  expect_equal(tail(curve$estimate, 4), coffee_shares(coef(logit), c(8, 9, 4.5)))
  brands <- share_curve(logit, coffee_market, "Brand")
  expect_equal(brands$estimate[brands$value == "Monte"], shares$estimate)

  expect_named_error(market_shares(logit, coffee_market[-3]), "unknown_name", "Roast")
  unseen <- transform(coffee_market, Brand = "New")
  expect_named_error(market_shares(logit, unseen), "new_level", c("Product \"Zeta\"", "New"))
  expect_named_error(market_shares(logit, coffee_market[c(1, 1), ]), "duplicate", "product")
  gap <- transform(coffee_market, Price = c(1, NA, 2))
  expect_named_error(market_shares(logit, gap), "missing", c("Price", "Ours"))
})

test_that("a market is averaged over persons, with their weights, classes and choices", {
  raw <- transform(coffee_answers(), weight = age / 40)
  weighted <- coffee_classes(coffee_data(raw, weights = "weight"))
  path <- withr::local_tempfile()
  saveRDS(weighted, path)
  weighted <- readRDS(path)
  own <- sapply(1:2, function(k) coffee_shares(class_coefficients(weighted, k)))
  mix <- function(p) drop(own %*% c(1 - p, p))
  shares <- function(...) market_shares(weighted, ..., method = "none")$estimate
  expect_equal(shares(coffee_market), mix(weighted.mean(coffee_prior(weighted), raw$weight)))
  expect_equal(shares(coffee_market, conditional = TRUE),
               mix(weighted.mean(posteriors(weighted, "class")[, 2], raw$weight)))
  expect_equal(shares(coffee_market, by = "class"), c(own))
  expect_equal(shares(cbind(coffee_market, drinks = "weekly")),
               mix(coffee_prior(weighted, list(drinks = "weekly"))))

  b <- coef(mixed)
  z <- qnorm(ppoints(60))
  tastes <- expand.grid(-exp(b[["Price"]] + b[["sd.Price"]] * z), b[[1]] + b[["sd.BrandMonte"]] * z)
  each <- apply(tastes, 1, function(x) coffee_shares(replace(b, c("Price", "BrandMonte"), x)))
  expect_equal(market_shares(mixed, coffee_market)$estimate, rowMeans(each), tolerance = 5e-3)

  modes <- fit_trips(formula = chosen ~ cost + time)
  offer <- data.frame(mode = c("tram", "car"), cost = c(2, 5), time = 20)
  b <- coef(modes)
  expect_equal(market_shares(modes, offer, like = c(tram = "train"))$estimate[1],
               plogis(b[["(Intercept):train"]] - 3 * b[["cost"]]))
})

test_that("a market names the columns that it ignores, and numbers that are far off", {
  labelled <- cbind(coffee_market, Label = "Organic", drinks = "daily")
  expect_warning(market_shares(logit, labelled), "\"Label\" or \"drinks\".*segment = \"drinks\"",
                 class = "gochoice_unread")
  priced <- function(price) market_shares(logit, transform(coffee_market, Price = price))
  expect_warning(priced(c(750, 7, 5)), "750, .* 4.5 to 9", class = "gochoice_extrapolation")
  expect_warning(priced(0.07), class = "gochoice_extrapolation")
  expect_silent(priced(c(3, 7, 11)))
  expect_warning(share_curve(logit, coffee_market, "Price", values = c(7, 800)), "800")
  levels <- fit_coffee(d, formula = chosen ~ Brand + Roast + factor(Price) + none | 0)
  expect_named_error(market_shares(levels, coffee_market), "new_level", c("Zeta", "8"))
})

test_that("a market's segments are means over their own persons", {
  raw <- transform(coffee_answers(), weight = age / 40, old = age > 40)
  fit <- coffee_classes(coffee_data(raw, weights = "weight"))
  own <- sapply(1:2, function(k) coffee_shares(class_coefficients(fit, k)))
  expected <- function(p) {
    p <- tapply(p * raw$weight, raw$old, sum) / tapply(raw$weight, raw$old, sum)
    c(own %*% rbind(1 - p, p))
  }
  shares <- function(...) market_shares(fit, coffee_market, segment = "old", ..., method = "none")
  expect_equal(shares()$segment, rep(c("FALSE", "TRUE"), each = 4))
  expect_equal(shares()$estimate, expected(coffee_prior(fit)))
  expect_equal(shares(conditional = TRUE)$estimate, expected(posteriors(fit, "class")[, 2]))
  expect_equal(shares(by = "class")$estimate, rep(c(own), 2))
  expect_named_error(market_shares(fit, coffee_market, segment = "Brand"), "varies", "Brand")
  expect_named_error(market_shares(fit, coffee_market, segment = "olt"), "unknown_name", "old")
})

test_that("holdout() warns of the fit's own tasks, and not of others with the same ids", {
  early <- fit_coffee(subset(d, question <= 6))
  expect_warning(holdout(early, subset(d, question > 5)), "120 of the 360 tasks")
  raw <- coffee_answers(240)
  others <- coffee_data(transform(raw[121:240, ], id = raw$id[1:120], age = raw$age[1:120]))
  expect_silent(holdout(logit, others, by = "person"))
})

test_that("logsum() is the model's own", {
  utilities <- function(fit, ...) exp(predict(fit, type = "utility", ...))
  expect_equal(logsum(logit), log(rowSums(utilities(logit), na.rm = TRUE)))
  expect_equal(logsum(logit, output = "obs"), unname(logsum(logit))[d$task])
  part <- subset(d, id == 1001)
  expect_equal(logsum(logit, part), logsum(logit)[unique(part$task)])
  own <- sapply(1:2, function(k) log(rowSums(utilities(classes, class = k), na.rm = TRUE)))
  p <- coffee_prior(classes)[d$id[d$chosen] - 1000]
  expect_equal(logsum(classes), own[, 1] * (1 - p) + own[, 2] * p)

  nested <- fit_trips(nests = list(public = c("bus", "train")), fixed = c("iv:public" = 0.5))
  e <- replace(utilities(nested), is.na(utilities(nested)), 0)
  expect_equal(logsum(nested), log(e[, "car"] + e[, "bike"] + sqrt(e[, "bus"]^2 + e[, "train"]^2)))
  expect_length(logsum(fit_script()), nobs(fit_script()))
  probit <- fit_trips(kernel = "independent probit", draws = 8)
  expect_error(logsum(probit), class = "gochoice_unsupported")
  expect_named_error(logsum(logit, type = "global"), "argument", "type")
})

test_that("classes are compared, described, tabulated and predicted", {
  compared <- compare_classes(classes, 1:2)
  expect_equal(compared$loglik, c(logit$loglik, classes$loglik))
  expect_equal(compared$BIC, c(BIC(logit), BIC(classes)))
  expect_equal(compared$CAIC, -2 * compared$loglik + c(7, 16) * (log(nobs(logit)) + 1))
  p <- posteriors(classes, "class")
  expect_equal(compared$entropy, c(NA, 1 + sum(p * log(p)) / (120 * log(2))))
  again <- compare_classes(logit, 2, membership = ~drinks, control = choice_control(starts = 3))
  expect_equal(again$loglik, classes$loglik)

  raw <- coffee_answers()
  profiles <- class_profiles(classes, c("age", "drinks"))
  expected <- c(weighted.mean(raw$age, p[, 2]), weighted.mean(raw$drinks == "daily", p[, 2]))
  expect_equal(profiles$class2[1:3], c(mean(coffee_prior(classes)), expected))
  expect_named_error(class_profiles(classes, "Price"), "varies", "Price")
  expect_equal(summary(classes)$classes$coefficients[, 2], class_coefficients(classes, 2))
  expect_output(print(summary(classes)), "Share .*drinks: daily")

  cells <- paste(significant(coef(classes)[c("Price.class1", "Price.class2")], 3), collapse = ".* ")
  expect_match(fit_table(logit, classes), paste0("^Price .*", cells), all = FALSE)
  expect_match(fit_table(classes, by_class = FALSE), "^Price.class2", all = FALSE)
  expect_match(fit_table(classes, labels = c(Price.class2 = "Own")), "^Own", all = FALSE)

  as_logit <- fit_at_values(logit$model, class_coefficients(classes, 2))
  expect_equal(predict(classes, class = 2), predict(as_logit))
  expect_equal(predict(classes, type = "utility", class = "class2"),
               predict(as_logit, type = "utility"))
  members <- coffee_prior(classes)[d$id[d$chosen] - 1000]
  expect_equal(predict(classes, type = "share", class = 2, interval = TRUE)$estimate,
               unname(apply(predict(as_logit), 2, weighted.mean, members)))
  expect_named_error(predict(classes, class = 3), "argument", "class")
  expect_error(predict(logit, class = 1), class = "gochoice_unsupported")
})

test_that("holdout figures are plain arithmetic, by task and by person", {
  chosen_of <- function(p, data) p[cbind(seq_len(nrow(p)), as.integer(data$Position[data$chosen]))]
  both_answers <- function(p, data) {
    picked <- p[cbind(seq_len(nrow(p)), as.integer(data$Position[data$picked]))]
    picked * ifelse(data$chosen[data$picked], 1, p[, "none"] / (1 - p[, "none"]))
  }
  later <- subset(d, question > 6)
  early <- coffee_classes(subset(d, question <= 6), start = classes)
  p <- predict(early, later, conditional = TRUE)
  scores <- holdout(early, later)
  expect_equal(scores[1:3], data.frame(by = "task", persons = 120, tasks = nrow(p)))
  expect_equal(scores$loglik, sum(log(chosen_of(p, later))))
  expect_equal(scores$hit_rate, mean(chosen_of(p, later) == apply(p, 1, max)))
  expect_equal(scores$chance, mean(1 / table(later$task)))

  raw <- coffee_answers(160)[121:160, ]
  others <- coffee_data(raw)
  by_class <- sapply(1:2, function(k) {
    answers <- both_answers(predict(classes, others, class = k), others)
    tapply(answers, others$id[others$chosen], prod)
  })
  prior <- coffee_prior(classes, raw)
  expect_equal(holdout(classes, others)$loglik,
               sum(log(rowSums(by_class * cbind(1 - prior, prior)))))
  expect_equal(own_holdout(mixed, d, by = "person")$loglik, mixed$loglik, tolerance = 1e-3)
  expect_named_error(holdout(logit, coffee_data(coffee_answers(160))), "person", "both")
  expect_named_error(holdout(logit, others, seed = 2), "argument", "seed")

  weighted <- coffee_data(transform(raw, weight = age), weights = "weight")
  p <- both_answers(predict(logit, weighted), weighted)
  w <- weighted$weight[weighted$chosen]
  expect_equal(holdout(logit, weighted)$loglik, sum(w / mean(w) * log(p)))
  wide <- fit_wide_trips(widen_trips())
  expect_equal(own_holdout(wide, widen_trips())$loglik, wide$loglik)
  script <- fit_script(mixed_trip_script, draws = draws_sobol(32))
  expect_equal(own_holdout(script, script$model$data, by = "person")$loglik, script$loglik)
})

test_that("holdout() can split the data itself", {
  parts <- split_for_holdout(logit$model, "task", 0.25, 1)
  keys <- lapply(parts, function(x) unique(paste(x$id, x$question)))
  expect_equal(lengths(keys), c(kept = 720, held = 240))
  expect_length(intersect(keys$kept, keys$held), 0)
  expect_equal(holdout(logit, fraction = 0.25), holdout(fit_coffee(parts$kept), parts$held),
               tolerance = 1e-5)
  expect_equal(holdout(logit, by = "person", fraction = 0.25)$persons, 30)
})

test_that("segments' shares are observed and predicted means", {
  shares <- segment_shares(classes, "drinks")
  weekly <- d$drinks[d$chosen] == "weekly"
  expect_equal(shares$observed[5:8], as.vector(proportions(table(d$Position[d$chosen][weekly]))))
  expect_equal(shares$estimate[5:8], unname(colMeans(predict(classes)[weekly, ])))
  expect_equal(shares$tasks[5], sum(weekly))
  # A logit of what is bought, with a coefficient for each brand, reproduces their shares.
  bought <- fit_coffee(d, formula = I(chosen) ~ Brand + none | 0)
  brands <- segment_shares(bought, attribute = "Brand")
  expect_equal(brands$alternative, c(levels(d$Brand), "none"))
  expect_equal(brands$estimate, brands$observed, tolerance = 1e-5)
  expect_equal(brands$observed[2], mean(d$Brand[d$chosen] %in% "Monte"))
  expect_named_error(segment_shares(logit, "Price"), "varies", "Price")
})

test_that("a model without choices predicts and simulates, and has the power that theory gives", {
  design <- data.frame(task = rep(200:1, each = 2), alt = c("a", "b"), price = c(1, 2, 2, 1))
  model <- choice_model(~ price | 0, choice_data(design, task = "task", alt = "alt"))
  expect_equal(unname(predict(model, at = c(price = -1))[1:2, "a"]), plogis(c(1, -1)))
  cheap <- as.matrix(simulate(model, 20, at = c(price = -1))) == c("a", "b")
  expect_lt(abs(mean(cheap) - plogis(1)), 0.02)
  expect_named_error(predict(model), "argument", "price")
  expect_named_error(predict(model, interval = TRUE, at = -1), "argument", "interval")
  expect_named_error(estimate(model), "formula", "choice column")
  expect_named_error(loglik(model, -1), "formula", "choice column")

  error <- 1 / sqrt(200 * dlogis(0.3))
  power <- design_power(model, c(price = -0.3), nsim = 100)
  expect_equal(power$std.error, error, tolerance = 0.02)
  expect_lt(abs(power$estimate + 0.3), 3 * error / 10)
  expect_lt(abs(power$power - pnorm(0.3 / error - 1.96)), 0.15)

  random <- choice_model(~ price | 0, model$data, random = c(price = "n"), start = c(-1, 2))
  expected <- integrate(function(z) plogis(1 + 2 * z) * dnorm(z), -Inf, Inf)$value
  expect_equal(predict(random)[1, 1], expected, tolerance = 1e-2)
  expect_lt(abs(mean(as.matrix(simulate(random, 20)) == c("a", "b")) - expected), 0.03)
})
