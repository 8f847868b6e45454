#' Sample the alternatives of huge choice sets
#'
#' Keeps each task's chosen alternative and a random sample of the others, so that a choice among
#' thousands of homes or destinations can be estimated from a few dozen. [estimate()] corrects for
#' the sampling by itself, and predictions are for the full choice sets.
#'
#' @section Estimation:
#' A stratum of N alternatives gives n of them, without replacement, and each gets log(N / n) added
#' to its utility (McFadden 1978). Write `| 0` in the formula unless the alternatives are few enough
#' to have a constant each. Log-likelihoods compare only between fits to the same sample.
#'
#' * For a multinomial logit the estimates are consistent, and the standard errors hold.
#' * A nested or cross-nested logit also needs a sum over each nest, which comes from a second,
#'   independent sample (Guevara and Ben-Akiva 2013). That is exact for a nest of up to `nest_size`
#'   alternatives. For a larger one it is **approximate**: the bias shrinks as `nest_size` grows,
#'   and the standard errors leave out that sample's noise. Nests have one level and fixed
#'   allocations, and the formula has only its first part and `| 0`.
#' * With random coefficients, a random scale or latent classes it is **approximate** too. Check
#'   that the estimates hold as `n` grows.
#'
#' Other kernels are refused. A term must not compare a task's alternatives, as `rank()` or `ave()`
#' can, since it would see only the sample. For [custom_model()], the column `"(correction)"` is the
#' `offset` of [outcome_logit()].
#'
#' @section Prediction:
#' The result remembers the full sets, and predictions, scenarios and elasticities use them. So
#' compute variables such as a distance in the formula, or before sampling: a column that is added
#' or changed later is not known for the other alternatives.
#'
#' `newdata` may be long data, or another sample, which stands for its full sets. After a fit to two
#' tables it may also be a table of choosers, or `list(choosers, alternatives)`. [predict()] takes
#' the choosers a block at a time, so `type = "share"` needs little memory at any size. The other
#' answers hold all rows at once: give them some of the choosers.
#'
#' @param data Long data with a row per task and alternative, as for [choice_data()]. Or, with
#'   `alternatives`, a table of choosers with a row per task.
#' @param n How many alternatives each task keeps, the chosen one included. With `strata`, how many
#'   from each stratum: one number, or numbers named by stratum. A smaller stratum is kept whole.
#' @param strata A column that sorts the alternatives into groups, to sample from each.
#' @param alternatives A table with a row per alternative, all of which every task offers.
#' @param alt The column that names the alternative.
#' @param choice The column that holds the choice: in a table of choosers, the chosen `alt`. In the
#'   result it is logical.
#' @param ... The columns `task`, `person`, `weights` and `frequency`, and for long data
#'   `available`, as for [choice_data()]. Choosers without a `task` go by their row names.
#' @param nest_size For a nested logit, how many alternatives of each nest stand for it.
#' @param seed A whole number. R's random state is neither used nor changed.
#' @return Choice data with a row for each sampled alternative.
#' @seealso [choice_based()] for a sample of choosers that depends on their choices.
#' @examples
#' shops <- data.frame(shop = 1:200, x = runif(200, 0, 20), floor = rexp(200), mall = 1:200 <= 20)
#' homes <- data.frame(home = runif(300, 0, 20))
#' homes$visit <- sapply(homes$home, function(home) {
#'   sample(200, 1, prob = shops$floor * exp(shops$mall - 0.5 * abs(home - shops$x)))
#' })
#' d <- sample_alternatives(homes, 5, "mall", alternatives = shops, alt = "shop", choice = "visit")
#' fit <- estimate(visit ~ abs(home - x) + mall + offset(log(floor)) | 0, d)
#' fit
#' head(predict(fit, type = "share"))
#' predict(fit, data.frame(home = 10))[, 1:5]
#' @export
sample_alternatives <- function(data, n, strata = NULL, alternatives = NULL, alt = NULL,
                                choice = NULL, ..., nest_size = 50, seed = 1) {
  roles <- Filter(length, list(alt = alt, choice = choice, ...))
  known <- c("task", "person", "weights", "frequency", if (is.null(alternatives)) "available")
  check_names(names_or_blanks(list(...)), known, "argument")
  Map(check_string, roles, names(roles))
  check_count(nest_size)
  if (!is.null(sample_of(data))) {
    abort("argument", "`data` is a sample of alternatives already. Sample from the full data.")
  }
  full <- if (is.null(alternatives)) {
    full_sets_of_long(do.call(choice_data, c(list(data), roles)))
  } else {
    with_known_choices(full_sets_of_tables(data, alternatives, check_table_roles(data, roles)))
  }
  drawn <- with_seed(seed, list(
    pairs = draw_by_strata(full, n, strata), nest_seed = sample.int(.Machine$integer.max, 1)
  ))
  long <- paired_rows(full, drawn$pairs)
  long[[correction_column]] <- drawn$pairs$correction
  drawn$pairs$correction <- NULL
  sample <- c(drawn, list(full = full, nest_size = nest_size))
  long <- new_choice_data(long, c(full$roles, list(sample = sample)))
  check_choice_data(long)
  long
}

