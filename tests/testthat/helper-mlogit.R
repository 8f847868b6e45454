# The example trips of the first few persons, as mlogit's scripts would have them.
offered_trips <- function(persons = 60) {
  gochoice::trips[gochoice::trips$available & gochoice::trips$person <= persons, ]
}

indexed_trips <- function(persons = 60) {
  dfidx(offered_trips(persons), list(c("task", "person"), "mode"))
}

travel_modes <- function() dfidx(read_data("TravelMode"), choice = "choice")
