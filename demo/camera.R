# A conjoint survey on digital cameras (Allenby, Brazell, Howell and Rossi, 2014): 332 people each
# chose 16 times between four cameras and none. Prices are in hundreds of dollars.
library(gochoice)
data("camera", package = "bayesm")

# Each person's record has a row per alternative of each task, and the position chosen in each task.
survey <- do.call(rbind, lapply(seq_along(camera), function(person) {
  offers <- expand.grid(position = 1:5, task = 1:16)
  chosen <- camera[[person]]$y[offers$task] == offers$position
  data.frame(person, offers, chosen, camera[[person]]$X)
}))
survey <- choice_data(survey, task = "task", alt = "position", person = "person")

# Tastes for every brand and feature vary between people, and nobody likes a higher price. The
# brands are measured against buying nothing, so no constants are needed.
brands <- c("canon", "sony", "nikon", "panasonic")
features <- c("pixels", "zoom", "video", "swivel", "wifi")
fit <- estimate(
  chosen ~ canon + sony + nikon + panasonic + pixels + zoom + video + swivel + wifi + price | 0,
  survey,
  random = c(setNames(rep("normal", 9), c(brands, features)), price = "-lognormal")
)
print(summary(fit))

cat("\nShares, in percent, if Canon cuts its prices by a fifth:\n")
brand_shares <- function(offers) {
  probability <- as.vector(t(predict(fit, offers)))
  shares <- colSums(probability * as.matrix(as.data.frame(offers)[brands])) / nobs(fit)
  100 * c(shares, none = 1 - sum(shares))
}
cheaper <- transform(survey, price = ifelse(canon == 1, 0.8 * price, price))
print(round(rbind(now = brand_shares(survey), after = brand_shares(cheaper)), 1))

cat("\nThe expected tastes of the first six people, given their choices:\n")
print(round(head(posteriors(fit)), 2))
