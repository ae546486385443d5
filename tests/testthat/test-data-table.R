read_integer64 <- function(...) {
  suppressWarnings(data.table::fread(text = c("x", ...), colClasses = "integer64"))
}

test_that("integer64 columns are read without bit64", {
  skip_if(rlang::is_installed("bit64"))
  table <- read_integer64("3000000000", "-5", "NA", "-4294967296", "2147483648", "0")
  expect_identical(as_table(table, "data")$columns$x, c(3e9, -5, NA, -2^32, 2^31, 0))
  ids <- c("9223372036854775807", "9007199254740993", "9007199254740992", "100000000000000000", "7")
  expect_identical(as_table(read_integer64(ids), "data")$columns$x, ids)
  expect_identical(as_series(read_integer64(3e9 + 1:3))$values[, 1], 3e9 + 1:3)
})

test_that("an infinite value is located by the error's fields", {
  error <- expect_error(as_series(cbind(b = c(1, -Inf))), class = "sigsplines_error_infinite")
  expect_identical(error$column, "b")
  expect_identical(error$row, 2L)
})
