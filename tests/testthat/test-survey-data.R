design <- data.frame(
  Task = rep(c(7, 3, 5), each = 2), Alt = 1:2, brand = c("A", "B", "B", "C", "C", "A"),
  price = c("$10", "$5", "$5", "$7.50", "$10", "$7.50")
)
answers <- data.frame(
  id = c("y", "x"), shown10 = c(3, 7), shown2 = c(7, 5), pick2 = c(2, 1), pick10 = c(1, 1),
  buy2 = c("Yes", "No"), buy10 = c("yes", "no"), age = c(30, 60)
)
join <- function(a = answers, d = design, ...) {
  survey_data(a, d, choice = "pick", by = c(Task = "shown"), alt = "Alt", person = "id", ...)
}

test_that("each answer gets its task's rows, in the order of the questions' numbers", {
  d <- join()
  expect_equal(d$Task, rep(c(7, 3, 5, 7), each = 2))
  expect_equal(as.character(d$brand[d$chosen]), c("B", "B", "C", "A"))
  expect_equal(d$age, rep(c(30, 60), each = 4))
  expect_equal(d$question, rep(c(1, 1, 2, 2), 2))
  expect_equal(levels(d$price), c("$5", "$7.50", "$10"))
  expect_equal(join(numbers = "price")$price[1:4], c(10, 5, 5, 7.5))
  expect_equal(bare_numbers(c("7,50 \u20ac", "-10%", "$1,000")), c(7.5, -10, NA))

  long <- data.frame(id = rep(c("y", "x"), each = 2), shown = c(7, 3, 5, 7), pick = c(2, 1, 1, 1))
  expect_equal(as.data.frame(join(long)), as.data.frame(d)[!grepl("age|buy", names(d))])
  own <- rbind(cbind(id = "y", design), cbind(id = "x", design)) # a design for each person
  by <- c(id = "id", Task = "shown")
  expect_equal(survey_data(answers, own, "pick", by, "Alt", "id"), d)
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv2(design, file, row.names = FALSE)
  expect_equal(join(d = file), d)
})

test_that("an opt-out is chosen by its name, the next number or its own code", {
  picked <- function(code, ...) {
    d <- join(transform(answers, pick2 = c(code, 1)), outside = "none", ...)
    as.character(d$Alt[d$chosen])
  }
  expect_equal(picked(3), c("none", "1", "1", "1"))
  expect_equal(picked("none"), picked(3))
  expect_equal(picked(0, outside_code = 0), picked(3))
  expect_named_error(picked(0), "choice", c("pick2", "row 1", "outside_code"))
  expect_named_error(picked(2, outside_code = 2), "argument", "outside_code")
})

test_that("a dual response has the likelihood of the pick and of buying it", {
  d <- join(dual = "buy", numbers = "price")
  model <- choice_model(chosen ~ price + none | 0, d)
  e <- function(price) exp(-0.2 * price)
  yes <- function(pick, other) e(pick) / (e(pick) + e(other) + exp(-1))
  no <- function(pick, other) yes(pick, other) * exp(-1) / (e(pick) + e(other))
  expected <- log(yes(5, 10) * yes(5, 7.5) * no(10, 7.5) * no(10, 5))
  expect_equal(loglik(model, c(price = -0.2, none = -1)), expected)

  unknown <- join(transform(answers, buy2 = c(NA, "No")), dual = "buy")
  expect_equal(as.character(unknown$Alt[unknown$task == 1]), c("1", "2"))
})

