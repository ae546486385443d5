# The operations of every flow within a model, such as that of a reduction.
operations_in <- function(x) {
  if (is.list(x)) c(x[["op"]], unlist(lapply(unclass(x), operations_in), use.names = FALSE))
}

core_operations <- function() {
  lines <- readLines(source_file("src", "operations.c"))
  entries <- grep("\\[OP_\\w+\\] = \\{\"", lines, value = TRUE)
  sub('[^"]*"([^"]+)".*', "\\1", entries)
}

test_that("the saved models hold every operation of the core", {
  operations <- lapply(saved_files(), function(file) {
    operations_in(readRDS(file)$model[c("flow", "coding")])
  })
  expect_setequal(unique(unlist(operations)), core_operations())
})

# The mean of a forecast is an estimate, which a later version may improve.
expect_same_forecast <- function(actual, expected) {
  fixed <- setdiff(names(expected), ".mean")
  expect_equal(actual[fixed], expected[fixed], tolerance = 1e-8)
  expect_true(all(abs(actual$.mean - expected$.mean) <= 0.25 * (expected$q95 - expected$q5) + 1e-8))
}

for (file in saved_files()) {
  saved <- readRDS(file)
  name <- file.path(basename(dirname(file)), basename(file))

  test_that(paste("a saved model gives its results:", name), {
    for (simd in list(TRUE, "avx2", FALSE)) {
      rlang::local_options(sigsplines.simd = simd)
      results <- saved_results(saved)
      exact <- setdiff(names(results), c("forecast", "weights"))
      expect_equal(results[exact], saved$results[exact], tolerance = 1e-8)
      if (!is.null(results$forecast)) {
        expect_same_forecast(results$forecast, saved$results$forecast)
      }
      # A later version may show more of a model's weights, and in another order.
      expect_true(all(saved$results$weights %in% results$weights))
    }
  })

  test_that(paste("a saved model prints, summarises and refits:", name), {
    expect_output(print(saved$model), saved$model$layout$names[1], fixed = TRUE)
    expect_output(print(summary(saved$model)), saved$model$layout$names[1], fixed = TRUE)
    expect_true(all(is.finite(coef(saved$model))))

    updated <- update(saved$model, saved$newdata)
    refitted <- suppressMessages(update(saved$model, saved$newdata, refit = TRUE))
    expect_identical(refitted$format, model_format)
    expect_gt(nobs(refitted), nobs(saved$model))
    draws <- saved_draws(saved, refitted)
    series <- names(draws) %in% saved$model$layout$names
    expect_true(all(is.finite(unlist(draws[series]))))
    expect_equal(draws[!series], saved_draws(saved, updated)[!series])
    if (!is.null(saved$results$log_density)) {
      # The refit has seen every row, so it cannot score them much worse than the first fit does.
      gain <- log_density(refitted) - log_density(updated)
      expect_gt(mean(gain, na.rm = TRUE), -0.25 * sum(series))
    }
  })
}
