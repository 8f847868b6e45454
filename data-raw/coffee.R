# Generates the simulated survey in inst/extdata. Run from the package's folder:
# Rscript data-raw/coffee.R. The vignette "surveys" states the true values used here.

set.seed(1, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
versions <- 20
questions <- 8
persons <- 300

design <- expand.grid(Position = 1:3, Question = seq_len(questions), Version = seq_len(versions))
three_of <- function(levels) c(replicate(versions * questions, sample(levels, 3)))
design <- data.frame(
  design[3:1],
  Brand = three_of(c("Alba", "Monte", "Nordkaffe", "Store brand")),
  Roast = three_of(c("Dark", "Light", "Medium")),
  Label = three_of(rep(c("Conventional", "Fair trade", "Organic"), 2)),
  Price = three_of(c(4.5, 6, 7.5, 9))
)

# The first class looks at the price, and the second at the brand and the label.
worths <- rbind(
  Alba = c(0, 0), Monte = c(0.2, 1.2), Nordkaffe = c(0, 0.6), "Store brand" = c(0.1, -1),
  Dark = c(0, 0), Light = c(-0.4, 0.5), Medium = c(0.3, 0.4),
  Conventional = c(0, 0), "Fair trade" = c(0.2, 1), Organic = c(0.1, 0.8)
)
price <- c(-0.8, -0.2)
none <- c(-5, 0)

answers <- data.frame(
  id = 1000 + seq_len(persons), version = rep_len(seq_len(versions), persons),
  age = sample(18:75, persons, TRUE), drinks = sample(c("daily", "weekly"), persons, TRUE)
)
class <- 1 + rbinom(persons, 1, plogis(-1.2 + 1.5 * (answers$drinks == "daily")))
picks <- matrix(0L, persons, questions, dimnames = list(NULL, paste0("choice", seq_len(questions))))
buys <- matrix("", persons, questions, dimnames = list(NULL, paste0("buy", seq_len(questions))))
for (person in seq_len(persons)) {
  k <- class[person]
  for (question in seq_len(questions)) {
    shown <- design[design$Version == answers$version[person] & design$Question == question, ]
    utility <- worths[shown$Brand, k] + worths[shown$Roast, k] + worths[shown$Label, k] +
      price[k] * shown$Price - log(rexp(3))
    picks[person, question] <- which.max(utility)
    buys[person, question] <- if (max(utility) > none[k] - log(rexp(1))) "Yes" else "No"
  }
}
picks[c(17, 140, 222), ] <- 1L # three respondents click through

design$Price <- sprintf("$%.2f", design$Price)
write.csv(design, "inst/extdata/coffee_design.csv", row.names = FALSE, quote = FALSE)
answers <- data.frame(answers, picks, buys)
write.csv(answers, "inst/extdata/coffee_answers.csv", row.names = FALSE, quote = FALSE)
