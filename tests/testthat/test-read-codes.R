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
