# Further features of formulas for the property test: see helper-properties.R. A setting has at most
# one, as its `extra`. Each is tried with some of the settings that it suits.

extra_suits <- function(s) {
  choice <- s$family %in% c("logit", "nested")
  simulated <- s$estimator == "msl" & s$family %in% c("logit", "nested", "ordered logit")
  # Beside a random x these get other plain draws than without it, so those two fits do not compare.
  beside <- simulated & (s$mixing == "none" | s$panel == "balanced")
  list(
    covariates = s$mixing != "none",
    within = simulated & s$mixing == "normal" & s$panel != "none" & s$draws == "fixed" &
      s$response == "choice", # a task's draws go by position, which counts change
    johnson = beside & s$mixing %in% c("none", "normal"),
    scale = beside,
    shared = s$classes > 1 & s$mixing != "correlated",
    offset = TRUE,
    "choice-based" = choice & s$mixing == "none" & s$classes == 1 & !s$weights &
      s$response == "choice",
    sampled = s$family == "logit" & s$offer != "opt-out" & s$response == "choice"
  )
}

extra_settings <- function(seed, possible, each = 2) {
  plain <- possible$front %in% c("long", "wide") & possible$response %in% c("choice", "counts")
  possible <- possible[plain, ]
  suits <- extra_suits(possible)
  with_seed(seed, do.call(rbind, lapply(names(suits), function(extra) {
    suited <- possible[suits[[extra]], ]
    settings <- cbind(suited[sample(nrow(suited), each), ], extra)
    if (extra == "within") settings$mixing <- "within"
    settings
  })))
}

# choice_model(), with the setting's extra feature.
survey_formula <- function(s, formula, data, reference, random, ...) {
  extra <- s[["extra"]] %||% "none"
  if (s$mixing == "within") {
    random <- c(x = random_coefficient(within = TRUE))
  }
  random <- switch(extra,
    covariates = lapply(random, random_coefficient, mean = ~w),
    johnson = c(random, cost = random_coefficient("johnson", range = c(-4, 1))),
    random
  )
  if (extra == "offset") {
    formula <- stats::update(formula, . ~ . + offset(cost^2 / 4))
  }
  if (extra == "sampled") { # all of them, so that the order of rows cannot matter
    data <- sample_alternatives(data, 3, choice = "y")
  }
  choice_model(
    formula, data, reference, random, ...,
    scale = if (extra == "scale") random_scale(~w), shared = if (extra == "shared") "cost",
    sampling = if (extra == "choice-based") rates_against(reference, data)
  )
}

rates_against <- function(reference, data) {
  labels <- long_layout(data)$alternatives
  choice_based(rates = stats::setNames(ifelse(labels == reference, 0.3, 1), labels))
}
