#' A scale that differs between persons
#'
#' For the `scale` argument of [estimate()]. Some persons choose more consistently than others, as
#' if all their coefficients were multiplied by
#'
#' `s = exp(the covariates times their parameters + tau z - tau^2 / 2)`,
#'
#' where z is standard normal. At covariates of 0 the mean of s is 1. Without other random
#' coefficients this is the scaled multinomial logit (S-MNL).
#'
#' With normal ones it is the generalised multinomial logit (G-MNL) of Fiebig, Keane, Louviere and
#' Wasi (2010), in which a coefficient `mean + e` becomes `s mean + (gamma + (1 - gamma) s) e`.
#' `gamma` has no bounds, and is often poorly determined: `fixed = c(gamma = 1)` gives G-MNL-I, and
#' `fixed = c(gamma = 0)` G-MNL-II. A coefficient of any other distribution is multiplied by s.
#'
#' `tau` also takes up any correlation between coefficients that the model lacks, so it is no
#' measure of scale alone. The gmnl package cuts z off at 2 and divides s by its mean in the sample,
#' so its estimates differ a little.
#'
#' @section Parameter names:
#' `tau`, `gamma`, and `scale.income` for the covariate `income`. Latent classes share them.
#'
#' @param mean A one-sided formula of covariates, each with one value per person.
#' @param except The coefficients that are not scaled; by default the constants, an opt-out's too.
#'   A term's name stands for all of its coefficients. `NULL` scales them all.
#' @return An object for the `scale` argument.
#' @seealso [random_coefficient()]
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' scaled <- estimate(chosen ~ cost + time, d, scale = random_scale(~urban), draws = 128)
#' scaled
#' update(scaled, random = c(time = "normal"), fixed = c(gamma = 0))
#' @export
random_scale <- function(mean = NULL, except = "(Intercept)") {
  check_one_sided(mean, "mean")
  if (!is.null(except) && !is.character(except)) {
    abort_argument("except", "the names of coefficients", except)
  }
  structure(list(mean = mean, except = except), class = "gochoice_scale")
}

check_random_scale <- function(scale) {
  if (!is.null(scale)) check_class(scale, "gochoice_scale", "the result of `random_scale()`")
}

scale_statement <- function(design, arguments) {
  scale <- arguments[["scale"]]
  if (is.null(scale)) {
    return(NULL)
  }
  if (!is.null(arguments$wtp_space)) {
    abort(
      "argument", "In WTP space the price's coefficient is the scale, so `scale` has no use.",
      "Make that coefficient \"lognormal\" in `random`."
    )
  }
  terms <- design$terms
  constants <- intersect(c("(Intercept)", design$recipe$roles$outside$label), terms$label)
  except <- c(setdiff(scale$except, "(Intercept)"), if ("(Intercept)" %in% scale$except) constants)
  scaled <- !terms_named(except, terms, "except")
  if (!any(scaled)) {
    abort("argument", "`except` leaves no coefficient for the random scale to multiply.")
  }
  covariates <- mean_covariates(design, scale_part)
  list(
    term_scaled = scaled, scale_mean_names = covariates$name, scale_mean_columns = covariates$column
  )
}

is_scaled <- function(statement) statement[["term_scaled"]] %||% FALSE

# What a title says in place of "mixed", or NULL.
mixing_title <- function(statement) {
  if (any(is_scaled(statement))) {
    if (any(nzchar(statement$term_distributions))) "generalised mixed" else "scaled"
  }
}
