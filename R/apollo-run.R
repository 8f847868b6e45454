# Running a model that was written for Apollo. Its functions find the parameters, columns and draws
# as variables, and the calls of apollo_calls() with this package's meaning. Its recipe has
#
#   model, random, classes   copies of apollo_probabilities, apollo_randCoeff and apollo_lcPars
#   inputs      apollo_inputs, without the data, the draws and the functions
#   panel       whether a person has several rows
#   draws       the names of those per `person`, per `task`, and of the `uniform` ones among them
#   foreign     the calls to Apollo that have no meaning here
#   tastes      the names of the `random` and `classes` values that are tastes of the fit
#
# A run has an environment `apollo`, with the `recipe`, the `variables`, each row's `person`, the
# `first` row of each person, the `random` and `classes` values, the final `likelihood`, and `notes`
# on where Apollo's numbers differ.

apollo_state <- function() current_run()$apollo

#' @export
call_function.gochoice_apollo_recipe <- function(recipe, b, d, z) {
  run <- current_run()
  first <- if (recipe$panel) person_rows(run) else seq_len(run$rows)
  calls <- list2env(apollo_calls(recipe$foreign), parent = masks())
  run$apollo <- list2env(list(
    recipe = recipe, variables = new.env(parent = calls), notes = character(),
    first = unique(first), person = match(first, unique(first))
  ))
  lapply(recipe$scopes, `parent.env<-`, run$apollo$variables)
  parameters <- lapply(stats::setNames(nm = recipe$declared), function(name) b[[name]])
  parameters <- if (is.null(run$point)) new_bundle(parameters) else unlist(parameters)
  inputs <- recipe$inputs
  inputs$database <- with_task_numbers(d, inputs$apollo_control$indivID)
  inputs$draws <- named_draws(recipe$draws, z)
  inputs[c("apollo_randCoeff", "apollo_lcPars")] <- list(recipe[["random"]], recipe[["classes"]])
  likelihood_outcomes(recipe$model(parameters, inputs, "estimate"))
}

# Apollo's data have a column that numbers each person's rows.
with_task_numbers <- function(d, person) {
  data <- current_run()$data
  rows <- seq_len(nrow(data))
  ids <- if (has_column(data, person)) read_ids(data, person)$keys else rows
  first <- match(ids, ids)
  d$apollo_sequence <- replace(rows, order(first), sequence(tabulate(first)))
  d
}

named_draws <- function(draws, z) {
  lapply(stats::setNames(nm = c(draws$person, draws$task)), function(name) {
    draw <- if (name %in% draws$task) per_task(z[[name]]) else z[[name]]
    if (name %in% draws$uniform) masks()$pnorm(draw) else draw
  })
}

apollo_calls <- function(foreign = character()) {
  ours <- list(
    apollo_attach = attach_variables, apollo_detach = nothing, apollo_print = nothing,
    apollo_mnl = mnl_component, apollo_nl = nl_component, apollo_cnl = cnl_component,
    apollo_fmnl = fmnl_component, apollo_el = el_component, apollo_rrm = rrm_component,
    apollo_ol = ol_component, apollo_op = op_component, apollo_mdcev = mdcev_component,
    apollo_normalDensity = normal_component, apollo_tobit = tobit_component,
    apollo_ownModel = own_component, apollo_classAlloc = class_allocation,
    apollo_lc = mix_classes, apollo_combineModels = combine_components,
    apollo_panelProd = multiply_rows, apollo_avgInterDraws = average_person_draws,
    apollo_avgIntraDraws = average_task_draws, apollo_weighting = apply_weights,
    apollo_prepareProb = final_likelihood, apollo_firstRow = first_rows, apollo_setRows = set_rows,
    ifelse = ifelse_with_draws, "[" = pick_with_draws, "[<-" = assign_with_draws,
    "::" = export_with_apollo
  )
  on_matrices <- c("apply", "colMeans", "colSums", "ncol", "nrow", "rowMeans")
  c(ours, sapply(on_matrices, not_on_draws), sapply(setdiff(foreign, names(ours)), refused_call))
}

refused_call <- function(name) {
  force(name)
  function(...) {
    abort(
      c("unsupported", "trace"), paste0("Cannot follow `", name, "()`."),
      "`?estimate_apollo` lists the calls that are followed. Fit this model with Apollo."
    )
  }
}

export_with_apollo <- function(pkg, name) {
  pkg <- as.character(substitute(pkg))
  name <- as.character(substitute(name))
  if (pkg == "apollo" && !endsWith(name, "Data")) {
    return(apollo_calls(name)[[name]])
  }
  (if (pkg == "base") apollo_calls()[[name]]) %||% do.call(masked_export, list(pkg, name))
}

attach_variables <- function(apollo_beta, apollo_inputs) {
  state <- apollo_state()
  recipe <- state$recipe
  bind_variables(as.list(apollo_beta))
  bind_variables(apollo_inputs$database)
  bind_variables(apollo_inputs$draws)
  for (part in c("random", "classes")) {
    if (!is.null(recipe[[part]])) {
      state[[part]] <- lapply(recipe[[part]](apollo_beta, apollo_inputs), called_if_function)
      bind_variables(state[[part]])
    }
  }
}

