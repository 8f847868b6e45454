# Every family against every method of a fit. A cell gives a checked result, or is listed in
# `refusals` and must raise an error of class gochoice_unsupported.

long <- declare_trips(trips[trips$person <= 60, ])
wide <- wide_trips(60)
few_draws <- draws_sobol(24)
by_time <- c(time = "normal")
public <- list(public = c("bus", "train"), private = c("car", "bike"))
class_constants <- stats::setNames(
  rep(
    c(-0.4, 0, -0.7), 2), outer(paste0("(Intercept):", trip_modes[-1]), 1:2, paste, sep = ".class"
  )
)

by_formula <- function(formula = chosen ~ cost + time, data = long, draws = few_draws, ...) {
  list(
    fit = estimate(formula, data, draws = draws, ...), data = data, cost = "cost", mode = "car",
    time = "time"
  )
}

by_script <- function(script, start = NULL, time = "time") {
  start <- c(cost = 0, time = 0, bus = 0, train = 0, bike = 0, start)
  fit <- estimate(specify_model(script, wide), start, wide, trip_availabilities, nDraws = 24)
  list(fit = fit, data = wide, cost = "cost_car", time = time, constants = trip_modes[-1])
}

by_mlogit <- function(...) {
  offered <- as.data.frame(long[long$available, ])
  indexed <- dfidx(offered, idx = list(c("task", "person"), "mode"))
  fit <- eval(as.call(list(quote(mlogit), chosen ~ cost + time, indexed, ...)))
  list(fit = fit, data = offered, cost = "cost", mode = "car", time = "time")
}

families <- alist(
  logit = by_formula(),
  weighted = by_formula(data = declare_trips(long, weights = "income")),
  mixed = by_formula(random = c(by_time, cost = "-lognormal"), correlation = TRUE),
  centred = by_formula(random = by_time, draws = 24),
  "WTP space" = by_formula(wtp_space = "cost", random = by_time),
  "latent class" = by_formula(
    classes = 2, start = c(time.class1 = -0.06, time.class2 = -0.06),
    fixed = c(cost.class1 = -0.3, cost.class2 = -0.5, class_constants)
  ),
  nested = by_formula(nests = public),
  "mixed nested" = by_formula(nests = public, random = by_time),
  heteroscedastic = by_formula(kernel = "heteroscedastic", fixed = c(sp.bus = 1, sp.bike = 1)),
  "scale covariates" = by_formula(chosen ~ cost + time | 1 | 0 | urban),
  probit = by_formula(kernel = "probit", draws = draws_sobol(16)),
  MACML = by_formula(random = by_time, estimator = estimator_macml(max_pairs = 4)),
  "written out" = by_script(trip_script()),
  "written out, mixed" = by_script(
    trip_script("time_RND", "time_RND = @time + @sd * draw_1;"), c(sd = 0.02), "time_RND"
  ),
  hybrid = by_script(
    trip_script(
      "time_RND", "time_RND = @time + @sd * draw_1;",
      "P_indic_1 = dnorm($outdoors, @mean + draw_1, 1);"
    ),
    c(sd = 0.02, mean = 3), "time_RND"
  ),
  "mlogit()" = by_mlogit(),
  "mlogit(), unscaled nests" = by_mlogit(nests = public, unscaled = TRUE),
  "mlogit(), mixed" = by_mlogit(rpar = c(time = "n"), panel = TRUE, R = 24, halton = NA)
)

without_tastes <- c(
  "logit", "weighted", "nested", "heteroscedastic", "scale covariates", "probit", "written out",
  "mlogit()", "mlogit(), unscaled nests"
)
refusals <- list(
  posteriors = without_tastes, tastes = without_tastes, "plot of tastes" = without_tastes,
  taste_correlations = setdiff(names(families), c("mixed", "latent class")),
  welfare_change = c("heteroscedastic", "scale covariates", "probit", "mlogit(), unscaled nests"),
  "anova of two" = "weighted",
  ben_akiva_swait = c("weighted", "MACML", "hybrid"),
  "new alternative" = c("heteroscedastic", "probit", "written out", "written out, mixed", "hybrid")
)

