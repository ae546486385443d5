read_values <- function(values, notes = NULL, ...) {
  read_quietly(c(notes, "n,x", paste0(seq_along(values), ",", values)), ...)$x
}

test_that("a code far outside a column's values is missing", {
  mild <- seq(-5, 25, length.out = 13)
  for (code in c(-999, -99.99, -9999, 9999, 999.9, -32768)) {
    expect_identical(read_values(c(mild, code)), c(mild, NA), info = code)
  }
  expect_identical(read_values(c(mild, -999, -9999, 9999)), c(mild, NA, NA, NA))
  expect_identical(read_values(c(10 * 0:12, -99)), c(10 * 0:12, NA))
  expect_identical(read_values(c(mild, -999), as_is = "x"), c(mild, -999))
  expect_message(read_saved(c("x", mild, -999)), "-999 as missing in `x`.*`as_is`")
  expect_identical(read_quietly(c("x,y", paste0(c(mild, -999), ",-999")))$y, rep(NA_real_, 14))
})

test_that("a plausible value stays", {
  plausible <- list(
    c(seq(-60, 60, 10), -99), c(seq(-200, 0, 10), -99), c(790:810, 999), c(rep(0:1, 9), 999),
    c(seq(40, 60) + 0.5, 99.99), c(1:20, 99), c(1:20, -500), c(-20:-1 - 60, -99)
  )
  for (values in plausible) expect_identical(read_values(values), as.double(values))
})

test_that("a code that the notes declare need only lie outside the other values", {
  returns <- c(-40, 0, 60)
  expect_identical(read_values(c(returns, -99.99), "# -99.99 marks a gap"), c(returns, NA))
  expect_identical(read_values(c(1, 2, -1), "# Missing values: -1"), c(1, 2, NA))
  expect_identical(read_values(c(-5, 2, -1), "# Missing values: -1"), c(-5, 2, -1))
  expect_identical(read_values(c(1, 2, 999), "# Station 999"), c(1, 2, 999))
})

test_that("times since 1970 are read under a name like a time's", {
  time <- as.POSIXct("2022-02-01", tz = "Asia/Tokyo") + 3600 * 0:2
  for (unit in 10^c(0, 3, 6, 9)) {
    for (name in c("timestamp", "openTime", "time (ms)", "created_at")) {
      lines <- c(paste0("x,", name), sprintf("1,%.0f", unit * as.double(time)))
      expect_equal(read_quietly(lines, tz = "Asia/Tokyo")[[2]], time, tolerance = 1e-12)
    }
  }
  seconds <- c(1643673600, 1643760000)
  expect_identical(read_quietly(c("date", seconds))$date, as.Date("2022-02-01") + 0:1)
  expect_identical(read_saved(c("volume", seconds))$volume, seconds)
  expect_identical(read_saved(c("date", seconds), as_is = "date")$date, seconds)
  durations <- 1e9 + c(5, 1, 7, 3, 4)
  expect_identical(read_saved(c("run_time", durations))$run_time, durations)
})

test_that("digits that spell a date and an hour are not taken for seconds", {
  expected <- as.POSIXct("2021-01-01 23:00", tz = "UTC") + c(0, 3600)
  for (end in c("", "00", "0000")) {
    lines <- c("MESS_DATUM;x", paste0(c("2021010123", "2021010200"), end, ";1"))
    expect_identical(read_quietly(lines)[[1]], expected)
  }
})

test_that("ISO weeks run on across the end of a year, however they are spelt", {
  mondays <- as.Date("2020-12-14") + 7 * 0:60
  for (form in c("%G-W%V", "%GW%V", "%G-W%V-1", "%G%V", "%G-%V", "KW %V/%G")) {
    expect_identical(read_quietly(c("week,x", paste0(format(mondays, form), ",1")))$week, mondays)
  }
  expect_identical(read_quietly(c("period", format(mondays, "%G%V")))$period, mondays)
  expect_identical(read_quietly(c("week", 202101:202102))$week, mondays[4:5])
  expect_identical(read_saved(c("month", 202101:202102))$month, months_from("2021-01-01", 2))
  no_such_week <- c("week", 202150:202153)
  expect_error(read_saved(no_such_week), "line 5", class = "sigsplines_error_stray_text")
})
