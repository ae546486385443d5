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
