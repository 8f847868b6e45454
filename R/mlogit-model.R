# mlogit()'s arguments as one of our formula models.

# `data` are indexed and sorted, and `frame` is their model frame, row for row.
mlogit_model <- function(data, frame, options, condition, env, control) {
  # Persons serve robust errors and resampling too, but draws by task need each task to be one.
  persons <- idx(data, 1, 2)
  by_task <- options$family %in% c("mixed", "probit") || is.null(persons) || anyNA(persons)
  variables <- choice_rows(data, options$panel || !by_task)
  if (!is.null(options$alt.subset)) {
    variables <- with_alternatives_among(variables, rows_among(frame, options$alt.subset))
  }
  if ("(weights)" %in% names(frame)) {
    weights <- task_minimum(.subset2(frame, "(weights)"), idx(data, 1))
    variables <- with_role(variables, "weights", weights)
  }
  alt <- roles_of(variables)$alt
  if (!is.null(options$reflevel)) {
    variables[[alt]] <- reference_first(variables[[alt]], options$reflevel, options$alt.subset)
  }
  formula <- stats::formula(attr(frame, "formula"))
  # By the time of a prediction, the constants in `subset` may have changed.
  scope <- if (!is.null(condition)) formula_scope(list(condition), variables, list(env), FALSE)
  rules <- design_rules(
    as_model_frame = TRUE, checks_input = FALSE, drops_rows = TRUE, fits_separated = TRUE,
    first_weight = options$panel,
    selection = list(condition = condition, scope = scope, alternatives = options$alt.subset)
  )
  design <- formula_design(in_mlogit_order(formula, alt), variables, rules = rules)
  design <- with_mlogit_names(design, attr(frame, "formula"))
  options$rpar <- with_respelt_names(options$rpar, design$terms$name, alt)
  options$correlation <- respelt(options$correlation, design$terms$name, alt)
  arguments <- list(formula = formula, membership = NULL, classes = 1, kernel = "logit")
  arguments <- utils::modifyList(arguments, kernel_arguments(options, design$layout$alternatives))
  model <- formula_model(design, variables, arguments, method = "btr", control = control)
  with_mlogit_draws(model, options)
}

# Indexed data as choice data whose tasks and persons sort as the rows now stand.
choice_rows <- function(data, panel) {
  parts <- dfidx_parts(data)
  roles <- c(task = parts$task, alt = parts$alt, person = if (panel) parts$person)
  for (name in roles[names(roles) != "alt"]) {
    id <- parts$data[[name]]
    if (!is.numeric(id) || isTRUE(is.unsorted(id))) {
      ids <- unique(id[!is.na(id)])
      parts$data[[name]] <- structure(match(id, ids), levels = as_label(ids), class = "factor")
    }
  }
  new_choice_data(parts$data, c(as.list(roles), list(imported = list(negated = parts$opposite))))
}

with_role <- function(data, role, values) {
  roles <- roles_of(data)
  roles[[role]] <- paste0("(", role, ")")
  data[[roles[[role]]]] <- values
  new_choice_data(data, roles)
}

# Rows are set aside, not removed, so that a term such as scale(x) sees them all as it does in
# mlogit: other alternatives become unavailable, and tasks that chose one get a frequency of 0.
with_alternatives_among <- function(data, kept) {
  task <- data[[roles_of(data)$task]]
  counted <- task %in% task[kept]
  person <- roles_of(data)$person
  if (!is.null(person)) { # a frequency belongs to a person, so those tasks get one of their own
    id <- data[[person]]
    spare <- if (is.factor(id)) make.unique(c(levels(id), "-"))[nlevels(id) + 1] else max(id) + 1L
    if (is.factor(id)) levels(id) <- c(levels(id), spare)
    data[[person]] <- replace(id, !counted, spare)
  }
  with_role(with_role(data, "available", kept | !counted), "frequency", as.double(counted))
}

# The smallest value in each task, on all its rows.
task_minimum <- function(x, task) {
  task <- appearance_codes(task)
  sorted <- order(task, x)
  x[sorted[!duplicated(task[sorted])]][task]
}

kernel_arguments <- function(options, alternatives) {
  switch(options$family,
    logit = list(),
    mixed = list(random = options$rpar, correlation = options$correlation),
    heteroscedastic = list(kernel = "heteroscedastic", variant = list(points = options$R)),
    probit = list(kernel = "probit", variant = list(free_scale = TRUE)),
    nested = nest_arguments(options, alternatives)
  )
}

nest_arguments <- function(options, alternatives) {
  nests <- options$nests
  if (identical(nests, "pcl")) {
    nests <- utils::combn(alternatives, 2, simplify = FALSE)
    names(nests) <- vapply(nests, paste, "", collapse = ".")
  } else if (is.list(nests) && !is.null(options$alt.subset)) {
    nests <- Filter(length, lapply(nests, intersect, alternatives))
  }
  parameters <- if (options$un.nest.el) rep("iv", length(nests)) else paste0("iv:", names(nests))
  list(nests = nests, variant = list(nest_parameters = parameters, unscaled = options$unscaled))
}

# The model with the parameters that `held` names fixed: at its values, or else at those in `start`.
with_held <- function(model, held, start) {
  if (is.character(held)) {
    unknown <- setdiff(held, names(start))
    if (length(unknown) > 0) {
      warn(
        "argument",
        paste0("`constPar` names ", quoted(unknown), ", which the model does not have."),
        paste0("The parameters are ", quoted(names(start), limit = 20), ".")
      )
    }
    held <- start[setdiff(held, unknown)]
  }
  held <- as_parameters(held, model, "constPar")
  automatic <- setdiff(unidentified_parameters(model, held), names(held))
  with_settings(model, fixed = c(held, start[automatic]))
}

# A probit's scale, unless the user has fixed something, and the parameter of a nest of one.
unidentified_parameters <- function(model, held) {
  statement <- model$statement
  if (identical(statement$kernel, "probit") && length(held) == 0) {
    parameter_names(model)[model$parameters$role == "loading"][1]
  } else if (identical(statement$kernel, "nested")) {
    setdiff(statement$nest_parameters, statement$nest_parameters[statement$nest_sizes > 1])
  }
}

# Every parameter, from values for all of them or for those that are free.
all_parameters <- function(values, model) {
  parameters <- parameter_names(model)
  free <- setdiff(parameters, names(model$fixed))
  if (is.null(names(values)) && length(values) == length(free)) {
    names(values) <- free
  }
  evaluation_point(model, values, NULL)$at
}

probabilities_at <- function(model, at, type = "probability") {
  layout <- model$design$layout
  values <- predict_at(prediction_target(model), at, type)
  if (type == "utility" && min(layout$rows) == 0L) {
    values[t(layout$rows) == 0L] <- NA
  }
  dimnames(values) <- list(as_label(layout$tasks), layout$alternatives)
  values
}
