# A season term is a plain list: its `name`, its approximate `period` in rows, and `waves`, one or
# two sets of functions whose products are its columns. A set has a `cycle` (see `cycle_phase()`)
# and either a number of `harmonics` or the `days` of the week that it contrasts.

#' The season terms that a setting asks for
#' @param layout List: the `layout` from `as_series()`.
#' @param season The user's setting: `"auto"`, `TRUE` or `NULL`; `FALSE` or `"none"`; names among
#'   `"day"`, `"week"` and `"year"`; or numeric periods in rows.
#' @param series List from `as_series()`.
#' @return List of terms, which may be empty.
#' @noRd
season_terms <- function(layout, season, series) {
  calendar <- layout$calendar
  if (isFALSE(season) || identical(season, "none")) {
    return(list())
  }
  if (is.numeric(season)) {
    return(period_terms(season, calendar, series$time[1]))
  }
  periods <- calendar_periods(calendar)
  periods <- if (is.null(season) || isTRUE(season) || identical(season, "auto")) {
    spanned_periods(periods, calendar, series$time)
  } else {
    named_periods(periods, calendar, season)
  }
  if (is_dated(calendar$template)) {
    dated_terms(periods, calendar, series)
  } else {
    lapply(unname(periods), frequency_term, start = series$time[1])
  }
}

#' The cycles that a calendar can show
#' @param calendar List from `find_calendar()`.
#' @return Named numeric vector of their periods in rows.
#' @noRd
calendar_periods <- function(calendar) {
  frequency <- calendar$frequency
  if (!is.null(frequency)) {
    return(rlang::set_names(frequency, frequency_cycle(frequency))[frequency >= 2])
  }
  if (!is_dated(calendar$template)) {
    return(numeric())
  }
  day_length <- if (inherits(calendar$template, "Date")) 1 else seconds_per_day
  week <- switch(calendar$kind,
    weekday = length(calendar$open),
    session = length(calendar$slots),
    irregular = 7 * day_length / calendar$mean_gap,
    7 * day_length / calendar$unit
  )
  open <- if (is.null(calendar$open)) 7 else length(calendar$open)
  periods <- round(c(day = week / open, week = week, year = week * days_per_year / 7), 6)
  periods[periods >= 2]
}

#' The cycle that a ts of some frequency usually stands for
#' @param frequency Number.
#' @noRd
frequency_cycle <- function(frequency) {
  if (frequency %in% c(24, 48, 96, 144, 288, 1440)) {
    return("day")
  }
  if (frequency %in% c(5, 7, 168, 336)) {
    return("week")
  }
  if (floor(frequency) %in% c(2, 4, 6, 12, 26, 52, 250:262, 360:366)) "year" else "other"
}

#' The cycles that the data cover often enough
#' @param periods Named numeric vector from `calendar_periods()`.
#' @inheritParams calendar_periods
#' @param time Vector of times.
#' @noRd
spanned_periods <- function(periods, calendar, time) {
  if (length(periods) == 0) {
    return(periods)
  }
  span <- diff(range(as.double(time))) + calendar$unit
  if (!is_dated(time)) {
    return(periods[span >= 1.9])
  }
  days <- span / if (inherits(time, "Date")) 1 else seconds_per_day
  years <- if ("day" %in% names(periods)) 0.9 else 1.9
  periods[days >= c(day = 1.9, week = 1.9 * 7, year = years * days_per_year)[names(periods)]]
}

#' The cycles that the user names
#' @inheritParams spanned_periods
#' @inheritParams season_terms
#' @noRd
named_periods <- function(periods, calendar, season) {
  if (!is.character(season) || length(season) == 0 || !all(season %in% c("day", "week", "year"))) {
    wanted <- "\"auto\", \"none\", names among \"day\", \"week\" and \"year\", or periods in rows"
    fail_argument("season", wanted, season)
  }
  absent <- setdiff(season, names(periods))
  if (length(absent) > 0) {
    fail(
      "season",
      paste0("`season` asks for ", quoted(absent), ", but the data are ", calendar$label, "."),
      "A named cycle needs dates, and two rows or more in each cycle. Or give its period in rows."
    )
  }
  periods[names(periods) %in% season]
}

#' One season term
#' @param name String.
#' @param period Number of rows.
#' @param ... Lists: the sets of functions to multiply.
#' @noRd
season_term <- function(name, period, ...) {
  list(name = name, period = period, waves = list(...))
}

#' A set of harmonics, no finer than the rows can show
#' @param cycle String; see `cycle_phase()`.
#' @param period Number of rows in the cycle.
#' @param most Whole number of harmonics wanted.
#' @param ... Further elements that the cycle needs.
#' @noRd
harmonic_waves <- function(cycle, period, most, ...) {
  list(cycle = cycle, period = period, harmonics = min(most, floor(period / 2)), ...)
}

#' Terms for periods given in rows
#' @param periods Numeric vector.
#' @inheritParams calendar_periods
#' @param start The first time of the training data, or `NULL`.
#' @noRd
period_terms <- function(periods, calendar, start) {
  if (length(periods) == 0 || !all(is.finite(periods) & periods >= 2)) {
    fail_argument("season", "periods of at least 2 rows", periods)
  }
  periods <- unique(as.double(periods))
  most <- max(2, min(10, 35 %/% length(periods)))
  origin <- if (is.null(start)) 0 else calendar_position(calendar, start)
  lapply(periods, function(period) {
    waves <- harmonic_waves("rows", period, most, calendar = calendar, origin = origin)
    season_term(cycle_name("other", period), period, waves)
  })
}

#' The term for the frequency of a ts
#' @param period Number: the frequency.
#' @inheritParams period_terms
#' @noRd
frequency_term <- function(period, start) {
  cycle <- frequency_cycle(period)
  most <- if (cycle == "year" && period > 12) 3 else 10
  waves <- harmonic_waves("unit", period, most, origin = as.double(start) * period)
  season_term(cycle_name(cycle, period), period, waves)
}

#' A cycle in words
#' @param cycle String from `frequency_cycle()`.
#' @param period Number of rows.
#' @noRd
cycle_name <- function(cycle, period) {
  switch(cycle,
    day = "daily cycle",
    week = "weekly cycle",
    year = "annual cycle",
    paste("cycle of", format(period, digits = 6), "rows")
  )
}
