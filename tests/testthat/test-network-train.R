class_loss <- function(layers, x, y) {
  logits <- run_network(layers, x)
  mean(log(rowSums(exp(logits))) - logits[cbind(seq_along(y), y)])
}

test_that("a nonlinear conditional law is learned, and the best weights are kept", {
  x <- with_seed(1, matrix(rnorm(8000), ncol = 2))
  center <- tanh(2 * x[, 1] * x[, 2])
  edges <- qnorm(0:16 / 16)
  y <- findInterval(with_seed(2, rnorm(4000, center, 0.5)), edges)
  truth <- -log(pnorm(edges[y + 1], center, 0.5) - pnorm(edges[y], center, 0.5))
  held_out <- seq_along(y) > 3000
  fit <- train_network(x, y, c(32, 32), classes = 16, held_out = held_out)
  expect_true(fit$converged)
  expect_length(fit$curve, fit$epochs + 1)
  expect_equal(fit$curve[1], log(16))
  expect_equal(fit$validation, min(fit$curve))
  expect_equal(fit$validation, class_loss(fit$layers, x[held_out, ], y[held_out]))
  expect_lt(fit$validation, mean(truth[held_out]) + 0.05)
})

test_that("with no inputs the shares of the classes are learned, sharp peaks included", {
  y <- rep(c(1, 2, 2, 2, 2, 2, 2, 2, 3, 4), 200)
  fit <- train_network(matrix(0, 2000, 0), y, 8, classes = 4, held_out = seq_along(y) > 1600)
  masses <- exp(run_network(fit$layers, matrix(0, 1, 0)))
  expect_equal(c(masses / sum(masses)), c(0.1, 0.7, 0.1, 0.1), tolerance = 0.03)
})

test_that("a fit depends on its seed alone, and leaves the user's generator alone", {
  x <- matrix(seq(-2, 2, length.out = 200))
  train <- function(seed) train_network(x, abs(x), 8, seed = seed, max_epochs = 5)
  set.seed(1)
  before <- .Random.seed
  fit <- train(1)
  expect_identical(.Random.seed, before)
  runif(1)
  expect_identical(train(1), fit)
  expect_false(identical(train(2)$layers, fit$layers))
  expect_identical(fit$epochs, 5L)
  expect_false(fit$converged)
})

test_that("unusable training data is refused", {
  x <- matrix(1:4)
  expect_error(train_network(x, 1:4, 2, classes = 3), class = "sigsplines_error_internal")
  expect_error(train_network(x, x[-1], 2), class = "sigsplines_error_internal")
  expect_error(train_network(x + NA, x, 2), class = "sigsplines_error_internal")
  expect_error(train_network(x, x, 2, held_out = TRUE), class = "sigsplines_error_internal")
  expect_error(train_network(x, x, 2, held_out = logical(4)), class = "sigsplines_error_too_short")
})
