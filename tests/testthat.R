library(testthat)
library(gochoice)

test_check("gochoice")
