# What is ambiguous is named, never guessed.

clean <- few_trips()

changed <- function(column, rows, value, data = clean) {
  data[[column]][rows] <- value
  data
}

test_that("numbers read as text never become a factor", {
  for (text in c("1,5", "1 200", "12%", "n/a", "\u20ac3", "#DIV/0!")) {
    data <- changed("cost", 6, text)
    words <- c("\"cost\"", quoted(text), "row 6 (\"bus\" in task 2 of person 1)")
    expect_named_error(fit_trips(data), "text_number", words)
    expect_named_error(fit_trips(transform(data, cost = factor(cost))), "text_number", words)
    expect_named_error(fit_trips(data, chosen ~ log(cost)), "text_number", words)
    expect_named_error(fit_trips(data, chosen ~ I(cost > 3)), "text_number", words)
  }
  expect_named_error(fit_trips(changed("cost", 1, "7")), "text_number", "such as \"7\"")
  ids <- transform(clean, id = paste0("row", seq_along(cost)))
  expect_named_error(fit_trips(ids, chosen ~ id), "size", c("\"id\"", "levels"))
  minutes <- transform(clean, time = paste(time, "min"))
  expect_named_error(fit_trips(minutes), "text_number", "\"32 min\"")
  wide <- changed("time.bus", 2, "n/a", widen_trips(clean))
  expect_named_error(fit_wide_trips(wide), "text_number", c("time", "\"n/a\""))
})

test_that("a few levels written as numbers are categories only when the user says so", {
  data <- transform(clean, share = ifelse(time > 30, "10%", "20%"))
  expect_named_error(fit_trips(data, chosen ~ share), "text_number", "`factor()`")
  expect_named(coef(fit_trips(data, chosen ~ factor(share) | 0)), "factor(share)20%")
  data$share <- factor(ifelse(data$time > 30, 10, 20))
  expect_named(coef(fit_trips(data, chosen ~ share | 0)), "share20")
  data$stops <- factor(c("0", "1", "2+")[data$time %% 3 + 1])
  expect_named(coef(fit_trips(data, chosen ~ stops | 0)), c("stops1", "stops2+"))
  levels(data$stops)[3] <- "about 2"
  expect_named_error(fit_trips(data, chosen ~ stops), "text_number", "\"about 2\"")
})

test_that("labels that differ only by case are named", {
  text <- transform(clean, mode = as.character(mode), place = c("town", "city")[urban + 1])
  expect_named_error(
    fit_trips(changed("mode", 2, "Bus", text)), "labels", c("\"mode\"", "\"Bus\" and \"bus\"")
  )
  expect_named_error(
    fit_trips(changed("place", 1:4, "City", text), chosen ~ cost | place), "labels", "\"City\""
  )
  pairs <- list(c("bus", "bus."), c("a b", "a\u00a0 b"), c("v\u00e9lo", "ve\u0301lo"))
  for (pair in pairs) {
    data <- changed("mode", text$mode == "bus", pair, text)
    expect_named_error(declare_trips(data), "labels", "differ only")
  }
  expect_silent(declare_trips(changed("mode", text$mode == "bus", c("b\u00e9", "b\u00e8"), text)))
  expect_named_error(fit_trips(changed("mode", 2, "buss", text)), "never_chosen", "\"buss\"")
  wide <- changed("mode", 3, "Car", transform(widen_trips(clean), mode = as.character(mode)))
  expect_named_error(fit_wide_trips(wide), "choice", c("\"Car\"", "row 3", "mean \"car\"?"))
  ids <- changed("person", 1:4, "P1", transform(clean, person = paste0("p", person)))
  expect_warning(declare_trips(ids), "\"P1\" and \"p1\"", class = "gochoice_labels")
})

test_that("a file read in the wrong way is recognised", {
  lines <- capture.output(write.csv(clean[1:16, ], row.names = FALSE))
  read <- function(lines, ...) declare_trips(read.csv(text = lines, ...))
  expect_named_error(read(gsub(",", ";", lines)), "file", "wrong separator")
  expect_named_error(read(gsub(",", "\t", lines)), "file", "wrong separator")
  expect_named_error(read(c(paste0("Survey", strrep(",", 10)), lines)), "file", "title line")
  expect_named_error(read(c("Survey", gsub(",", ";", lines))), "file", "title line")
  marked <- stats::setNames(clean, c("X...person", names(clean)[-1]))
  expect_named_error(declare_trips(marked), "file", "UTF-8-BOM")
  expect_named_error(read(c(lines, "Total,,,,,50,,,,,")), "missing", c("\"task\"", "row 17"))
  wide <- capture.output(write.table(widen_trips(clean), sep = ";", row.names = FALSE))
  expect_named_error(
    choice_data(read.csv(text = wide), choice = "mode", varying = 5:12), "file", "wrong separator"
  )
})

