test_that("a forecast holds predict()'s figures on the times of the ts", {
  early <- stats::window(nottem, start = 1935, end = c(1938, 12))
  model <- sigspline(early)
  result <- forecast(model, h = 12)
  table <- predict(model, h = 12, probs = c(0.025, 0.9))
  expect_equal(result$mean, stats::ts(table$.mean, 1939, frequency = 12))
  expect_equal(c(result$lower[, "95%"], result$upper[, "80%"]), c(table$q2.5, table$q90))
  expect_equal(result$x, early)
  expect_length(forecast(model, level = 0.5, nsim = 10)$mean, 24)

  skip_without("forecast")
  errors <- utils::tail(c(nottem), 12) - table$.mean
  scores <- forecast::accuracy(result, nottem)
  expect_equal(scores["Test set", "RMSE"], sqrt(mean(errors^2)))
  expect_equal(scores["Training set", "ME"], mean(residuals(model, "response"), na.rm = TRUE))
  skip_if_not_installed("ggplot2")
  # Older versions of forecast call functions that ggplot2 has deprecated.
  expect_s3_class(suppressWarnings(ggplot2::autoplot(result)), "ggplot")
})

test_that("dated rows keep their months and gaps, and several series stay apart", {
  table <- store_panel("north", 1)[-c(1, 10), c("date", "sales")]
  table$other <- rev(table$sales)
  result <- forecast(sigspline(table), h = 1, nsim = 10)
  expect_s3_class(result, "mforecast")
  other <- result$forecast$other
  expect_equal(other$x, stats::ts(append(table$other, NA, 8), c(2018, 2), frequency = 12))
  expect_equal(stats::start(other$mean), c(2021, 1))
})

test_that("a panel and bad levels are refused", {
  expect_refused(forecast(store_model()), "argument", "panel")
  expect_refused(forecast(store_model(), level = 100), "argument", "`level`")
})
