test_that("forecasts follow the recent pattern where it has changed", {
  old <- days_between("2020-01-01", "2022-12-31")
  new <- days_between("2023-01-01", "2023-03-31")
  expect_scheduled(c(only_weekdays(old), new), 40)
  expect_scheduled(c(old, only_weekdays(new)), 30)
  expect_scheduled(c(old, on_weekdays(new, 1:6)), 30)
  expect_scheduled(c(on_weekdays(old, c(1, 3, 5)), on_weekdays(new, c(2, 4))), 10)
  expect_scheduled(c(days_from("2015-01-01", 96, "month"), days_from("2023-01-06", 30, "week")), 9)
  expect_scheduled(c(days_from("2019-01-01", 48, "month"), days_from("2023-01-01", 300)), 150)
  expect_scheduled(c(old, days_from("2023-01-01", 20, "month")), 9)
  expect_scheduled(c(hours_from("2023-01-01", 240), hours_from("2023-01-11", 300, by = 900)), 50)
  expect_scheduled(c(seq(0, 200, by = 10), 201:260), 10)
})

test_that("missing rows and holidays are no change of pattern", {
  day <- days_between("2022-01-01", "2024-01-12")
  for (seed in 1:10) {
    kept <- with_seed(seed, c(runif(length(day) - 1) > 0.15, TRUE))
    expect_identical(scheduled_times(day[kept], 14), max(day) + 1:14)
  }
  market <- only_weekdays(day[!format(day, "%m%d") %in% c("1225", "0101")])
  expect_identical(scheduled_times(market, 10), only_weekdays(max(day) + 1:14))
})

test_that("a part of the year that never has rows is skipped", {
  in_months <- function(time, months) time[as.integer(format(time, "%m")) %in% months]
  day <- days_between("2018-01-01", "2024-12-31")
  expect_scheduled(in_months(day, 5:9), 400)
  expect_scheduled(in_months(day, c(12, 1:3)), 200)
  expect_scheduled(in_months(day, c(1:3, 5:6, 9:12)), 400)
  expect_scheduled(head(in_months(day, 5:9), 3 * 153), 153)
  expect_scheduled(in_months(days_from("2010-01-01", 144, "month"), 4:10), 16)
  expect_scheduled(in_months(hours_from("2021-01-01", 24 * 365 * 4, "Europe/Rome"), 6:7), 1500)
  weekly <- scheduled_times(in_months(on_weekdays(day, 6), 5:9), 30)
  expect_identical(unique(format(weekly, "%u")), "6")
  expect_gte(length(in_months(weekly, 5:9)), 28)
})

test_that("an outage is not an off season", {
  day <- days_between("2020-01-01", "2023-02-20")
  outage <- day >= "2022-03-01" & day <= "2022-06-30" | day >= "2021-06-01" & day <= "2021-06-20"
  expect_identical(scheduled_times(day[!outage], 200), max(day) + 1:200)
})

test_that("holidays are skipped where the data skip them", {
  day <- days_between("2021-01-01", "2024-12-31")
  shut <- day[format(day, "%m%d") %in% c("0704", "1225")]
  busy <- day[format(day, "%m%d") == "1031"]
  open <- day[!day %in% shut]
  expect_scheduled(only_weekdays(open), 200, shut)
  expect_scheduled(open, 300, list(shut = shut, busy = busy))
  expect_scheduled(open, 300, c(shut, busy))
  expect_scheduled(day, 300, shut)
  expect_scheduled(only_weekdays(open), 200, tail(shut, 2))
  expect_scheduled(day, 300, tail(shut, 2))
  hours <- only_weekdays(hours_from("2024-05-01", 24 * 80, "America/New_York"))
  hours <- hours[format(hours, "%H") %in% 10:15 & !format(hours, "%m%d") %in% c("0527", "0704")]
  expect_scheduled(hours, 100, c("2024-05-27", "2024-07-04"))
})
