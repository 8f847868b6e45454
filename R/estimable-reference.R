# Independent random coefficients of a factor are differences from its reference level. So that
# level varies less between persons than the others do (with effects coding, more), and another
# reference gives another model. Correlated normal coefficients give the same model for any.

find_reference_dependence <- function(fit) {
  model <- fit$model
  terms <- model$design$terms
  statement <- model$statement
  symmetric <- statement$term_distributions %in% c("normal", "uniform", "triangular")
  if (!any(symmetric) || !isTRUE(model$design$recipe$rules$checks_input)) {
    return(NULL)
  }
  factors <- names(Filter(function(x) !is.null(x$coding), model$design$recipe$variables))
  labels <- Filter(function(label) {
    own <- terms$label == label & terms$part <= 1
    sum(own) >= 2 && all(symmetric[own]) && !all(statement$term_correlated[own])
  }, c("(Intercept)", factors))
  if (length(labels) > 0) {
    new_finding(
      "reference", terms$name[terms$label %in% labels],
      paste0(
        "The random coefficients of ", quoted(labels), " are independent, so the results depend ",
        "on which level is the reference. Its predicted share may be far off."
      ),
      paste0(
        "To make the reference irrelevant, make them normal and add `correlation = ",
        deparse1(labels), "`, or `correlation = TRUE`."
      )
    )
  }
}

# For answers that the choice of a reference moves. The fit's own warning may be long past.
warn_about_reference <- function(fit) warn_of_findings(find_reference_dependence(fit))
