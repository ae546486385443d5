# Over a thousand events could matter, which is too many for a regression. A test on each column's
# deviations from its local level hands over the few that do.

# The chance that a table with no calendar effect is offered one, shared equally among its columns
# and then among the families of candidates.
event_test_size <- 0.005
# Enough for a year of public holidays and the days around the main ones.
most_events <- 40
# With fewer days than this, no event can have recurred often enough to pass.
least_event_days <- 60
# Customs change, and older years add more time than evidence.
most_event_years <- 10
# In a busy week, a rule of weekdays fits nearly as well as the dates do. It has to fit better.
weekday_rule_handicap <- 0.85
# A day that stands out this share as much as another has an effect of its own.
least_rival_share <- 0.7

# The events that stand out in some column, beyond those that are `known`. `day`: each row's day.
screen_events <- function(series, day, span, known) {
  days <- sort(unique(day[day > max(day) - most_event_years * days_per_year]))
  if (length(days) < least_event_days) {
    return(list())
  }
  search <- list(days = days, span = span, weekday = weekday_of(days))
  search$row_of_day <- row_of_day(days, span)
  columns <- daily_columns(series, day, search)
  search$families <- event_families(search)
  search$neighbours <- new.env()
  # The days around known events are one more family.
  search$size <- event_test_size / length(columns) / (length(search$families) + 1)
  events <- known
  for (values in columns) {
    events <- column_events(values, search, events, length(known))
  }
  events[seq_along(events) > length(known)]
}

# Add a column's events to those found so far, the clearest first. Each is taken out of the values
# before the next is sought, so that it hides no weaker one and is not found again by another name.
column_events <- function(values, search, events, known) {
  seen <- !is.na(values)
  if (sum(seen) < least_event_days || all(values[seen] == values[seen][1])) {
    return(events)
  }
  removed <- 0
  while (length(events) < known + most_events) {
    deviations <- daily_deviations(values, search)
    # The events of earlier columns are taken out only where something stands out.
    if (removed >= known) {
      best <- clearest_event(normal_scores(deviations$standard) * deviations$counts, search, events)
      if (is.null(best)) {
        break
      }
      events <- c(events, if (removed == length(events)) list(best))
    }
    rows <- lapply(events[seq_along(events) > removed], event_rows, search = search)
    values <- without_events(values, deviations, rows)
    removed <- length(events)
  }
  events
}

# Values in which the rows of each event are brought to the usual level and spread.
without_events <- function(values, deviations, rows_of_events) {
  standard <- deviations$standard
  for (rows in rows_of_events[order(lengths(rows_of_events))]) {
    rows <- rows[!is.na(standard[rows])]
    centred <- standard[rows] - stats::median(standard[rows])
    standard[rows] <- centred / max(1, stats::median(abs(centred)), na.rm = TRUE)
  }
  values + (standard - deviations$standard) * deviations$scale
}

# The new event whose scores are furthest from zero among those that pass, or `NULL`.
clearest_event <- function(scores, search, events) {
  around <- neighbour_families(events, search)
  families <- c(search$families, around)
  sizes <- vapply(search$families, function(family) ncol(family$rows), 0)
  limits <- -stats::qnorm(search$size / 2 / c(sizes, rep(length(around), length(around))))
  scores <- list(value = c(replace(scores, is.na(scores), 0), 0), seen = c(!is.na(scores), 0))
  statistics <- Map(function(family, limit) {
    event_statistics(scores, family$rows, limit)
  }, families, limits)
  family <- families[rep(seq_along(families), lengths(statistics))]
  member <- sequence(lengths(statistics))
  statistics <- unlist(statistics)
  passed <- which(statistics > 0)
  found <- Map(function(family, member, statistic) {
    rows <- setdiff(family$rows[, member], length(search$days) + 1L)
    c(list(event = family$event(member), rows = rows, statistic = statistic), family["handicap"])
  }, family[passed], member[passed], statistics[passed])
  known <- vapply(events, event_name, "")
  found <- Filter(function(candidate) !event_name(candidate$event) %in% known, found)
  if (length(found) > 0) best_candidate(found, unlist(lapply(events, event_rows, search)))$event
}

# No handicap holds against a rule that only adds days to the best, as the last weekday does to the
# last day, unless those days have a rule of their own, as in a busy week. `taken` are the rows of
# earlier events.
best_candidate <- function(found, taken) {
  found <- found[order(-vapply(found, function(one) one$statistic * one$handicap, 0))]
  best <- found[[1]]
  mean_score <- function(one) one$statistic / sqrt(length(one$rows))
  is_rival <- function(one) {
    mean_score(one) > least_rival_share * mean_score(best) && !any(one$rows %in% best$rows)
  }
  explained <- c(taken, best$rows, unlist(lapply(Filter(is_rival, found), `[[`, "rows")))
  widens <- function(one) {
    one$statistic > best$statistic && all(best$rows %in% one$rows) && !all(one$rows %in% explained)
  }
  Find(widens, found) %||% best
}

