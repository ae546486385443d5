prices <- data.frame(date = days_from("2024-01-01", 6), a = c(1, 3, 2, 5, 4, 6), b = 6:1)
price_matrix <- cbind(a = prices$a, b = prices$b)

test_that("every container gives the same numbers", {
  for (data in list(prices, price_matrix, ts(price_matrix), data.table::as.data.table(prices))) {
    expect_identical(as_series(data)$values, price_matrix)
  }
  skip_if_not_installed("tibble")
  expect_identical(as_series(tibble::as_tibble(prices)), as_series(prices))
})

test_that("xts and zoo bring their index", {
  skip_if_not_installed("xts")
  for (make in list(xts::xts, zoo::zoo)) {
    series <- as_series(make(price_matrix, prices$date))
    expect_identical(series$values, price_matrix)
    expect_identical(series$time, prices$date)
    expect_identical(match_series(prices, series$layout)$time, prices$date)
  }
  months <- zoo::as.yearmon(2020 + 0:5 / 12)
  expect_continues(months, 2, "monthly")
  expect_continues(zoo::as.yearqtr(2020 + 0:5 / 4), 2, "quarterly")
  expect_identical(as_series(zoo::zoo(1:6, months))$time, months)
})

test_that("names survive, or are supplied", {
  names <- c("a b", "time", "Gr\u00f6\u00dfe", "{x}")
  values <- matrix(sin(1:20), 5, dimnames = list(NULL, names))
  expect_identical(as_series(as.data.frame(values))$values, values)
  expect_identical(as_series(ts(values))$layout$time, ".time")
  expect_identical(as_series(unname(values))$layout$names, paste0("V", 1:4))
  expect_identical(as_series(c(1, NaN, 3))$values, cbind(value = c(1, NA, 3)))
  expect_identical(as_series(mdeaths)$layout$names, "value")
})

test_that("unusable tables are refused with the cause", {
  expect_error(as_series(cbind(a = 1:3, a = 3:1)), "more than one column named `a`")
  expect_error(as_series(cbind(.step = 1:3)), "`.step`", class = "sigsplines_error_column")
  expect_error(as_series(cbind(a = 1:3, b = c(1, -Inf, 2))), "`b` is infinite in row 2")
  expect_error(as_series(data.frame(a = letters)), "no numeric column")
  expect_error(as_series(prices[0, ]), "no rows")
  expect_error(as_series(array(0, c(2, 2, 2))), class = "sigsplines_error_argument")
  expect_error(as_series(prices, series = "c"), "no column `c`")
  expect_error(as_series(prices, series = 2), class = "sigsplines_error_argument")
  expect_error(as_series(prices, series = "a", xreg = "a"), "named twice")
  expect_error(as_series(prices, series = "date"), "must hold numbers")
  expect_error(as_series(cbind(prices, c = NA), series = "c"), "No values in `c`")
})

test_that("columns are left out aloud, and unwanted ones are not read", {
  expect_message(as_series(cbind(prices, note = "x")), "not numeric: `note`")
  expect_message(as_series(cbind(prices, none = NA_real_)), "empty: `none`")
  expect_message(as_series(cbind(X = 1:6, prices)), "row numbers: `X`")
  messy <- cbind(prices, other = c(1:5, "oops"))
  messy$date <- format(messy$date)
  expect_identical(expect_silent(as_series(messy, series = "a"))$time, prices$date)
})

test_that("rows are sorted by path, then time", {
  panel <- data.frame(id = c("02", "01", "02", "01", "02"), t = c(3, 2, 1, 1, 2), y = 1:5)
  series <- as_series(panel, time = "t", id = "id")
  expect_identical(series$order, c(3L, 5L, 1L, 4L, 2L))
  expect_identical(series$values[, "y"], c(3, 5, 1, 4, 2))
  expect_identical(series$id, rep(c("02", "01"), 3:2))
  expect_identical(series$starts, c(1L, 4L))
  expect_identical(series$gap, rep(1, 5))
  expect_error(as_series(panel[-1], time = "t"), "time 1 occurs more than once, in rows 3 and 4")
  expect_error(as_series(panel[c(1:5, 2), ], time = "t", id = "id"), "for `01`")
  panel$id[2] <- NA
  expect_error(as_series(panel, id = "id"), "missing in row 2", class = "sigsplines_error_id")
})

test_that("the time is found only when it is unmistakable", {
  expect_error(as_series(cbind(prices, end = prices$date)), "`date` and `end`")
  expect_error(as_series(transform(prices, date = replace(date, 4, NA))), "missing in row 4")
  expect_identical(as_series(data.frame(Year = 2001:2006, y = 6:1))$layout$time, "Year")
  codes <- data.frame(X = c(202001:202012, 202101L), y = 1:13)
  expect_equal(as_series(codes)$time, days_from("2020-01-01", 13, "month"))
  expect_null(as_series(data.frame(X = 202001:202013, y = 1:13))$time)
  expect_identical(as_series(data.frame(date = 20240101 + 0:5, y = 1:6))$time, prices$date)
  expect_message(counter <- as_series(data.frame(time = 1:6, y = 6:1)), "set `time`")
  expect_identical(counter$layout$names, c("time", "y"))
})

test_that("new data are matched by name", {
  series <- as_series(prices)
  layout <- series$layout
  expect_identical(match_series(cbind(extra = "x", prices[3:1]), layout), series)
  expect_identical(match_series(unname(price_matrix), layout)$values, price_matrix)
  expect_null(match_series(prices[-1], layout)$time)
  expect_identical(match_series(prices[2, ], layout)$values, price_matrix[2, , drop = FALSE])
  expect_identical(match_series(prices[c(1, 4), ], layout)$gap, c(1, 3))
  expect_identical(match_series(transform(prices, b = NA), layout)$values[, 2], rep(NA_real_, 6))
  expect_error(match_series(prices[-3], layout), "`newdata` has no column `b`")
  expect_error(match_series(1:6, layout), "1 unnamed column")
  expect_error(match_series(ts(1:9), as_series(mdeaths)$layout), "frequency 1, not 12")
  panel <- as_series(cbind(prices, id = 1:2), id = "id")
  expect_identical(match_series(prices, panel$layout)$starts, 1L)
})

test_that("the shared tables are read from plain read.csv()", {
  calendars <- c(
    electricity_vic_hourly = "hourly", irregular_trades = "irregular", weather_loing = "daily",
    spx_dji_close = "daily on weekdays", "raw/yahoo_N225" = "daily on weekdays",
    "raw/fred_OVXCLS" = "daily on weekdays", "raw/ecb_eurofxref-hist" = "daily on weekdays",
    "raw/investing_SP500" = "daily on weekdays", panel_economies = "yearly"
  )
  for (file in names(calendars)) {
    data <- utils::read.csv(shared_file(paste0(file, ".csv")))
    series <- suppressMessages(as_series(data, id = if (file == "panel_economies") "id"))
    expect_identical(series$layout$calendar$label, calendars[[file]])
    expect_identical(nrow(series$values), nrow(data))
  }
})

test_that("dates stored as integers give the model that dates stored as doubles give", {
  data <- data.frame(date = days_from("2024-01-01", 40), y = sin(1:40) + cos(1:40 * 2.3))
  whole <- transform(data, date = .Date(as.integer(date)))
  expect_identical(predict(sigspline(whole), h = 3), predict(sigspline(data), h = 3))
})
