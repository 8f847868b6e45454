test_that("a specification lists the script's names", {
  spec <- specify_model(
    mixed_trip_script, wide_trips(), model_name = "trips", disable_multicore = TRUE
  )
  expect_identical(spec$beta_names, c("time", "sd", "cost", "bus", "train", "bike"))
  expect_identical(spec$utility_function_names, paste0("U_", 1:4))
  expect_equal(c(spec$num_utility_functions, spec$draw_dimensions, spec$num_coeffs), c(4, 1, 6))
  expect_output(print(spec), "Draws: draw_1")
  expect_error(specify_model(1), "utility_script", class = "gochoice_argument")
})

test_that("a mistake has its line, column, caret and suggestion", {
  error <- expect_error(
    specify_model("U_1 = 0;\nU_2 = @b * $tmie_bus;", wide_trips()), class = "gochoice_script"
  )
  expect_equal(error[c("line", "column")], list(line = 2, column = 12))
  expect_match(
    conditionMessage(error), "$tmie_bus;\n             ^\nDid you mean `$time_bus`?", fixed = TRUE
  )
  expect_error(specify_model(strrep("(", 3e6)), "limit of 2000000", class = "gochoice_script")
  expect_error(specify_model("U_1 = '{1 + 1}%s';"), "'{1 + 1}%s'", fixed = TRUE)
})

test_that("starting values that are missing or unused are named", {
  d <- wide_trips(10)
  spec <- specify_model("U_1 = 0; U_2 = @asc; U_3 = @other; U_4 = 0;")
  expect_error(
    estimate(spec, c(acs = 0), d), "`asc`, `other`.*mean `@acs`", class = "gochoice_script"
  )
  expect_error(estimate(spec, c(0, 0), d), "distinct names", class = "gochoice_argument")
  expect_error(estimate(spec, c(asc = NA, other = 0), d), "asc", class = "gochoice_argument")
  expect_warning(
    fit <- estimate(spec, c(other = 0, spare = 1, asc = 0), d), "spare", class = "gochoice_unused"
  )
  expect_named(coef(fit), c("other", "asc"))

  expect_warning(fit <- fit_script(trip_script("@time", "x = @idle;"), start = c(idle = 2)), "idle")
  expect_identical(fit$fixed, "idle")
})

test_that("numbered utilities go by number, and named ones match the choice", {
  d <- wide_trips()
  expected <- coef(fit_script())
  expect_warning(fit <- fit_script(rev(trip_script())), class = "gochoice_utility_order")
  expect_equal(coef(fit), expected)

  from_zero <- unlist(Map(sub, "U_.", paste0("U_", 0:3), trip_script()))
  expect_message(fit <- fit_script(from_zero), "1 = U_0", class = "gochoice_numbering")
  expect_equal(coef(fit), expected)
  expect_equal(probabilities(fit, d[2, ])[[1, "choice_index"]], d$CHOICE[2])
  expect_equal(coef(fit_script(from_zero, transform(d, CHOICE = CHOICE - 1))), expected)

  named <- unlist(Map(sub, "U_.", paste0("U_", trip_modes), trip_script()))
  d$CHOICE <- trip_modes[d$CHOICE]
  fit <- fit_script(rev(named), d, availabilities = rev(trip_availabilities))
  expect_equal(coef(fit), expected)
  expect_identical(colnames(predict(fit)), rev(trip_modes))
})

test_that("ids may be any labels in any order", {
  d <- wide_trips()
  fit <- fit_script(mixed_trip_script, d, nDraws = 30)
  rows <- with_seed(1, sample(nrow(d)))
  shuffled <- transform(d[rows, ], who = paste0("p", 7 * ID), ID = NULL)
  spec <- specify_model(mixed_trip_script, shuffled, id = "who")
  again <- estimate(
    spec, fit$model$start, shuffled, av_matrix(shuffled, trip_availabilities), nDraws = 30
  )
  expect_equal(coef(again), coef(fit), tolerance = 1e-9)
  expect_equal(unname(predict(again)), unname(predict(fit)[rows, ]))
  expect_equal(probabilities(again)[, -1], probabilities(fit)[rows, -1])
  expect_equal(posteriors(again)["p21", ], posteriors(fit)["3", ])
})

