wide_rows <- with_seed(1, matrix(stats::rnorm(12000), ncol = 10))

expect_too_large <- function(call, cure) {
  expect_error(call, cure, class = "sigsplines_error_too_large")
}

test_that("a model that is too large is refused, with what to change", {
  expect_too_large(sigspline(wide_rows, depth = 12), "Lower `depth`")
  expect_too_large(sigspline(wide_rows, depth = 12, preset = "paper"), "Lower `depth`")
  expect_too_large(sigspline(wide_rows, depth = 4, bins = 1024, preset = "paper"), "`bins`")
  expect_too_large(sigspline(wide_rows[, 1:2], depth = 8, lags = 1000), "`lags`")
  expect_too_large(sigspline(t(wide_rows)), "transpose")
  expect_error(sigspline_spec(lags = 1e9), "`lags`.*1,000", class = "sigsplines_error_argument")
  expect_error(sigspline_spec(bins = 1e9), "`bins`.*1,024", class = "sigsplines_error_argument")
})

test_that("an output that is too large is refused, with what to change", {
  model <- read_fixture("default")$model
  expect_too_large(simulate(model, 1e9), "Lower `nsim`")
  expect_too_large(simulate(model, .Machine$integer.max, h = 1e7), "Lower `nsim`")
  expect_too_large(predict(model, h = 1e7), "Lower `nsim` or `h`")
  expect_too_large(predict(model, h = 1e4, probs = 1:9999 / 1e4), "fewer `probs`")
  expect_error(simulate(model, h = 2e8), "`h`.*10,000,000", class = "sigsplines_error_argument")
})

test_that("a backtest that is too large is refused before its first fit", {
  expect_too_large(backtest(sigspline_spec(), wide_rows, nsim = 1e9), "raise `step`")
  expect_too_large(backtest(sigspline_spec(), wide_rows, alpha = 1e-6), "`alpha`")
})
