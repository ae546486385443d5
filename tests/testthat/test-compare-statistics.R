test_that("the core statistics agree with R's own, with and without gaps", {
  set.seed(1)
  paths <- replicate(2, draw_pair(300))
  autocorrelation <- function(x, lags) acf(x, 50, plot = FALSE, na.action = na.pass)$acf[lags + 1]
  for (gaps in list(integer(), c(5, 6, 100, 420))) {
    data <- replace(exp(draw_pair(300)), gaps, NA)
    table <- compare_paths(data, paths, extras = FALSE)
    for (name in colnames(data)) {
      x <- data[, name]
      centred <- x - mean(x, na.rm = TRUE)
      moment <- function(k) mean(centred^k, na.rm = TRUE)
      expected <- c(
        sd(x, na.rm = TRUE), quantile(x, c(0.01, 0.99), na.rm = TRUE, names = FALSE),
        moment(3) / moment(2)^1.5, moment(4) / moment(2)^2,
        autocorrelation(x, 1:2), autocorrelation(abs(centred), c(1, 10, 50))
      )
      expect_equal(table$data[table$series == name & is.na(table$partner)], expected)
    }
    expect_equal(table$data[21], cor(data, use = "complete.obs")[1, 2])
  }
})

test_that("each pair's row holds that pair's correlation", {
  returns <- diff(log(EuStockMarkets))
  table <- compare_paths(returns, replicate(2, returns), extras = FALSE)
  rows <- comparison_rows(table, "correlation")
  expect_equal(nrow(rows), 6)
  expect_equal(rows$data, cor(returns)[cbind(rows$series, rows$partner)])
})

test_that("tail dependence tells the two tails apart", {
  set.seed(2)
  first <- rnorm(2000)
  data <- cbind(a = first, b = ifelse(first < 0, first, abs(rnorm(2000))))
  table <- compare_paths(data, replicate(3, matrix(rnorm(4000), 2000)))
  expect_equal(comparison_rows(table, "lower_tail")$data, 1)
  expect_lt(comparison_rows(table, "upper_tail")$data, 0.2)
  expect_lt(abs(comparison_rows(table, "lower_tail")$median - 0.05), 0.04)
})

test_that("leverage is the correlation of a value with the next one's size", {
  set.seed(3)
  shocks <- rnorm(1001)
  x <- shocks[-1] * ifelse(shocks[-1001] < 0, 2, 1)
  row <- comparison_rows(compare_paths(x, array(rnorm(2e4), c(1000, 1, 20))), "leverage")
  expect_equal(row$data, cor(x[-1000], abs(x - mean(x))[-1]), tolerance = 0.01)
  expect_lt(row$data, row$lower)
})

test_that("a statistic that is not defined is NA, and a collapsed generator is outside", {
  set.seed(4)
  table <- expect_silent(compare_paths(draw_pair(100), array(1, c(20, 2, 4))))
  expect_identical(comparison_rows(table, "kurtosis")$median, c(NA_real_, NA_real_))
  expect_identical(comparison_rows(table, "abs_acf50")$inside, c(NA, NA))
  expect_identical(comparison_rows(table, "sd")$inside, c(FALSE, FALSE))
})
