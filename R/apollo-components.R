# Apollo's model components as outcomes. Those of a choice are in apollo-choices.R.

# The settings that hold values, which may have a number for each row or for each person.
value_settings <- c(
  "V", "avail", "choiceVar", "choiceVars", "choiceShares", "scales", "rows", "nlNests", "cnlNests",
  "outcomeOrdered", "tau", "outcomeNormal", "xNormal", "outcomeTobit", "xTobit", "mu", "sigma",
  "lowerLimit", "upperLimit", "likelihood", "continuousChoice", "alpha", "gamma", "cost", "budget"
)

# A component's settings in one spelling, with a number for each row, and whether they came
# `by_person`.
component_settings <- function(settings, call, required, functionality = "estimate") {
  if (!is_plain_list(settings)) {
    abort_apollo(call, paste("its settings must be a list, not", described(settings)))
  }
  if (!is_string(functionality) || !functionality %in% c("estimate", "output", "conditionals")) {
    abort_apollo(call, paste("its `functionality` is", described(functionality)))
  }
  settings[["V"]] <- settings[["utilities"]] %||% settings[["utility"]] %||% settings[["V"]]
  lacking <- Filter(function(name) is.null(settings[[name]]), required)
  if (length(lacking) > 0) {
    abort_apollo(call, paste("its settings lack", quoted(sub("^V$", "utilities", lacking))))
  }
  if (!is.null(settings[["tau"]])) {
    settings[["tau"]] <- as_members(settings[["tau"]], "tau", 1)
  }
  given <- intersect(value_settings, names(settings))
  values <- lapply(settings[given], setting_value)
  settings[given] <- spread_to_rows(values)
  settings$by_person <- is_by_person(values)
  settings$rows <- applied_rows(settings[["rows"]], call)
  settings
}

setting_value <- function(x) {
  x <- as_probability(called_if_function(x))
  if (is_bundle(x) && length(x) == 1) {
    return(x[[1]])
  }
  if (is.list(x)) lapply(x, setting_value) else if (NCOL(x) == 1 && is.matrix(x)) x[, 1] else x
}

applied_rows <- function(rows, call) {
  if (is.null(rows) || identical(rows, "all")) {
    return(TRUE)
  }
  if (is_stand_in(rows) || !(is.logical(rows) || all(rows %in% c(0, 1, NA)))) {
    abort_apollo(call, "`rows` must be \"all\", or data that are TRUE or FALSE in each row")
  }
  as.vector(rows == 1)
}

as_component <- function(outcome, type, settings, ...) {
  name <- settings[["componentName"]]
  one_part(list(outcome = outcome, type = type, name = name, ...), settings$by_person)
}

# The position of each row's code, which must be known where the component applies. New data need
# no responses, so there the others are missing.
code_positions <- function(values, codes, rows, call, what) {
  if (is_stand_in(values) || !is.atomic(values) || anyDuplicated(codes)) {
    abort_apollo(call, paste0("`", what, "` must be data, with a distinct code for each answer"))
  }
  positions <- match(values, codes)
  unknown <- which(is.na(positions) & !is.na(values) & rows)
  if (length(unknown) > 0 && current_run()$learning) {
    value <- rep_len(as.vector(values), max(unknown))[unknown[1]]
    abort_data(
      "response",
      paste0("In `", call, "()`, `", what, "` is ", value, " in row ", unknown[1], "."),
      paste0("Its codes are ", listed(codes), ". Leave other rows out with `rows`.")
    )
  }
  positions
}

# The member of a list that each row's position picks.
picked_by_row <- function(members, positions) {
  pick <- function(rest, k) where(positions == k, members[[k]], rest)
  Reduce(pick, seq_along(members)[-1], members[[1]])
}

ol_component <- function(ol_settings, functionality) {
  ordered_component(ol_settings, functionality, "OL", "logit")
}

