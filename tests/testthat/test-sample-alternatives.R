by_place <- visit ~ quality + abs(home - at) | 0
world <- simulate_places(3000, 200)
small <- simulate_places(300, 20, lambda = 0.5)

sample_places <- function(tables, ...) {
  sample_alternatives(
    tables$choosers, ..., alternatives = tables$places, alt = "place", choice = "visit"
  )
}

all_places <- function(tables) {
  long <- merge(cbind(tables$choosers, task = seq_len(nrow(tables$choosers))), tables$places)
  long$visit <- long$visit == long$place
  choice_data(long, "task", "place", choice = "visit")
}

north_of <- function(tables) list(north = tables$places$place[tables$places$north])

test_that("a sample has the chosen alternative, the strata's sizes and their corrections", {
  d <- sample_places(world, c("TRUE" = 4, "FALSE" = 6), "large")
  expect_identical(d$place[d$visit], world$choosers$visit)
  expect_true(all(table(d$task, d$large) == rep(c(6, 4), each = 3000)))
  expect_equal(d[["(correction)"]], log(ifelse(d$large, 20 / 4, 180 / 6)))
  expect_identical(d$quality, world$places$quality[d$place / 10])
  others <- tabulate(d$place[!d$visit & !d$large] / 10, 200)[!world$places$large]
  expect_gt(stats::chisq.test(others)$p.value, 0.001)
})

test_that("the seed decides the sample, and R's random state stays", {
  withr::local_seed(5)
  state <- .Random.seed
  d <- sample_places(small, 5)
  choice_model(by_place, sample_places(small, 5, nest_size = 3), nests = north_of(small))
  expect_identical(.Random.seed, state)
  expect_identical(sample_places(small, 5), d)
  expect_false(identical(sample_places(small, 5, seed = 2)$place, d$place))
})

test_that("a logit is recovered from a stratified sample, but not without the correction", {
  d <- sample_places(world, 5, "large")
  fit <- estimate(by_place, d)
  expect_within(coef(fit), c(1, -2), 3 * errors_of(fit))
  expect_identical(dim(fit$model$design$layout$rows), c(10L, 3000L))
  expect_output(print(summary(fit)), "200 alternatives.*sample of up to 10")
  expect_equal(summary(fit)$null_loglik, loglik(fit, c(0, 0)))
  naive <- estimate(by_place, choice_data(as.data.frame(d), "task", "place"))
  expect_gt(1 - coef(naive)[[1]], 10 * errors_of(naive)[[1]])
  by_hand <- update(naive, . ~ . + offset(`(correction)`))
  expect_equal(by_hand$loglik, fit$loglik)
  expect_named_error(anova(fit, update(fit, data = sample_places(world, 5, "large", seed = 2))),
                     "not_comparable", "same alternatives")
})

test_that("a nested logit is recovered, whether or not a sample stands for its nest", {
  nested <- simulate_places(2000, 200, lambda = 0.5)
  for (size in c(30, 100)) {
    fit <- estimate(
      by_place, sample_places(nested, 5, "north", nest_size = size), nests = north_of(nested)
    )
    expect_within(coef(fit), c(1, -2, 0.5), 3 * errors_of(fit))
    expect_identical(any(grepl("approximate", summary(fit)$notes)), size < 100)
  }
})

test_that("a sample of everything gives the full model, with any nests, tastes or constants", {
  long <- all_places(small)
  long$open <- long$visit | with_seed(3, stats::runif(nrow(long)) < 0.7) & long$task %% 7 != 0 |
    !long$north
  long <- choice_data(long, available = "open", weights = "w")
  north <- north_of(small)$north
  crossed <- list(
    a = stats::setNames(c(0.3, 1, 1), north[1:3]), b = stats::setNames(c(0.7, 1), north[c(1, 4)])
  )
  variants <- list(
    list(by_place), list(visit ~ abs(home - at)), list(by_place, classes = 2),
    list(by_place, random = c(quality = "normal"), draws = 8),
    list(by_place, nests = north_of(small)), list(by_place, nests = crossed),
    list(by_place, nests = list(a = north[1:6], b = north[4:10]))
  )
  for (variant in variants) {
    full <- do.call(choice_model, c(variant, list(data = long)))
    sampled <- do.call(choice_model, c(variant, list(data = sample_alternatives(long, 20))))
    at <- list(at = seq(0.9, 0.4, length.out = nrow(full$parameters)))
    expect_equal(model_call(sampled, "gradient", at)[c("loglik", "gradient")],
                 model_call(full, "gradient", at)[c("loglik", "gradient")])
    expect_equal(predict_at(prediction_target(sampled), at$at),
                 predict_at(prediction_target(full), at$at))
  }
})

