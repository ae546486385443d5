test_that("future times are converted to the calendar's class and zone", {
  hours <- hours_from("2021-06-01", 50, "Asia/Tokyo")
  check <- function(times) check_future_times(times, series_at(hours)$layout$calendar, hours[48])
  expect_equal(check(c("2021-06-03 00:00", "2021-06-03 01:00")), hours[49:50], tolerance = 0)
  expect_equal(check("2021-06-02T15:00:00Z"), hours[49], tolerance = 0)
  expect_equal(check(as.Date("2021-06-03")), hours[49], tolerance = 0)
  days <- days_from("2021-06-01", 5)
  calendar <- series_at(days)$layout$calendar
  expect_identical(check_future_times("2021-07-01", calendar, days[5]), as.Date("2021-07-01"))
  monthly <- as_series(mdeaths)$layout$calendar
  expect_identical(check_future_times("1980-07-01", monthly, 1979.9), 1980.5)
})

test_that("bad future times are refused", {
  days <- days_from("2021-06-01", 5)
  check <- function(times) check_future_times(times, series_at(days)$layout$calendar, days[5])
  expect_error(check(days[5]), "2021-06-05 is not after", class = "sigsplines_error_time")
  expect_error(check(days[5] + c(2, 1)), "2021-06-06 is not after 2021-06-07")
  expect_error(check(days[5] + c(1, NA)), "missing")
  expect_error(check(1:3), "are dates")
  expect_error(check("soon"), "neither dates")
  expect_error(check(days[0]), class = "sigsplines_error_argument")
  expect_error(check_future_times(1, as_series(1:3)$layout$calendar, NULL), "without a time")
})
