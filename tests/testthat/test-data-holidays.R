test_that("holidays come in many forms", {
  dates <- as.Date(c("2024-01-01", "2024-12-25"))
  named <- data.frame(date = dates, name = c("New Year", "Christmas"))
  for (form in list(
    named, named[2:1, 2:1], rbind(named, named), rlang::set_names(dates, named$name),
    data.frame(ds = format(dates), holiday = factor(named$name)),
    list(Christmas = "2024-12-25", "New Year" = dates[1])
  )) {
    expect_identical(sigspline_spec(holidays = form)$holidays, named)
  }
  unnamed <- data.frame(date = dates, name = NA_character_)
  late <- as.POSIXct(paste(dates, "23:30"), tz = "America/Denver")
  for (form in list(dates, format(dates), late, as.POSIXlt(late), data.frame(dates), unnamed)) {
    expect_identical(sigspline_spec(holidays = form)$holidays, unnamed)
  }
  expect_null(sigspline_spec(holidays = dates[0])$holidays)
  expect_null(sigspline_spec(holidays = named[0, ])$holidays)
  skip_if_not_installed("timeDate")
  expect_identical(range(checked_holidays(timeDate::holidayNYSE(2024))$date), dates)
})

test_that("bad holidays are refused with their cause", {
  today <- as.Date("2024-01-01")
  expect_snapshot(error = TRUE, {
    sigspline_spec(holidays = "Christmas")
    sigspline_spec(holidays = c(today, NA))
    sigspline_spec(holidays = data.frame(from = today, to = today))
    sigspline(Nile, holidays = today)
  })
  for (bad in list(1:3, TRUE, mean, list(list(today)), data.frame(today, weight = 1))) {
    expect_error(sigspline_spec(holidays = bad), class = "sigsplines_error_holidays")
  }
})

test_that("holidays reach forecasts, refits and backtests", {
  day <- days_from("2021-01-01", 640)
  fairs <- day[c(with_seed(1, sample(590, 25)), 610, 630)]
  holidays <- list(fair = fairs, shut = day[c(1:5 * 100 + 1, 605)])
  data <- data.frame(day, y = 50 + 30 * day %in% fairs + with_seed(2, rnorm(640)))
  data <- data[!day %in% holidays$shut, ]
  past <- data[data$day <= day[600], ]
  first <- sigspline(head(past, -50), holidays = holidays)
  forecast <- predict(update(first, tail(past, 50), refit = TRUE), h = 39, probs = 0.5)
  expect_identical(forecast$day, tail(data$day, 39))
  expect_lt(max(abs(forecast$q50 - tail(data$y, 39))), 6)
  spec <- sigspline_spec(holidays = holidays)
  tested <- backtest(data, spec = spec, initial = nrow(past), refit_every = 20, nsim = 200)
  expect_length(tested$forecasts$crps, 39)
  expect_lt(max(tested$forecasts$crps), 6)
})
