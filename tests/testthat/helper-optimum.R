# The models on which optimisers, profiles and searches have published figures.

commute_model <- function(...) {
  wide <- stats::setNames(read_data("commute21"), c("time.auto", "time.transit", "choice"))
  wide[1:2] <- wide[1:2] / 60
  data <- choice_data(wide, choice = "choice", varying = 1:2)
  choice_model(choice ~ time, data, reference = "transit", ...)
}

# The inferior two-class optimum from which Hess, Bunch and Daly start.
swiss_base_fit <- function() {
  start <- c(
    -0.0489347, -0.245001, -0.0326358, -0.659327, -0.123606, -0.141121, -0.0505921, -2.04546,
    0.390467
  )
  estimate(swiss_route_model(classes = 2, start = start))
}

trips_logit <- function(formula = chosen ~ cost + time, ...) {
  estimate(formula, choice_data(trips, "task", "mode", "person", available = "available"), ...)
}

# Printed output on one line, whatever the width.
printed_text <- function(x) {
  gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))
}

# Runs a plot, checks that it leaves the layout and margins alone, and returns its value.
expect_tidy_plot <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  settings <- c("mfrow", "mar", "oma", "mgp", "cex", "las", "xpd")
  before <- graphics::par(settings)
  expect_silent(value <- code)
  expect_identical(graphics::par(settings), before)
  invisible(value)
}
