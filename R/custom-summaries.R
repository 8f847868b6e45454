# Summaries of whole columns, such as mean(d$income), keep in new data the values that they had in
# the fit. A run that is `learning` notes them in `summaries`, by the text of the call and the
# number of times that it has been met.

masked_summary <- function(name) {
  plain <- standard_function(name)
  function(...) {
    arguments <- list(...)
    if (any(vapply(arguments, is_stand_in, NA))) {
      at_call(sys.call())
      return(traced_summary(name, ...))
    }
    if (length(arguments) == 0 || NROW(..1) != current_run()$rows) {
      return(plain(...))
    }
    frozen_summary(sys.call(), plain(...))
  }
}

# `value` is computed only if the fit did not.
frozen_summary <- function(call, value) {
  run <- current_run()
  text <- deparse(call, nlines = 1)
  run$summarised <- c(run$summarised, text)
  key <- paste(text, sum(run$summarised == text))
  if (run$learning) {
    run$summaries[[key]] <- value
  }
  run$summaries[[key]] %||% value
}

masked_scale <- function(x, center = TRUE, scale = TRUE) {
  learn <- function(scaled = base::scale(x, center, scale)) {
    lapply(c("scaled:center", "scaled:scale"), function(name) attr(scaled, name) %||% FALSE)
  }
  learnt <- if (NROW(x) == current_run()$rows) frozen_summary(sys.call(), learn()) else learn()
  base::scale(x, learnt[[1]], learnt[[2]])
}
