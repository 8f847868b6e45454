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
  for (class in c("gochoice", "gochoice_bayes", "gochoice_mlogit", "gochoice_mixl")) {
    methods::setOldClass(class, where = home)
    methods::setMethod(texreg::extract, class, texreg_extract, where = home)
  }
}

texreg_extract <- function(model, ...) texreg_table(model, ...)

# An adapter's method gives the table that texreg makes for the package that it stands for.
texreg_table <- function(model, ...) UseMethod("texreg_table")

#' @export
texreg_table.gochoice <- function(model, vcov = NULL, include.loglik = TRUE, include.aic = TRUE,
                                  include.bic = TRUE, include.nobs = TRUE, beside = FALSE, ...) {
  fit <- as_fit(model, "model")
  by_class <- check_flag(beside) && fit$model$classes > 1
  warn_unknown_measures(..., beside = beside && !by_class)
  tidied <- tidy.gochoice(model, vcov = asked_covariance(model, vcov, ...), by_class = by_class)
  measures <- c(fit_criteria(fit), Tasks = stats::nobs(fit))
  shown <- c(
    check_flag(include.loglik), check_flag(include.aic), check_flag(include.bic),
    check_flag(include.nobs)
  )
  if (by_class) {
    return(texreg_classes(fit, tidied, measures[shown]))
  }
  texreg_column(tidied, measures[shown], "Tasks")
}

# A column for each latent class. The first also has what they share, and the measures of fit.
texreg_classes <- function(fit, tidied, measures) {
  labels <- class_labels(fit$model)
  tidied$class[tidied$class == "all"] <- labels[1]
  unname(Map(function(label, share) {
    own <- c("Class share" = share, if (label == labels[1]) measures)
    texreg_column(tidied[tidied$class == label, ], own, "Tasks", label)
  }, labels, class_shares(fit)))
}

# `counts` names the measures that are whole numbers.
texreg_column <- function(tidied, measures, counts, name = character()) {
  labels <- as.character(names(measures))
  texreg::createTexreg(
    tidied$term, tidied$estimate, tidied$std.error, tidied$p.value,
    gof.names = labels, gof = as.double(measures), gof.decimal = !labels %in% counts,
    model.name = name
  )
}

# texreg hands one model's options to all in a table, so only a request that goes unmet counts.
warn_unknown_measures <- function(...) {
  given <- list(...)
  asked <- grepl("^(include[.]|beside$)", names_or_blanks(given)) & vapply(given, isTRUE, NA)
  if (any(asked)) {
    warn("ignored", paste0("Ignoring ", quoted(names(given)[asked]), " for this kind of fit."))
  }
}
