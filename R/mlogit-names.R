# mlogit's names for coefficients, and the other spellings that arguments accept.

# The formula whose first part R names as mlogit does: a product's variables follow the order of the
# main effects, so that `wait + income:wait` gives "wait:income". Where the part uses the
# alternative `alt`, mlogit takes that as the first main effect.
in_mlogit_order <- function(formula, alt) {
  parts <- split_formula(formula[[3]])
  parts[[1]] <- terms_by_degree(parts[[1]], alt)
  formula[[3]] <- Reduce(function(left, right) call("|", left, right), parts)
  formula
}

terms_by_degree <- function(side, alt) {
  terms <- if (!"." %in% all.names(side)) part_terms(side, NULL)
  if (length(attr(terms, "order")) == 0 || !is.null(attr(terms, "offset"))) {
    return(side)
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  used <- attr(terms, "factors") > 0
  products <- lapply(seq_len(ncol(used)), function(term) {
    Reduce(function(left, right) call(":", left, right), variables[used[, term]])
  })
  uses_alt <- any(vapply(variables[rowSums(used) > 0], identical, NA, as.name(alt)))
  summands <- c(if (uses_alt) as.name(alt), products, if (attr(terms, "intercept") == 0) 0)
  Reduce(function(left, right) call("+", left, right), summands)
}

# Names of the first part's columns with the alternative last: "modebus:time" becomes "time:bus".
# The alternative's own dummies become NA, unless they are all that the `formula` has for constants.
alternative_last <- function(names, formula, alt, alternatives) {
  label <- deparse1(as.name(alt), backtick = TRUE)
  written <- attr(stats::terms(formula, lhs = 0, rhs = 1, allowDotAsName = TRUE), "factors")
  if (!label %in% rownames(written)) {
    return(names)
  }
  dummies <- names %in% paste0(label, alternatives)
  for (alternative in alternatives) {
    prefix <- paste0(label, alternative, ":")
    own <- startsWith(names, prefix)
    names[own] <- paste0(substring(names[own], nchar(prefix) + 1), ":", alternative)
  }
  replace(names, dummies & (has_constants(formula) || !label %in% colnames(written)), NA)
}

with_mlogit_names <- function(design, formula) {
  terms <- design$terms
  generic <- terms$part == 1
  terms$name[generic] <- alternative_last(
    terms$name[generic], formula, design$recipe$roles$alt, design$layout$alternatives
  )
  terms <- frame_rows(terms, which(!is.na(terms$name)))
  twice <- terms$name[anyDuplicated(terms$name)]
  if (length(twice) > 0) {
    abort(
      "formula", paste0("Two coefficients would be called ", quoted(twice), "."),
      "Give a variable its coefficients per alternative in one part of the formula only."
    )
  }
  design$terms <- terms
  design$recipe$tables$terms <- terms
  design
}

# Names as `known` spells them. "income:wait" stands for "wait:income", and "modebus:time" for
# "time:bus" if the alternative `alt` is "mode". One that matches none, or several, stays as it is.
respelt <- function(names, known, alt) {
  if (!is.character(names) || all(names %in% known)) {
    return(names)
  }
  keys <- spelling_keys(known, alt)
  keys[keys %in% keys[duplicated(keys)]] <- NA
  found <- known[match(spelling_keys(names, alt), keys)]
  replace(names, !names %in% known & !is.na(found), found[!names %in% known & !is.na(found)])
}

spelling_keys <- function(names, alt) {
  terms <- sub("^(sd|chol)[.]", "", names)
  keys <- vapply(strsplit(terms, ":", fixed = TRUE), function(pieces) {
    labelled <- length(pieces) > 1 & startsWith(pieces, alt)
    pieces[labelled] <- substring(pieces[labelled], nchar(alt) + 1)
    paste(sort(pieces), collapse = ":")
  }, "")
  paste(substr(names, 1, nchar(names) - nchar(terms)), keys)
}

with_respelt_names <- function(x, known, alt) {
  if (!is.null(names(x)) && !is.object(x)) {
    names(x) <- respelt(names(x), known, alt)
  }
  x
}

# An argument of mlogit() that is names of parameters, or values named by them.
respelt_argument <- function(x, model) {
  respell <- if (is.character(x)) respelt else with_respelt_names
  respell(x, parameter_names(model), model$design$recipe$roles$alt)
}
