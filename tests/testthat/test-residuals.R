test_that("normal residuals recover the noise of a Gaussian VAR", {
  noise <- with_seed(1, matrix(stats::rnorm(1600), 800))
  z <- residuals(pair_model())
  expect_identical(colnames(z), c("a", "b"))
  expect_true(all(is.na(z[1, ])))
  expect_gt(min(diag(stats::cor(z[-1, ], noise[-1, ]))), 0.97)
  expect_equal(stats::pnorm(z), residuals(pair_model(), "uniform"))
})

test_that("residuals follow the user's order of rows", {
  data <- leading_pair(40)
  for (type in c("normal", "response")) {
    expect_equal(
      residuals(pair_model(), type, data[40:1, ]), residuals(pair_model(), type, data)[40:1, ]
    )
  }
  expect_error(residuals(pair_model(), "pearson"), class = "sigsplines_error_argument")
})
