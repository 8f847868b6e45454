#' Tests on fits from mlogit()
#'
#' Given two fits, or a fit and a change to its formula, `lrtest()`, `waldtest()` and `scoretest()`
#' compare the two models. Given one fit, `lrtest()` and `waldtest()` test it against the
#' multinomial logit. `waldtest()` can instead test `un.nest.el = TRUE` or `correlation = FALSE`,
#' and `scoretest()` tests a fit against the larger model that arguments of [mlogit()] describe,
#' without fitting that one.
#'
#' `hmftest()` is Hausman and McFadden's test of the independence of irrelevant alternatives: it
#' compares a multinomial logit with the same model on some of the alternatives. If those leave out
#' the reference, the full model is fitted again with theirs.
#'
#' `lrtest()` and `waldtest()` hand over to the lmtest package, so they work on other models too.
#'
#' @param object A fit from [mlogit()].
#' @param ... Another fit or a change to the formula; or arguments of [mlogit()].
#' @param vcov In a score test of added variables, use the Hessian or the outer product of scores?
#' @param x A fit, or a formula to fit with the arguments in `...`.
#' @param z,alt.subset The alternatives to keep. `z` may be the fit on those.
#' @return An `htest`, or an `anova` table from lmtest.
#' @examples
#' d <- dfidx(subset(trips, available), idx = c("task", "mode"))
#' plain <- mlogit(chosen ~ cost + time, d)
#' unequal <- update(plain, heterosc = TRUE)
#' gaze(lrtest(unequal))
#' gaze(waldtest(unequal))
#' gaze(scoretest(plain, heterosc = TRUE))
#' hmftest(plain, c("car", "bus", "train"))
#' @name mlogit-tests
NULL

#' @rdname mlogit-tests
#' @export
lrtest <- function(object, ...) call_instead(quote(lmtest::lrtest), sys.call(), parent.frame())

#' @rdname mlogit-tests
#' @export
waldtest <- function(object, ...) call_instead(quote(lmtest::waldtest), sys.call(), parent.frame())

# lmtest looks up data in its caller's frame, and attaching it would slow library(gochoice).
call_instead <- function(callee, call, env) {
  call[[1]] <- callee
  eval(call, env)
}

#' @exportS3Method lmtest::lrtest
lrtest.gochoice_mlogit <- function(object, ...) {
  others <- list(...)
  name <- others[["name"]] # lmtest's, to label the models
  others[["name"]] <- NULL
  if (!is.null(as_model(object)$design$layout$weights)) {
    warn("weights", "With sampling weights the likelihood ratio is not chi-squared.")
  }
  if (length(others) == 0) {
    object <- with_own_names(object)
    check_extends_logit(object)
    plain <- list(heterosc = NULL, rpar = NULL, nests = NULL, panel = NULL, start = NULL)
    held <- estimated_fit(object)$coefficients[attr(object$coefficients, "fixed")]
    held <- held[names(held) %in% selected_parameters(object, "covariates", fixed = TRUE)]
    plain["constPar"] <- list(if (length(held) > 0) held)
    parts <- seq_len(min(length(object$formula)[2], 3))
    plain$formula <- formula_call(stats::formula(object$formula, rhs = parts))
    others <- list(refit_mlogit(object, plain, parent.frame()))
  }
  do.call(lmtest::lrtest.default, c(fits_to_compare(object, others, parent.frame()), name = name))
}

# The list of fits that `others` describes, in which a formula changes the fit before it.
fits_to_compare <- function(object, others, env) {
  for (i in seq_along(others)) {
    if (inherits(others[[i]], "formula")) {
      others[[i]] <- refit_mlogit(c(list(object), others)[[i]], list(), env, others[[i]])
    }
  }
  c(list(object), others)
}

check_extends_logit <- function(object) {
  if (object$family == "probit" || length(selected_parameters(object, "vcov")) == 0) {
    abort(
      "argument", "The multinomial logit is not a restriction of this model.",
      "Give a second fit, or a change to the formula, to compare it with."
    )
  }
}

#' @exportS3Method lmtest::waldtest
waldtest.gochoice_mlogit <- function(object, ...) {
  arguments <- list(...)
  if (any(names_or_blanks(arguments) == "")) {
    return(do.call(lmtest::waldtest.default, fits_to_compare(object, arguments, parent.frame())))
  }
  check_names(names(arguments), model_arguments, "argument")
  object <- with_own_names(object)
  check_extends_logit(object)
  extra <- selected_parameters(object, "vcov")
  contrasts <- structure(diag(length(extra)), dimnames = list(extra, extra))
  target <- as.numeric(grepl("^(iv|sp)", extra))
  label <- c(nested = "no nests", heteroscedastic = "homoscedasticity", mixed = "no random effects",
             logit = "constant scale")[[object$family]]
  if (isTRUE(arguments$un.nest.el) && sum(startsWith(extra, "iv")) > 1) {
    contrasts <- diff(contrasts[startsWith(extra, "iv"), ])
    target <- 0
    label <- "unique nest elasticity"
  } else if (isFALSE(arguments$correlation) && any(startsWith(extra, "chol."))) {
    variables <- rownames(cov.mlogit(object))
    off_diagonal <- setdiff(pair_names(variables), paste0(variables, ":", variables))
    contrasts <- contrasts[extra %in% paste0("chol.", off_diagonal), , drop = FALSE]
    target <- 0
    label <- "uncorrelated random effects"
  }
  gap <- contrasts %*% coef(object)[extra] - target
  covariance <- contrasts %*% stats::vcov(object)[extra, extra] %*% t(contrasts)
  chi_squared_test(quadratic_statistic(gap, covariance), length(gap), "Wald test", label)
}

