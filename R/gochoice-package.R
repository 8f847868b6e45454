#' gochoice: fast discrete choice models
#'
#' Declare the data with [choice_data()], fit a formula with [estimate()] or written-out utilities
#' with [specify_model()], and then ask for [predictions][predict.gochoice], [posteriors()],
#' [wtp()], [elasticities()] or a [scenario()]. [diagnose()], [simulation_error()] and
#' [search_optima()] say how far to trust a fit. Scripts written for [mlogit()] run as they are.
#'
#' Start with `vignette("gochoice")`.
#'
#' @section Settings:
#' * The option `gochoice.threads` sets the default number of threads: see [choice_control()].
#' * The option `gochoice.reproduce` makes [mlogit()] stop where a version of mlogit does.
#' * The environment variable `GOCHOICE_KERNEL`, read at the first fit, forces the vector kernels:
#'   `portable`, `avx2`, `avx512` or `neon`.
#'
#' @section Errors:
#' Errors have the class `gochoice_error` and warnings `gochoice_warning`, each with a subclass for
#' the cause, such as `gochoice_data`, `gochoice_collinear` or `gochoice_convergence`.
#' @name gochoice-package
#' @aliases gochoice
#' @keywords internal
NULL
