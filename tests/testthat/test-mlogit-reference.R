# Figures from mlogit 2.0-0. Each case has the code that builds its data `d` and the call that fits.

skip_if_not_installed("jsonlite")
cases <- jsonlite::read_json(test_path("reference", "mlogit.json"))$cases

# mlogit's log-likelihood for one case counts a draw whose exp(utility) overflows as impossible.
# This is the same sum with the same draws, written so that nothing overflows.
train_loglik <- function(train, b) {
  person <- match(train$id, sort(unique(train$id)))
  z <- lapply(2:3, function(base) matrix(halton_normals(100 * max(person), base, 100), 100))
  gap <- function(name) train[[paste0(name, "_A")]] - train[[paste0(name, "_B")]]
  time <- t(exp(b[["time"]] + b[["sd.time"]] * z[[1]]))[person, ]
  change <- t(pmax(b[["change"]] + b[["sd.change"]] * z[[2]], 0))[person, ]
  lead <- b[["price"]] * gap("price") / 1000 + b[["comfort"]] * gap("comfort") -
    time * gap("time") / 60 - change * gap("change")
  chosen <- stats::plogis(ifelse(train$choice == "A", 1, -1) * lead, log.p = TRUE)
  sum(log(rowMeans(exp(rowsum(chosen, person)))))
}

expected_warnings <- list(paired_combinatorial = "outside (0, 1]", probit = "errors is singular")

for (case in cases) {
  test_that(paste("the reference case", case$name, "runs as written"), {
    read <- read_data
    d <- eval(str2lang(case$data))
    run <- evaluate_promise(eval(str2lang(case$call)))
    fit <- run$result
    expect_match(
      c(run$warnings, "none")[1], expected_warnings[[case$name]] %||% "none", fixed = TRUE
    )
    b <- unlist(case$coef)
    errors <- unlist(case$se)
    by_locale <- case$name == "mnl_ranked" # "PSPortable" and "PlayStation" sort as the locale says
    expect_named(fit$coefficients, names(b), ignore.order = by_locale)
    expect_named(coef(fit), names(errors), ignore.order = by_locale)
    errors <- errors[names(coef(fit))]
    overflowed <- case$name == "mixed_lognormal_censored"
    expected <- if (overflowed) train_loglik(read("Train"), b) else case$loglik
    expect_lt(abs(loglik(fit, b) - expected), 1e-6)
    if (!case$at_maximum) {
      expect_gt(as.numeric(logLik(fit)), expected + 0.1)
      return()
    }
    expect_lt(max(abs(coef(fit) - b[names(errors)]) / errors), 0.01)
    expect_lt(max(abs(sqrt(diag(vcov(fit))) / errors - 1)), 0.005)
    shares <- unlist(case$mean_probability)
    if (is.numeric(shares)) {
      expect_equal(colMeans(fit$probabilities)[names(shares)], shares, tolerance = 1e-5)
    }
  })
}
