# Dates and clocks as plain numbers: days, months or seconds since the start of 1970. R's own
# conversions take time in proportion to the year, which long simulations cannot afford.

seconds_per_day <- 86400
days_per_year <- 365.2425

# Dates and weekdays repeat after an era of 400 years.
era_days <- 146097
era_months <- 4800
era_month_starts <- as.double(seq(as.Date("1970-01-01"), by = "month", length.out = era_months))

month_start <- function(month) {
  era <- floor(month / era_months)
  era * era_days + era_month_starts[month - era * era_months + 1]
}

month_of <- function(day) {
  guess <- floor(day * 12 / days_per_year + 0.5)
  guess - (day < month_start(guess))
}

date_in_month <- function(day) {
  day - month_start(month_of(day)) + 1
}

# From 0 for Monday.
weekday_of <- function(day) {
  day + 3 - 7 * floor((day + 3) / 7)
}

# The nearest days in a `direction` of 1 or -1 that fall on one of the weekdays `onto`.
moved_onto <- function(day, onto, direction) {
  distance <- rep(6, 7)
  for (ahead in 5:0) {
    distance[(onto - direction * ahead) %% 7 + 1] <- ahead
  }
  day + direction * distance[weekday_of(day) + 1]
}

# The length of a day in the numbers behind a class of times.
day_length <- function(time) {
  if (inherits(time, "Date")) 1 else seconds_per_day
}

# Seconds by which a zone's clock is ahead of UTC.
zone_offset <- function(seconds, zone) {
  if (zone %in% c("UTC", "GMT")) {
    return(numeric(length(seconds)))
  }
  look_up <- function(at) {
    era <- era_days * seconds_per_day
    at <- floor(at - era * pmax(at %/% era - 1, 0))
    local <- as.POSIXlt(.POSIXct(at, zone))
    day <- month_start(12 * (local$year - 70) + local$mon) + local$mday - 1
    day * seconds_per_day + 3600 * local$hour + 60 * local$min + local$sec - at
  }
  # Only the weeks in which the clock changes need a look at each instant.
  week_length <- 7 * seconds_per_day
  week <- floor(seconds / week_length)
  weeks <- unique(week)
  row_week <- match(week, weeks)
  at_start <- look_up(weeks * week_length)
  changing <- which((at_start != look_up((weeks + 1) * week_length))[row_week])
  offset <- at_start[row_week]
  offset[changing] <- look_up(seconds[changing])
  offset
}

# What the local clock shows, in seconds since its midnight of 1 January 1970.
wall_clock <- function(time, zone) {
  if (inherits(time, "Date")) {
    return(as.double(time) * seconds_per_day)
  }
  seconds <- as.double(time)
  seconds + zone_offset(seconds, zone)
}

local_day <- function(time, zone) {
  floor(wall_clock(time, zone) / seconds_per_day)
}

# The instants at which a zone's clock shows given readings. A reading that occurs twice is taken
# the first time. One that is skipped moves forward.
instant_of <- function(wall, zone) {
  before <- zone_offset(wall - seconds_per_day, zone)
  after <- zone_offset(wall + seconds_per_day, zone)
  near <- which(before != after)
  changed <- near[
    zone_offset(wall[near] - before[near], zone) != before[near] &
      zone_offset(wall[near] - after[near], zone) == after[near]
  ]
  before[changed] <- after[changed]
  wall - before
}

zone_of <- function(time) {
  c(attr(time, "tzone"), "")[1]
}

is_dated <- function(column) {
  inherits(column, c("Date", "POSIXt"))
}

times_like <- function(numbers, template) {
  if (is.integer(template) && all(numbers == round(numbers) & abs(numbers) < 2^31)) {
    numbers <- as.integer(numbers)
  }
  attributes(numbers) <- attributes(unname(template))
  numbers
}

commonest <- function(values) {
  values[which.max(tabulate(match(values, values)))]
}
