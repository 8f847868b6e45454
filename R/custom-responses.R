# The data of an outcome, row by row. An *observation* has
#
#   labels      of its alternatives or categories, or NULL for a measurement
#   applies     where `rows` holds
#   response    the alternative or category, counted from 1, or the measurement; NA if not known
#   available   a logical matrix with a column for each label
#   stages, amounts   see custom-answers.R
#   gaps        by column of the data, the rows in which the outcome lacks a value that it needs

# `labels` are given for new data, whose responses are not read.
observe <- function(run, name, labels = NULL, with_response = TRUE) {
  outcome <- run$classes[[1]]$outcomes[[name]]
  rows <- by_data_row(run, outcome$rows, "rows", name)
  rows <- read_yes_no(rows, "rows", row_place, "argument")
  seen <- list(labels = outcome$labels %||% labels, applies = rows %in% TRUE)
  offered <- lapply(outcome$available, function(x) {
    x <- by_data_row(run, x, "available", name)
    read_yes_no(x, column_name(run, x) %||% "available", row_place, "availability")
  })
  seen$available <- matrix(as.logical(unlist(offered)), run$rows)
  if (with_response) {
    seen <- with_response_of(seen, run, name, unknown = is.na(rows))
  }
  if (length(offered) == 0) {
    seen$available <- array(TRUE, c(run$rows, length(seen$labels)))
  }
  with_gaps(seen, run, name)
}

# `unknown` marks the rows in which it is not known whether the outcome applies.
with_response_of <- function(seen, run, name, unknown) {
  outcome <- run$classes[[1]]$outcomes[[name]]
  columns <- if (is.null(outcome$reading)) list(outcome$response) else outcome$response
  seen$column <- (if (length(columns) == 1) column_name(run, columns[[1]])) %||% name
  columns <- lapply(columns, function(column) {
    column <- by_data_row(run, column, "response", name)
    check_rows_known(unknown & !is.na(column), name)
    replace(column, !seen$applies, NA)
  })
  if (is.null(outcome$reading)) {
    read_response(seen, columns[[1]], outcome)
  } else {
    read_answers(seen, columns, outcome$reading)
  }
}

by_data_row <- function(run, x, arg, name) {
  if (!is_simple_column(x) || !length(x) %in% c(1, run$rows)) {
    expected <- paste("one value, or one for each row, in the outcome", quoted(name))
    abort_argument(arg, expected, x)
  }
  if (length(x) == run$rows) x else rep(x, run$rows)
}

column_name <- function(run, values) {
  is_converted <- function(x) is.double(values) && is.numeric(x) && identical(as.double(x), values)
  is_same <- function(x) identical(x, values) || is_converted(x)
  Find(function(name) is_same(run$data[[name]]), run$columns)
}

check_rows_known <- function(unknown, name) {
  if (any(unknown)) {
    abort_data(
      "missing",
      paste0("`rows` of the outcome ", quoted(name), " is NA in row ", which(unknown)[1], "."),
      "It must be TRUE or FALSE wherever there is a response. `%in%` never gives NA."
    )
  }
}

read_response <- function(seen, response, outcome) {
  if (!is.null(outcome[["read"]])) {
    return(outcome$read(seen, response, outcome))
  }
  if (outcome$kind == "ordered") {
    return(read_categories(seen, plain_values(response, seen$column), length(outcome$shape) + 1))
  }
  if (outcome$kind == "choice") {
    seen$response <- read_choices(response, seen)
    return(seen)
  }
  seen$response <- as_numbers(plain_values(response, seen$column), seen$column)
  limits <- outcome$limits %||% list(-Inf, Inf)
  outside <- seen$response < limits[[1]] | seen$response > limits[[2]] | limits[[1]] >= limits[[2]]
  row <- which(!is.na(seen$response) & (outside | is.infinite(seen$response)))[1]
  if (!is.na(row)) {
    abort_data(
      "response", paste0(quoted(seen$column), " is ", seen$response[row], " in row ", row, "."),
      "A measurement must be finite, and lie on or between `lower` and a higher `upper`."
    )
  }
  seen
}

read_categories <- function(seen, response, count) {
  if (!is.factor(response) && !is.numeric(response) && !is.logical(response)) {
    abort_data(
      "response", paste0(quoted(seen$column), " is text, which has no order."),
      "Make it a factor, with its levels from low to high."
    )
  }
  values <- sort(unique(response))
  if (is.factor(response) && nlevels(response) == count) {
    values <- levels(response)
  } else if (is.numeric(response) && all(values %in% seq_len(count))) {
    values <- seq_len(count)
  }
  if (length(values) != count) {
    abort_data(
      "response",
      paste0(
        quoted(seen$column), " has ", counted(length(values), "category", "categories"), " (",
        listed(values), "), but its thresholds make ", count, "."
      ),
      "Give one threshold fewer than there are categories. Leave other codes out with `rows`."
    )
  }
  seen$labels <- as_label(values)
  seen$response <- match(response, values)
  seen
}

# A density has no response of its own, so there a missing value leaves out only that outcome.
with_gaps <- function(seen, run, name) {
  outcome <- run$classes[[1]]$outcomes[[name]]
  used <- seen$applies & !is.na(seen$response %||% 0)
  seen$gaps <- gaps_by_column(run, used & is.na(rowSums(seen$available)), used, "available")
  needed_by <- function(owner) if (is.na(owner)) used else used & seen$available[, owner] %in% TRUE
  for (k in seq_along(run$classes)) {
    for (part in expression_parts) {
      for (j in seq_along(run$classes[[k]]$outcomes[[name]][[part]])) {
        pick <- function(classes) classes[[k]]$outcomes[[name]][[part]][[j]]
        owner <- owner_of(run$classes[[k]]$outcomes[[name]], part, j)
        seen$gaps <- c(seen$gaps, expression_gaps(run, pick, needed_by(owner), name))
      }
    }
  }
  if (outcome$kind == "density") {
    seen$response[unlist(seen$gaps)] <- NA
    seen$column <- c(names(seen$gaps), name)[1]
    seen$gaps <- list()
  }
  seen
}

# The alternative that an expression belongs to, which needs it only where it is available; or NA.
owner_of <- function(outcome, part, j) {
  if (part == "shape") c(outcome$shape_owners, NA)[j] else if (outcome$kind == "choice") j else NA
}

# Only plain R can tell whether a missing value reaches an expression, or lies in a branch not
# taken. NaN is not missing but invalid, and the check of the start reports it.
expression_gaps <- function(run, pick, needed, fallback) {
  values <- lapply(run$plain, function(classes) unlist(pick(classes)))
  if (!anyNA(values[[1]])) {
    return(list())
  }
  is_missing <- function(x) is.na(x) & !is.nan(x)
  columns <- leaves_under(run$steps, pick(run$classes), "column")
  constants <- leaves_under(run$steps, pick(run$classes), "constant")
  in_data <- Reduce(`|`, lapply(c(columns, constants), is_missing), FALSE)
  gaps_by_column(run, needed & in_data & is.na(values[[1]]) & is.na(values[[2]]), needed, fallback)
}

# Blames the columns that are missing in no other of the `needed` rows.
gaps_by_column <- function(run, lacking, needed, fallback) {
  gaps <- list()
  for (name in if (any(lacking)) run$columns) {
    missing <- if (is_simple_column(run$data[[name]])) needed & is.na(run$data[[name]])
    if (any(missing) && all(lacking[missing])) gaps[[name]] <- which(missing)
  }
  rest <- setdiff(which(lacking), unlist(gaps))
  c(gaps, if (length(rest) > 0) stats::setNames(list(rest), fallback))
}
