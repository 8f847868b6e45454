# What must hold for every combination of features: see helper-properties.R. A round covers every
# pair of them once. `make properties` runs 50 rounds.
rounds <- scan(text = Sys.getenv("GOCHOICE_ROUNDS", "1"), quiet = TRUE)

quietly <- function(code) {
  suppressWarnings(suppressMessages(code), classes = "gochoice_warning")
}

# Every person gets the same 8 draws, so that relabelling or repeating persons changes nothing.
# A probit's own dimensions come last, and get the same draws however many tastes are random.
value_with_common_draws <- function(model) {
  rows <- rep(1:8, length(model$design$layout$persons))
  draws <- normal_matrix(8, model$dimensions)[rows, rev(seq_len(model$dimensions)), drop = FALSE]
  if (isTRUE(model$inner_dimensions > 0)) {
    draws <- draws_two_level(draws, cbind(rep(c(-1, 0.5), length(model$design$layout$tasks))))
  }
  loglik(model, draws = if (model$dimensions > 0) draws)
}

# The estimates, brought back from wherever so little data may have sent them.
moderate_values <- function(fit) {
  role <- fit$model$parameters$role
  at <- pmin(pmax(coef(fit), -1.5), 1.5)
  at[role %in% c("nest", "error_scale", "stage_scale")] <- 0.8
  at[role == "threshold"] <- seq_len(sum(role == "threshold")) - 2
  at
}

check_own_data <- function(s, fit, d) {
  data <- present_survey(s, d, c(a = "a", b = "b", c = "c"))
  saved <- unserialize(serialize(fit, NULL))
  for (conditional in c(FALSE, TRUE)) {
    own <- predict(fit, conditional = conditional)
    expect_equal(predict(saved, conditional = conditional), own)
    if (any(s$response != "counts", !conditional, s$panel != "none")) {
      # The draws of a task, or of a counted choice, belong to its place among the others.
      same_draws <- s$response != "counts" | !is_simulated(fit$model) |
        (s$panel != "none" & s$family != "independent probit")
      new <- predict(fit, data, conditional = conditional)
      if (same_draws) expect_equal(new, own) else expect_identical(dimnames(new), dimnames(own))
      shares <- function(...) predict(fit, ..., type = "share", conditional = conditional)
      if (same_draws) expect_equal(shares(data), shares())
    }
  }
  forget_models()
  expect_equal(loglik(saved), fit$loglik)
  expect_equal(vcov(saved), vcov(fit))
}

check_variances <- function(fit) {
  for (type in if (estimator_of(fit$model)$full) covariance_types else "robust") {
    variances <- diag(vcov(fit, type = type))[is_free(fit)]
    expect_true(all(is.na(variances) | variances > 0), label = paste(type, "variances"))
  }
  expect_identical(diagnose(fit)$ok, grepl("proper maximum", verdict(fit)))
}

check_invariances <- function(s, d, at, inexact) {
  value_of <- function(setting = s, data = d, values = at, ...) {
    value_with_common_draws(fit_survey(setting, data, at = values, ...))
  }
  stated <- fit_survey(s, d, at = at)
  value <- value_with_common_draws(stated)
  adding_up <- c(heteroscedastic = 0.02, "independent probit" = 0.2)[s$family]
  for (conditional in c(FALSE, TRUE)) {
    target <- prediction_target(with_draws(stated, draws_sobol(32)), conditional = conditional)
    sums <- rowSums(predict_at(target, stated$start[parameter_names(stated)]))
    expect_lt(max(abs(sums - 1)), max(1e-9, adding_up, na.rm = TRUE))
  }

  # Rows shuffled, and persons and tasks under other ids.
  relabelled <- transform(d, id = paste0("p", sample(max(id))[id]), task = sample(max(task))[task])
  shuffled <- relabelled[sample(nrow(d)), ]
  expect_equal(value_of(data = shuffled), value, tolerance = inexact)

  if (!is_ordered(s) && s$offer != "opt-out") {
    roles <- c(a = "q", b = "r", c = "p")
    renamed <- transform(d, alt = factor(unname(roles[as.character(alt)])))
    values <- stats::setNames(at, sub("([:.])c($|[.]class)", "\\1p\\2", names(at)))
    names(values) <- sub("([:.])b($|[.]class|:)", "\\1r\\2", names(values))
    reordered <- value_of(data = renamed, values = values, roles = roles)
    expect_equal(reordered, value, tolerance = inexact)
  }

  of_x <- grepl("^(x|sd.x|chol.x:x)($|[.])", names(at))
  rescaled <- value_of(data = transform(d, x = x * 1e4), values = at / ifelse(of_x, 1e4, 1))
  expect_equal(rescaled, value, tolerance = 1e-8)

  if (s$frequency) {
    copy <- sequence(d$n)
    repeated <- d[rep(seq_len(nrow(d)), d$n), ]
    repeated <- transform(repeated, id = id + 1000 * copy, task = task + 1000 * copy)
    single <- fit_survey(replace(s, "frequency", FALSE), repeated, at = at)
    expect_equal(value_with_common_draws(single), value, tolerance = inexact)
    expect_equal(count_tasks(single$design$layout), count_tasks(stated$design$layout))
  }
}

