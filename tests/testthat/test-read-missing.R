read_values <- function(values, notes = NULL, ...) {
  read_quietly(c(notes, "n,x", paste0(seq_along(values), ",", values)), ...)$x
}

test_that("a code far outside a column's values is missing", {
  mild <- seq(-5, 25, length.out = 13)
  for (code in c(-999, -99.99, -9999, 9999, 999.9, -32768)) {
    expect_identical(read_values(c(mild, code)), c(mild, NA), info = code)
  }
  expect_identical(read_values(c(mild, -999, -9999, 9999)), c(mild, NA, NA, NA))
  expect_identical(read_values(c(10 * 0:12, -99)), c(10 * 0:12, NA))
  expect_identical(read_values(c(mild, -999), as_is = "x"), c(mild, -999))
  expect_message(read_saved(c("x", mild, -999)), "-999 as missing in `x`.*`as_is`")
  expect_identical(read_quietly(c("x,y", paste0(c(mild, -999), ",-999")))$y, rep(NA_real_, 14))
})

test_that("a plausible value stays", {
  plausible <- list(
    c(seq(-60, 60, 10), -99), c(seq(-200, 0, 10), -99), c(790:810, 999), c(rep(0:1, 9), 999),
    c(seq(40, 60) + 0.5, 99.99), c(1:20, 99), c(1:20, -500), c(-20:-1 - 60, -99)
  )
  for (values in plausible) expect_identical(read_values(values), as.double(values))
})

test_that("a code that the notes declare need only lie outside the other values", {
  returns <- c(-40, 0, 60)
  expect_identical(read_values(c(returns, -99.99), "# -99.99 marks a gap"), c(returns, NA))
  expect_identical(read_values(c(1, 2, -1), "# Missing values: -1"), c(1, 2, NA))
  expect_identical(read_values(c(-5, 2, -1), "# Missing values: -1"), c(-5, 2, -1))
  expect_identical(read_values(c(1, 2, 999), "# Station 999"), c(1, 2, 999))
})

test_that("a repeated 99, a fill value, and another column's code are missing", {
  expect_identical(read_values(c(1:20, 99, 99)), c(1:20, NA, NA) + 0)
  expect_identical(read_values(c(1:40, 99, 99)), c(1:40, 99, 99))
  expect_identical(read_values(c(1:20, 9.96921e36, -1e30)), c(1:20, NA, NA) + 0)
  data <- read_quietly(c("x,y", paste0(c(1:12, -999), ",", c(1:4, rep(-999, 9)))))
  expect_identical(data$y, c(1:4, rep(NA, 9)) + 0)
})
