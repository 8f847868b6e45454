#' Latent classes in a model written as a function
#'
#' Each person belongs to one class, which is not observed. The classes have the same outcomes, on
#' the same rows and with the same alternatives available, but each has its own utilities and may
#' have its own kernel. They share any parameter or draw that they both use.
#'
#' The function of a [custom_model()] returns `latent_classes()`, or a list that holds it beside
#' outcomes that are the same in all classes. Unless `start` is given, the fit is the best from
#' several starts: see `starts` in [choice_control()]. Results call the classes `class1`, `class2`
#' and so on, in the order of `outcomes`.
#'
#' @param outcomes A list with a member for each class: an [outcome][outcomes], or a named list of
#'   them, which may also hold `tastes`.
#' @param membership A list of each class's utility in a logit for the shares. One is usually 0.
#'   They may use a person's draws, and data that are the same in all of a person's rows.
#' @return A description of the classes, for [custom_model()].
#' @examples
#' persons <- trips[!duplicated(trips$person), ]
#' estimate(custom_model(function(b, d, z) {
#'   low <- outcome_normal(d$income, b$low, b$sd)
#'   high <- outcome_normal(d$income, b$high, b$sd)
#'   latent_classes(list(low, high), membership = list(0, b$share))
#' }, persons))
#' @export
latent_classes <- function(outcomes, membership) {
  if (!is.list(outcomes) || is.object(outcomes) || length(outcomes) < 2) {
    abort_argument("outcomes", "a list of the outcomes of two or more classes", outcomes)
  }
  membership <- as_members(membership, "membership", 2)
  if (length(membership) != length(outcomes)) {
    abort("argument", "`membership` needs a utility for each class. Give one of them 0.")
  }
  if (!is.null(names(outcomes))) {
    membership[positions_in(names(outcomes), membership, "class in `membership`")] <- membership
  }
  structure(list(outcomes = outcomes, membership = membership), class = "gochoice_classes")
}

is_classes <- function(x) inherits(x, "gochoice_classes")

# The function's value as a list of classes, each with named `outcomes` and `tastes`, and its
# `membership`.
as_classes <- function(value) {
  entries <- as_entries(value, "outcome")
  position <- which(vapply(entries, is_classes, NA))
  if (length(position) == 0) {
    return(list(new_class(entries, 0)))
  }
  latent <- entries[[position[1]]]
  classes <- unname(Map(function(own, membership) {
    own <- as_entries(own, names(entries)[position[1]])
    new_class(append(entries[-position[1]], own, position[1] - 1), membership)
  }, latent$outcomes, latent$membership))
  lapply(classes, like_class, classes[[1]])
}

as_entries <- function(value, name) {
  if (is_outcome(value) || is_classes(value)) stats::setNames(list(value), name) else value
}

new_class <- function(entries, membership) {
  is_tastes <- names_or_blanks(entries) == "tastes"
  outcomes <- if (is.list(entries) && !is.object(entries)) entries[!is_tastes]
  if (any(vapply(outcomes, is_classes, NA))) {
    abort("unsupported", "A model can have only one `latent_classes()`.")
  }
  if (length(outcomes) == 0 || !all(vapply(outcomes, is_outcome, NA))) {
    wrong <- Find(Negate(is_outcome), outcomes) %||% entries
    abort(
      "argument", paste0("The function must return outcomes, not ", described(wrong), "."),
      "End it with `outcome_logit()` or the like, or with a named list of such outcomes."
    )
  }
  tastes <- do.call(c, unname(lapply(entries[is_tastes], as_members, "tastes", 1)))
  check_distinct_names(outcomes, "outcome")
  check_distinct_names(tastes, "taste")
  list(outcomes = outcomes, tastes = as.list(tastes), membership = membership)
}

check_distinct_names <- function(x, what) {
  names <- names_or_blanks(x)
  if (!all(nzchar(names)) || anyDuplicated(names)) {
    abort("argument", paste0("Give each ", what, " that the function returns a name of its own."))
  }
}

# A class with its outcomes, alternatives and tastes in the order of the first class's.
like_class <- function(class, first) {
  for (part in c("outcomes", "tastes")) {
    if (!setequal(names(class[[part]]), names(first[[part]]))) {
      abort("argument", paste0("Every latent class needs ", part, " of the same names."))
    }
    class[[part]] <- class[[part]][names(first[[part]])]
  }
  facts <- c(
    "kind", "reading", "response", "rows", "once", "labels", "available", "limits", "basket"
  )
  for (name in names(first$outcomes)) {
    own <- class$outcomes[[name]]
    other <- first$outcomes[[name]]
    differs <- Filter(function(fact) !identical(own[[fact]], other[[fact]]), facts)
    if (own$kind == "ordered" && length(own$shape) != length(other$shape)) {
      differs <- c(differs, "thresholds")
    }
    if (length(differs) > 0) {
      fact <- c(
        labels = "alternatives, or their order", thresholds = "number of thresholds",
        basket = "goods or their order, amounts, prices, budget or availability"
      )
      abort(
        "argument",
        paste0(
          "The latent classes must describe the same data, but for ", quoted(name),
          " they differ in ", c(stats::na.omit(fact[differs[1]]), quoted(differs[1]))[1], "."
        )
      )
    }
  }
  class
}

# All expressions of some outcomes, of the membership and perhaps of the tastes, named for messages.
expressions_of <- function(classes, outcomes = names(classes[[1]]$outcomes), tastes = TRUE) {
  named <- function(values, names) stats::setNames(values, rep_len(names, length(values)))
  do.call(c, lapply(classes, function(class) {
    parts <- lapply(outcomes, function(name) {
      outcome <- class$outcomes[[name]]
      expressions <- do.call(c, unname(unclass(outcome)[expression_parts]))
      named(expressions, paste("the outcome", quoted(name)))
    })
    c(
      do.call(c, parts), list("the membership" = class$membership),
      if (tastes) named(class$tastes, paste("the taste", vapply(names(class$tastes), quoted, "")))
    )
  }))
}