correction_column <- "(correction)"

# What sampled data remember: the `full` sets (see data-full-sets.R), the `pairs` that were drawn,
# and the `nest_size` and `nest_seed` for a second sample. NULL for other data.
sample_of <- function(data) roles_of(data)[["sample"]]

check_table_roles <- function(choosers, roles) {
  if (is.null(roles$alt) || is.null(roles$choice)) {
    abort(
      "argument",
      "Give `alt`, the column of `alternatives` with their ids, and `choice`, the choosers' choice."
    )
  }
  check_data_frame(choosers)
  lapply(roles[names(roles) != "alt"], find_column, data = choosers)
  roles
}

with_known_choices <- function(full) {
  known <- which(!is.na(full$chosen))
  words <- paste0(" for missing values in ", quoted(full$roles$choice), ".")
  if (length(known) == 0) {
    abort_data("missing", paste0("No task is left", words))
  }
  if (length(known) < length(full$chosen)) {
    inform("dropped", paste0("Dropped ", counted(sum(is.na(full$chosen)), "task"), words))
    full$choosers <- frame_rows(full$choosers, known)
    full$chosen <- full$chosen[known]
  }
  full
}

draw_by_strata <- function(full, n, strata) {
  stratum <- read_strata(full, strata)
  sizes <- stratum_sizes(n, levels(stratum), strata)
  tasks <- seq_along(full$chosen)
  pairs <- join_pairs(lapply(seq_along(sizes), function(k) {
    draw_pairs(full, tasks, unclass(stratum) %in% k, sizes[[k]], full$chosen)
  }))
  lapply(pairs, `[`, order(pairs$task, unclass(full$alt)[pairs$row]))
}

read_strata <- function(full, name) {
  if (is.null(name)) {
    return(new_factor(rep(1L, nrow(full$options)), "all"))
  }
  stratum <- as_categories(find_column(full$options, check_string(name, "strata")), name)
  offered <- if (is.null(full$sets)) TRUE else unlist(full$sets)
  if (anyNA(stratum[offered])) {
    abort_data(
      "missing", paste0("Column ", quoted(name), " must give every alternative a stratum."),
      column = name
    )
  }
  stratum
}

stratum_sizes <- function(n, labels, strata) {
  if (!is.null(strata) && (length(n) > 1 || !is.null(names(n)))) {
    if (!setequal(names(n), labels) || anyDuplicated(names(n))) {
      abort_argument("n", paste("one number, or numbers named", quoted(labels)), n)
    }
    n <- as.list(n[labels])
  } else {
    n <- rep(list(n), length(labels))
  }
  lapply(n, check_count, min = if (length(labels) == 1) 2 else 1, arg = "n")
}

# The pairs of the rows of sampled data, once it is certain that those are still what the full sets
# say of them in the given `columns`.
sampled_pairs <- function(data, columns) {
  sample <- sample_of(data)
  full <- sample$full
  roles <- roles_of(data)
  task <- match(task_ids(data, roles), task_ids(full$choosers, full$roles))
  alt <- match(as_label(plain_column(data, roles$alt)), levels(full$alt))
  key <- function(task, alt) as.double(task) * nlevels(full$alt) + alt
  drawn <- match(key(task, alt), key(sample$pairs$task, unclass(full$alt)[sample$pairs$row]))
  if (anyNA(drawn) || length(drawn) != sum(sample$pairs$task %in% task)) {
    abort_changed_sample("Rows of a task were added, removed or relabelled")
  }
  pairs <- lapply(sample$pairs, `[`, drawn)
  columns <- c(columns, unlist(roles[column_roles]))
  before <- paired_rows(full, pairs, columns)
  for (name in unique(columns[has_column(data, columns)])) {
    if (!identical(.subset2(before, name), find_column(data, name))) {
      abort_changed_sample(paste("Column", quoted(name), "was added or changed"))
    }
  }
  pairs
}

abort_changed_sample <- function(change) {
  abort_data(
    "changed", paste0(change, " after the alternatives were sampled."),
    "That leaves the full choice sets unknown, which predictions and nests need.",
    "Make the change before `sample_alternatives()`, or in the formula."
  )
}
