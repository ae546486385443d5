# A calendar is a plain list. All have `kind`, `label`, `regular`, an empty `template` of the time
# class, and `unit`, the usual length of a step in the numbers behind that class. By kind:
#   none       no time column
#   fixed      steps of exactly `unit`; `frequency` if it came from a ts
#   day        every `step` days; a weekly one may have a usual `weekday`
#   weekday    each of the `open` days of the week
#   month      every `step` months, on the day that `anchor` describes
#   session    the clock times `slots`, in seconds since Monday began, on the `open` days
#   irregular  `unit` is the median gap and `mean_gap` the mean
# Those that follow a clock read it in `zone`. With one row a day or fewer, `clock` is its time.

#' Find the calendar that times follow
#' @param time Vector of times, increasing within each path, or `NULL`.
#' @param starts Integer vector: the first row of each path.
#' @param frequency Number of rows in a cycle of a ts, or `NULL`.
#' @noRd
find_calendar <- function(time, starts = 1L, frequency = NULL) {
  if (is.null(time)) {
    return(list(kind = "none", label = "evenly spaced", regular = TRUE))
  }
  later <- seq_along(time)[-starts]
  found <- if (!is.null(frequency)) {
    frequency_calendar(frequency)
  } else if (length(later) == 0) {
    fixed_calendar(time, 1)
  } else {
    spaced_calendar(time, later)
  }
  c(found, list(regular = found$kind != "irregular", template = time[0]))
}

#' The calendar of times that have at least one gap between them
#' @param time Vector of times.
#' @param later Integer vector: the rows that have a row before them in their path.
#' @noRd
spaced_calendar <- function(time, later) {
  found <- if (is_dated(time)) dated_calendar(time, later)
  if (!is.null(found)) {
    return(found)
  }
  elapsed <- rises(as.double(time), later)
  step <- common_step(elapsed)
  if (inherits(time, "POSIXct")) {
    found <- session_calendar(time, elapsed, step)
  }
  if (!is.null(found)) {
    return(found)
  }
  if (!is.null(step)) {
    return(fixed_calendar(time, step))
  }
  list(
    kind = "irregular", label = "irregular", unit = stats::median(elapsed),
    mean_gap = mean(elapsed), whole = all(elapsed == round(elapsed))
  )
}

#' Changes from the row before
#' @param values Numeric vector.
#' @inheritParams spaced_calendar
#' @noRd
rises <- function(values, later) {
  values[later] - values[later - 1L]
}

#' The step that half or more of the gaps equal and all are multiples of, or `NULL`
#' @param elapsed Numeric vector of gaps.
#' @noRd
common_step <- function(elapsed) {
  shortest <- min(elapsed)
  single <- elapsed < 1.01 * shortest
  if (shortest <= 0 || mean(single) < 0.5) {
    return(NULL)
  }
  step <- mean(elapsed[single])
  steps <- elapsed / step
  if (all(abs(steps - round(steps)) < 0.005)) step
}

#' A calendar of equal steps
#' @param time Vector of times.
#' @param step Number, in the units behind `time`.
#' @noRd
fixed_calendar <- function(time, step) {
  # Loggers stamp their rows a moment early or late.
  if (inherits(time, "POSIXct") && abs(step - round(step)) < 1e-4 * step) {
    step <- round(step)
  }
  label <- if (is_dated(time)) {
    duration_label(step * if (inherits(time, "Date")) seconds_per_day else 1)
  } else {
    paste("in steps of", format(step, digits = 4))
  }
  list(kind = "fixed", label = label, unit = step)
}

#' The calendar of a ts
#' @param frequency Number of rows in one unit of time.
#' @noRd
frequency_calendar <- function(frequency) {
  label <- if (frequency %in% c(4, 12)) {
    month_label(12 / frequency)
  } else {
    paste("evenly spaced with frequency", format(frequency, digits = 6))
  }
  list(kind = "fixed", label = label, unit = 1 / frequency, frequency = frequency)
}

#' A step in words, as in "hourly" and "every 5 minutes"
#' @param seconds Number.
#' @noRd
duration_label <- function(seconds) {
  lengths <- c(week = 604800, day = 86400, hour = 3600, minute = 60, second = 1)
  unit <- c(which(seconds %% lengths == 0), 5)[1]
  count <- signif(seconds / lengths[[unit]], 4)
  if (count == 1) {
    return(c("weekly", "daily", "hourly", "every minute", "every second")[unit])
  }
  paste("every", counted(count, names(lengths)[unit]))
}
