# The same logit in each tool's words. `model` is list(attributes, random, correlation, constants,
# draws), and the data have the columns person, task, alt and choice.

logit_formula <- function(model) {
  generic <- paste(model$attributes, collapse = " + ")
  stats::as.formula(paste("choice ~", generic, "|", as.integer(isTRUE(model$constants))))
}

all_of <- function(names, value) {
  if (length(names) > 0) stats::setNames(rep(value, length(names)), names)
}

# Calls choice_model() or estimate(); a NULL `draws` means the model's count of Sobol draws.
call_gochoice <- function(verb, data, model, draws = NULL, ...) {
  if (length(model$random) == 0) {
    return(verb(logit_formula(model), gochoice::choice_data(data, "task", "alt"), ...))
  }
  verb(
    logit_formula(model), gochoice::choice_data(data, "task", "alt", "person"),
    random = all_of(model$random, "normal"), correlation = isTRUE(model$correlation),
    draws = draws %||% gochoice::draws_sobol(model$draws), ...
  )
}

fit_gochoice <- function(data, threads, model, ...) {
  control <- gochoice::choice_control(threads = threads, progress = FALSE)
  with_errors(call_gochoice(gochoice::estimate, data, model, control = control, ...))
}

gochoice_run <- function(model, input, ...) {
  run(function(data, threads) fit_gochoice(data, threads, model), input, ...)
}

logitr_run <- function(model, input, ...) {
  fit <- function(data, threads) {
    if (isTRUE(model$constants)) data$alt <- factor(data$alt)
    logitr::logitr(
      data, outcome = "choice", obsID = "task",
      pars = c(model$attributes, if (isTRUE(model$constants)) "alt"),
      panelID = if (length(model$random) > 0) "person", randPars = all_of(model$random, "n"),
      correlation = isTRUE(model$correlation), drawType = "sobol", numDraws = model$draws %||% 1,
      numCores = 1, numThreads = threads, vcov = TRUE, predict = FALSE
    )
  }
  run(fit, input, needs = "logitr", ...)
}

# mlogit has no Sobol draws and no threads: it gets as many Halton draws, on one thread.
mlogit_run <- function(model, input, needs = "mlogit", ...) {
  fit <- function(data, threads) {
    indexed <- dfidx::dfidx(data, idx = list(c("task", "person"), "alt"))
    mixing <- if (length(model$random) > 0) {
      list(
        rpar = all_of(model$random, "n"), correlation = isTRUE(model$correlation),
        R = model$draws, halton = NA, panel = TRUE
      )
    }
    call <- as.call(c(quote(mlogit), logit_formula(model), quote(indexed), mixing))
    with_errors(eval(call, list(indexed = indexed)))
  }
  run(fit, input, needs = needs, threads = 1, ...)
}
