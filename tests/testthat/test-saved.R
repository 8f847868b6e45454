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

test_that("objects saved in every format still give the answers they gave", {
  for (format in seq_len(current_format)) {
    saved <- readRDS(test_path("saved", sprintf("format-%d.rds", format)))
    expect_gte(length(saved$objects), 24)
    for (name in names(saved$objects)) {
      answers <- answers_from(saved$objects[[name]])
      expect_equal(answers, saved$answers[[name]], tolerance = 1e-8, label = paste(format, name))
    }
  }
})

test_that("fits of format 1 can be fitted again, and used with new data", {
  old <- readRDS(test_path("saved", "format-1.rds"))$objects
  for (name in c("centred", "sobol", "written", "hybrid", "mlogit_mixed")) {
    fit <- as_fit(old[[name]])
    expect_identical(fit$model$parameters, as_model(objects[[name]])$parameters)
    again <- suppressWarnings(update(fit, start = fit))
    expect_equal(again$loglik, fit$loglik, tolerance = 1e-3, label = name)
  }
  new <- old$indexed_data[1:12, ]
  expect_equal(predict(old$mlogit_mixed, new), predict(objects$mlogit_mixed, new), tolerance = 1e-6)
  expect_equal(logsum(old$mlogit, data = new), logsum(objects$mlogit, data = new))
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
