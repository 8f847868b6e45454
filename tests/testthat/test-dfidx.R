fares <- data.frame(
  trip = rep(c(7, 3, 5), each = 2), mode = c("car", "bus"), person = rep(c(1, 2, 1), each = 2),
  taken = c("no", "yes", "yes", "no", "no", "yes"), cost = c(5, 2, 6, 3, 7, 4)
)
journeys <- data.frame(
  taken = c("car", "bus"), cost.car = c(5, 6), cost.bus = c(2, 3), time.bus = c(30, 40),
  time.car = c(10, 20), age = c(33, 44)
)
plain <- function(x) as.vector(without_index(x))

test_that("long data are sorted by person, task and alternative", {
  d <- dfidx(fares, choice = "taken")
  expect_equal(idx(d, 1), rep(c(3, 5, 7), each = 2))
  expect_equal(plain(d$cost), c(3, 6, 4, 7, 2, 5))
  expect_equal(plain(d$taken), c(FALSE, TRUE, TRUE, FALSE, TRUE, FALSE))
  expect_named(d, c("person", "taken", "cost", "idx"))

  nested <- dfidx(fares, list(c("trip", "person"), "mode"))
  expect_equal(idx(nested, 1), rep(c(5, 7, 3), each = 2))
  expect_equal(idx(nested, 1, 2), c(1, 1, 1, 1, 2, 2))
  expect_identical(dfidx(fares, c(person = "trip", "mode")), nested)
  expect_null(idx(nested, 2, 2))
  expect_equal(idx_name(nested), c(idx = 3))
})

test_that("the quick ways with whole numbers agree with the plain ones", {
  for (x in list(c(3L, 1L, 3L), c(0L, 1L), c(2L, NA), c(1L, 99L), integer())) {
    expect_identical(quick_factor(x), as.factor(x))
  }
  flags <- transform(fares, taken = as.integer(taken == "yes"), trip = trip + 2^52)
  expect_equal(which(dfidx(flags, choice = "taken")$taken), c(2, 3, 5))
  flags$taken[1] <- 1L
  expect_error(dfidx(flags, choice = "taken"), "once per task", class = "gochoice_choice")
})

test_that("keys are seen to rise exactly where sorting would change nothing and find no twins", {
  largest <- .Machine$integer.max
  with_seed(1, for (values in rep(list(1:3, c(-2L, 0L, 7L), c(-largest, 0L, largest)), 40)) {
    keys <- replicate(2, sample(values, 3, replace = TRUE), simplify = FALSE)
    rises <- !is.unsorted(do.call(order, keys)) && !anyDuplicated(data.frame(keys))
    expect_true(rises_strictly(keys) == rises || (rises && max(values) == largest))
  })
  expect_false(rises_strictly(list(c(1L, NA, 3L), 1:3)))
  expect_false(rises_strictly(list(c("a", "b"), 1:2)))
})

test_that("a missing index variable is made up", {
  cost_of_car <- function(d) plain(d$cost[idx(d, 2) == "car"])
  bare <- fares[c("cost", "taken")]
  modes <- c("car", "bus")
  expect_equal(cost_of_car(dfidx(fares, list(NA, "mode"))), c(5, 6, 7))
  expect_equal(cost_of_car(dfidx(fares, "trip", levels = modes)), c(6, 7, 5))
  expect_equal(cost_of_car(dfidx(bare, 3, levels = modes)), c(5, 6, 7))
  expect_equal(cost_of_car(dfidx(bare, levels = modes)), c(5, 6, 7))
  expect_equal(cost_of_car(mlogit.data(bare, "taken", alt.levels = modes)), c(5, 6, 7))
  older <- mlogit.data(fares, alt.var = "mode", id.var = "person")
  expect_named(idx(older), c("chid", "person", "alt"))
  expect_equal(index(older)$person, c(1, 1, 1, 1, 2, 2))
  expect_identical(zoo::index(older), index(older))
  expect_error(dfidx(fares[-1, ], list(NA, "mode")), "Cannot cut 5 rows", class = "gochoice_index")
  expect_error(dfidx(fares[c(1, 1:6), ]), "Task \"7\" has .*\"car\"", class = "gochoice_index")
})

test_that("wide columns are matched by name, whatever their order", {
  d <- dfidx(journeys, varying = 2:5, choice = "taken", opposite = "time", idnames = c(NA, "mode"))
  expect_equal(levels(d), c("bus", "car"))
  expect_equal(plain(d$cost), c(2, 5, 3, 6))
  expect_equal(plain(d$time), -c(30, 10, 40, 20))
  expect_equal(plain(d$taken), c(FALSE, TRUE, TRUE, FALSE))
  expect_named(idx(d), c("id1", "mode"))

  numbered <- dfidx(data.frame(y = 10, x2 = 1, x10 = 5), varying = 2:3, sep = "", choice = "y")
  expect_equal(levels(numbered), c("2", "10"))
  listed <- dfidx(journeys, varying = list(2:3), v.names = "fare", times = c("car", "bus"))
  expect_equal(plain(listed$fare), c(2, 5, 3, 6))
  expect_equal(nrow(dfidx(journeys[c(1, 6)], shape = "wide", choice = "taken")), 4)
  expect_error(dfidx(journeys, varying = 2:4), "\"time\".*\"car\"", class = "gochoice_varying")
  expect_error(dfidx(journeys, varying = 2:5, sep = "_"), "sep", class = "gochoice_varying")
})

