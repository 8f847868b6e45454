# The logit with an error scale for each alternative. Its `variant` may ask for a Gauss-Laguerre
# rule with so many `points`.

heteroscedastic_family <- function() {
  new_family(
    variety = "heteroscedastic", roles = "error_scale", start = function(model) 1,
    statement = function(design, arguments) {
      labelled_statement("heteroscedastic", design, quadrature_points = arguments$variant$points)
    },
    answers = c("utility", "remove"), cautions = find_extreme_scales
  )
}

# Error scales so unequal that the quadrature fails.
find_extreme_scales <- function(fit) {
  scales <- fit$coefficients[fit$model$parameters$role %in% "error_scale"]
  if (min(scales, 1) < max(scales, 1) / 10) {
    extreme <- names(scales)[which.max(abs(log(pmax(scales, 0))))]
    new_finding(
      "error_scale", extreme,
      paste0(
        "The errors' scales differ more than tenfold (", quoted(extreme), " is ",
        signif(scales[[extreme]], 3), "), so the probabilities are inexact and may not add up to 1."
      ),
      "The data say little about that scale. Hold it at a value, or use equal scales."
    )
  }
}
