# An anchor picks one day in each month. It is a list: the `date` in the month, which stops at the
# month's end, and optionally the days of the week to move `onto`, with the `direction` to move in.

month_anchors <- local({
  moving <- function(date, onto, direction) list(date = date, onto = onto, direction = direction)
  place <- rep(c(1, 8, 15, 22, 31), each = 7)
  list(
    # The last day comes first, so that it wins a tie with the 30th.
    dates = lapply(c(31, 1:30), function(date) list(date = date)),
    weekdays = Map(moving, place, 0:6, ifelse(place == 31, -1, 1)),
    moved = Map(moving, c(1:31, 31:1), list(0:4), rep(c(1, -1), each = 31))
  )
})

anchored_day <- function(month, anchor) {
  day <- pmin.int(month_start(month) + anchor$date, month_start(month + 1)) - 1
  if (is.null(anchor$onto)) day else moved_onto(day, anchor$onto, anchor$direction)
}

# A matrix with a row for each month and a column for each anchor.
anchored_days <- function(month, anchors) {
  dates <- vapply(anchors, `[[`, 0, "date")
  days <- pmin.int(month_start(month) + rep(dates, each = length(month)), month_start(month + 1))
  days <- matrix(days - 1, length(month))
  onto <- lapply(anchors, `[[`, "onto")
  direction <- vapply(anchors, function(anchor) anchor$direction %||% 0, 0)
  move <- direction * vapply(onto, function(weekdays) sum(2^weekdays), 0)
  for (k in which(!duplicated(move) & move != 0)) {
    days[, move == move[k]] <- moved_onto(days[, move == move[k]], onto[[k]], direction[k])
  }
  days
}

# The anchor that best gives the day within the month, or `NULL` if none gives half of them.
month_anchor <- function(day, month) {
  date <- day - month_start(month) + 1
  usual <- commonest(date)
  weekday <- commonest(weekday_of(day))
  anchors <- list(
    list(date = 31), list(date = usual),
    list(date = 31, onto = 0:4, direction = -1),
    list(date = 1, onto = 0:4, direction = 1),
    list(date = min(date), onto = 0:4, direction = 1),
    list(date = max(date), onto = 0:4, direction = -1),
    list(date = 31, onto = weekday, direction = -1),
    list(date = 7 * ((usual - 1) %/% 7) + 1, onto = weekday, direction = 1)
  )
  share <- numeric(length(anchors))
  for (k in seq_along(anchors)) {
    share[k] <- sum(anchored_day(month, anchors[[k]]) == day) / length(day)
    if (share[k] == 1) {
      break
    }
  }
  if (max(share) > 0.5) anchors[[which.max(share)]]
}