test_that("draws come from nDraws, a matrix or an object", {
  fit <- function(...) fit_script(mixed_trip_script, ...)
  expected <- fit(nDraws = 20)$loglik
  expect_identical(fit(draws = draws_halton(20))$loglik, expected)
  expect_equal(fit(draws = create_halton_draws(60, 20, 1))$loglik, expected, tolerance = 1e-12)
  expect_equal(
    fit(draws = create_halton_draws(99, 20, 3), nDraws = 20)$loglik, expected, tolerance = 1e-12
  )
  expect_error(
    fit(draws = create_halton_draws(59, 20, 1), nDraws = 20), "1,200 rows",
    class = "gochoice_draws"
  )
  expect_error(fit(draws = draws_sobol(8), nDraws = 20), "only one", class = "gochoice_argument")
  expect_lt(coef(fit(wide_trips(250), c(sd = -0.02), nDraws = 20))[["sd"]], 0)
  expect_equal(create_halton_draws(3, 1, 2), qnorm(cbind(c(2, 1, 3) / 4, c(3, 6, 1) / 9)))
  expect_error(create_halton_draws(1e6, 1e6, 2), class = "gochoice_argument")
})

test_that("fixed parameters and the optimiser's settings work", {
  fit <- fit_script(fixedparam = "cost", num_threads = 2, print.level = 0, reltol = 1e-8)
  expect_identical(coef(fit)[["cost"]], -0.3)
  expect_equal(coef(fit_script(fixedparam = 1)), coef(fit))
  expect_equal(coef(fit_script(fixedparam = "cost", method = "bfgs")), coef(fit), tolerance = 1e-4)
  expect_equal(coef(update(fit_script(), fixedparam = "cost")), coef(fit))
  moved <- update(fit, start_values = replace(coef(fit), "cost", -0.7))
  expect_identical(coef(moved)[["cost"]], -0.7)
  expect_true(all(is.na(summary(fit)$coefTable["cost", -1])))
  expect_error(fit_script(fixedparam = "cots"), "cost", class = "gochoice_unknown_name")
  expect_error(fit_script(fixedparam = c(time = 1)), class = "gochoice_argument")
  expect_error(fit_script(ndraws = 5), "nDraws", class = "gochoice_unknown_name")
  expect_warning(fit <- fit_script(control = list(iterlim = 1)), class = "gochoice_convergence")
  expect_equal(c(fit$code, fit$iterations), c(1, 1))
})

test_that("weights equal repeated rows", {
  d <- wide_trips()
  times <- rep_len(1:3, nrow(d))
  weighted <- fit_script(weights = times)
  repeated <- fit_script(data = d[rep(seq_len(nrow(d)), times), ])
  expect_equal(weighted$maximum * mean(times), repeated$maximum)
  expect_equal(coef(weighted), coef(repeated), tolerance = 1e-5)
  expect_equal(weighted$weights, times)

  by_person <- d$ID %% 3 + 1
  expect_message(mixed <- fit_script(mixed_trip_script, nDraws = 20, weights = by_person), "mixl")
  plain <- loglik(fit_script(mixed_trip_script, nDraws = 20), coef(mixed), by_person = TRUE)
  expect_equal(mixed$maximum, sum(plain * (1:60 %% 3 + 1)) / 2)
  expect_error(
    fit_script(mixed_trip_script, weights = times), "person 1", class = "gochoice_varies"
  )
  expect_error(update(mixed, data = d[1:80, ]), "weights", class = "gochoice_argument")
})

