# Running the function of a custom model. A *traced* run gives it stand-ins for the parameters and
# draws, whose operators record what is done to them: see custom-steps.R. A *plain* run gives it the
# numbers of a `point`. A run is an environment with
#
#   data, rows    the data frame and its number of rows; `person` names its ids
#   point         NULL, or the `parameters`, `draws` and `task_draws` by name
#   steps         what has been recorded
#   columns, parameters, draws   the names that the function has asked for, in that order
#   declared      the names of parameters in `start`, `fixed` and the bounds
#   combined, bundled   how often c() was called, and which calls joined values by row
#   summaries, learning, summarised   see custom-summaries.R
#   call          the user's call that is being traced, for messages
#   classes       the result: see custom-classes.R

tracing <- new.env(parent = emptyenv())

current_run <- function() {
  tracing$run %||% abort("trace", "This works only while `custom_model()` runs a model's function.")
}

# The function with copies of the variables that it reads, and the `scopes` that hold them. What
# this package offers it is left out, so that a saved model holds none of the package's code.
capture_function <- function(model) {
  copies <- new.env()
  model <- detach_value(model, copies)
  for (scope in copies$scopes) {
    is_ours <- function(name) identical(scope[[name]], masks()[[name]])
    rm(list = Filter(is_ours, intersect(names(scope), names(masks()))), envir = scope)
  }
  list(model = model, scopes = copies$scopes)
}

# `recipe` has the captured function, and what it has learnt from the fit's data.
run_function <- function(recipe, data, point = NULL, bundled = integer(), seed = 1) {
  run <- list2env(list(
    data = data, rows = nrow(data), point = point, steps = list(), declared = recipe$declared,
    person = recipe$person,
    columns = character(), parameters = character(), draws = character(), combined = 0L,
    bundled = bundled, summaries = recipe$summaries %||% list(),
    learning = is.null(recipe$summaries), summarised = character()
  ))
  outer <- tracing$run
  homes <- lapply(recipe$scopes, parent.env)
  compiling <- compiler::enableJIT(0) # compiling a function takes longer than its few runs
  on.exit({
    compiler::enableJIT(compiling)
    tracing$run <- outer
    Map(`parent.env<-`, recipe$scopes, homes)
  })
  tracing$run <- run
  lapply(recipe$scopes, `parent.env<-`, masks())
  b <- structure(list(), class = c("gochoice_parameters", "gochoice_source"))
  z <- structure(list(), class = c("gochoice_draw_source", "gochoice_source"))
  d <- structure(without_added_columns(data), class = c("gochoice_rows", "data.frame"))
  run$classes <- as_classes(with_seed(seed, call_function(recipe, b, d, z)))
  run
}

# An adapter's recipe has a method, which calls functions that were written for another package.
call_function <- function(recipe, b, d, z) UseMethod("call_function")

#' @export
call_function.default <- function(recipe, b, d, z) {
  model <- recipe$model
  if (length(formals(model)) == 2) model(b, d) else model(b, d, z)
}

plain_run <- function(recipe, data, point, bundled = integer()) {
  suppressMessages(suppressWarnings(run_function(recipe, data, point, bundled, seed = 2)))
}

# An error that plain numbers do not meet comes from the stand-ins.
traced_run <- function(recipe, data) {
  load_core()
  withCallingHandlers(run_function(recipe, data), error = function(error) {
    works <- function() {
      tryCatch(is.environment(plain_run(recipe, data, list())), error = function(again) FALSE)
    }
    call <- conditionCall(error)
    branches <- is_call_to(call, c("if", "while", "&&", "||", "switch"))
    if (!inherits(error, "gochoice_error") && (tests_stand_in(error) || works())) {
      advice <- if (branches) branch_advice else followed_advice
      problem <- if (branches) "it branches on a parameter or a draw" else conditionMessage(error)
      abort_trace(problem, advice, if (branches) call else users_call(call, recipe$scopes))
    }
  })
}

# An error's `call` may lie deep in a package. Then this is the user's own call that led there.
users_call <- function(call, scopes) {
  is_users <- function(env) {
    !identical(env, emptyenv()) &&
      (any(vapply(scopes, identical, NA, env)) || is_users(parent.env(env)))
  }
  frames <- which(vapply(sys.frames(), is_users, NA))
  last <- max(0, which(sys.parents() %in% frames))
  own <- if (last > max(frames, 0)) sys.call(last)
  if (is.null(own) || grepl(deparse1(call), deparse1(own), fixed = TRUE)) call else own
}

