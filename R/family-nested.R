# The nested logit. Its `variant` may have a name for each nest's parameter in `nest_parameters`,
# and `unscaled` to leave the utilities within a nest undivided.

nested_family <- function() {
  new_family(
    variety = "nested", statement = nest_statement, roles = "nest", start = function(model) 1,
    findings = find_nest_problems
  )
}

# Nests of the same name share a parameter. That of a nest of one would cancel out.
nest_statement <- function(design, arguments) {
  nests <- arguments$nests
  variant <- arguments$variant
  alternatives <- design$layout$alternatives
  members <- nest_members(nests, alternatives)
  parameters <- variant$nest_parameters %||%
    ifelse(lengths(members) > 1, paste0("iv:", names(nests)), "")
  if (all(lengths(members) == length(alternatives))) {
    abort(
      c("nests", "argument"),
      "A nest of all the alternatives only rescales the utilities, so it cannot be estimated.",
      "Group some alternatives, and leave the others out or in other nests."
    )
  }
  list(
    kernel = if (isTRUE(variant$unscaled)) "unscaled" else "nested", nest_parameters = parameters,
    nest_sizes = lengths(members), nest_members = unlist(members)
  )
}

nest_members <- function(nests, alternatives) {
  labelled <- is.list(nests) && length(nests) > 0 && all(nzchar(names(nests) %||% ""))
  if (!labelled || any(lengths(nests) == 0) || !all(vapply(nests, is.atomic, NA))) {
    abort_argument(
      "nests", "a named list of alternatives", nests,
      "For example: `nests = list(public = c(\"bus\", \"train\"))`."
    )
  }
  lapply(unname(nests), function(nest) {
    nest <- check_names(unique(as_label(nest)), alternatives, "alternative in `nests`")
    match(nest, alternatives)
  })
}

find_nest_problems <- function(fit) {
  nests <- fit$coefficients[fit$model$parameters$role %in% "nest" & is_free(fit)]
  away <- abs(nests) > 10 | abs(nests) < 0.001 | names(nests) %in% runaway_names(fit)
  outside <- !away & (nests <= 0 | nests > 1)
  values <- function(which) {
    listed(paste(vapply(names(nests)[which], quoted, ""), "=", signif(nests[which], 3)))
  }
  c(
    if (any(away)) {
      new_finding(
        c("nest_parameter", "runaway"), names(nests)[away],
        paste0("A nest parameter has run away, where it should lie in (0, 1]: ", values(away), "."),
        "The data do not support these nests. Try others, or hold the parameter with `fixed`."
      )
    },
    if (any(outside)) {
      new_finding(
        "nest_parameter", names(nests)[outside],
        paste0("A nest parameter is outside (0, 1]: ", values(outside), "."),
        "The model is then not consistent with utility maximisation for all data."
      )
    }
  )
}
