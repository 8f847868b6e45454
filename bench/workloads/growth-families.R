# How the time and the peak memory of a whole fit grow with ten times the persons, alternatives or
# draws, for the families beyond the logit. Each has a random coefficient.

base <- list(persons = size(100, 30), alternatives = 4, draws = size(100, 8))

# The ranks, the worst and the amounts follow the same utilities as the choice.
survey <- function(sizes) {
  long <- simulate_panel(sizes$persons, 8, sizes$alternatives, 3, random = 1)
  taste <- stats::rnorm(sizes$persons, 1, 0.7)[long$person]
  utility <- taste * long$x1 + long$x2 - long$x3 - log(stats::rexp(nrow(long)))
  place <- stats::ave(-utility, long$task, FUN = rank)
  transform(
    long, choice = place == 1, rank = ifelse(place <= 3, place, NA),
    worst = place == sizes$alternatives, amount = pmax(4 - place, 0) * exp(utility / 4)
  )
}

halves <- function(data) split(seq_len(max(data$alt)), c("odd", "even"))

# For each family: its response, the roles of the data, and further arguments of estimate().
families <- list(
  tree = function(data) {
    list(nests = list(outer = list(2, inner = 3:max(data$alt))))
  },
  "cross-nested" = function(data) {
    whole <- lapply(halves(data), function(members) as.list(setdiff(members, 1)))
    list(nests = lapply(whole, c, "1" = 0.5))
  },
  regret = function(data) list(kernel = "regret"),
  ranking = function(data) list(response = "rank", roles = list(rank = "rank")),
  pairs = function(data) list(kernel = "pairs", roles = list(best = "choice", worst = "worst")),
  mdcev = function(data) list(response = "amount", kernel = "mdcev")
)

sized <- function(family, sizes) {
  force(family)
  force(sizes)
  fit <- function(data, threads) {
    own <- families[[family]](data)
    declared <- do.call(choice_data, c(list(data, "task", "alt", "person"), own$roles))
    formula <- stats::as.formula(paste(own$response %||% "choice", "~ x1 + x2 + x3 | 0"))
    mixing <- list(random = c(x1 = "normal"), draws = draws_sobol(sizes$draws))
    own[c("response", "roles")] <- NULL
    with_errors(do.call(estimate, c(list(formula, declared), mixing, own)))
  }
  run(fit, function() survey(sizes), function(fit) list(), threads = 1, repeats = 1)
}

runs <- list()
for (family in names(families)) {
  runs[[family]] <- sized(family, base)
  for (dimension in names(base)) {
    tenfold <- replace(base, dimension, 10 * base[[dimension]])
    runs[[paste(family, dimension)]] <- sized(family, tenfold)
  }
}

workload(
  runs = runs,
  report = function(results) {
    cases <- expand.grid(
      dimension = names(base), family = names(families), field = c("seconds", "peak_mb"),
      stringsAsFactors = FALSE
    )
    bind_rows(.mapply(function(dimension, family, field) {
      ratio <- result(results, paste(family, dimension), field) / result(results, family, field)
      what <- c(seconds = "time", peak_mb = "memory")[[field]]
      figure(
        paste0(family, ": ", what, " at 10x the ", dimension), ratio, at_most = 12, threads = 1
      )
    }, cases, NULL))
  }
)
