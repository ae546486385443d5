# A market that reopens within this many of its days has missed no step.
longest_holiday <- 4
# A row may come this many days early and still count as that of its day of the month.
month_day_slack <- 2

# Where times lie on a calendar, in steps from an arbitrary origin.
calendar_position <- function(calendar, time) {
  switch(calendar$kind,
    day = local_day(time, calendar$zone) / calendar$step,
    weekday = slot_position(local_day(time, calendar$zone), calendar$open, 1),
    month = month_of(local_day(time, calendar$zone)) / calendar$step,
    month_days = month_day_position(local_day(time, calendar$zone), calendar$month_days),
    session = {
      slot_position(wall_clock(time, calendar$zone) + 1e-3, calendar$slots, seconds_per_day)
    },
    as.double(time) / calendar$unit
  )
}

month_day_position <- function(day, anchors) {
  day <- day + month_day_slack
  month <- month_of(day)
  # An anchor that moves off a weekend may leave its month.
  passed <- function(anchor) {
    reached <- function(shift) day >= anchored_day(month + shift, anchor)
    month + reached(-1) + reached(0) + reached(1)
  }
  Reduce(`+`, lapply(anchors, passed))
}

# Count the weekly slots up to each moment, so that a moment between slots takes the earlier one.
slot_position <- function(moment, slots, day_length) {
  since_monday <- moment + 3 * day_length
  week <- floor(since_monday / (7 * day_length))
  week * length(slots) + findInterval(since_monday - week * 7 * day_length, slots) - 1
}

slot_moment <- function(position, slots, day_length) {
  (7 * (position %/% length(slots)) - 3) * day_length + slots[position %% length(slots) + 1]
}

# Time since the row before, in steps of the calendar. `previous`: the time of the row before the
# first, or `NULL` if there is none. Or one time for each element of `time`. Gives positive numbers,
# one for each element of `time`.
calendar_gaps <- function(calendar, time, previous = NULL) {
  count <- length(time)
  if (calendar$kind == "none" || count == 0) {
    return(rep(1, count))
  }
  if (length(previous) == 0) {
    return(c(1, calendar_gaps(calendar, time[-1], time[-count])))
  }
  if (length(previous) < count) {
    previous <- times_like(c(as.double(previous), as.double(time)[-count]), time)
  }
  elapsed <- (as.double(time) - as.double(previous)) / calendar$unit
  gap <- switch(calendar$kind,
    irregular = elapsed,
    fixed = ifelse(abs(elapsed - round(elapsed)) < step_jitter, round(elapsed), elapsed),
    counted_gaps(calendar, time, previous)
  )
  # Two rows can share a step when they are off the calendar.
  shared <- which(gap <= 0)
  gap[shared] <- elapsed[shared]
  gap
}

# Gaps on a calendar whose steps differ in length.
counted_gaps <- function(calendar, time, previous) {
  gap <- round(calendar_position(calendar, time) - calendar_position(calendar, previous), 6)
  if (!is.null(calendar$weekday)) {
    gap <- round(gap)
  }
  if (calendar$kind == "weekday" || isTRUE(calendar$overnight)) {
    long <- which(gap > 1)
    open_day <- function(at) slot_position(local_day(at[long], calendar$zone), calendar$open, 1)
    days <- open_day(time) - open_day(previous)
    gap[long[days >= 1 & days <= longest_holiday + 1]] <- 1
  }
  gap
}

# The `h` times that follow a given one, in its class, or `NULL` where there is no time.
future_times <- function(calendar, last, h) {
  if (calendar$kind == "none" || is.null(last)) {
    return(NULL)
  }
  grid <- calendar$recent %||% calendar
  if (length(calendar$closed) == 0 && is.null(calendar$off_seasons)) {
    return(grid_times(grid, last, h))
  }
  # Each pass looks further ahead. A grid that meets only closed days is followed as it is.
  kept <- numeric()
  from <- last
  count <- h
  while (length(kept) < h) {
    time <- grid_times(grid, from, count)
    day <- local_day(time, calendar_zone(grid))
    open <- !is_closed(calendar, day)
    kept <- c(kept, as.double(time)[open | !any(open) & day[count] - day[1] > 4 * days_per_year])
    from <- time[count]
    count <- min(2 * count, max(h, 1e6))
  }
  times_like(kept[seq_len(h)], last)
}

grid_times <- function(calendar, last, h) {
  steps <- seq_len(h)
  numbers <- switch(calendar$kind,
    fixed = future_fixed(calendar, as.double(last), steps),
    irregular = {
      ahead <- steps * calendar$mean_gap
      as.double(last) + if (calendar$whole) floor(ahead + 0.5) else ahead
    },
    session = future_slots(calendar, last, h),
    {
      days <- future_days(calendar, local_day(last, calendar$zone), steps)
      wall <- days * seconds_per_day + calendar$clock
      if (inherits(last, "Date")) days else instant_of(wall, calendar$zone)
    }
  )
  times_like(numbers, last)
}

future_fixed <- function(calendar, last, steps) {
  frequency <- calendar$frequency
  # Counting periods makes January 1980 exactly 1980.
  if (!is.null(frequency) && abs(last * frequency - round(last * frequency)) < 1e-5) {
    return((round(last * frequency) + steps) / frequency)
  }
  last + steps * calendar$unit
}

future_slots <- function(calendar, last, h) {
  # Slots that a change of clock skips fall on later ones, so some spare ones are made.
  count <- ceiling(1.02 * h) + length(calendar$slots)
  position <- calendar_position(calendar, last) + seq_len(count)
  instants <- instant_of(slot_moment(position, calendar$slots, seconds_per_day), calendar$zone)
  sort(unique(instants[instants > as.double(last)]))[seq_len(h)]
}

future_days <- function(calendar, day, steps) {
  if (calendar$kind == "weekday") {
    return(slot_moment(slot_position(day, calendar$open, 1) + steps, calendar$open, 1))
  }
  if (calendar$kind == "day") {
    shift <- if (is.null(calendar$weekday)) 0 else (calendar$weekday - weekday_of(day) + 3) %% 7 - 3
    return(day + shift + steps * calendar$step)
  }
  month <- month_of(day)
  if (calendar$kind == "month_days") {
    months <- month + seq(-1, length(steps) %/% length(calendar$month_days) + 3)
    days <- sort(unique(c(anchored_days(months, calendar$month_days))))
    return(days[days > day + month_day_slack][steps])
  }
  anchor <- calendar$anchor
  if (is.null(anchor) || abs(anchored_day(month, anchor) - day) > 7) {
    anchor <- list(date = day - month_start(month) + 1)
  }
  anchored_day(month + steps * calendar$step, anchor)
}
