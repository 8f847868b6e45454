# Small simulated surveys, and ways to fit them, for every combination of features. A `setting` has
# one value of each feature. A new feature is added here, and to `can_combine()` if it has limits.

features <- list(
  front = c("long", "wide", "indexed", "script", "mlogit", "custom"),
  family = c(
    "logit", "nested", "tree", "cross-nested", "heteroscedastic", "independent probit", "regret",
    "ordered logit", "ordered probit"
  ),
  mixing = c("none", "normal", "lognormal", "correlated", "within"),
  classes = 1:2,
  draws = c("fixed", "automatic"),
  weights = c(FALSE, TRUE),
  frequency = c(FALSE, TRUE),
  offer = c("all", "marked", "left out", "opt-out"),
  panel = c("none", "balanced", "ragged"),
  response = c("choice", "counts", "ranks", "best-worst", "pairs"),
  estimator = c("msl", "macml"),
  bounds = c(FALSE, TRUE)
)

is_ordered <- function(s) startsWith(s$family, "ordered")
is_nested <- function(s) s$family %in% c("nested", "tree", "cross-nested")
is_staged <- function(s) s$response %in% c("ranks", "best-worst", "pairs")

suits_front_end <- function(s) {
  plain <- s$classes == 1 & !s$frequency & s$offer != "opt-out" & s$response == "choice"
  traceable <- !s$frequency & s$offer != "opt-out" & s$response != "counts" &
    s$family != "heteroscedastic"
  in_mlogit <- plain & s$estimator == "msl" & s$offer != "marked" & !s$bounds &
    (s$family == "logit" | s$family %in% c("nested", "heteroscedastic") & s$mixing == "none")
  ifelse(s$front == "script", plain & s$family == "logit", TRUE) &
    ifelse(s$front == "indexed", s$offer != "marked", TRUE) &
    ifelse(s$front == "wide", s$offer != "left out" & s$response != "counts", TRUE) &
    ifelse(s$front == "mlogit", in_mlogit, TRUE) &
    ifelse(s$front == "custom", traceable, s$mixing != "within")
}

can_combine <- function(s) {
  ordered <- s$front == "long" & s$offer == "all" & s$response == "choice"
  composite <- s$family %in% c("logit", "independent probit") & s$classes == 1 &
    !s$mixing %in% c("lognormal", "within") & !is_staged(s)
  raised <- s$panel == "balanced" & !s$mixing %in% c("none", "within") &
    s$front != "mlogit" & s$family != "heteroscedastic"
  (s$draws == "fixed" | raised) & suits_front_end(s) & (!is_ordered(s) | ordered) &
    (s$estimator == "msl" | composite) & (s$offer != "opt-out" | s$response == "choice") &
    (!is_staged(s) | s$family == "logit")
}

possible_settings <- function() {
  all <- expand.grid(features, stringsAsFactors = FALSE)
  all[can_combine(all), ]
}

# A row per setting and a column per pair of features, which numbers the pair's values.
feature_pairs <- function(settings) {
  codes <- Map(match, settings[names(features)], features)
  most <- max(lengths(features))
  two <- utils::combn(length(features), 2)
  vapply(seq_len(ncol(two)), function(k) {
    ((k - 1L) * most + codes[[two[1, k]]] - 1L) * most + codes[[two[2, k]]]
  }, integer(nrow(settings)))
}

# Few settings that have every possible pair of values between them: each is the best of a sample.
covering_settings <- function(seed, possible = possible_settings()) {
  pairs <- feature_pairs(possible)
  first_row <- (match(seq_len(max(pairs)), pairs) - 1) %% nrow(pairs) + 1
  open <- !is.na(first_row)
  picked <- integer()
  with_seed(seed, while (any(open)) {
    rows <- c(sample(nrow(pairs), 300), first_row[which.max(open)])
    best <- rows[which.max(rowSums(array(open[pairs[rows, ]], c(301, ncol(pairs)))))]
    open[pairs[best, ]] <- FALSE
    picked <- c(picked, best)
  })
  possible[picked, ]
}

