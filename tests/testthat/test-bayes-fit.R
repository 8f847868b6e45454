survey <- panel_with_tastes(cbind(-1, 1 + normal_matrix(60, 1)), tasks = 6)
fit_survey_by <- function(estimator = "bayes", ..., data = survey) {
  estimate(
    chosen ~ x1 + x2 | 0, data, random = c(x2 = "normal"), estimator = estimator, draws = 256, ...
  )
}
fit <- fit_survey_by()
draws <- matrix(posterior_draws(fit), ncol = 3, dimnames = list(NULL, names(coef(fit))))

test_that("the chains run until they have converged, and the summary shows it", {
  table <- summary(fit)$coefficients
  expect_identical(dim(posterior_draws(fit))[2:3], c(4L, 3L))
  expect_lt(max(table[, "R-hat"]), 1.01)
  expect_gt(min(table[, c("Bulk ESS", "Tail ESS")]), 400)
  expect_match(printed_text(summary(fit)), "R-hat Bulk ESS Tail ESS.*Converged after")
  expect_match(printed_text(fit), "hierarchical Bayes.*Posterior means")
  expect_warning(
    short <- fit_survey_by(control = list(max_iterations = 30)), "at the limit of 30 iterations",
    class = "gochoice_convergence"
  )
  expect_match(printed_text(summary(short)), "NOT CONVERGED")
  expect_warning(delta_method(short, "x1"), class = "gochoice_convergence")
})

test_that("the diagnostics are those of the package posterior, which reads the draws", {
  skip_if_not_installed("posterior")
  for (x in list(fit, unconverged(fit_survey_by(short_chains(3, 41, 5))))) {
    theirs <- posterior::summarise_draws(posterior::as_draws(x), "rhat", "ess_bulk", "ess_tail")
    expect_identical(theirs$variable, names(coef(x)))
    expect_equal(unlist(theirs[-1]), c(summary(x)$coefficients[, 5:7]), ignore_attr = TRUE)
  }
  skip_if_not_installed("coda")
  chains <- coda::as.mcmc.list(fit)
  expect_identical(c(coda::nchain(chains), stats::start(chains)), c(4, 401))
  expect_equal(as.matrix(chains), draws)
})

test_that("estimates, errors and intervals are the posterior's", {
  expect_equal(coef(fit), colMeans(draws))
  expect_equal(vcov(fit), stats::cov(draws))
  limits <- t(apply(draws, 2, stats::quantile, c(0.05, 0.95)))
  expect_equal(confint(fit, level = 0.9), limits, ignore_attr = TRUE)
  expect_identical(dimnames(confint(fit, "x2")), list("x2", c("2.5 %", "97.5 %")))
  ratio <- -draws[, "x2"] / draws[, "x1"]
  exact <- c(mean(ratio), stats::sd(ratio), stats::quantile(ratio, c(0.025, 0.975)))
  expect_equal(unlist(delta_method(fit, "-x2 / x1")[-1]), exact, ignore_attr = TRUE)
  expect_within(unlist(wtp(fit, "x1", probs = NULL)[1, -(1:2)]), exact, 0.4 * stats::sd(ratio))
  expect_equal(tastes(fit, times = 20)$estimate[1:2], unname(coef(fit)[2:3]), tolerance = 1e-5)
  linear <- tastes(fit, "x1", level = 0.9)
  expect_equal(c(linear$conf.low, linear$conf.high), unname(limits["x1", ]))
  expect_equal(delta_method(fit, "x1", method = "delta")$std.error, stats::sd(draws[, "x1"]))
  expect_named_error(wtp(fit, "x1", seed = 2), "argument", "`seed`")
  expect_named_error(wtp(trips_logit(), "cost", method = "posterior"), "argument", "`method`")

  skip_if_not_installed("generics")
  tidied <- generics::tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_equal(as.matrix(tidied[c("conf.low", "conf.high")]), limits, ignore_attr = TRUE)
  expect_identical(generics::glance(fit)$AIC, NA_real_)
  expect_match(paste(fit_table(fit), collapse = " "), "at the posterior mean")
  skip_if_not_installed("texreg")
  expect_identical(texreg::extract(fit)@se, unname(errors_of(fit)))
})

