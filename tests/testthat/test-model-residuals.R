test_that("fitted values are near the true conditional means of a Gaussian VAR", {
  truth <- outer(leading_pair(800)$a[-800], c(0.6, 0.8))
  means <- fitted(pair_model())
  expect_true(all(is.na(means[1, ])))
  expect_lt(sqrt(mean((means[-1, ] - truth)^2)), 0.2)
})

test_that("a row's mean uses nothing of that row or later, nor the session's generator", {
  data <- leading_pair(30)
  changed <- transform(data, a = replace(a, 20:30, 2), b = replace(b, 20, NA))
  set.seed(1)
  before <- .Random.seed
  means <- fitted(pair_model(), data)
  expect_identical(.Random.seed, before)
  expect_equal(fitted(pair_model(), changed)[1:20, ], means[1:20, ])
  expect_false(isTRUE(all.equal(fitted(pair_model(), changed)[21, ], means[21, ])))
})

test_that("means agree with simulation for atoms, counts and lossy codes", {
  pair <- leading_pair(300)
  data <- data.frame(
    rain = pmax(pair$a, 0), count = with_seed(1, stats::rpois(300, exp(pair$b / 3))), b = pair$b
  )
  for (model in list(sigspline(data), sigspline(data, reduce = "pca", components = 2))) {
    draws <- as.matrix(simulate(model, 4e4, seed = 1, h = 1, newdata = data[1:49, ])[names(data)])
    error <- (fitted(model, data[1:50, ])[50, ] - colMeans(draws)) / apply(draws, 2, stats::sd)
    expect_lt(max(abs(error)), 0.05)
  }
})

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

test_that("fitted means do not depend on the blocks in which rows are taken", {
  panel <- with_seed(1, data.frame(id = rep(1:4, c(8, 9, 70, 13)), y = cumsum(rexp(100))))
  model <- quiet_fit(panel, id = "id")
  series <- model_series(model)
  expect_equal(series_means(model, series, block_values = 256 * 25), series_means(model, series))
})