op_component <- function(op_settings, functionality) {
  ordered_component(op_settings, functionality, "OP", "probit")
}

ordered_component <- function(settings, functionality, type, link) {
  call <- paste0("apollo_", tolower(type))
  settings <- component_settings(settings, call, c("outcomeOrdered", "V", "tau"), functionality)
  thresholds <- settings$tau
  codes <- settings[["coding"]] %||% seq_len(length(thresholds) + 1)
  if (length(codes) != length(thresholds) + 1) {
    abort_apollo(call, "`coding` must have one value more than `tau`")
  }
  answer <- code_positions(settings$outcomeOrdered, codes, settings$rows, call, "outcomeOrdered")
  response <- factor(answer, seq_along(codes), as_label(codes))
  log_probability <- function() {
    cdf <- if (link == "logit") masks()$plogis else masks()$pnorm
    below <- lapply(thresholds, function(threshold) cdf(threshold - settings$V))
    log(picked_by_row(Map(`-`, c(below, 1), c(0, below)), answer))
  }
  as_component(
    outcome_ordered(response, settings$V, thresholds, link, settings$rows), type, settings,
    log_probability = log_probability,
    baseline = list(chosen = answer, available = rep(list(1), length(codes)))
  )
}

normal_component <- function(normalDensity_settings, functionality) {
  required <- c("outcomeNormal", "xNormal", "mu", "sigma")
  call <- "apollo_normalDensity"
  settings <- component_settings(normalDensity_settings, call, required, functionality)
  mean <- settings$xNormal + settings$mu
  as_component(
    outcome_normal(settings$outcomeNormal, mean, settings$sigma, rows = settings$rows),
    "NormD", settings,
    log_probability = function() traced_dnorm(settings$outcomeNormal, mean, settings$sigma, TRUE)
  )
}

# A response beyond a limit is censored there.
tobit_component <- function(tobit_settings, functionality) {
  required <- c("outcomeTobit", "xTobit", "mu", "sigma")
  settings <- component_settings(tobit_settings, "apollo_tobit", required, functionality)
  lower <- settings[["lowerLimit"]] %||% -Inf
  upper <- settings[["upperLimit"]] %||% Inf
  response <- masks()$pmin(masks()$pmax(settings$outcomeTobit, lower), upper)
  mean <- settings$xTobit + settings$mu
  outcome <- outcome_normal(response, mean, settings$sigma, lower, upper, settings$rows)
  as_component(outcome, "Tobit", settings)
}

own_component <- function(ownModel_settings, functionality) {
  settings <- component_settings(ownModel_settings, "apollo_ownModel", "likelihood", functionality)
  part <- density_part(log_of(settings$likelihood), settings$rows, settings[["componentName"]])
  one_part(part, settings$by_person)
}

# Apollo gives the outside good a utility of 0 and a price of 1, whatever its settings say.
mdcev_component <- function(mdcev_settings, functionality) {
  call <- "apollo_mdcev"
  required <- c("alternatives", "continuousChoice", "V", "alpha", "gamma", "cost", "sigma")
  settings <- component_settings(mdcev_settings, call, required, functionality)
  goods <- unname(settings$alternatives)
  outside <- settings[["outside"]] %||% if ("outside" %in% goods) "outside"
  inside <- setdiff(goods, outside)
  by_good <- function(name, labels = goods) setting_members(settings, name, labels, call)
  at_outside <- function(value) stats::setNames(rep(list(value), length(outside)), outside)
  outcome <- outcome_mdcev(
    by_good("continuousChoice"), c(by_good("V", inside), at_outside(0))[goods],
    gamma = by_good("gamma", inside), alpha = by_good("alpha"), scale = settings$sigma,
    prices = c(by_good("cost", inside), at_outside(1))[goods], outside = outside,
    rows = settings$rows, budget = settings[["budget"]],
    available = availabilities(settings, goods, call)
  )
  as_component(outcome, "MDCEV", settings)
}
