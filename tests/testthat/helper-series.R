# A series with the given times and arbitrary values.
series_at <- function(time) {
  as_series(data.frame(when = time, y = sin(seq_along(time))), time = "when")
}

times_after <- function(time, h) {
  future_times(series_at(time)$layout$calendar, time[length(time)], h)
}

# The calendar found from all but the last `h` times must give those back.
expect_continues <- function(time, h, label = NULL) {
  past <- time[seq_len(length(time) - h)]
  expect_equal(times_after(past, h), time[length(past) + seq_len(h)], tolerance = 1e-13)
  expect_identical(series_at(past)$gap, rep(1, length(past)))
  if (!is.null(label)) {
    expect_identical(series_at(past)$layout$calendar$label, label)
  }
}

# Newer versions of R store such a sequence as integers, which are not identical to other dates.
days_from <- function(first, count, by = "day") {
  .Date(as.double(seq(as.Date(first), by = by, length.out = count)))
}

hours_from <- function(first, count, zone = "UTC", by = "hour") {
  seq(as.POSIXct(first, tz = zone), by = by, length.out = count)
}

only_weekdays <- function(time) {
  time[format(time, "%u") <= "5"]
}
