# Apollo's components for a choice among alternatives, as outcomes.

# A setting's members in the order of the alternatives. Apollo ignores any others.
setting_members <- function(settings, name, labels, call) {
  members <- settings[[name]]
  lacking <- setdiff(labels, if (is.list(members)) names(members))
  if (length(lacking) > 0) {
    name <- sub("^V$", "utilities", name)
    abort_apollo(call, paste0("`", name, "` must be a list with a member for ", quoted(lacking)))
  }
  members[labels]
}

availabilities <- function(settings, labels, call) {
  available <- settings[["avail"]]
  if (is.null(available) || (is_number(available) && available == 1)) {
    return(stats::setNames(rep(list(1), length(labels)), labels))
  }
  setting_members(settings, "avail", labels, call)
}

# The settings, with the alternatives' `labels`, `V` and `avail` in their order, and the position
# that is `chosen` in each row.
choice_settings <- function(settings, call, required, functionality) {
  settings <- component_settings(settings, call, c("alternatives", required), functionality)
  labels <- names(settings$alternatives)
  if (!is.atomic(settings$alternatives) || length(labels) < 2 || anyDuplicated(labels)) {
    abort_apollo(call, "`alternatives` must be a vector of codes, with distinct names")
  }
  settings$labels <- labels
  settings$avail <- availabilities(settings, labels, call)
  if ("V" %in% required) {
    settings$V <- setting_members(settings, "V", labels, call)
  }
  if ("choiceVar" %in% required) {
    codes <- settings$alternatives
    settings$chosen <- code_positions(settings$choiceVar, codes, settings$rows, call, "choiceVar")
  }
  settings
}

logit_component <- function(settings, type, nests = NULL, ...) {
  choice <- settings$labels[settings$chosen]
  outcome <- outcome_logit(choice, settings$V, settings$avail, nests, rows = settings$rows)
  baseline <- list(chosen = settings$chosen, available = settings$avail)
  as_component(outcome, type, settings, baseline = baseline, ...)
}

plain_logit_component <- function(settings, type) {
  logit_component(settings, type, log_probability = function() {
    picked_by_row(logit_log_shares(settings$V, settings$avail), settings$chosen)
  })
}

# "raw" asks for each alternative's probability, which older scripts use as shares of classes.
mnl_component <- function(mnl_settings, functionality) {
  raw <- isTRUE(functionality %in% c("raw", "prediction"))
  settings <- choice_settings(
    mnl_settings, "apollo_mnl", c("V", "choiceVar"), if (raw) "estimate" else functionality
  )
  if (!raw) {
    return(plain_logit_component(settings, "MNL"))
  }
  shares <- lapply(logit_log_shares(settings$V, settings$avail), exp)
  if (!all(is.na(settings$chosen))) {
    shares$chosen <- picked_by_row(shares, settings$chosen)
  }
  lapply(shares, function(share) where(settings$rows, share, NA_real_))
}

fmnl_component <- function(fmnl_settings, functionality) {
  call <- "apollo_fmnl"
  settings <- choice_settings(fmnl_settings, call, c("V", "choiceShares"), functionality)
  shares <- setting_members(settings, "choiceShares", settings$labels, call)
  outcome <- outcome_logit(shares, settings$V, settings$avail, rows = settings$rows)
  as_component(outcome, "FMNL", settings, baseline = list(available = settings$avail))
}

# Dividing all utilities and nest parameters by the root's parameter makes that 1.
nl_component <- function(nl_settings, functionality) {
  required <- c("V", "choiceVar", "nlNests", "nlStructure")
  settings <- choice_settings(nl_settings, "apollo_nl", required, functionality)
  check_nl_structure(settings$nlStructure, settings$labels, names(settings$nlNests))
  lambdas <- as.list(settings$nlNests)
  root <- lambdas[["root"]] %||% 1
  if (!identical(root, 1)) {
    settings$V <- lapply(settings$V, `/`, root)
    lambdas <- lapply(lambdas, `/`, root)
  }
  members <- members_under("root", settings$nlStructure, lambdas)
  logit_component(settings, "NL", Filter(is.list, members))
}

