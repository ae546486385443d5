test_that("month arithmetic agrees with R's dates", {
  days <- as.Date("1599-01-01") + seq(0, 330000, by = 13)
  parts <- as.POSIXlt(days)
  month <- 12 * (parts$year - 70) + parts$mon
  expect_equal(month_of(as.double(days)), month)
  expect_equal(as.double(days) - month_start(month) + 1, parts$mday)
  expect_equal(weekday_of(as.double(days)), (parts$wday + 6) %% 7)
})

test_that("the wall clock agrees with R's, and inverts", {
  for (zone in c("America/New_York", "Australia/Lord_Howe", "Asia/Kathmandu")) {
    time <- hours_from("2020-01-01", 3000, zone, by = 10700)
    wall <- wall_clock(time, zone)
    expect_identical(format(.POSIXct(wall, "UTC")), format(time))
    expect_identical(format(.POSIXct(instant_of(wall, zone), zone)), format(time))
  }
})

test_that("a skipped clock time moves forward", {
  wall <- as.double(as.POSIXct("2021-03-14 02:30", tz = "UTC"))
  instant <- .POSIXct(instant_of(wall, "America/New_York"), "America/New_York")
  expect_identical(format(instant, "%H:%M"), "03:30")
})
