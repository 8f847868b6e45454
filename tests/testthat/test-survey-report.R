d <- coffee_data()
logit <- fit_coffee(d)
classes <- coffee_classes(d)

pages_of <- function(code) {
  folder <- withr::local_tempdir()
  files <- file.path(folder, "%d.pdf")
  withr::with_pdf(files, force(code), width = 3.5, height = 6, onefile = FALSE)
  length(dir(folder))
}

test_that("figures are labelled by attribute and level, with their references", {
  lines <- dot_layout(estimates_figure(logit))$lines
  expect_equal(lines$text[1:6], c("Brand", "Alba", "Monte", "Nordkaffe", "Store brand", "Roast"))
  expect_equal(lines$value[3], sprintf("%.2f", coef(logit)[[1]]))
  expect_length(unique(nchar(sub(".*[.]", "", setdiff(lines$value, "")))), 1)
  expect_match(estimates_figure(logit)$note, "Hollow points: reference", all = FALSE)
  expect_false(any(grepl("class[0-9]|[(]Int", dot_layout(estimates_figure(classes))$lines$text)))
  renamed <- relabel_figure(estimates_figure(logit), c(Price = "Per pack"))
  expect_true("Per pack" %in% renamed$rows$group)
  expect_named_error(plot(logit, labels = c(Prise = "x")), "unknown_name", "Price")
  expect_equal(aligned_numbers(c(12.345, -0.0001, NA, 3, 7, 9, 10, 11, 12, 8, 5, 6))[1:3],
               c("12.3", "0.0", ""))
})

test_that("the figure of willingness to pay has wtp()'s values, and a level left out by coding", {
  own <- wtp(classes, "Price", "BrandMonte")
  rows <- subset(wtp_figure(classes, "Price")$data, level == "Monte")
  expect_equal(rows[interval_columns], own[1:2, interval_columns], ignore_attr = TRUE)
  effects <- fit_coffee(coffee_data(coding = "effects"))
  expect_equal(wtp_figure(effects, "Price")$data$estimate[1],
               sum(coef(effects)[1:3]) / coef(effects)[[6]])
  normal <- fit_coffee(d, random = c(Price = "normal"), draws = 32)
  figure <- wtp_figure(normal, "Price", "none")
  expect_equal(figure$axis, "Median willingness to pay")
  median <- statistic_of(suppressWarnings(wtp(normal, "Price", "none")), "none", "median")
  expect_equal(figure$data$estimate, median, tolerance = 1e-3)
})

test_that("every figure takes one page, in base graphics and as a ggplot", {
  cases <- list(
    list(classes, "estimates"), list(logit, "part_worths"),
    list(classes, "importance", by = "class"),
    list(classes, "wtp", price = "Price"), list(classes, "classes"), list(classes, "tastes"),
    list(logit, "shares", variable = "Price", alternative = "1", values = c(5, 8)),
    list(market_shares(logit, coffee_market)), list(share_curve(logit, coffee_market, "Roast")),
    list(segment_shares(logit, "drinks")), list(compare_classes(classes, 1:2))
  )
  for (case in cases) {
    expect_equal(pages_of(do.call(plot, case)), 1)
  }
  skip_if_not_installed("ggplot2")
  for (case in cases[c(4, 6, 7, 11)]) {
    expect_no_warning(expect_equal(pages_of(print(do.call(ggplot2::autoplot, case))), 1))
  }
  points <- ggplot2::layer_data(ggplot2::autoplot(logit, "part_worths", attributes = "Brand"), 4)
  expect_equal(points$x, unname(coef(logit)[1:3]))
  expect_named_error(ggplot2::autoplot(logit, levle = 0.9), "argument", "level")
})

test_that("a figure of many alternatives keeps its extremes, and says what it leaves out", {
  shares <- data.frame(alternative = paste0("z", 1:300), interval_frame(1:300 / 1000, 0, 0, 1))
  figure <- as_figure(new_result(shares, "market"))
  expect_equal(figure$rows$level, paste0("z", c(300:295, 6:1)))
  expect_match(figure$note, "288", all = FALSE)
  curves <- share_curves_figure(cbind(value = 1, shares), "x", "z1", 0.95)
  expect_setequal(curves$rows$alternative, paste0("z", c(1, 296:300)))
  expect_s3_class(part_worths(logit)[1:2, ], "gochoice_part_worths")
  expect_identical(class(part_worths(logit)[1:2]), "data.frame")
})