test_that("a dual response is one task in every answer", {
  raw <- coffee_answers()
  d <- coffee_data(raw)
  fit <- fit_coffee(d)
  declined <- mean(raw[paste0("buy", 1:8)] == "No")
  expect_equal(nobs(fit), 960)
  expect_equal(segment_shares(fit)$observed[4], declined)
  e <- exp(predict(fit, type = "utility"))
  shares <- colMeans(e / rowSums(e))
  expect_equal(shares[["none"]], declined, tolerance = 1e-5) # as the opt-out has a constant
  expect_equal(predict(fit, type = "share"), shares)
  dearer <- transform(d, Price = Price + 2)
  expect_equal(scenario(fit, dearer)$baseline, unname(shares))
  b <- coef(fit)[["Price"]]
  loss <- log((rowSums(e[, 1:3]) * exp(2 * b) + e[, 4]) / rowSums(e)) / -b
  expect_equal(welfare_change(fit, dearer, price = "Price")$estimate, mean(loss))
  scores <- holdout(fit_coffee(subset(d, question <= 6)), subset(d, question > 6))
  expect_equal(c(scores$tasks, scores$chance), c(240, 1 / 4))
  expect_equal(summary(fit)$null_loglik, -960 * (log(4) + declined * log(3)))

  expect_equal(fit_coffee(choice_data(d, choice = "chosen"))$loglik, fit$loglik)
  bought <- fit_coffee(d, formula = I(chosen) ~ Price + none | 0)
  expect_equal(bought$loglik, sum(log(fitted(bought))))
  expect_named_error(fit_coffee(d, nests = list(all = 1:3)), "unsupported", "I(chosen)")
  d$picked <- d$Position == 1
  expect_named_error(fit_coffee(d), "choice", "different products")
})

test_that("a dual response may be all yes or all no, or pick the opt-out at once", {
  at <- function(...) {
    d <- join(transform(answers, ...), dual = "buy", numbers = "price")
    loglik(choice_model(chosen ~ price + none | 0, d), c(price = 0, none = 0))
  }
  expect_equal(at(buy2 = "yes", buy10 = "yes"), -4 * log(3))
  expect_equal(at(buy2 = "no", buy10 = "no"), -4 * log(6))
  expect_equal(at(buy2 = c(NA, "no"), pick10 = 3), -log(2 * 6 * 3 * 3))
})

test_that("a number is a position on the screen where the alternatives have names", {
  picked <- function(a = answers, d = design, ...) {
    joined <- survey_data(a, d, "pick", c(Task = "shown"), "brand", "id", ...)
    as.character(joined$brand[joined$chosen])
  }
  expect_equal(picked(), c("B", "B", "C", "A"))
  expect_equal(picked(d = design[6:1, ]), c("A", "C", "A", "B"))
  expect_equal(picked(transform(answers, pick2 = c("A", "2"))), c("A", "B", "A", "A"))
  third <- transform(answers, pick2 = c(3, 1))
  expect_equal(picked(third, outside = "none"), c("none", "B", "C", "A"))
  expect_named_error(picked(third), "choice", "not an alternative")
  expect_named_error(picked(d = design[-2, ]), "choice", "did not offer")
  none_first <- rbind(data.frame(Task = c(7, 3, 5), Alt = 0, brand = "none", price = NA), design)
  expect_equal(picked(third, none_first, outside = "none"), c("B", "none", "none", "none"))
  last <- transform(answers, last2 = 3 - pick2, last10 = 2)
  d <- survey_data(last, design, "pick", c(Task = "shown"), "brand", "id", worst = "last")
  expect_equal(as.character(d$brand[d$worst]), c("A", "C", "A", "B"))
})

test_that("estimate() says when the opt-out has no constant", {
  d <- coffee_data(coffee_answers(30))
  bare <- chosen ~ Brand + Price | 0
  expect_message(estimate(bare, d), "add `none`", class = "gochoice_outside_constant")
  model <- expect_silent(choice_model(bare, d))
  expect_message(estimate(model), class = "gochoice_outside_constant")
  expect_silent(estimate(chosen ~ Price + none | 0, d))
  expect_silent(estimate(chosen ~ Price, d))
  expect_silent(estimate(chosen ~ Price + buys | 0, transform(d, buys = 1 - none)))
})

test_that("a best-worst survey is joined, counted and scored", {
  answers$last2 <- c(3, NA)
  answers$last10 <- 2
  items <- data.frame(Task = rep(c(7, 3, 5), each = 3), Alt = 1:3, x = c(1, 2, 3, 3, 1, 2, 2, 3, 1))
  d <- join(answers, items, worst = "last")
  expect_equal(d$x[d$worst], c(3, 1, 2))
  counts <- subset(survey_summary(d)$levels, attribute == "x")
  expect_equal(c(counts$chosen, counts$worst), c(1, 2, 1, 1, 1, 1))
  fit <- estimate(chosen ~ x | 0, d)
  expect_equal(own_holdout(fit, d, by = "person")$loglik, fit$loglik)
  expect_equal(own_holdout(fit, d)$loglik, sum(log(fitted(fit))))
})