check_nl_structure <- function(tree, labels, with_lambda) {
  members <- unlist(tree, use.names = FALSE)
  nests <- setdiff(names(tree), "root")
  if (!"root" %in% names(tree) || !identical(sort(members), sort(c(labels, nests))) ||
        anyDuplicated(members)) {
    abort_apollo(
      "apollo_nl", "`nlStructure` must have a \"root\", and hold each alternative and nest once"
    )
  }
  if (!all(nests %in% with_lambda)) {
    abort_apollo("apollo_nl", paste("`nlNests` lacks", quoted(setdiff(nests, with_lambda))))
  }
}

# The names of a nest's alternatives, and its nests by name. A nest of one member is that member.
members_under <- function(name, tree, lambdas) {
  do.call(c, lapply(tree[[name]], function(member) {
    if (!member %in% names(tree)) {
      return(list(member))
    }
    inner <- members_under(member, tree, lambdas)
    if (length(inner) == 1) {
      return(inner)
    }
    stats::setNames(list(do.call(choice_nest, c(list(lambdas[[member]]), inner))), member)
  }))
}

# `cnlStructure` has a row for each nest and a column for each alternative, in their order.
cnl_component <- function(cnl_settings, functionality) {
  required <- c("V", "choiceVar", "cnlNests", "cnlStructure")
  settings <- choice_settings(cnl_settings, "apollo_cnl", required, functionality)
  lambdas <- as.list(settings$cnlNests)
  if (!identical(dim(settings$cnlStructure), c(length(lambdas), length(settings$labels)))) {
    problem <- "`cnlStructure` must have a row for each nest and a column for each alternative"
    abort_apollo("apollo_cnl", problem)
  }
  nests <- Map(function(lambda, row) {
    allocation <- stats::setNames(as.list(settings$cnlStructure[row, ]), settings$labels)
    allocation <- Filter(function(share) is_traced(share) || share != 0, allocation)
    if (length(allocation) > 0) {
      lambda <- if (length(allocation) > 1) lambda else 1
      choice_nest(lambda, names(allocation), allocation = allocation)
    }
  }, lambdas, seq_along(lambdas))
  logit_component(settings, "CNL", Filter(length, nests))
}

# A stage that was not reached has the code -1, or a missing one.
el_component <- function(el_settings, functionality) {
  call <- "apollo_el"
  settings <- choice_settings(el_settings, call, c("V", "choiceVars"), functionality)
  stages <- lapply(settings$choiceVars, function(codes) {
    codes <- replace(codes, codes %in% -1, NA)
    code_positions(codes, settings$alternatives, settings$rows, call, "choiceVars")
  })
  outcome <- outcome_ranking(
    ranks_of_stages(stages, settings$labels, settings$rows), settings$V, settings$avail,
    settings[["scales"]], rows = settings$rows
  )
  baseline <- list(stages = stages, available = settings$avail)
  as_component(outcome, "EL", settings, baseline = baseline)
}

ranks_of_stages <- function(stages, labels, rows) {
  ranks <- matrix(NA_real_, current_run()$rows, length(labels), dimnames = list(NULL, labels))
  for (stage in seq_along(stages)) {
    chosen <- rep_len(stages[[stage]], nrow(ranks))
    cells <- cbind(seq_along(chosen), chosen)[!is.na(chosen) & rows %in% TRUE, , drop = FALSE]
    twice <- cells[!is.na(ranks[cells]), 1]
    if (length(twice) > 0) {
      abort_data("response", paste0("In `apollo_el()`, row ", twice[1], " ranks one thing twice."))
    }
    ranks[cells] <- stage
  }
  matrix_columns(ranks)
}
