test_that("backtests compare on the forecasts that they share", {
  good <- quick_backtest(weights = c(1, 1))
  poor <- quick_backtest(spec = sigspline_spec(lags = 0), initial = 110, weights = c(1, 1))
  gains <- good$scores$log_score[-(1:10)] - poor$scores$log_score
  expect_equal(compare_backtests(good, poor, lags = 0)$p.value, t.test(gains)$p.value)
  for (score in c("log", "crps", "energy", "quantile")) {
    expect_lt(compare_backtests(good, poor, score)$estimate, 0)
  }
  crps <- function(x) tail(subset(x$forecasts, target == "portfolio")$crps, 50)
  test <- compare_backtests(good, poor, "crps", "portfolio")
  expect_equal(unname(test$estimate), mean(crps(good) - crps(poor)))
  expect_output(print(test), "good and poor, by CRPS of portfolio")
})

test_that("what cannot be compared is refused", {
  base <- quick_backtest(weights = c(1, 1), refit_every = Inf)
  refused <- function(pattern, other, ...) {
    expect_error(compare_backtests(base, other, ...), pattern, class = "sigsplines_error")
  }
  other <- function(...) quick_backtest(..., refit_every = Inf)
  refused("`y`", 1)
  refused("horizon", other(h = 2))
  refused("outcome", other(outcome = "value"))
  refused("observed values", other(backtest_prices(seed = 2), outcome = "return"))
  refused("weights", other(weights = c(1, 2)), "crps", "portfolio")
  refused("same amount", base)
  refused("target", base, "log", "a")
  refused("alpha", base, "quantile", alpha = 0.2)
  refused("lags", base, lags = 100)
})
