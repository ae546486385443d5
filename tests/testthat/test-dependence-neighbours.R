test_that("a wide table comes near the true density of its factor model", {
  d <- 12
  covariance <- tcrossprod(seq(0.6, 1.4, length.out = d)) + diag(0.5, d)
  noise <- with_seed(1, matrix(rnorm(2000 * d), ncol = d))
  x <- noise %*% chol(covariance)
  model <- sigspline(x[1:1500, ])
  truth <- rowSums(dnorm(noise, log = TRUE)) - sum(log(diag(chol(covariance))))
  expect_gt(mean((log_density(model, x) - truth)[-(1:1500)]) / d, -0.015)
  paths <- simulate(model, 100, seed = 1, h = 100)
  expect_lt(max(abs(cor(paths[-(1:2)]) - cov2cor(covariance))), 0.08)
})
