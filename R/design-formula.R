# Reading a formula into a recipe: what is needed to build the same columns from any data.
#
#   response     the left-hand side, or NULL
#   constants    whether there is a constant per alternative
#   parts        the terms of each part. A term is a vector named by its variables: 1 where a
#                factor is coded by contrasts, and 2 where by a dummy per level
#   means        the names of the parts with covariates of a random coefficient or scale
#   variables    by label: the `call`, its `inputs` (columns of the data), and once the data have
#                been seen, a factor's `coding` and whether the call is `unfrozen`
#   categories   the columns that were text or factors
#   absent       by column, the alternatives to which it does not apply
#   covariates   the variables of interactions that are the same for all alternatives of a task
#   rules        see design_rules()
#   environment  only the user's own functions and constants that the calls need

part_names <- c("generic", "person", "specific", "scale")

# `means` are one-sided formulas, named by the part that each is to be.
new_recipe <- function(formula, data, membership, also, rules, means = NULL) {
  check_class(formula, "formula", "a formula such as `chosen ~ cost + time | income`")
  check_one_sided(membership, "membership")
  roles <- roles_of(data)
  roles$sample <- NULL # new data have their own
  sides <- as.list(unclass(formula))[-1]
  response <- if (length(sides) == 2) {
    sides[[1]]
  } else if (!is.null(roles$choice)) {
    as.name(roles$choice)
  }
  parts <- split_formula(sides[[length(sides)]])
  parts$membership <- membership[[2]]
  parts[names(means)] <- lapply(means, `[[`, 2)
  dot <- dot_columns(data, response)
  parts <- with_offsets(lapply(parts, read_part, dot, rules$as_model_frame), rules)
  for (name in also) {
    parts$also$variables[[name]] <- as.name(name)
    parts$also$terms <- c(parts$also$terms, list(stats::setNames(1L, name)))
  }
  calls <- do.call(c, unname(lapply(parts, `[[`, "variables")))
  calls <- calls[!duplicated(names(calls))]
  homes <- lapply(c(formula, membership, means), function(x) environment(x) %||% globalenv())
  scope <- formula_scope(c(calls, response), data, homes, rules$checks_input)
  list(
    response = response, constants = (parts$person %||% parts$generic)$intercept,
    membership_constant = parts$membership$intercept,
    parts = lapply(parts, `[[`, "terms"), means = names(means),
    variables = lapply(calls, function(call) list(call = call, inputs = call_inputs(call, data))),
    environment = scope, roles = roles, rules = rules
  )
}

check_one_sided <- function(x, arg) {
  if (!is.null(x) && (!inherits(x, "formula") || length(x) != 2)) {
    abort_argument(arg, "a one-sided formula such as `~ income`", x)
  }
}

# The columns that `.` stands for.
dot_columns <- function(data, response) {
  taken <- c(unlist(roles_of(data)[c(column_roles, "outside")]), correction_column)
  setdiff(names(data), c(taken, all.vars(response)))
}

split_formula <- function(side) {
  parts <- list()
  while (is_call_to(side, "(")) {
    side <- side[[2]]
  }
  while (is_call_to(side, "|")) {
    parts <- c(list(side[[3]]), parts)
    side <- side[[2]]
  }
  parts <- c(list(side), parts)
  if (length(parts) > length(part_names)) {
    abort(
      "formula", paste("The formula has", length(parts), "parts."),
      "Expected at most four: `chosen ~ generic | person-level | per-alternative | scale`."
    )
  }
  stats::setNames(parts, part_names[seq_along(parts)])
}

# Factors are coded as if the part had an intercept, since only differences in utility matter.
read_part <- function(side, dot, backticks = FALSE) {
  terms <- part_terms(side, dot)
  intercept <- attr(terms, "intercept") == 1
  if (!intercept) {
    terms <- part_terms(call("+", side, 1), dot)
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  names(variables) <- vapply(variables, function(x) {
    if (is.name(x) && !backticks) as.character(x) else deparse1(x, backtick = TRUE)
  }, "")
  lapply(variables, check_variable_call)
  codes <- attr(terms, "factors")
  terms <- lapply(seq_along(attr(terms, "order")), function(k) {
    stats::setNames(codes[, k], names(variables))[codes[, k] > 0]
  })
  list(
    intercept = intercept, terms = terms, variables = variables[unique(names(unlist(terms)))],
    offsets = read_offsets(side, variables)
  )
}

part_terms <- function(side, dot) {
  columns <- if ("." %in% all.names(side)) {
    frame_of(stats::setNames(rep(list(0), length(dot)), dot), 1L)
  }
  tryCatch(
    stats::terms.formula(call("~", side), data = columns),
    error = function(error) {
      reason <- conditionMessage(error)
      abort("formula", paste0("Cannot read ", quoted(deparse1(side)), ": ", reason))
    }
  )
}

check_variable_call <- function(call) {
  if (is_call_to(call, "|")) {
    refuse_in_formula(
      call,
      "`|` separates a formula's parts and cannot be inside brackets. For \"or\", use `I(a | b)`."
    )
  }
}

refuse_in_formula <- function(call, fix) {
  abort("formula", paste0("The formula cannot hold ", quoted(deparse1(call)), "."), fix)
}

call_inputs <- function(call, data) {
  names <- all.vars(call)
  names[has_column(data, names)]
}

# The labels of the variables in some parts of a recipe.
part_variables <- function(recipe, parts) {
  unique(names(unlist(unname(recipe$parts[parts]))))
}
