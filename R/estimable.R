# Models that cannot be estimated.

# `information` is minus the Hessian of the logit with the model's terms, at zero. `free` marks the
# terms whose coefficient is estimated.
check_identified <- function(model, information, free) {
  if (any(free) && anyNA(positive_inverse(information[free, free, drop = FALSE]))) {
    abort("The terms of the formula cannot all be estimated.", "unidentified")
  }
}

# Sentences on doubtful estimates, for summary().
check_estimates <- function(fit) character()
