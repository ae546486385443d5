test_that("Easter falls where the churches put it", {
  known <- as.Date(c("1818-03-22", "1943-04-25", "1954-04-18", "1981-04-19", "2024-03-31"))
  expect_identical(.Date(easter_day(as.double(format(known, "%Y")))), known)
  skip_if_not_installed("timeDate")
  expect_identical(format(.Date(easter_day(1900:2300))), format(timeDate::Easter(1900:2300)))
})

test_that("events fall on the days that their names say", {
  day <- days_between("2019-01-01", "2025-12-31")
  shows <- function(format, values, shift = 0) format(day + shift, format) %in% values
  thursday <- list(date = 22, onto = 3, direction = 1)
  cases <- list(
    "first of the month" = list(month_event(list(date = 1)), shows("%d", "01")),
    "22nd of the month" = list(month_event(list(date = 22)), shows("%d", "22")),
    "day before the last day of the month" =
      list(month_event(list(date = 31), offset = -1), shows("%d", "01", 2)),
    "last day of the last month of the quarter" =
      list(month_event(list(date = 31), 3, 2), shows("%m%d", c("0331", "0630", "0930", "1231"))),
    "1 January" = list(shifted_event(month_event(list(date = 31), 12, 11), 1), shows("%j", "001")),
    "4 days after the fourth Thursday of November" =
      list(month_event(thursday, 12, 10, 4), shows("%u%m%d", 41122:41128, -4)),
    "last Monday of May" = list(
      month_event(list(date = 31, onto = 0, direction = -1), 12, 4), shows("%u%m%d", 10525:10531)
    ),
    "weekday on or before the 25th of the month" = list(
      month_event(list(date = 25, onto = 0:4, direction = -1)),
      shows("%u%d", c(1:5 * 100 + 25, 523, 524))
    )
  )
  for (name in names(cases)) {
    event <- cases[[name]][[1]]
    expect_identical(event_name(event), name)
    expect_identical(is_on_event(event, as.double(day), list(span = 1)), cases[[name]][[2]])
  }
})

test_that("holidays are offered together, at weekends and by name", {
  day <- days_between("2021-01-01", "2022-12-31")
  data <- data.frame(day, y = with_seed(1, rnorm(length(day))))
  holidays <- list(
    Fair = c("2021-06-05", "2022-06-06"), "{Feast}" = "2022-03-01", New = "2023-05-01"
  )
  terms <- event_terms_of(data, holidays = holidays, season = FALSE)
  columns <- season_matrix(terms, day)
  expect_identical(
    colSums(columns), c("any holiday" = 3, "holiday at a weekend" = 1, Fair = 2, "{Feast}" = 1)
  )
  expect_equal(season_matrix(terms, as.Date("2023-05-01"))[1, ], c(1, 0, 0, 0), ignore_attr = TRUE)
  expect_identical(events_in(data, holidays = day[c(4, 40)]), "holiday")
  each_its_own <- data.frame(day = day[1:200 * 3], name = paste("day", 1:200))
  expect_length(events_in(data, holidays = each_its_own), most_holiday_names + 2)
})

test_that("a holiday marks its week or month, or its local hours", {
  marked <- function(time, holidays) {
    terms <- event_terms_of(data.frame(time, y = seq_along(time) %% 5), holidays = holidays)
    season_matrix(terms[1], time)
  }
  weeks <- days_from("2024-01-01", 20, "week")
  expect_identical(weeks[marked(weeks, "2024-02-11") == 1], as.Date("2024-02-05"))
  months <- days_from("2024-02-01", 20, "month") - 1
  expect_identical(months[marked(months, "2024-03-02") == 1], as.Date("2024-03-31"))
  for (zone in c("Australia/Sydney", "UTC")) {
    hours <- hours_from("2024-03-20", 24 * 30, zone)
    columns <- marked(hours, "2024-04-07")
    on <- format(hours, "%F") == "2024-04-07"
    expect_identical(columns[, "holiday"], on + 0)
    expect_equal(columns[, "holiday:day_sin1"], on * sinpi(as.POSIXlt(hours)$hour / 12))
  }
})

test_that("a yearly peak and the first of the month are forecast", {
  day <- days_between("2016-01-01", "2020-11-29")
  level <- function(day) {
    100 * (1 + (format(day, "%d") == "01") + 2 * format(day, "%m%d") %in% c("1223", "1224"))
  }
  model <- sigspline(data.frame(day, y = level(day) + with_seed(1, rnorm(length(day), sd = 8))))
  forecast <- predict(model, h = 35, probs = 0.5)
  expect_lt(max(abs(forecast$q50 / level(forecast$day) - 1)), 0.2)
})

test_that("the day's shape on holidays can follow a missing morning rush", {
  time <- hours_from("2021-01-04", 24 * 60, "UTC")
  holidays <- as.Date("2021-01-06") + 9 * 0:5
  y <- with_seed(1, rnorm(length(time)))
  columns <- season_matrix(event_terms_of(data.frame(time, y), holidays = holidays)[1], time)
  rush <- exp(-(as.POSIXlt(time)$hour - 8)^2 / 3) * as.Date(time) %in% holidays
  expect_lt(sum(qr.resid(qr(columns), rush)^2) / sum(rush^2), 0.02)
})
