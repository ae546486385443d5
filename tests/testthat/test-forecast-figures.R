test_that("quantiles are those of sorted draws, with ties and in any order", {
  probs <- c(0.9, 0.001, 0.5, 0.5001, 0.3, 0.999, 1:12 / 13)
  with_seed(1, for (count in c(1, 2, 3, 10, 257)) {
    draws <- rbind(matrix(rnorm(9 * count), 9), rpois(count, 0.3), 7, seq_len(count))
    expected <- t(apply(draws, 1, quantile, probs, type = 1, names = FALSE))
    expect_equal(draw_figures(draws, probs)[, -1], expected)
  })
  expect_true(all(is.na(draw_figures(rbind(c(1, NA, 3)), 0.5))))
})

test_that("a mean is right for skewed draws, rare counts and spikes that the data have shown", {
  u <- ppoints(2000)
  mean_of <- function(x, ...) draw_figures(rbind(x), 0.5, ...)[1]
  for (x in list(qlnorm(u), -qgamma(u, 0.2), qpois(u, 0.01), qnbinom(u, 0.05, mu = 1))) {
    expect_equal(mean_of(x), mean(x), tolerance = 0.002)
  }
  spiky <- c(qnorm(ppoints(1940)), rep(500, 60))
  expect_equal(mean_of(spiky, span = 505), 15)
})

test_that("a far tail does not rule a mean", {
  x <- exp(qt(ppoints(2000), 2))
  figures <- draw_figures(rbind(x, -x), c(0.05, 0.95), span = 100)
  expect_gt(mean(x), 1e10)
  expect_true(all(figures[, 1] > figures[, 2] & figures[, 1] < figures[, 3]))
})
