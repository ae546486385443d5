# A season term is a plain list: its `name`, its approximate `period` in rows, and `waves`, one or
# two sets of functions whose products are its columns. A set has a `cycle` (see `cycle_phase()`)
# and either a number of `harmonics` or the `days` of the week that it contrasts.

# The season terms that a setting asks for. `season`: the user's setting: `"auto"`, `TRUE` or
# `NULL`; `FALSE` or `"none"`; names among `"day"`, `"week"` and `"year"`; or numeric periods in
# rows. Gives a list of terms, which may be empty.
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

# The cycles that a calendar can show. Gives a named numeric vector of their periods in rows.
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

# The cycle that a ts of some frequency usually stands for.
frequency_cycle <- function(frequency) {
  if (frequency %in% c(24, 48, 96, 144, 288, 1440)) {
    return("day")
  }
  if (frequency %in% c(5, 7, 168, 336)) {
    return("week")
  }
  if (floor(frequency) %in% c(2, 4, 6, 12, 26, 52, 250:262, 360:366)) "year" else "other"
}

# The cycles that the data cover often enough.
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

# The cycles that the user names.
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

season_term <- function(name, period, ...) {
  list(name = name, period = period, waves = list(...))
}

harmonic_waves <- function(cycle, period, most, ...) {
  list(cycle = cycle, period = period, harmonics = min(most, floor(period / 2)), ...)
}

# Terms for periods given in rows.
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

frequency_term <- function(period, start) {
  cycle <- frequency_cycle(period)
  most <- if (cycle == "year" && period > 12) 3 else 10
  waves <- harmonic_waves("unit", period, most, origin = as.double(start) * period)
  season_term(cycle_name(cycle, period), period, waves)
}

cycle_name <- function(cycle, period) {
  switch(cycle,
    day = "daily cycle",
    week = "weekly cycle",
    year = "annual cycle",
    paste("cycle of", format(period, digits = 6), "rows")
  )
}

# Terms for the cycles of dates and clocks.
dated_terms <- function(periods, calendar, series) {
  zone <- c(calendar$zone, zone_of(calendar$template))[1]
  cycles <- names(periods)
  waves <- lapply(rlang::set_names(cycles), function(cycle) {
    switch(cycle,
      day = daily_waves(calendar, periods[["day"]], zone),
      week = weekly_waves(calendar, series, zone, "day" %in% cycles),
      year = annual_waves(calendar, periods[["year"]], zone)
    )
  })
  terms <- lapply(cycles, function(cycle) {
    season_term(cycle_name(cycle), periods[[cycle]], waves[[cycle]])
  })
  c(terms, if ("day" %in% cycles) changing_day_terms(waves, periods))
}

# Terms that let the daily cycle differ at weekends and through the year.
changing_day_terms <- function(waves, periods) {
  smoother <- function(set, most) replace(set, "harmonics", min(set$harmonics, most))
  c(
    if (any(waves$week$open >= 5)) {
      weekend <- replace(waves$week, "days", list(list(5:6)))
      name <- "daily cycle at weekends"
      list(season_term(name, periods[["week"]], weekend, smoother(waves$day, 6)))
    },
    if (!is.null(waves$year)) {
      name <- "daily cycle through the year"
      list(season_term(name, periods[["year"]], smoother(waves$year, 1), smoother(waves$day, 5)))
    }
  )
}

# Harmonics of the day, or of the part of it that has rows.
daily_waves <- function(calendar, period, zone) {
  # A coarse grid of equal steps does not move with daylight saving.
  if (calendar$kind == "fixed" && calendar$unit > 3600) {
    zone <- "UTC"
  }
  if (calendar$kind != "session") {
    return(harmonic_waves("day", period, 10, zone = zone))
  }
  clocks <- sort(unique(round(calendar$slots %% seconds_per_day, 3)))
  harmonic_waves("day", length(clocks), 10, zone = zone, clocks = clocks)
}

# Harmonics of the year; for months and quarters, enough to give each its own level.
annual_waves <- function(calendar, period, zone) {
  if (calendar$kind == "month") {
    return(harmonic_waves("months", period, 6, zone = zone))
  }
  harmonic_waves("year", period, 3, zone = zone)
}

weekly_waves <- function(calendar, series, zone, within_day) {
  open <- if (is.null(calendar$open)) 0:6 else calendar$open
  stamped_in_utc <- within_day && calendar$kind == "fixed" && zone %in% c("UTC", "GMT")
  hours <- if (stamped_in_utc) local_lead(series) else 0
  list(cycle = "week", zone = zone, days = as.list(open[-1]), open = open, lead = 3600 * hours)
}

# Hours by which the days that the data follow begin before those of UTC. Times are often stored in
# UTC wherever they were recorded, and a weekend in Melbourne starts on Friday in UTC. The lead is
# the one under which the days of the week differ most.
local_lead <- function(series) {
  hour <- as.integer((as.double(series$time) %/% 3600 + 72) %% 168)
  values <- scale(series$values)
  seen <- is.finite(values)
  values[!seen] <- 0
  hours <- sort(unique(hour))
  means <- rowsum(values, hour) / pmax(rowsum(seen + 0, hour), 1)
  means <- means - apply(means, 2, stats::ave, hours %% 24)
  leads <- c(0, rbind(1:14, -(1:14)))
  contrast <- vapply(leads, function(lead) {
    day <- (hours + lead) %/% 24 %% 7
    sum(rowsum(means, day)^2) + sum(colSums(means[day >= 5, , drop = FALSE])^2)
  }, 0)
  leads[which(contrast >= (1 - 1e-6) * max(contrast))[1]]
}
