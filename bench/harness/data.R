# Data for the workloads, all as plain data frames.

# A public data set, from the folder GOCHOICE_DATA or else from the package that ships it.
bench_data <- function(name, package = "mlogit", stored_as = name) {
  path <- file.path(Sys.getenv("GOCHOICE_DATA"), paste0(name, ".rds"))
  if (file.exists(path)) {
    return(readRDS(path))
  }
  found <- new.env()
  if (nzchar(system.file(package = package))) {
    suppressWarnings(utils::data(list = stored_as, package = package, envir = found))
  }
  if (is.null(found[[stored_as]])) {
    text <- paste("the data set", name, "is not in GOCHOICE_DATA or an installed package")
    stop(errorCondition(text, class = "missing_data"))
  }
  as.data.frame(found[[stored_as]])
}

electricity_attributes <- c("pf", "cl", "loc", "wk", "tod", "seas")

# Electricity with a row per alternative, in the columns of simulate_panel().
electricity_long <- function() {
  wide <- bench_data("Electricity")
  task <- rep(seq_len(nrow(wide)), each = 4)
  long <- data.frame(person = wide$id[task], task = task, alt = 1:4)
  long$choice <- as.integer(wide$choice[task] == long$alt)
  for (name in electricity_attributes) long[[name]] <- as.numeric(t(wide[paste0(name, 1:4)]))
  long
}

# Logit choices with columns person, task, alt, choice and x1, x2, ...
# The first `random` coefficients are normal across persons.
simulate_panel <- function(persons, tasks, alternatives, attributes, random = 0,
                           constants = FALSE, seed = 1) {
  set.seed(seed)
  total <- persons * tasks
  long <- data.frame(
    person = rep(seq_len(persons), each = tasks * alternatives),
    task = rep(seq_len(total), each = alternatives), alt = seq_len(alternatives)
  )
  utility <- -log(stats::rexp(nrow(long)))
  if (constants) utility <- utility + seq(0, 1, length.out = alternatives)
  means <- seq(-1, 1, length.out = attributes) * 2 / sqrt(attributes)
  for (k in seq_len(attributes)) {
    long[[paste0("x", k)]] <- x <- stats::rnorm(nrow(long))
    taste <- stats::rnorm(persons, means[k], if (k <= random) 0.5 else 0)
    utility <- utility + taste[long$person] * x
  }
  best <- max.col(matrix(utility, total, byrow = TRUE), "first")
  long$choice <- as.integer(long$alt == best[long$task])
  long
}

simulated_attributes <- function(count) paste0("x", seq_len(count))

# The first persons of bayesm's conjoint survey, as that package holds them and as long data.
camera_list <- function(persons) {
  if (!nzchar(system.file(package = "bayesm"))) {
    stop(errorCondition("the data set camera needs bayesm", class = "missing_data"))
  }
  found <- new.env()
  utils::data("camera", package = "bayesm", envir = found)
  utils::head(found$camera, persons)
}

camera_long <- function(persons) {
  camera <- camera_list(persons)
  long <- data.frame(
    person = rep(seq_along(camera), each = 80), task = rep(seq_len(16 * length(camera)), each = 5),
    alt = 1:5, do.call(rbind, lapply(camera, `[[`, "X"))
  )
  long$choice <- as.integer(long$alt == unlist(lapply(camera, `[[`, "y"))[long$task])
  long
}
