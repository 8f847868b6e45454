#' Each person's tastes, given their choices
#'
#' Summarises the distribution of each person's coefficients, or class, given what they chose. For
#' a [custom_model()] the coefficients are its `tastes`. For
#' written-out utilities the coefficients are the `_RND` variables. Where one reads a column that
#' varies between a person's tasks, it gets the person's mean of that column.
#'
#' @param fit,model A fit with random coefficients or latent classes; `model` is mixl's name.
#' @param type The posterior `"mean"` or standard deviation (`"sd"`) of each coefficient that
#'   differs between persons, on its natural scale; or the probability of each latent `"class"`.
#' @param code_output_file Accepted from mixl scripts, and ignored.
#' @param indiv_data For written-out utilities, a data frame with a row per person to use in place
#'   of those means, as from [extract_indiv_data()]. As in mixl, it may be the second argument.
#' @param indicators In a hybrid choice model, whether to condition on the indicators as well as on
#'   the choices. That says much more about a latent variable; `FALSE` gives mixl's results. A
#'   [Bayesian fit][bayes-methods] always conditions on them.
#' @return A matrix with a row per person, in the order of their ids and named by them.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = 256)
#' head(posteriors(fit))
#' head(posteriors(fit, "sd"))
#' @export
posteriors <- function(fit = model, type = c("mean", "sd", "class"), code_output_file = NULL,
                       indiv_data = NULL, indicators = FALSE, model = NULL) {
  fit <- as_fit(fit)
  if (is.null(type) || is.data.frame(type)) { # mixl's second argument
    indiv_data <- type
    type <- "mean"
  }
  if (!is.null(indiv_data)) {
    fit <- with_person_data(fit, indiv_data)
  }
  model <- fit$model
  type <- check_choice(type, c("mean", "sd", "class"))
  if (type == "class" && model$classes == 1) {
    abort("unsupported", "This model has no latent classes.")
  }
  if (length(model$random) == 0 && type != "class") {
    abort(
      "unsupported", "This model has no random coefficients or latent classes, so no posteriors.",
      tastes_hint(model)
    )
  }
  moments <- estimator_of(model)$persons(fit, if (!missing(indicators)) check_flag(indicators))
  values <- switch(type,
    sd = sqrt(pmax(moments$square - moments$mean^2, 0)),
    moments[[type]]
  )
  columns <- if (type == "class") paste0("class", seq_len(model$classes)) else model$random
  structure(values, dimnames = list(person_labels(model), columns))
}
