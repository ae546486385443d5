#' Terms for the cycles of dates and clocks
#' @inheritParams spanned_periods
#' @inheritParams season_terms
#' @noRd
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

#' Terms that let the daily cycle differ at weekends and through the year
#' @param waves Named list: the set of functions of each cycle.
#' @inheritParams spanned_periods
#' @noRd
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

#' Harmonics of the day, or of the part of it that has rows
#' @inheritParams calendar_periods
#' @param period Number of rows in the cycle.
#' @param zone String: a time zone.
#' @noRd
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

#' Harmonics of the year; for months and quarters, enough to give each its own level
#' @inheritParams daily_waves
#' @noRd
annual_waves <- function(calendar, period, zone) {
  if (calendar$kind == "month") {
    return(harmonic_waves("months", period, 6, zone = zone))
  }
  harmonic_waves("year", period, 3, zone = zone)
}

#' Contrasts between the days of the week
#' @inheritParams daily_waves
#' @inheritParams season_terms
#' @param within_day Flag: are there several rows a day?
#' @noRd
weekly_waves <- function(calendar, series, zone, within_day) {
  open <- if (is.null(calendar$open)) 0:6 else calendar$open
  stamped_in_utc <- within_day && calendar$kind == "fixed" && zone %in% c("UTC", "GMT")
  hours <- if (stamped_in_utc) local_lead(series) else 0
  list(cycle = "week", zone = zone, days = as.list(open[-1]), open = open, lead = 3600 * hours)
}

#' Hours by which the days that the data follow begin before those of UTC
#'
#' Times are often stored in UTC wherever they were recorded, and a weekend in Melbourne starts on
#' Friday in UTC. The lead is the one under which the days of the week differ most.
#' @inheritParams season_terms
#' @noRd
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
