test_that("states reached in strides are those reached one by one", {
  prices <- backtest_prices()
  model <- fit(quick_spec(), prices[1:100, ])
  series <- model_series(model, prices)
  origins <- c(100:110, 125L, 159L)
  states <- origin_states(model, flow_rows(model, series), origins, rep(1L, 13))
  alone <- function(origin) series_origin(model, series_rows(series, seq_len(origin)))$state
  expect_equal(states, do.call(cbind, lapply(origins, alone)))
})

test_that("each outcome is what its name says", {
  outcome <- function(name) c(path_outcomes(c(1, 3, 2, 8), c(2, 4), list(h = 2, outcome = name)))
  expect_equal(outcome("value"), c(3, 8))
  expect_equal(outcome("return"), c(0.5, 1))
  expect_equal(outcome("change"), c(1, 4))
  expect_equal(outcome("sum"), c(4, 10))
  expect_equal(outcome("compound"), c(7, 26))
})

test_that("sums of Gaussian returns get the risk and scores of the true law", {
  returns <- with_seed(1, cbind(a = rnorm(3000), b = rnorm(3000, sd = 2)))
  result <- quick_backtest(
    returns,
    h = 4, step = 4, outcome = "sum", weights = c(1, 1), initial = 2000, refit_every = Inf,
    nsim = 500, alpha = 0.05
  )
  sds <- 2 * sqrt(c(1, 4, 5))
  expect_equal(tidy(result)$value_at_risk, qnorm(0.05) * sds, tolerance = 0.1)
  expect_equal(tidy(result)$expected_shortfall, -dnorm(qnorm(0.05)) / 0.05 * sds, tolerance = 0.1)
  expect_equal(tidy(result, "accuracy")$crps, sds / sqrt(pi), tolerance = 0.1)
  expect_equal(tidy(result, "intervals")$coverage, rep(c(0.8, 0.95), 3), tolerance = 0.05)
  expect_equal(glance(result)$log_score, -4 * (log(4 * pi) + 1), tolerance = 0.03)
})

test_that("a missing value is not scored, and is mentioned once", {
  prices <- backtest_prices()
  prices$b[c(50, 110, 140)] <- NA
  prices$a[140] <- NA
  run <- with_notes(quick_backtest(prices, weights = list(own = c(a = 1), both = c(1, 1))))
  expect_equal(run$kinds, "sigsplines_message_missing")
  result <- run$value
  expect_equal(tidy(result, "accuracy")$n, c(59, 58, 59, 58))
  expect_equal(which(is.na(result$scores$log_score)), 40)
  expect_false(anyNA(result$risk$value_at_risk))
  after <- subset(result$forecasts, target == "b" & time == prices$date[111])
  expect_equal(after$actual, prices$b[111] / prices$b[109] - 1)
  expect_output(print(result), "unscored in 2 forecasts")
})

test_that("a lossy reduction has every score but the log score", {
  result <- quick_backtest(spec = quick_spec(reduce = "pca", components = 1))
  expect_identical(glance(result)$log_score, NA_real_)
  expect_true(all(is.finite(c(result$scores$energy_score, result$risk$value_at_risk))))
  expect_output(print(result), "no log score")
  expect_error(compare_backtests(result, result), "lossy", class = "sigsplines_error_too_short")
})
