# Answers as data frames that know what they hold, and so how they are drawn.

# `...` become attributes, such as the confidence `level`.
new_result <- function(frame, kind, ...) {
  structure(frame, class = c(paste0("gochoice_", kind), "gochoice_result", "data.frame"), ...)
}

# Some of a result's rows are still a result. Without all of its columns it is a plain data frame.
#' @export
`[.gochoice_result` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  part <- frame_of(unclass(part), row_names = attr(part, "row.names"))
  if (identical(names(part), names(x))) {
    own <- setdiff(names(attributes(x)), "row.names")
    attributes(part)[own] <- attributes(x)[own]
  }
  part
}

# The rows of `describe(class)` for everyone, which is class 0, or for each class.
over_classes <- function(model, by, describe) {
  if (by != "class") {
    return(stack_frames(list(describe(0L))))
  }
  check_has_classes(model)
  stack_frames(Map(function(class, label) {
    cbind(class = label, describe(class))
  }, seq_len(model$classes), class_labels(model)))
}