# The size of each candidate's mean score in standard errors, or 0 if it does not pass the `limit`.
# Scores that disagree raise the limit, so that one freak day is not enough.
event_statistics <- function(scores, rows, limit) {
  total_of <- function(values) .colSums(values[rows], nrow(rows), ncol(rows))
  count <- total_of(scores$seen)
  total <- total_of(scores$value)
  statistic <- abs(total) / sqrt(count)
  passed <- count >= 2 & statistic > limit
  if (any(passed)) {
    # Two imagined scores of unit variance steady the estimate.
    variance <- (total_of(scores$value^2) - total^2 / count + 2) / (count + 1)
    passed <- passed & statistic^2 > limit^2 * variance
  }
  replace(statistic, !passed, 0)
}

# A family of candidates is a list: `rows`, a matrix with a column for each candidate that says
# where its days are among the data's; its `handicap`; and `event()`, which gives a candidate.
new_family <- function(days, search, event, handicap = 1) {
  list(rows = day_rows(days, search), event = event, handicap = handicap)
}

# The row that stands for each day, from the day before the first row to the day after the last.
# A day without a row gets the number after the last row's.
row_of_day <- function(days, span) {
  all <- seq(days[1] - 1, max(days) + span)
  row <- findInterval(all, days)
  replace(row, all >= c(-Inf, days)[row + 1L] + span, length(days) + 1L)
}

day_rows <- function(days, search) {
  at <- pmin.int(pmax.int(days - search$days[1] + 2, 1), length(search$row_of_day))
  structure(search$row_of_day[at], dim = dim(days))
}

event_rows <- function(event, search) {
  rows <- day_rows(event_days(event, search$days[1], max(search$days) + search$span), search)
  unique(rows[rows <= length(search$days)])
}

event_families <- function(search) {
  year <- unique(month_of(search$days) %/% 12)
  month <- rep(12 * year, each = 12) + 0:11
  monthly <- function(anchors, everies, handicap = 1, offset = 0) {
    offset <- rep_len(offset, length(anchors))
    rows <- day_rows(anchored_days(month, anchors) + rep(offset, each = length(month)), search)
    lapply(everies, function(every) {
      event <- function(k) {
        at <- (k - 1) %/% every + 1
        month_event(anchors[[at]], every, (k - 1) %% every, offset[at])
      }
      by_phase <- matrix(rows[order(month %% every), ], length(month) / every)
      list(rows = by_phase, event = event, handicap = handicap)
    })
  }
  easter <- easter_day(1970 + year)
  offsets <- union(easter_names, -13:7)
  families <- c(
    monthly(month_anchors$dates, c(1, 3, 12)),
    list(new_family(outer(easter, offsets, "+"), search, function(k) easter_event(offsets[k])))
  )
  if (search$span > 1) {
    return(families)
  }
  # The days after the fourth Thursday of November follow it, and not a weekday of their own.
  thursday <- list(date = 22, onto = 3, direction = 1)
  november <- outer(anchored_day(12 * year + 10, thursday), c(0, 1, 4), "+")
  after_thursday <- function(k) month_event(thursday, 12, 10, c(0, 1, 4)[k])
  c(
    families, monthly(rep(list(list(date = 31)), 3), 1, offset = -(1:3)),
    list(new_family(november, search, after_thursday, weekday_rule_handicap)),
    monthly(month_anchors$weekdays, c(1, 3, 12), weekday_rule_handicap),
    monthly(month_anchors$moved, c(1, 12), weekday_rule_handicap)
  )
}

# The rows on either side of each event, as families of one candidate. Events are only ever added,
# so the families of earlier calls are kept.
neighbour_families <- function(events, search) {
  kept <- search$neighbours
  for (event in events[seq_along(events) > length(kept$families) / 2]) {
    kept$families <- c(kept$families, lapply(c(-1, 1) * search$span, function(by) {
      neighbour <- neighbour_event(event, by, search)
      moves <- neighbour$rule == "listed" || !is.null(neighbour$anchor$onto)
      list(
        rows = cbind(event_rows(neighbour, search)), event = function(k) neighbour,
        handicap = if (moves) weekday_rule_handicap else 1
      )
    }))
  }
  kept$families
}

# Where some days of the week have no rows, the day after a holiday is the next that has.
neighbour_event <- function(event, by, search) {
  event <- shifted_event(event, by)
  if (event$rule == "listed" && search$span == 1) {
    days <- moved_onto(event$days + event$offset, unique(search$weekday), sign(by))
    event$days <- unique(days) - event$offset
  }
  event
}
