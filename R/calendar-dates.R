#' A calendar with at most one row a day, or `NULL`
#' @param time Date or POSIXct vector.
#' @inheritParams spaced_calendar
#' @noRd
dated_calendar <- function(time, later) {
  clock <- daily_clock(time, later)
  if (is.null(clock)) {
    return(NULL)
  }
  day <- local_day(time, clock$zone)
  elapsed <- rises(day, later)
  found <- if (min(elapsed) >= 21) month_calendar(day, later)
  if (is.null(found) && min(elapsed) >= 1) {
    found <- day_calendar(day, elapsed)
  }
  if (!is.null(found)) {
    found$unit <- found$unit * if (inherits(time, "Date")) 1 else seconds_per_day
    c(found, clock)
  }
}

#' The time of day that nearly all rows share, with the zone in which they do, or `NULL`
#' @inheritParams dated_calendar
#' @noRd
daily_clock <- function(time, later) {
  if (inherits(time, "Date")) {
    days <- as.double(time)
    return(if (all(days == floor(days))) list(zone = "UTC", clock = 0))
  }
  if (min(rises(as.double(time), later)) < seconds_per_day / 2) {
    return(NULL)
  }
  zones <- c(zone_of(time), "UTC")
  clocks <- lapply(zones, function(zone) wall_clock(time, zone) %% seconds_per_day)
  share <- vapply(clocks, function(clock) mean(clock == commonest(clock)), 0)
  best <- which.max(share)
  if (share[best] >= 0.9) list(zone = zones[best], clock = commonest(clocks[[best]]))
}

#' A calendar of days, weekdays or weeks, or `NULL`
#' @param day Numeric vector of days since 1970.
#' @param elapsed Numeric vector of gaps in days.
#' @noRd
day_calendar <- function(day, elapsed) {
  step <- common_step(elapsed)
  if (is.null(step)) {
    return(shifted_week_calendar(day, elapsed))
  }
  open <- if (step == 1) open_days(day) else 0:6
  if (length(open) == 7) {
    label <- duration_label(step * seconds_per_day)
    return(list(kind = "day", label = label, unit = step, step = step))
  }
  label <- if (identical(open, 0:4)) "weekdays" else paste(length(open), "days a week")
  list(kind = "weekday", label = paste("daily on", label), unit = 1, open = open)
}

#' A weekly calendar in which holidays move a few rows to a nearby day, or `NULL`
#' @inheritParams day_calendar
#' @noRd
shifted_week_calendar <- function(day, elapsed) {
  weekday <- commonest(weekday_of(day))
  if (min(elapsed) >= 4 && mean(elapsed == 7) >= 0.7 && mean(weekday_of(day) == weekday) >= 0.8) {
    list(kind = "day", label = "weekly", unit = 7, step = 7, weekday = weekday)
  }
}

#' The days of the week on which rows occur, from 0 for Monday
#' @inheritParams day_calendar
#' @noRd
open_days <- function(day) {
  count <- tabulate(weekday_of(day) + 1, 7)
  span <- max(day) - min(day)
  if (span >= 28) {
    return(which(count > 0.1 * max(count)) - 1L)
  }
  # A short series is evidence of a skipped weekend at most.
  if (sum(count[6:7]) == 0 && weekday_of(min(day)) + span >= 7) 0:4 else 0:6
}

#' A calendar of months, quarters or years, or `NULL`
#' @inheritParams day_calendar
#' @inheritParams spaced_calendar
#' @noRd
month_calendar <- function(day, later) {
  month <- month_of(day)
  months <- rises(month, later)
  elapsed <- rises(day, later)
  step <- common_step(months)
  month_length <- days_per_year / 12
  if (is.null(step) || any(abs(elapsed - months * month_length) > 7) || all(elapsed == 28)) {
    return(NULL)
  }
  list(
    kind = "month", label = month_label(step), unit = step * month_length, step = step,
    anchor = month_anchor(day, month)
  )
}

#' A step of months in words
#' @param step Whole number of months.
#' @noRd
month_label <- function(step) {
  named <- c("monthly", "quarterly", "yearly")[match(step, c(1, 3, 12))]
  if (is.na(named)) paste("every", step, "months") else named
}

#' The rule that best gives the day within the month, or `NULL` if none gives half of them
#' @param day,month Numeric vectors of days and their months since 1970.
#' @noRd
month_anchor <- function(day, month) {
  date <- day - month_start(month) + 1
  usual <- commonest(date)
  anchors <- list(
    list(date = 31), list(date = usual),
    list(date = 31, onto = 0:4, direction = -1),
    list(date = 1, onto = 0:4, direction = 1),
    list(date = min(date), onto = 0:4, direction = 1),
    list(date = max(date), onto = 0:4, direction = -1),
    list(date = 31, onto = commonest(weekday_of(day)), direction = -1),
    list(date = 7 * ((usual - 1) %/% 7) + 1, onto = commonest(weekday_of(day)), direction = 1)
  )
  share <- vapply(anchors, function(anchor) mean(anchored_day(month, anchor) == day), 0)
  if (max(share) > 0.5) anchors[[which.max(share)]]
}

#' The day that an anchor picks in each month
#' @param month Numeric vector of months since 1970.
#' @param anchor List: the `date` in the month, which stops at the month's end, and optionally the
#'   days of the week to move `onto`, with the `direction` to move in.
#' @noRd
anchored_day <- function(month, anchor) {
  day <- pmin(month_start(month) + anchor$date, month_start(month + 1)) - 1
  if (is.null(anchor$onto)) {
    return(day)
  }
  distance <- vapply(0:6, function(from) min((anchor$direction * (anchor$onto - from)) %% 7), 0)
  day + anchor$direction * distance[weekday_of(day) + 1]
}
