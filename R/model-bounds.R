# Bounds on parameters. They are the columns `lower` and `upper` of the parameter table, which a
# model without bounds lacks.

with_bounds <- function(model, lower, upper) {
  if (length(lower) + length(upper) + length(bound_fields(model)) == 0) {
    return(model)
  }
  bounds <- list(
    lower = read_bounds(lower, model, "lower", -Inf),
    upper = read_bounds(upper, model, "upper", Inf)
  )
  crossed <- !(bounds$lower < bounds$upper)
  if (any(crossed)) {
    abort(
      "argument",
      paste0("`lower` is not below `upper` for ", quoted(parameter_names(model)[crossed]), "."),
      "To hold a parameter at one value, use `fixed`."
    )
  }
  any_finite <- any(is.finite(unlist(bounds)))
  model$parameters$lower <- if (any_finite) bounds$lower
  model$parameters$upper <- if (any_finite) bounds$upper
  check_within_bounds(model)
}

read_bounds <- function(values, model, arg, none) {
  known <- parameter_names(model)
  if (length(values) == 0) {
    return(rep(none, length(known)))
  }
  if (!is.numeric(values) || anyNA(values) || is.null(names(values)) ||
        anyDuplicated(names(values))) {
    hint <- paste0("The parameters are ", quoted(known, limit = 20), ".")
    abort_argument(arg, "numbers with distinct names", values, hint)
  }
  check_names(names(values), known, paste0("parameter in `", arg, "`"))
  replace(rep(none, length(known)), match(names(values), known), as.double(values))
}

# The finite bounds on one side, by name.
stated_bounds <- function(model, side) {
  bounds <- model$parameters[[side]]
  if (!is.null(bounds)) stats::setNames(bounds, parameter_names(model))[is.finite(bounds)]
}

# What the core's optimiser takes.
bound_fields <- function(model) {
  .subset(model$parameters, names(model$parameters) %in% c("lower", "upper"))
}

is_bounded <- function(model) {
  parameter_names(model) %in% names(c(stated_bounds(model, "lower"), stated_bounds(model, "upper")))
}

# A start outside the bounds is moved onto them, as it may come from a fit without them.
check_within_bounds <- function(model) {
  values <- c(model$fixed, numeric())[parameter_names(model)]
  outside <- which(values != within_bounds(model, values))
  if (length(outside) > 0) {
    names <- quoted(parameter_names(model)[outside])
    abort("argument", paste0("`fixed` holds ", names, " outside its bounds."))
  }
  model
}

within_bounds <- function(model, values) {
  bounds <- bound_fields(model)
  values[] <- pmin.int(pmax.int(values, bounds$lower %||% -Inf), bounds$upper %||% Inf)
  values
}

# A value that is not strictly between two bounds moves to their middle, as a model may be undefined
# on them.
between_bounds <- function(model, values) {
  bounds <- bound_fields(model)
  middle <- (bounds$lower + bounds$upper) / 2
  moved <- which(is.finite(middle) & (values <= bounds$lower | values >= bounds$upper))
  within_bounds(model, replace(values, moved, middle[moved]))
}

# "lower" or "upper" for each estimated parameter that lies on that bound, by name.
bounds_reached <- function(model, estimate) {
  bounds <- bound_fields(model)
  sides <- ifelse(estimate == bounds$lower, "lower", ifelse(estimate == bounds$upper, "upper", NA))
  if (length(sides) > 0) {
    stats::setNames(as.character(sides), parameter_names(model))[!is.na(sides) & !is_held(model)]
  }
}

describe_bounds <- function(reached) {
  if (length(reached) > 0) {
    paste0(
      "On a bound, with no standard error: ", toString(paste0(names(reached), " (", reached, ")")),
      ". The other errors take that value as known."
    )
  }
}

announce_unbounded <- function(names, side) {
  if (length(names) > 0) {
    inform(
      "released",
      paste0("The fit had bounds on ", quoted(names), ", which the new model does not have."),
      paste0("To bound any parameter that takes its place, give `", side, "` again.")
    )
  }
}
