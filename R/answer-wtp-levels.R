# Willingness to pay by `attribute` and `level`, with the levels that have no coefficient, and for
# each class. Its attribute `statistic` says whether these are means or, where none exist, medians.
wtp_by_level <- function(fit, known, price, terms = NULL) {
  model <- fit$model
  check_has_ratios(model)
  check_price(model, price)
  terms <- check_coefficients(model, terms %||% other_coefficients(model, price), "terms")
  check_names(terms, other_coefficients(model, price), "coefficient to value")
  warn_about_price(fit, price)
  divisor <- if (is.null(model$arguments$wtp_space)) coefficient_numbers(model, price)
  has_mean <- is.null(divisor) || ratio_moments(fit, price) > 0
  levels <- valued_levels(model, terms, has_mean)
  found <- over_classes(model, if (model$classes > 1) "class" else "population", function(class) {
    values <- if (has_mean) {
      mean_function(model, terms, class, price = divisor)
    } else {
      taste_function(model, "taste_quantiles", terms, class = class, price = divisor,
                     probabilities = 0.5, points = 4096)
    }
    value <- function(at) levels$weights %*% values(at)
    cbind(levels$labels, answer(known, value, step = if (has_mean) 1e-3 else 0.25))
  })
  structure(found, statistic = if (has_mean) "Mean" else "Median")
}

# The `labels` of `terms` and of their factors' omitted levels, with the `weights` of the terms in
# each. A level that is a sum of others is included only if values `add_up`, as means do.
valued_levels <- function(model, terms, add_up) {
  captions <- term_captions(model)
  own <- match(terms, captions$term)
  omitted <- omitted_levels(model)
  is_used <- omitted$weights != 0
  kept <- omitted$captions$group %in% captions$group[own] &
    rowSums(is_used[, if (add_up) -own else TRUE, drop = FALSE]) == 0
  rows <- rbind(omitted$captions[kept, ], captions[own, ])
  weights <- rbind(omitted$weights[kept, own, drop = FALSE], diag(length(own)))
  order <- order(match(rows$group, captions$group[own]))
  reference <- rowSums(weights != 0) == 0
  labels <- data.frame(attribute = rows$group, level = rows$level, reference)
  list(labels = labels[order, ], weights = weights[order, , drop = FALSE])
}
