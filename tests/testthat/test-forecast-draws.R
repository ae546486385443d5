test_that("spread uniforms fill every stratum, and pin a random walk's quantiles", {
  u <- with_seed(1, spread_uniforms(array(1, c(12, 1, 1)), 12, 1000))
  expect_equal(t(apply(matrix(u, 12), 1, sort)), matrix((1:1000 - 0.5) / 1000, 12, 1000, TRUE))
  walks <- apply(matrix(qnorm(u), 12), 2, cumsum) / sqrt(1:12)
  probs <- c(0.05, 0.25, 0.5, 0.75, 0.95)
  # Ten thousand random draws miss by 0.017.
  expect_lt(sqrt(mean((apply(walks, 1, quantile, probs) - qnorm(probs))^2)), 0.017)
})

test_that("columns that rank the futures alike get independent uniforms", {
  responses <- array(0, c(2, 3, 3))
  responses[1, 1, ] <- 1
  u <- with_seed(1, spread_uniforms(responses, 1, 3000))
  expect_lt(max(abs(cor(u)[upper.tri(diag(3))])), 0.05)
})