model_arguments <- c(
  "nests", "un.nest.el", "unscaled", "heterosc", "rpar", "R", "correlation", "halton", "random.nb",
  "panel", "seed", "constPar"
)

#' @rdname mlogit-tests
#' @export
scoretest <- function(object, ..., vcov = c("hessian", "opg")) {
  object <- with_own_names(check_mlogit(object))
  vcov_given <- !missing(vcov)
  vcov <- check_choice(vcov, c("hessian", "opg"))
  changes <- list(...)
  formula <- NULL
  if (length(changes) == 1 && is.null(names(changes))) {
    formula <- stats::formula(changes[[1]])
    changes <- list()
  }
  check_names(names_or_blanks(changes), model_arguments, "argument")
  if (is.null(formula) && vcov_given && vcov == "hessian") {
    warn_unused("vcov", "A score test of anything but added variables")
  }
  at_null <- list(start = restricted_start(object$coefficients), iterlim = 0, print.level = 0)
  larger <- refit_mlogit(object, c(changes, at_null), parent.frame(), formula)
  free <- selected_parameters(larger)
  df <- length(free) - length(coef(object))
  if (df < 1) {
    abort(
      "argument", "A score test needs a larger model.",
      "Describe one with arguments such as `heterosc = TRUE`, or give its formula."
    )
  }
  hessian <- !is.null(formula) && vcov == "hessian"
  information <- if (hessian) -larger$hessian else crossprod(larger$gradient)
  statistic <- quadratic_statistic(colSums(larger$gradient)[free], information[free, free])
  added <- setdiff(free, respelt(names(object$coefficients), free, idx_name(larger, 2)))
  chi_squared_test(statistic, df, "score test", listed(added), "the larger model")
}

# Marks estimates as the point at which a larger model reduces to the fitted one.
restricted_start <- function(coefficients) structure(c(coefficients), restricted = TRUE)

# The larger model's starting values `defaults`, moved to the point that `restricted` describes.
embed_restricted <- function(restricted, defaults) {
  labels <- names(defaults)
  start <- replace(defaults, !grepl("^(iv|sp|sd|chol)([.:]|$)", labels), 0)
  known <- names(restricted)
  if ("iv" %in% known && !"iv" %in% labels) {
    start[grepl("^iv:", labels)] <- restricted[["iv"]]
    restricted <- restricted[known != "iv"]
  }
  moved <- startsWith(names(restricted), "sd.") & !names(restricted) %in% labels
  if (any(moved)) {
    start[startsWith(labels, "chol.")] <- 0
    names(restricted)[moved] <- sub("^sd\\.(.*)", "chol.\\1:\\1", names(restricted)[moved])
  }
  check_names(names(restricted), labels, "parameter in the larger model")
  replace(start, names(restricted), restricted)
}

#' @rdname mlogit-tests
#' @export
hmftest <- function(x, z = alt.subset, ..., alt.subset = NULL) {
  if (inherits(x, "formula")) {
    call <- match.call()
    call[c("z", "alt.subset")[c("z", "alt.subset") %in% names(call)]] <- NULL
    names(call)[names(call) == "x"] <- "formula"
    x <- call_instead(quote(gochoice::mlogit), call, parent.frame())
  } else {
    warn_unused(dot_names(...), "hmftest() of a fit")
  }
  x <- with_own_names(check_mlogit(x))
  if (is.character(z)) {
    kept <- list(alt.subset = z, reflevel = intersect(colnames(x$probabilities), z)[1])
    z <- refit_mlogit(x, kept, parent.frame())
  }
  z <- with_own_names(check_mlogit(z))
  x <- with_reference_of(x, z, parent.frame())
  shared <- intersect(names(coef(x)), names(coef(z)))
  gap <- coef(z)[shared] - coef(x)[shared]
  covariance <- stats::vcov(z)[shared, shared] - stats::vcov(x)[shared, shared]
  chi_squared_test(
    quadratic_statistic(gap, covariance), length(shared), "Hausman-McFadden test", data_label(x),
    "IIA is rejected"
  )
}

# Constants and person-level coefficients can be compared only against the same reference.
with_reference_of <- function(x, z, env) {
  references <- c(colnames(x$probabilities)[1], colnames(z$probabilities)[1])
  relative <- has.intercept(x) || length(x$formula)[2] > 1 && ncol(part_matrix(x$model, 2)) > 0
  if (references[1] == references[2] || !relative) {
    return(x)
  }
  problem <- paste0("The two fits measure their coefficients against ", quoted(references), ".")
  if (any(attr(x$coefficients, "fixed")) || !references[2] %in% colnames(x$probabilities)) {
    abort("argument", problem, "Set `reflevel` to an alternative that is in both.")
  }
  inform(
    "reference", problem,
    paste0("The test takes both against ", quoted(references[2]), ", which mlogit does not.")
  )
  refit_mlogit(x, list(reflevel = references[2], start = NULL), env)
}

check_mlogit <- function(x, arg = deparse1(substitute(x))) {
  check_class(x, "mlogit", "a fit from mlogit()", arg)
  invisible(x)
}

quadratic_statistic <- function(x, covariance) {
  inverse <- scaled_inverse(as.matrix(unclass(covariance)))
  if (anyNA(inverse)) {
    abort("singular", "The test has no statistic, as its covariance matrix is singular.")
  }
  sum(x * (inverse %*% x))
}

chi_squared_test <- function(statistic, df, method, label, alternative = NULL) {
  test <- list(
    statistic = c(chisq = statistic), parameter = c(df = df),
    p.value = stats::pchisq(statistic, df, lower.tail = FALSE), method = method, data.name = label
  )
  test$alternative <- alternative
  structure(test, class = "htest")
}
