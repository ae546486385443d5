test_that("days, weekdays and weeks continue", {
  days <- days_from("2023-12-01", 200)
  expect_continues(days, 100, "daily")
  expect_continues(only_weekdays(days), 50, "daily on weekdays")
  expect_continues(only_weekdays(days)[1:12], 8, "daily on weekdays")
  expect_continues(days[!format(days, "%u") %in% 5:6], 50, "daily on 5 days a week")
  expect_continues(days_from("2024-01-05", 30, "week"), 10, "weekly")
  expect_continues(days_from("2024-01-05", 30, "4 weeks"), 27, "every 4 weeks")
})

test_that("months keep their day", {
  firsts <- days_from("2019-01-01", 90, "month")
  expect_continues(firsts, 60, "monthly")
  expect_continues(firsts + 14, 88, "monthly")
  expect_continues(firsts - 1, 60, "monthly")
  expect_continues(pmin(firsts[-90] + 29, firsts[-1] - 1), 60)
  expect_continues(days_from("2019-04-01", 30, "quarter") - 1, 20, "quarterly")
  expect_continues(days_from("2001-01-01", 30, "year"), 27, "yearly")
  open <- only_weekdays(days_from("2019-01-01", 1826))
  expect_continues(open[!duplicated(format(open, "%Y%m"), fromLast = TRUE)], 30)
  expect_continues(open[!duplicated(format(open, "%Y%m"))], 30)
  expect_continues(open[format(open, "%u") == "5" & as.POSIXlt(open)$mday %in% 15:21], 30)
})

test_that("daylight saving changes neither gaps nor clock times", {
  zone <- "Europe/Berlin"
  expect_continues(hours_from("2021-03-20", 6000, zone), 5000, "hourly")
  expect_continues(hours_from("2021-10-30", 600, zone, "15 min"), 500, "every 15 minutes")
  expect_continues(hours_from("2021-03-01 09:00", 400, zone, "DSTday"), 390, "daily")
  expect_continues(hours_from("2021-03-01 09:00", 400, zone, "DSTday"), 300, "daily")
  expect_continues(hours_from("2021-03-01 09:00", 400, zone, "day"), 300, "daily")
  expect_continues(only_weekdays(hours_from("2021-03-01", 400, zone, "DSTday")), 200)
  expect_continues(hours_from("2021-01-01", 40, zone, "month"), 20, "monthly")
  six_hourly <- format(hours_from("2021-03-01", 1400, by = "6 hours"))
  expect_continues(as.POSIXct(six_hourly, tz = zone), 1000)
})

test_that("trading hours continue, and a night or a holiday is one step", {
  grid <- hours_from("2021-02-01", 48 * 70, "America/New_York", "30 min")
  open <- only_weekdays(grid[format(grid, "%H%M") >= "0930" & format(grid, "%H%M") <= "1600"])
  expect_continues(open, 400)
  expect_continues(open[1:100], 20)
  gap <- series_at(open[format(open, "%m%d") != "0215"][-5])$gap
  expect_identical(gap[gap != 1], 2)
  expect_continues(only_weekdays(hours_from("2021-02-01", 24 * 70)), 300)
})

test_that("numbers and ts continue", {
  expect_continues(1990:2020, 10)
  expect_type(times_after(1:5, 2), "integer")
  expect_continues(seq(0, 5, by = 0.1), 10)
  deaths <- as_series(cbind(mdeaths, fdeaths))
  expect_identical(future_times(deaths$layout$calendar, deaths$time[72], 13)[c(1, 13)], 1980 + 0:1)
  expect_null(future_times(as_series(1:5)$layout$calendar, NULL, 3))
})

test_that("gaps count the periods that are skipped", {
  expect_identical(series_at(days_from("2024-01-01", 9)[-(4:5)])$gap, c(1, 1, 1, 3, 1, 1, 1))
  expect_identical(series_at(days_from("2024-01-01", 6, "month")[-3])$gap, c(1, 1, 2, 1, 1))
  expect_identical(series_at(hours_from("2024-01-01", 6)[-3])$gap, c(1, 1, 2, 1, 1))
  expect_identical(max(series_at(hours_from("2024-01-01", 40)[-c(3, 27)])$gap), 2)
  open <- only_weekdays(days_from("2024-01-01", 100))
  expect_identical(max(series_at(open[-(9:12)])$gap), 1)
  expect_identical(max(series_at(open[-(9:13)])$gap), 6)
})

test_that("a weekly series survives rows that a holiday moved", {
  fridays <- days_from("2024-01-05", 32, "week")
  moved <- fridays[1:30] - (1:30 %in% c(13, 30))
  expect_identical(series_at(moved)$gap, rep(1, 30))
  expect_equal(times_after(moved, 2), fridays[31:32])
})

test_that("irregular gaps are relative to the median, and continue at the mean", {
  time <- c(0, 0.5, 2.5, 3.5, 10.2)
  expect_equal(series_at(time)$gap, c(1, diff(time) / 1.5))
  expect_false(series_at(time)$layout$calendar$regular)
  expect_equal(times_after(time, 2), 10.2 + 2.55 * 1:2)
  expect_equal(times_after(.Date(c(0, 2, 5, 12, 13)), 3), .Date(c(16, 20, 23)))
})

test_that("gaps follow on from a previous time, and are positive off the calendar", {
  calendar <- series_at(only_weekdays(days_from("2024-01-01", 60)))$layout$calendar
  time <- as.Date(c("2024-03-15", "2024-03-16", "2024-03-18"))
  expect_identical(calendar_gaps(calendar, time, as.Date("2024-03-01")), c(10, 1, 1))
  expect_identical(calendar_gaps(calendar, time, NULL), c(1, 1, 1))
  monthly <- series_at(days_from("2024-01-01", 6, "month"))$layout$calendar
  expect_equal(calendar_gaps(monthly, time[1], as.Date("2024-03-01")), 14 / 30.436875)
})

test_that("very long futures increase and are never missing", {
  histories <- list(
    days_from("2000-01-01", 9, "year"), only_weekdays(days_from("2024-01-01", 60)),
    hours_from("2018-01-01", 9, "America/Sao_Paulo", "DSTday"),
    hours_from("2021-01-01", 9, "Europe/Paris", "month"),
    only_weekdays(hours_from("2021-02-01", 900, "Asia/Tehran"))
  )
  for (time in histories) {
    expect_gt(min(diff(as.double(c(time, times_after(time, 1e5))))), 0)
  }
})
