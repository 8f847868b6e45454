test_that("a C program fits a model through gochoice.h, without R", {
  skip_if_not(is_linux() && nzchar(Sys.which("cc")))
  include <- system.file("include", package = "gochoice")
  skip_if_not(nzchar(include), "the package is not installed")
  folder <- dirname(core_path())
  program <- withr::local_tempfile()
  flags <- c(
    "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I", include, test_path("fit.c"),
    "-L", folder, paste0("-Wl,-rpath,", folder), "-lgochoice", "-o", program
  )
  expect_identical(system2("cc", shQuote(flags)), 0L)
  expect_equal(as.numeric(system2(program, stdout = TRUE)), log(3), tolerance = 1e-4)
})
