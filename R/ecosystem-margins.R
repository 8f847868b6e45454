# Methods for the marginaleffects and emmeans packages, documented in ecosystem-frames.R.

#' @exportS3Method marginaleffects::get_coef
get_coef.gochoice <- function(model, ...) {
  if (is_adapted(model)) NextMethod() else stats::coef(model)
}

#' @exportS3Method marginaleffects::set_coef
set_coef.gochoice <- function(model, coefs, ...) {
  if (is_adapted(model)) {
    return(NextMethod())
  }
  model$coefficients[names(coefs) %||% TRUE] <- coefs
  structure(model, moved = TRUE)
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.gochoice <- function(model, vcov = NULL, ...) {
  if (is_adapted(model)) {
    return(NextMethod())
  }
  if (!isFALSE(vcov)) packaged_covariance(model, if (!isTRUE(vcov)) vcov)
}

# Other packages may give a covariance as a function of the fit, or as a formula of its clusters.
packaged_covariance <- function(fit, vcov) {
  if (inherits(vcov, "formula")) {
    return(stats::vcov(fit, cluster = deparse1(vcov[[length(vcov)]])))
  }
  chosen_covariance(as_fit(fit), if (is.function(vcov)) vcov(fit) else vcov)
}

#' @exportS3Method marginaleffects::get_predict
get_predict.gochoice <- function(model, newdata = NULL, type = "response", ...) {
  if (is_adapted(model)) {
    return(NextMethod())
  }
  check_choice(unname(type) %||% "response", c("response", "probability"), "type")
  newdata <- newdata %||% get_data.gochoice(model)
  if (is.null(attr(model, "moved"))) {
    announce_changed_for_all(as_model(model), unique(newdata[["term"]]))
  }
  data.frame(
    rowid = newdata[["rowid"]] %||% seq_len(nrow(newdata)),
    estimate = row_probabilities(as_fit(model), newdata)
  )
}

# marginaleffects would swallow a warning.
announce_changed_for_all <- function(model, variables) {
  variables <- intersect(variables, model_inputs(model))
  attributes <- attribute_names(model$data, model$design$layout, variables)
  if (length(attributes) > 0) {
    inform(
      "attribute",
      paste0("marginaleffects changes ", quoted(attributes), " for all alternatives at once,"),
      "which has little or no effect on a choice.",
      "For the effect of one alternative's attribute, use `marginal_effects()`."
    )
  }
}

#' @exportS3Method emmeans::recover_data
recover_data.gochoice <- function(object, data = NULL, ...) {
  model <- as_model(object)
  design <- needed_term_design(model, "emmeans")
  roles <- design$recipe$roles
  variables <- design$recipe$variables[part_variables(design$recipe, part_names[1:3])]
  inputs <- unique(c(
    unlist(lapply(variables, `[[`, "inputs")), if (any(design$terms$alternative > 0)) roles$alt
  ))
  inputs <- setdiff(inputs, roles$outside$label)
  if (is.null(data)) {
    data <- as.data.frame(model$data)[used_rows(design$layout, nrow(model$data)), ]
    data[[roles$alt]] <- as_categories(data[[roles$alt]], roles$alt)
    data <- droplevels(data[!data[[roles$alt]] %in% roles$outside$label, ])
  }
  names <- vapply(lapply(inputs, as.name), deparse1, "", backtick = TRUE)
  terms <- stats::terms(stats::reformulate(names, env = baseenv()))
  emmeans::recover_data(quote(estimate()), terms, na.action = NULL, data = data, ...)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.gochoice <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  fit <- as_fit(object)
  model <- fit$model
  check_linear_means(model)
  means <- mean_parameters(model)
  covariance <- packaged_covariance(fit, vcov.)
  list(
    X = kronecker(diag(model$classes), grid_matrix(model, grid)),
    bhat = unname(fit$coefficients[means]), nbasis = matrix(NA),
    V = covariance[means, means, drop = FALSE], dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = if (model$classes > 1) list(ylevs = list(class = class_labels(model))) else list()
  )
}

# The position of each coefficient's mean, for the classes in turn.
mean_parameters <- function(model) {
  means <- which(model$parameters$role == "mean")
  term <- model$parameters$term[means]
  key <- paste(term, model$parameters$class[means])
  terms <- seq_len(nrow(model$design$terms))
  own <- match(outer(terms, seq_len(model$classes), paste), key)
  means[ifelse(is.na(own), match(terms, term), own)] # one that the classes share
}

check_linear_means <- function(model) {
  check_answers(model, "utility")
  statement <- model$statement
  is_symmetric <- grepl("^$|^normal$|uniform$|triangular$", statement$term_distributions)
  others <- c(statement$scale_names, statement[["covariate_names"]], model$arguments$wtp_space)
  if (!all(is_symmetric) || length(others) > 0 || any(is_scaled(statement))) {
    abort(
      "unsupported", "emmeans needs mean utilities that are linear in the parameters.",
      "`part_worths()` also takes skewed coefficients, WTP space and a scale."
    )
  }
}

# What the coefficients multiply in each row of a reference grid, as the one alternative of a task.
grid_matrix <- function(model, grid) {
  design <- model$design
  roles <- design$recipe$roles
  is_inside <- !design$layout$alternatives %in% roles$outside$label
  example <- max(design$layout$rows[is_inside, 1])
  others <- setdiff(c(model_inputs(model), roles$alt), names(grid))
  columns <- c(grid, lapply(unclass(model$data)[others], take_rows, rep(example, nrow(grid))))
  columns[["(task)"]] <- seq_len(nrow(grid))
  data <- new_choice_data(frame_of(columns), list(task = "(task)", alt = roles$alt))
  design <- design_for(model, data)
  design$terms <- model$design$terms
  term_matrix(design, match(seq_len(nrow(grid)), design$layout$rows))
}