test_that("predictions are means over the posterior, with its intervals", {
  offer <- data.frame(person = 7, task = 1, alt = 1:3, x1 = c(0, 2, 0), x2 = c(0, 0, -3))
  first_chance <- function(fixed, taste) 1 / (1 + exp(2 * fixed) + exp(-3 * taste))
  tastes <- draws[, "x2"] + outer(draws[, "sd.x2"], stats::qnorm(stats::ppoints(200)))
  chances <- rowMeans(first_chance(draws[, "x1"], tastes))
  everyone <- transform(offer[rep(1:3, 60), ], person = rep(1:60, each = 3))
  shares <- predict(fit, everyone, type = "share", interval = TRUE)
  expect_within(shares$estimate[1], mean(chances), 1e-3)
  expect_equal(shares$estimate, unname(predict(fit, everyone, type = "share")))
  expect_within(shares$std.error[1] / stats::sd(chances), 1, 0.12)
  expect_within(unlist(shares[1, 4:5]), stats::quantile(chances, c(0.025, 0.975)), 0.02)

  # A utility is linear in the person's tastes, so its mean and spread are theirs.
  own <- predict(fit, offer, "utility", conditional = TRUE, interval = TRUE)
  spread <- posteriors(fit, "sd")["7", ]
  expect_within(own$estimate[3] / -3, posteriors(fit)["7", ], 0.2 * spread)
  expect_within(own$std.error[3] / 3 / spread, 1, 0.15)
  expect_gt(mean(log(predict(fit, conditional = TRUE)[observed_choices(fit) == 1])),
            mean(log(fitted(fit))))
})

test_that("scenarios, calibration and simulation carry the posterior's uncertainty", {
  dearer <- transform(survey, x1 = x1 + (alt == 1))
  changes <- scenario(fit, dearer, times = 100)
  classical <- scenario(fit_survey_by("msl"), dearer)
  expect_equal(changes$baseline, unname(predict(fit, type = "share")))
  expect_within(changes$change, classical$change, 0.5 * classical$change.std.error)
  expect_ratios_near_one(changes$change.std.error, classical$change.std.error, 0.25)

  constants <- unconverged(update(fit, . ~ . | 1, estimator = short_chains()))
  calibrated <- unconverged(calibrate(constants, c("1" = 0.5, "2" = 0.3, "3" = 0.2)))
  matched <- unconverged(scenario(calibrated, times = 20))
  expect_within(matched$estimate, c(0.5, 0.3, 0.2), 1e-6)
  expect_lt(max(matched$std.error), 0.003)

  # With many persons, samples differ mostly by their parameters.
  crowd <- data.frame(person = rep(1:2000, each = 3), task = 1, alt = 1:3, x1 = c(1, 0, 0), x2 = 0)
  shares <- colMeans(simulate(fit, 40, newdata = crowd) == "1")
  chances <- 1 / (1 + 2 * exp(-draws[, "x1"]))
  expected <- sqrt(stats::var(chances) + mean(chances * (1 - chances)) / 2000)
  expect_within(stats::sd(shares) / expected, 1, 0.3)
})

