test_that("a backtest scores as fits and warm updates by hand do", {
  prices <- backtest_prices()
  result <- quick_backtest(prices, h = 3)
  first <- fit(quick_spec(), prices[1:100, ])
  second <- update(first, prices[101:130, ], refit = TRUE)
  three <- function(model, origins) {
    densities <- log_density(model, prices)
    densities[origins + 1] + densities[origins + 2] + densities[origins + 3]
  }
  expect_equal(result$scores$log_score, c(three(first, 100:129), three(second, 130:157)))
  expect_equal(result$scores$origin, prices$date[100:157])
  expect_equal(result$scores$time, prices$date[103:160])
  expect_equal(result$fits$afresh, c(TRUE, FALSE))
})

test_that("a rolling window forgets, and fresh fits recur", {
  prices <- backtest_prices()
  result <- quick_backtest(prices, window = "rolling", refit_every = 20, afresh_every = 2)
  expect_equal(result$fits$from, prices$date[c(1, 21, 41)])
  expect_equal(result$fits$afresh, c(TRUE, FALSE, TRUE))
  by_hand <- log_density(fit(quick_spec(), prices[41:140, ]), prices[41:160, ])
  expect_equal(tail(result$scores$log_score, 20), tail(by_hand, 20))
})

test_that("a portfolio's risk is that of simulate() from the same origin", {
  prices <- backtest_prices(130)
  result <- quick_backtest(prices, h = 5, step = 11, weights = c(b = -1, a = 2), nsim = 20000)
  model <- fit(quick_spec(), prices[1:100, ])
  paths <- as.array(simulate(model, 40000, seed = 1, h = 5, newdata = prices[1:122, ]))
  today <- unlist(prices[122, -1])
  returns <- colSums(c(2, -1) * (paths[5, , ] / today - 1))
  limit <- quantile(returns, 0.05, names = FALSE)
  risk <- subset(result$risk, target == "portfolio" & alpha == 0.05 & origin == prices$date[122])
  expect_equal(risk$actual, sum(c(2, -1) * (prices[127, -1] / today - 1)))
  expect_equal(risk$value_at_risk / limit, 1, tolerance = 0.04)
  expect_equal(risk$expected_shortfall / mean(returns[returns < limit]), 1, tolerance = 0.04)
})

test_that("a seed fixes the result under any plan, and leaves the generator alone", {
  run <- function(...) quick_backtest(refit_every = 15, afresh_every = 2, h = 2, ...)
  set.seed(3)
  before <- .Random.seed
  here <- run()
  expect_identical(.Random.seed, before)
  expect_false(identical(run(seed = 2)$risk, here$risk))
  skip_if_not_installed("future.apply")
  skip_on_cran()
  plan <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(plan))
  expect_identical(run(), here)
  copied <- transform(backtest_prices(), c = a)
  expect_equal(with_notes(run(data = copied))$kinds, "sigsplines_message_copy")
  expect_error(run(initial = 2), class = "sigsplines_error_too_short")
})

test_that("bad arguments are refused by name", {
  refused <- function(name, ...) {
    expect_error(quick_backtest(...), name, class = "sigsplines_error")
  }
  refused("spec", spec = backtest_prices())
  refused("`h`", h = 0)
  refused("`h`", h = 61)
  refused("initial", initial = 160)
  refused("initial", initial = 2)
  refused("window", window = 100)
  refused("refit_every", refit_every = 0)
  refused("afresh_every", afresh_every = NA)
  refused("outcome", outcome = "loss")
  refused("0.01", alpha = 0.99)
  refused("levels", levels = 95)
  refused("nsim", nsim = 10)
  refused("weights", weights = 1)
  refused("weights", weights = c(z = 1))
  refused("weights", weights = c(NA, 1))
  refused("weights", weights = list(a = c(1, 1)))
  refused("bounds", spec = quick_spec(bounds = c(0, 60)))
  refused("horizon", horizon = 2)
})

test_that("origins keep their step across fits, and a fit without origins is left out", {
  plan <- backtest_plan(as_series(cbind(x = 1:30)), 2, 10, "expanding", 4, 7)
  expect_equal(plan$origins, list(10L, 17L, 24L))
  expect_equal(plan$cuts, c(10, 14, 22))
  expect_equal(backtest_plan(as_series(cbind(x = 1:30)), 1, NULL, "rolling", Inf, 1)$cuts, 15)
})

test_that("only prices are taken as returns by default", {
  outcome <- function(data) backtest_outcome(NULL, as_series(data))
  expect_equal(outcome(EuStockMarkets[1:930, ]), "return")
  expect_equal(outcome(log(EuStockMarkets) - 8), "value")
  expect_equal(outcome(Nile), "value")
  expect_equal(outcome(nottem), "value")
})

test_that("weights go by name or position, under a name that no series has", {
  expected <- matrix(c(0, 2, 1, -1), 2, dimnames = list(c("a", "b"), c("long", "spread")))
  expect_equal(portfolio_weights(list(long = c(b = 2), spread = c(1, -1)), c("a", "b")), expected)
  expect_equal(colnames(portfolio_weights(-1, "portfolio")), "portfolio.1")
})
