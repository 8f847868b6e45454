# Hierarchical Bayes on bayesm's camera survey, with 10 correlated normal coefficients, against
# bayesm's own sampler. Then how a simulated fit grows with ten times the persons.

persons <- size(332, 40)
camera <- function() camera_long(persons)

fit_bayes <- function(...) {
  function(data, threads) {
    attributes <- setdiff(names(data), c("person", "task", "alt", "choice"))
    model <- list(attributes = attributes, random = attributes, correlation = TRUE)
    estimator <- gochoice::estimator_bayes(...)
    fit_gochoice(data, threads, model, draws = gochoice::draws_auto(), estimator = estimator)
  }
}

# A sixth of its iterations are warm-up. Keeping every fifth spares 1.3 GB, and costs no effective
# draws, as each of those takes over a hundred iterations.
fit_bayesm <- function(data, threads) {
  set.seed(1)
  settings <- list(R = size(60000, 600), keep = 5, nprint = 0)
  bayesm::rhierMnlRwMixture(list(p = 5, lgtdata = data), list(ncomp = 1), settings)$nmix$compdraw
}

# `draws` are iterations by chains by the means and standard deviations.
describe_draws <- function(draws) {
  of_each <- function(name, statistic) {
    values <- apply(draws, 3, statistic)
    as.list(stats::setNames(values, paste0(name, seq_along(values))))
  }
  c(
    effective = min(apply(draws, 3, posterior::ess_bulk)), of_each("mean", mean),
    of_each("error", posterior::mcse_mean)
  )
}

describe_ours <- function(fit) {
  terms <- colnames(gochoice::posteriors(fit))
  draws <- gochoice::posterior_draws(fit, summaries = TRUE)
  describe_draws(draws[, , c(terms, paste0("sd.", terms)), drop = FALSE])
}

describe_bayesm <- function(components) {
  draws <- t(vapply(utils::tail(components, -length(components) / 6), function(draw) {
    c(draw[[1]]$mu, sqrt(diag(solve(tcrossprod(draw[[1]]$rooti)))))
  }, numeric(20)))
  describe_draws(array(draws, c(nrow(draws), 1, 20)))
}

our_run <- function(input, ...) {
  run(fit_bayes(...), input, describe_ours, c("gochoice", "posterior"), threads = 1, repeats = 3)
}

panel_run <- function(persons) {
  panel <- function() simulate_panel(persons, 10, 4, 6, random = 6)
  our_run(panel, iterations = size(1000, 50))
}

rate <- function(results, run) result(results, run, "effective") / result(results, run)

against_bayesm <- function(results, run) {
  ratio <- rate(results, run) / rate(results, "bayesm")
  rbind(
    figure(paste0(run, ": effective draws a second"), rate(results, run), "", threads = 1),
    figure(paste0(run, ": times bayesm's"), ratio, at_least = 50, threads = 1)
  )
}

# The largest distance between the two posteriors' means, in Monte Carlo errors.
disagreement <- function(results) {
  both <- function(name) {
    sapply(c("bayesm's prior", "bayesm"), function(run) {
      vapply(paste0(name, 1:20), result, 0, results = results, run = run)
    })
  }
  max(abs(both("mean") %*% c(1, -1)) / sqrt(rowSums(both("error")^2)))
}

growth <- function(results, what, measure) {
  ratio <- measure("ten times") / measure("base")
  figure(paste(what, "at 10x the persons"), ratio, at_most = 12, threads = 1)
}

workload(
  runs = list(
    "bayesm's prior" = our_run(
      camera, iterations = size(NULL, 50), prior = gochoice::prior_wishart()
    ),
    "default prior" = our_run(camera, iterations = size(NULL, 50)),
    bayesm = run(
      fit_bayesm, function() camera_list(persons), describe_bayesm, c("bayesm", "posterior"), 1
    ),
    base = panel_run(size(320, 32)), "ten times" = panel_run(size(3200, 320))
  ),
  report = function(results) {
    rbind(
      figure("bayesm: effective draws a second", rate(results, "bayesm"), "", threads = 1),
      against_bayesm(results, "bayesm's prior"), against_bayesm(results, "default prior"),
      figure("distance from bayesm's means", disagreement(results), "errors", at_most = 3.5),
      growth(results, "time", function(run) result(results, run)),
      growth(results, "time for an effective draw", function(run) 1 / rate(results, run)),
      growth(results, "memory", function(run) result(results, run, "peak_mb"))
    )
  }
)
