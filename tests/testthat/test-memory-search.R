factors <- with_seed(1, matrix(rnorm(2000 * 8), 2000))
columns <- matrix_columns(factors)
noise <- with_seed(2, rnorm(2000))

test_that("the search finds a product in the mean and a factor in the scale", {
  shocks <- 0.5 * factors[, 2] * factors[, 5] + exp(0.4 * factors[, 7]) * noise
  terms <- search_terms(columns, 8, shocks, most = 6, least = 16)
  expect_equal(terms$location[[1]], c(2, 5))
  expect_equal(terms$scale[[1]], 7)
})

test_that("a term that was found is multiplied again", {
  shocks <- factors[, 1] * factors[, 2] * (0.6 + 0.4 * factors[, 3]) + noise
  terms <- search_terms(columns, 8, shocks, most = 6, least = 16)$location
  expect_equal(terms[1:2], list(1:2, 1:3))
})

test_that("the search finds nothing in noise, nor in an effect that turns round halfway", {
  turning <- 0.3 * factors[, 1] * factors[, 2] * rep(c(1.5, -0.5), each = 1000)
  for (shocks in list(noise, noise + turning)) {
    expect_length(search_terms(columns, 8, shocks, most = 6, least = 16)$location, 0)
  }
})

test_that("selection leaves the residual of least squares on a term and its hinges", {
  response <- factors[, 1] * factors[, 2] + noise
  search <- list(response = response - mean(response), basis = list(rep(2000^-0.5, 2000)))
  product <- factors[, 1] * factors[, 2]
  hinges <- vapply(bend_knots(product), pmax, product, product)
  expected <- residuals(lm(response ~ tanh(product / (4 * mean(abs(product)))) + hinges))
  on_all_kernels(function() {
    found <- forward_selection(search, columns, list(3L, 1:2, c(4L, 4L)), most = 3, least = 16)
    expect_identical(found$terms, list(1:2))
    expect_equal(found$response, unname(expected))
    expect_equal(cross_product(found$basis), diag(9))
  })
})

test_that("the search finds a factor when none may be multiplied", {
  terms <- search_terms(columns, 0, factors[, 2] + noise, most = 6, least = 16)
  expect_equal(terms$location[[1]], 2)
})