# Long data with the alternatives a, b and c, of which c is the opt-out if there is one.
simulate_survey <- function(s) {
  tasks <- switch(s$panel, none = rep(1, 64), balanced = rep(4, 16), ragged = sample(7, 16, TRUE))
  id <- rep(rep(seq_along(tasks), tasks), each = 3)
  n <- length(id)
  d <- data.frame(id, task = rep(seq_len(n / 3), each = 3), alt = factor(c("a", "b", "c")))
  d$x <- stats::rnorm(n)
  d$cost <- stats::runif(n, 0, 2)
  d$w <- stats::runif(length(tasks), 0.3, 3)[id]
  d$n <- sample(3, length(tasks), TRUE)[id]
  d$av <- !s$offer %in% c("marked", "left out") | d$alt == "a" | stats::runif(n) > 0.2
  inside <- s$offer != "opt-out" | d$alt != "c"
  utility <- ifelse(inside, stats::rnorm(length(tasks), 1, 0.7)[id] * d$x - d$cost, -1)
  choose <- function() {
    noisy <- ifelse(d$av, utility - log(stats::rexp(n)), -Inf)
    noisy == stats::ave(noisy, d$task, FUN = max)
  }
  d$y <- if (s$response == "counts") choose() + choose() + choose() * (d$task %% 2) else choose()
  if (is_staged(s)) {
    d$rank <- stats::ave(ifelse(d$av, log(stats::rexp(n)) - utility, Inf), d$task, FUN = rank)
    d$rank[!d$av | d$rank > 1 & d$task %% 4 == 0] <- NA
    d$y <- d$rank %in% 1
    d$worst <- (d$rank > 1 & d$rank == stats::ave(d$av, d$task, FUN = sum)) %in% TRUE
  }
  if (is_ordered(s)) {
    d <- d[d$alt == "a", ]
    d$y <- cut(utility[c(TRUE, FALSE, FALSE)] + stats::rlogis(n / 3), c(-Inf, -1.7, -0.3, Inf))
    levels(d$y) <- levels(d$alt)
  }
  d
}

widen_survey <- function(d) {
  d <- d[order(d$alt), ]
  wide <- d[d$y, c("id", "task", "w", "n")]
  wide$y <- as.character(d$alt[d$y])
  wide$worst <- if (!is.null(d$worst)) d$alt[d$worst][match(wide$task, d$task[d$worst])]
  for (name in intersect(c("x", "cost", "av", "rank"), names(d))) {
    for (alt in levels(d$alt)) {
      own <- d[d$alt == alt, ]
      wide[[paste0(name, "_", alt)]] <- own[[name]][match(wide$task, own$task)]
    }
  }
  wide[order(match(wide$task, unique(d$task))), ]
}

declare_survey <- function(s, data, outside, ..., choice = NULL) {
  has_worst <- is_staged(s) && s$response != "ranks"
  choice_data(
    data, ..., weights = if (s$weights) "w", frequency = if (s$frequency) "n", outside = outside,
    person = if (s$panel != "none") "id", counts = if (s$response == "counts") "y",
    choice = if (!is_staged(s)) choice, rank = if (s$response == "ranks") "rank",
    best = if (has_worst) "y", worst = if (has_worst) "worst"
  )
}

