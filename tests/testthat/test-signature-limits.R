test_that("too many terms are refused with the depth that would do", {
  refused <- function(call, text) expect_error(call, text, class = "sigsplines_error_limit")
  refused(path_signature(diag(10), 12), "`depth = 6`")
  refused(log_signature(diag(10), 12), "`depth = 6`")
  refused(path_signature(diag(5), 7, lead_lag = TRUE), "10 channels")
  refused(log_signature(diag(3), 12), "`depth = 11`")
  refused(log_signature(diag(4), 12), "`depth = 10`")
  expect_error(log_signature(diag(2), 13), "1 to 12", class = "sigsplines_error_argument")
  expect_error(path_signature(1:2, 21), "`depth`", class = "sigsplines_error_argument")
})

test_that("a giant result is refused", {
  long <- matrix(0, 1e4, 10)
  expect_error(path_signature(long, 6, prefixes = TRUE), "10,000", class = "sigsplines_error_limit")
  expect_error(log_signature(long, 6, window = 2), "9,999", class = "sigsplines_error_limit")
})

test_that("overflow is an error, never a NaN", {
  on_both_kernels(function() {
    for (count in c(1, 8)) {
      huge <- array(c(0, 1e200), c(2, 1, count))
      expect_error(path_signature(huge, 2), class = "sigsplines_error_overflow")
    }
  })
})
