# BTRDA, which adapts the number of draws, against BTR, which always uses all of them: on a mixed
# logit, and on three models whose draws cost more.

model <- list(attributes = electricity_attributes, random = electricity_attributes)

trips_by_task <- function() {
  long <- gochoice::trips
  wide <- stats::reshape(
    long[names(long) != "chosen"],
    direction = "wide", idvar = "task", timevar = "mode", sep = "_",
    v.names = c("cost", "time", "available")
  )
  cbind(wide, mode = long$mode[long$chosen])
}

mode_choice <- function(b, d, time, bike) {
  v <- sapply(c("car", "bus", "train", "bike"), simplify = FALSE, function(m) {
    b$cost * d[[paste0("cost_", m)]] + time * d[[paste0("time_", m)]] + if (m == "bike") bike else 0
  })
  outcome_logit(d$mode, v, list(car = d$available_car, bike = d$available_bike))
}

within_person <- function(b, d, z) {
  mode_choice(b, d, b$time + b$between * z$time + b$within * per_task(z$time), b$bike)
}

hybrid <- function(b, d, z) {
  list(
    mode = mode_choice(b, d, -exp(b$time + b$sd_time * z$time), b$bike + b$keen * z$green),
    climate = outcome_ordered(d$climate, b$loading * z$green, b[paste0("t", 1:4)], once = TRUE)
  )
}

# For each model its input, and a function of the data that states it.
models <- list(
  "mixed logit" = list(electricity_long, function(data) {
    call_gochoice(choice_model, data, model, draws_random(size(2000, 200)))
  }),
  probit = list(electricity_long, function(data) {
    call_gochoice(
      choice_model, data, model, draws_sobol(size(1000, 48)), kernel = "independent probit"
    )
  }),
  "within-person draws" = list(trips_by_task, function(data) {
    custom_model(
      within_person, data, "person", draws = draws_two_level(draws_sobol(size(1000, 48)), 32)
    )
  }),
  hybrid = list(trips_by_task, function(data) {
    custom_model(hybrid, data, "person", draws = draws_sobol(size(4000, 48)))
  })
)

by_method <- function(model, method) {
  force(method)
  state <- model[[2]]
  fit <- function(data, threads) with_errors(estimate(state(data), method = method))
  run(fit, model[[1]], threads = 1, repeats = 3)
}

runs <- list()
for (name in names(models)) {
  runs[paste(name, c("btrda", "btr"))] <- lapply(
    c("btrda", "btr"), by_method, model = models[[name]]
  )
}

workload(
  runs = runs,
  report = function(results) {
    bind_rows(lapply(names(models), function(name) {
      measure <- paste0(name, ": BTRDA against our BTR")
      speedup(results, paste(name, "btr"), ours = paste(name, "btrda"), measure = measure)
    }))
  }
)
