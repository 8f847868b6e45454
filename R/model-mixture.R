# A Bayesian fit of a mixture of normals has a model with a latent class for each component. That
# model's `unmixed` holds the fields that the stated model had in their place.

# The model as several latent classes, which differ in the parameters numbered `specific`.
as_mixture <- function(model, classes, specific) {
  if (classes == 1) {
    return(model)
  }
  unmixed <- model[c("parameters", "classes")]
  model$statement[c("mixture_classes", "mixture_parameters")] <- list(classes, specific)
  model <- described_model(model)
  added <- nrow(model$parameters) - nrow(unmixed$parameters)
  for (side in intersect(c("lower", "upper"), names(unmixed$parameters))) {
    unbounded <- c(lower = -Inf, upper = Inf)[[side]]
    model$parameters[[side]] <- c(unmixed$parameters[[side]], rep(unbounded, added))
  }
  model$unmixed <- unmixed
  model
}

# The model as it was stated, to be fitted again.
without_posterior <- function(model) {
  if (is.null(model[["posterior"]] %||% model[["unmixed"]])) {
    return(model)
  }
  model[names(model[["unmixed"]])] <- model[["unmixed"]]
  model$statement[c("mixture_classes", "mixture_parameters")] <- NULL
  model[c("posterior", "unmixed")] <- NULL
  model$draws[placement_fields] <- NULL
  model
}
