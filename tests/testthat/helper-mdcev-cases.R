# The MDCEV examples of Apollo 0.3.8 (k and l) and Biogeme, as functions. Those packages' results
# are in reference/mdcev.json.

mdcev_reference <- function(name) {
  reference <- jsonlite::read_json(testthat::test_path("reference", "mdcev.json"))[[name]]
  vectors <- intersect(c("coef", "se", "robust_se"), names(reference))
  replace(reference, vectors, lapply(reference[vectors], unlist))
}

time_use_hours <- function() {
  d <- read_data("time_use")
  hours <- function(...) rowSums(d[sprintf("t_a%02d", c(...))]) / 60
  data.frame(
    d[c("indivID", "occ_full_time", "weekend")],
    work = hours(2), school = hours(3), shopping = hours(4), private = hours(5),
    leisure = hours(7:9), home = hours(10), other = hours(1, 6, 11, 12),
    outside = hours(1, 6, 10:12)
  )
}

time_use_utilities <- function(b, d) {
  list(
    work = b$d_work + b$work_full_time * d$occ_full_time + b$work_weekend * d$weekend,
    school = b$d_school, shopping = b$d_shopping, private = b$d_private,
    leisure = b$d_leisure + b$leisure_weekend * d$weekend
  )
}

named_by_good <- function(b, prefix, goods) {
  lapply(stats::setNames(nm = goods), function(good) b[[paste0(prefix, "_", good)]])
}

time_use_case <- function(name) {
  model <- switch(name,
    k = function(b, d) {
      v <- c(time_use_utilities(b, d), list(home = 0, other = b$d_other))
      outcome_mdcev(d[names(v)], v, named_by_good(b, "gamma", names(v)))
    },
    l = function(b, d) {
      v <- time_use_utilities(b, d)
      gamma <- named_by_good(b, "gamma", names(v))
      outcome_mdcev(d[c("outside", names(v))], v, gamma, outside = "outside")
    }
  )
  custom_model(model, time_use_hours(), person = "indivID")
}

activity_goods <- c("shopping", "socializing", "recreation", "personal")

activity_hours <- function(d) {
  stats::setNames(lapply(1:4, function(k) d[[paste0("t", k)]] / 60), activity_goods)
}

activity_baselines <- function(b, d) {
  list(
    shopping = b$cte_shopping + b$metropolitan_shopping * d$metro + b$male_shopping * d$male +
      b$age_15_40_shopping * d$age15_40 + b$spouse_shopping * d$spousepr +
      b$employed_shopping * d$employed,
    socializing = b$cte_socializing + b$number_members_socializing * d$hhsize +
      b$male_socializing * d$male + b$age_41_60_socializing * d$age41_60 +
      b$bachelor_socializing * d$bachigher + b$sunday_socializing * d$Sunday,
    recreation = b$cte_recreation + b$number_members_recreation * d$hhsize +
      b$male_recreation * d$male + b$age_15_40_recreation * d$age15_40 +
      b$spouse_recreation * d$spousepr,
    personal = b$age_41_60_personal * d$age41_60 + b$bachelor_personal * d$bachigher +
      b$white_personal * d$white + b$sunday_personal * d$Sunday
  )
}

# Biogeme's scale multiplies the utilities, so it is the inverse of ours. Its translated utility,
# psi (x + gamma)^alpha, is ours with alpha gamma^(alpha - 1) in psi.
activity_model <- function(name) {
  function(b, d) {
    v <- activity_baselines(b, d)
    gamma <- named_by_good(b, "gamma", activity_goods)
    alpha <- if (name == "gamma_profile") 0 else named_by_good(b, "alpha", activity_goods)
    if (name == "translated") {
      v <- Map(function(v, gamma, alpha) v + log(alpha) + (alpha - 1) * log(gamma), v, gamma, alpha)
    }
    outcome_mdcev(activity_hours(d), v, gamma, alpha, scale = 1 / b$scale)
  }
}

# Its errors are added to the marginal utilities, which makes it another model.
non_monotonic_model <- function(b, d) {
  hours <- activity_hours(d)
  baseline <- activity_baselines(b, d)
  shifts <- list(
    b$holiday_shopping_mu * d$holiday, b$metro_social_mu * d$metro,
    b$holiday_recreation_mu * d$holiday, b$male_personal_mu * d$male
  )
  count <- logs <- inverses <- exponentials <- 0
  for (k in 1:4) {
    gamma <- b[[paste0("gamma_", activity_goods[k])]]
    alpha <- b[[paste0("alpha_", activity_goods[k])]]
    margin <- exp(baseline[[k]]) * (1 + hours[[k]] / gamma)^(alpha - 1)
    slope <- margin * (1 - alpha) / (gamma + hours[[k]])
    scaled <- b$scale * (shifts[[k]] + margin)
    consumed <- hours[[k]] > 0
    count <- count + consumed
    logs <- logs + consumed * (scaled + log(slope))
    inverses <- inverses + consumed / slope
    exponentials <- exponentials + exp(scaled)
  }
  outcome_density(
    logs + log(inverses) - count * log(exponentials) + (count - 1) * log(b$scale) + lgamma(count)
  )
}

# The `model` within Biogeme's bounds, and the terms log (M - 1)! that Biogeme has `omitted`.
activity_case <- function(name) {
  d <- read_data("activities")
  parameters <- names(mdcev_reference(name)$coef)
  bound <- function(pattern, value) {
    names <- grep(pattern, parameters, value = TRUE)
    stats::setNames(rep(value, length(names)), names)
  }
  model <- custom_model(
    if (name == "non_monotonic") non_monotonic_model else activity_model(name), d,
    weights = "weight", lower = bound("^(scale|gamma|alpha)", 1e-4), upper = bound("^alpha", 0.9999)
  )
  consumed <- rowSums(as.data.frame(activity_hours(d)) > 0)
  list(model = model, omitted = sum(d$weight / mean(d$weight) * lgamma(consumed)))
}
