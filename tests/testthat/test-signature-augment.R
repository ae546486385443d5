path <- cbind(c(1, 3, 2, 5), c(-1, 0, 4, 2))

test_that("time is the first channel", {
  expect_equal(path_signature(path, 3, time = TRUE), path_signature(cbind(0:3 / 3, path), 3))
  expect_identical(path_signature(7, 1, time = TRUE), c("1" = 0, "2" = 0))
  expect_equal(path_signature(path, 1, time = TRUE, window = 3)[, 1], c(1, 1))
  expect_equal(path_signature(path, 1, time = TRUE, prefixes = TRUE)[, 1], 0:3 / 3)
})

test_that("irregular times come as numbers, dates, lists or a column", {
  days <- c(0, 1, 1, 9)
  dates <- as.Date("2020-02-27") + days
  expected <- path_signature(cbind(days, path, deparse.level = 0), 3)
  expect_identical(path_signature(path, 3, time = days), expected)
  expect_identical(path_signature(path, 3, time = dates), expected)
  expect_identical(path_signature(path, 3, time = as.POSIXlt(.POSIXct(days, "UTC"))), expected)
  both <- path_signature(list(path[1:2, ], path), 3, time = list(c(0, 5), days))
  expect_identical(both[2, ], expected)
  expect_identical(path_signature(array(path, c(4, 2, 2)), 3, time = days)[2, ], expected)
  frame <- data.frame(a = path[, 1], day = dates, b = path[, 2])
  expect_identical(unname(path_signature(frame, 3, time = "day")), unname(expected))
})

test_that("a base point is a point put before the path", {
  expect_identical(path_signature(path, 3, basepoint = TRUE), path_signature(rbind(0, path), 3))
  expect_identical(path_signature(path, 3, basepoint = 4:5), path_signature(rbind(4:5, path), 3))
  named <- cbind(a = 1, b = 2)
  expect_identical(path_signature(named, 1, basepoint = c(b = 2, a = 0)), c(a = 1, b = 0))
})

test_that("leads move before lags", {
  terms <- path_signature(c(1, 2, 1), 2, lead_lag = TRUE)
  expect_identical(terms[["12"]] - terms[["21"]], 2)
  lead <- c(1, rep(2:5, each = 2))
  lag <- c(rep(1:4, each = 2), 5)
  points <- rbind(0, path)
  times <- c(2, 2, 3, 7, 8)
  by_hand <- cbind((times[lead] + times[lag]) / 2, points[lead, ], points[lag, ])
  expect_terms(
    path_signature(path, 3, basepoint = TRUE, time = times[-1], lead_lag = TRUE),
    reference_signature(by_hand, 3)
  )
})

test_that("bad times and base points are refused", {
  refused <- function(text, ...) {
    expect_error(path_signature(path, 2, ...), text, class = "sigsplines_error_argument")
  }
  refused("4 times", time = 1:3)
  refused("4 times", time = NULL)
  refused("backwards at point 3", time = c(1, 3, 2, 4))
  refused("missing or infinite at point 2", time = c(1, NA, 2, 4))
  refused("one for each path", time = list(1:4, 1:4))
  refused("`day`", time = "day")
  refused("2 finite numbers", basepoint = 1)
  refused("2 finite numbers", basepoint = c(1, NA))
})
