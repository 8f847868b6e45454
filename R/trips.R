#' Simulated choices of travel mode
#'
#' A long panel in which 250 invented persons each choose a mode for 8 trips. Some have no car, and
#' nobody can cycle 15 km or more.
#'
#' The choices follow a mixed logit with these true parameters:
#'
#' | Term | Value |
#' |---|---|
#' | constants of bus, train and bike, against car | 0.3, 0.2, -0.5 |
#' | `cost` | -0.4 |
#' | `time` | normal over persons, with mean -0.06 and standard deviation 0.025 |
#' | `income` for bus, train and bike | -0.02, -0.005, -0.01 |
#' | a latent trait, standard normal over persons, for bike | 0.8 |
#'
#' The trait also drives two indicators. `climate` is an ordered logit with loading 1.5 and
#' thresholds -2.5, -1, 0.5 and 2. `outdoors` is normal with mean 5, loading 1.2 and a residual
#' standard deviation of 1.
#'
#' @format A data frame with 8,000 rows, one per task and mode:
#' \describe{
#'   \item{person}{The person, 1 to 250.}
#'   \item{task}{The trip, 1 to 2,000.}
#'   \item{mode}{A factor: car, bus, train or bike.}
#'   \item{chosen}{Whether the mode was chosen.}
#'   \item{available}{Whether the mode could be chosen.}
#'   \item{cost}{The cost in euros.}
#'   \item{time}{The travel time in minutes.}
#'   \item{income}{The person's income in thousands of euros a year.}
#'   \item{urban}{1 if the person lives in a city, else 0. It has no effect on the choices.}
#'   \item{climate}{The person's concern about the climate, from 1 to 5.}
#'   \item{outdoors}{The person's score for liking the outdoors.}
#' }
#' @source Simulated by `data-raw/trips.R` in the package's sources.
#' @examples
#' with(trips, table(mode[chosen]))
#' choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
"trips"
