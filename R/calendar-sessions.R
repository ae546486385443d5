#' A calendar of clock times that recur each week, such as trading hours, or `NULL`
#' @param time POSIXct vector.
#' @param elapsed Numeric vector of gaps in seconds.
#' @param step Number of seconds that all gaps are multiples of, or `NULL`.
#' @noRd
session_calendar <- function(time, elapsed, step) {
  on_grid <- !is.null(step)
  if (on_grid && mean(elapsed) < 1.02 * step) {
    return(NULL)
  }
  zone <- zone_of(time)
  week <- weekly_slots(wall_clock(time, zone))
  if (is.null(week)) {
    return(NULL)
  }
  unit <- stats::median(elapsed)
  # In a few days, rows that are merely missing can look like a short daily closure.
  most_open <- if (week$days < 7) 0.75 else 0.999
  if (on_grid && length(week$slots) * unit > most_open * 7 * seconds_per_day) {
    return(NULL)
  }
  list(
    kind = "session", label = paste(duration_label(unit), "at set times of the week"), unit = unit,
    zone = zone, slots = week$slots, open = week$open,
    overnight = week$clocks * unit < 0.9 * seconds_per_day
  )
}

#' The times of the week at which rows occur, or `NULL` if the days do not share their clock times
#' @param wall Numeric vector from `wall_clock()`.
#' @return List of the `slots`, the `open` days, and the numbers of distinct `days` and `clocks`.
#' @noRd
weekly_slots <- function(wall) {
  wall <- unique(round(wall, 3))
  day <- floor(wall / seconds_per_day)
  days <- unique(day)
  clock <- round(wall - day * seconds_per_day, 3)
  clocks <- unique(clock)
  filled <- length(wall) / length(days) / length(clocks)
  if (length(days) < 2 || length(clocks) < 2 || filled < 0.7) {
    return(NULL)
  }
  open <- open_days(days)
  slots <- as.vector(outer(sort(clocks), open * seconds_per_day, "+"))
  if (diff(range(days)) >= 28) {
    slots <- intersect(slots, clock + weekday_of(day) * seconds_per_day)
  }
  list(slots = slots, open = open, days = length(days), clocks = length(clocks))
}
