# Changing one column of the data.
#
# A market is the `data` to predict on, with their `design`, the `model` and `conditional`.
# A lever is a `variable` of a market, for one `alternative` or (NULL) for all. It has the column's
# `values`, the `rows` that it moves, one of those for each task in `task_rows` (0 for none), and
# `levels` if the column is discrete.

new_market <- function(model, newdata, conditional) {
  design <- prepare_data(model, newdata)
  list(model = model, data = design$data, design = design, conditional = check_flag(conditional))
}

market_target <- function(market, design = market$design) {
  prediction_target(market$model, conditional = market$conditional, design = design)
}

# Whether a column is an attribute, and whether it is continuous, is judged on the fit's own data.
levers_of <- function(market, variable) {
  model <- market$model
  check_names(variable, model_inputs(model), "variable of the model")
  fitted <- plain_column(model$data, variable)
  lever <- list(
    market = market, variable = variable, values = plain_column(market$data, variable),
    levels = discrete_levels(fitted[setdiff(model$design$layout$rows, 0L)])
  )
  rows <- market$design$layout$rows
  groups <- if (is_attribute(model$design$layout, fitted)) seq_len(nrow(rows)) else list(NULL)
  levers <- lapply(groups, function(alternative) {
    cells <- rows[alternative %||% TRUE, , drop = FALSE]
    moved <- which(cells > 0L)
    moved <- moved[!is.na(lever$values[cells[moved]])]
    task_rows <- replace(integer(ncol(cells)), col(cells)[moved], cells[moved])
    c(lever, list(alternative = alternative, rows = unique(cells[moved]), task_rows = task_rows))
  })
  Filter(function(lever) length(lever$rows) > 0, levers)
}

discrete_levels <- function(values) {
  if (!is.numeric(values)) {
    return(sort(unique(values), method = "radix"))
  }
  if (all(values %in% c(0, 1, NA))) c(0, 1)
}

# The prediction target in which the lever's rows have new values.
pull_lever <- function(lever, values) {
  market <- lever$market
  design <- market$design
  column <- lever$values
  if (is.factor(column) || is.factor(values)) {
    column <- as.character(column)
    values <- as.character(values)
  }
  column[lever$rows] <- values
  market$data[[column_position(market$data, lever$variable)]] <- like_column(column, lever)
  design$columns <- tryCatch(
    suppressMessages(design_for(market$model, market$data))$columns,
    gochoice_new_level = function(cause) abort_no_slope(lever$variable)
  )
  market_target(market, design)
}

# A factor keeps its levels in their order, as a formula may compare or number them.
like_column <- function(column, lever) {
  old <- lever$values
  if (!is.factor(old)) {
    return(column)
  }
  factor(column, union(levels(old), as.character(lever$levels)), ordered = is.ordered(old))
}
