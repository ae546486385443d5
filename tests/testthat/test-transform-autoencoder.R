test_that("the starting network computes PCA", {
  z <- scale(mixed_columns(ar_sources(50, c(0.5, 0, -0.5))))
  axes <- prcomp(z, rank. = 2)$rotation
  start <- pca_network(whitening(principal_axes(z), 2), seed = 1)
  expect_equal(run_network(start, z), unname(z %*% tcrossprod(axes)))
})

test_that("a curve is compressed far better than by PCA, and decodes safely out of range", {
  position <- with_seed(1, runif(600, -2, 2))
  values <- cbind(a = position, b = position^2, c = sin(2 * position))
  reduction <- fit_reduction(values, "autoencoder", components = 1)
  expect_lt(sum(reduction$error), sum(fit_reduction(values, "pca", 1)$error) / 20)

  codes <- encode_values(reduction, values)
  far <- decode_components(reduction, matrix(max(codes) + c(0, 100)))
  expect_equal((far[2, ] - far[1, ]) / 100, coef(lm(values ~ codes))[2, ], tolerance = 0.01)
})

test_that("it is never worse than PCA, even where there is nothing more to learn", {
  for (seed in 1:5) {
    values <- mixed_columns(ar_sources(10 * seed^2, numeric(4), seed), seed = seed)
    expect_lte(
      sum(fit_reduction(values, "autoencoder", seed = seed)$error),
      sum(fit_reduction(values, "pca", 2)$error) + 1e-7
    )
  }
})
