# What the figures of a fit and of its answers show. See plot-figure.R for their form.

fit_figures <- function() {
  list(
    estimates = estimates_figure, wtp = wtp_figure, classes = classes_figure,
    tastes = tastes_figure, shares = shares_figure,
    part_worths = function(fit, attributes = NULL, by = "population", ...) {
      as_figure(part_worths(fit, attributes, by, ...))
    },
    importance = function(fit, attributes = NULL, by = "population", ...) {
      as_figure(attribute_importance(fit, attributes, by, ...))
    }
  )
}

estimates_figure <- function(fit, terms = NULL, ...) {
  model <- fit$model
  names <- names(fit$coefficients)
  terms <- terms %||% if (any(is_free(fit))) names[is_free(fit)] else names
  terms <- check_names(parameters_meant(terms, model), names, "parameter")
  known <- uncertainty(fit, ...)
  drawn <- data.frame(term = terms, answer(known, function(at) at[terms]))
  captions <- parameter_captions(model)[match(terms, names), ]
  rows <- data.frame(captions[c("group", "level")], drawn[-1], reference = FALSE)
  rows$series <- factor(captions$class, c(seq_len(model$classes), 0), c(class_titles(fit), "All"))
  if (model$classes == 1) rows$series <- NULL
  dots_figure(with_references(rows, model), "Estimate", known$level, drawn)
}

# `rows` with one more at the top of each group that has a reference level.
with_references <- function(rows, model) {
  omitted <- omitted_levels(model)
  zero <- omitted$captions[rowSums(omitted$weights != 0) == 0, ]
  zero <- zero[zero$group %in% rows$group, ]
  if (nrow(zero) > 0) {
    references <- rows[rep(1, nrow(zero)), ]
    references[c("level", "estimate", "conf.low", "conf.high")] <- list(zero$level, 0, 0, 0)
    references[c("group", "reference")] <- list(zero$group, TRUE)
    groups <- rows$group
    rows <- rbind(references, rows)
    rows <- rows[order(match(rows$group, groups)), ]
  }
  rows
}

# "Class 1 (45%)".
class_titles <- function(fit) {
  sprintf("Class %d (%.0f%%)", seq_len(fit$model$classes), 100 * class_shares(fit))
}

wtp_figure <- function(fit, price, terms = NULL, ...) {
  if (missing(price)) {
    abort("argument", "Say which coefficient is the price's, as in `price = \"cost\"`.")
  }
  fit <- answering_fit(fit)
  known <- uncertainty(fit, ...)
  drawn <- wtp_by_level(fit, known, price, terms)
  rows <- data.frame(group = drawn$attribute, drawn)
  if (fit$model$classes > 1) {
    rows$series <- factor(drawn$class, class_labels(fit$model), class_titles(fit))
  }
  axis <- "Willingness to pay"
  if (any(nzchar(coefficient_kinds(fit$model)))) {
    axis <- paste(attr(drawn, "statistic"), tolower(axis))
  }
  dots_figure(rows, axis, known$level, drawn)
}

classes_figure <- function(fit, attributes = NULL, ...) {
  model <- fit$model
  check_has_classes(model)
  titles <- class_titles(fit)
  if (!is.null(term_design(model)) && "utility" %in% family_of(model)$answers) {
    figure <- as_figure(part_worths(fit, attributes, "class", ...))
    levels(figure$rows$series) <- titles
    return(figure)
  }
  refuse_unused(if (!is.null(attributes)) "attributes", "a model without part-worths")
  known <- uncertainty(answering_fit(fit), ...)
  terms <- varying_coefficients(model)
  drawn <- over_classes(model, "class", function(class) {
    data.frame(term = terms, answer(known, mean_function(model, terms, class)))
  })
  series <- factor(drawn$class, class_labels(model), titles)
  rows <- data.frame(group = term_titles(model, drawn$term), level = "", series, drawn)
  dots_figure(rows, "Mean coefficient", known$level, drawn)
}

