# The figures are those of gmnl 1.1-4, with 50 draws a person.

gmnl_reference <- function(name) {
  skip_if_not_installed("jsonlite")
  case <- jsonlite::read_json(test_path("reference", "gmnl.json"))[[name]]
  renamed <- function(values) {
    names <- sub("^(.*):\\(intercept\\)$", "(Intercept):\\1", names(values))
    names <- sub("^class[.](.)[.](.*)$", "\\2.class\\1", names)
    names[names == "(class)2"] <- "membership.class2:(Intercept)"
    names <- sub("^(income):class2$|^class2:(size)$", "membership.class2:\\1\\2", names)
    stats::setNames(unlist(values), names)
  }
  list(loglik = case$loglik, coef = renamed(case$coef), se = renamed(case$se))
}

travel <- function() choice_data(read_data("TravelMode"), "individual", "mode")

suppliers <- function() {
  wide <- read_data("Electricity")[1:750, ]
  choice_data(wide, choice = "choice", varying = 3:26, sep = "", person = "id")
}

gmnl_halton <- draws_halton(50, drop = 15)

# gmnl divides each draw's scales by their mean over the persons. At the given `tau`, these draws
# give our scale those same values.
gmnl_scale_draws <- function(persons, tau) {
  u <- with_seed(12345, matrix(stats::runif(100 * persons), ncol = 2))
  e <- matrix(stats::qnorm(stats::pnorm(-2) * (1 - u[, 1]) + stats::pnorm(2) * u[, 2]), 50)
  as.vector(e - log(rowMeans(exp(tau * e))) / tau + tau / 2)
}

radical_inverse <- function(base, i) {
  digits <- outer(i, base^(0:20), `%/%`) %% base
  drop(digits %*% base^-(1:21))
}

# The likelihood is the reference's at its estimates, and default starts do as well.
expect_reaches <- function(model, reference) {
  expect_within(loglik(model, reference$coef), reference$loglik, 1e-6)
  fit <- estimate(model)
  expect_true(diagnose(fit)$ok)
  expect_gt(fit$loglik, reference$loglik - 1e-4)
  fit
}

expect_near <- function(fit, reference, errors) {
  expect_within(coef(fit)[names(reference$coef)], reference$coef, errors * reference$se)
}

test_that("the scaled logit is gmnl's", {
  reference <- gmnl_reference("smnl")
  draws <- cbind(gmnl_scale_draws(210, reference$coef[["tau"]]))
  model <- choice_model(
    choice ~ wait + vcost + travel, travel(), scale = random_scale(), draws = draws
  )
  expect_near(expect_reaches(model, reference), reference, 0.25)
})

test_that("the generalised multinomial logit is gmnl's", {
  reference <- gmnl_reference("gmnl")
  halton <- stats::qnorm(sapply(c(2, 3, 5), radical_inverse, 15 + seq_len(50 * 63)))
  model <- choice_model(
    choice ~ pf + cl + loc + wk + tod + seas | 0, suppliers(),
    random = all_normal(c("cl", "loc", "wk")), scale = random_scale(),
    draws = cbind(halton, gmnl_scale_draws(63, reference$coef[["tau"]]))
  )
  expect_reaches(model, reference)
  expect_near(estimate(model, start = reference$coef), reference, 1)
})

test_that("covariates in the means are gmnl's", {
  reference <- gmnl_reference("mvar")
  random <- c(
    travel = random_coefficient(mean = ~ income + size), wait = random_coefficient(mean = ~income)
  )
  model <- choice_model(
    choice ~ vcost + travel + wait, travel(), random = random, draws = gmnl_halton
  )
  expect_near(expect_reaches(model, reference), reference, 0.05)
})

test_that("Johnson's S_B is gmnl's", {
  reference <- gmnl_reference("sb")
  model <- choice_model(
    choice ~ vcost + travel + nwait, transform(travel(), nwait = -wait),
    random = c(nwait = "sb"), draws = gmnl_halton
  )
  expect_near(expect_reaches(model, reference), reference, 0.05)
})

test_that("latent classes with covariates are gmnl's", {
  model <- choice_model(
    choice ~ wait + vcost + travel | 0, travel(), classes = 2, membership = ~ income + size
  )
  expect_reaches(model, gmnl_reference("lc"))
})

test_that("latent classes with random coefficients are gmnl's", {
  reference <- gmnl_reference("mm")
  model <- choice_model(
    choice ~ pf + cl + loc + wk + tod + seas | 0, suppliers(),
    classes = 2, random = all_normal(c("pf", "cl")), draws = gmnl_halton
  )
  expect_within(loglik(model, reference$coef), reference$loglik, 1e-6)
  expect_within(estimate(model, start = reference$coef)$loglik, reference$loglik, 1e-3)
  # The reference has the best signs of the standard deviations, which at 50 draws are worth tenths.
  expect_within(estimate(model)$loglik, reference$loglik, 1)
})
