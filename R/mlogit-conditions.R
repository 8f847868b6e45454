# What mlogit() and its methods say about their arguments.

# The layers below give advice in the terms of estimate(). These are mlogit()'s for the same.
mlogit_wording <- c(
  ", or set an attribute to NA for the alternatives that lack it" = "",
  "`random = c(time = \"normal\", cost = \"-lognormal\")`" = "`rpar = c(time = \"n\")`",
  "`fixed`" = "`constPar`", "`random`" = "`rpar`", "`reference`" = "`reflevel`",
  "`draws`" = "`random.nb`"
)

in_mlogit_terms <- function(text) {
  for (phrase in names(mlogit_wording)) {
    text <- gsub(phrase, mlogit_wording[[phrase]], text, fixed = TRUE)
  }
  text
}

# Evaluates `code`, with our errors and warnings reworded.
advising_for_mlogit <- function(code) {
  reword <- function(condition) {
    text <- in_mlogit_terms(condition$message)
    if (identical(text, condition$message)) {
      return()
    }
    condition$message <- text
    if (inherits(condition, "error")) stop(condition)
    warning(condition)
    invokeRestart("muffleWarning")
  }
  withCallingHandlers(code, gochoice_error = reword, gochoice_warning = reword)
}

# What an argument of estimate() is called in mlogit().
mlogit_counterparts <- c(fixed = "constPar", random = "rpar", reference = "reflevel", draws = "R")

# mlogit passes over the arguments that it does not know, and scripts must keep running. So those in
# the names `given` get a warning, unless they are `known`.
warn_unused <- function(given, caller, known = NULL, hint = NULL) {
  unused <- setdiff(given, known)
  if (length(unused) > 0) {
    unused[unused == ""] <- "(unnamed)"
    warn("argument", paste0(caller, " has no use for ", quoted(unused), "."), hint)
  }
}

# For methods that describe the fit's own data, whose answer would pass for one on other data.
check_own_data <- function(given, caller, known = NULL) {
  other <- intersect(given, c("newdata", "data"))
  if (length(other) > 0) {
    abort(
      "argument", paste0(caller, " describes the fit's own data, and takes no `", other[1], "`."),
      "predict(fit, newdata) gives the probabilities in other data.",
      argument = other[1]
    )
  }
  warn_unused(given, caller, known)
}
