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
