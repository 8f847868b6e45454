# The simulated coffee survey that comes with the package.

coffee_file <- function(name) {
  system.file("extdata", paste0("coffee_", name, ".csv"), package = "gochoice")
}

coffee_answers <- function(persons = 120) utils::read.csv(coffee_file("answers"), nrows = persons)

coffee_data <- function(answers = coffee_answers(), design = coffee_file("design"), dual = "buy",
                        ...) {
  survey_data(
    answers, design, choice = "choice", by = c(Version = "version"), question = "Question",
    alt = "Position", person = "id", dual = dual, numbers = "Price", ...
  )
}

fit_coffee <- function(data = coffee_data(), ...,
                       formula = chosen ~ Brand + Roast + Price + none | 0) {
  estimate(formula, data, ...)
}

coffee_classes <- function(data = coffee_data(), ...) {
  fit_coffee(data, classes = 2, membership = ~drinks, control = choice_control(starts = 3), ...)
}

coffee_market <- data.frame(
  product = c("Zeta", "Ours", "Alpha"), Brand = c("Monte", "Alba", "Store brand"),
  Roast = c("Dark", "Light", "Medium"), Price = c(8, 6, 4.5)
)

# The logit's shares of that market and the opt-out, for coefficients `b`.
coffee_shares <- function(b, price = coffee_market$Price) {
  utility <- c(
    b[["BrandMonte"]], b[["RoastLight"]], b[["BrandStore brand"]] + b[["RoastMedium"]]
  ) + b[["Price"]] * price
  proportions(exp(c(utility, b[["none"]])))
}

class_coefficients <- function(fit, class) {
  own <- coef(fit)[endsWith(names(coef(fit)), paste0(".class", class))]
  stats::setNames(own, sub("[.]class.$", "", names(own)))
}

# The chance of class 2 for each respondent, before their choices are known.
coffee_prior <- function(fit, answers = coffee_answers()) {
  b <- coef(fit)[c("membership.class2:(Intercept)", "membership.class2:drinksweekly")]
  stats::plogis(b[[1]] + b[[2]] * (answers$drinks == "weekly"))
}

# Scores of the fit's own tasks, which must come with a warning.
own_holdout <- function(...) {
  testthat::expect_warning(scores <- holdout(...), class = "gochoice_not_held_out")
  scores
}