tastes_figure <- function(fit, terms = NULL) {
  varying <- varying_coefficients(fit$model)
  terms <- coefficients_meant(terms %||% varying, fit$model$design$terms)
  check_names(terms, varying, "coefficient that differs between persons")
  persons <- posteriors(fit)
  probabilities <- stats::ppoints(1000)
  drawn <- lapply(stats::setNames(nm = terms), function(term) {
    quantiles <- taste_function(fit$model, "taste_quantiles", term, probabilities = probabilities)
    population <- data.frame(probability = probabilities, value = quantiles(fit$coefficients))
    list(population = population, persons = persons[, term])
  })
  captions <- term_captions(fit$model)
  captions <- captions[match(terms, captions$term), ]
  list(
    kind = "panels", data = drawn, note = "Bars: persons' posterior means. Line: the population.",
    rows = data.frame(group = captions$group, level = captions$level),
    panels = Map(taste_panel, drawn, distribution_of(fit$model, terms) == "")
  )
}

taste_panel <- function(taste, discrete) {
  population <- taste$population$value
  persons <- taste$persons
  limits <- range(population[c(10, 990)], stats::quantile(persons, c(0.01, 0.99), na.rm = TRUE))
  limits <- grDevices::extendrange(limits + if (diff(limits) == 0) c(-1, 1) else 0)
  breaks <- seq(limits[1], limits[2], length.out = 31)
  bars <- tabulate(findInterval(persons, breaks), 30) / length(persons) / diff(breaks)
  list(
    limits = limits, bars = data.frame(from = breaks[-31], to = breaks[-1], height = bars),
    curve = population_curve(population, limits, discrete, max(bars))
  )
}

# The density from even quantiles or, for classes, a spike as tall as each one's share.
population_curve <- function(quantiles, limits, discrete, height) {
  if (discrete) {
    runs <- rle(quantiles)
    return(list(x = runs$values, y = height * runs$lengths / max(runs$lengths), type = "h"))
  }
  edges <- seq(limits[1], limits[2], length.out = 81)
  below <- if (quantiles[1] == quantiles[length(quantiles)]) {
    edges >= quantiles[1]
  } else {
    stats::approx(quantiles, stats::ppoints(quantiles), edges, yleft = 0, yright = 1, ties = max)$y
  }
  list(x = (edges[-1] + edges[-81]) / 2, y = diff(below) / diff(edges), type = "l")
}

shares_figure <- function(fit, variable, alternative = NULL, values = NULL, ...) {
  if (missing(variable)) {
    abort("argument", "Say which column to vary, as in `variable = \"cost\"`.")
  }
  lever <- chosen_lever(new_market(fit$model, NULL, FALSE), check_string(variable), alternative)
  observed <- lever$values[lever$rows]
  values <- values %||% lever$levels %||% seq(min(observed), max(observed), length.out = 15)
  if (!is.numeric(values) || length(values) < 2 || !all(is.finite(values))) {
    abort_argument("values", "two or more numbers, for a numeric column", values)
  }
  known <- uncertainty(fit, ...)
  drawn <- stack_frames(lapply(sort(values), function(value) {
    target <- with_fewer_draws(pull_lever(lever, value))
    data.frame(value, share_intervals(known, target))
  }))
  changed <- predicted_design(fit$model)$layout$alternatives[lever$alternative]
  share_curves_figure(drawn, variable, changed, known$level)
}

chosen_lever <- function(market, variable, alternative) {
  levers <- levers_of(market, variable)
  owners <- market$design$layout$alternatives[unlist(lapply(levers, `[[`, "alternative"))]
  if (length(owners) == 0 && !is.null(alternative)) {
    abort("argument", paste0(quoted(variable), " has one value per task: leave out `alternative`."))
  }
  if (length(owners) == 0) {
    return(levers[[1]])
  }
  alternative <- if (!is.null(alternative)) as_label(alternative)
  levers[[match(check_choice(alternative, owners), owners)]]
}

as_figure <- function(x) {
  if (nrow(x) == 0) {
    abort("argument", "There are no rows to draw.")
  }
  if (!is.null(x[["person"]])) {
    abort("unsupported", "For a figure of persons' values, use `plot(fit, \"tastes\")`.")
  }
  UseMethod("as_figure")
}

