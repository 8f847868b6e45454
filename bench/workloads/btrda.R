# BTRDA, which adapts the number of draws, against BTR, which always uses all of them: the
# electricity model with 2,000 pseudo-random draws.

model <- list(attributes = electricity_attributes, random = electricity_attributes)

by_method <- function(method) {
  fit <- function(data, threads) {
    fit_gochoice(data, threads, model, draws = draws_random(size(2000, 200)), method = method)
  }
  run(fit, electricity_long)
}

workload(
  runs = list(btrda = by_method("btrda"), btr = by_method("btr")),
  report = function(results) {
    lines <- speedup(results, "btr", ours = "btrda", measure = "BTRDA's time over BTR's")
    share <- Map(figure, lines$measure, 1 / lines$value, at_most = 0.6, threads = lines$threads)
    judged <- c("peer", "value", "at_most", "verdict")
    lines[judged] <- bind_rows(unname(share))[judged]
    lines$verdict[lines$as_good %in% FALSE] <- "missed"
    lines
  }
)