# In a cell, `fit` is what the user has and `own` the ordinary fit behind it. `data` are its data
# and `part` some of them; `dearer(by)` raises the cost of the car; `tested` is a parameter of time.
cells <- alist(
  print = {
    expect_output(print(fit), "cost")
    expect_output(print(summary(fit)), "cost")
  },
  vcov = expect_equal(confint(own)[, 2], coef(own) + qnorm(0.975) * errors_of(own)),
  logLik = expect_equal(loglik(fit), as.numeric(logLik(fit)), tolerance = 1e-9),
  loglik_gradient = expect_lt(max(abs(loglik_gradient(fit) * errors_of(own))), 0.05),
  nobs = expect_equal(nobs(fit), 480),
  predict = {
    expect_equal(unname(rowSums(predict(own))), rep(1, 480), tolerance = adding_up)
    expect_equal(predict(own, data), predict(own))
  },
  "predict with intervals" = {
    found <- predict(own, type = "share", interval = TRUE)
    expect_equal(found$estimate, unname(shares))
    expect_true(all(found$conf.low < shares & shares < found$conf.high))
  },
  residuals = expect_equal(fitted(own) + residuals(own), rep(1, 480), ignore_attr = TRUE),
  simulate = expect_within(prop.table(table(unlist(simulate(fit, 4)))), shares, 0.06),
  posteriors = expect_equal(dim(posteriors(fit)), c(60, length(own$model$random))),
  diagnose = expect_lt(diagnose(fit)$max_eigenvalue, 0),
  profile = {
    points <- as.data.frame(profile(fit, tested, range = 1, points = 3))
    expect_equal(max(points$loglik), own$loglik, tolerance = 1e-6)
  },
  "anova of one" = expect_true(all(anova(fit)$Chisq > 0)),
  "anova of two" = expect_equal(anova(restricted(), own)$Df[2], 1),
  ben_akiva_swait = expect_lte(ben_akiva_swait(fit, restricted())$p.value, 0.5),
  delta_method = expect_equal(delta_method(fit, tested)$std.error, errors_of(own)[[tested]]),
  tastes = {
    found <- tastes(fit, time)
    average <- utils::tail(found$estimate[found$statistic == "mean"], 1)
    expect_equal(average, mean(posteriors(fit)[, time]), tolerance = 0.1)
  },
  taste_correlations = {
    found <- utils::tail(taste_correlations(fit)$estimate, 1)
    expect_equal(sign(found), sign(cor(posteriors(fit)[, c("cost", "time")])[1, 2]))
  },
  wtp = {
    found <- wtp(fit, "cost", time)
    typical <- found$estimate[found$statistic %in% c("value", "median")]
    expect_within(typical, rep(-0.06 / 0.4, length(typical)), 0.12) # the truth in `trips`
  },
  elasticities = {
    found <- elasticities(fit, cost, part)[1:4, ]
    expect_equal(found$estimate, share_elasticities(own, part, cost, mode), tolerance = 1e-6)
    expect_true(all(found$std.error > 0))
  },
  marginal_effects = expect_equal(
    marginal_effects(fit, cost, conditional = TRUE, method = "none")$estimate[1:4],
    share_slopes(own, data, cost, mode, conditional = TRUE),
    tolerance = 1e-6
  ),
  diversion_ratios = for (variable in list(NULL, cost)) {
    ratios <- diversion_ratios(fit, variable, part, method = "none")$estimate[1:3]
    expect_equal(sum(ratios), 1, tolerance = 3 * adding_up)
  },
  scenario = expect_equal(
    scenario(fit, dearer(2), conditional = TRUE, method = "none")$estimate,
    unname(shares_of(own, dearer(2), conditional = TRUE))
  ),
  "new alternative" = {
    tram <- if (!is.null(mode)) transform(data[data$mode == "train", ], mode = "tram")
    found <- scenario(fit, rbind(data, tram), like = c(tram = "train"), method = "none")
    expect_equal(found$estimate[5], found$estimate[3])
  },
  # By Roy's identity, a small rise in a price costs the share of those who pay it.
  welfare_change = expect_equal(
    welfare_change(fit, dearer(1e-4), "cost")$estimate / -1e-4, shares[[1]],
    tolerance = 1e-4
  ),
  calibrate = {
    known <- stats::setNames(c(0.4, 0.3, 0.2, 0.1), names(shares))
    market <- calibrate(fit, known, constants = constants)
    expect_equal(shares_of(market), known, tolerance = adding_up)
    if (has_tastes(own$model)) {
      expect_error(scenario(market, conditional = TRUE), class = "gochoice_unsupported")
    }
  },
  bootstrap = {
    replicates <- suppressWarnings(bootstrap(fit, 3))$replicates[, tested]
    distances <- stats::na.omit(abs(replicates - coef(own)[[tested]]) / errors_of(own)[[tested]])
    expect_true(length(distances) > 0 && all(distances > 0 & distances < 5))
  },
  cross_validate = {
    scores <- suppressWarnings(cross_validate(fit, 2))
    inside <- call_on_choices(own$model, coef(own), "loglik")$loglik
    expect_within(sum(scores$loglik), inside - 20, 21)
  },
  fit_table = {
    error <- paste0("(", significant(errors_of(fit)[[tested]], 5), ")")
    expect_match(fit_table(fit, digits = 5), error, fixed = TRUE, all = FALSE)
  },
  broom = {
    expect_equal(broom::tidy(fit)$estimate, unname(coef(own)))
    expect_equal(broom::glance(fit)$logLik, own$loglik)
    augmented <- broom::augment(fit)
    prefix <- if (inherits(fit, "mlogit")) ".probability" else ".fitted"
    expect_equal(sum(augmented[startsWith(names(augmented), prefix)]), sum(predict(own)))
  },
  sandwich = {
    scores <- sandwich::estfun(fit)
    units <- if (nrow(scores) == 60) 1:60 else rep(1:60, each = 8)
    expect_equal(
      sandwich::vcovCL(fit, units, type = "HC0", cadjust = FALSE),
      vcov(own, cluster = if (is.null(mode)) "ID" else "person")[free, free]
    )
  },
  "lmtest and car" = expect_equal(
    car::linearHypothesis(fit, paste(tested, "= 0"), test = "Chisq")$Chisq[2],
    lmtest::coeftest(fit)[tested, 3]^2
  ),
  texreg = expect_equal(texreg::extract(fit)@coef, unname(coef(own))),
  "plot of estimates" = expect_equal(plot(own)$estimate, unname(coef(own)[free])),
  "plot of tastes" = expect_named(plot(own, "tastes"), own$model$random),
  "plot of shares" = {
    drawn <- plot(own, "shares", variable = cost, alternative = mode, values = c(2, 8))
    expect_gt(drawn$estimate[1], drawn$estimate[5])
  },
  "plot of calibration" = with(plot(own, "calibration"), expect_equal(sum(observed * tasks), 480))
)

