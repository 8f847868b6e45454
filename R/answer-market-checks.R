# What may be amiss in the products of a simulated market.

warn_unread_columns <- function(unread, model) {
  if (length(unread) == 0) {
    return()
  }
  known <- unread[has_column(model$data, unread)]
  personal <- setdiff(known, attribute_names(model$data, model$design$layout, known))
  warn(
    "unread", paste0("The model does not read ", quoted(unread, "or"), " in `products`."),
    "The shares are the same whatever is there.",
    if (length(personal) > 0) {
      paste0("For groups of persons, use `market_shares(segment = ", quoted(personal[1]), ")`.")
    },
    columns = unread
  )
}

warn_far_values <- function(model, columns) {
  for (name in names(Filter(is.numeric, columns))) {
    fitted <- fitted_column(model, name)
    if (!is.numeric(fitted) || !is.null(dim(columns[[name]]))) next
    ends <- range(fitted, na.rm = TRUE)
    x <- columns[[name]]
    far <- x[which(abs(x - mean(ends)) > diff(ends) | x > 0 & x < ends[1] / 10)]
    if (length(far) > 0) {
      warn(
        "extrapolation",
        paste0(
          quoted(name), " is ", listed(signif(unique(far), 6)), ", far outside its range in the ",
          "fit's data, ", paste(as_label(signif(ends, 6)), collapse = " to "), "."
        ),
        "Check its unit: the data say little about such values.", column = name
      )
    }
  }
}

# Restates an error about a new level in terms of the products, and not of tasks made from them.
abort_product_level <- function(error, model, products) {
  inputs <- c(error$column, model$design$recipe$variables[[error$column %||% ""]]$inputs)
  for (name in intersect(inputs, names(products$columns))) {
    known <- levels(droplevels(as_categories(fitted_column(model, name), name)))
    values <- as_label(products$columns[[name]])
    new <- which(!values %in% c(known, NA))[1]
    if (!is.na(new)) {
      abort_data(
        "new_level",
        paste0(
          "Product ", quoted(products$names[new]), " has the new level ", quoted(values[new]),
          " of ", quoted(name), "."
        ),
        suggestion(values[new], known), paste0("The fit knows ", quoted(known), "."), column = name
      )
    }
  }
}

# A variable in the rows of the fit's products.
fitted_column <- function(model, variable) {
  layout <- model$design$layout
  rows <- layout$rows[!layout$alternatives %in% roles_of(model$data)$outside$label, ]
  plain_column(model$data, variable)[rows[rows > 0L]]
}