test_that("files as spreadsheets and Windows save them give the same fit or a named error", {
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  reread <- function(lines, ..., start = raw(), end = "\n") {
    writeBin(c(start, charToRaw(paste0(lines, end, collapse = ""))), path)
    read.csv(path, ...)
  }
  for (shape in list(list(clean, fit_trips), list(widen_trips(clean), fit_wide_trips))) {
    fit <- shape[[2]]
    expected <- fit(shape[[1]])
    lines <- capture.output(write.csv(shape[[1]], row.names = FALSE, quote = FALSE))
    blank <- gsub("[^,]", "", lines[1])
    bom <- as.raw(c(0xef, 0xbb, 0xbf))
    expect_same_fit(fit(reread(lines, end = "\r\n", stringsAsFactors = TRUE)), expected)
    expect_same_fit(fit(reread(lines, start = bom, fileEncoding = "UTF-8-BOM")), expected)
    expect_same_fit(fit(reread(c(lines, blank, blank))), expected)
    expect_same_fit(fit(reread(lines, end = ",,\n")), expected)
    expect_same_fit(fit(reread(c(lines[1], gsub(",", ", ", lines[-1])))), expected)
    decimal_commas <- gsub("([0-9])\\.([0-9])", "\\1,\\2", gsub(",", ";", lines))
    expect_named_error(fit(reread(decimal_commas, sep = ";")), "text_number", "`dec`")
    expect_error(fit(reread(c(lines, lines[1]))), class = "gochoice_data")
  }
})

test_that("text in the wrong encoding is named", {
  skip_if_not(l10n_info()[["UTF-8"]])
  data <- changed("mode", 4, "v\xe9lo", transform(clean, mode = as.character(mode)))
  expect_named_error(declare_trips(data), "encoding", c("v<e9>lo", "fileEncoding"))
})

test_that("a task needs exactly one choice, and an available one", {
  expect_named_error(
    fit_trips(changed("chosen", 37:40, FALSE)), "choice",
    c("\"chosen\"", "no chosen alternative in task 10 of person 2")
  )
  expect_named_error(
    fit_trips(changed("chosen", c(37:39, 41:43), TRUE)), "choice",
    "several chosen alternatives in task 10 of person 2 and 1 other task"
  )
  expect_named_error(
    fit_trips(changed("available", 4, FALSE)), "availability",
    c("unavailable in task 1 of person 1", "\"bike\"")
  )
  expect_named_error(fit_trips(changed("chosen", 5, 2)), "choice", c("\"2\"", "task 2 of person 1"))
  expect_named_error(fit_trips(changed("chosen", 5, 0.5)), "choice", "holds 0.5")
  expect_named_error(fit_trips(changed("available", 5, "maybe")), "availability", "\"maybe\"")
})

test_that("duplicate rows are named", {
  expect_named_error(
    declare_trips(clean[c(1:12, 6), ]), "duplicate", c("\"bus\"", "task 2 of", "rows 6 and 13")
  )
  restarting <- transform(clean, task = (task - 1) %% 8 + 1)
  expect_named_error(choice_data(restarting, "task", "mode"), "duplicate", "give `person`")
})

test_that("what belongs to a task or a person may not vary within it", {
  expect_named_error(
    fit_trips(changed("income", 6, 1)), "varies", c("\"income\"", "task 2 of person 1", "41 and 1")
  )
  expect_named_error(fit_trips(changed("person", 6, 2)), "varies", c("\"person\"", "task 2"))
  expect_named_error(
    fit_trips(changed("urban", 5:8, 0), classes = 2, membership = ~urban),
    "varies", c("\"urban\"", "within person 1")
  )
  expect_named_error(declare_trips(clean, weights = "time"), "varies", c("\"time\"", "task 1 of"))
  expect_named_error(declare_trips(clean, frequency = "task"), "varies", "within person 1")
  by_task <- declare_trips(clean, weights = "task")
  expect_error(
    estimate(chosen ~ time, by_task, random = c(time = "normal")), "person",
    class = "gochoice_error"
  )
})

test_that("weights may not be negative, and frequencies are counts", {
  weighted <- function(value, ...) {
    declare_trips(transform(clean, w = ifelse(person == 2, value, 1)), ...)
  }
  expect_named_error(weighted(-1, weights = "w"), "weights", c("\"w\" is negative", "task 9 of"))
  expect_named_error(weighted(1.5, frequency = "w"), "weights", "not a whole number (1.5)")
  expect_named_error(weighted(Inf, weights = "w"), "not_finite", "task 9 of person 2")
  expect_named_error(weighted("1,5", weights = "w"), "text_number", "\"1,5\"")
  expect_named_error(declare_trips(transform(clean, w = 0), weights = "w"), "weights", "every task")
})