setting_of <- function(family) {
  setting <- list2env(suppressMessages(suppressWarnings(eval(families[[family]]))))
  parent.env(setting) <- environment()
  evalq(envir = setting, {
    own <- as_fit(fit)
    free <- is_free(own)
    shares <- shares_of(own)
    tested <- grep("^time", names(coef(own)), value = TRUE)[1]
    part <- data[data$person <= 6, ]
    dearer <- function(by) change_trips(data, cost, function(x) x + by, mode)
    restricted <- function() {
      held <- c(own$model$fixed, 1.1 * coef(own)[tested])
      suppressWarnings(update(own, fixed = held, start = coef(own)))
    }
  })
  # Simulated and integrated probabilities add up only to within their own error.
  setting$adding_up <- if (family %in% c("probit", "heteroscedastic")) 0.02 else 1e-6
  for (name in c("mode", "constants")) setting[[name]] <- setting[[name]]
  setting
}

for (package in c("broom", "car", "sandwich")) skip_if_not_installed(package)
if (!requireNamespace("texreg", quietly = TRUE)) cells$texreg <- NULL # Debian lacks it
withr::local_pdf(NULL)

for (family in names(families)) {
  setting <- setting_of(family)
  for (method in names(cells)) {
    test_that(paste0(family, ": ", method), {
      if (family %in% refusals[[method]]) {
        expect_error(
          eval(cells[[method]], new.env(parent = setting)), class = "gochoice_unsupported"
        )
      } else {
        eval(cells[[method]], new.env(parent = setting))
      }
    })
  }
}
