# An event is a set of days that recurs. It is a plain list with a `rule` and an `offset` in days:
#   month    the day that `anchor` picks (see `anchored_day()`), in the months that leave the
#            remainder `phase` when divided by `every`, which is 1, 3 or 12
#   easter   Easter Sunday of the Western churches
#   listed   the given `days`, under their `name`

# A day's shape on one event is learnt from few days, so it gets few harmonics. That of all holidays
# together gets as many as a weekend's, which a missing morning rush needs.
event_harmonics <- 3
# Further names count only as "any holiday", so that a name for each date cannot swamp the model.
most_holiday_names <- 50

weekday_names <- c("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
easter_names <- c(
  "Shrove Tuesday" = -47, "Ash Wednesday" = -46, "Palm Sunday" = -7, "Maundy Thursday" = -3,
  "Good Friday" = -2, "Easter Saturday" = -1, "Easter Sunday" = 0, "Easter Monday" = 1,
  "Ascension Day" = 39, "Whit Sunday" = 49, "Whit Monday" = 50, "Corpus Christi" = 60
)

month_event <- function(anchor, every = 1, phase = 0, offset = 0) {
  list(rule = "month", anchor = anchor, every = every, phase = phase, offset = offset)
}

easter_event <- function(offset) {
  list(rule = "easter", offset = offset)
}

listed_event <- function(days, name) {
  list(rule = "listed", days = days, name = name, offset = 0)
}

# The season terms of events: the user's holidays and, if `search`, those that the data show.
event_terms <- function(calendar, series, waves, search) {
  frame <- event_frame(calendar, waves)
  search <- search && frame$span %in% c(1, 7)
  anchored <- lapply(calendar$month_days[-1], month_event)
  if (!search && is.null(calendar$holidays) && length(anchored) == 0) {
    return(list())
  }
  day <- floor((wall_clock(series$time, frame$zone) + frame$lead) / seconds_per_day)
  holidays <- holiday_events(calendar$holidays, unique(day), frame)
  found <- if (search) screen_events(series, day, frame$span, holidays)
  offered <- Filter(function(event) any(is_on_event(event, unique(day), frame)), holidays)
  events <- c(offered, anchored, found)
  names <- vapply(events, event_name, "")
  if (frame$span == 7) {
    names <- sprintf("week of %s", vapply(events, event_phrase, ""))
  }
  # Named holidays share the daily shape of "any holiday", which comes first.
  harmonics <- rep(event_harmonics, length(events))
  harmonics[seq_along(offered)] <- most_harmonics[["day_at_weekends"]] * (seq_along(offered) == 1)
  Map(function(event, name, harmonics) {
    sets <- list(c(list(cycle = "event", event = event, label = name), frame))
    if (harmonics > 0 && !is.null(waves$day)) {
      sets[[2]] <- c(fewer_harmonics(waves$day, harmonics), constant = TRUE)
    }
    list(name = name, period = Inf, waves = sets, event = TRUE)
  }, events, make.unique(names, sep = " "), harmonics)
}

# How rows meet days: the `zone` and `lead` in which days begin, and the days that a row stands for.
# Those are the `span` days from its date, or the block of `months` that holds it.
event_frame <- function(calendar, waves) {
  days <- calendar$unit / day_length(calendar$template)
  list(
    zone = calendar_zone(calendar), lead = waves$week$lead %||% 0,
    span = if (calendar$kind == "irregular") 1 else max(1, round(days)),
    months = if (calendar$kind == "month") calendar$step
  )
}

# Does an event fall in the days that each row stands for?
is_on_event <- function(event, day, frame) {
  if (length(day) == 0) {
    return(logical())
  }
  days <- event_days(event, min(day) - frame$span, max(day) + frame$span)
  if (!is.null(frame$months)) {
    return((month_of(day) %/% frame$months) %in% (month_of(days) %/% frame$months))
  }
  findInterval(day + frame$span - 1, days) > findInterval(day - 1, days)
}

# The days of an event in increasing order, with at least all those from `first` to `last`.
event_days <- function(event, first, last) {
  month <- seq(month_of(first - event$offset) - 1, month_of(last - event$offset) + 1)
  event$offset + switch(event$rule,
    month = anchored_day(month[month %% event$every == event$phase], event$anchor),
    easter = easter_day(1970 + unique(month %/% 12)),
    listed = event$days
  )
}

# The Sunday after the paschal full moon of the Gregorian calendar.
easter_day <- function(year) {
  golden <- year %% 19
  century <- year %/% 100
  after_equinox <- (19 * golden + 15 + century - century %/% 4 - (8 * century + 13) %/% 25) %% 30
  after_equinox <- after_equinox - (after_equinox == 29 | after_equinox == 28 & golden > 10)
  full_moon <- month_start(12 * (year - 1970) + 2) + 20 + after_equinox
  full_moon + 7 - (weekday_of(full_moon) + 1) %% 7
}

# The user's holidays as events: all together, those at weekends, and each name.
holiday_events <- function(holidays, day, frame) {
  if (is.null(holidays)) {
    return(list())
  }
  days <- as.double(holidays$date)
  named <- split(days, factor(holidays$name, unique(holidays$name)))
  if (length(named) == 1 && !anyNA(holidays$name)) {
    return(list(listed_event(days, names(named))))
  }
  seen <- vapply(named, function(days) sum(days >= min(day) & days <= max(day)), 0)
  named <- named[rank(-seen, ties.method = "first") <= most_holiday_names]
  days <- unique(days)
  at_weekend <- weekday_of(days) >= 5
  # A day off changes less on a day that is off anyway.
  both_kinds <- frame$span == 1 && length(unique(at_weekend[days %in% day])) == 2
  c(
    list(listed_event(days, if (length(named) > 0) "any holiday" else "holiday")),
    if (both_kinds) list(listed_event(days[at_weekend], "holiday at a weekend")),
    unname(Map(listed_event, named, names(named)))
  )
}

# The event that is `by` days later, written as a plain date where it is one.
shifted_event <- function(event, by) {
  event$offset <- event$offset + by
  if (event$rule != "month" || !is.null(event$anchor$onto)) {
    return(event)
  }
  if (event$every == 12) {
    day <- anchored_day(event$phase, event$anchor) + event$offset
    return(month_event(list(date = date_in_month(day)), 12, month_of(day) %% 12))
  }
  date <- event$anchor$date + event$offset
  if (event$anchor$date <= 28 && date %in% 1:28) {
    return(month_event(list(date = date), event$every, event$phase))
  }
  event
}

event_name <- function(event) {
  if (event$rule == "easter" && event$offset %in% easter_names) {
    return(names(easter_names)[easter_names == event$offset])
  }
  name <- switch(event$rule,
    month = month_event_name(event$anchor, event$every, event$phase),
    easter = "Easter Sunday",
    listed = event$name
  )
  if (event$offset == 0) {
    return(name)
  }
  distance <- if (abs(event$offset) == 1) "day" else paste(abs(event$offset), "days")
  side <- if (event$offset > 0) "after" else "before"
  paste(distance, side, event_phrase(replace(event, "offset", 0)))
}

# An event's name as it stands within a sentence.
event_phrase <- function(event) {
  name <- event_name(event)
  is_proper <- event$rule == "listed" || grepl("^([A-Z]|[0-9]+ )", name)
  if (is_proper) name else paste("the", name)
}

month_event_name <- function(anchor, every, phase) {
  months <- switch(as.character(every),
    "1" = "the month",
    "3" = paste("the", c("first", "second", "last")[phase + 1], "month of the quarter"),
    "12" = month.name[phase + 1]
  )
  if (length(anchor$onto) == 1) {
    place <- c("first", "second", "third", "fourth", "last")[(anchor$date + 6) %/% 7]
    return(paste(place, weekday_names[anchor$onto + 1], "of", months))
  }
  date <- if (every == 12) {
    paste(min(anchor$date, diff(month_start(24 + phase + 0:1))), months)
  } else {
    paste(date_name(anchor$date), "of", months)
  }
  if (is.null(anchor$onto)) {
    return(date)
  }
  if (anchor$date == if (anchor$direction > 0) 1 else 31) {
    return(paste(if (anchor$date == 1) "first" else "last", "weekday of", months))
  }
  side <- if (anchor$direction > 0) "after" else "before"
  paste("weekday on or", side, if (every == 12) date else paste("the", date))
}

date_name <- function(date) {
  if (date %in% c(1, 31)) {
    return(if (date == 1) "first" else "last day")
  }
  paste0(date, if (date %in% c(2, 3, 21:23)) c("st", "nd", "rd")[date %% 10] else "th")
}
