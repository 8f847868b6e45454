# Runs the R tests on the installed package: all, or those whose names match the argument.
testthat::test_dir(
  "tests/testthat", c(commandArgs(TRUE), "")[1], "check",
  package = "gochoice", load_package = "installed"
)
