# Distributions that confine a coefficient to one sign, where the data want the other.

# A lognormal or censored coefficient cannot change sign. `coefficients` are the pilot's. A clear
# contradiction is refused unless the user chose where that parameter starts.
check_signs <- function(model, pilot, coefficients) {
  parameters <- model$parameters
  chosen <- parameters$term[parameters$role == "mean" & parameters$name %in% names(model$start)]
  wrong <- wrong_signs(model, pilot, coefficients)
  clear <- which(abs(wrong$z) > 3 & !wrong$term %in% chosen)
  if (length(clear) > 0) {
    abort("sign", wrong$text[clear], parameters = wrong$name[clear])
  }
}

# The sign that each estimated term's distribution imposes, or 0. In WTP space the price's
# distribution is that of the scale.
imposed_signs <- function(model) {
  ends <- term_ranges(model$statement)
  signs <- distribution_sign(model$statement$term_distributions)
  signs <- ifelse(is.na(ends[1, ]), signs, (ends[1, ] >= 0) - (ends[2, ] <= 0))
  signs * is.na(held_coefficients(model)) * (seq_along(signs) != model$statement$price)
}

wrong_signs <- function(model, pilot, coefficients) {
  signs <- imposed_signs(model)
  term <- which(signs * coefficients[seq_along(signs)] < 0)
  if (length(term) == 0) {
    return(list(term = term, z = numeric()))
  }
  free <- pilot_parameters(pilot, model)$free
  information <- -model_call(pilot, "hessian", list(at = coefficients))$hessian
  errors <- sqrt(diag(positive_inverse(information[free, free, drop = FALSE])))
  z <- coefficients[term] / errors[cumsum(free)[term]]
  name <- model$statement$term_names[term]
  negative <- coefficients[term] < 0
  distribution <- model$statement$term_distributions[term]
  other <- ifelse(negative, "\"-lognormal\"", "\"lognormal\"")
  other[distribution == "johnson"] <- "another `range`"
  text <- paste0(
    "The data contradict the sign of ", vapply(name, quoted, ""), ": a \"",
    distribution, "\" coefficient is never ",
    ifelse(negative, "negative", "positive"), ", but in a plain logit it is ",
    signif(coefficients[term], 3), " (z = ", round(z, 1), "). Use ",
    other, " or \"normal\", or negate the variable."
  )
  list(term = term, name = name, z = z, text = text)
}

find_wrong_signs <- function(fit) {
  model <- fit$model
  if (!is_mixed(model) || all(imposed_signs(model) == 0)) {
    return(NULL)
  }
  pilot <- pilot_of(model)
  wrong <- wrong_signs(model, pilot, fit_pilot(model, pilot))
  if (length(wrong$term) > 0) {
    new_finding("sign", model$parameters$name[model$parameters$term %in% wrong$term], wrong$text)
  }
}
