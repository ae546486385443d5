test_that("a network computes what plain R does", {
  layers <- random_network(c(3, 7, 2, 5, 4), seed = 1, linear = 2)
  expect_null(layers[[2]]$slope)
  jittered <- function(v) v + rnorm(length(v))
  layers <- with_seed(2, rapply(layers, jittered, "numeric", how = "replace"))
  x <- with_seed(3, matrix(rnorm(450), 150))
  expected <- Reduce(function(value, layer) {
    summed <- t(value %*% layer$weights) + layer$bias
    t(if (is.null(layer$slope)) summed else pmax(summed, 0) + layer$slope * pmin(summed, 0))
  }, layers, x)
  expect_equal(run_network(layers, x), expected, tolerance = 1e-12)
  expect_identical(dim(run_network(layers, x[0, ])), c(0L, 4L))
  expect_identical(unpack_network(pack_network(layers)), layers)
})

test_that("He's weights keep the size of the values", {
  x <- with_seed(1, matrix(rnorm(20000), 100))
  out <- run_network(random_network(rep(200, 6), seed = 2), x)
  expect_equal(mean(out^2), 1, tolerance = 0.25)
})

test_that("a damaged network is refused", {
  layers <- random_network(c(2, 3, 1))
  x <- matrix(0, 4, 2)
  expect_error(run_network(layers, cbind(x, 0)), class = "sigsplines_error_internal")
  expect_error(run_network(list(), x), class = "sigsplines_error_internal")
  for (part in c("weights", "bias", "slope")) {
    damaged <- layers
    damaged[[1]][[part]] <- damaged[[1]][[part]][-1]
    expect_error(run_network(damaged, x), class = "sigsplines_error_internal")
  }
})
