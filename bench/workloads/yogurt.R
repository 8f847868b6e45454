# A panel mixed logit with a fixed price, and normal coefficients for the feature advertisement and
# three brands: 100 persons, 2,412 tasks.

brands <- c("hiland", "weight", "yoplait")

yogurt <- function() {
  raw <- bench_data("yogurt", "logitr")
  long <- data.frame(person = raw$id, task = raw$obsID, raw[c("alt", "choice", "price", "feat")])
  for (brand in brands) long[[brand]] <- as.numeric(raw$brand == brand)
  long
}

model <- list(
  attributes = c("price", "feat", brands), random = c("feat", brands), draws = size(1000, 24)
)

workload(
  runs = list(gochoice = gochoice_run(model, yogurt), logitr = logitr_run(model, yogurt)),
  report = function(results) speedup(results, "logitr", at_least = c(100, 80))
)
