# A packed layout serves data in which each task has few of very many alternatives. Its
# `alternatives` are only positions within a task, so `rows` is about as large as the data, and
# `packed` is a factor with each row's own alternative. It suits a model without terms per
# alternative. Predictions are never packed.

# With fewer alternatives a full table is small anyway.
least_to_pack <- 100

# Each row's position among the alternatives of its task, as a factor, or NULL if the layout is not
# to be packed. `pack` is "never", "always", or "sparse" for where it saves most of the table.
packed_positions <- function(task, person, alt, pack) {
  if (pack == "never" || (pack == "sparse" && nlevels(alt) < least_to_pack)) {
    return(NULL)
  }
  keys <- c(if (!is.null(person)) list(person$keys), list(task$keys, unclass(alt)))
  sorted <- do.call(order, keys)
  changes <- lapply(keys, function(key) changes_value(key[sorted]))
  new_task <- Reduce(`|`, changes[-length(keys)])
  # A repeated row keeps its position, where the table then finds it.
  count <- cumsum(new_task | changes[[length(keys)]])
  positions <- integer(length(alt))
  positions[sorted] <- count - cummax(count * new_task) + 1L
  most <- max(positions)
  if (pack == "always" || nlevels(alt) > 4 * most) {
    new_factor(positions, sprintf("no. %d of the task", seq_len(most)))
  }
}

changes_value <- function(x) c(TRUE, x[-1L] != x[-length(x)])

# The labels that the data give the alternatives.
named_alternatives <- function(layout) levels(layout[["packed"]]) %||% layout$alternatives

# Each task's choice, as a number among named_alternatives().
named_choices <- function(layout) {
  if (is.null(layout[["packed"]])) layout$chosen else unclass(layout$packed)[chosen_rows(layout)]
}

chosen_rows <- function(layout) layout$rows[cbind(layout$chosen, seq_along(layout$chosen))]

# The layout without the alternatives that are never on offer. A packed one keeps any `known` ones.
with_offered <- function(layout, known = NULL) {
  layout <- use_alternatives(layout, offered_alternatives(layout))
  packed <- layout[["packed"]]
  if (!is.null(packed)) {
    offered <- levels(packed)[tabulate(.subset(packed, layout$rows), nlevels(packed)) > 0]
    labels <- union(known, offered)
    layout$packed <- new_factor(match(levels(packed), labels)[packed], labels)
  }
  layout
}
