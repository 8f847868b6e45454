# A formula's coefficients in the user's words: which attribute and level each belongs to.

# The design of a model that was stated by a formula, or NULL for any other.
term_design <- function(model) UseMethod("term_design")

#' @export
term_design.choice_model <- function(model) NULL

#' @export
term_design.gochoice_formula_model <- function(model) model$design

needed_term_design <- function(model, what) {
  term_design(model) %||% abort("unsupported", paste(what, "needs a model stated by a formula."))
}

# A row for each coefficient: its `term`, the `group` and `level` that label it, the `variable` of
# the recipe if it has only one, and the `input` if that reads only one column of the data.
term_captions <- function(model) {
  design <- term_design(model)
  if (is.null(design)) {
    names <- coefficient_names(model)
    return(data.frame(term = names, group = names, level = "", variable = NA, input = NA))
  }
  terms <- design$terms
  recipe <- design$recipe
  columns <- c("", names(design$columns))[terms$column + 1]
  known <- recipe_captions(recipe)
  found <- match(columns, known$column)
  unknown <- ifelse(terms$column > 0, columns, "") # such as the columns of poly()
  level <- ifelse(is.na(found), unknown, known$level[found])
  found[is.na(found)] <- match(terms$label[is.na(found)], known$label)
  variable <- as.character(known$variable)[found]
  inputs <- lapply(recipe$variables[variable], `[[`, "inputs")
  data.frame(
    term = terms$name, group = ifelse(is.na(found), "Constant", known$group[found]),
    level = joined_captions(level, c("", design$layout$alternatives)[terms$alternative + 1], ", "),
    variable = variable,
    input = vapply(unname(inputs), function(x) if (length(x) == 1) x else NA_character_, "")
  )
}

recipe_captions <- function(recipe) {
  do.call(rbind, lapply(unlist(unname(recipe$parts), FALSE), column_captions, recipe))
}

# A row for each column that a term of the recipe makes.
column_captions <- function(term, recipe) {
  levels <- Map(function(label, code) {
    coding <- recipe$variables[[label]]$coding
    dimnames(coding)[[if (code == 2) 1 else 2]] %||% ""
  }, names(term), term)
  grid <- unname(as.list(expand.grid(levels, stringsAsFactors = FALSE)))
  data.frame(
    column = do.call(paste, c(unname(Map(paste0, names(term), grid)), sep = ":")),
    label = paste(names(term), collapse = ":"),
    group = paste(variable_caption(names(term)), collapse = " \u00d7 "),
    level = Reduce(function(a, b) joined_captions(a, b, ", "), grid),
    variable = if (length(term) == 1) names(term) else NA_character_
  )
}

variable_caption <- function(label) {
  gsub("`", "", sub("^(as[.])?(factor|I)\\(([^,]*)\\)$", "\\3", label), fixed = TRUE)
}

joined_captions <- function(a, b, separator = ": ") {
  paste0(a, ifelse(nzchar(a) & nzchar(b), separator, ""), b)
}

# "Brand: Lindt" for each of the coefficients `terms`.
term_titles <- function(model, terms) {
  captions <- term_captions(model)
  titles <- joined_captions(captions$group, captions$level)[match(terms, captions$term)]
  ifelse(is.na(titles), terms, titles)
}

# The levels that have no coefficient of their own, as a list of their `captions`, whose `term` is
# the coefficient that they go before, and the `weights` of all coefficients in their value.
omitted_levels <- function(model) {
  design <- term_design(model)
  captions <- term_captions(model)
  rows <- lapply(unique(design$terms$label[design$terms$part <= 1]), function(label) {
    own <- which(design$terms$label == label & design$terms$part <= 1)
    coding <- design$recipe$variables[[label]]$coding
    level <- setdiff(rownames(coding), colnames(coding))
    weights <- numeric(nrow(captions))
    if (design$terms$part[own[1]] == 0) {
      level <- design$layout$alternatives[design$reference]
    } else if (length(level) == 1 && ncol(coding) == length(own)) {
      weights[own] <- coding[level, ]
    } else {
      return(NULL)
    }
    list(caption = replace(captions[own[1], ], "level", level), weights = weights)
  })
  rows <- rows[lengths(rows) > 0]
  list(
    captions = do.call(rbind, c(list(captions[0, ]), lapply(rows, `[[`, "caption"))),
    weights = t(matrix(as.double(unlist(lapply(rows, `[[`, "weights"))), nrow(captions)))
  )
}

# The parameters' names without their classes, so that classes can be the columns of a table.
classless_names <- function(model) {
  names <- parameter_names(model)
  class <- model$parameters$class
  own <- class > 0 & model$classes > 1
  is_membership <- model$parameters$role == "membership"
  plain <- ifelse(
    is_membership, sub("^membership[.]class[0-9]+", "membership", names),
    sub("[.]class[0-9]+$", "", names)
  )
  data.frame(name = ifelse(own, plain, names), class = ifelse(own & plain != names, class, 0L))
}

# A row for each parameter: its `term`, `group`, `level` and `class` (0 for all).
parameter_captions <- function(model) {
  plain <- classless_names(model)
  rows <- data.frame(term = parameter_names(model), group = plain$name, level = "", plain["class"])
  if (is.null(term_design(model))) {
    return(rows)
  }
  role <- model$parameters$role
  terms <- term_captions(model)
  own <- terms[match(plain$name, terms$term), ]
  logged <- lognormal_sign(model$statement$term_distributions)[match(own$term, terms$term)] != 0
  own$group <- paste0(own$group, ifelse(logged %in% TRUE, " (log scale)", ""))
  is_mean <- role == "mean" & !is.na(own$term)
  rows[is_mean, c("group", "level")] <- own[is_mean, c("group", "level")]
  random <- terms[nzchar(model$statement$term_distributions), ]
  short <- ifelse(nzchar(random$level), random$level, random$group)
  short <- if (anyDuplicated(short)) joined_captions(random$group, random$level) else short
  pairs <- function(x, separator) as.vector(outer(x, x, paste, sep = separator))
  members <- model$design$membership$name %||% "(Intercept)"
  others <- rbind(
    caption_rows("sd.", random$term, "Spread (sd)", joined_captions(random$group, random$level)),
    caption_rows("chol.", pairs(random$term, ":"), "Cholesky factor", pairs(short, ", ")),
    caption_rows("membership:", members, "Class membership", column_titles_of(members, model))
  )
  found <- which(!is_mean & plain$name %in% others$name)
  rows[found, c("group", "level")] <- others[match(plain$name[found], others$name), -1]
  rows
}

caption_rows <- function(prefix, names, group, level) {
  name <- paste0(prefix, names, recycle0 = TRUE)
  data.frame(name, group = rep(group, length(name)), level = as.character(level))
}

# "Region: North" for each of the design's `columns`.
column_titles_of <- function(columns, model) {
  known <- recipe_captions(model$design$recipe)
  titles <- joined_captions(known$group, known$level)[match(columns, known$column)]
  ifelse(is.na(titles), sub("^[(]Intercept[)]$", "Constant", columns), titles)
}
