data <- declare_trips(few_trips())

expect_declared <- function(changed, tasks = 320) {
  expect_s3_class(changed, "choice_data")
  layout <- formula_design(chosen ~ cost, changed)$layout
  expect_length(layout$tasks, tasks)
  expect_true(layout$panel)
  expect_true(any(layout$rows == 0))
}

test_that("choice data survive base R's verbs", {
  changed <- data
  changed$cost <- 2 * changed$cost
  changed[["slow"]] <- changed$time > 30
  changed[changed$mode == "bus", "cost"] <- 1
  expect_declared(changed)
  expect_declared(data[data$person <= 10, ], 80)
  expect_declared(data[1:6])
  expect_declared(head(data, 400), 100)
  expect_declared(subset(data, person > 30, select = -climate), 80)
  expect_declared(transform(data, cost = cost / 2, hours = time / 60))
  expect_declared(within(data, hours <- time / 60))
  expect_declared(merge(data, data.frame(person = 40:1, age = 21:60)))
  expect_declared(rbind(data[data$person <= 5, ], data[data$person > 35, ]), 80)
  expect_declared(cbind(data, one = 1))
  expect_declared(split(data, data$person > 20)[[1]], 160)
  expect_identical(data[, "cost"], few_trips()$cost)
  expect_identical(as.data.frame(data), few_trips())
})

test_that("transform() changes and removes columns as it does for a data frame", {
  factor <- 3
  expect_identical(
    as.data.frame(transform(data, cost = factor * cost, hours = time / 60, urban = NULL)),
    transform(few_trips(), cost = factor * cost, hours = time / 60, urban = NULL)
  )
})

test_that("roles follow renamed columns", {
  names(data)[1:3] <- c("id", "trip", "option")
  expect_declared(data)
})

test_that("choice data survive dplyr's verbs", {
  skip_if_not_installed("dplyr")
  expect_declared(dplyr::filter(data, person <= 10), 80)
  expect_declared(dplyr::mutate(data, hours = time / 60))
  expect_declared(dplyr::arrange(data, cost))
  expect_declared(dplyr::slice(data, 1:400), 100)
  expect_declared(dplyr::select(data, -climate))
  expect_declared(dplyr::select(data, trip = task, person:cost))
  expect_declared(dplyr::rename(data, id = person))
  expect_declared(dplyr::relocate(data, cost))
  expect_declared(dplyr::distinct(data))
  expect_declared(dplyr::left_join(data, data.frame(person = 1:40, age = 21:60), by = "person"))
  expect_declared(dplyr::bind_rows(data[data$person <= 5, ], data[data$person > 35, ]), 80)
  by_task <- dplyr::mutate(dplyr::group_by(data, task), extra = cost - min(cost))
  expect_equal(by_task$extra, data$cost - ave(data$cost, data$task, FUN = min))
  expect_declared(by_task)
  expect_declared(dplyr::ungroup(by_task))
  expect_declared(dplyr::ungroup(dplyr::filter(by_task, min(person) <= 10)), 80)
  expect_declared(dplyr::arrange(dplyr::rename(by_task, trip = task), cost))
  expect_declared(dplyr::ungroup(dplyr::mutate(dplyr::rowwise(data), most = max(cost, time))))
  expect_false(inherits(dplyr::summarise(by_task, cost = mean(cost)), "choice_data"))
})

test_that("a lost column is named, never ignored", {
  expect_s3_class(data[c("cost", "time")], "data.frame", exact = TRUE)
  data$available <- NULL
  expect_named_error(formula_design(chosen ~ cost, data), "unknown_name", "\"available\"")
  expect_output(print(data), "cannot be used")
  expect_false(formula_design(chosen ~ cost, choice_data(data))$layout$rows[8] == 0)
})

test_that("changes are checked when a model uses them", {
  expect_named_error(formula_design(chosen ~ cost, rbind(data, data)), "duplicate", "task 1 of")
  expect_named_error(
    formula_design(chosen ~ cost, subset(data, mode != "bus")), "choice", "no chosen alternative"
  )
})

test_that("printing gives the size, the roles and the first rows", {
  lines <- capture.output(expect_invisible(print(data, n = 3)))
  expect_identical(lines[1], "Choice data: 320 tasks by 40 persons")
  expect_identical(lines[2], "Alternatives: \"car\", \"bus\", \"train\" and \"bike\"")
  expect_match(lines[3], "alt = \"mode\"", fixed = TRUE)
  expect_identical(lines[length(lines)], "... and 1,277 more rows")
  expect_output(print(data[0, ]), "no rows")
})

test_that("wrong arguments of choice_data() are named", {
  expect_named_error(choice_data(as.matrix(trips), "task", "mode"), "argument", "a data frame")
  expect_named_error(choice_data(trips), "argument", "`alt`")
  expect_named_error(choice_data(trips, 2, "mode"), "argument", "`task`")
  expect_named_error(choice_data(trips, "Task", "mode"), "unknown_name", "mean \"task\"?")
  expect_named_error(choice_data(trips, "task", "task"), "argument", "`task` and `alt`")
  expect_named_error(choice_data(trips[0, ], "task", "mode"), "empty", "no rows")
  expect_named_error(choice_data(cbind(trips, mode = 1), "task", "mode"), "duplicate", "2 columns")
  expect_named_error(formula_design(chosen ~ cost, trips), "argument", "`choice_data()`")
})
