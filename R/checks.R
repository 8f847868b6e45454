# Checks of arguments. Each returns the value, or raises an error of class `gochoice_argument` that
# says what was expected and what came. `arg` is the name to blame.

check_count <- function(x, min = 1, max = Inf, arg = deparse1(substitute(x))) {
  if (!is_number(x) || !is.finite(x) || x != round(x) || !is_between(x, min, max)) {
    abort_argument(arg, paste0("a whole number", range_words(min, max)), x)
  }
  invisible(x)
}

check_number <- function(x, min = -Inf, max = Inf, arg = deparse1(substitute(x))) {
  if (!is_number(x) || !is_between(x, min, max)) {
    abort_argument(arg, paste0("a number", range_words(min, max)), x)
  }
  invisible(x)
}

check_flag <- function(x, arg = deparse1(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) {
    abort_argument(arg, "TRUE or FALSE", x)
  }
  invisible(x)
}

check_string <- function(x, arg = deparse1(substitute(x))) {
  if (!is_string(x)) {
    abort_argument(arg, "a single string", x)
  }
  invisible(x)
}

# Returns the choice, or the first when `x` is the whole vector, as a default argument is.
check_choice <- function(x, choices, arg = deparse1(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[[1]])
  }
  if (!is_string(x) || !x %in% choices) {
    abort_argument(arg, paste("one of", quoted(choices, "or", Inf)), x, suggestion(x, choices))
  }
  x
}

# Checks that every name in `x` is one of `known`; `what` is the kind of thing, such as "column".
check_names <- function(x, known, what, class = "argument") {
  unknown <- unique(x[!x %in% known])
  if (length(unknown) > 0) {
    abort(
      c("unknown_name", class), paste0("Unknown ", what, ": ", quoted(unknown), "."),
      suggestion(unknown[1], known),
      if (length(known) > 0) paste0("Expected one of ", quoted(known, "or", 20), "."),
      names = unknown
    )
  }
  invisible(x)
}

abort_argument <- function(arg, expected, x, hint = NULL) {
  abort(
    "argument", paste0("`", arg, "` must be ", expected, ", not ", described(x), "."),
    hint,
    argument = arg
  )
}

# "Did you mean ...?" when a known name is within a few edits of `name`, else NULL.
suggestion <- function(name, known) {
  if (!is_string(name) || length(known) == 0 || !all(validEnc(c(name, known)))) {
    return(NULL)
  }
  name <- substr(name, 1, 200)
  distance <- drop(utils::adist(name, substr(known, 1, 200), ignore.case = TRUE))
  nearest <- which.min(distance)
  if (length(nearest) == 1 && distance[nearest] <= max(1, (nchar(name) + 2) %/% 3)) {
    paste0("Did you mean ", quoted(known[nearest]), "?")
  }
}

range_words <- function(min, max) {
  if (min > -Inf && max < Inf) {
    paste(" between", as_label(min), "and", as_label(max))
  } else if (min > -Inf) {
    paste(" of at least", as_label(min))
  } else if (max < Inf) {
    paste(" of at most", as_label(max))
  }
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

is_between <- function(x, min, max) x >= min && x <= max

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

# Evaluates `code` with R's default generators seeded, then puts the user's random state back.
with_seed <- function(seed, code) {
  check_count(seed, -.Machine$integer.max, .Machine$integer.max)
  state <- globalenv()$.Random.seed
  kinds <- RNGkind()
  on.exit(restore_random_state(state, kinds))
  set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
  code
}

restore_random_state <- function(state, kinds) {
  if (is.null(state)) {
    suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3])) # "Rounding" warns when chosen
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", state, envir = globalenv())
    RNGkind() # R reads the kind from the state only when asked
  }
}

# The names of the arguments in `...`, without evaluating them. One without a name has "", for
# which ...names() gives NA before R 4.1.3.
dot_names <- function(...) {
  given <- ...names() %||% character(...length())
  replace(given, is.na(given), "")
}

# A misspelt argument must not vanish into the dots. Those that the generic's usual callers
# pass are `habitual`.
check_no_more <- function(..., known = character(), habitual = character()) {
  if (...length() > 0) {
    given <- setdiff(dot_names(...), habitual)
    check_names(ifelse(given == "", "(unnamed)", given), setdiff(known, "..."), "argument")
  }
}

check_positive <- function(x, arg = deparse1(substitute(x))) {
  if (!is_number(x) || !is.finite(x) || x <= 0) {
    abort_argument(arg, "a positive number", x)
  }
}

names_or_blanks <- function(x) names(x) %||% character(length(x))

check_class <- function(x, class, expected, arg = deparse1(substitute(x)), hint = NULL) {
  if (!inherits(x, class)) {
    abort_argument(arg, expected, x, hint)
  }
  invisible(x)
}

check_data_frame <- function(x, arg = "data") check_class(x, "data.frame", "a data frame", arg)

nothing <- function(...) NULL

# For arguments that were given, but mean nothing in this `setting`.
refuse_unused <- function(names, setting, signal = abort) {
  for (name in names) {
    signal("argument", paste0("`", name, "` has no use with ", setting, "."), argument = name)
  }
}
