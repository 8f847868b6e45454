# From evaluated variables to columns and named coefficients, by the conventions of mlogit.

# Records for each variable whether it is `categorical`, and if so its `coding`: a matrix with a row
# per level that occurs and a column per contrast.
learn_codings <- function(recipe, variables, layout) {
  Map(function(variable, evaluated, label) {
    x <- evaluated$values
    variable$categorical <- is.factor(x)
    if (variable$categorical) {
      occurs <- tabulate(cell_values(layout, x), nlevels(x)) > 0
      if (recipe$rules$checks_input) {
        check_label_case(levels(x)[occurs], label)
      }
      check_level_count(levels(x)[occurs], length(x), label)
      variable$coding <- effects_coding(x, occurs, layout, recipe$roles) %||%
        factor_coding(x, occurs, label, recipe$rules$as_model_frame)
    }
    variable
  }, recipe$variables, variables, names(variables))
}

check_level_count <- function(levels, rows, label) {
  count <- length(levels)
  if (count < 2) {
    abort(
      "unidentified",
      paste0(quoted(label), " is always ", quoted(levels), ", so it has no effect. Remove it."),
      parameters = label
    )
  }
  if (count > 100 && (count > 0.9 * rows || 8 * count * rows > default_memory_limit())) {
    abort_data(
      "size",
      paste0(quoted(label), " has ", counted(count, "level"), ", too many for a column each."),
      "Leave it out if it is an id, convert it if it holds numbers, or merge its levels."
    )
  }
}

factor_coding <- function(x, occurs, label, polynomial) {
  levels <- levels(x)[occurs]
  own <- attr(x, "contrasts")
  if (is.numeric(own) && !all(occurs)) {
    warn("contrasts", paste(quoted(label), "has an unused level, so its contrasts are ignored."))
    own <- NULL
  }
  template <- factor(levels, levels, ordered = polynomial && is.ordered(x))
  attr(template, "contrasts") <- own
  coding <- stats::contrasts(template)
  dimnames(coding) <- list(levels, colnames(coding) %||% seq_len(ncol(coding)))
  coding
}

# A block per term of the formula: its `part`, its `term` and its named `columns`.
design_blocks <- function(recipe, variables, layout) {
  if (recipe$rules$checks_input) {
    check_person_level(recipe, variables, layout)
  }
  parts <- rep(names(recipe$parts), lengths(recipe$parts))
  blocks <- Map(function(term, part) {
    list(part = part, term = term, columns = term_columns(term, recipe, variables, layout))
  }, do.call(c, unname(recipe$parts)), parts)
  c(unname(blocks), covariate_blocks(recipe, variables, layout))
}

term_columns <- function(term, recipe, variables, layout) {
  factors <- Map(function(label, code) {
    variable_columns(variables[[label]], recipe$variables[[label]]$coding, code, label, layout)
  }, names(term), term)
  Reduce(interact_columns, factors)
}

# For some parts of a formula: within what a variable must be constant, and how to say so.
level_rules <- list(
  person = c("task", paste(
    "The second part of the formula is for what all alternatives of a task share.",
    "Correct the data, or move it to the first or third part."
  )),
  scale = c("task", "The fourth part of the formula is for what a task's alternatives share."),
  membership = c("person", "A variable in `membership` must have one value per person."),
  mean = c("person", paste(
    "A covariate in a `mean` must have one value per person.",
    "Multiply one that changes between tasks by the attribute, as in `time:purpose`."
  ))
)

check_person_level <- function(recipe, variables, layout) {
  rules <- level_rules[names(level_rules) != "mean"]
  rules[recipe$means] <- level_rules["mean"]
  for (part in intersect(names(rules), names(recipe$parts))) {
    for (label in part_variables(recipe, part)) {
      x <- variables[[label]]$values
      for (column in if (is.matrix(x)) asplit(x, 2) else list(x)) {
        check_constant(layout, column, label, rules[[part]][1], rules[[part]][2])
      }
    }
  }
}

variable_columns <- function(variable, coding, code, label, layout) {
  x <- variable$values
  if (!is.null(coding)) {
    level <- known_levels(x, rownames(coding), label, layout)
    if (code == 2) {
      coding <- structure(diag(nrow(coding)), dimnames = rep(dimnames(coding)[1], 2))
    }
    columns <- lapply(seq_len(ncol(coding)), function(k) as.double(coding[, k])[level])
    names(columns) <- paste0(label, colnames(coding))
  } else if (is.matrix(x)) {
    columns <- lapply(seq_len(ncol(x)), function(k) as.double(x[, k]))
    names(columns) <- paste0(label, colnames(x) %||% seq_len(ncol(x)))
  } else {
    columns <- stats::setNames(list(x), label)
  }
  lapply(columns, zero_rows, variable$void)
}

