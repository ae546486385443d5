season_names <- function(series, season = "auto") {
  vapply(season_terms(series$layout, season, series), `[[`, "", "name")
}

season_columns <- function(series, season = "auto", time = series$time) {
  season_matrix(season_terms(series$layout, season, series), time, seq_along(series$gap) - 1)
}

# The columns and a constant must be independent, and able to give `target` exactly.
expect_spans <- function(columns, target) {
  fit <- stats::lm.fit(cbind(1, columns), as.double(target))
  expect_identical(fit$rank, ncol(columns) + 1L)
  expect_lt(max(abs(fit$residuals)), 1e-8)
}

test_that("cycles are offered when the data cover them", {
  expect_identical(season_names(series_at(days_from("2020-01-01", 10))), character())
  expect_identical(season_names(series_at(days_from("2020-01-01", 500))), "weekly cycle")
  daily <- series_at(days_from("2020-01-01", 730))
  expect_identical(season_names(daily), c("weekly cycle", "annual cycle"))
  expect_identical(season_names(daily, "year"), "annual cycle")
  expect_identical(season_names(daily, FALSE), character())
  expect_identical(season_names(series_at(hours_from("2020-01-01", 60))), "daily cycle")
  expect_identical(season_names(as_series(mdeaths)), "annual cycle")
  expect_identical(season_names(as_series(Nile)), character())
  expect_identical(dim(season_columns(as_series(1:9))), c(9L, 0L))
})

test_that("impossible seasons are refused", {
  daily <- series_at(days_from("2020-01-01", 30))
  expect_error(season_names(daily, "day"), "data are daily", class = "sigsplines_error_season")
  expect_snapshot(sigspline(data.frame(day = daily$time, y = 1:30), season = "day"), error = TRUE)
  expect_error(season_names(daily, "month"), class = "sigsplines_error_argument")
  expect_error(season_names(daily, 1), class = "sigsplines_error_argument")
  expect_error(season_columns(daily, time = NULL), "no times", class = "sigsplines_error_time")
})

test_that("each month, quarter, weekday and row of a period can have its own level", {
  months <- days_from("2020-01-01", 48, "month") - 1
  expect_spans(season_columns(series_at(months)), format(months, "%m") == "02")
  quarters <- days_from("2020-02-15", 16, "quarter")
  expect_spans(season_columns(series_at(quarters)), format(quarters, "%m") == "05")
  expect_spans(season_columns(as_series(mdeaths)), cycle(mdeaths) == 3)
  open <- only_weekdays(days_from("2020-01-01", 90))[-7]
  expect_spans(season_columns(series_at(open)), format(open, "%u") == "1")
  expect_spans(season_columns(as_series(1:60), 6), 1:60 %% 6 == 2)
  skipping <- c(1:20, 24:60)
  expect_spans(season_columns(series_at(skipping), 7), skipping %% 7 == 2)
})

test_that("hourly terms follow the local clock", {
  hours <- hours_from("2021-01-01", 24 * 340, "Europe/London")
  columns <- season_columns(series_at(hours))
  clock <- as.POSIXlt(hours)
  expect_spans(columns, (clock$wday %in% c(0, 6)) * sin(2 * pi * 3 * clock$hour / 24))
  expect_equal(columns[, "day_cos2"], cos(4 * pi * clock$hour / 24))
  expect_lt(ncol(columns), 70)
  expect_identical(unique(attr(columns, "term")), 1:5)
  expect_identical(attr(columns, "cost")[1:4], c(1, 1, 2, 2))
  expect_identical(anyDuplicated(colnames(columns)), 0L)
  expect_identical(season_columns(series_at(hours), time = hours[99])[1, ], columns[99, ])
})

test_that("a local weekend is found in times stamped in UTC", {
  hours <- hours_from("2021-01-01", 24 * 35)
  for (zone in c("Australia/Brisbane", "America/Phoenix", "UTC")) {
    weekend <- format(hours, "%u", tz = zone) >= "6"
    expect_spans(season_columns(as_series(data.frame(hours, y = weekend + 0, k = 1))), weekend)
  }
})

test_that("rows without times start where the training data did", {
  series <- as_series(ts(1:40, start = c(2000, 3), frequency = 12))
  expect_equal(season_columns(series, time = NULL), season_columns(series))
  expect_equal(season_columns(series, 5, time = NULL), season_columns(series, 5))
})