class_series <- function(x) {
  classes <- unique(x[["class"]])
  if (!is.null(classes)) factor(x$class, classes, sub("class", "Class ", classes))
}

#' @export
as_figure.gochoice_part_worths <- function(x) {
  rows <- data.frame(group = x$attribute, x)
  rows$series <- class_series(x)
  axis <- if (isTRUE(attr(x, "in_money"))) "Part-worth in money" else "Part-worth"
  dots_figure(rows, axis, attr(x, "level"), x)
}

#' @export
as_figure.gochoice_importance <- function(x) {
  rows <- data.frame(group = "", level = x$attribute, x)
  rows$series <- class_series(x)
  rows <- rows[order(-stats::ave(x$estimate, x$attribute)), ]
  dots_figure(rows, "Importance", attr(x, "level"), x, percent = TRUE)
}

#' @export
as_figure.gochoice_market <- function(x) {
  rows <- data.frame(group = x[["segment"]] %||% "", level = x$alternative, x)
  rows$series <- class_series(x)
  dots_figure(rows, "Predicted share", attr(x, "level"), x, percent = TRUE)
}

#' @export
as_figure.gochoice_segment_shares <- function(x) {
  group <- if (all(x$segment == "all")) "" else x$segment
  predicted <- data.frame(group, level = x$alternative, series = "Predicted", x)
  observed <- predicted
  observed[c("series", "estimate", "conf.low", "conf.high")] <- list("Observed", x$observed, NA, NA)
  rows <- rbind(predicted, observed)
  rows$series <- factor(rows$series, c("Predicted", "Observed"))
  dots_figure(rows, "Share", attr(x, "level"), x, percent = TRUE)
}

#' @export
as_figure.gochoice_share_curve <- function(x) {
  if (is.numeric(x$value)) {
    return(share_curves_figure(x, attr(x, "variable"), attr(x, "product"), attr(x, "level")))
  }
  shown <- x[x$alternative %in% shown_alternatives(x, attr(x, "product")), ]
  rows <- data.frame(
    group = paste(attr(x, "variable"), "of", attr(x, "product")), level = as.character(shown$value),
    series = factor(shown$alternative, unique(shown$alternative)), shown
  )
  figure <- dots_figure(rows, "Predicted share", attr(x, "level"), x, percent = TRUE)
  figure$note <- c(figure$note, hidden_alternatives_note(shown, x))
  figure
}

#' @export
as_figure.gochoice_class_comparison <- function(x) {
  criteria <- c("AIC", "BIC", "CAIC")
  rows <- data.frame(
    x = x$classes, series = factor(rep(criteria, each = nrow(x))),
    estimate = unlist(x[criteria], use.names = FALSE), conf.low = NA_real_, conf.high = NA_real_
  )
  list(
    kind = "curves", data = x, rows = rows[order(rows$x), ], across = "Number of classes",
    axis = "Criterion", breaks = sort(x$classes), percent = FALSE, note = "Lower is better."
  )
}

# `changed` is the alternative whose `variable` runs along the axis, or empty for all.
share_curves_figure <- function(drawn, variable, changed, level) {
  shown <- drawn[drawn$alternative %in% shown_alternatives(drawn, changed), ]
  series <- factor(shown$alternative, unique(shown$alternative))
  list(
    kind = "curves", data = drawn, rows = data.frame(x = shown$value, series, shown),
    across = c(variable, changed), axis = "Predicted share", percent = TRUE,
    note = c(interval_note(shown, "Bands", level), hidden_alternatives_note(shown, drawn))
  )
}

shown_alternatives <- function(drawn, changed) {
  sizes <- sort(tapply(drawn$estimate, drawn$alternative, max), decreasing = TRUE)
  utils::head(union(changed, names(sizes)), if (length(sizes) > most_series) 6 else Inf)
}

hidden_alternatives_note <- function(shown, all) {
  hidden <- length(setdiff(all$alternative, shown$alternative))
  if (hidden > 0) paste0("Not shown: ", counted(hidden, "smaller alternative"), ".")
}
