days_between <- function(first, last) {
  seq(as.Date(first), as.Date(last), by = "day")
}

on_weekdays <- function(time, weekdays) {
  time[format(time, "%u") %in% weekdays]
}

event_terms_of <- function(data, ..., holidays = NULL, season = "auto") {
  series <- with_schedule(as_series(data, ...), checked_holidays(holidays))
  Filter(function(term) isTRUE(term$event), season_terms(series$layout, season, series))
}

events_in <- function(...) {
  vapply(event_terms_of(...), `[[`, "", "name")
}

scheduled_times <- function(time, h, holidays = NULL) {
  series <- with_schedule(series_at(time), checked_holidays(holidays))
  future_times(series$layout$calendar, time[length(time)], h)
}

# The schedule found from all but the last `h` times must give those back.
expect_scheduled <- function(time, h, holidays = NULL) {
  expect_equal(scheduled_times(head(time, -h), h, holidays), tail(time, h), tolerance = 1e-13)
}
