test_that("a C program fits a model through gochoice.h, without R", {
  compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CC"), stdout = TRUE)
  compiler <- strsplit(compiler, " +")[[1]]
  skip_if_not(nzchar(Sys.which(compiler[1])), "there is no C compiler")
  include <- system.file("include", package = "gochoice")
  skip_if_not(nzchar(include), "the package is not installed")
  folder <- dirname(core_path())
  windows <- .Platform$OS.type == "windows"
  program <- withr::local_tempfile(fileext = if (windows) ".exe" else "")
  flags <- c(
    "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I", include, test_path("fit.c"),
    core_path(), if (!windows) paste0("-Wl,-rpath,", folder), "-o", program
  )
  if (windows) withr::local_path(folder)
  expect_identical(system2(compiler[1], c(compiler[-1], shQuote(flags))), 0L)
  expect_equal(as.numeric(system2(program, stdout = TRUE)), log(3), tolerance = 1e-4)
})
