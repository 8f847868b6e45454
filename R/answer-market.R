#' Simulate a market
#'
#' `market_shares()` offers products that you describe to the persons of the fit, and gives the
#' share that each would win. `share_curve()` repeats that while one attribute of one product, such
#' as its price, runs through several values.
#'
#' A variable of the model that is about the person, such as age in an interaction or in class
#' membership, takes each respondent's own value unless `products` has a column for it. Each person
#' counts once, times their weight. If such a variable changes between a person's tasks, each task
#' counts once. Such a column gives everyone that value: for the shares among the persons who have
#' it, use `segment`.
#'
#' A warning names any column of `products` that the model does not read. Another names a number
#' that is far from those in the fit's data, as a price in cents would be: outside their range by
#' over half its width, or under a tenth of the smallest.
#'
#' @inheritParams scenario
#' @param fit A fit from [estimate()], stated by a formula, or one from [calibrate()].
#' @param products A data frame with a row per product and a column per attribute. The products'
#'   names are in the column that names the fit's alternatives, in a column `product`, or else are
#'   the row names. If the model has coefficients per alternative, such as constants, use those
#'   alternatives' names or give `like`.
#' @param outside Whether the fit's opt-out, if it has one, is on offer too.
#' @param by Whether to give the shares in the whole `"population"`, or in each latent `"class"`.
#' @param segment A column of the fit's data that describes persons. The shares are then given for
#'   each of its values, in a column `segment`.
#' @param variable The attribute to change.
#' @param product The product whose attribute changes; by default the first.
#' @param values Its values; by default a factor's levels, or 9 steps over the range in the data.
#' @param ... Arguments for the errors and [intervals].
#' @return A data frame with a row for each `alternative`: the products in their order, then the
#'   opt-out. It has the share as `estimate`, `std.error`, `conf.low` and `conf.high`. The curve has
#'   such rows for each `value`. [plot()] and [ggplot2::autoplot()][figures] can draw both.
#' @examples
#' files <- dir(system.file("extdata", package = "gochoice"), "coffee", full.names = TRUE)
#' d <- survey_data(
#'   files[1], files[2], choice = "choice", by = c(Version = "version"), question = "Question",
#'   alt = "Position", person = "id", dual = "buy", numbers = "Price"
#' )
#' fit <- estimate(chosen ~ Brand + Price + none | 0, d)
#' market <- data.frame(product = c("Ours", "Rival"), Brand = c("Monte", "Alba"), Price = c(7, 5))
#' market_shares(fit, market)
#' plot(share_curve(fit, market, "Price"))
#' @export
market_shares <- function(fit, products, outside = TRUE, like = NULL, conditional = FALSE,
                          by = c("population", "class"), segment = NULL, ...) {
  fit <- answering_fit(fit)
  by <- check_choice(by, c("population", "class"))
  known <- uncertainty(fit, ...)
  products <- read_products(fit$model, products, outside)
  warn_about_reference(fit)
  warn_far_values(fit$model, products$columns)
  target <- products_target(fit$model, products, like, conditional, segment)
  found <- over_segments(target, function(target) {
    over_classes(fit$model, by, function(class) {
      product_shares(known, in_class(target, if (class > 0) class), products$names)
    })
  })
  new_result(found, "market", level = known$level)
}

#' @rdname market_shares
#' @export
share_curve <- function(fit, products, variable, product = NULL, values = NULL, outside = TRUE,
                        like = NULL, conditional = FALSE, ...) {
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ...)
  products <- read_products(fit$model, products, outside)
  warn_about_reference(fit)
  attributes <- intersect(model_inputs(fit$model), names(products$columns))
  check_names(check_string(variable), attributes, "attribute in `variable`")
  names <- setdiff(products$names, roles_of(fit$model$data)$outside$label)
  product <- check_choice(as_label(product %||% names[1]), names, "product")
  values <- if (is.null(values)) fitted_values(fit$model, variable) else checked_values(values)
  tried <- c(as.vector(products$columns[[variable]])[names != product], as.vector(values))
  warn_far_values(fit$model, replace(products$columns, variable, list(tried)))
  found <- stack_frames(lapply(seq_along(values), function(k) {
    column <- as.vector(products$columns[[variable]])
    products$columns[[variable]] <- replace(column, products$names == product, as.vector(values[k]))
    target <- products_target(fit$model, products, like, conditional)
    data.frame(value = values[k], product_shares(known, target, products$names))
  }))
  new_result(found, "share_curve", variable = variable, product = product, level = known$level)
}

checked_values <- function(values) {
  if (!is.atomic(values) || length(values) < 2 || anyNA(values)) {
    abort_argument("values", "two or more values of the attribute", values)
  }
  if (is_text_column(values)) factor(values, unique(values)) else sort(unique(values))
}

# The rows of `answer(target)` for each segment, in which the other persons weigh nothing.
over_segments <- function(target, answer) {
  segments <- target[["segments"]]
  if (is.null(segments)) {
    return(answer(target))
  }
  weights <- target$layout$weights
  stack_frames(lapply(levels(droplevels(segments[weights > 0])), function(segment) {
    target$layout$weights <- weights * (segments == segment)
    data.frame(segment, answer(target))
  }))
}

# The levels that an attribute has in the fit's data, or steps over its range.
fitted_values <- function(model, variable) {
  fitted <- fitted_column(model, variable)
  if (!is.numeric(fitted)) {
    levels <- levels(as_categories(fitted, variable))
    return(if (is.logical(fitted)) c(FALSE, TRUE) else factor(levels, levels))
  }
  readers <- Filter(function(x) variable %in% x$inputs, model$design$recipe$variables)
  if (any(vapply(readers, function(x) !is.null(x$coding), NA))) {
    return(sort(unique(fitted)))
  }
  seq(min(fitted, na.rm = TRUE), max(fitted, na.rm = TRUE), length.out = 9)
}

