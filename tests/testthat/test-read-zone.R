zone <- "Europe/Berlin"

clock_lines <- function(time, format = "%F %R") {
  c("when,x", paste0(format(time, format), ",", rank(time)))
}

test_that("local times run on through both changes of the clock, in either order", {
  for (first in c("2021-03-27 22:00", "2021-10-30 22:00")) {
    for (step in c("hour", "15 min")) {
      time <- hours_from(first, 40, zone, step)
      for (rows in list(time, rev(time))) {
        data <- read_saved(clock_lines(rows), tz = zone)
        expect_equal(data, data.frame(when = time, x = 1:40))
      }
    }
  }
})

test_that("a panel's repeated hour is found whether it is sorted by path or by time", {
  time <- hours_from("2021-10-30 22:00", 10, zone)
  for (rows in list(rep(time, 3), rep(time, each = 3))) {
    expect_equal(read_saved(clock_lines(rows), tz = zone)$when, sort(rows))
  }
  once <- rep(time[-6], each = 2)
  expect_equal(read_saved(clock_lines(once), tz = zone)$when, once)
})

test_that("offsets and dates keep their meaning under `tz`", {
  time <- hours_from("2021-10-30 22:00", 10, zone)
  expect_equal(read_saved(clock_lines(time, "%FT%T%z"), tz = zone)$when, time)
  expect_identical(read_saved(price_lines, tz = zone), price_frame)
})

test_that("a skipped time and an unknown zone are refused", {
  lines <- c("when,x", "2021-03-28 01:30,1", "2021-03-28 02:30,2")
  expect_error(read_saved(lines, tz = zone), "Line 3", class = "sigsplines_error_time")
  expect_error(read_saved(lines, tz = "Berlin"), "`tz`", class = "sigsplines_error_argument")
})

test_that("the error for a repeated hour points to `tz`, and new text follows a model's zone", {
  time <- hours_from("2021-10-30 22:00", 10, zone)
  text <- data.frame(when = format(time, "%F %R"), y = 1:10)
  expect_error(as_series(text), "`tz`", class = "sigsplines_error_duplicate_time")
  expect_equal(match_series(text, series_at(time)$layout)$time, time)
})

test_that("an offset is applied once, however it is spelt", {
  time <- as.POSIXct("2021-01-29 10:00", tz = zone)
  calendar <- series_at(hours_from("2021-01-28 10:00", 10, zone))$layout$calendar
  offsets <- c(" GMT+0100", " UTC+01:00", " GMT+1", ",000+01:00", " GMT+0100 (CET)", " a.m. +01")
  for (text in paste0("2021-01-29 10:00:00", offsets)) {
    expect_identical(read_saved(c("when;x", paste0(text, ";1")), tz = zone)$when, time, info = text)
    expect_identical(check_future_times(text, calendar, NULL), time, info = text)
  }
})

test_that("a model keeps the zone of the session that fitted it", {
  old <- Sys.getenv("TZ", NA)
  on.exit(if (is.na(old)) Sys.unsetenv("TZ") else Sys.setenv(TZ = old))
  Sys.setenv(TZ = zone)
  set.seed(1)
  data <- data.frame(time = as.POSIXct("2021-01-01") + 3600 * 1:240)
  data$y <- 5 * sin(2 * pi * 1:240 / 24) + rnorm(240)
  model <- sigspline(data)
  expected <- log_density(model, data)
  Sys.setenv(TZ = "America/New_York")
  expect_identical(log_density(model, data), expected)
  expect_identical(format(predict(model, h = 1)$time), "2021-01-11 01:00:00")
})

test_that("an empty row in the skipped hour is dropped", {
  lines <- c("when,x", paste0("28.03.2021 0", 1:3, ":00 - 28.03.2021 0", 2:4, ":00,", c(1, "", 2)))
  expect_equal(read_quietly(lines, tz = zone)$when, hours_from("2021-03-28 01:00", 2, zone))
})
