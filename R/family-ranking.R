# Rankings and best-worst answers: a logit for each stage, among the alternatives that are left. The
# data say that there are stages (see layout-ranks.R), and `kernel` how those are tied together.

ranking_family <- function(variety = "rank-ordered") {
  new_family(variety = variety, adapt = with_stage_column, takes_stages = TRUE)
}

best_worst_family <- function() ranking_family("best-worst")

dual_response_family <- function() ranking_family("dual-response")

# The stages after the first have a scale of their own.
scaled_stages_family <- function() {
  new_family(
    variety = "stage-scaled", roles = "stage_scale", start = function(model) 1,
    statement = function(design, arguments) stage_statement("scaled stages", design, TRUE),
    adapt = with_stage_column, takes_stages = TRUE
  )
}

# The best and the worst are one choice, among all pairs.
pairs_family <- function() {
  new_family(
    variety = "paired best-worst", roles = "stage_scale", start = function(model) 1,
    statement = function(design, arguments) {
      if (!isTRUE(design$layout$worst)) {
        abort("argument", "Pairs need data from `choice_data(best = , worst = )`.")
      }
      stage_statement("pairs", design, arguments$kernel == "scaled pairs")
    },
    # The worst now bears on which is best, so a smaller coefficient has the same effect.
    unit = function(model) 0.9,
    adapt = with_stage_column, takes_stages = TRUE
  )
}

stage_statement <- function(kernel, design, scaled) {
  layout <- design$layout
  if (count_stages(layout) < 2) {
    abort(
      "argument", "This kernel needs more than first choices.",
      "Declare the data with `rank`, or with `best` and `worst`, and make that the response."
    )
  }
  stages <- if (layout$worst) "worst" else paste0("stage", 2:count_stages(layout))
  list(kernel = kernel, stage_scales = if (scaled) paste0("scale:", stages))
}

# The core reads the stages from a column. New data without a response have none.
with_stage_column <- function(design) {
  layout <- design$layout
  if (is.null(layout$stages)) {
    return(design)
  }
  used <- layout$rows > 0L
  column <- numeric(max(layout$rows, lengths(design$columns)))
  column[layout$rows[used]] <- layout$stages[used]
  design$columns <- c(design$columns, list("(stage)" = column))
  design$program[c("stage_column", "stages", "worst_stage")] <-
    list(length(design$columns), count_stages(layout), layout$worst)
  design
}

# The name of the family that a logit is on these data.
logit_for <- function(layout) {
  if (is.null(layout$stages)) {
    return("logit")
  }
  if (layout$worst) "best-worst" else if (isTRUE(layout$dual)) "dual response" else "ranking"
}
