skip_without("fabletools")

test_that("season() marks the same months in the data and in a forecast", {
  fits <- fabletools::model(shop_tsibble()[1:44, ], sig = SIGSPLINE(sales ~ season()))
  history <- first_fit(fits)$fit$history
  expect_identical(history[["season()3"]] == 1, format(as.Date(history$date), "%m") == "03")
  expect_true(is.finite(forecast(fits, h = 1, times = 10)$.mean))
})

test_that("lag() shifts its regressor, whichever packages are attached", {
  table <- shop_tsibble()[1:48, ]
  fits <- fabletools::model(table[1:44, ], sig = SIGSPLINE(sales ~ lag(offer, 2)))
  expect_equal(first_fit(fits)$fit$history[["lag(offer, 2)"]], table$offer[1:42])
  expect_error(forecast(fits, table[45:48, ]), "Make the lagged regressor a column")
})
