#' Hierarchical Bayes
#'
#' With `estimator = "bayes"`, [estimate()] draws from the posterior of the parameters and of each
#' person's tastes by Markov chain Monte Carlo. `estimator_bayes()` gives the same with other
#' settings. [bayes-methods] describes the fit, and `vignette("bayes")` shows one.
#'
#' @section Models:
#' A formula may have normal, lognormal, censored and Johnson coefficients, correlated or not, with
#' fixed ones beside them, covariates in their means, and WTP space. In a [custom_model()] each draw
#' must enter through a linear normal coefficient, as in `b$mean + b$sd * z$name`, which may then
#' be transformed. Any outcome with a probability in closed form will do: a logit, nests, rankings,
#' best-worst answers, ordered answers. Parameters may be `fixed` or bounded. Simulated probits,
#' draws per task, latent classes, weights and written-out utilities are refused.
#'
#' @section The default prior:
#' It is weak, and stated in each parameter's *unit*: the value at which it moves utilities by
#' about 1 between the alternatives of a task. So a price in cents gives the same results as one in
#' dollars. The units come from the attributes alone, and not from the choices.
#'
#' * A mean, a fixed coefficient or the effect of a covariate is normal about 0, with a standard
#'   deviation of 10 units.
#' * A standard deviation is half-t with 4 degrees of freedom and a scale of 2.5 units. A
#'   correlation has a density in proportion to 1 - r^2. This is the prior of Huang and Wand (2013).
#' * The logarithm of a lognormal coefficient has a mean that is normal about the logarithm of the
#'   unit, with a standard deviation of 2.5. Its own standard deviation has a scale of 1.
#' * A standard deviation that is bounded, shared, or in a covariance with a fixed entry is
#'   half-normal with a scale of 2.5 units. Thresholds and nest parameters have a unit of 1.
#'
#' `summary(fit)$prior` lists each parameter's prior. The fit warns of a normal prior that the data
#' contradict, or hardly improve on.
#'
#' @section Mixtures:
#' With several `components`, each has its own means and covariance, named as those of latent
#' classes are. They share the fixed coefficients and the effects of covariates. Their shares are
#' Dirichlet(5, 5, ...), and by default their means lie about a common one with a standard deviation
#' of 2 units. The order of the components means nothing, so the draws are put into one order
#' afterwards, with the largest first. Convergence is judged by what does not depend on it: the
#' shared parameters, and the means and standard deviations over all components. The chains then
#' run on for the components' own parameters, up to four times as long or to 4,000 iterations, with
#' a warning if those still fail.
#'
#' @section Control:
#' Of [choice_control()], `threads` run the chains side by side, and share out the persons if there
#' are more threads than chains. The draws are the same for any number. `max_iterations` replaces
#' the limit of 20,000. The persons' tastes are kept at up to 1,000 draws, and at fewer if those
#' would take over 256 MB or half of `memory_limit`. The model's `draws` serve predictions and
#' [person_waic()], but not the sampler.
#'
#' @param chains The number of chains, which start apart.
#' @param iterations The draws that each chain keeps. By default the chains run until every
#'   parameter has a rank-normalised R-hat under 1.01, and bulk and tail effective sample sizes over
#'   400. The fit warns if that does not hold at the end, which is after 20,000 at the most.
#' @param warmup The iterations before those, in which the sampler tunes itself.
#' @param prior `NULL` for the default, or a `prior_wishart()`.
#' @param components The number of normal distributions whose mixture the tastes follow.
#' @param seed A whole number that fixes the draws. R's random state is neither used nor changed.
#' @return An object of class `gochoice_estimator`, for the `estimator` argument of [estimate()].
#'   `prior_wishart()` gives one of class `gochoice_prior`.
#' @references Huang, A. and Wand, M. P. (2013). Simple marginally noninformative prior
#'   distributions for covariance matrices. *Bayesian Analysis* 8, 439-452.
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), estimator = "bayes")
#' summary(fit)
#'
#' estimator_bayes(chains = 2, iterations = 5000, prior = prior_wishart())
#' @export
estimator_bayes <- function(chains = 4, iterations = NULL, warmup = 400, prior = NULL,
                            components = 1, seed = 1) {
  largest <- .Machine$integer.max
  check_count(chains, 1, 1000)
  if (!is.null(iterations)) check_count(iterations, fewest_iterations, largest)
  check_count(warmup, 0, largest)
  if (!is.null(prior)) check_class(prior, "gochoice_prior", "`NULL` or a `prior_wishart()`")
  check_count(components, 1, 20)
  check_count(seed, -largest, largest)
  structure(
    list(
      kind = "bayes", chains = as.integer(chains),
      iterations = if (!is.null(iterations)) as.integer(iterations), warmup = as.integer(warmup),
      prior = prior, components = as.integer(components), seed = as.integer(seed)
    ),
    class = "gochoice_estimator"
  )
}

# R-hat and the effective sizes need this many draws of a chain.
fewest_iterations <- 12

#' @rdname estimator_bayes
#' @param df,scale,mean_precision The conjugate prior of the package bayesm, whose defaults these
#'   are. The covariance of d correlated coefficients is inverse Wishart, with `df` degrees of
#'   freedom (by default d + 3) and the identity times `scale` (by default `df`) as its scale
#'   matrix. An uncorrelated coefficient has d = 1. The means are normal about 0, with that
#'   covariance over `mean_precision`; 0 makes them flat. Effects of covariates have the variance
#'   1 / `mean_precision`, and other parameters keep the default prior. This prior depends on the
#'   units of the data: it suits coefficients whose standard deviations are near 1.
#' @export
prior_wishart <- function(df = NULL, scale = NULL, mean_precision = 0.01) {
  if (!is.null(df)) check_positive(df)
  if (!is.null(scale)) check_positive(scale)
  check_number(mean_precision, 0, 1e100)
  structure(list(df = df, scale = scale, mean_precision = mean_precision), class = "gochoice_prior")
}

#' @export
format.gochoice_prior <- function(x, ...) {
  settings <- unlist(x)
  paste0("inverse Wishart prior with ", toString(paste(names(settings), "=", as_label(settings))))
}

#' @export
print.gochoice_prior <- print.gochoice_draws

format_bayes <- function(x) {
  details <- c(
    if (x$components > 1) paste("a mixture of", x$components, "normals"),
    if (is.null(x$prior)) "default prior" else format(x$prior),
    counted(x$chains, "chain"),
    if (!is.null(x$iterations)) paste(counted(x$iterations, "iteration"), "each"),
    paste("seed", x$seed)
  )
  paste0("hierarchical Bayes (", paste(details, collapse = "; "), ")")
}