known_levels <- function(x, levels, label, layout) {
  position <- match(levels(x), levels)
  fresh <- if (anyNA(position)) which(cell_values(layout, x) %in% which(is.na(position)))
  if (length(fresh) > 0) {
    level <- as.character(x[layout$rows[fresh[1]]])
    abort_data(
      "new_level",
      paste0(
        quoted(label), " has the new level ", quoted(level), " in ",
        task_words(layout, col(layout$rows)[fresh[1]]), "."
      ),
      suggestion(level, levels),
      paste0("The model has coefficients only for ", quoted(levels), ". Recode it."),
      column = label
    )
  }
  position[x]
}

# All products of two sets of columns, the first varying fastest.
interact_columns <- function(left, right) {
  i <- rep(seq_along(left), length(right))
  j <- rep(seq_along(right), each = length(left))
  stats::setNames(Map(`*`, left[i], right[j]), paste0(names(left)[i], ":", names(right)[j]))
}

term_tables <- function(recipe, blocks) {
  names <- lapply(blocks, function(block) names(block$columns))
  part <- rep(vapply(blocks, `[[`, "", "part"), lengths(names))
  names <- as.character(unlist(names))
  side_table <- function(which, constant = FALSE) {
    if (which %in% names(recipe$parts)) {
      frame_of(list(
        name = c(if (constant) "(Intercept)", names[part == which]),
        column = c(if (constant) 0L, seq_along(names)[part == which])
      ))
    }
  }
  terms <- utility_terms(recipe, blocks)
  list(
    terms = terms, shifts = shift_table(blocks, terms), scale = side_table("scale"),
    membership = side_table("membership", recipe$membership_constant),
    offsets = side_table("offset"), means = sapply(recipe$means, side_table, simplify = FALSE)
  )
}

# Constants come first, then terms by their degree, in which a coefficient per alternative counts
# as an interaction. Within a term the alternative varies fastest.
utility_terms <- function(recipe, blocks) {
  others <- seq_along(recipe$alternatives)[-recipe$reference]
  ends <- cumsum(vapply(blocks, function(block) length(block$columns), 0L))
  part <- match(vapply(blocks, `[[`, "", "part"), part_names[1:3])
  degree <- vapply(blocks, function(block) length(block$term), 0L) + (part > 1)
  pieces <- lapply(order(degree, na.last = NA), function(b) {
    names <- names(blocks[[b]]$columns)
    alternatives <- switch(part[b], 0L, others, specific_alternatives(blocks[[b]]$term, recipe))
    columns <- ends[b] - length(names) + seq_along(names)
    label <- paste(names(blocks[[b]]$term), collapse = ":")
    term_rows(names, columns, alternatives, part[b], recipe, label)
  })
  pieces <- c(list(term_rows("(Intercept)", 0L, others[recipe$constants], 0L, recipe)), pieces)
  terms <- frame_of(do.call(Map, c(list(function(...) c(...)), pieces)))
  twice <- terms$name[anyDuplicated(terms$name)]
  if (length(twice) > 0) {
    abort(
      "formula", paste0("Two coefficients would be called ", quoted(twice), "."),
      "Enter a variable in the second or the third part but not both, or rename a column."
    )
  }
  terms
}

# A term of the third part has a coefficient for each alternative to which it applies, but not for
# the reference if the term is generic too.
specific_alternatives <- function(term, recipe) {
  generic <- vapply(recipe$parts$generic, function(other) setequal(names(other), names(term)), NA)
  inputs <- lapply(recipe$variables[names(term)], function(variable) {
    if (length(variable$inputs) == 1 && !handles_missing(variable$call)) variable$inputs
  })
  absent <- match(unlist(recipe$absent[unlist(inputs)]), recipe$alternatives)
  all <- unique(c(recipe$reference, seq_along(recipe$alternatives)))
  setdiff(all, c(absent, if (any(generic)) recipe$reference))
}

term_rows <- function(names, columns, alternatives, part, recipe, label = names) {
  alternative <- rep(alternatives, length(names))
  suffix <- c("", paste0(":", recipe$alternatives))[alternative + 1L]
  list(
    name = paste0(rep(names, each = length(alternatives)), suffix),
    column = rep(columns, each = length(alternatives)), alternative = alternative,
    part = rep(part, length(alternative)), label = rep(label, length(alternative))
  )
}

# A term's label, such as a factor's name, stands for all of its coefficients.
coefficients_meant <- function(names, terms) {
  meant <- lapply(names, function(name) {
    if (name %in% terms$name || !name %in% terms$label) name else terms$name[terms$label == name]
  })
  as.character(unlist(meant))
}
