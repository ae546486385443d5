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
