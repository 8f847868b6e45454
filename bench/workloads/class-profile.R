# The profile of a two-class logit on the Swiss route data: 450 constrained fits, each from the base
# optimum. Apollo makes one per parameter, 2.4 robust standard errors above the estimate, and only
# its optimiser is timed. Our time is the whole of profile(). Both are per fit, and the
# log-likelihoods are the means over Apollo's points.

attributes <- c("tt", "tc", "hw", "ch")
base <- c(
  -0.0489347, -0.245001, -0.0326358, -0.659327, -0.123606, -0.141121, -0.0505921, -2.04546, 0.390467
)
shift <- 2.4

base_fit <- function(wide, threads) {
  data <- gochoice::choice_data(wide, choice = "choice", varying = 3:10, sep = "", person = "ID")
  gochoice::estimate(
    choice ~ tt + tc + hw + ch | 0, data,
    classes = 2, start = base, control = list(threads = threads)
  )
}

swiss_route <- function() {
  wide <- bench_data("swiss_route", "apollo", stored_as = "apollo_swissRouteChoiceData")
  list(wide = wide, errors = unname(sqrt(diag(stats::vcov(base_fit(wide, 1), type = "robust")))))
}

profile_ours <- function(data, threads) {
  fit <- base_fit(data$wide, threads)
  seconds <- seconds_taken(points <- as.data.frame(stats::profile(fit)))
  shared <- abs(points$shift - shift) < 1e-9
  list(seconds = seconds / sum(points$shift != 0), loglik = mean(points$loglik[shared]))
}

# Apollo rewrites these two functions from their text, and finds its inputs among global variables.
apollo_classes <- "function(apollo_beta, apollo_inputs) {
  lcpars <- list()
  lcpars[['b_tt']] <- list(tt_a, tt_b)
  lcpars[['b_tc']] <- list(tc_a, tc_b)
  lcpars[['b_hw']] <- list(hw_a, hw_b)
  lcpars[['b_ch']] <- list(ch_a, ch_b)
  V <- list()
  V[['a']] <- 0
  V[['b']] <- share_b
  lcpars[['pi_values']] <- apollo_classAlloc(list(classes = c(a = 1, b = 2), utilities = V))
  return(lcpars)
}"

apollo_likelihood <- "function(apollo_beta, apollo_inputs, functionality = 'estimate') {
  apollo_attach(apollo_beta, apollo_inputs)
  on.exit(apollo_detach(apollo_beta, apollo_inputs))
  P <- list()
  logit <- list(alternatives = c(first = 1, second = 2), choiceVar = choice)
  for (s in 1:2) {
    V <- list()
    V[['first']] <- b_tt[[s]] * tt1 + b_tc[[s]] * tc1 + b_hw[[s]] * hw1 + b_ch[[s]] * ch1
    V[['second']] <- b_tt[[s]] * tt2 + b_tc[[s]] * tc2 + b_hw[[s]] * hw2 + b_ch[[s]] * ch2
    logit$utilities <- V
    P[[paste0('Class_', s)]] <- apollo_mnl(logit, functionality)
    P[[paste0('Class_', s)]] <-
      apollo_panelProd(P[[paste0('Class_', s)]], apollo_inputs, functionality)
  }
  P[['model']] <-
    apollo_lc(list(inClassProb = P, classProb = pi_values), apollo_inputs, functionality)
  P <- apollo_prepareProb(P, apollo_inputs, functionality)
  return(P)
}"

fit_apollo <- function(held, data) {
  start <- stats::setNames(base, c(paste0(attributes, rep(c("_a", "_b"), each = 4)), "share_b"))
  start[held] <- start[held] + shift * data$errors[held]
  globals <- list(
    database = data$wide, apollo_beta = start, apollo_fixed = names(start)[held],
    apollo_lcPars = eval(str2lang(apollo_classes), globalenv()),
    apollo_probabilities = eval(str2lang(apollo_likelihood), globalenv()),
    apollo_control = list(modelName = "profile", indivID = "ID", outputDirectory = tempdir())
  )
  list2env(globals, globalenv())
  inputs <- assign("apollo_inputs", apollo::apollo_validateInputs(silent = TRUE), globalenv())
  settings <- list(hessianRoutine = "none", writeIter = FALSE, silent = TRUE)
  fit <- apollo::apollo_estimate(
    start, globals$apollo_fixed, globals$apollo_probabilities, inputs, settings
  )
  c(seconds = fit$timeEst, loglik = fit$maximum)
}

profile_apollo <- function(data, threads) {
  as.list(rowMeans(vapply(seq_along(base), fit_apollo, numeric(2), data = data)))
}

workload(
  runs = list(
    gochoice = run(profile_ours, swiss_route, describe = identity),
    apollo = run(profile_apollo, swiss_route, identity, needs = "apollo", threads = 1, repeats = 1)
  ),
  report = function(results) {
    each <- lapply(1:2, function(threads) {
      seconds <- result(results, "gochoice", threads = threads)
      figure("one constrained fit", 1000 * seconds, "ms", threads = threads)
    })
    bind_rows(c(list(speedup(results, "apollo", 100, measure = "per fit, against Apollo")), each))
  }
)