test_that("a utility that is not finite names the task and the statement", {
  d <- wide_trips()
  d$time_bus[19] <- 0
  d$available_bus[19] <- TRUE
  script <- trip_script("@time", "slow = log($time_bus);")
  # At 1 the utility is minus infinity, which the likelihood alone would bear.
  for (b in 0:1) {
    error <- expect_error(
      fit_script(c(script, "U_2 += @b * slow;"), d, c(b = b)), class = "gochoice_not_finite"
    )
    expect_match(
      conditionMessage(error), "task 19 of person 3.*Line 1, column 8: `log\\(0\\)` is -Inf"
    )
    expect_equal(error[c("task", "statement")], list(task = 19, statement = "slow"))
  }
  expect_error(
    fit_script(trip_script("log(1 + draw_1 * @sd)"), start = c(sd = 0.4), nDraws = 50),
    "`log\\(-", class = "gochoice_not_finite"
  )
  expect_error(fit_script(trip_script("sqrt(@time)"), start = c(time = 0)), "no finite derivative")
})

test_that("missing values drop a task only where they reach an available utility", {
  d <- wide_trips()
  absent <- !d$available_train
  d$time_train[absent] <- rep_len(c(NA, Inf, NaN), sum(absent))
  expect_no_condition(fit <- fit_script(data = d))
  expect_equal(fit$loglik, fit_script()$loglik)

  row <- which(!absent)[5]
  d$time_train[row] <- NA
  expect_message(fit <- fit_script(data = d), "Dropped 1 .*time_train", class = "gochoice_dropped")
  expect_equal(fit$loglik, fit_script(data = d[-row, ])$loglik)
  expect_output(print(summary(fit)), "Dropped 1")
  expect_message(expect_equal(predict(fit, d), predict(fit)), class = "gochoice_dropped")
  guarded <- sub(
    "$time_train", "(is_na($time_train) ? 30 : $time_train)", trip_script(), fixed = TRUE
  )
  expect_equal(nobs(fit_script(guarded, d)), nrow(d))

  d$time_train[row] <- NaN
  expect_error(fit_script(data = d), "time_train", class = "gochoice_not_finite")
})

test_that("an indicator's columns need one value per person", {
  script <- function(column) trip_script("@time", paste0("P_indic_1 = dnorm(", column, ", @m);"))
  expect_error(
    fit_script(script("$task"), start = c(m = 0)), "within person 1", class = "gochoice_varies"
  )
  d <- transform(wide_trips(), outdoors = replace(outdoors, ID == 4, NA))
  expect_error(
    fit_script(script("$outdoors"), d, c(m = 0)), "person 4.*is_na", class = "gochoice_not_finite"
  )
})

test_that("new data find their availabilities, or are refused", {
  d <- wide_trips()
  available <- av_matrix(d, trip_availabilities)
  named <- fit_script(availabilities = available)
  bare <- fit_script(availabilities = unname(available))
  expected <- unname(predict(named))
  expect_equal(unname(predict(named, d[9:5, -(1:2)])), expected[9:5, ])
  expect_equal(unname(predict(named, transform(d, available_bus = 0))[, 2]), rep(0, nrow(d)))
  expect_equal(unname(predict(bare, d)), expected)
  expect_equal(unname(predict(bare, d[9:5, ])), expected[9:5, ])
  strangers <- transform(d[9:5, ], ID = 0)
  expect_error(predict(bare, strangers), "availabilities", class = "gochoice_availability")
  expect_equal(unname(predict(bare, strangers, availabilities = available[9:5, ])), expected[9:5, ])
  expect_error(predict(bare, d, availabilities = available[1:2, ]), class = "gochoice_argument")
  expect_error(predict(named, d[names(d) != "cost_bus"]), "cost_bus", class = "gochoice_script")
})

