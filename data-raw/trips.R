# Generates data/trips.rda. Run from the package's folder: Rscript data-raw/trips.R
# The help page in R/trips.R states the true parameters used here.

set.seed(1, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
persons <- 250
tasks <- 8
modes <- c("car", "bus", "train", "bike")

green <- rnorm(persons)
time_taste <- rnorm(persons, mean = -0.06, sd = 0.025)
people <- data.frame(
  income = round(exp(rnorm(persons, log(40), 0.4))),
  urban = rbinom(persons, 1, 0.55),
  has_car = runif(persons) < 0.85,
  climate = findInterval(1.5 * green + rlogis(persons), c(-2.5, -1, 0.5, 2)) + 1L,
  outdoors = round(5 + 1.2 * green + rnorm(persons), 1)
)

trips <- expand.grid(mode = factor(modes, modes), task = seq_len(persons * tasks))
person <- (trips$task - 1L) %/% as.integer(tasks) + 1L
mode <- as.character(trips$mode)
distance <- runif(persons * tasks, 2, 20)[trips$task]
jitter_by <- function(spread) runif(nrow(trips), 1 - spread, 1 + spread)

fare <- c(car = 2, bus = 1, train = 2, bike = 0)[mode]
per_km <- c(car = 0.3, bus = 0.12, train = 0.2, bike = 0)[mode]
access <- c(car = 5, bus = 10, train = 12, bike = 2)[mode]
minutes_per_km <- c(car = 1.4, bus = 2.2, train = 1, bike = 3.6)[mode]
cost <- round((fare + per_km * distance) * jitter_by(0.5), 1)
time <- round((access + minutes_per_km * distance) * jitter_by(0.4))
available <- (mode != "car" | people$has_car[person]) & (mode != "bike" | distance < 15)

utility <- c(car = 0, bus = 0.3, train = 0.2, bike = -0.5)[mode] +
  c(car = 0, bus = -0.02, train = -0.005, bike = -0.01)[mode] * people$income[person] -
  0.4 * cost + time_taste[person] * time + 0.8 * green[person] * (mode == "bike") -
  log(-log(runif(nrow(trips))))
utility[!available] <- -Inf

trips <- data.frame(
  person, trips[c("task", "mode")],
  chosen = unname(utility == ave(utility, trips$task, FUN = max)), available,
  cost = unname(cost), time = unname(time),
  people[person, c("income", "urban", "climate", "outdoors")],
  row.names = NULL
)
save(trips, file = "data/trips.rda", compress = "xz", version = 3)
