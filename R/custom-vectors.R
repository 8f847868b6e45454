# Stand-ins as vectors: joining, picking and assigning.
#
# A bundle is what c() makes of them: a list of members, on which arithmetic works member by member.
# A member may have a value for each row, as a random coefficient has. On plain numbers c() would
# string such members together, so there the same calls make a bundle too.

new_bundle <- function(members) {
  structure(members, class = c("gochoice_bundle", "gochoice_stand_in"))
}

is_bundle <- function(x) inherits(x, "gochoice_bundle")

is_plain_list <- function(x) is.list(x) && !is_bundle(x)

members_of <- function(x) {
  if (is_traced(x)) lapply(seq_len(x$size), function(i) x[[i]]) else as.list(unclass(x))
}

over_bundles <- function(apply, arguments) {
  longest <- Filter(is_bundle, arguments)
  longest <- longest[[which.max(lengths(longest))]]
  member <- function(x, i) {
    if (length(x) == length(longest)) {
      return(x[[i]])
    }
    if (is_bundle(x) || !length(x) %in% c(1, current_run()$rows)) {
      abort_trace(paste("it combines vectors of the lengths", length(x), "and", length(longest)))
    }
    x
  }
  members <- lapply(seq_along(longest), function(i) do.call(apply, lapply(arguments, member, i)))
  new_bundle(stats::setNames(members, names(longest)))
}

masked_c <- function(...) {
  parts <- list(...)
  run <- current_run()
  run$combined <- run$combined + 1L
  stand_ins <- vapply(parts, is_stand_in, NA)
  if (any(vapply(parts[stand_ins], function(x) is_traced(x) && has_all_rows(x), NA))) {
    run$bundled <- c(run$bundled, run$combined)
  }
  by_row <- run$combined %in% run$bundled
  if (!by_row && !any(stand_ins)) {
    return(c(...))
  }
  members <- do.call(c, lapply(parts, function(x) {
    if (by_row && !is.list(x) && has_all_rows(x)) list(x) else members_of(x)
  }))
  if (any(vapply(parts, is_plain_list, NA))) members else new_bundle(members)
}

#' @export
c.gochoice_stand_in <- function(...) new_bundle(do.call(c, lapply(list(...), members_of)))

#' @export
length.gochoice_traced <- function(x) x$size

#' @export
names.gochoice_traced <- function(x) NULL

#' @export
as.list.gochoice_stand_in <- function(x, ...) members_of(x)

#' @export
rep.gochoice_stand_in <- function(x, ...) {
  index <- rep(seq_along(x), ...)
  if (length(x) == 1) new_traced(step_at(as_traced(x[[1]])), length(index)) else x[index]
}

# Under a condition on parameters the value keeps all its rows, to be assigned under the same one.
#' @export
`[.gochoice_traced` <- function(x, i) {
  if (missing(i) || is_traced(i)) {
    return(x)
  }
  at_call(sys.call(), "[")
  index <- seq_len(x$size)[i]
  if (x$size == 1 && anyNA(index)) {
    abort_single_number()
  }
  if (all(is.null(x$rows), has_all_rows(x), !anyNA(index), !anyDuplicated(index))) {
    return(new_traced(x$step, length(index), index))
  }
  new_traced(gather_step(step_at(x), index), length(index))
}

#' @export
`[[.gochoice_traced` <- function(x, i) {
  new_traced(gather_step(step_at(x), seq_len(x$size)[[i]]), 1L)
}

abort_single_number <- function() {
  abort_trace(
    "a single number is indexed by row",
    "Use `ifelse()`, or first give it a value for each row with `rep(x, nrow(d))`."
  )
}

# An index with a value for each row looks a member up, as in `c(0, b$medium, b$large)[d$size]`.
#' @export
`[.gochoice_bundle` <- function(x, i) {
  index <- stats::setNames(seq_along(x), names(x))[i]
  members <- unclass(x)
  if (length(index) == 1) {
    return(if (is.na(index)) NA_real_ else members[[index]])
  }
  if (!has_all_rows(index)) {
    return(new_bundle(replace(members[index], is.na(index), NA_real_)))
  }
  pick <- function(rest, k) masked_ifelse(unname(index == k), members[[k]], rest)
  Reduce(pick, seq_along(members), 0)
}

masked_assign <- function(x, ..., value) {
  traced <- is_stand_in(x) || is_stand_in(value)
  if (!traced || is.data.frame(x)) {
    return(`[<-`(x, ..., value = value))
  }
  at_call(quote(x[...] <- value))
  if (!is.null(dim(x)) || is_plain_list(x)) {
    return(`[<-`(as_list_like(x), ..., value = assigned_members(value)))
  }
  assign_vector(x, if (missing(..1)) TRUE else ..1, value)
}

assign_vector <- function(x, index, value) {
  if (is_traced(index)) {
    return(traced_op("select", index, value, x))
  }
  if (all(length(x) == 1, is.logical(index), has_all_rows(index))) {
    abort_single_number()
  }
  if (has_all_rows(x) && !any(is.character(index), is_bundle(x), is_bundle(value))) {
    return(assign_rows(x, index, as_traced(value)))
  }
  new_bundle(`[<-`(members_of(x), index, value = assigned_members(value)))
}

assigned_members <- function(value) {
  if (is_traced(value) && has_all_rows(value)) list(value) else members_of(value)
}

# A small matrix may hold parameters, as a covariance does.
as_list_like <- function(x) {
  if (is.list(x)) {
    return(x)
  }
  if (has_all_rows(x[, 1]) && nrow(x) > ncol(x)) {
    abort_trace(
      "a matrix with a row per task cannot hold parameters or draws",
      "Use a list with a member for each column."
    )
  }
  array(as.list(x), dim(x), dimnames(x))
}

assign_rows <- function(x, index, value) {
  source <- rep(NA_integer_, length(x))
  source[index] <- seq_len(value$size)
  assigned <- !is.na(source)
  if (length(source) > length(x) || !value$size %in% c(1, sum(assigned))) {
    abort_trace(paste(counted(value$size, "value"), "are assigned to", sum(assigned), "rows"))
  }
  if (!any(assigned)) {
    return(x)
  }
  rows <- if (value$size > 1 || identical(value$rows, which(assigned))) order(source, na.last = NA)
  traced_op("select", assigned, new_traced(step_at(value, rows), length(x)), x)
}

#' @export
`[<-.gochoice_stand_in` <- function(x, ..., value) masked_assign(x, ..., value = value)

masked_assign_one <- function(x, ..., value) {
  in_numbers <- is_traced(x) || (is_stand_in(value) && (is.numeric(x) || is.logical(x)))
  if (in_numbers) masked_assign(x, ..., value = value) else `[[<-`(x, ..., value = value)
}