test_that("values that are not finite are named", {
  expect_named_error(
    fit_trips(changed("cost", 6, Inf)), "not_finite", c("\"cost\"", "task 2 of person 1", "\"bus\"")
  )
  expect_named_error(fit_trips(changed("time", 6, NaN)), "not_finite", "NaN")
  expect_named_error(fit_trips(clean, chosen ~ log(cost)), "not_finite", c("log(cost)", "-Inf"))
  expect_named_error(fit_trips(clean, chosen ~ I(time * 1e160)), "not_finite", "Rescale")
  expect_named_error(fit_trips(clean, chosen ~ I(time / 1e170)), "not_finite", "Rescale")
  expect_named_error(fit_trips(changed("task", 6, NA)), "missing", c("\"task\"", "row 6"))
})

test_that("a missing value drops its whole task, and says so", {
  formula <- chosen ~ poly(cost, 2) + I(time / mean(time)) | income
  data <- changed("time", c(6, 10), NA, changed("cost", c(6, 13), NA))
  expect_message(
    fit <- fit_trips(data, formula), "Dropped 3 of 320 tasks for missing values in .*cost.*time",
    class = "gochoice_dropped"
  )
  expect_same_fit(fit, fit_trips(clean[!clean$task %in% 2:4, ], formula))
  expect_output(print(summary(fit)), "Dropped 3 of 320 tasks")

  without <- fit_trips(clean[clean$task != 2, ])
  for (column in c("chosen", "available", "income")) {
    expect_message(fit <- fit_trips(changed(column, 6, NA)), paste0(column, "\": task 2 of"))
    expect_same_fit(fit, without)
  }
  expect_message(fit <- fit_wide_trips(changed("mode", 2, NA, widen_trips(clean))), "Dropped 1 of")
  expect_same_fit(fit, without)
  expect_silent(fit_trips(changed("climate", 6, NA)))
  expect_named_error(fit_trips(transform(clean, cost = NA)), "missing", c("No task", "\"cost\""))
})

test_that("mistakes in `varying` are named", {
  wide <- widen_trips(clean)
  declare <- function(...) choice_data(wide, choice = "mode", ...)
  expect_named_error(declare(varying = 5:12, sep = "_"), "varying", c("\"cost.car\"", "`sep`"))
  expect_named_error(declare(varying = 4:12), "varying", "\"income\"")
  expect_named_error(declare(varying = 5:11), "varying", "leaves out \"time.bike\"")
  expect_named_error(declare(varying = 5:99), "argument", "16 columns")
  expect_named_error(declare(varying = c("cost.car", "cost.buss")), "unknown_name", "\"cost.bus\"?")
  expect_named_error(declare(varying = 5:12, available = "av"), "unknown_name", "\"av.car\"")
  expect_named_error(declare(varying = 5:12, alt = "mode"), "argument", "a new name")
  wide$cost <- 1
  expect_named_error(declare(varying = 5:12), "varying", "\"cost\" has the name of another")
})

test_that("numbers read as text are found inside any call, and with a package's name", {
  text <- transform(clean, minutes = as.character(time), coded = factor(time))
  text$band <- as.character(1 + (text$time > 30))
  for (term in expression(
    base::ifelse(cost > 3, minutes, 0), base::log(minutes), splines::ns(minutes, 2),
    base::as.double(coded)
  )) {
    expect_named_error(fit_trips(text, eval(bquote(chosen ~ .(term)))), "text_number", "text")
  }
  for (term in expression(ifelse(minutes > 40, 1, 0), as.integer(coded))) {
    expect_warning(fit_trips(text, eval(bquote(chosen ~ .(term)))), class = "gochoice_text_number")
  }
  expected <- fit_trips(formula = chosen ~ I(time > 30))$loglik
  for (term in expression(base::factor(band), base::as.numeric(band), ifelse(band > "1", 1, 0))) {
    expect_equal(fit_trips(text, eval(bquote(chosen ~ .(term))))$loglik, expected)
  }
})

test_that("a new fit sees data that were changed in place since the last", {
  skip_if_not_installed("data.table")
  for (random in list(NULL, c(time = "normal"))) {
    fit <- function(data) {
      suppressWarnings(fit_trips(data, random = random, draws = draws_sobol(16)))$loglik
    }
    data <- transform(clean, cost = cost + 0)
    changed <- transform(data, cost = ifelse(mode == "car", 3 * cost, cost))
    expected <- fit(changed)
    before <- fit(data)
    data.table::set(data, seq_len(nrow(data)), "cost", changed$cost)
    expect_equal(fit(data), expected)
    expect_gt(abs(before - expected), 0.1)
  }
})
