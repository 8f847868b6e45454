objects <- saveable_objects(ballast = numeric(1e6))

test_that("a saved object holds no environment of its caller", {
  sizes <- vapply(objects, function(x) length(serialize(x, NULL)), 0)
  expect_identical(names(sizes)[sizes > 1e6], character())
})

test_that("a saved object works in a new session, without the original variables", {
  path <- withr::local_tempfile()
  saveRDS(objects, path, compress = FALSE)
  there <- in_new_session(lapply(readRDS(path), answers), path = path, answers = answers_from)
  expect_identical(there, lapply(objects, answers_from))
})

test_that("objects saved in format 1 still give the answers they gave", {
  saved <- readRDS(test_path("saved", "format-1.rds"))
  expect_length(saved$objects, 24)
  for (name in names(saved$objects)) {
    answers <- answers_from(saved$objects[[name]])
    expect_equal(answers, saved$answers[[name]], tolerance = 1e-8, label = name)
  }
})

test_that("an object of a later format is refused", {
  for (x in objects[c("model", "logit", "written", "mlogit")]) {
    if (is.null(x[["native"]])) x$format <- 99L else x$native$format <- 99L
    expect_error(loglik(x, at = c(cost = 0)), "format 99.*later version", class = "gochoice_format")
  }
})

test_that("changing the data after a fit does not change the fit, even by reference", {
  skip_if_not_installed("data.table")
  for (convert in list(identity, data.table::as.data.table)) {
    original <- convert(trips)
    data <- declare_trips(original)
    fit <- estimate(chosen ~ cost + time, data, random = c(time = "normal"), draws = 16)
    before <- answers_from(fit)
    if (data.table::is.data.table(original)) data.table::set(original, 1:50, "cost", 100)
    original$time[1:50] <- 0
    data$cost[1:50] <- 0
    expect_identical(answers_from(fit), before)
    core_state$models <- NULL
    expect_identical(answers_from(fit), before)
  }
})
