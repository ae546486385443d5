skip_without("tsibble")

test_that("a tsibble brings its index and key", {
  table <- tsibble::as_tsibble(store_panel(), key = c("store", "item"), index = "date")
  expect_identical(predict(sigspline(table), h = 2), predict(store_model(), h = 2))
  counted <- tsibble::tsibble(t = 1:40, y = store_panel()$sales[1:40], index = "t")
  expect_equal(predict(sigspline(counted), h = 2)$t, 41:42)
})

test_that("periods come back in their own class", {
  starts <- list(
    tsibble::yearmonth("2017 Nov"), tsibble::yearquarter("2010 Q3"),
    tsibble::yearquarter("2010 Q3", fiscal_start = 4), tsibble::yearweek("2020 W10"),
    tsibble::yearweek("2020 W10", week_start = 7)
  )
  for (start in starts) {
    table <- tsibble::tsibble(when = start + 0:42, y = store_panel()$sales[1:43], index = "when")
    model <- sigspline(table[1:41, ])
    expect_identical(predict(model, h = 4, nsim = 10)$when, start + 41:44)
    expect_identical(augment(model)$when, start + 0:40)
    expect_identical(simulate(update(model, table[42:43, ]), h = 2)$when, start + 43:44)
    expect_identical(predict(model, times = start + c(42, 45), nsim = 10)$when, start + c(42, 45))
  }
})

test_that("backtests and plots take periods, also in a plain data frame", {
  panel <- store_panel()
  panel$date <- tsibble::yearmonth(panel$date)
  ids <- c("store", "item")
  result <- backtest(sigspline_spec(), panel, id = ids, initial = 34, refit_every = Inf)
  expect_identical(unique(result$scores$time), panel$date[35:36])
  expect_output(print(result), "8 forecasts of 4 paths, for 2020 Nov to 2020 Dec")
  first_x <- function(chart) chart_marks(chart)[[1]]$data$x[1]
  expect_identical(first_x(backtest_chart(result)), as.Date("2020-11-01"))
  paths <- simulate(sigspline(panel, id = ids), 2, 1, h = 3)
  expect_identical(first_x(simulation_chart(paths)), as.Date("2021-01-01"))
})
