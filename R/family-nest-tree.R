# The argument `nests` of a formula's model, as a list with a member for each nest, parents first:
#
#   name, members   its name, and the numbers of the alternatives that it holds directly
#   allocations     of those members: NA where one is to be estimated. NULL if none was given
#   parent          the position of the nest that holds it, or 0

read_nests <- function(nests, alternatives) {
  labelled <- is.list(nests) && length(nests) > 0 && all(nzchar(names(nests) %||% ""))
  if (!labelled) {
    abort_nests(nests)
  }
  tree <- list()
  add <- function(nest, name, parent) {
    inner <- is.list(nest) & nzchar(names_or_blanks(nest)) & !is_allocation(nest, alternatives)
    if (length(nest) == 0 || !is.vector(unclass(as.vector(nest)))) abort_nests(nests)
    tree[[length(tree) + 1]] <<-
      c(list(name = name, parent = parent), nest_contents(nest[!inner], alternatives, nests))
    Map(add, nest[inner], names(nest)[inner], length(tree))
  }
  Map(add, nests, names(nests), 0L)
  check_nest_tree(tree, alternatives)
  tree
}

abort_nests <- function(nests) {
  abort_argument(
    "nests", "a named list of alternatives", nests,
    paste(
      "For example: `nests = list(public = c(\"bus\", \"train\"))`, or with a nest in a nest",
      "`list(motor = list(\"car\", public = c(\"bus\", \"train\")))`."
    )
  )
}

# In c(bus = 1, train = 0.4) or list(train = NA), the names are the alternatives.
is_allocation <- function(nest, alternatives) {
  is_number <- function(x) length(x) == 1 && (is.numeric(x) || identical(unname(x), NA))
  numbers <- vapply(as.list(nest), is_number, NA)
  names <- names_or_blanks(nest)
  if (is.list(nest)) {
    return(numbers & names %in% alternatives)
  }
  are_labels <- identical(as_label(unname(nest)), names) ||
    (all(as_label(nest) %in% alternatives) && !any(names %in% alternatives))
  numbers & nzchar(names) & !are_labels
}

nest_contents <- function(nest, alternatives, nests) {
  if (is.list(nest) && !all(vapply(nest, is.atomic, NA))) abort_nests(nests)
  allocated <- is_allocation(nest, alternatives)
  whole <- unique(unlist(lapply(nest[!allocated], as_label), use.names = FALSE))
  labels <- check_names(c(whole, names(nest)[allocated]), alternatives, "alternative in `nests`")
  list(
    members = match(labels, alternatives),
    allocations = if (any(allocated)) c(rep(1, length(whole)), as.double(unlist(nest[allocated])))
  )
}

nest_field <- function(tree, field) unlist(lapply(tree, `[[`, field))

# For each member of each nest in turn, or NULL if no nest has any.
nest_allocations <- function(tree) {
  if (!is.null(nest_field(tree, "allocations"))) {
    unlist(lapply(tree, function(nest) nest$allocations %||% rep(1, length(nest$members))))
  }
}

# Nests side by side may overlap without allocations, and each then holds the whole alternative.
check_nest_tree <- function(tree, alternatives) {
  members <- nest_field(tree, "members")
  allocations <- nest_allocations(tree)
  repeated <- lapply(tree, function(nest) nest$members[duplicated(nest$members)])
  deep <- is.null(allocations) && any(nest_field(tree, "parent") > 0)
  check_placed_once(alternatives[c(unlist(repeated), if (deep) members[duplicated(members)])])
  for (j in if (!is.null(allocations)) unique(members)) {
    own <- allocations[members == j]
    total <- sum(own, na.rm = TRUE)
    check_allocations(alternatives[j], own, if (anyNA(own) && total < 1) 1 else total + anyNA(own))
  }
}

check_placed_once <- function(twice) {
  if (length(twice) > 0) {
    abort(
      c("nests", "unsupported"), paste0(quoted(twice[1]), " is in the tree of nests twice."),
      "To divide an alternative between nests, give it an allocation in each."
    )
  }
}

# `values` are an alternative's allocations, and `total` their sum, perhaps in each row.
check_allocations <- function(label, values, total) {
  wrong <- total[which(abs(total - 1) > 1e-6)]
  problem <- if (length(wrong) > 0) {
    paste("sum to", signif(wrong[1], 4), "and not to 1")
  } else if (any(values < 0, na.rm = TRUE)) {
    "include a negative one"
  }
  if (!is.null(problem)) {
    abort(
      c("allocation", "nests", "argument"),
      paste0("The allocations of ", quoted(label), " ", problem, "."),
      "They are the parts of it in each of its nests. A member without one counts as 1."
    )
  }
}
