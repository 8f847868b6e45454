# With given draws, the simulated likelihood has a maximum for each pattern of signs of the standard
# deviations. If the start suggests every sign and the climb keeps it, so would Apollo's, and the
# signs are left alone. Otherwise chance has set them, and the fit looks for better ones.
#
# A *mirror* changes parameters in a way that leaves the distribution of tastes as it is. It has the
# positions of those to be `negated`. For a + b u, with u uniform, it also adds `shift` times b to
# the `location` a.

# Up to so many mirrors every combination is tried, and beyond that one mirror at a time.
max_mirrors_together <- 4

#' @export
find_maximum.gochoice_apollo_model <- function(model) {
  run <- NextMethod()
  mirrors <- usable_mirrors(model, run)
  first <- vapply(mirrors, function(mirror) mirror$negated[1], 0)
  crossed <- first[apollo_start(model)[parameter_names(model)[first]] * run$estimate[first] <= 0]
  if (length(crossed) == 0) {
    return(run)
  }
  run <- best_mirror_image(model, run, mirrors)
  run$crossed <- parameter_names(model)[unique(crossed)]
  run
}

note_crossed_signs <- function(fit) {
  crossed <- fit$optimisation[["crossed"]]
  if (length(crossed) > 0) {
    inform(
      "apollo_signs",
      paste0("The start does not settle the sign of ", quoted(crossed), ", so Apollo may end ",
             "at another maximum."),
      "With these draws each pattern of signs has its own. This is the highest that was found.",
      "With `draws = \"auto\"` the signs hardly matter.",
      parameters = crossed
    )
  }
}

usable_mirrors <- function(model, run) {
  if (!is_simulated(model) || integration_of(model)$adaptive || isTRUE(model$control$starts == 1)) {
    return(list())
  }
  stuck <- is_held(model) | is_bounded(model)
  stays_zero <- is_held(model) & run$estimate == 0
  is_usable <- function(mirror) {
    negated <- mirror$negated
    run$estimate[negated[1]] != 0 && !any(stuck[c(negated[!stays_zero[negated]], mirror$location)])
  }
  spreads <- lapply(model$apollo$spreads, function(set) list(negated = set))
  Filter(is_usable, c(spreads, model$apollo[["ranges"]]))
}

best_mirror_image <- function(model, run, mirrors) {
  sizes <- if (length(mirrors) <= max_mirrors_together) seq_along(mirrors) else 1
  combinations <- do.call(c, lapply(sizes, utils::combn, x = mirrors, simplify = FALSE))
  maps <- lapply(combinations, mirror_matrix, length(run$estimate))
  while (run$converged) {
    start <- most_promising_image(model, run, maps)
    reached <- run$loglik
    run <- better_run(run, if (!is.null(start)) try_climb(model, start, nearby = TRUE))
    if (run$loglik == reached) {
      break
    }
  }
  run
}

# The matrix that takes the parameters to their image in all of the mirrors.
mirror_matrix <- function(mirrors, size) {
  map <- diag(size)
  for (mirror in mirrors) {
    diag(map)[mirror$negated] <- -1
    if (!is.null(mirror$location)) map[mirror$location, mirror$negated] <- mirror$shift
  }
  map
}

# The image from which one Newton step promises most, or NULL if none promises a gain. The step
# gains g' (-H)^-1 g / 2, and the Hessian H is nearly that of the maximum, mirrored alike.
most_promising_image <- function(model, run, maps) {
  free <- !is_held(model) & !parameter_names(model) %in% names(bounds_reached(model, run$estimate))
  hessian <- run[["hessian"]] %||% model_call(model, "hessian", list(at = run$estimate))$hessian
  covariance <- positive_inverse(-hessian[free, free, drop = FALSE])
  images <- lapply(maps, function(map) drop(map %*% run$estimate))
  heights <- unlist(Map(function(map, image) {
    there <- model_call(model, "gradient", list(at = image, with_outer = FALSE))
    slope <- crossprod(map, there$gradient)[free]
    there$loglik + if (anyNA(covariance)) 0 else sum(slope * (covariance %*% slope)) / 2
  }, maps, images))
  best <- which.max(heights)
  if (isTRUE(heights[best] > run$loglik + least_gain)) images[[best]]
}

# The mirrors of a traced run's terms a + b w, where w is made of uniform draws alone. If w is
# symmetric about m, the image is a + 2 m b - b w. `names` are the model's parameters.
range_mirrors <- function(run, names) {
  steps <- run$steps
  ops <- vapply(steps, `[[`, "", "op")
  position <- function(k) match(vapply(steps[k[ops[k] == "parameter"]], `[[`, "", "value"), names)
  is_uniform <- function(k) {
    under <- if (!steps[[k]]$reads_data) ops[steps_under(steps, k)]
    "pnorm" %in% under && !"parameter" %in% under
  }
  mirrors <- lapply(if ("pnorm" %in% ops) which(ops == "*"), function(product) {
    args <- steps[[product]]$args
    range <- position(args)
    w <- args[ops[args] != "parameter"]
    if (length(range) == 1 && !is.na(range) && is_uniform(w)) {
      total <- Find(function(k) product %in% steps[[k]]$args, which(ops == "+"))
      range_mirror(range, position(added_steps(steps, total))[1], mirrored_sum(run, w))
    }
  })
  unique(mirrors[lengths(mirrors) > 0])
}

range_mirror <- function(range, location, shift) {
  if (isTRUE(shift == 0)) {
    list(negated = range)
  } else if (!is.na(location + shift)) {
    list(negated = range, location = location, shift = shift)
  }
}

# The terms of a sum.
added_steps <- function(steps, k) {
  if (length(k) == 0 || steps[[k]]$op != "+") {
    return(as.integer(k))
  }
  unlist(lapply(steps[[k]]$args, added_steps, steps = steps))
}

# w(z) + w(-z) for a step w of the normal draws z, or NA unless that is the same for every z.
mirrored_sum <- function(run, step) {
  at <- function(z) {
    draws <- lapply(stats::setNames(nm = run$draws), function(name) z)
    point <- list(parameters = numeric(length(run$parameters)), draws = draws, task_draws = draws)
    step_values(run, step, point)
  }
  z <- seq(0, 2, length.out = run$rows)
  sums <- at(z) + at(-z)
  if (isTRUE(all(abs(sums - sums[1]) < 1e-9))) sums[1] else NA
}
