# Reading the arguments that were written for Apollo's estimator.

check_apollo_parameters <- function(apollo_beta, apollo_fixed) {
  names <- names_or_blanks(apollo_beta)
  if (!is.numeric(apollo_beta) || !all(is.finite(apollo_beta), nzchar(names)) ||
        anyDuplicated(names) || length(names) == 0) {
    abort_argument("apollo_beta", "finite numbers with distinct names", apollo_beta)
  }
  if (length(apollo_fixed) > 0 && !is.character(apollo_fixed)) {
    abort_argument("apollo_fixed", "the names of parameters", apollo_fixed)
  }
  check_names(apollo_fixed, names, "parameter in `apollo_fixed`")
}

# The list with Apollo's defaults, and NULL for what does not apply, where Apollo has NA.
read_apollo_inputs <- function(inputs) {
  if (!is.list(inputs) || !is.data.frame(inputs[["database"]]) ||
        !is.list(inputs[["apollo_control"]])) {
    abort_argument("apollo_inputs", "a list with `database` and `apollo_control`", inputs)
  }
  inputs$database <- droplevels(as_plain_frame(inputs[["database"]], "database"))
  inputs$database$apollo_sequence <- NULL
  tests <- list(
    apollo_draws = is.list, draws = is.list, apollo_randCoeff = is.function,
    apollo_lcPars = is.function
  )
  for (name in names(tests)) {
    inputs[name] <- list(optional_input(inputs[[name]], name, tests[[name]]))
  }
  inputs$apollo_control <- read_apollo_control(inputs)
  if (!inputs$apollo_control$mixing) {
    inputs[c("apollo_draws", "draws", "apollo_randCoeff")] <- list(NULL)
  }
  inputs
}

optional_input <- function(value, name, is_valid) {
  if (is_valid(value)) {
    return(value)
  }
  if (!is.null(value) && !identical(value, NA)) {
    abort_argument(name, if (endsWith(name, "draws")) "a list" else "a function", value)
  }
}

read_apollo_control <- function(inputs) {
  control <- inputs$apollo_control
  if (isTRUE(control[["HB"]])) {
    abort(
      "unsupported", "`HB = TRUE` in `apollo_control` is not supported.",
      "For hierarchical Bayes, state the model with `estimate()` and `estimator = \"bayes\"`."
    )
  }
  ids <- read_ids(inputs$database, check_string(control[["indivID"]], "indivID"))$keys
  defaults <- list(
    modelName = "model", modelDescr = "", HB = FALSE, nCores = 1, workInLogs = FALSE,
    outputDirectory = "", panelData = anyDuplicated(ids) > 0,
    mixing = !is.null(inputs$apollo_draws %||% inputs$draws)
  )
  control <- c(control, defaults[setdiff(names(defaults), names(control))])
  check_flag(control$panelData, "panelData")
  check_flag(control$mixing, "mixing")
  if (!is.null(control[["weights"]])) {
    check_string(control$weights, "weights")
  }
  control
}

# They tune or report on Apollo's optimisers and numerical derivatives, which are not used.
idle_apollo_settings <- c(
  "bgw_settings", "bootstrapSeed", "convergenceCheck", "estimationRoutine", "forceCovarianceMatrix",
  "hessianRoutine", "maxLik_settings", "numDeriv_method", "numDeriv_settings", "printLevel",
  "scaleAfterConvergence", "scaleHessian", "scaling", "silent", "validateGrad", "writeIter"
)

read_estimate_settings <- function(settings) {
  if (is.null(settings) || identical(settings, NA)) {
    return(list())
  }
  if (!is.list(settings)) {
    abort_argument("estimate_settings", "a list", settings)
  }
  refused <- c(
    bootstrapSE = isTRUE(settings[["bootstrapSE"]] > 0), save = isTRUE(settings[["save"]]),
    load = !is.null(settings[["load"]])
  )
  if (any(refused)) {
    abort(
      "unsupported",
      paste0("`", names(which(refused))[1], "` in `estimate_settings` is not supported."),
      if (refused[["bootstrapSE"]]) "Leave it out, and call `bootstrap()` on the fit."
    )
  }
  known <- c("constraints", "maxIterations", names(refused), idle_apollo_settings)
  unknown <- setdiff(names_or_blanks(settings), known)
  if (length(unknown) > 0) {
    warn(
      "argument", paste0("`estimate_settings` has ", quoted(unknown), ", which has no effect."),
      suggestion(unknown[1], known)
    )
  }
  settings
}
