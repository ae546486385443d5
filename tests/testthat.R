library(testthat)
library(sigsplines)

test_check("sigsplines")