# `fit` is of the setting, and `simpler` of one that it contains.
check_contains <- function(s, d, fit, simpler_setting, inexact) {
  simpler <- fit_survey(simpler_setting, d)
  plain <- moderate_values(simpler)
  at <- stats::setNames(plain[names(coef(fit))], names(coef(fit)))
  at[is.na(at)] <- plain[sub("[.]class[12]", "", names(at))][is.na(at)]
  at[is.na(at)] <- as.double(fit$model$parameters$role == "nest")[is.na(at)]
  if (s$mixing == "lognormal" && simpler_setting$mixing == "none") {
    costs <- startsWith(names(plain), "cost")
    plain[costs] <- -exp(plain[costs])
  }
  expect_equal(
    value_with_common_draws(fit_survey(s, d, at = at)),
    value_with_common_draws(fit_survey(simpler_setting, d, at = plain)),
    # Draws per task take the places of a probit's own.
    tolerance = if (any(s$estimator == "macml", s$mixing == "within")) inexact else 1e-9
  )
  # Simulated likelihoods compare exactly only on the same plain draws.
  ended <- all(c(fit$optimisation$status, simpler$optimisation$status) %in% ended_statuses)
  signs_agree <- s$mixing != "lognormal" || all(coef(simpler)[startsWith(names(plain), "cost")] < 0)
  if (all(ended, signs_agree, inexact < 1e-6, !integration_of(fit$model)$adaptive)) {
    expect_gt(fit$loglik, simpler$loglik - 0.01)
  }
}

check_setting <- function(s) {
  d <- simulate_survey(s)
  fit <- fit_survey(s, d)
  # A probit's own draws and MACML's order of rivals go by position.
  inexact <- if (s$family == "independent probit" || s$estimator == "macml") 0.1 else 1e-9
  check_own_data(s, fit, d)
  check_variances(fit)
  expect_identical(within_bounds(fit$model, coef(fit)), coef(fit))
  check_invariances(s, d, moderate_values(fit), inexact)
  if (s$classes > 1) check_contains(s, d, fit, replace(s, "classes", 1), inexact)
  if (s$mixing != "none") check_contains(s, d, fit, replace(s, "mixing", "none"), inexact)
  if (is_nested(s)) check_contains(s, d, fit, replace(s, "family", "logit"), inexact)
}

possible <- possible_settings()

test_that("the settings cover every possible pair of features", {
  expect_setequal(feature_pairs(covering_settings(1, possible)), feature_pairs(possible))
})

for (round in rounds) {
  settings <- covering_settings(round, possible)
  settings <- rbind(cbind(settings, extra = "none"), extra_settings(round, possible))
  for (i in seq_len(nrow(settings))) {
    s <- as.list(settings[i, ])
    test_that(paste0("round ", round, ", setting ", i, ": ", toString(paste(names(s), s))), {
      with_seed(1000 * round + i, quietly(check_setting(s)))
    })
  }
}
