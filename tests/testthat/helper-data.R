# Reads a public data set from the folder GOCHOICE_DATA, else from the package that ships it.
# Without it the test is skipped. It fails instead if GOCHOICE_REQUIRE is "all", or is "mlogit" and
# the data set is that package's.
read_data <- function(name) {
  folder <- Sys.getenv("GOCHOICE_DATA")
  path <- file.path(folder, paste0(name, ".rds"))
  if (nzchar(folder) && file.exists(path)) {
    return(readRDS(path))
  }
  found <- switch(name,
    TravelMode = shipped_data(name, "AER"),
    camera = shipped_data(name, "bayesm"),
    yogurt = shipped_data(name, "logitr"),
    swiss_route = shipped_data("apollo_swissRouteChoiceData", "apollo"),
    shipped_data(name, "mlogit")
  )
  if (!is.null(found)) {
    return(found)
  }
  reason <- paste0("The data set ", name, " is missing: set GOCHOICE_DATA to its folder.")
  required <- Sys.getenv("GOCHOICE_REQUIRE") %in% c("all", if (name %in% mlogit_data) "mlogit")
  if (required) stop(reason, call. = FALSE) else testthat::skip(reason)
}

mlogit_data <- c(
  "Electricity", "Fishing", "Game", "HC", "Heating", "JapaneseFDI", "Mode", "ModeCanada", "NOx",
  "RiskyTransport", "Train"
)

shipped_data <- function(name, package) {
  if (!nzchar(system.file(package = package))) {
    return(NULL)
  }
  found <- new.env()
  suppressWarnings(utils::data(list = name, package = package, envir = found))
  if (is.data.frame(found[[name]])) as.data.frame(found[[name]]) else found[[name]]
}
