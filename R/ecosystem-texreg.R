# texreg's extract() is an S4 generic, so its method can be set only once texreg is loaded.
.onLoad <- function(libname, pkgname) {
  if (isNamespaceLoaded("texreg")) {
    register_texreg()
  }
  setHook(packageEvent("texreg", "onLoad"), register_texreg)
}

register_texreg <- function(...) {
  home <- new.env(parent = asNamespace("texreg"))
  methods::setPackageName("gochoice", home)
  for (class in c("gochoice", "gochoice_mlogit", "gochoice_mixl")) {
    methods::setOldClass(class, where = home)
    methods::setMethod(texreg::extract, class, texreg_extract, where = home)
  }
}

texreg_extract <- function(model, vcov = NULL, ...) {
  fit <- as_fit(model, "model")
  tidied <- tidy.gochoice(model, vcov = asked_covariance(model, vcov, ...))
  measures <- c(fit_criteria(fit), Tasks = stats::nobs(fit))
  texreg::createTexreg(
    tidied$term, tidied$estimate, tidied$std.error, tidied$p.value,
    gof.names = names(measures), gof = unname(measures), gof.decimal = names(measures) != "Tasks"
  )
}
