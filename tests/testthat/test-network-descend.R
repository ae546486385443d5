test_that("both losses match plain R, and their gradients finite differences", {
  with_seed(1, for (inputs in c(0, 1, 3)) {
    network <- pack_network(random_network(c(inputs, 5, 2, 4, 3), linear = 2))
    network$parameters <- network$parameters + rnorm(length(network$parameters), sd = 0.3)
    x <- matrix(rnorm(70 * inputs), 70, inputs)
    out <- run_network(unpack_network(network), x)
    labels <- sample.int(3, 70, replace = TRUE)
    targets <- matrix(rnorm(210), 70)
    cases <- list(
      list(network_examples(x, labels, 3), log(rowSums(exp(out))) - out[cbind(1:70, labels)]),
      list(network_examples(x, targets, NULL), (out - targets)^2)
    )
    for (case in cases) {
      moved_loss <- function(i, by) {
        network$parameters[i] <- network$parameters[i] + by
        network_loss(network, case[[1]], 1:70)$loss
      }
      differences <- sapply(seq_along(network$parameters), function(i) {
        (moved_loss(i, 1e-6) - moved_loss(i, -1e-6)) / 2e-6
      })
      found <- network_loss(network, case[[1]], 1:70, gradient = TRUE)
      expect_equal(found$loss, mean(case[[2]]), tolerance = 1e-12)
      expect_equal(found$gradient, differences, tolerance = 1e-7)
    }
  })
})

test_that("steps follow Adam's formulas, with decay on the weights alone", {
  network <- pack_network(random_network(c(2, 3, 1)))
  examples <- with_seed(2, network_examples(matrix(rnorm(40), 20), rnorm(20), NULL))
  zeros <- first <- second <- 0 * network$parameters
  optimiser <- c(training_settings(rate = 0.1, decay = 0.5), list(
    parameters = network$parameters, average = zeros, first = zeros, second = zeros, steps = 0
  ))
  is_weight <- rep(c(TRUE, FALSE, TRUE, FALSE), c(6, 6, 3, 1))
  for (step in 1:3) {
    gradient <- network_loss(network, examples, 1:20, gradient = TRUE)$gradient
    first <- 0.9 * first + 0.1 * gradient
    second <- 0.999 * second + 0.001 * gradient^2
    network$parameters <- network$parameters * (1 - 0.05 * is_weight) -
      0.1 * first / (1 - 0.9^step) / sqrt(second / (1 - 0.999^step))
    moved <- .Call(ffi_network_epoch, network, examples, 1:20, optimiser, host_settings())
    optimiser[names(moved)] <- moved
  }
  expect_equal(optimiser$parameters, network$parameters, tolerance = 1e-4)
})
