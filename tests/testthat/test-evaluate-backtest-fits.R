# All that a backtest forecast from origins up to some time.
forecasts_until <- function(result, last) {
  until <- function(table, columns) as.list(table[table$origin <= last, columns])
  c(
    until(result$risk, c("value_at_risk", "expected_shortfall")),
    until(result$intervals, c("lower", "upper"))
  )
}

test_that("no value after an origin reaches its forecast", {
  prices <- backtest_prices()
  run <- function(data, spec) {
    with_notes(quick_backtest(data, h = 3, spec = spec, weights = c(1, 1)))$value
  }
  # The new rows change sign, scale and rounding, and so would change every warp.
  changed <- prices
  changed[131:160, -1] <- round(1000 * (prices[131:160, -1] - 75))
  for (spec in list(sigspline_spec(), quick_spec(reduce = "pca"))) {
    before <- run(prices, spec)
    after <- run(changed, spec)
    until <- function(result, row) forecasts_until(result, prices$date[row])
    expect_equal(until(after, 130), until(before, 130), tolerance = 1e-12)
    expect_false(isTRUE(all.equal(until(after, 131), until(before, 131))))
  }
  changed[116:130, -1] <- 2 * prices[116:130, -1]
  expect_equal(until(run(changed, spec), 115), until(before, 115), tolerance = 1e-12)
})

test_that("later times and levels reach no calendar, season or covariate", {
  data <- backtest_prices(200)
  data$shift <- rep_len(c("m", "n", "n"), 200)
  data$a <- data$a + (data$shift == "n") + sin(as.POSIXlt(data$date)$wday)
  changed <- data
  # Weekends appear, the span grows to years, and a new level sorts first.
  changed$date[131:200] <- data$date[130] + cumsum(rep_len(c(1, 2, 31), 70))
  changed$shift[131:200] <- c("a", "n")
  run <- function(data) {
    with_notes(quick_backtest(data, xreg = "shift", refit_every = 50, spec = sigspline_spec()))
  }
  before <- run(data)$value
  after <- run(changed)
  until <- function(result) forecasts_until(result, data$date[129])
  expect_equal(until(after$value), until(before), tolerance = 1e-12)
  expect_equal(after$value$scores[1:30, ], before$scores[1:30, ], tolerance = 1e-12)
  expect_equal(after$kinds, "sigsplines_warning_level")
  expect_equal(after$value$fits$afresh, c(TRUE, TRUE))
  by_hand <- log_density(sigspline(data[1:100, ], xreg = "shift"), data)
  expect_equal(after$value$scores$log_score[1:30], by_hand[101:130])
})

test_that("a panel is cut at one time, and its paths are forecast apart", {
  panel <- rbind(
    cbind(backtest_prices(), unit = "long"),
    cbind(backtest_prices(seed = 2)[1:110, ], unit = "old"),
    cbind(backtest_prices(seed = 3)[121:160, ], unit = "new")
  )
  panel <- panel[rev(seq_len(nrow(panel))), ]
  result <- quick_backtest(panel, id = "unit", refit_every = Inf)
  expect_equal(c(table(result$scores$id)), c(long = 60, new = 39, old = 10))
  model <- fit(quick_spec(), panel[panel$date <= backtest_prices()$date[100], ], id = "unit")
  rows <- match(paste(result$scores$id, result$scores$time), paste(panel$unit, panel$date))
  expect_equal(result$scores$log_score, log_density(model, panel)[rows])
  expect_equal(tidy(result)$n, rep(109, 4))
})

test_that("a value outside the support is reported once, and the next fit starts afresh", {
  prices <- backtest_prices()
  prices$b[c(105, 107)] <- -1
  run <- with_notes(quick_backtest(prices, outcome = "change"))
  expect_equal(run$kinds, "sigsplines_warning_support")
  expect_equal(which(!is.finite(run$value$scores$log_score)), c(5, 7))
  expect_true(all(is.finite(run$value$forecasts$crps)))
  expect_equal(run$value$fits$afresh, c(TRUE, TRUE))
  expect_output(print(run$value), "without 2 forecasts")
  expect_error(compare_backtests(run$value, run$value), class = "sigsplines_error_support")
  expect_true("sigsplines_warning_return" %in% with_notes(quick_backtest(prices))$kinds)
})
