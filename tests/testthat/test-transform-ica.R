test_that("Gaussian sources are told apart by their memory, which PCA cannot do", {
  sources <- ar_sources(4000, seq(-0.8, 0.9, length.out = 10))
  expect_gt(source_recovery(sources), 0.97)
  expect_lt(source_recovery(sources, "pca"), 0.7)
  expect_gt(source_recovery(ar_sources(4000, list(c(0, 0.6), c(0, -0.3), 0))), 0.99)
})

test_that("sources with no memory are told apart by their shape", {
  sources <- with_seed(1, cbind(runif(4000), rexp(4000), rt(4000, 5), rnorm(4000)))
  expect_gt(source_recovery(sources), 0.98)
  expect_gt(source_recovery(sources, starts = 1:4000), 0.98)
})

test_that("windows stay within a path and skip missing ends", {
  codes <- matrix(c(0, 1, 4, 100, NA, 107, 112))
  expect_equal(c(window_increments(codes, 1, c(1, 4))), (c(1, 3, 5) - 3) / sqrt(2))
  sources <- ar_sources(4000, c(0.8, 0.3, -0.4))
  sources[seq(7, 4000, by = 13), ] <- NA
  expect_gt(source_recovery(sources, starts = seq(1, 4000, by = 10)), 0.99)
})

test_that("the best angle is that of a search over a fine grid", {
  moves <- with_seed(1, scale(cbind(rexp(200), runif(200)) %*% matrix(rnorm(4), 2)))
  covariances <- array(c(1, 0.3, 0.3, 2, 0.5, -0.4, -0.4, 1), c(2, 2, 2))
  own <- function(angle) {
    direction <- c(cos(angle), sin(angle))
    v <- moves %*% direction
    second <- apply(covariances, 3, function(m) direction %*% m %*% direction)
    sum(second^2) / 4 + mean(v^3)^2 / 12 + (mean(v^4) - 3 * mean(v^2)^2)^2 / 48
  }
  grid <- seq(-pi / 4, pi / 4, by = 0.002)
  best <- grid[which.max(sapply(grid, own) + sapply(grid + pi / 2, own))]
  expect_lt(abs(best_angle(covariances, list(moves), 1) - best), 0.002)
})
