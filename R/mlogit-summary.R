#' @rdname mlogit-methods
#' @export
summary.gochoice_mlogit <- function(object, ..., type = c("chol", "cov", "cor")) {
  kinds <- c("hessian", "robust", "bhhh")
  type <- if (missing(type)) "chol" else check_choice(type, c("chol", "cov", "cor", kinds))
  check_names(names_or_blanks(list(...)), c("cluster", "vcov", "digits"), "argument")
  asked <- c(if (type %in% kinds) list(type = type), list(...)[dot_names(...) != "digits"])
  table <- z_table(coef(object), sqrt(diag(do.call(stats::vcov, c(list(object), asked)))))
  if (length(asked) > 0) {
    errors <- paste0("Standard errors: ", listed(paste(names(asked), "=", unlist(asked))), ".")
    object$notes <- c(object$notes[!startsWith(as.character(object$notes), "As in mlogit")], errors)
  }
  if (type %in% c("cov", "cor")) {
    if (length(asked) > 0) {
      abort("argument", "Covariances and correlations have only mlogit's errors. See tastes().")
    }
    cov.mlogit(object)
    moments <- unclass(summary(stats::vcov(object, what = "rpar", type = type)))
    cholesky <- startsWith(selected_parameters(object), "chol.")
    table <- rbind(table[!cholesky, , drop = FALSE], moments)
  }
  object$CoefTable <- table
  object["rpar"] <- list(with_own_names(object)$rpar)
  if (is_edited(object)) {
    object$notes <- c(object$notes, edited_note)
  }
  if (has.intercept(object)) {
    logliks <- logliks_of(object)
    gain <- logliks[["model"]] - logliks[["null"]]
    object$mfR2 <- 1 - logliks["model"] / logliks[["null"]]
    object$lratio <- chi_squared_test(
      2 * gain, length(coef(object)) - length(object$freq) + 1, "likelihood ratio test",
      data_label(object)
    )
  }
  if (!is.null(object$rpar)) {
    object$summary.rpar <- t(vapply(object$rpar, summary, numeric(6)))
  }
  class(object) <- union(c("summary.gochoice_mlogit", "summary.mlogit"), class(object))
  object
}

edited_note <- paste(
  "The coefficients have been edited. The standard errors and the log-likelihood are those of",
  "the estimates."
)

data_label <- function(object) deparse(object$call$data, nlines = 1)

#' @export
coef.summary.gochoice_mlogit <- function(object, ...) {
  warn_unused(dot_names(...), "coef() of a summary", "complete")
  object$CoefTable
}

#' @export
print.summary.gochoice_mlogit <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  print_call(x$call)
  cat("Frequencies of alternatives:\n")
  print(c(proportions(x$freq)), digits = digits)
  cat("\n")
  print(x$est.stat)
  cat("\nCoefficients:\n")
  stats::printCoefmat(x$CoefTable, digits = digits, ...)
  cat("\nLog-Likelihood: ", signif(logliks_of(x)[["model"]], digits), "\n", sep = "")
  if (!is.null(x$lratio)) {
    cat(
      "McFadden R^2: ", signif(x$mfR2, digits), "\nLikelihood ratio test: chisq = ",
      signif(x$lratio$statistic, digits), " (p.value = ",
      format.pval(x$lratio$p.value, digits = digits), ")\n",
      sep = ""
    )
  }
  if (!is.null(x$summary.rpar)) {
    cat("\nRandom coefficients:\n")
    print(x$summary.rpar)
  }
  if (length(x$notes) > 0) {
    writeLines(c("", strwrap(x$notes, exdent = 2)))
  }
  invisible(x)
}

#' Print the gist of a fit or a test
#'
#' @param x A test (of class `htest` or `anova`), or a fit whose summary has a table of
#'   coefficients.
#' @param ... Passed to [stats::printCoefmat()].
#' @param coef The rows of the table to show; by default all but an overall intercept.
#' @param digits The number of digits.
#' @param signif.stars Mark significant coefficients?
#' @return `x`, invisibly.
#' @inherit mlogit-tests examples
#' @export
gaze <- function(x, ..., coef = NULL, digits = NULL, signif.stars = FALSE) {
  if (inherits(x, c("htest", "anova"))) {
    given <- c(dot_names(...), intersect(names(match.call()), c("coef", "signif.stars")))
    warn_unused(given, "gaze() of a test")
    writeLines(test_line(if (inherits(x, "anova")) anova_as_test(x) else x, digits %||% 3))
    return(invisible(x))
  }
  table <- stats::coef(summary(x))
  stats::printCoefmat(
    table[coef %||% (rownames(table) != "(Intercept)"), , drop = FALSE],
    digits = digits %||% max(3, getOption("digits") - 3), signif.stars = signif.stars, ...
  )
  invisible(x)
}

test_line <- function(test, digits) {
  number <- function(x) formatC(x, digits, format = "f")
  df <- if (!is.null(test$parameter)) paste(round(test$parameter), collapse = "-")
  paste0(
    names(test$statistic), " = ", number(test$statistic), if (!is.null(df)) ", df: ", df,
    ", pval = ", number(test$p.value)
  )
}

anova_as_test <- function(x) {
  name <- intersect(c("F", "Chisq"), names(x))[1]
  if (is.na(name) || nrow(x) < 2) {
    abort_argument("x", "a chi-squared or F test of two models", x)
  }
  list(
    statistic = stats::setNames(x[[name]][2], name),
    parameter = c(abs(x[["Df"]][2]), if (name == "F") min(x[["Res.Df"]])),
    p.value = x[[paste0("Pr(>", name, ")")]][2]
  )
}
