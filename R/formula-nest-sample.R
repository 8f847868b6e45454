# A nested logit of sampled alternatives needs a sum over each whole nest. A second sample stands
# for it: see gocore/family/sampled.go. The core gets that sample as further alternatives, nest by
# nest, so the design's `nest_fields` replace its rows, its columns and the members of its nests.

with_nest_sample <- function(design, data, statement) {
  check_sampled_nests(design, statement)
  recipe <- design$recipe
  sample <- sample_of(data)
  inputs <- unique(unlist(lapply(recipe$variables, `[[`, "inputs")))
  first <- sampled_pairs(data, inputs)
  tasks <- first$task[task_rows(design$layout)]
  alternative <- match(levels(sample$full$alt), recipe$alternatives)[sample$full$alt]
  members <- nest_member_table(statement)
  check_nest_sample_size(pmin(statement$nest_sizes, sample$nest_size), tasks, design$columns)
  second <- with_seed(sample$nest_seed, lapply(split(members, members$nest), function(nest) {
    pairs <- draw_pairs(sample$full, tasks, alternative %in% nest$alternative, sample$nest_size)
    allocation <- nest$allocation[match(alternative[pairs$row], nest$alternative)]
    c(pairs, list(nest = rep(nest$nest[1], length(allocation)), allocation = allocation))
  }))
  blocks <- nest_sample_rows(second, tasks, nrow(data))
  second <- join_pairs(second)
  layout <- design$layout
  layout$rows <- do.call(rbind, c(list(layout$rows), blocks))
  layout$alternatives <- c(layout$alternatives, rep("one of a nest", sum(vapply(blocks, nrow, 0L))))
  pairs <- join_pairs(list(first, second[names(first)]))
  columns <- complete_columns(recipe, paired_rows(sample$full, pairs, inputs), layout)
  columns[[correction_column]] <- c(design$columns[[correction_column]], second$correction)
  layers <- membership_layers(members, alternative[first$row], second)
  design$sampling$nest_fields <- nest_sample_fields(layout, blocks, columns, layers)
  if (any(second$correction > 0)) {
    design$notes <- c(design$notes, paste0(
      "A sample of ", sample$nest_size, " stands for each larger nest, which is approximate."
    ))
  }
  design
}

check_sampled_nests <- function(design, statement) {
  if (!is.null(statement[["nest_parents"]]) || anyNA(statement[["nest_allocations"]])) {
    abort(
      c("nests", "unsupported"),
      "With sampled alternatives, nests have one level and any allocations are fixed."
    )
  }
  if (is.null(design$layout[["packed"]])) {
    abort(
      c("nests", "unsupported"),
      "With sampled alternatives, a nested logit has no constants or other terms per alternative.",
      "End the formula with `| 0`. For constants, add the alternatives' column as a `factor()`."
    )
  }
}

check_nest_sample_size <- function(sizes, tasks, columns) {
  rows <- sum(as.double(sizes)) * length(tasks)
  if (24 * rows * (length(columns) + 3) > default_memory_limit()) {
    abort_data(
      "size", paste0("The samples of the nests have ", counted(rows, "row"), ", too many to hold."),
      "Give `sample_alternatives()` a smaller `nest_size`."
    )
  }
}

# A row for each `alternative` in each `nest`, with its `allocation`.
nest_member_table <- function(statement) {
  sizes <- statement$nest_sizes
  data.frame(
    nest = rep(seq_along(sizes), sizes), alternative = statement$nest_members,
    allocation = statement[["nest_allocations"]] %||% 1
  )
}

# For each nest, the rows of its sample by task, as in a layout. They follow the rows `before`.
nest_sample_rows <- function(samples, tasks, before) {
  ends <- before + cumsum(lengths(lapply(samples, `[[`, "task")))
  unname(Map(function(pairs, end) {
    task <- match(pairs$task, tasks)
    position <- position_in_group(task)
    rows <- matrix(0L, max(position, 1L), length(tasks))
    rows[cbind(position, task)] <- end - length(task) + seq_along(task)
    rows
  }, samples, ends))
}

complete_columns <- function(recipe, data, layout) {
  variables <- evaluate_variables(recipe, data, layout)
  gaps <- Map(variable_gaps, variables, names(variables), list(layout))
  if (any(lengths(gaps) > 0)) {
    abort_data(
      "missing",
      paste0(quoted(names(gaps)[lengths(gaps) > 0]), " is missing for an alternative of a nest."),
      "Fill in the values, or remove such alternatives before sampling."
    )
  }
  do.call(c, lapply(design_blocks(recipe, variables, layout), `[[`, "columns")) %||% list()
}

# Two columns for each of the nests that an alternative may be in: that nest's number, or 0, and its
# allocation there. A row of the `second` sample is in one nest.
membership_layers <- function(members, alternatives, second) {
  layer <- position_in_group(members$alternative)
  unlist(recursive = FALSE, lapply(seq_len(max(layer)), function(k) {
    own <- members[layer == k, ]
    found <- match(alternatives, own$alternative, nrow(own) + 1L)
    list(
      nest = c(c(own$nest, 0)[found], second$nest * (k == 1)),
      allocation = c(c(own$allocation, 1)[found], second$allocation)
    )
  }))
}

nest_sample_fields <- function(layout, blocks, columns, layers) {
  sizes <- vapply(blocks, nrow, 0L)
  drawn <- nrow(layout$rows) - sum(sizes)
  list(
    alternatives = nrow(layout$rows), rows = layout$rows, columns = c(columns, layers),
    column_names = names(c(columns, layers)), nest_sizes = sizes,
    nest_members = drawn + seq_len(sum(sizes)), nest_allocations = NULL,
    nest_allocation_names = NULL, nest_columns = length(columns) + seq_along(layers)
  )
}
