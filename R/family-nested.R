# The nested and the cross-nested logit. Its `variant` may have a name for each nest's parameter in
# `nest_parameters`, and `unscaled` to leave the utilities within a nest undivided.

nested_family <- function(variety = "nested") {
  new_family(
    variety = variety, statement = nest_statement, roles = c("nest", "allocation"),
    start = function(model) {
      roles <- model$parameters$role
      as.double(roles[roles %in% c("nest", "allocation")] == "nest")
    },
    findings = function(fit) c(find_nest_problems(fit), find_nest_order(stated_nests(fit)))
  )
}

# Nests of the same name share a parameter. That of a nest of one would cancel out.
nest_statement <- function(design, arguments) {
  variant <- arguments$variant
  alternatives <- design$layout$alternatives
  tree <- read_nests(arguments$nests, alternatives)
  names <- nest_field(tree, "name")
  parents <- nest_field(tree, "parent")
  members <- nest_field(tree, "members")
  sizes <- lengths(lapply(tree, `[[`, "members"))
  allocations <- nest_allocations(tree)
  is_single <- sum(parents == 0) == 1 && all(seq_along(alternatives) %in% members)
  if (is_single || (all(sizes == length(alternatives)) && is.null(allocations))) {
    abort(
      c("nests", "argument"),
      "A nest of all the alternatives only rescales the utilities, so it cannot be estimated.",
      "Group some alternatives, and leave the others out or in other nests."
    )
  }
  parameters <- variant$nest_parameters %||%
    ifelse(sizes + tabulate(parents, length(tree)) > 1, paste0("iv:", names), "")
  kernel <- if (isTRUE(variant$unscaled)) "unscaled" else "nested"
  statement <- list(
    kernel = if (is.null(allocations)) kernel else "cross-nested", nest_parameters = parameters,
    nest_sizes = sizes, nest_members = members
  )
  statement$nest_parents <- if (any(parents > 0)) parents
  if (!is.null(allocations)) {
    statement$nest_allocations <- allocations
    statement$nest_allocation_names <-
      paste0("allocation:", alternatives[members], ":", rep(names, sizes))
  }
  statement
}

stated_nests <- function(fit) {
  names <- fit$model$statement$nest_parameters
  list(list(
    name = names, lambda = unname(fit$coefficients[names]),
    parent = fit$model$statement$nest_parents %||% 0, is_parameter = TRUE
  ))
}

# Each of the `trees` has for its nests their `name`, `lambda` and `parent`, and whether the lambda
# `is_parameter`: find_nest_problems() has then looked at its range.
find_nest_order <- function(trees) {
  problems <- unlist(lapply(trees, function(nests) {
    words <- paste(vapply(nests$name, quoted, ""), "=", signif(nests$lambda, 3))
    parent <- replace(nests$parent, nests$parent == 0, NA)[seq_along(words)]
    outside <- !nests$is_parameter & (nests$lambda <= 0 | nests$lambda > 1 + 1e-8)
    c(
      sprintf("%s is outside (0, 1]", words)[which(outside)],
      paste(words, "is above its parent", words[parent])[
        which(nests$lambda > nests$lambda[parent] + 1e-8)
      ]
    )
  }))
  if (length(problems) > 0) {
    new_finding(
      "nest_parameter", character(),
      paste0("Among the nests' parameters, ", listed(unique(problems)), "."),
      "The model is then not consistent with utility maximisation for all data."
    )
  }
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
