# Apollo's random regret model. With scales m_k and a scale c of the choice set, alternative i has
#
#   V_i = constant_i - c x sum over k and available j of m_k log(1 + exp((t_jk - t_ik) / m_k)),
#
# where the term t_jk is a coefficient times the value of attribute k for alternative j.

rrm_component <- function(rrm_settings, functionality) {
  call <- "apollo_rrm"
  settings <- choice_settings(rrm_settings, call, c("choiceVar", "regret_inputs"), functionality)
  home <- parent.frame()
  read <- function(x) lapply(regret_members(x), regret_value, home)
  terms <- lapply(settings$regret_inputs, function(input) {
    regret_terms(read(input[["b"]]), read(input[["x"]]), settings$labels)
  })
  constants <- regret_constants(read(settings[["rum_inputs"]]), settings$labels)
  scales <- read(settings[["regret_scale"]] %||% 1)
  set_scale <- regret_value(settings[["choiceset_scaling"]] %||% 1, home)
  if (!length(scales) %in% c(1, length(terms))) {
    abort_apollo(call, "`regret_scale` must have one member, or one for each attribute")
  }
  if (!all(vapply(c(scales, list(set_scale)), identical, NA, 1))) {
    regrets <- Map(scaled_regrets, terms, scales, list(settings$avail))
    regrets <- Reduce(function(a, b) Map(`+`, a, b), regrets)
    settings$V <- Map(function(constant, regret) constant - set_scale * regret, constants, regrets)
    return(plain_logit_component(settings, "RRM"))
  }
  outcome <- outcome_regret(
    settings$labels[settings$chosen], unname(terms), rep(list(1), length(terms)), constants,
    settings$avail, rows = settings$rows
  )
  baseline <- list(chosen = settings$chosen, available = settings$avail)
  as_component(outcome, "RRM", settings, baseline = baseline)
}

regret_members <- function(x) {
  if (is_traced(x) || has_all_rows(x) && !is.list(x)) list(x) else as.list(x)
}

# Here Apollo takes the code of an expression, in quotes, for the expression.
regret_value <- function(x, home) {
  setting_value(if (is_string(x)) eval(str2lang(x), home) else x)
}

regret_terms <- function(coefficients, values, labels) {
  if (length(values) != length(labels) || !length(coefficients) %in% c(1, length(labels))) {
    problem <- "each of `regret_inputs` needs an `x` for each alternative, and one `b` or as many"
    abort_apollo("apollo_rrm", problem)
  }
  stats::setNames(Map(`*`, coefficients, values), labels)
}

regret_constants <- function(given, labels) {
  names <- check_names(names_or_blanks(given), labels, "alternative in `rum_inputs`")
  if (!identical(union(names, labels), labels)) {
    note_difference(paste(
      "`rum_inputs` is not in the order of `alternatives`. Apollo then gives regrets to the wrong",
      "alternatives, and here they are matched by name."
    ))
  }
  replace(stats::setNames(rep(list(0), length(labels)), labels), names, given)
}

# Each alternative's regret on one attribute. log(1 + exp(x)) is -log(plogis(-x)).
scaled_regrets <- function(terms, scale, available) {
  lapply(seq_along(terms), function(i) {
    against <- Map(function(rival, offered) {
      where(offered != 0, -masks()$plogis((terms[[i]] - rival) / scale, log.p = TRUE), 0)
    }, terms[-i], available[-i])
    scale * Reduce(`+`, against)
  })
}