# Apollo takes a function without arguments in place of an expression.
called_if_function <- function(x) if (is.function(x)) x() else x

# A column is read at its first use, which tells the columns that new data need.
bind_variables <- function(values) {
  state <- apollo_state()
  names <- setdiff(names(values), "")
  lapply(names, function(name) delayedAssign(name, values[[name]], assign.env = state$variables))
  for (scope in state$recipe$scopes) {
    for (name in intersect(names(scope), names)) {
      note_hidden_variable(name, scope[[name]], values[[name]])
      rm(list = name, envir = scope)
    }
  }
}

# In Apollo the user's own variable hides a column or a parameter, and that hides a package's.
note_hidden_variable <- function(name, own, value) {
  is_there <- function(place) identical(get0(name, as.environment(place), inherits = FALSE), own)
  if (!is.function(own) && !identical(own, value) && !any(vapply(search()[-1], is_there, NA))) {
    note_difference(paste0(
      quoted(name), " is both a variable of yours and a column, parameter or draw of the model. ",
      "Apollo reads your variable, and here the model's is read."
    ))
  }
}

note_difference <- function(text) {
  state <- apollo_state()
  state$notes <- union(state$notes, text)
}

# Whether a traced value is computed from draws of these kinds.
has_draws <- function(x, kinds = c("draw", "task_draw")) {
  if (!is_traced(x)) {
    return(FALSE)
  }
  steps <- current_run()$steps
  any(vapply(steps[steps_under(steps, x$step)], `[[`, "", "op") %in% kinds)
}

# In Apollo a value with draws is a matrix, with a column for each draw. R's ifelse() and indexing
# then lose all columns but the first in the cases below.

note_first_draw <- function(code) {
  note_difference(paste0(
    "In Apollo `", shortened(deparse1(code), 80), "` keeps to the first draw. Here it applies to ",
    "every draw."
  ))
}

ifelse_with_draws <- function(test, yes, no) {
  value <- masked_ifelse(test, as_probability(yes), as_probability(no))
  if (is_traced(value) && length(test) == 1 && length(value) > 1) {
    note_difference(paste0(
      "In Apollo `", shortened(deparse1(sys.call()), 80), "` keeps to the first row, as its test ",
      "is a single value. Here every row has its own."
    ))
  } else if (has_draws(value) && !has_draws(test)) {
    note_first_draw(sys.call())
  }
  value
}

not_on_draws <- function(name) {
  plain <- standard_function(name)
  function(...) {
    if (is_traced(..1)) {
      abort_trace("it takes parameters or draws for a matrix", call = sys.call())
    }
    plain(...)
  }
}

# Whether the indices are those of x[rows, ] or x[rows, , ], on a value that has no columns here.
picks_matrix_rows <- function(x, indices) {
  indices <- as.character(indices[names_or_blanks(indices) != "drop"])
  is.null(dim(x)) && length(indices) > 1 && nzchar(indices[1]) && !any(nzchar(indices[-1]))
}

is_position <- function(index) is.numeric(index) && !is_stand_in(index)

pick_with_draws <- function(x, ...) {
  x <- as_probability(x)
  if (picks_matrix_rows(x, as.list(substitute(list(...)))[-1])) {
    return(x[..1])
  }
  if (is_traced(x) && !missing(..1) && is_position(..1) && has_draws(x)) {
    note_first_draw(sys.call())
  }
  x[...]
}

assign_with_draws <- function(x, ..., value) {
  x <- as_probability(x)
  value <- if (is_plain_list(x) && is_likelihood(value)) list(value) else as_probability(value)
  indices <- as.list(substitute(list(...)))[-1]
  if (picks_matrix_rows(x, indices)) {
    return(masked_assign(x, ..1, value = value))
  }
  result <- masked_assign(x, ..., value = value)
  if (has_draws(result) && !missing(..1) && (!has_draws(x) || is_position(..1))) {
    note_first_draw(call("<-", as.call(c(quote(`[`), quote(x), indices)), quote(value)))
  }
  result
}

set_rows <- function(v, r, val) {
  masked_assign(rep(v, length.out = length(r)), r, value = val)
}

# ifelse() for this package's own formulas, in which a test may be a single value.
where <- function(test, yes, no) {
  if (length(test) == 1 && !is.na(test)) (if (test) yes else no) else masked_ifelse(test, yes, no)
}

first_rows <- function(P, apollo_inputs) {
  first <- apollo_state()$first
  if (is_likelihood(P)) {
    return(on_first_rows(P))
  }
  if (is.data.frame(P) || is.matrix(P)) {
    return(P[first, , drop = FALSE])
  }
  if (is.list(P)) {
    return(replace(P, TRUE, lapply(P, first_rows)))
  }
  if (length(P) == 1) P else P[first]
}

# Whether a value, or any in a list, has one number for each person of a panel.
is_by_person <- function(x) {
  if (is.list(x)) {
    return(any(vapply(x, is_by_person, NA)))
  }
  persons <- length(apollo_state()$first)
  length(x) == persons && persons > 1 && persons < current_run()$rows
}

# A value, or all in a list, with the number of each person repeated in their rows.
spread_to_rows <- function(x) {
  if (is.list(x)) {
    return(lapply(x, spread_to_rows))
  }
  if (is_by_person(x)) x[apollo_state()$person] else x
}
