test_that("a block bootstrap is flagged as a copy, even under noise, and the true law is not", {
  set.seed(1)
  data <- draw_pair(600)
  blocks <- function() data[outer(0:19, sample(581, 30, replace = TRUE), "+"), ]
  copies <- function(paths) comparison_rows(compare_paths(data, paths), "copies")
  resampled <- replicate(10, blocks())
  expect_false(copies(resampled)$inside)
  expect_false(copies(resampled + rnorm(length(resampled), sd = 0.05))$inside)
  expect_true(copies(0.3 * replicate(10, draw_pair(600)))$inside)
  fresh <- copies(replicate(10, draw_pair(600)))
  expect_true(fresh$inside)
  expect_equal(fresh$data, 0.05, tolerance = 0.1)
  expect_lt(fresh$median, 0.1)
})

test_that("ties are not taken for copies", {
  set.seed(2)
  table <- compare_paths(rpois(800, 0.3), array(rpois(8000, 0.3), c(800, 1, 10)))
  expect_true(comparison_rows(table, "copies")$inside)
})

test_that("the signature distance sees time run backwards, which no core statistic can", {
  set.seed(3)
  data <- draw_pair(1000, lead = 0.7)
  paths <- replicate(30, draw_pair(1000, lead = 0.7))
  forwards <- compare_paths(data, paths)
  backwards <- compare_paths(data, paths[1000:1, , ])
  expect_equal(backwards$median[backwards$core], forwards$median[forwards$core])
  expect_true(comparison_rows(forwards, "signature")$inside)
  expect_equal(comparison_rows(forwards, "signature")$median, 1, tolerance = 0.3)
  expect_false(comparison_rows(backwards, "signature")$inside)
})

test_that("windows avoid gaps and the ends of paths", {
  sample <- list(values = cbind(c(1:3, NA, 5:12)), path = rep(1:2, c(8, 4)))
  expect_equal(window_starts(sample, 3), c(1, 5, 6, 9, 10))
})

test_that("paths shorter than a window give NA", {
  set.seed(4)
  table <- compare_paths(draw_pair(100), replicate(5, draw_pair(4)))
  expect_identical(tail(table$inside, 2), c(NA, NA))
})

test_that("nearness ratios agree with dist()", {
  set.seed(5)
  points <- matrix(rnorm(150), 50)
  sorted <- apply(as.matrix(dist(points))[1:20, 21:50], 1, sort)^2
  ratios <- nearness_ratios(points[1:20, ], points[21:50, ])
  expect_equal(ratios, unname(sorted[1, ] / sorted[2, ]), tolerance = 1e-4)
})
