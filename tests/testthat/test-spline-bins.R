test_that("the smooth basis is centred and orthogonal, and charges for roughness", {
  for (edges in list(0:64 / 64, new_bins(sigspline_spec())$edges, c(0, 0.01, 0.02, 0.03, 0.5, 1))) {
    terms <- min(6, length(edges) - 2)
    basis <- smooth_basis(edges, terms)
    gram <- crossprod(basis * sqrt(diff(edges)))
    expect_cells(colSums(basis * diff(edges)), numeric(terms))
    expect_cells(gram, diag(diag(gram)), 1e-9)
    expect_true(all(diff(diag(gram)) < 0))
  }
})

test_that("bins hold their left edge, and the last holds 1", {
  expect_identical(bin_of(c(0, 0.1, 0.2, 0.99, 1, NA), c(0, 0.2, 0.5, 1)), c(0, 0, 1, 2, 2, NA))
})

test_that("the published model is glmnet's multinomial fit on the masked signature", {
  skip_if_not_installed("glmnet")
  x <- paper_var(400)
  u <- to_uniform(sigspline(x, preset = "paper", lags = 0, lambda = Inf))
  plain <- log_density(sigspline(x, preset = "paper", lambda = Inf))[-(1:2)]
  # Words of time alone are constant.
  features <- lapply(1:2, function(j) {
    words <- t(sapply(3:400, function(row) {
      path_signature(rbind(0, cbind(1:3 / 3, masked_points(u, row - 2:1, j))), 2)
    }))
    words[, population_sd(words) > 1e-9]
  })
  for (penalty in c("ridge", "elastic_net", "lasso")) {
    alpha <- c(ridge = 0, elastic_net = 0.5, lasso = 1)[[penalty]]
    gains <- sapply(1:2, function(j) {
      bin <- floor(4 * u[-(1:2), j]) + 1
      log(4 * glmnet_probabilities(features[[j]], bin, alpha, 0.02)[cbind(1:398, bin)])
    })
    fit_and_score <- function() {
      log_density(sigspline(
        x,
        preset = "paper", depth = 2, bins = 4, penalty = penalty, lambda = 0.02, tolerance = 1e-8
      ))
    }
    on_every_host(fit_and_score, function(score) {
      expect_cells(score[-(1:2)], plain + rowSums(gains), 1e-4)
    })
  }
})

test_that("a lasso and an elastic net converge to sparse splines under both presets", {
  x <- garch_rows(400)
  # No location and scale can turn one mode into two.
  x[, 2] <- x[, 2] / sd(x[, 2]) + ifelse(x[, 1] > 0, 3 * sign(x[, 2]), 2 * x[, 2] / sd(x[, 2]))
  for (preset in c("default", "paper")) {
    for (penalty in c("lasso", "elastic_net")) {
      model <- sigspline(x, preset = preset, penalty = penalty, depth = 2, bins = 16)
      expect_true(all(solver_table(model)$converged))
      weights <- column_fits(model$columns[[2]])$spline$weights
      expect_gt(mean(weights == 0), 0.3)
      expect_gt(summary(model)$gains$spline[2], 0.01)
    }
  }
})

test_that("validation finds the dependence of a slow series, whose folds lack some bins", {
  x <- EuStockMarkets[, "DAX"]
  for (penalty in c("ridge", "lasso")) {
    model <- sigspline(x, preset = "paper", depth = 1, penalty = penalty)
    expect_gt(summary(model)$gains$spline[1], 0.2)
  }
})

test_that("a lasso converges when many bins are empty", {
  model <- sigspline(paper_var(60), preset = "paper", depth = 2, penalty = "lasso", lambda = 0.01)
  expect_true(all(solver_table(model)$converged))
})

test_that("early stopping follows its own seed, and leaves the session's generator alone", {
  x <- paper_var(200)
  weights <- function(seed) coef(sigspline(x, preset = "paper", depth = 2, bins = 8, seed = seed))
  first <- with_seed(5, list(weights(1), runif(1)))
  expect_identical(first, list(weights(1), with_seed(5, runif(1))))
  expect_false(identical(weights(2), first[[1]]))
})

test_that("early stopping lets the second lag of a VAR(2) reach most of its size", {
  x <- paper_var(2000)
  second_lag <- function(depth) {
    model <- sigspline(x, preset = "paper", depth = depth)
    path <- simulate(model, 1, seed = 1, h = 8000)[[model$layout$names[1]]]
    stats::acf(path, 2, plot = FALSE)$acf[3]
  }
  observed <- stats::acf(x[, 1], 2, plot = FALSE)$acf[3]
  # Stopping early is a shrinkage, and on 2,000 rows it leaves nine tenths. Plain steps leave 0.64.
  expect_lt(abs(second_lag(3) / observed - 1), 0.15)
  expect_lt(second_lag(1), observed - 0.4)
})
