# The fits of mixl 1.3.5 in reference/mixl.json, with their data and availabilities made.
mixl_case <- function(name) {
  cases <- jsonlite::read_json(test_path("reference", "mixl.json"))$cases
  case <- cases[[match(name, vapply(cases, `[[`, "", "name"))]]
  case$data <- eval(str2lang(case$data), list(read = read_data))
  case$availability <- eval(str2lang(case$availability %||% "NULL"), list(d = case$data))
  case[c("start", "coef", "se")] <- lapply(case[c("start", "coef", "se")], unlist)
  case
}

# `trips` with a row per task, in mixl's shape.
wide_trips <- function(persons = 60) {
  long <- trips[trips$person <= persons, ]
  wide <- stats::reshape(
    long[c("person", "task", "income", "climate", "outdoors", "mode", "cost", "time", "available")],
    direction = "wide", idvar = c("person", "task", "income", "climate", "outdoors"),
    timevar = "mode", sep = "_"
  )
  data.frame(ID = wide$person, CHOICE = as.integer(long$mode[long$chosen]), wide, row.names = NULL)
}

trip_modes <- c("car", "bus", "train", "bike")
trip_availabilities <- paste0("available_", trip_modes)

# Utilities in which `time` is the coefficient of time, after the statements in `...`.
trip_script <- function(time = "@time", ...) {
  constants <- c("", paste0(" + @", trip_modes[-1]))
  c(..., paste0(
    "U_", 1:4, " = @cost * $cost_", trip_modes, " + ", time, " * $time_", trip_modes, constants, ";"
  ))
}

mixed_trip_script <- trip_script("time_RND", "time_RND = @time + @sd * draw_1;")

fit_script <- function(script = trip_script(), data = wide_trips(), start = NULL,
                      availabilities = trip_availabilities, ...) {
  spec <- specify_model(script, data)
  start <- c(start, cost = -0.3, time = -0.05, sd = 0.02, bus = 0, train = 0, bike = 0)
  start <- start[names(start) %in% spec$beta_names & !duplicated(names(start))]
  estimate(spec, start, data, availabilities, ...)
}