test_that("a ranking becomes the choices from what is left", {
  ranks <- data.frame(who = rep(1:2, each = 3), item = letters[1:3], rank = c(2, 3, 1, NA, 1, NA))
  d <- dfidx(ranks, choice = "rank", ranked = TRUE)
  expect_equal(idx(d, 1), c(1, 1, 1, 2, 2, 3, 3, 3))
  expect_equal(idx(d, 1, 2), rep(1:2, c(5, 3)))
  expect_equal(as.character(idx(d, 2))[d$rank], c("c", "a", "b"))
  ranks$rank[1] <- 3
  expect_error(dfidx(ranks, choice = "rank", ranked = TRUE), "ties", class = "gochoice_choice")
})

test_that("the index follows the rows and survives changes to the columns", {
  d <- dfidx(fares, choice = "taken", subset = trip > 3)
  expect_equal(idx(d[d$cost > 4, ], 1), c(5, 7))
  expect_named(d["cost"], c("cost", "idx"))
  expect_equal(idx(d[3:4, "cost"], 1), c(7, 7))
  expect_equal(levels(subset(d, mode == "car", select = cost)), "car")
  expect_equal(idx(organize(d, cost), 1), c(7, 5, 7, 5))
  d$cost[d$mode == "car"] <- 0
  d[1, "cost"] <- 9
  d$cheap <- d$cost < 3
  d <- transform(d, twice = 2 * cost + trip)
  expect_identical(.subset2(d, "twice"), c(23, 5, 11, 7))
  expect_identical(.subset2(d, "cheap"), c(FALSE, TRUE, TRUE, TRUE))
  expect_equal(mean(d)$cost, c(5.5, 0))
  expect_equal(fold_idx(unfold_idx(d)), d, ignore_attr = "choice")
  expect_output(print(d, n = 2), "First 2 of 4 rows.*5:bus.*Tasks: trip")
  stripped <- structure(d, class = setdiff(class(d), "dfidx"))
  expect_named(stripped[, c("cost", "cheap")], c("cost", "cheap"))
  expect_error(d["fare"], class = "gochoice_unknown_name")
})

test_that("dplyr's verbs keep the index", {
  skip_if_not_installed("dplyr")
  d <- dplyr::mutate(dplyr::filter(dfidx(fares), cost > 3), half = cost / 2)
  expect_equal(idx(d, 1), c(3, 5, 5, 7))
  expect_equal(plain(d$half), c(3, 2, 3.5, 2.5))
})

test_that("the model matrix has a column per coefficient, and a balanced frame every alternative", {
  d <- dfidx(fares[-1, ], choice = "taken", pkg = "mlogit")
  frame <- model.frame(d, taken ~ log(cost) | person | cost, reflevel = "car", balanced = TRUE)
  x <- model.matrix(frame)
  expect_equal(
    x[1:2, ],
    cbind(c(1, 0), log(c(3, 6)), c(2, 0), c(0, 6), c(3, 0)),
    ignore_attr = TRUE
  )
  expect_equal(colnames(x), c("(Intercept):bus", "log(cost)", "person:bus", "cost:car", "cost:bus"))
  expect_equal(is.na(frame$cost), c(rep(FALSE, 5), TRUE))
  expect_equal(colnames(model.matrix(mFormula(taken ~ cost | 0), d)), "cost")
  expect_equal(idx(model.frame(d, taken ~ cost, alt.subset = "bus"), 1), c(5, 7))
  expect_equal(has.intercept(taken ~ 0 | person | cost - 1), c(FALSE, TRUE, FALSE))
  expect_error(model.frame(d, taken ~ cots), "cost", class = "gochoice_unknown_name")
})

test_that("data in the layouts of the dfidx package and of early mlogit are read", {
  index <- data.frame(chid = factor(c(1, 1, 2, 2)), alt = factor(c("a", "b")), id = 9)
  early <- structure(data.frame(x = 1:4), index = index, class = c("mlogit.data", "data.frame"))
  foreign <- data.frame(x = 1:4)
  foreign$idx <- structure(index[c(1, 3, 2)], ids = c(1, 1, 2), class = c("idx", "data.frame"))
  class(foreign) <- c("dfidx", "data.frame")
  for (d in list(early, foreign)) {
    parts <- dfidx_parts(d)
    expect_equal(parts[c("task", "person", "alt")], list(task = "chid", person = "id", alt = "alt"))
    expect_equal(parts$data$x, 1:4)
  }
})

test_that("no method is registered on a class that mlogit or dfidx owns", {
  methods <- getNamespaceInfo("gochoice", "S3methods")
  classes <- methods[methods[, 1] != "import_data", 2] # that generic is ours alone
  theirs <- "^(summary.)?(dfidx|idx|xseries|mlogit|rpar|vcov.mlogit|est.stat|mFormula|preds|slps)"
  expect_equal(grep(theirs, classes, value = TRUE), character())
})
