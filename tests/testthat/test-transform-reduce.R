reduction_methods <- c("pca", "ica", "autoencoder")

test_that("codes are standard, and do not depend on the columns' units", {
  values <- mixed_columns(ar_sources(300, c(0.9, 0.3, -0.5)))
  rescaled <- t((t(values) + c(32, 0, -5)) * c(1.8, 1e200, 1e-200))
  for (method in reduction_methods) {
    reduction <- fit_reduction(values, method)
    codes <- encode_values(reduction, values)
    expect_equal(unname(colMeans(codes)), numeric(ncol(codes)), tolerance = 1e-7)
    expect_equal(unname(diag(cov(codes))), rep(1, ncol(codes)))
    expect_equal(encode_values(fit_reduction(rescaled, method), rescaled), codes)
    expect_false(any(rapply(reduction, is.function)))
  }
})

test_that("an exact reduction inverts, and gives the Gaussian density in data units", {
  values <- mixed_columns(ar_sources(200, c(0.9, 0.3, -0.5)))
  spread <- cov(values)
  gaussian <- -(mahalanobis(values, colMeans(values), spread) + log(det(2 * pi * spread))) / 2
  for (method in c("pca", "ica")) {
    reduction <- fit_reduction(values, method)
    expect_true(reduction$exact)
    expect_equal(rebuilt_values(reduction, values), values, tolerance = 1e-12)
    codes <- encode_values(reduction, values)
    expect_equal(rowSums(dnorm(codes, log = TRUE)) + reduction$log_jacobian, gaussian)
    expect_identical(dropped_noise(reduction, 2), 0 * values[1:2, ])
  }
})

test_that("a lossy reduction reports its error, and its noise restores the covariance", {
  values <- mixed_columns(ar_sources(500, c(0.5, 0.3, 0, -0.5)))
  units <- tcrossprod(apply(values, 2, sd))
  for (method in reduction_methods) {
    reduction <- fit_reduction(values, method, components = 1)
    expect_false(reduction$exact)
    expect_identical(reduction$log_jacobian, NA_real_)
    rebuilt <- rebuilt_values(reduction, values)
    expect_equal(reduction$error, diag(cov(values - rebuilt) / cov(values)), tolerance = 1e-3)
    restored <- rebuilt[rep(1:500, 100), ] + with_seed(1, dropped_noise(reduction, 50000))
    expect_lt(max(abs(cov(restored) - cov(values)) / units), 0.03)
  }
})

test_that("incomplete rows are left out of the fit and have no codes", {
  values <- mixed_columns(ar_sources(100, c(0.9, 0, -0.5)))
  values[c(3, 150)] <- NA
  for (method in reduction_methods) {
    codes <- encode_values(fit_reduction(values, method), values)
    expect_identical(rowSums(is.na(codes)), ncol(codes) * (1:100 %in% c(3, 50) + 0))
  }
  expect_identical(fit_reduction(values, "pca"), fit_reduction(values[-c(3, 50), ], "pca"))
})

test_that("one column, and copies of a column, reduce to one code", {
  one <- mixed_columns(ar_sources(60, 0.5))
  copies <- cbind(one, twice = 2 * one[, 1], again = one[, 1])
  for (method in reduction_methods) {
    expect_equal(rebuilt_values(fit_reduction(one, method), one), one, tolerance = 1e-7)
    reduction <- fit_reduction(copies, method)
    expect_length(reduction$codes, 1)
    expect_false(reduction$exact)
    expect_equal(rebuilt_values(reduction, copies), copies, tolerance = 1e-7)
    expect_error(fit_reduction(copies, method, 2), class = "sigsplines_error_collinear")
  }
})

test_that("unusable columns and arguments are named", {
  values <- mixed_columns(ar_sources(30, c(0.5, 0)))
  refused <- function(kind, text, ...) {
    expect_error(fit_reduction(...), text, class = paste0("sigsplines_error_", kind))
  }
  refused("constant", "`flat`", cbind(values, flat = 1), "pca")
  refused("infinite", "`x2`", replace(values, 40, Inf), "ica")
  refused("too_short", "10 rows", cbind(values, empty = NA), "pca")
  refused("argument", "`components`", values, "pca", 3)
  refused("argument", "`reduce`", values, "svd")
})

test_that("components are those of prcomp(), with a positive leading loading", {
  values <- mixed_columns(ar_sources(200, c(0.9, 0.3, 0, -0.5)))
  peer <- prcomp(values, scale. = TRUE, rank. = 2)
  signs <- apply(peer$rotation, 2, function(axis) sign(axis[which.max(abs(axis))]))
  reduction <- fit_reduction(values, "pca", components = 2)
  expect_equal(encode_values(reduction, values), t(t(peer$x) * signs / peer$sdev[1:2]))
  expect_equal(sum(reduction$error), sum(peer$sdev[3:4]^2))
})

test_that("near-copies whiten accurately", {
  sources <- ar_sources(200, c(0, 0))
  values <- cbind(a = sources[, 1], b = sources[, 1] + 1e-6 * sources[, 2])
  codes <- encode_values(fit_reduction(values, "pca"), values)
  expect_equal(unname(cov(codes)), diag(2), tolerance = 1e-8)
})
