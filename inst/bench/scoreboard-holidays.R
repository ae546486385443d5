# What public holidays add to forecasts of Victoria's hourly demand.

# The first of some weekdays (1 for Monday) on or after a date of each year.
first_from <- function(years, date, weekdays = 1:7) {
  day <- as.Date(paste0(years, "-", date))
  while (any(early <- !format(day, "%u") %in% weekdays)) {
    day <- day + early
  }
  day
}

victorian_holidays <- function(years) {
  list(
    "New Year's Day" = first_from(years, "01-01", 1:5),
    "Australia Day" = first_from(years, "01-26", 1:5),
    "Labour Day" = first_from(years, "03-08", 1),
    "Good Friday" = as.Date(format(timeDate::GoodFriday(years))),
    "Easter Monday" = as.Date(format(timeDate::EasterMonday(years))),
    "Anzac Day" = first_from(years, "04-25"),
    "Queen's Birthday" = first_from(years, "06-08", 1),
    "Melbourne Cup" = first_from(years, "11-01", 2),
    "Christmas Day" = first_from(years, "12-25"),
    "Boxing Day" = first_from(years, "12-26")
  )
}

# For each test hour, the one-step log score and the error of the median forecast made at midnight.
hourly_scores <- function(model, data, day, test) {
  log_score <- sigsplines::log_density(model, data)[test]
  error <- list()
  for (rows in split(which(test), day[test])) {
    forecast <- predict(model, xreg = data[rows, "temp_c", drop = FALSE], probs = 0.5, nsim = 200)
    error <- c(error, list(abs(forecast$q50 - data$demand[rows])))
    model <- suppressWarnings(update(model, data[rows, ]))
  }
  cbind(log_score, error = unlist(error))
}

table_holidays <- function(run, cases) {
  zone <- "Australia/Melbourne"
  data <- read_dated(run$data, "electricity_vic_hourly.csv")
  attr(data$date, "tzone") <- zone
  day <- as.Date(data$date, tz = zone)
  test <- day >= as.Date("2014-01-01")
  holidays <- victorian_holidays(2012:2014)
  dates <- do.call(c, unname(holidays))
  distance <- vapply(as.double(day[test]), function(one) min(abs(one - as.double(dates)), 2), 0)
  kind <- factor(distance, 0:2, c("Public holidays", "The days beside them", "Other days"))
  settings <- list(None = NULL, Dates = dates, `Dates and names` = holidays)
  rows <- Map(function(name, given) {
    model <- sigsplines::sigspline(data[!test, ], xreg = "temp_c", holidays = given)
    means <- rowsum(hourly_scores(model, data, day, test), kind) / tabulate(kind)
    cells <- sprintf("%.3f / %.0f", means[, "log_score"], means[, "error"])
    c(Holidays = name, setNames(cells, levels(kind)))
  }, names(settings), settings)
  note <- c(
    "Fitted on 2012 and 2013 with the temperature as a covariate, and scored on 2014. Each cell is",
    "the log score an hour ahead / the mean absolute error in MWh of forecasts made at midnight."
  )
  markdown_table("Public holidays", note, rows)
}
