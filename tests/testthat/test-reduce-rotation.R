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
