test_that("every set of weekdays continues", {
  day <- days_from("2024-01-03", 120)
  for (code in 1:127) {
    open <- on_weekdays(day, which(bitwAnd(code, 2^(0:6)) > 0))
    expect_identical(times_after(head(open, -6), 6), tail(open, 6))
  }
  open <- on_weekdays(day, c(2, 4, 6))
  expect_continues(open[1:12], 4, "daily on 3 days a week")
  expect_continues(open[-c(5, 20)], 6)
  expect_continues(on_weekdays(hours_from("2021-02-01 09:00", 99, "CET", "DSTday"), c(1, 4)), 14)
})

test_that("scattered days stay irregular", {
  day <- days_from("2020-01-01", 1000)
  for (count in c(65, 100, 250)) {
    scattered <- with_seed(1, sort(sample(only_weekdays(day), count)))
    expect_identical(series_at(scattered)$layout$calendar$kind, "irregular")
  }
})

test_that("two or three days a month continue", {
  firsts <- days_from("2019-01-01", 60, "month")
  to_friday <- function(day) day - pmax(as.integer(format(day, "%u")) - 5, 0)
  tuesdays <- on_weekdays(days_from("2019-01-01", 1500), 2)
  expect_continues(sort(c(firsts, firsts + 14)), 60, "twice a month")
  expect_continues(sort(c(firsts, firsts + 15))[1:12], 5, "twice a month")
  expect_continues(sort(c(firsts - 1, firsts + 14)), 60, "twice a month")
  expect_continues(to_friday(sort(c(firsts - 1, firsts + 14))), 60, "twice a month")
  expect_continues(to_friday(sort(c(firsts, firsts + 14))), 60, "twice a month")
  expect_continues(tuesdays[as.POSIXlt(tuesdays)$mday %in% c(1:7, 15:21)], 40, "twice a month")
  expect_continues(sort(c(firsts, firsts + 10, firsts + 20)), 60, "three times a month")
  expect_continues(days_from("2019-01-01", 60, "2 weeks"), 30, "every 2 weeks")
  twice <- sort(c(firsts, firsts + 14))
  expect_identical(series_at(twice[-3])$gap[1:4], c(1, 1, 2, 1))
  expect_identical(events_in(data.frame(twice, y = 1:120 %% 7)), "15th of the month")
})

test_that("a payroll file is forecast on the 1st and the 15th", {
  model <- sigspline(read_series(shared_file("layouts", "twice_a_month.csv")))
  expect_identical(format(predict(model, h = 3)$date), c("2020-01-01", "2020-01-15", "2020-02-01"))
})