test_that("predictions and answers are for the full sets", {
  d <- sample_places(small, 4, "north", weights = "w")
  fit <- unserialize(serialize(estimate(by_place, d, nests = north_of(small)), NULL))
  expected <- place_chances(small$choosers, small$places, coef(fit))
  expect_within(predict(fit), expected, 1e-12)
  expect_identical(colnames(predict(fit)), as.character(small$places$place))
  expect_within(predict(fit, d[d$task > 290, ]), expected[291:300, ], 1e-12)
  expect_identical(rownames(predict(fit, small$choosers[c(9, 4), ])), c("9", "4"))
  expect_within(suppressMessages(predict(fit, data.frame(home = small$choosers$home[5]))),
                expected[5, ], 1e-12)
  expect_within(fitted(fit), expected[cbind(1:300, small$choosers$visit / 10)], 1e-12)
  shares <- function(chances) colSums(chances * small$choosers$w) / sum(small$choosers$w)
  expect_within(predict(fit, type = "share"), shares(expected), 1e-12)
  expect_gt(nlevels(droplevels(simulate(fit)$sim_1)), 8)

  better <- transform(small$places, quality = quality + north)
  after <- shares(place_chances(small$choosers, better, coef(fit)))
  changed <- scenario(fit, list(small$choosers, better))
  expect_within(changed$change, after - shares(expected), 1e-12)
  expect_identical(nrow(elasticities(fit, "home")), 20L)
})

test_that("blocks of choosers give the predictions of all at once", {
  tables <- small
  tables$choosers$id <- rep(1:100, each = 3)
  tables$choosers$home[4] <- NA
  d <- sample_places(tables, 4, weights = "w", person = "id")
  fit <- suppressMessages(estimate(by_place, d))
  sets <- full_sets_for(fit$model, d)
  blocks <- blocks_of_choosers(sets, rows = 2500)
  expect_length(blocks, 3)
  for (type in c("probability", "share", "choice", "utility")) {
    in_blocks <- suppressMessages(predict_in_blocks(fit, sets$full, blocks, type))
    expect_equal(in_blocks, predict(fit, type = type))
  }
})

test_that("long data with few of many alternatives are packed, with the same answers", {
  d <- choice_data(as.data.frame(sample_places(world, 6))[1:1800, ], "task", "place")
  packed <- estimate(by_place, d)
  expect_identical(dim(packed$model$design$layout$rows), c(6L, 300L))
  numbered <- estimate(by_place, choice_data(as.data.frame(d), "task"))
  expect_equal(coef(packed), coef(numbered))
  chances <- predict(packed)
  cells <- cbind(as.character(d$task), as.character(d$place))
  expect_equal(chances[cells], as.vector(t(predict(numbered))))
  expect_equal(predict(packed, d), chances)
  expect_equal(fitted(packed), fitted(numbered))
  expect_named_error(estimate(by_place, d[c(1, seq_len(nrow(d))), ]), "duplicate", "rows 1 and 2")
})

test_that("a sample that was changed is refused where its full sets are needed", {
  d <- sample_places(small, 4)
  fit <- estimate(visit ~ quality + far | 0, transform(d, far = abs(home - at)))
  expect_named_error(predict(fit), "changed", "\"far\"")
  fit <- estimate(by_place, d)
  expect_named_error(predict(fit, transform(d, quality = 2 * quality)), "changed", "\"quality\"")
  expect_named_error(predict(fit, d[-which(!d$visit)[1], ]), "changed", "removed")
  moved <- transform(d, home = 1 - home)
  expect_named_error(estimate(by_place, moved, nests = north_of(small)), "changed", "\"home\"")
})

