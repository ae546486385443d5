test_that("the band is the central 95 % of the simulated statistics", {
  set.seed(1)
  data <- draw_pair(200)
  paths <- replicate(40, draw_pair(200))
  paths[, "b", ] <- 2 * paths[, "b", ]
  row <- comparison_rows(compare_paths(data, paths), "sd")
  spreads <- apply(paths, 2:3, sd)
  expect_equal(row$lower, unname(apply(spreads, 1, quantile, 0.025)))
  expect_equal(row$upper, unname(apply(spreads, 1, quantile, 0.975)))
  expect_equal(row$distance, unname(abs(apply(spreads, 1, median) - apply(data, 2, sd))))
  expect_equal(row$inside, c(TRUE, FALSE))
})

test_that("the true law keeps about 95 % of the statistics inside", {
  set.seed(2)
  paths <- replicate(80, draw_pair(150))
  inside <- replicate(12, compare_paths(draw_pair(150), paths, extras = FALSE)$inside)
  expect_gt(mean(inside), 0.87)
  expect_lt(mean(inside), 0.99)
})

test_that("the extras leave the core rows and the random numbers alone", {
  set.seed(3)
  paths <- replicate(5, draw_pair(100))
  state <- .Random.seed
  full <- compare_paths(paths[, , 1], paths)
  expect_identical(.Random.seed, state)
  expect_equal(full[full$core, ], compare_paths(paths[, , 1], paths, extras = FALSE))
  expect_equal(c(sum(full$core), sum(!full$core)), c(21, 6))
})

test_that("printing counts the statistics and names a copier", {
  set.seed(4)
  data <- draw_pair(100)
  table <- compare_paths(data, replicate(3, data))
  expect_output(print(table), "21 of 21 core statistics inside")
  expect_output(print(table), "copy stretches of the data")
  expect_output(print(table), "correlation +a, b")
  expect_output(print(table[c("statistic", "data")]), "kurtosis")
})

test_that("bad settings are refused by name", {
  paths <- array(as.numeric(1:60), c(10, 2, 3))
  refused <- function(pattern, ...) {
    expect_error(compare_paths(paths[, , 1], paths, ...), pattern, class = "sigsplines_error")
  }
  refused("`transform`", transform = "returns")
  refused("`extras`", extras = NA)
  refused("`window`", window = 1)
})
