#' The distributions of random coefficients in a fit from mlogit()
#'
#' `rpar()` takes random coefficients out of a fit. The other functions describe them, and take
#' either the fit or the result of `rpar()`: `mean()`, the median `med()`, the standard deviation
#' `stdev()`, the range `rg()`, and the quantile, distribution and density functions `qrpar()`,
#' `prpar()` and `drpar()`. `summary()` gives the quartiles and `plot()` draws the distribution.
#'
#' @param x A fit from [mlogit()] with random coefficients, or one such coefficient.
#' @param par The names or positions of random coefficients; by default all, or the first for
#'   `qrpar()`, `prpar()` and `drpar()`.
#' @param norm Divide by the size of this, to get a willingness to pay. For a fit it is the name of
#'   a coefficient, and otherwise a number.
#' @param y Where to evaluate the function. Without it, the function itself is returned.
#' @param type Plot the density or the distribution function?
#' @param ... Passed to [plot()]; the others warn of any argument here.
#' @return `rpar()` gives a list with the code `dist`, the parameters `mean` and `sigma`, and the
#'   `name`; for several coefficients, a list of these. The others give numbers, or a function.
#' @inherit cor.mlogit examples
#' @export
rpar <- function(x, par = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "rpar()")
  coefficients <- random_coefficients_of(x, par, norm)
  if (length(coefficients) == 1) coefficients[[1]] else coefficients
}

# A named list of `rpar` objects, from a fit or from one of them.
random_coefficients_of <- function(x, par = NULL, norm = NULL) {
  if (inherits(x, "rpar")) {
    x$norm <- norm %||% x$norm
    return(list(x))
  }
  check_mixed(x)
  par <- own_spelling(par, x)
  norm <- own_spelling(norm, x)
  x <- with_own_names(x)
  known <- if (is.numeric(par)) seq_along(x$rpar) else names(x$rpar)
  chosen <- x$rpar[check_names(par %||% known, known, "random coefficient")]
  if (is.null(norm)) {
    return(chosen)
  }
  check_names(check_string(norm), names(x$coefficients), "coefficient")
  lapply(chosen, `[[<-`, "norm", abs(x$coefficients[norm]))
}

# Names of parameters as the model has them, from those that coef() shows or from other spellings.
own_spelling <- function(names, object) {
  if (!is.character(names) || !inherits(object, "gochoice_mlogit")) {
    return(names)
  }
  labels <- coefficient_labels(object)
  shown <- names %in% labels
  names[shown] <- names(labels)[match(names[shown], labels)]
  respelt(names, names(labels), idx_name(object, 2))
}

check_mixed <- function(x) {
  if (!inherits(x, "mlogit") || is.null(x[["rpar"]])) {
    abort_argument("x", "a fit from mlogit() with random coefficients", x)
  }
}

describe_laws <- function(x, par, norm, statistic) {
  values <- lapply(random_coefficients_of(x, par, norm), function(one) statistic(law_of(one)))
  if (length(values) == 1 && length(values[[1]]) > 1) values[[1]] else simplify2array(values)
}

#' @rdname rpar
#' @export
mean.gochoice_mlogit <- function(x, par = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "mean()")
  describe_laws(x, par, norm, function(law) law$mean)
}

#' @rdname rpar
#' @export
mean.gochoice_rpar <- function(x, norm = NULL, ...) {
  warn_unused(dot_names(...), "mean()")
  law_of(x, norm)$mean
}

#' @rdname rpar
#' @export
med <- function(x, par = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "med()")
  describe_laws(x, par, norm_for(x, par, norm), function(law) law$q(0.5))
}

#' @rdname rpar
#' @export
stdev <- function(x, par = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "stdev()")
  describe_laws(x, par, norm_for(x, par, norm), function(law) law$sd)
}

#' @rdname rpar
#' @export
rg <- function(x, par = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "rg()")
  describe_laws(x, par, norm_for(x, par, norm), function(law) c(Min. = law$q(0), Max. = law$q(1)))
}

#' @rdname rpar
#' @export
qrpar <- function(x, par = NULL, y = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "qrpar()")
  quantile <- one_law(x, par, norm)$q
  if (is.null(y)) function(x = (1:9) / 10) quantile(x) else quantile(y)
}

#' @rdname rpar
#' @export
prpar <- function(x, par = NULL, y = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "prpar()")
  distribution <- one_law(x, par, norm)$p
  if (is.null(y)) distribution else distribution(y)
}

#' @rdname rpar
#' @export
drpar <- function(x, par = NULL, y = NULL, norm = NULL, ...) {
  warn_unused(dot_names(...), "drpar()")
  density <- one_law(x, par, norm)$d
  if (is.null(y)) density else density(y)
}

# For a single coefficient there is nothing to select, and the second argument is the divisor.
norm_for <- function(x, par, norm) if (inherits(x, "rpar")) norm %||% par else norm

one_law <- function(x, par, norm) {
  if (length(par) > 1) {
    abort_argument("par", "one random coefficient", par)
  }
  law_of(random_coefficients_of(x, par, norm_for(x, par, norm))[[1]])
}

