# The first persons of `trips`, with a row per task.
trips_by_task <- function(persons = 40) {
  long <- gochoice::trips[gochoice::trips$person <= persons, ]
  wide <- stats::reshape(
    long[names(long) != "chosen"],
    direction = "wide", idvar = "task", timevar = "mode", sep = "_",
    v.names = c("cost", "time", "available")
  )
  wide$mode <- as.character(long$mode[long$chosen])
  data.frame(wide, row.names = NULL)
}

all_modes <- c("car", "bus", "train", "bike")

trip_utilities <- function(d, cost, time) {
  sapply(all_modes, simplify = FALSE, function(m) {
    cost * d[[paste0("cost_", m)]] + time * d[[paste0("time_", m)]]
  })
}

trip_offer <- function(d) list(car = d$available_car, bike = d$available_bike)

trip_choice <- function(d, cost, time, ...) {
  outcome_logit(d$mode, trip_utilities(d, cost, time), trip_offer(d), ...)
}

long_trips <- function(persons = 40, ...) {
  long <- gochoice::trips[gochoice::trips$person <= persons, ]
  choice_data(long, task = "task", alt = "mode", person = "person", available = "available", ...)
}

# The logit probabilities of the chosen modes, in plain R.
chosen_trip_probability <- function(d, cost, time) {
  weights <- exp(do.call(cbind, trip_utilities(d, cost, time)))
  weights[!as.matrix(d[paste0("available_", all_modes)])] <- 0
  weights[cbind(seq_len(nrow(d)), match(d$mode, all_modes))] / rowSums(weights)
}