# The data in the shape that the front end takes. `roles` name the alternatives a, b and c.
present_survey <- function(s, d, roles) {
  outside <- if (s$offer == "opt-out") roles[["c"]]
  declare <- function(data, ...) declare_survey(s, data, outside, ...)
  index <- list(c("task", if (s$panel != "none") "id"), "alt")
  if (is_ordered(s)) {
    return(declare(d[names(d) != "alt"], task = "task", choice = "y"))
  }
  if (s$front %in% c("wide", "script", "custom")) {
    wide <- widen_survey(d)
    attributes <- c("x_", "cost_", if (is_staged(s)) "rank_")
    varying <- c(outer(attributes, setdiff(roles, outside), paste0))
    declare_wide <- function() {
      kept <- wide[!names(wide) %in% paste0(c("x_", "cost_", "av_"), outside)]
      declare(kept, "task", choice = "y", varying = varying, sep = "_", available = "av")
    }
    return(if (s$front == "wide") declare_wide() else wide)
  }
  switch(s$front,
    long = if (s$offer == "marked") {
      declare(d, "task", "alt", available = "av")
    } else {
      declare(d[d$av & !d$alt %in% outside, ], "task", "alt")
    },
    indexed = declare(dfidx(d[d$av, ], index)),
    mlogit = dfidx(d[d$av, ], index)
  )
}

# The survey's fit or, with `at`, only its model with those starting values.
fit_survey <- function(s, d, roles = c(a = "a", b = "b", c = "c"), at = NULL) {
  data <- present_survey(s, d, roles)
  random <- switch(s$mixing,
    normal = c(x = "normal"), lognormal = c(cost = "-lognormal"),
    correlated = c(x = "normal", cost = "normal")
  )
  nests <- survey_nests(s, roles)
  if (s$front == "mlogit") {
    fit <- fit_survey_mlogit(s, data, random, nests, roles, at)
    return(if (is.null(at)) fit else with_settings(fit$model, start = at))
  }
  model <- if (s$front == "script") {
    survey_script(s, data, roles, at)
  } else if (s$front == "custom") {
    survey_function(s, data, roles, at)
  } else {
    survey_formula(
      s, if (s$response == "ranks") rank ~ x + cost else y ~ x + cost, data,
      if (!is_ordered(s)) roles[["a"]], random,
      s$mixing == "correlated", classes = s$classes, nests = nests, estimator = s$estimator,
      kernel = survey_kernel(s), start = at
    )
  }
  model <- with_survey_settings(model, s)
  control <- choice_control(threads = 1, starts = 1, max_iterations = 40, tolerance = 0.01)
  if (is.null(at)) estimate(model, control = control) else model
}

# With three alternatives, a nest in a nest must leave a part of one outside.
survey_nests <- function(s, roles) {
  parts <- function(...) stats::setNames(c(...), roles[...names()])
  switch(s$family,
    nested = list(pair = unname(roles[c("b", "c")])),
    tree = list(outer = list(roles[["b"]], pair = parts(c = 1, a = 0.5)), rest = parts(a = 0.5)),
    "cross-nested" = list(pair = parts(b = NA, c = 1), other = parts(a = 1, b = NA))
  )
}

survey_kernel <- function(s) {
  stages <- c(ranks = "scaled stages", "best-worst" = "logit", pairs = "pairs")
  if (is_staged(s)) stages[[s$response]] else if (is_nested(s)) "logit" else s$family
}

with_survey_settings <- function(model, s) {
  centred <- s$panel == "balanced" && s$family != "heteroscedastic" # which would be slow
  model <- with_draws(model, if (centred) draws_centred(8) else draws_sobol(8))
  if (s$draws == "automatic") model <- with_draws(model, draws_auto(8, budget = 24))
  if (s$mixing == "within") {
    model <- with_draws(model, draws_two_level(model$draws, 2))
  }
  if (s$bounds) {
    bounded <- grep("^x($|[.]class)", parameter_names(model), value = TRUE)
    model <- with_settings(model, upper = stats::setNames(rep(0.9, length(bounded)), bounded))
  }
  model
}

survey_script <- function(s, data, roles, at) {
  tastes <- switch(s$mixing,
    none = "x = @x; cost = @cost;", normal = "x = @x + @sd_x * draw_1; cost = @cost;",
    lognormal = "x = @x; cost = -exp(@cost + @sd_cost * draw_1);",
    correlated = "x = @x + @sd_x * draw_1; cost = @cost + @cost_x * draw_1 + @sd_cost * draw_2;"
  )
  constants <- c("", " + @second", " + @third")
  utilities <- sprintf("U_%1$s = x * $x_%1$s + cost * $cost_%1$s%2$s;", roles, constants)
  order <- order(roles)
  id <- if (s$panel != "none") "id"
  spec <- specify_model(c(tastes, utilities[order]), data, id = id, choice = "y")
  start <- at %||% stats::setNames(0.3 * startsWith(spec$beta_names, "sd"), spec$beta_names)
  frame <- script_frame(data, paste0("av_", roles[order]), if (s$weights) "w")
  script_model(spec, start, frame, estimator = s$estimator)
}