#' @export
print.gochoice_rpar <- function(x, digits = max(3, getOption("digits") - 2), ...) {
  law <- law_of(x)
  cat(
    x$name, if (!is.null(x$norm)) paste(" /", format(unname(x$norm), digits = digits)), ": ",
    law$name, " with mean ", format(law$mean, digits = digits), " and standard deviation ",
    format(law$sd, digits = digits), "\n",
    sep = ""
  )
  invisible(x)
}

#' @export
summary.gochoice_rpar <- function(object, norm = NULL, ...) {
  warn_unused(dot_names(...), "summary()")
  law <- law_of(object, norm)
  values <- append(law$q((0:4) / 4), law$mean, after = 3)
  stats::setNames(values, c("Min.", "1st Qu.", "Median", "Mean", "3rd Qu.", "Max."))
}

#' @rdname rpar
#' @export
plot.gochoice_rpar <- function(x, norm = NULL, type = c("density", "probability"), ...) {
  type <- check_choice(type, c("density", "probability"))
  law <- law_of(x, norm)
  ends <- ifelse(is.finite(law$q(0:1)), law$q(0:1), law$q(c(0.005, 0.995)))
  at <- seq(ends[1] - 0.04 * diff(ends), ends[2] + 0.04 * diff(ends), length.out = 512)
  height <- if (type == "density") law$d(at) else law$p(at)
  share <- law$p(0)
  title <- if (share > 0) sprintf("%s: %.0f%% at or below zero", x$name, 100 * share) else x$name
  frame <- list(main = title, xlab = "Coefficient", ylab = type, bty = "o")
  plot_frame(at, c(0, height), frame, ...)
  negative <- which(at <= 0)
  if (type == "density" && length(negative) > 0) {
    outline <- c(negative, rev(range(negative)))
    graphics::polygon(at[outline], c(height[negative], 0, 0), col = "grey85", border = NA)
  }
  graphics::lines(at, height, lwd = 2)
  invisible(x)
}

#' @rdname rpar
#' @export
plot.gochoice_mlogit <- function(x, par = NULL, norm = NULL, type = c("density", "probability"),
                                 ...) {
  if (is.null(x$rpar) || is_string(par) && !own_spelling(par, x) %in% names(x$rpar)) {
    warn_unused(intersect(names(match.call()), c("norm", "type")), "This kind of plot()")
    return(if (is.null(par)) plot(as_fit(x), ...) else plot(as_fit(x), par, ...))
  }
  coefficients <- random_coefficients_of(x, par, norm)
  if (length(coefficients) > 1) {
    saved <- graphics::par(mfrow = grDevices::n2mfrow(length(coefficients)), mar = c(4, 4, 2, 1))
    on.exit(graphics::par(saved))
  }
  for (one in coefficients) {
    plot.gochoice_rpar(one, type = type, ...)
  }
  invisible(x)
}

#' Covariances of correlated random coefficients
#'
#' These are of the underlying normal variables. `vcov(fit, what = "rpar")` gives them with
#' standard errors.
#'
#' @param x A fit from [mlogit()] with correlated random coefficients.
#' @return A matrix.
#' @examples
#' offered <- subset(trips, available)
#' d <- dfidx(offered, idx = list(c("task", "person"), "mode"))
#' fit <- mlogit(chosen ~ cost + time, d,
#'   rpar = c(cost = "n", time = "n"), correlation = TRUE, panel = TRUE, halton = NA
#' )
#' cor.mlogit(fit)
#' stdev(fit)
#' summary(rpar(fit, "time", norm = "cost"))
#' plot(rpar(fit, "time"))
#' @export
cor.mlogit <- function(x) stats::cov2cor(cov.mlogit(x))

#' @rdname cor.mlogit
#' @export
cov.mlogit <- function(x) {
  check_mixed(x)
  attr(with_own_names(x)$rpar, "covariance") %||%
    abort("argument", "The fit has no correlated coefficients. Set `correlation` in mlogit().")
}

# The `rpar` component of a fit. `correlated` is in the order of the Cholesky factor.
new_rpar_list <- function(codes, correlated, coefficients) {
  covariance <- if (length(correlated) > 0) cholesky_product(coefficients, correlated)
  describe <- function(name) {
    sigma <- if (name %in% correlated) sqrt(covariance[name, name])
    structure(
      list(
        dist = codes[[name]], mean = coefficients[[name]],
        sigma = sigma %||% unname(coefficients[paste0("sd.", name)]), name = name
      ),
      class = c("gochoice_rpar", "rpar")
    )
  }
  structure(sapply(names(codes), describe, simplify = FALSE), covariance = covariance)
}

# "a:a", "a:b", "b:b", "a:c", ...: the upper triangle by columns, the order of `chol.` parameters.
pair_names <- function(variables) {
  pairs <- outer(variables, variables, paste, sep = ":")
  pairs[upper.tri(pairs, diag = TRUE)]
}

cholesky_product <- function(coefficients, variables) {
  upper <- matrix(0, length(variables), length(variables), dimnames = list(variables, variables))
  upper[upper.tri(upper, diag = TRUE)] <- coefficients[paste0("chol.", pair_names(variables))]
  crossprod(upper)
}
