test_that("the core statistics agree with R's own, with and without gaps", {
  set.seed(1)
  paths <- replicate(2, draw_pair(300))
  autocorrelation <- function(x, lags) acf(x, 50, plot = FALSE, na.action = na.pass)$acf[lags + 1]
  for (gaps in list(integer(), c(5, 6, 100, 420))) {
    data <- replace(exp(draw_pair(300)), gaps, NA)
    table <- compare_paths(data, paths, extras = FALSE)
    for (name in colnames(data)) {
      x <- data[, name]
      centred <- x - mean(x, na.rm = TRUE)
      moment <- function(k) mean(centred^k, na.rm = TRUE)
      expected <- c(
        sd(x, na.rm = TRUE), quantile(x, c(0.01, 0.99), na.rm = TRUE, names = FALSE),
        moment(3) / moment(2)^1.5, moment(4) / moment(2)^2,
        autocorrelation(x, 1:2), autocorrelation(abs(centred), c(1, 10, 50))
      )
      expect_equal(table$data[table$series == name & is.na(table$partner)], expected)
    }
    expect_equal(table$data[21], cor(data, use = "complete.obs")[1, 2])
  }
})

test_that("each pair's row holds that pair's correlation", {
  returns <- diff(log(EuStockMarkets))
  table <- compare_paths(returns, replicate(2, returns), extras = FALSE)
  rows <- comparison_rows(table, "correlation")
  expect_equal(nrow(rows), 6)
  expect_equal(rows$data, cor(returns)[cbind(rows$series, rows$partner)])
})

test_that("tail dependence tells the two tails apart", {
  set.seed(2)
  first <- rnorm(2000)
  data <- cbind(a = first, b = ifelse(first < 0, first, abs(rnorm(2000))))
  table <- compare_paths(data, replicate(3, matrix(rnorm(4000), 2000)))
  expect_equal(comparison_rows(table, "lower_tail")$data, 1)
  expect_lt(comparison_rows(table, "upper_tail")$data, 0.2)
  expect_lt(abs(comparison_rows(table, "lower_tail")$median - 0.05), 0.04)
})

test_that("leverage is the correlation of a value with the next one's size", {
  set.seed(3)
  shocks <- rnorm(1001)
  x <- shocks[-1] * ifelse(shocks[-1001] < 0, 2, 1)
  row <- comparison_rows(compare_paths(x, array(rnorm(2e4), c(1000, 1, 20))), "leverage")
  expect_equal(row$data, cor(x[-1000], abs(x - mean(x))[-1]), tolerance = 0.01)
  expect_lt(row$data, row$lower)
})

test_that("a statistic that is not defined is NA, and a collapsed generator is outside", {
  set.seed(4)
  table <- expect_silent(compare_paths(draw_pair(100), array(1, c(20, 2, 4))))
  expect_identical(comparison_rows(table, "kurtosis")$median, c(NA_real_, NA_real_))
  expect_identical(comparison_rows(table, "abs_acf50")$inside, c(NA, NA))
  expect_identical(comparison_rows(table, "sd")$inside, c(FALSE, FALSE))
})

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