test_that("a report is one page that needs nothing else, with users' labels as text", {
  design <- utils::read.csv(coffee_file("design"))
  labels <- c("<script>alert(1)</script>", "=1+1", "Caf\u00e9 \"&\"", "1-2")
  design$Brand <- labels[factor(design$Brand)]
  fit <- coffee_classes(coffee_data(design = design))
  folder <- withr::local_tempdir()
  file <- file.path(folder, "report.html")
  devices <- grDevices::dev.list()
  scores <- own_holdout(fit, fit$model$data)
  results <- list("../<i>" = segment_shares(fit, "drinks"), Holdout = scores)
  write_report(fit, file, "<b>", "Price", results, csv = file.path(folder, "tables"))
  expect_identical(grDevices::dev.list(), devices)

  page <- paste(readLines(file, encoding = "UTF-8"), collapse = "\n")
  expect_false(grepl("<script|<b>|<i>", page))
  links <- regmatches(page, gregexpr("(src|href)=\"[^\"]{1,5}", page))[[1]]
  expect_match(links, "=\"(#|data:)")
  for (text in c("&lt;script&gt;", "Caf\u00e9 &quot;&amp;&quot;", "A proper maximum", "Class 2",
                 format_loglik(fit$loglik), "Willingness to pay", "<td>gochoice</td>")) {
    expect_match(page, text, fixed = TRUE)
  }

  read <- function(name) {
    utils::read.csv(file.path(folder, "tables", paste0(name, ".csv")), encoding = "UTF-8")
  }
  estimates <- read("estimates")
  expect_equal(sort(estimates$estimate), sort(unname(coef(fit))), tolerance = 1e-14)
  expect_setequal(read("part-worths")$level[1:4], c(labels[c(1, 3)], "'=1+1", "'1-2"))
  expect_equal(read("i")$observed, results[[1]]$observed)
  expect_named_error(write_report(fit, file.path(folder, "no", "x.html")), "argument", "file")
  expect_named_error(write_report(fit, file, results = results[[1]]), "argument", "named list")
})

test_that("a report takes other kinds of model, and shows their warnings", {
  file <- withr::local_tempfile(fileext = ".html")
  ratings <- choice_data(few_trips()[!duplicated(few_trips()$person), ], choice = "climate")
  fits <- list(fit_script(), estimate(climate ~ income, ratings, kernel = "ordered logit"))
  for (fit in fits) {
    write_report(fit, file)
    expect_match(readLines(file), format_loglik(fit$loglik), fixed = TRUE, all = FALSE)
  }
  stopped <- suppressWarnings(fit_trips(control = choice_control(max_iterations = 1)))
  expect_length(capture_warnings(write_report(stopped, file)), 1)
  expect_match(paste(readLines(file), collapse = ""), "<aside>.*did not converge.*</aside>")
})

test_that("base64 has the values of its standard", {
  encoded <- vapply(c("f", "fo", "foo", "foobar"), function(x) base64(charToRaw(x)), "")
  expect_equal(unname(encoded), c("Zg==", "Zm8=", "Zm9v", "Zm9vYmFy"))
  expect_equal(base64(as.raw(c(251, 255, 0))), "+/8A")
})

test_that("fits that were saved in earlier formats have their figures", {
  for (format in 1:2) {
    objects <- readRDS(test_path("saved", sprintf("format-%d.rds", format)))$objects
    for (fit in lapply(objects[c("logit", "centred", "written", "mlogit")], as_fit)) {
      rows <- estimates_figure(fit)$rows
      expect_setequal(rows$estimate[!rows$reference], coef(fit)[is_free(fit)])
    }
    expect_equal(sum(attribute_importance(objects$centred)$estimate), 1)
  }
})

test_that("a Bayesian fit's part-worths, market and report are means over its draws", {
  fit <- unconverged(fit_coffee(
    subset(d, id <= 1040), random = c(none = "normal"), estimator = short_chains(1, 40, 60),
    draws = 256
  ))
  draws <- posterior_draws(fit)[, 1, ]
  worths <- unconverged(part_worths(fit, times = 40))
  expect_equal(worths$estimate[2:4], unname(colMeans(draws[, 1:3])))
  expect_equal(worths$std.error[11], 4.5 * sd(draws[, "Price"]))

  each <- apply(draws, 1, function(b) {
    nones <- b[["none"]] + b[["sd.none"]] * qnorm(ppoints(200))
    rowMeans(sapply(nones, function(none) coffee_shares(replace(b, "none", none))))
  })
  shares <- unconverged(market_shares(fit, coffee_market, times = 40))
  expect_equal(shares$estimate, rowMeans(each), tolerance = 1e-3)
  expect_equal(shares$std.error, apply(each, 1, sd), tolerance = 1e-2)

  folder <- withr::local_tempdir()
  file <- file.path(folder, "report.html")
  unconverged(write_report(fit, file, results = list(Market = shares), csv = folder, times = 40))
  read <- function(name) utils::read.csv(file.path(folder, paste0(name, ".csv")))
  estimates <- read("estimates")
  expect_equal(estimates$estimate, unname(colMeans(draws)[estimates$parameter]))
  expect_equal(read("part-worths")$estimate, worths$estimate)
  expect_equal(read("market")$estimate, shares$estimate)
  expect_named_error(compare_classes(fit, 1:2), "no_maximum", c("compare_classes", "person_waic"))
})
