test_that("a fixed total gives its parts the distribution of free paths that hit it", {
  model <- quiet_fit(with_seed(1, transform(positive_parts(300, 2), total = a + b)))
  free <- simulate(model, 2e5, seed = 1, h = 1)
  fixed <- simulate(model, 3000, seed = 2, h = 1, given = data.frame(.step = 1, total = 30))
  expect_equal(fixed$a + fixed$b, rep(30, 3000))
  probs <- c(0.1, 0.5, 0.9)
  hits <- free$a[abs(free$total - 30) < 0.3]
  expect_equal(quantile(fixed$a, probs), quantile(hits, probs), tolerance = 0.03)
})

test_that("a fixed running total draws the steps before it as free paths that hit it", {
  y <- with_seed(1, cumsum(rexp(200)))
  model <- quiet_fit(data.frame(y))
  free <- as.array(simulate(model, 1e5, seed = 1, h = 3))[, 1, ] - y[200]
  given <- data.frame(.step = 3, y = y[200] + 1.5)
  fixed <- as.array(simulate(model, 3000, seed = 2, h = 3, given = given))[, 1, ] - y[200]
  expect_equal(rowMeans(fixed), rowMeans(free[, abs(free[3, ] - 1.5) < 0.1]), tolerance = 0.03)
})

test_that("a scenario that breaks an identity is refused by its row", {
  table <- with_seed(1, transform(price_bars(), sold = cumsum(rexp(300))))
  model <- quiet_fit(table)
  run <- function(...) simulate(model, given = data.frame(.step = c(2, 5), ...))
  expect_refused(run(high = c(101, 99), close = 100), "scenario", "`high` is never below.*row 2")
  expect_refused(run(high = c(99, 101), low = 100), "scenario", "row 1")
  expect_refused(run(sold = table$sold[300] + 2:1), "scenario", "never falls.*row 2")
  expect_refused(run(sold = c(1, NA)), "scenario", "never falls.*row 1")
})