test_that("what needs a maximum says so", {
  classical <- fit_survey_by("msl")
  calls <- alist(
    logLik(fit), AIC(fit), BIC(classical, fit), anova(classical, fit),
    lmtest::lrtest(fit, classical),
    profile(fit), search_optima(fit), diagnose(fit), bootstrap(fit), cross_validate(fit),
    compare_methods(fit), iteration_history(fit), simulation_error(fit), plot(fit, "history"),
    ben_akiva_swait(classical, fit), vcov(fit, type = "robust"), summary(fit, cluster = "person"),
    confint(fit, type = "bhhh"), wtp(fit, "x1", method = "delta", vcov = "robust"),
    estfun.gochoice(fit), bread.gochoice(fit), drop1(fit)
  )
  for (call in calls) {
    expect_error(eval(call), "needs a maximum", class = "gochoice_no_maximum", info = deparse(call))
  }
  expect_named_error(posterior_draws(classical), "argument", "bayes")
  expect_named_error(person_waic(fit, classical), "argument", "bayes")
  expect_identical(coef(update(fit, estimator = "msl")), coef(classical))
  fewer <- unconverged(fit_survey_by(short_chains(), data = survey[survey$person > 1, ]))
  expect_error(unconverged(person_waic(fit, fewer)), class = "gochoice_error")
})

test_that("a prior with much influence brings a warning", {
  data <- transform(survey, year = 2000 + (person > 30))
  expect_warning(
    unconverged(estimate(
      chosen ~ x1 + x2 | 0, data, random = c(x2 = random_coefficient("normal", mean = ~year)),
      estimator = short_chains(), draws = 16
    )),
    "influence on \"x2\"", class = "gochoice_prior"
  )
})

test_that("a mixture that has converged only as a whole brings a warning", {
  mixture <- unconverged(fit_survey_by(short_chains(iterations = 30, components = 2)))
  expect_identical(rownames(mixture$chains)[mixture$chains$monitored], c("x1", "x2", "sd.x2"))
  mixture$optimisation$converged <- TRUE
  expect_warning(
    warn_of_findings(find_unmixed_chains(mixture)), "x2.class1", class = "gochoice_components"
  )
})

test_that("a seed fixes the draws on any number of threads, and R's random state stays", {
  withr::local_seed(3)
  state <- .Random.seed
  run <- function(threads, seed = 1) {
    unconverged(fit_survey_by(short_chains(seed = seed), control = list(threads = threads)))
  }
  one <- run(1)
  expect_identical(run(2)[c("draws", "persons")], one[c("draws", "persons")])
  expect_false(any(posterior_draws(run(1, seed = 2)) == posterior_draws(one)))
  expect_identical(.Random.seed, state)
})

test_that("persons' draws are thinned to the memory limit, while their means use all", {
  full <- unconverged(fit_survey_by(short_chains(2, 400)))
  small <- unconverged(fit_survey_by(short_chains(2, 400), control = list(memory_limit = 1e5)))
  expect_identical(ncol(full$model$posterior$persons), 800L)
  expect_lt(8 * length(small$model$posterior$persons), 5e4)
  expect_identical(posteriors(small), posteriors(full))
  expect_match(printed_text(summary(small)), "No log-likelihood: 256 draws")
  expect_named_error(
    fit_survey_by(short_chains(2, 1e6), control = list(memory_limit = 1e6)), "memory", "draws"
  )
})

test_that("a saved fit answers in a new session, where sampling can be interrupted", {
  skip_on_os("windows")
  got <- in_new_session({
    answers <- list(gochoice::posteriors(fit), stats::predict(fit, conditional = TRUE))
    system(paste("(sleep 0.5; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    endless <- gochoice::estimator_bayes(warmup = 1e9)
    c(answers, tryCatch(small_fit(estimator = endless), interrupt = function(e) "interrupt"))
  }, fit = fit)
  expect_identical(got, list(posteriors(fit), predict(fit, conditional = TRUE), "interrupt"))
})

test_that("the chains can be plotted", {
  expect_identical(expect_tidy_plot(plot(fit, "trace")), posterior_draws(fit))
  drawn <- expect_tidy_plot(plot(fit, "density", terms = "sd.x2", main = "Spread"))
  expect_identical(c(drawn), unname(draws[, "sd.x2"]))
  expect_equal(expect_tidy_plot(plot(fit))$estimate, unname(coef(fit)))
  expect_named_error(plot(fit, "trace", terms = "x9"), "unknown_name", "x9")
})