product_shares <- function(known, target, names) {
  shares <- share_intervals(known, target)
  shares[match(names, shares$alternative), ]
}

# The products' `names`, with the opt-out if it is offered, and their `columns` that the model uses.
read_products <- function(model, products, outside) {
  roles <- needed_term_design(model, "A market of products")$recipe$roles
  check_answers(model, "remove")
  products <- as_plain_frame(products, "products")
  names <- product_names(products, roles$alt, model_inputs(model))
  label <- roles$outside$label
  inputs <- setdiff(model_inputs(model), label)
  lacking <- attribute_names(model$data, model$design$layout, setdiff(inputs, names(products)))
  if (length(lacking) > 0) {
    abort_data(
      "unknown_name", paste0("`products` has no column ", quoted(lacking, "or"), "."),
      suggestion(lacking[1], names(products)), column = lacking[1]
    )
  }
  warn_unread_columns(setdiff(names(products), c(inputs, label, roles$alt, "product")), model)
  rows <- which(!names %in% label)
  columns <- lapply(products[names(products) %in% inputs], take_rows, rows)
  check_products_complete(columns, names[rows], lapply(model$design$recipe$absent, setdiff, label))
  list(names = c(names[rows], if (check_flag(outside)) label), columns = columns)
}

product_names <- function(products, alt, inputs) {
  column <- Find(function(name) has_column(products, name), c(alt, setdiff("product", inputs)))
  names <- if (is.null(column)) rownames(products) else as_label(plain_column(products, column))
  if (anyNA(names) || anyDuplicated(names)) {
    abort_data("duplicate", paste0("Each product needs a name of its own in ", quoted(column), "."))
  }
  names
}

# Only an attribute that did not apply to some alternative of the fit may be missing.
check_products_complete <- function(columns, names, absent) {
  for (name in names(columns)) {
    gaps <- names[is.na(plain_values(columns[[name]], name))]
    if (length(gaps) > 0 && length(absent[[name]]) == 0) {
      problem <- paste0(quoted(name), " is missing for ", quoted(gaps), ".")
      abort_data("missing", problem, column = name)
    }
  }
}

# The prediction target in which each of the fit's persons is offered the products. With a
# `segment`, it has each task's in `segments`.
products_target <- function(model, products, like, conditional, segment = NULL) {
  roles <- roles_of(model$data)
  label <- roles$outside$label
  borrowed <- setdiff(model_inputs(model), c(names(products$columns), label))
  design <- list(layout = population_layout(model$design), data = model$data)
  segments <- if (!is.null(segment)) task_segments(design, segment)
  buyers <- market_buyers(model, c(borrowed, segment), check_flag(conditional))
  names <- union(products$names, label)
  buyer <- rep(seq_along(buyers$rows), each = length(names))
  product <- rep_len(seq_along(names), length(buyer))
  product[names[product] %in% label] <- 1L # the opt-out's attributes are never read
  columns <- c(
    lapply(products$columns, take_rows, product),
    lapply(unclass(model$data)[borrowed], take_rows, buyers$rows[buyer])
  )
  columns[[roles$alt]] <- new_factor(rep_len(seq_along(names), length(buyer)), names)
  ids <- list(task = "(task)", alt = roles$alt, person = if (!is.null(buyers$persons)) "(person)")
  columns[["(task)"]] <- buyers$tasks[buyer]
  columns[["(person)"]] <- buyers$persons[buyer]
  data <- new_choice_data(frame_of(columns), Filter(length, ids))
  remove <- if (length(setdiff(label, products$names)) > 0) label
  target <- suppressMessages(
    withCallingHandlers(
      scenario_target(model, data, conditional, remove, like),
      gochoice_new_level = function(error) abort_product_level(error, model, products)
    ),
    classes = c("gochoice_lacking", "gochoice_dropped")
  )
  if (length(target$layout$tasks) < length(buyers$tasks)) {
    abort_data("missing", "Some attribute of a product is missing where the model needs it.")
  }
  target$layout[c("frequency", "portion")] <- NULL
  buyer <- match(target$layout$tasks, buyers$tasks)
  target$layout$weights <- buyers$weights[buyer]
  target$segments <- segments[match(buyers$rows[buyer], task_rows(design$layout))]
  target
}

# So many persons' draws are enough for a market in which persons differ in nothing that is known.
anonymous_buyers <- 64

# To whom the products are offered: their `rows` of the fit's data, their ids as `tasks` and
# `persons`, and their `weights`.
market_buyers <- function(model, borrowed, conditional) {
  layout <- population_layout(model$design)
  rows <- task_rows(layout)
  first <- by_first_task(layout, rows)
  person <- person_of_task(layout)
  is_lasting <- function(x) identical(take_rows(x, rows), take_rows(x, first[person]))
  if (!all(vapply(unclass(model$data)[borrowed], is_lasting, NA))) {
    weights <- task_weights(layout) %||% rep(1, length(rows))
    persons <- layout$persons[person]
    return(list(rows = rows, tasks = seq_along(rows), persons = persons, weights = weights))
  }
  count <- length(first)
  if (length(borrowed) == 0 && !conditional) {
    count <- if (is_simulated(model)) min(count, anonymous_buyers) else 1
  }
  kept <- seq_len(count)
  list(
    rows = first[kept], tasks = if (layout$panel) kept else layout$persons[kept],
    persons = if (layout$panel) layout$persons[kept],
    weights = if (count == length(first)) person_weights(layout) else rep(1, count)
  )
}
