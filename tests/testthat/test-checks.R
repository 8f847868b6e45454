test_that("conditions carry their cause and fields, and leave text alone", {
  error <- expect_error(abort("cause", "{x} is 100%s", "Fix it.", column = "x"))
  expect_s3_class(error, c("gochoice_cause", "gochoice_error", "error", "condition"), exact = TRUE)
  expect_identical(conditionMessage(error), "{x} is 100%s\nFix it.")
  expect_identical(error$column, "x")
  expect_warning(warn("cause", "Careful."), class = "gochoice_warning")
  expect_message(inform("cause", "Note."), class = "gochoice_cause")
})

test_that("names and numbers are listed readably", {
  expect_identical(quoted(c("a", "b\"", "c\n")), "\"a\", \"b\\\"\" and \"c\\n\"")
  expect_identical(listed(1:2000, limit = 2), "1, 2 and 1,998 more")
  expect_identical(as_label(c(1e5, 2^53, -0, 0.5)), c("100000", "9007199254740992", "0", "0.5"))
  expect_identical(counted(1, "task"), "1 task")
})

test_that("a wrong argument is named, with what was expected and what came", {
  draws <- 1.5
  kernel <- "logt"
  expect_named_error(check_count(draws), "argument", c("`draws`", "at least 1", "1.5"))
  expect_named_error(check_number(draws, 0, 1), "argument", "between 0 and 1")
  expect_named_error(check_flag(NA, "panel"), "argument", "TRUE or FALSE, not NA")
  expect_named_error(check_string(letters), "argument", "character vector of length 26")
  expect_named_error(check_choice(kernel, c("logit", "probit")), "argument", "mean \"logit\"?")
  expect_named_error(check_names("prce", c("time", "price"), "term"), "unknown_name", "\"price\"?")
  expect_identical(check_choice(c("logit", "probit"), c("logit", "probit")), "logit")
})

test_that("with_seed() repeats itself and leaves the random state as it was", {
  set.seed(3, kind = "L'Ecuyer-CMRG")
  on.exit(RNGkind("default"))
  before <- .Random.seed
  expect_equal(with_seed(1, runif(1)), 0.2655087, tolerance = 1e-6)
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  with_seed(1, runif(1))
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
})

test_that("arguments without a name are known as such, also before R 4.1.3", {
  expect_identical(dot_names(stop(), b = stop()), c("", "b"))
  expect_identical(dot_names(1, 2), c("", ""))
  in_old_r <- dot_names
  old_base <- list(...names = function() c(NA, "b"))
  environment(in_old_r) <- list2env(old_base, parent = environment(dot_names))
  body(in_old_r) <- body(dot_names) # byte code would not look the function up
  expect_identical(in_old_r(1, b = 2), c("", "b"))
})