test_that("what cannot be sampled or corrected is refused by its cause", {
  d <- sample_places(small, 4)
  with_tables <- function(...) sample_places(utils::modifyList(small, list(...)), 4)
  expect_named_error(sample_places(small, 1), "argument", "`n`")
  expect_named_error(sample_places(small, c(a = 2, b = 2), "north"), "argument", "\"TRUE\"")
  expect_named_error(sample_places(small, 2, "south"), "unknown_name", "\"south\"")
  expect_named_error(sample_places(small, 2, persn = "w"), "unknown_name", "\"person\"")
  expect_named_error(with_tables(choosers = list(visit = 5)), "unknown_name", "\"5\"")
  expect_named_error(with_tables(choosers = list(at = 1)), "duplicate", "\"at\"")
  expect_named_error(with_tables(places = list(place = 10)), "duplicate", "several rows")
  expect_message(with_tables(choosers = list(visit = c(NA, 10))), "Dropped 150 tasks")
  expect_named_error(sample_alternatives(declare_trips(trips), 2), "argument", "`choice`")
  expect_named_error(sample_alternatives(d, 2), "argument", "already")
  expect_named_error(estimate(by_place, d, kernel = "independent probit"), "unsupported", "logit")
  expect_named_error(estimate(visit ~ at, d, nests = north_of(small)), "nests", "`| 0`")
  tree <- list(north = list(10, inner = c(20, 30)))
  expect_named_error(estimate(by_place, d, nests = tree), "nests", "one level")
  first <- transform(d, first = !duplicated(task))
  expect_named_error(estimate(first ~ at | 0, first), "formula", "sampled around \"visit\"")
  expect_named_error(mlogit(by_place, d), "unsupported", "estimate()")
  expect_warning(choice_model(visit ~ I(at / ave(at, task)) | 0, d), "sees only the sample")
  expect_silent(choice_model(visit ~ scale(at) + poly(quality, 2) + north | 0, d))
  many <- sample_places(simulate_places(5, 1200), 3)
  expect_named_error(estimate(visit ~ quality, many), "formula", "1,200 alternatives")
})

# Biogeme did not save its samples, so the estimates agree only within their errors.
expect_biogeme <- function(name, choice, n, strata, nests = NULL) {
  reference <- sampling_reference(name)
  restaurants <- read_data("restaurants")
  cuisines <- grep("^category_", names(restaurants), value = TRUE)
  distance <- "log(sqrt((user_lat - rest_lat)^2 + (user_lon - rest_lon)^2))"
  terms <- paste(c("rating", "price", cuisines, distance), collapse = " + ")
  d <- sample_alternatives(
    read_data("diners")[c("user_lat", "user_lon", choice)], n, strata,
    alternatives = restaurants, alt = "ID", choice = choice
  )
  formula <- stats::as.formula(paste(choice, "~", terms, "| 0"))
  fit <- estimate(formula, d, nests = if (!is.null(nests)) nests(restaurants))
  expect_true(diagnose(fit)$ok)
  estimates <- coef(fit)
  is_nest <- startsWith(names(estimates), "iv:")
  estimates[is_nest] <- 1 / estimates[is_nest]
  expect_within(estimates, reference$coef, 2 * reference$robust_se)
}

test_that("a logit of sampled restaurants is Biogeme's", {
  expect_biogeme("logit_asian_10_alt", "logit_4", 5, "Asian")
})

test_that("a nested logit of sampled restaurants is Biogeme's", {
  expect_biogeme("nested_downtown_20", "nested_0", 10, "downtown", function(places) {
    list(asian = places$ID[places$Asian == 1])
  })
})

test_that("a cross-nested logit of sampled restaurants is Biogeme's", {
  expect_biogeme("cnl_10_63", "cnl_3", 5, "downtown", function(places) {
    parts <- stats::setNames(1 / (places$Asian + places$downtown), places$ID)
    list(downtown = parts[places$downtown == 1], asian = parts[places$Asian == 1])
  })
})
