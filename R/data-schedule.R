# A calendar's grid measures gaps. Its schedule says where on it rows are still to come, and is
# worked out at each fit. These parts of a calendar may each be absent:
#   holidays     the user's, from `checked_holidays()`
#   closed       the days among them on which no rows are expected
#   off_seasons  a matrix of the first and last `date_code()` of each yearly spell without rows
#   recent       the calendar of the last rows, if they have left the pattern of the earlier ones

# Four weeks show each day of the week often enough, and eight rows show a step.
recent_days <- 28
recent_rows <- 8
# A new pattern must give this share of the recent times, and this many more than the old one.
recent_share <- 0.9
recent_margin <- 4
# A shorter spell without rows is a holiday, and needs naming.
least_off_season_days <- 7
# An off season may begin or end this many days away from where it did in other years.
off_season_drift <- 21

with_schedule <- function(series, holidays) {
  calendar <- series$layout$calendar
  if (!is.null(holidays) && !is_dated(calendar$template)) {
    fail(
      "holidays", "`holidays` is given, but the data have no dates.",
      "Give the data a time column of class `Date` or `POSIXct`, or drop `holidays`.",
      argument = "holidays"
    )
  }
  if (calendar$kind == "none" || !is.null(calendar$frequency)) {
    return(series)
  }
  calendar$recent <- recent_calendar(calendar, series)
  calendar$holidays <- holidays
  grid <- calendar$recent %||% calendar
  if (is_dated(calendar$template) && grid$regular) {
    days <- sort(unique(local_day(series$time, calendar_zone(grid))))
    step <- max(1, grid$unit / day_length(calendar$template))
    calendar$off_seasons <- off_seasons(days, step)
    calendar$closed <- if (step == 1) closed_holidays(calendar, days)
  }
  series$layout$calendar <- calendar
  series
}

is_closed <- function(calendar, day) {
  day %in% calendar$closed | is_off_season(calendar$off_seasons, day)
}

# The calendar of the last rows, or `NULL` if the whole series' serves about as well.
recent_calendar <- function(calendar, series) {
  time <- as.double(series$time)
  path <- path_of_rows(series)
  latest <- which(path == path[which.max(time)])
  if (length(latest) < 2 * recent_rows) {
    return(NULL)
  }
  from <- recent_start(time[latest], if (is_dated(series$time)) day_length(series$time))
  judged <- series$time[latest[time[latest] >= from]]
  misses <- missed_times(calendar, judged)
  if (misses < recent_margin) {
    return(NULL)
  }
  rows <- which(time >= from)
  recent <- find_calendar(series$time[rows], which(!duplicated(path[rows])))
  allowed <- min(misses - recent_margin, (1 - recent_share) * length(judged))
  if (missed_times(recent, judged) <= allowed) recent
}

recent_start <- function(time, day_length) {
  last <- length(time)
  weeks_ago <- if (!is.null(day_length)) findInterval(time[last] - recent_days * day_length, time)
  first <- if (isTRUE(weeks_ago > recent_rows)) weeks_ago else last - last %/% 4
  time[min(first, last - recent_rows)]
}

# How many times a calendar omits or invents when it continues from the first of them.
missed_times <- function(calendar, time) {
  if (!calendar$regular) {
    return(length(time))
  }
  actual <- as.double(time)[-1]
  slack <- 2 * step_jitter * calendar$unit
  expected <- as.double(grid_times(calendar, time[1], 2 * length(time)))
  hits <- sum(findInterval(actual + slack, expected) > findInterval(actual - slack, expected))
  length(actual) + sum(expected <= max(actual) + slack) - 2 * hits
}

# The holidays that have no rows, going by the earlier ones of the same name, or else of the same
# date, or else by all. With none to go by, only data that skip weekends skip holidays.
closed_holidays <- function(calendar, days) {
  if (is.null(calendar$holidays)) {
    return(NULL)
  }
  open <- (calendar$recent %||% calendar)$open %||% 0:6
  day <- as.double(calendar$holidays$date)
  telling <- day > days[1] & day < max(days) & weekday_of(day) %in% open &
    !is_off_season(calendar$off_seasons, day)
  absent <- ifelse(telling, !day %in% days, NA)
  name <- calendar$holidays$name
  kind <- ifelse(is.na(name), -date_code(day), match(name, name))
  share <- stats::ave(as.double(absent), kind, FUN = function(x) mean(x, na.rm = TRUE))
  share[is.na(share)] <- if (any(telling)) mean(absent[telling]) else length(open) < 7
  unique(day[share > 0.5])
}

# A number for the month and date, which rises through the year.
date_code <- function(day) {
  100 * (month_of(day) %% 12 + 1) + date_in_month(day)
}

is_off_season <- function(off_seasons, day) {
  off <- logical(length(day))
  code <- if (!is.null(off_seasons)) date_code(day)
  for (k in seq_len(NROW(off_seasons))) {
    ends <- off_seasons[k, ]
    off <- off | xor(code >= ends[1], code > ends[2]) == (ends[1] <= ends[2])
  }
  off
}

# The spells without rows in the last year that the two years before had too, at their median dates.
# `step`: the usual days between rows.
off_seasons <- function(days, step) {
  elapsed <- diff(days)
  is_long <- elapsed - step >= max(least_off_season_days, step / 2)
  # Long gaps in a row are an earlier, coarser calendar.
  alone <- !c(FALSE, is_long[-length(is_long)]) & !c(is_long[-1], FALSE)
  long <- which(is_long & alone & elapsed < 365)
  spells <- cbind(days[long] + floor(step / 2) + 1, days[long + 1] - ceiling(step / 2))
  latest <- which(spells[, 2] > max(days) - days_per_year)
  found <- lapply(latest, function(k) recurring_spell(spells[k, ], spells, days[1] - step / 2))
  do.call(rbind, found)
}

recurring_spell <- function(spell, spells, start) {
  drift <- min(off_season_drift, diff(spell) / 2)
  matches <- list(spell)
  for (years in 1:2) {
    moved <- matrix(years_later(spells, years), ncol = 2)
    alike <- which(abs(moved[, 1] - spell[1]) <= drift & abs(moved[, 2] - spell[2]) <= drift)
    if (length(alike) > 0) {
      matches <- c(matches, list(moved[alike[1], ]))
    } else if (years_later(start, years) < spell[1] - drift) {
      return(NULL)
    }
  }
  # Two seasons have one long break between them, but they open at the same time of year.
  reopens <- abs(years_later(floor(start), 1) - spell[2]) <= drift &&
    diff(spell) > 2 * off_season_drift
  if (length(matches) > 1 || reopens) {
    date_code(round(apply(do.call(rbind, matches), 2, stats::median)))
  }
}

years_later <- function(day, years) {
  month_start(month_of(day) + 12 * years) + date_in_month(day) - 1
}
