# BTRDA, which adapts the number of draws, against BTR, which always uses all of them: the
# electricity model with 2,000 pseudo-random draws, under the default stop rule and the paper's.

model <- list(attributes = electricity_attributes, random = electricity_attributes)

by_method <- function(method, stop_rule) {
  fit <- function(data, threads) {
    with_errors(call_gochoice(
      estimate, data, model, draws_random(size(2000, 200)),
      method = method, control = choice_control(threads, stop_rule = stop_rule)
    ))
  }
  run(fit, electricity_long, repeats = 3)
}

time_share <- function(results, rule, measure, at_most = NA) {
  lines <- speedup(results, paste("btr", rule), ours = paste("btrda", rule), measure = measure)
  share <- Map(figure, measure, 1 / lines$value, at_most = at_most, threads = lines$threads)
  judged <- c("peer", "value", "at_most", "verdict")
  lines[judged] <- bind_rows(unname(share))[judged]
  lines$verdict[lines$as_good %in% FALSE] <- "missed"
  lines
}

workload(
  runs = list(
    "btrda default" = by_method("btrda", "gradient"), "btr default" = by_method("btr", "gradient"),
    "btrda paper" = by_method("btrda", "accuracy"), "btr paper" = by_method("btr", "accuracy")
  ),
  report = function(results) {
    rbind(
      time_share(results, "default", "BTRDA's time over BTR's", at_most = 0.6),
      time_share(results, "paper", "the same under the paper's stop rule")
    )
  }
)