test_that("a survey's faults are named", {
  expect_named_error(join(transform(answers, shown2 = 9)), "task", c("Task = 9", "row 1"))
  expect_named_error(join(answers[c(1, 1), ]), "duplicate", "Rows 1 and 2")
  expect_named_error(join(d = design[c(1:6, 1), ]), "duplicate", "one task")
  expect_named_error(join(d = design[-2, ]), "choice", "did not offer")
  expect_named_error(join(answers[names(answers) != "shown2"]), "argument", "`by`")
  expect_named_error(join(cbind(answers, brand = 1)), "duplicate", "brand")
  expect_named_error(join(numbers = "brand"), "text_number", "brand")
  expect_named_error(join("no-such.csv"), "file", "no-such.csv")
  expect_named_error(join(weigths = "age"), "argument", "weights")
  expect_message(d <- join(transform(answers, pick2 = c(NA, 1))), "1 question")
  expect_equal(sum(d$chosen), 3)
})

test_that("the summary counts each question once, and finds who never varies", {
  raw <- coffee_answers()
  raw[5, paste0("buy", 1:8)] <- "No"
  counts <- survey_summary(coffee_data(raw))
  picks <- as.matrix(raw[paste0("choice", 1:8)])
  declined <- as.matrix(raw[paste0("buy", 1:8)]) == "No"
  expect_equal(counts$questions, 960)
  expect_equal(counts$levels$chosen[1:4], c(tabulate(picks), sum(declined)))
  expect_equal(counts$levels$offered[1:4], rep(960, 4))

  shown <- merge(raw, utils::read.csv(coffee_file("design")), by.x = "version", by.y = "Version")
  pick <- as.matrix(shown[paste0("choice", 1:8)])[cbind(seq_len(nrow(shown)), shown$Question)]
  brands <- counts$levels[counts$levels$attribute == "Brand", ]
  expect_equal(brands$offered, as.vector(table(shown$Brand)))
  expect_equal(brands$chosen, as.vector(table(shown$Brand[shown$Position == pick])))

  flagged <- split(counts$persons$person, counts$persons$opt_out)
  expect_equal(flagged[["FALSE"]], raw$id[apply(picks, 1, function(x) all(x == x[1]))])
  expect_equal(flagged[["TRUE"]], raw$id[rowSums(declined) == 8])
  expect_output(print(counts), "always chose the opt-out: 1005")
})

test_that("the summary follows availability and frequencies, and takes a bare design", {
  twice <- declare_trips(transform(few_trips(), times = 2), frequency = "times")
  levels <- survey_summary(twice, "cost", "chosen")$levels
  expect_equal(levels$offered[1:4], with(few_trips(), 2 * as.vector(table(mode[available]))))
  expect_equal(sum(levels$chosen[levels$attribute == "cost"]), 640)
  bare <- survey_summary(choice_data(design, task = "Task", alt = "Alt"))
  expect_equal(bare$levels$offered[bare$levels$attribute == "brand"], c(2, 2, 2))
  expect_output(print(bare), "offered")
})

test_that("effects coding is the same model, with coefficients around the mean level", {
  dummy <- fit_coffee()
  d <- coffee_data(coding = "effects")
  effects <- fit_coffee(d)
  expect_equal(logLik(effects), logLik(dummy))
  brands <- c(0, coef(dummy)[1:3])
  expect_equal(coef(effects)[1:3], (brands - mean(brands))[-1], tolerance = 1e-5)
  expect_equal(market_shares(effects, coffee_market), market_shares(dummy, coffee_market),
               tolerance = 1e-5)
  part <- fit_coffee(subset(d, id < 1050), formula = chosen ~ Roast + Price:drinks + none | 0)
  expect_equal(range(model.matrix(part)[, "RoastLight"]), c(-1, 1))
  expect_gte(min(model.matrix(part)[, "Price:drinksweekly"]), 0)
  expect_named_error(coffee_data(coding = "efects"), "argument", "effects")
})
