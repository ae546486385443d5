test_that("the saved models hold every operation of the core", {
  operations <- lapply(saved_kinds(), function(kind) {
    flow <- read_fixture(kind)$model$flow
    layers <- unlist(lapply(flow$columns, `[[`, "layers"), recursive = FALSE)
    vapply(c(flow$nodes, layers), `[[`, "", "op")
  })
  expect_setequal(unlist(operations), c(
    "constant", "mix", "multiply", "divide", "abs", "log", "exp", "clamp", "fill", "near", "prelu",
    "linear", "signature", "fade", "idle", "history", "warp", "affine", "map", "logistic", "spline"
  ))
})

for (kind in saved_kinds()) {
  saved <- read_fixture(kind)

  test_that(paste("a saved model gives its densities and draws:", kind), {
    for (simd in c(TRUE, FALSE)) {
      rlang::local_options(sigsplines.simd = simd)
      expect_equal(saved_results(saved), saved$results, tolerance = 1e-8)
    }
  })

  test_that(paste("a saved model prints, summarises and refits:", kind), {
    expect_output(print(saved$model), "Fitted to 120 rows")
    expect_output(print(summary(saved$model)), "earned in validation")
    expect_true(all(is.finite(coef(saved$model))))
    refitted <- suppressMessages(update(saved$model, saved$newdata, refit = TRUE))
    expect_output(print(refitted), "Fitted to 140 rows")
  })
}
