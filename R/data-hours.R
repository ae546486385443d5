# Times of day that a table keeps in a column of their own.

# Dates that repeat may be told apart by a column of hours or clock times.
join_hours <- function(columns, name, path) {
  days <- if (!is.null(name)) columns[[name]]
  hours <- if (inherits(days, "Date")) find_hours(columns)
  if (!is.null(hours) && !orders_rows(list(days), path)) {
    columns[[name]] <- add_hours(days, hours$values)
    columns[[hours$name]] <- NULL
    guess <- paste("Joined", quoted(c(name, hours$name)), "into one time")
    mention_guess(guess, c(name, hours$name), "as_is", list())
  }
  columns
}

# The first column that gives a time of day. Gives a list of its `name` and `values` in hours, or
# `NULL`. `step` is the seconds between rows, where a calendar has shown them.
find_hours <- function(columns, step = NULL) {
  words <- name_words(names(columns))
  counts_hours <- matches(words, paste0("^(", date_part_names[["hour"]], "|hour ending|he)s?$"))
  counts_periods <- matches(words, "(^| )(period|interval)$")
  named_time <- matches(words, "^(time|hhmm|hhmmss)$")
  for (j in which(counts_hours | counts_periods | named_time | vapply(columns, is_text, NA))) {
    values <- if (counts_hours[j]) part_numbers("hour", columns[[j]]) else NA
    if (anyNA(values)) values <- clock_hours(columns[[j]], counts_hours[j], named_time[j])
    if (anyNA(values) && counts_periods[j]) values <- period_hours(columns[[j]], step)
    if (!anyNA(values)) {
      return(list(name = names(columns)[j], values = values))
    }
  }
}

# Hours from 09:30 and 09:30-09:45. Under the right name, also from the hours "09 - 10" and from
# the digits 93000.
clock_hours <- function(column, in_hours, in_digits) {
  distinct <- unique(column)
  text <- squish(as_utf8(as.character(distinct)))
  if (in_hours) {
    text <- sub("^(\\d\\d?) ?[-\u2013] ?\\d\\d?$", "\\1:00", text, perl = TRUE)
  } else if (in_digits && all(matches(text, "^\\d{1,6}$")) && any(nchar(text) > 2)) {
    digits <- sprintf(if (any(nchar(text) > 4)) "%06d" else "%04d00", as.integer(text))
    text <- sub("(..)(..)(..)", "\\1:\\2:\\3", digits)
  }
  if (!all(matches(text, clock_pattern))) {
    return(NA)
  }
  (split_clock(paste("2000-01-01", clock_period(text)))$seconds / 3600)[match(column, distinct)]
}

# Markets number the half hours, or other equal periods, of a day from 1.
period_hours <- function(column, step) {
  if (!is_plain_number(column)) {
    return(NA)
  }
  count <- if (is.null(step)) max(column) else seconds_per_day / step
  if (count %in% c(24, 48, 96, 288) && all(column %in% seq_len(count))) {
    (column - 1) * 24 / count
  } else {
    NA
  }
}

add_hours <- function(days, hours) {
  .POSIXct(seconds_per_day * as.double(days) + round(3600 * hours, 3), "UTC")
}

# The time column of new data, with its hours if the model's times have them.
time_with_hours <- function(columns, layout) {
  time <- columns[[layout$time]]
  clocked <- inherits(layout$calendar$template, "POSIXct") && !inherits(time, "POSIXt")
  hours <- if (clocked) find_hours(columns_without_role(columns, layout), layout$calendar$unit)
  days <- if (!is.null(hours)) as_times(parse_columns(columns[layout$time])[[1]], layout$time)
  if (inherits(days, "Date")) format(add_hours(days, hours$values), "%Y-%m-%d %H:%M:%S") else time
}
