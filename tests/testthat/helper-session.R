is_linux <- function() Sys.info()[["sysname"]] == "Linux"

# A quick mixed logit of the first persons of `trips`. It needs only the package, so that it can be
# sent to another process.
small_fit <- function(persons = 30, draws = 32, ...) {
  trips <- gochoice::trips
  data <- gochoice::choice_data(
    trips[trips$person <= persons, ],
    task = "task", alt = "mode", person = "person", available = "available"
  )
  suppressWarnings(
    gochoice::estimate(chosen ~ cost + time, data, random = c(time = "normal"), draws = draws, ...),
    classes = "gochoice_zero_sd"
  )
}
environment(small_fit) <- globalenv()

# The value of `code` in a new R process, which has small_fit() and the objects in `...`. A crash
# or a hang there is an error here.
in_new_session <- function(code, ..., environment = character()) {
  testthat::skip_if_not_installed("callr")
  run <- function(code, objects) eval(code, list2env(objects, globalenv()))
  callr::r(
    run, list(substitute(code), list(small_fit = small_fit, ...)),
    timeout = 300, env = c(callr::rcmd_safe_env(), environment)
  )
}