# A draw has a value for each row, so a branch on one fails on plain numbers too.
tests_stand_in <- function(error) {
  call <- conditionCall(error)
  is_call_to(call, c("if", "while")) && is_call_to(tracing$run$call, all.names(call[[2]])) &&
    grepl(deparse1(tracing$run$call), deparse1(call[[2]]), fixed = TRUE)
}

branch_advice <- "Use `ifelse(test, yes, no)`, `pmin()` or `pmax()`, and `&` and `|` in the test."
followed_advice <- "`?custom_model` lists what can be done to parameters and draws."

abort_trace <- function(problem, advice = followed_advice, call = tracing$run$call) {
  if (is_call_to(call, c("if", "while"))) {
    call <- call(as.character(call[[1]]), call[[2]], quote(...))
  }
  code <- if (is.null(call)) "the function" else paste0("`", shortened(deparse1(call), 120), "`")
  abort("trace", paste0("Cannot follow ", code, ": ", problem, "."), advice)
}

# Notes the user's call. That of a method has the name of its `generic` put back.
at_call <- function(call, generic = NULL) {
  run <- current_run()
  run$call <- if (is.null(generic)) call else as.call(c(as.name(generic), as.list(call)[-1]))
}

parameter_value <- function(name) {
  run <- current_run()
  run$parameters <- union(run$parameters, name)
  if (is.null(run$point)) {
    return(new_traced(add_step("parameter", value = name), 1L))
  }
  run$point$parameters[[name]] %||% 0.5
}

draw_value <- function(name) {
  run <- current_run()
  run$draws <- union(run$draws, name)
  if (is.null(run$point)) {
    return(new_traced(add_step("draw", value = name), run$rows))
  }
  run$point$draws[[name]] %||% rep(0.5, run$rows)
}

#' @export
`[[.gochoice_source` <- function(x, i, ...) {
  if (!is_string(i) || !nzchar(i) || ...length() > 0) {
    abort_trace(
      paste("parameters and draws are picked by one name, not by", described(i)),
      "Make a name with `paste0()` or `as.character()`.", call("[[", substitute(x), substitute(i))
    )
  }
  # The function may have assigned a value of its own.
  .subset2(x, i) %||% if (inherits(x, "gochoice_parameters")) parameter_value(i) else draw_value(i)
}

#' @export
`$.gochoice_source` <- function(x, name) x[[name]]

#' @export
`[.gochoice_source` <- function(x, i) {
  do.call(masked_c, lapply(stats::setNames(nm = i), function(name) x[[name]]))
}

# A free name could be a mistyped column, so only known parameters are offered.
#' @export
with.gochoice_parameters <- function(data, expr, ...) {
  run <- current_run()
  scope <- new.env(parent = parent.frame())
  offer <- function(name) makeActiveBinding(name, function() data[[name]], scope)
  lapply(unique(c(run$declared, run$parameters, names(data))), offer)
  eval(substitute(expr), new.env(parent = scope))
}

note_columns <- function(names) {
  run <- tracing$run
  if (!is.null(run)) run$columns <- union(run$columns, intersect(names, names(run$data)))
}

#' @export
`$.gochoice_rows` <- function(x, name) {
  note_columns(name)
  find_column(x, name)
}

#' @export
`[[.gochoice_rows` <- function(x, i, ...) {
  if (...length() == 0 && is_string(i)) {
    note_columns(i)
    return(find_column(x, i))
  }
  note_columns(names(x)[if (...length() == 0) i else TRUE])
  NextMethod()
}

#' @export
`[.gochoice_rows` <- function(x, i, j, drop) {
  as_list <- nargs() - as.integer(!missing(drop)) < 3
  picked <- if (as_list && !missing(i)) i else if (!missing(j)) j
  if (is.character(picked)) {
    lapply(picked, find_column, data = x)
  }
  if (is.null(dim(picked))) note_columns(if (is.character(picked)) picked else names(x)[picked])
  NextMethod()
}

#' @export
with.gochoice_rows <- function(data, expr, ...) {
  note_columns(all.vars(substitute(expr)))
  eval(substitute(expr), data, parent.frame())
}
