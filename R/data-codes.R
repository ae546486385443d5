# A data frame from `read.csv()` still holds the codes that `read_series()` would have read.

# Find the time among the columns that have no role. Gives a list of its `name`, and of those
# `columns` with their times decoded. An `optional` time is used only if it can order the rows.
find_coded_time <- function(columns, path, optional) {
  name <- find_time(columns, path)
  columns <- join_hours(columns, name, path)
  rules <- list(optional = optional)
  decode <- function() {
    decoded <- decode_time_columns(columns)
    settle_decimal_years(if (is.null(name)) join_date_parts(decoded, rules) else decoded)
  }
  if (optional && (!is.null(name) || !orders_rows(suppressMessages(decode()), path))) {
    return(list(name = name, columns = columns))
  }
  decoded <- decode()
  name <- name %||% find_time(decoded, path)
  list(name = name, columns = drop_repeated_parts(decoded, name))
}

# A year, month or day that only repeats the time is no series, and nor is a code for its end.
drop_repeated_parts <- function(columns, name) {
  time <- if (!is.null(name)) columns[[name]]
  if (is_plain_number(time)) {
    time <- dates_from_codes(time)
  }
  if (!is_dated(time)) {
    return(columns)
  }
  words <- name_words(names(columns))
  formats <- c(year = "%Y", month = "%m", day = "%d", hour = "%H")
  repeats <- function(place) {
    column <- columns[[place]]
    if (!words[place] %in% names(formats)) {
      return(codes_time_nearby(column, time))
    }
    isTRUE(all(column == as.numeric(format(time, formats[[words[place]]]))))
  }
  places <- Filter(repeats, which(vapply(columns, is_plain_number, NA) & names(columns) != name))
  if (length(places) > 0) {
    names <- names(columns)[places]
    mention_guess(paste("Left out as parts of the time:", quoted(names)), names, "as_is", list())
    columns[places] <- NULL
  }
  columns
}

# Does a column hold YYYYMMDD codes or epoch times that keep within a month of each row's time?
codes_time_nearby <- function(column, time) {
  if (!isTRUE(column[1] > 1e7) || anyNA(column) || all(column == column[1])) {
    return(FALSE)
  }
  coded <- dates_from_codes(column) %||% decode_epoch(column, "timestamp", list())$time
  days <- function(time) local_day(time, "UTC")
  !is.null(coded) && isTRUE(all(abs(days(coded) - days(time)) <= 31))
}

columns_without_role <- function(columns, layout) {
  columns[!names(columns) %in% c(layout$names, layout$id, names(layout$xreg))]
}

orders_rows <- function(columns, path) {
  times <- columns[holds_times(columns)]
  length(times) == 1 && !anyNA(times[[1]]) &&
    !anyDuplicated(complex(real = as.double(times[[1]]), imaginary = path))
}

# New times may come in the code that the training times had.
decode_for_calendar <- function(time, calendar) {
  template <- calendar$template
  if (!is_plain_number(time) || !is_dated(template)) {
    return(time)
  }
  if (are_decimal_years(time)) {
    return(dates_from_years(time, monthly = calendar$kind == "month"))
  }
  weekly <- inherits(template, "Date") && isTRUE(calendar$unit %% 7 == 0)
  rules <- list(tz = if (inherits(template, "POSIXct")) zone_of(template))
  decode_times(time, if (weekly) "week date" else "time", rules)$time %||% time
}
