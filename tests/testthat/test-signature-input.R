path <- cbind(a = c(0, 1, 1), b = c(0, 0, 2))

test_that("every container gives the same terms", {
  expected <- path_signature(path, 2)
  expect_identical(path_signature(as.data.frame(path), 2), expected)
  expect_identical(path_signature(data.table::as.data.table(path), 2), expected)
  expect_identical(path_signature(ts(path), 2), expected)
  expect_identical(
    path_signature(list(x = path, y = as.data.frame(path[, 2:1])), 2),
    rbind(x = expected, y = expected)
  )
  stack <- array(path, c(3, 2, 1), list(NULL, c("a", "b"), "x"))
  expect_identical(path_signature(stack, 2), rbind(x = expected))
})

test_that("a bad path is refused with the place of the fault", {
  refused <- function(path, text) {
    expect_error(path_signature(path, 2), text, fixed = TRUE, class = "sigsplines_error_path")
  }
  refused(replace(path, 5, NA), "NA in row 2 of column `b`")
  refused(list(1:2, c(1, Inf)), "`path[[2]]` has Inf in row 2")
  refused(replace(array(0, c(2, 2, 3)), 11, NaN), "column 2 of path 3")
  refused(data.frame(x = 1, day = Sys.Date(), id = "k"), "`day` and `id`")
  refused(list(path, path[, 1]), "columns of the first path")
  refused(list(path, cbind(a = 1, c = 2)), "`a` and `b`")
  refused(list(), "empty")
  refused(path[0, ], "empty")
  refused(data.frame(), "empty")
  refused(letters, "not a numeric")
  refused(NULL, "not a numeric")
  refused(array(0, rep(2, 4)), "not a numeric")
})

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
  on_all_kernels(function() {
    for (count in c(1, 8)) {
      huge <- array(c(0, 1e200), c(2, 1, count))
      expect_error(path_signature(huge, 2), class = "sigsplines_error_overflow")
    }
  })
})
