# Offsets: variables that enter the utility without a coefficient. They are a part of the recipe.

# What the offset() calls among a part's `variables` hold, by label.
read_offsets <- function(side, variables) {
  if (!"offset" %in% all.names(side)) {
    return(list())
  }
  offsets <- Filter(function(x) is_call_to(x, "offset"), variables)
  others <- Filter(function(x) !is_call_to(x, "offset"), summands(side))
  for (offset in offsets) {
    if (length(offset) != 2 || any(vapply(others, holds_call, NA, offset))) {
      refuse_in_formula(offset, "An offset holds one variable, and is added: `+ offset(-x)`.")
    }
  }
  lapply(offsets, `[[`, 2)
}

# What is added up in a formula's part. terms() would drop the sign or the factor of an offset.
summands <- function(side) {
  if (is_call_to(side, c("+", "("))) {
    do.call(c, lapply(as.list(side)[-1], summands))
  } else if (is_call_to(side, "-") && length(side) == 3) {
    c(summands(side[[2]]), call("-", side[[3]]))
  } else {
    list(side)
  }
}

holds_call <- function(code, call) {
  identical(code, call) ||
    is_call_to(code, c("+", "-", "(", ":", "*", "/", "^", "%in%")) &&
      any(vapply(as.list(code)[-1], holds_call, NA, call))
}

# The parts of a formula, with the offsets of the first as a further one. mlogit has no offsets.
with_offsets <- function(parts, rules) {
  for (part in parts[rules$as_model_frame | names(parts) != "generic"]) {
    for (offset in part$offsets) {
      refuse_in_formula(call("offset", offset), if (rules$as_model_frame) {
        "Enter the variable as a term, and hold its coefficient at 1 with `fixed`."
      } else {
        "An offset belongs in the first part of the model's formula."
      })
    }
  }
  offsets <- parts$generic$offsets
  if (length(offsets) > 0) {
    terms <- lapply(names(offsets), function(label) stats::setNames(1L, label))
    parts$offset <- list(terms = terms, variables = offsets)
  }
  parts
}

check_offsets <- function(recipe, variables) {
  for (label in part_variables(recipe, "offset")) {
    values <- variables[[label]]$values
    if (!is.numeric(values) || NCOL(values) > 1) {
      abort("formula", paste0(quoted(label), " must hold one number for each row."))
    }
  }
}

offset_statement <- function(design) {
  offsets <- design$recipe$tables[["offsets"]]
  if (!is.null(offsets)) list(offset_names = offsets$name, offset_columns = offsets$column)
}

# update() of a formula in parts. R's own cannot subtract an offset, so those go by another name.
update_parts <- function(old, new) {
  renamed <- function(formula, from, to) {
    names <- stats::setNames(list(as.name(to)), from)
    in_environment(do.call(substitute, list(formula_call(formula), names)), environment(formula))
  }
  old <- Formula::as.Formula(renamed(old, "offset", ".offset"))
  updated <- stats::formula(stats::update(old, renamed(new, "offset", ".offset")))
  renamed(updated, ".offset", "offset")
}
