# The draws of a model that was written for Apollo. Those in `apollo_inputs$draws` have a row for
# each row of the data, a column for each draw per person, and a layer for each draw per task.

# The names of the draws per `person`, per `task`, and of the `uniform` ones among them.
apollo_draw_names <- function(inputs) {
  stated <- inputs$apollo_draws
  values <- inputs$draws
  task <- stated_draw_names(stated, "intra")
  if (is.null(values)) {
    uniform <- c(stated[["interUnifDraws"]], stated[["intraUnifDraws"]])
    return(list(person = stated_draw_names(stated, "inter"), task = task, uniform = uniform))
  }
  is_uniform <- function(x) isTRUE(min(x) >= 0 && max(x) <= 1)
  list(
    person = setdiff(names(values), task), task = intersect(names(values), task),
    uniform = names(Filter(is_uniform, values))
  )
}

# `level` is "inter" or "intra". Uniform draws take the first dimensions.
stated_draw_names <- function(stated, level) {
  if (isTRUE(stated[[paste0(level, "NDraws")]] > 0)) {
    as.character(unlist(stated[paste0(level, c("UnifDraws", "NormDraws"))]))
  }
}

# The `draws` argument that gives the model the draws of `inputs`.
apollo_draws_for <- function(model, inputs) {
  leaves <- model$leaves
  make <- if (is.null(inputs$draws)) generated_draws else given_apollo_draws
  person <- if (length(leaves$draw) > 0) make(model, inputs, "inter", leaves$draw)
  task <- if (length(leaves$task_draw) > 0) make(model, inputs, "intra", leaves$task_draw)
  if (is.null(person) || is.null(task)) person %||% task else draws_two_level(person, task)
}

# The rows of the data that stand for the model's persons or tasks, in the model's order.
rows_with_draws <- function(model, level) {
  layout <- model$design$layout
  if (level == "inter") by_first_task(layout, layout$tasks) else layout$tasks
}

given_apollo_draws <- function(model, inputs, level, names) {
  rows <- rows_with_draws(model, level)
  columns <- lapply(names, function(name) {
    values <- draws_by_row(inputs$draws[[name]], name, level, model)
    values <- as.vector(t(values[rows, , drop = FALSE]))
    if (name %in% model$recipe$draws$uniform) normal_scores(values) else values
  })
  if (length(unique(lengths(columns))) > 1) {
    abort(c("draws", "argument"), "The draws in `apollo_inputs` differ in number.")
  }
  do.call(cbind, columns)
}

# pnorm() of these gives the uniform draws back, even 0 and 1.
normal_scores <- function(uniform) pmin(pmax(stats::qnorm(uniform), -38), 38)

draws_by_row <- function(values, name, level, model) {
  size <- dim(values)
  usable <- is.numeric(values) && length(size) %in% c(if (level == "inter") 2, 3) &&
    size[1] == nrow(model$data)
  if (usable && length(size) == 3) {
    values <- matrix(if (level == "inter") values[, , 1] else values[, 1, ], size[1])
  }
  layout <- model$design$layout
  if (usable && level == "inter") {
    first <- values[layout$tasks, 1]
    usable <- all(first == by_first_task(layout, first)[person_of_task(layout)])
  }
  if (!isTRUE(usable)) {
    abort(
      c("draws", "argument"),
      paste0("The draws ", quoted(name), " in `apollo_inputs` do not suit its `database`."),
      "They need a row for each of its rows, and draws per person must be the same in a person's."
    )
  }
  values
}

# Without Apollo's own draws, only plain Halton ones can be the same as Apollo's.
generated_draws <- function(model, inputs, level, names) {
  stated <- inputs$apollo_draws
  count <- stated[[paste0(level, "NDraws")]]
  check_count(count, 1, .Machine$integer.max, paste0(level, "NDraws"))
  type <- draw_type(stated, level)
  if (type == "halton" && !isTRUE(stated[["antithetic"]])) {
    return(apollo_halton(model, stated, level, names, count))
  }
  inform(
    "draws",
    paste0(
      "The ", type, " draws are this package's own, so results differ from Apollo's by simulation ",
      "error. To use Apollo's, make `apollo_inputs` with `apollo_validateInputs()`."
    )
  )
  seed <- inputs$apollo_control[["seed"]] %||% 1
  switch(type,
    halton = draws_halton(count), mlhs = draws_mlhs(count, seed), pmc = draws_random(count, seed),
    draws_sobol(count, seed)
  )
}

draw_type <- function(stated, level) {
  arg <- paste0(level, "DrawsType")
  types <- c(
    "halton", "mlhs", "pmc", "sobol", "sobolowen", "sobolfauretezuka", "sobolowenfauretezuka"
  )
  check_choice(tolower(stated[[arg]] %||% "halton"), types, arg)
}

# Persons take up the sequence in the order of the data, and so do rows. Draws per task go on with
# the bases that Halton draws per person leave.
apollo_halton <- function(model, stated, level, names, count) {
  dimensions <- stated_draw_names(stated, level)
  units <- seq_len(nrow(model$data))
  if (level == "intra" && draw_type(stated, "inter") == "halton") {
    dimensions <- c(stated_draw_names(stated, "inter"), dimensions)
  }
  if (level == "inter" && model$recipe$panel) {
    ids <- read_ids(model$data, model$recipe$person)$keys
    units <- match(ids, unique(ids))
  }
  dimensions <- match(names, dimensions)
  points <- outer(seq_len(count), (units[rows_with_draws(model, level)] - 1) * count, `+`)
  halton_matrix(max(units) * count, max(dimensions))[as.vector(points), dimensions, drop = FALSE]
}
