#' @rdname profile.gochoice
#' @export
as.data.frame.gochoice_profile <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_no_more(..., habitual = c("stringsAsFactors", "check.names", "validRN"))
  x$points
}

profiled_names <- function(profiled) unique(profiled$points$parameter)

usable_points <- function(profiled, name) {
  points <- profiled$points
  points[points$parameter == name & points$status %in% ended_statuses, ]
}

# One side of a profile from the estimate outwards: the `distance` in classical standard errors and
# the `root`, sqrt(2 drop). The two are equal where the profile is a parabola, so it is these that
# are interpolated. Past zero a standard deviation is `flipped`, and its profile a mirror image.
profile_side <- function(profiled, name, side) {
  points <- usable_points(profiled, name)
  points <- points[sign(points$shift) == side, ]
  distance <- abs(points$value - profiled$coefficients[[name]]) / profiled$classical_errors[[name]]
  outwards <- order(distance)
  drop <- points$drop[outwards]
  flipped <- name %in% profiled$spreads & points$value * profiled$coefficients[[name]] < 0
  list(
    distance = c(0, distance[outwards]), root = c(0, sign(drop) * sqrt(2 * abs(drop))),
    flipped = c(FALSE, flipped[outwards])
  )
}

drop_at <- function(side, distance) {
  if (max(side$distance) < distance) {
    return(NA_real_)
  }
  root <- stats::approx(side$distance, side$root, distance)$y
  sign(root) * root^2 / 2
}

# The distance beyond which no point is inside the interval, other than in its mirror image.
last_crossing <- function(side, root) {
  mirror <- side$flipped & cumsum(side$root > root) > 0
  inside <- max(which(side$root <= root & !mirror)) + 0:1
  if (inside[2] > length(side$root)) {
    return(NA_real_)
  }
  stats::approx(side$root[inside], side$distance[inside], root)$y
}

# A matrix of `measure(side, at)`, with a row per parameter and a column per side.
on_both_sides <- function(profiled, names, measure, at) {
  t(vapply(names, function(name) {
    vapply(c(-1, 1), function(side) measure(profile_side(profiled, name, side), at), 0)
  }, numeric(2)))
}

#' @rdname profile.gochoice
#' @export
confint.gochoice_profile <- function(object, parm = NULL, level = 0.95, ...) {
  check_no_more(..., known = c("parm", "level"))
  names <- profiled_names(object)
  parm <- pick_parameters(parm, names, names, "profiled parameter")
  tails <- interval_tails(level)
  check_ratio_intervals(object)
  distances <- on_both_sides(object, parm, last_crossing, stats::qnorm(tails[[2]]))
  limits <- object$coefficients[parm] + outer(object$classical_errors[parm], c(-1, 1)) * distances
  if (anyNA(limits)) {
    warn(
      "profile_range",
      paste0(
        "The profile does not fall far enough for ", quoted(parm[rowSums(is.na(limits)) > 0]),
        ". Profile again with a wider `range`."
      )
    )
  }
  dimnames(limits) <- list(parm, names(tails))
  limits
}

check_ratio_intervals <- function(profiled) {
  if (!profiled$chi_squared) {
    abort(
      "unsupported",
      "Likelihood-ratio intervals do not hold with sampling weights or a composite likelihood.",
      "Use `confint()` on the fit, which takes robust errors."
    )
  }
  if (any(profiled$points$better)) {
    warn(
      "inferior_optimum",
      "The fit is not the highest maximum, so these intervals do not hold. Run `search_optima()`."
    )
  }
}

#' @rdname profile.gochoice
#' @export
print.gochoice_profile <- function(x, ...) {
  points <- x$points
  names <- profiled_names(x)
  drops <- on_both_sides(x, names, drop_at, stats::qnorm(0.975))
  holds <- rowSums(abs(drops - 1.92) > 0.2) == 0
  print_sentences(
    paste0(
      "Profile of the log-likelihood ", format_loglik(x$loglik), ": ",
      counted(sum(points$shift != 0), "fit"), ", out to ", format(max(points$shift)), " ",
      c(robust = "robust", hessian = "classical", bhhh = "BHHH")[[x$se]], " standard errors."
    ),
    "", "Drop at 1.96 classical standard errors:"
  )
  print(data.frame(
    below = round(drops[, 1], 2), above = round(drops[, 2], 2),
    "near 1.92" = ifelse(is.na(holds), "?", ifelse(holds, "yes", "no")),
    "better points" = as.vector(tapply(points$better, points$parameter, sum)[names]),
    row.names = names, check.names = FALSE
  ))
  print_sentences("", describe_drops(holds), describe_better(x), describe_failures(points$status))
  invisible(x)
}

describe_drops <- function(holds) {
  if (all(holds %in% TRUE)) {
    return("The drop of 1.92 holds, within 0.2, for every parameter.")
  }
  c(
    if (any(holds %in% FALSE)) {
      paste0(
        "The drop of 1.92 does not hold, within 0.2, for ", quoted(names(which(!holds))),
        ": standard errors describe the uncertainty poorly there."
      )
    },
    if (anyNA(holds)) {
      paste0("The profile does not reach that far for ", quoted(names(which(is.na(holds)))), ".")
    }
  )
}

describe_better <- function(profiled) {
  better <- sum(profiled$points$better)
  if (better == 0) {
    return("No point beats the fit.")
  }
  paste0(
    counted(better, "point beats", "points beat"), " the fit, by up to ",
    format_loglik(-min(profiled$points$drop, na.rm = TRUE)),
    ": it is not the highest maximum. Run `search_optima()`."
  )
}

describe_failures <- function(status) {
  unfinished <- sum(status == "unfinished")
  failed <- sum(status != "converged") - unfinished
  c(
    if (failed > 0) paste0(counted(failed, "fit"), " did not converge: see `as.data.frame()`."),
    if (unfinished > 0) paste0("Interrupted with ", counted(unfinished, "fit"), " unfinished.")
  )
}
