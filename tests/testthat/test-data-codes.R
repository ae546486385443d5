quiet_series <- function(...) suppressMessages(as_series(...))

test_that("coded times in a data frame are read for training and for new rows", {
  months <- months_from("2020-11-01", 14)
  mondays <- as.Date("2020-11-30") + 7 * 0:13
  hours <- as.POSIXct("2021-01-01 15:00", tz = "UTC") + 3600 * 0:13
  part <- function(time, form) as.numeric(format(time, form))
  cases <- list(
    list(months, year = part(months, "%Y"), month = month.abb[part(months, "%m")]),
    list(months, decimal.date = round(2020 + (10.5 + 0:13) / 12, 3)),
    list(mondays, week = part(mondays, "%G%V")),
    list(hours, open_time = 1000 * as.double(hours)),
    list(hours, date = format(hours, "%F"), hour = part(hours, "%H")),
    list(months, year = round(2020 + (10.5 + 0:13) / 12, 3)),
    list(months, begin = part(months, "%Y%m%d"), end = part(months + 27, "%Y%m%d")),
    list(months, updated = "15/01/24 23:00", date = format(months)),
    list(hours, date = format(hours, "%F"), clock = format(hours, "%H:00-%H:59")),
    list(hours, date = format(hours, "%F"), hours = format(hours, "%H - %H")),
    list(hours, date = format(hours, "%F"), time = format(hours, "%H%M%S")),
    list(hours, date = format(hours, "%F"), period = part(hours, "%H") + 1),
    list(hours, local = hours + 3600, time_utc = hours),
    list(hours, from = hours, to = hours + 3600)
  )
  for (case in cases) {
    data <- data.frame(case[-1], y = 1:14)
    for (series in list(NULL, "y")) {
      found <- quiet_series(data, series = series)
      expect_identical(found$layout$names, "y")
      expect_identical(found$time, case[[1]])
      expect_identical(match_series(data[10, ], found$layout)$time, case[[1]][10])
    }
  }
})

test_that("columns that have a role, or cannot order the rows, are not joined", {
  data <- data.frame(year = 2020, month = c(1, 1, 2), y = 1:3)
  expect_null(quiet_series(data, series = "y")$time)
  expect_identical(colnames(quiet_series(data, xreg = "month")$xreg), "month")
  expect_error(quiet_series(data), class = "sigsplines_error_duplicate_time")
})

test_that("a code for missing values holds in new data, and I() keeps it", {
  data <- data.frame(y = c(1:12, -999))
  expect_message(found <- as_series(data), "-999 as missing")
  expect_identical(found$values[, 1], c(1:12, NA) + 0)
  new <- suppressMessages(match_series(data.frame(y = c(-999, 3)), found$layout))
  expect_identical(new$values[, 1], c(NA, 3))
  expect_identical(as_series(data.frame(y = I(data$y)))$values[, 1], data$y)
})

test_that("a time column cannot share its name with a quantile", {
  model <- sigspline(data.frame(q50 = 1:20, y = Nile[1:20]), time = "q50")
  expect_error(predict(model, h = 1), "`q50`", class = "sigsplines_error_column")
  expect_named(predict(model, h = 1, probs = 0.9), c(".step", "q50", ".series", ".mean", "q90"))
})

test_that("a year that repeats the time is no series", {
  data <- data.frame(date = months_from("2020-12-01", 2), year = 2020:2021, day = 7:8)
  expect_identical(quiet_series(data)$layout$names, "day")
})

test_that("a column of nothing but a code is left out, as an empty one is", {
  data <- data.frame(y = c(1:12, -999), snow = -999)
  expect_identical(quiet_series(data)$layout$names, "y")
})

test_that("numbers named `time` are the time only if they step by months", {
  data <- data.frame(time = c(stats::time(AirPassengers)), y = c(AirPassengers))
  expect_identical(quiet_series(data)$time, months_from("1949-01-01", 144))
  data$time <- 1949 + sqrt(1:144)
  expect_identical(quiet_series(data)$layout$names, c("time", "y"))
})