# The parameters have the names that a formula gives them.
survey_function <- function(s, data, roles, at) {
  in_class <- function(suffix, b, d, z) {
    own <- function(name) b[[paste0(name, suffix)]]
    x <- own("x") + switch(s$mixing,
      normal = own("sd.x") * z$x, correlated = own("chol.x:x") * z$x,
      within = own("sd.x") * z$x + own("sd.x.within") * per_task(z$x), 0
    )
    cost <- switch(s$mixing,
      lognormal = -exp(own("cost") + own("sd.cost") * z$cost),
      correlated = own("cost") + own("chol.x:cost") * z$x + own("chol.cost:cost") * z$cost,
      own("cost")
    )
    of <- function(name) stats::setNames(as.list(d[paste0(name, "_", roles)]), roles)[order(roles)]
    constants <- sapply(names(of("x")), simplify = FALSE, function(alt) {
      if (alt == roles[["a"]]) 0 else own(paste0("(Intercept):", alt))
    })
    if (s$family == "regret") {
      return(outcome_regret(d$y, list(of("x"), of("cost")), list(x, cost), constants, of("av")))
    }
    v <- Map(function(own, xs, costs) own + x * xs + cost * costs, constants, of("x"), of("cost"))
    survey_outcome(s, b, d, v, of, roles)
  }
  model <- function(b, d, z) {
    if (s$classes == 1) {
      return(in_class("", b, d, z))
    }
    latent_classes(lapply(c(".class1", ".class2"), in_class, b, d, z), list(0, b$share))
  }
  custom_model(
    model, data, if (s$panel != "none") "id",
    start = at, weights = if (s$weights) "w", estimator = s$estimator
  )
}

survey_outcome <- function(s, b, d, v, of, roles) {
  part <- function(role, value) stats::setNames(list(value), roles[[role]])
  nests <- switch(s$family,
    nested = list(choice_nest(b$lambda, roles[c("b", "c")])),
    tree = list(
      choice_nest(
        b$outer, roles["b"], choice_nest(b$pair, roles["c"], allocation = part("a", 0.5))
      ),
      choice_nest(1, allocation = part("a", 0.5))
    ),
    "cross-nested" = list(
      choice_nest(b$pair, roles["c"], allocation = part("b", plogis(b$part))),
      choice_nest(b$other, roles["a"], allocation = part("b", 1 - plogis(b$part)))
    )
  )
  switch(if (s$family == "independent probit") "probit" else s$response,
    probit = outcome_probit(d$y, v, of("av")),
    choice = outcome_logit(d$y, v, of("av"), nests),
    ranks = outcome_ranking(of("rank"), v, of("av"), list(1, b[["scale:stage2"]])),
    outcome_best_worst(d$y, d$worst, v, of("av"), sequential = s$response != "pairs")
  )
}

fit_survey_mlogit <- function(s, data, random, nests, roles, at) {
  rpar <- if (!is.null(random)) c(normal = "n", "-lognormal" = "-ln")[random]
  as_fit(do.call(mlogit, list(
    y ~ x + cost, data, weights = if (s$weights) quote(w), reflevel = roles[["a"]], nests = nests,
    heterosc = s$family == "heteroscedastic", rpar = stats::setNames(rpar, names(random)),
    correlation = s$mixing == "correlated", panel = s$panel != "none" && !is.null(rpar),
    R = if (is.null(rpar)) 40 else 16, start = at, iterlim = if (is.null(at)) 100 else 0
  )))
}
