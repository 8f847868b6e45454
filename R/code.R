# Reading R code without running it.

is_call_to <- function(x, names) {
  is.call(x) && is.name(x[[1]]) && as.character(x[[1]]) %in% names
}

# The name of the function that a call runs, without its package; "" if it has none.
called_name <- function(call) {
  head <- if (is_call_to(call[[1]], c("::", ":::"))) call[[1]][[3]] else call[[1]]
  if (is.name(head)) as.character(head) else ""
}

# The names that code has `called` and those that it has `read` without first defining them.
code_names <- function(code, defined = character()) {
  if (is.name(code)) {
    return(list(read = setdiff(as.character(code), c(defined, ""))))
  }
  if (!is.call(code) || is_call_to(code, c("::", ":::"))) {
    return(list())
  }
  found <- head_names(code[[1]])
  defined <- c(defined, if (is_call_to(code, "function")) names(code[[2]]))
  arguments <- evaluated_arguments(code)
  for (i in seq_along(arguments)) {
    inner <- code_names(arguments[[i]], defined)
    found <- list(called = union(found$called, inner$called), read = union(found$read, inner$read))
    if (is_call_to(code, "{") && is_assignment(arguments[[i]])) {
      defined <- c(defined, as.character(arguments[[i]][[2]]))
    }
  }
  found
}

head_names <- function(head) {
  if (is.name(head)) list(called = as.character(head)) else code_names(head)
}

evaluated_arguments <- function(call) {
  if (is_call_to(call, c("$", "@"))) {
    list(call[[2]])
  } else if (is_call_to(call, "function")) {
    c(as.list(call[[2]]), list(call[[3]]))
  } else if (is_assignment(call)) {
    list(call[[3]])
  } else {
    as.list(call)[-1]
  }
}

is_assignment <- function(code) is_call_to(code, c("<-", "=")) && is.name(code[[2]])

# A formula as a plain call, so that it keeps none of its author's variables alive.
formula_call <- function(formula) {
  if (inherits(formula, "formula")) {
    attributes(formula) <- NULL
  }
  formula
}

in_environment <- function(formula, env) {
  structure(formula_call(formula), class = "formula", .Environment = env)
}
