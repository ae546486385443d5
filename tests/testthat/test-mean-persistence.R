test_that("the unit-root statistic is the t value of a least-squares fit", {
  y <- with_seed(1, c(arima.sim(list(ar = 0.9), 2000)))
  pull <- pull_to_mean(y, successive_rows(y, 1L))
  expect_equal(pull$statistic, coef(summary(lm(diff(y) ~ y[-2000])))[2, 3], tolerance = 1e-3)
  expect_true(pull$persistent && pull$stationary)
})

test_that("pairs skip missing rows and never cross from one path to the next", {
  pairs <- successive_rows(c(1, NA, 2, 3, 4), starts = c(1L, 4L))
  expect_equal(pairs, list(before = c(1, 4), after = c(3, 5)))
})

test_that("cointegrated levels stay together over long paths, and others drift apart", {
  noise <- with_seed(1, matrix(rnorm(4000), 2000))
  walk <- cumsum(noise[, 1])
  gap_at_end <- function(gap) {
    model <- sigspline(cbind(a = walk, b = walk + gap), bounds = c(-Inf, Inf))
    ends <- as.array(simulate(model, 200, seed = 1, h = 2000))[2000, , ]
    sd(ends["a", ] - ends["b", ])
  }
  expect_lt(gap_at_end(c(stats::filter(noise[, 2], 0.9, "recursive"))), 5)
  expect_gt(gap_at_end(cumsum(noise[, 2])), 25)
})

test_that("growth that slows down is not taken for a pull to the mean", {
  y <- cumsum(1 / sqrt(1:300) + with_seed(1, rnorm(300, sd = 0.02)))
  pull <- pull_to_mean(y, successive_rows(y, 1L))
  expect_lt(pull$statistic, unit_root_limit)
  expect_false(pull$stationary)
})

test_that("after a long gap, a column that returns to a mean is forecast with its own spread", {
  y <- with_seed(1, c(arima.sim(list(ar = 0.9), 1000)))
  model <- suppressMessages(sigspline(c(y, rep(NA, 500))))
  draws <- simulate(model, 2000, seed = 1, h = 1)$value
  expect_equal(sd(draws) / sd(y), 1, tolerance = 0.25)
})
