sources <- ar_sources(800, c(0.8, -0.5, 0.2))
mixed <- mixed_columns(sources)
mixed <- sweep(mixed, 2, colMeans(mixed))

test_that("whitening and ICA keep exact densities, in the data's units", {
  mixing <- qr.solve(cbind(sources, 1), mixed)[1:3, ]
  shocks <- sources[-1, ] - sweep(sources[-800, ], 2, c(0.8, -0.5, 0.2), `*`)
  truth <- mean(rowSums(dnorm(shocks, log = TRUE))) - log(abs(det(mixing)))
  for (method in c("pca", "ica")) {
    model <- sigspline(mixed, reduce = method)
    expect_lt(abs(mean(log_density(model)[-1]) - truth), 0.08)
    expect_named(simulate(model), c(".sim", ".step", colnames(mixed)))
  }
})

test_that("ICA's codes are the sources that were mixed", {
  model <- sigspline(mixed, reduce = "ica")
  codes <- encode_columns(model$coding, mixed)$values
  expect_gt(min(apply(abs(cor(sources, codes)), 1, max)), 0.98)
})

test_that("a lossy reduction has no density, and keeps the variance unless it is the paper's", {
  noise <- with_seed(1, matrix(rnorm(3200), 800) + rnorm(800))
  kept <- function(model) {
    mean(sapply(simulate(model, 20, seed = 1, h = 200)[-(1:2)], var) / apply(noise, 2, var))
  }
  for (method in c("pca", "ica", "autoencoder")) {
    model <- sigspline(noise, reduce = method, components = 1)
    expect_error(log_density(model), "4 columns to 1 component", class = "sigsplines_error_lossy")
    lost <- mean(summary(model)$reconstruction_error)
    expect_equal(lost, 3 / 8, tolerance = 0.15)
    expect_equal(kept(model), 1, tolerance = 0.1)
    paper <- sigspline(noise, reduce = method, components = 1, preset = "paper", depth = 1)
    expect_equal(kept(paper), 1 - lost, tolerance = 0.15)
  }
})

test_that("reduced prices stay positive", {
  model <- sigspline(EuStockMarkets[1:500, ], reduce = "pca", components = 2)
  expect_true(all(as.array(simulate(model, 50, seed = 1, h = 500)) > 0))
})

test_that("too few complete rows for a reduction are blamed on the gaps, not on a code", {
  gappy <- mixed[1:100, ]
  gappy[1:40, 1] <- NA
  gappy[61:100, 2] <- NA
  expect_error(
    quiet_fit(gappy, reduce = "pca"), "no missing value.* 20",
    class = "sigsplines_error_too_short"
  )
})
