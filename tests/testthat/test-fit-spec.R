test_that("the paper's preset is the published model, and any setting overrides a preset", {
  published <- list(lags = 2L, bins = 64L, carrier = FALSE, penalty = "none", smooth = FALSE)
  expect_identical(sigspline_spec(preset = "paper")[names(published)], published)
  expect_identical(sigspline_spec(preset = "paper", bins = 8)$bins, 8L)
  expect_identical(sigspline_spec(preset = "paper", lambda = 1)$penalty, "ridge")
  expect_identical(sigspline_spec(conditioner = "neural")$preset, "paper")
  expect_identical(sigspline_spec(lambda = c(1, 10, 1))$lambda, c(10, 1))
})

test_that("the penalty sets the lasso's share", {
  share <- function(penalty) sigspline_spec(penalty = penalty, alpha = 0.3)$alpha
  expect_identical(c(share("ridge"), share("elastic_net"), share("lasso")), c(0, 0.3, 1))
})

test_that("a bad setting is refused by name", {
  bad <- list(
    depth = 0, depth = 2.5, depth = 13, depth = "3", lags = -1, lags = NA, bins = 1, bins = 0:1,
    bins = c(0, 0.6, 0.4, 1), bins = c(0.1, 0.5, 1), carrier = "yes", conditioner = "tree",
    penalty = "l1", lambda = -1, lambda = c(1, Inf), lambda = NA, bounds = 2:1, bounds = list(0:1),
    reduce = "svd", preset = "fast", smooth = NA, alpha = 2, tolerance = 0, max_iterations = 0,
    seed = 0.5
  )
  for (k in seq_along(bad)) {
    expect_refused(do.call(sigspline_spec, bad[k]), "argument", names(bad)[k])
  }
  expect_error(sigspline_spec(smoth = TRUE), "smoth", class = "sigsplines_error")
})

test_that("settings that contradict each other are refused", {
  clashes <- list(
    list(components = 2), list(penalty = "none"), list(conditioner = "neural", depth = 2),
    list(preset = "paper", penalty = "none", lambda = 1), list(conditioner = "neural", lags = Inf),
    list(conditioner = "neural", preset = "default")
  )
  for (clash in clashes) expect_refused(do.call(sigspline_spec, clash), "argument", "contradict")
})

test_that("a specification prints what is set and what is automatic", {
  expect_output(print(sigspline_spec(depth = 3)), "depth +3\n +lags +automatic")
})
