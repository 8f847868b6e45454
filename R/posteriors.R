#' Each person's tastes, given their choices
#'
#' @param fit A fit with random coefficients or latent classes.
#' @param type The posterior `"mean"` or standard deviation (`"sd"`) of each coefficient that
#'   differs between persons, on its natural scale; or the probability of each latent `"class"`.
#' @return A matrix with a row per person, in the order of their ids and named by them.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = 256)
#' head(posteriors(fit))
#' head(posteriors(fit, "sd"))
#' @export
posteriors <- function(fit, type = c("mean", "sd", "class")) {
  fit <- as_fit(fit)
  model <- fit$model
  type <- check_choice(type, c("mean", "sd", "class"))
  if (type == "class" && model$classes == 1) {
    abort("This model has no latent classes.", "unsupported")
  }
  if (length(model$random) == 0) {
    abort("This model has no random coefficients or latent classes, so no posteriors.", "unsupported")
  }
  moments <- model_call(model, "posteriors", list(at = fit$coefficients))
  values <- switch(type,
    sd = sqrt(pmax(moments$square - moments$mean^2, 0)),
    moments[[type]]
  )
  columns <- if (type == "class") paste0("class", seq_len(model$classes)) else model$random
  structure(values, dimnames = list(person_labels(model), columns))
}