test_that("utilities() and probabilities() have mixl's layout and agree", {
  d <- wide_trips(20)
  fit <- fit_script(mixed_trip_script, d, nDraws = 11)
  b <- coef(fit)
  u <- utilities(fit$model_spec, b, fit$data, fit$availabilities, fit$draws, fit$nDraws)
  expect_named(u, c("ID", "draw", paste0("U_", 1:4)))
  expect_equal(u$ID, rep(seq_len(nrow(d)) - 1, each = 11))
  task <- d[u$ID + 1, ]
  time <- b[["time"]] + b[["sd"]] * create_halton_draws(20, 11, 1)[(task$ID - 1) * 11 + u$draw + 1]
  expect_equal(
    u$U_1, ifelse(task$available_car, b[["cost"]] * task$cost_car + time * task$time_car, 0)
  )

  odds <- exp(u[-(1:2)]) * task[trip_availabilities]
  p <- probabilities(fit)
  expect_identical(colnames(p), c("i", "ID", "choice_index", "p_choice", paste0("p_", 1:4)))
  expect_equal(unname(p[, 5:8]), unname(as.matrix(rowsum(odds / rowSums(odds), u$ID))) / 11)
  expect_equal(unname(p[, 2:4]), unname(cbind(d$ID - 1, d$CHOICE, fitted(fit))))
  expect_equal(probabilities(fit, d, draws = create_halton_draws(20, 11, 1), nDraws = 11), p)
})

test_that("posteriors read the persons' means of the data", {
  d <- wide_trips(20)
  fit <- fit_script(c(mixed_trip_script, "trip_RND = time_RND * $time_car;"), d, nDraws = 20)
  people <- extract_indiv_data(d, "time_car")
  expect_equal(people, stats::aggregate(d[c("ID", "time_car")], list(d$ID), mean, na.rm = TRUE))
  means <- posteriors(model = fit)
  expect_equal(means[, "trip_RND"], means[, "time_RND"] * people$time_car)
  other <- posteriors(fit, transform(people, time_car = ID)[20:1, ])
  expect_equal(other[, "trip_RND"], means[, "time_RND"] * 1:20)
  expect_error(posteriors(fit, people[-1, ]), "20 persons", class = "gochoice_argument")
})

test_that("a script can be fitted by its composite likelihood", {
  fit <- fit_script(mixed_trip_script, wide_trips(20), estimator = "macml")
  expect_equal(summary(fit)$coefTable$robse, unname(errors_of(fit)))
})

test_that("a fit survives saving, updating and tabulating", {
  fit <- fit_script(mixed_trip_script, nDraws = 20)
  restored <- unserialize(serialize(fit, NULL))
  expect_identical(restored$finalLL, fit$finalLL)
  expect_equal(fit$data, wide_trips())
  expect_equal(colSums(fit$gradientObs), fit$gradient, tolerance = 1e-6)
  expect_equal(update(fit, nDraws = 30)$maximum, fit_script(mixed_trip_script, nDraws = 30)$maximum)
  expect_equal(update(fit, data = wide_trips(30))$Nindividuals, 30)

  skip_if_not_installed("texreg")
  file <- tempfile()
  table <- summary_tex(fit, file)
  expect_equal(table@se, unname(sqrt(diag(vcov(fit, "robust")))))
  expect_identical(table@gof[table@gof.names == "Number of draws"], 20)
  expect_identical(get(load(file)), summary_tex(summary(fit)))
})

test_that("availabilities whose names show another order than the utilities' get a warning", {
  wide <- wide_trips()
  script <- paste0(
    "U_", trip_modes, " = @cost * $cost_", trip_modes, " + @time * $time_", trip_modes, ";"
  )
  wide$CHOICE <- trip_modes[wide$CHOICE]
  expect_no_warning(fit <- fit_script(script, wide))
  share <- function(fit, names) {
    predict(fit, wide, availabilities = matrix(1, nrow(wide), 4, dimnames = list(NULL, names)))
  }
  for (names in list(trip_modes, trip_availabilities, paste0(toupper(trip_modes), "_AV"))) {
    expect_no_warning(share(fit, names))
    expect_warning(share(fit, sort(names)), class = "gochoice_availability_order")
  }
  expect_no_warning(share(fit, paste0("V", 4:1)))
  expect_warning(share(fit_script(), paste0("av", 4:1)), class = "gochoice_availability_order")
})

test_that("a parameter that stays in `fixedparam` keeps the value at which it was held", {
  held <- update(update(fit_script(), fixed = c(bus = 0.7)), fixedparam = c("bus", "train"))
  expect_equal(coef(held)[c("bus", "train")], c(bus = 0.7, train = 0))
})
