# Utilities written out, against mixl with the same Halton draws; and one mixed logit both as a
# formula and written out.

hybrid <- list(
  script = "
    green_RND = @green_age * ($age - 50) / 10 + draw_1;
    P_indic_1 = R::dnorm($Envir01, @mean1 + @load1 * green_RND, @sd1, 0);
    P_indic_2 = R::dnorm($Envir02, @mean2 + @load2 * green_RND, @sd2, 0);
    U_1 = @time * $TimePT / 60 + @cost * $MarginalCostPT / 10;
    U_2 = @asc_car + @green_car * green_RND + @time * $TimeCar / 60 + @cost * $CostCarCHF / 10;
    U_3 = @asc_slow + @dist * $distance_km;",
  start = c(
    asc_car = 0, asc_slow = 0, time = -0.5, cost = -0.5, dist = -0.2, green_car = 0, green_age = 0,
    mean1 = 2.5, load1 = 0.8, sd1 = 1, mean2 = 3, load2 = 0.5, sd2 = 1
  ),
  available = function(data) cbind(1, data$CarAvail != 3, 1)
)

optima <- function() {
  data <- subset(
    bench_data("optima"),
    Choice >= 0 & age > 0 & Envir01 %in% 1:5 & Envir02 %in% 1:5 & !(Choice == 1 & CarAvail == 3)
  )
  transform(
    data, ID = match(ID, unique(ID)), CHOICE = Choice + 1, count = ave(ID, ID, FUN = length)
  )
}

random_power <- list(
  script = "
    time_RND = -exp(@time + @sd_time * draw_1);
    power_RND = @lambda + @sd_lambda * draw_2;
    U_1 = @asc_train + time_RND * pow($TRAIN_TT / 100, power_RND)
      + @cost * $TRAIN_CO * (1 - $GA) / 100;
    U_2 = time_RND * pow($SM_TT / 100, power_RND) + @cost * $SM_CO * (1 - $GA) / 100;
    U_3 = @asc_car + time_RND * pow(($CAR_TT + 1) / 100, power_RND) + @cost * $CAR_CO / 100;",
  start = c(
    asc_train = 0, asc_car = 0, cost = -1, time = 0.5, sd_time = 0.5, lambda = 0.7, sd_lambda = 0.1
  ),
  available = function(data) cbind(data$TRAIN_AV, data$SM_AV, data$CAR_AV)
)

swissmetro <- function() {
  data <- subset(bench_data("swissmetro"), PURPOSE %in% c(1, 3) & CHOICE != 0)
  transform(data, ID = match(ID, unique(ID)))
}

# The same calls serve both packages. mixl's time includes compiling the script, as its user waits.
script_run <- function(package, model, input, ...) {
  fit <- function(data, threads) {
    tool <- asNamespace(package)
    spec <- tool$specify_model(model$script, data)
    with_errors(tool$estimate(
      spec, model$start, data, model$available(data),
      nDraws = size(100, 5), num_threads = threads, ...
    ))
  }
  # mixl takes minutes on one thread.
  run(fit, input, function(fit) list(loglik = fit$maximum), needs = package, threads = 2)
}

electricity_attributes <- c("pf", "cl", "loc", "wk", "tod", "seas")
electricity_start <- c(
  stats::setNames(c(-0.6, -0.1, 1.4, 1, -5.5, -5.8), electricity_attributes),
  stats::setNames(rep(0.5, 6), paste0("sd.", electricity_attributes))
)

fit_as_formula <- function(data, threads) {
  with_errors(estimate(
    choice ~ pf + cl + loc + wk + tod + seas | 0,
    choice_data(data, choice = "choice", varying = 3:26, sep = "", person = "id"),
    random = all_of(electricity_attributes, "normal"), start = electricity_start,
    draws = draws_sobol(size(1000, 50)), control = choice_control(threads = threads)
  ))
}

fit_written_out <- function(data, threads) {
  x <- electricity_attributes
  utility <- function(j) paste0("U_", j, " = ", paste0(x, "_RND * $", x, j, collapse = " + "), ";")
  script <- c(paste0(x, "_RND = @", x, " + @sd.", x, " * draw_", x, ";"), sapply(1:4, utility))
  spec <- specify_model(script, data, id = "id", choice = "choice")
  with_errors(estimate(
    spec, electricity_start, data, draws = draws_sobol(size(1000, 50)), num_threads = threads
  ))
}

electricity <- function() bench_data("Electricity")

written_out_cost <- function(threads, results) {
  both <- function(field) {
    vapply(c("script", "formula"), result, 0, results = results, field = field, threads = threads)
  }
  seconds <- both("seconds")
  rbind(
    figure("time written out, against a formula", seconds[[1]] / seconds[[2]],
      at_most = 1.3, threads = threads
    ),
    figure("their log-likelihoods differ by", abs(diff(both("loglik")))[[1]], "",
      at_most = 1e-9, threads = threads
    )
  )
}

workload(
  runs = list(
    hybrid = script_run("gochoice", hybrid, optima),
    power = script_run("gochoice", random_power, swissmetro),
    mixl_hybrid = script_run("mixl", hybrid, optima),
    # With its default, larger, first steps mixl stops 96 short of the optimum.
    mixl_power = script_run("mixl", random_power, swissmetro, parscale = rep(0.03, 7)),
    formula = run(fit_as_formula, electricity),
    script = run(fit_written_out, electricity)
  ),
  report = function(results) {
    bind_rows(c(
      list(
        speedup(results, "mixl_hybrid", 100, "hybrid", measure = "hybrid choice, against mixl"),
        speedup(results, "mixl_power", 100, "power", measure = "random power, against mixl")
      ),
      lapply(1:2, written_out_cost, results = results)
    ))
  }
)
