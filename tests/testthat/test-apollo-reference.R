# The cases are in helper-apollo-cases.R.

references <- jsonlite::read_json(test_path("reference", "apollo.json"), simplifyVector = TRUE)

for (name in names(references)) {
  test_that(paste("Apollo's case", name, "has its likelihood, estimates and errors"), {
    reference <- references[[name]]
    case <- apollo_cases()[[name]]
    data <- (case$prepare %||% identity)(read_data(reference$data))
    inputs <- c(case$inputs, list(
      database = data[eval(str2lang(reference$rows), data), ],
      apollo_control = list(indivID = reference$person)
    ))
    fit <- estimate_apollo(unlist(reference$start), c(), case$probabilities, inputs)
    expect_lt(abs(loglik(fit, reference$coef) - reference$loglik), 1e-6)
    expect_lt(abs(fit$maximum - reference$loglik), 1e-5)
    expect_lt(max(abs(fit$estimate - reference$coef) / reference$se), 0.005)
    accuracy <- if (name == "i") 0.003 else 0.001 # there Apollo has a wholly numerical Hessian
    expect_lt(max(abs(fit$se / reference$se - 1)), accuracy)
    expect_lt(max(abs(fit$robse / reference$robust_se - 1)), accuracy)
  })
}
