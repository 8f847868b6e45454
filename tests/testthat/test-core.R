echo <- function(..., handle = NULL) core_call("self_test", list(...), handle)

test_that("fields of every type come back as they went in", {
  doubles <- c(1.5, NA, NaN, -Inf, 5e-324)
  latin1 <- iconv("caf\u00e9", "UTF-8", "latin1")
  back <- echo(
    doubles = doubles, ints = c(3L, NA), strings = c(latin1, "\u7535\u8f66", "", "%s"),
    flag = TRUE, list = list(c(1, 2), 3:4, c(TRUE, NA)), absent = NULL
  )
  expect_identical(back$doubles, doubles)
  expect_identical(back$ints, c(3L, NA))
  expect_identical(back$strings, c("caf\u00e9", "\u7535\u8f66", "", "%s"))
  expect_identical(back$flag, TRUE)
  expect_equal(back$matrix, cbind(1:2, 3:4, c(1, NA)))
  expect_identical(echo(doubles = numeric())$doubles, numeric())
})

test_that("numbers reach the core without a copy", {
  skip_if_not(capabilities("profmem") && is_linux())
  draws <- matrix(stats::qnorm(1:1000 / 1001), 100)
  header <- echo(doubles = draws)$address - as.numeric(gsub("[<>]", "", tracemem(draws)))
  untracemem(draws)
  expect_true(header > 0 && header <= 64)
})

test_that("a malformed call is an error that names the field", {
  rejects <- function(call, words) expect_error(call, words, class = "gochoice_argument")
  rejects(echo(doubles = "a"), "\"doubles\" must be numeric")
  rejects(echo(ints = 1.5), "\"ints\" must be whole")
  rejects(echo(ints = 2^31), "\"ints\" must be whole")
  rejects(echo(strings = 1), "\"strings\" must be text")
  rejects(echo(strings = NA_character_), "\"strings\" has a missing string")
  rejects(echo(flag = NA), "\"flag\" must be true or false")
  rejects(echo(flag = logical()), "\"flag\" must be a single value")
  rejects(echo(list = list(1, "a")), "\"list\" must hold only numeric")
  rejects(echo(list = list(list(1))), "\"list\" must hold only numeric")
  rejects(echo(doubles = sum), "\"doubles\" has a type")
  rejects(echo(1), "empty or repeated")
  rejects(echo(flag = TRUE, flag = FALSE), "empty or repeated")
  rejects(core_call("nothing"), "no operation")
  rejects(echo(handle = 1), "handle")
})

test_that("a panic becomes an error and the core goes on", {
  expect_error(echo(panic = "out of range"), "out of range", class = "gochoice_internal")
  expect_identical(echo(ints = 1L)$ints, 1L)
})

test_that("a handle keeps its arrays alive and unchanged, and those of its parent", {
  values <- sqrt(1:1e5)
  parent <- echo(doubles = values, keep = TRUE)$handle
  values[1] <- -1
  rm(values)
  gc()
  expect_identical(echo(handle = parent)$doubles, sqrt(1:1e5))
  child <- echo(keep = TRUE, handle = parent)$handle
  core_release(parent)
  gc()
  expect_identical(echo(handle = child)$doubles, sqrt(1:1e5))
})

test_that("a handle keeps the vector inside a wrapper that R later copies", {
  inner <- list(sqrt(1:400), 1:400 + 0L, sqrt(1:400))
  # Setting an attribute on a shared vector gives such a wrapper.
  wrappers <- lapply(inner, function(x) .Internal(wrap_meta(x, NA_integer_, 0L)))
  handle <- echo(doubles = wrappers[[1]], ints = wrappers[[2]], list = wrappers[3], keep = TRUE)
  for (wrapper in wrappers) cumsum(wrapper) # asks for a pointer to write through
  rm(inner)
  gc()
  overwriting <- lapply(1:2000, function(i) list(rep(-1, 400), rep(-1L, 400)))
  back <- echo(handle = handle$handle)
  expect_identical(back$doubles, sqrt(1:400))
  expect_identical(back$ints, 1:400)
  expect_identical(back$matrix[, 1], sqrt(1:400))
})

test_that("a handle dies when it is released, collected or saved", {
  objects <- function() core_call("host")$objects
  gc()
  before <- objects()
  handle <- echo(doubles = sqrt(1:1e5), keep = TRUE)$handle
  saved <- serialize(handle, NULL)
  expect_lt(length(saved), 200)
  expect_false(core_handle_alive(unserialize(saved)))
  expect_true(core_handle_alive(handle))
  core_release(handle)
  core_release(handle)
  expect_error(echo(handle = handle), "released", class = "gochoice_argument")
  echo(keep = TRUE)
  gc()
  expect_identical(objects(), before)
})

test_that("the progress line waits, rewrites itself and is wiped", {
  expect_silent(core_call("self_test", list(milliseconds = 120, progress = "a"), progress = TRUE))
  line <- progress_line(delay = 0)
  expect_identical(
    capture_messages({
      line$show("step 10")
      line$show("step 10")
      line$show("100%")
      line$clear()
    }),
    c("\r\rstep 10", "\r       \r100%", "\r    \r")
  )
})

test_that("an error while polling stops the job", {
  fields <- list(milliseconds = 1e9, progress = "step 1", keep = TRUE)
  load_core()
  stop_at_text <- function(text) if (nzchar(text)) stop(text)
  expect_error(.Call(C_call, "self_test", fields, NULL, stop_at_text, FALSE), "step 1")
})

test_that("only a small plain logit runs where it cannot be interrupted", {
  is_small <- function(data = declare_trips(few_trips()), formula = chosen ~ cost + time, ...) {
    compiled(choice_model(formula, data, ...))$small
  }
  expect_true(is_small())
  expect_false(is_small(wtp_space = "cost"))
  expect_false(is_small(nests = list(alone = "bus")))
  expect_false(is_small(random = c(time = "zbu")))
  expect_false(is_small(classes = 2))
  long <- function(tasks, alternatives) {
    rows <- expand.grid(alt = seq_len(alternatives), task = seq_len(tasks))
    choice_data(transform(rows, x = sin(task * alt), chosen = alt == 1), "task", "alt")
  }
  expect_false(is_small(long(5, 500), chosen ~ x | 0))
  expect_false(is_small(long(5e4, 2), chosen ~ x | 0))
})
