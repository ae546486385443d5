#' Find the time column of a table
#' @param columns Named list of the columns that have no other role, with text already parsed.
#' @param path Integer vector: the path of each row.
#' @return Its name, or `NULL`.
#' @noRd
find_time <- function(columns, path) {
  is_time <- function(column) {
    (is_dated(column) || inherits(column, c("yearmon", "yearqtr"))) && !all(is.na(column))
  }
  found <- names(columns)[vapply(columns, is_time, NA)]
  if (length(found) == 0) {
    counts <- function(name) counts_time(columns[[name]], name, path)
    found <- Filter(counts, names(columns))
  }
  if (length(found) > 1) {
    fail(
      "time", paste0("Several columns could hold the time: ", quoted(found), "."),
      "Name one of them with `time`."
    )
  }
  if (length(found) == 1) found
}

#' Is a numeric column unmistakably the time?
#' @param column Vector.
#' @param name String: its name.
#' @inheritParams find_time
#' @noRd
counts_time <- function(column, name, path) {
  if (!is_series_column(column) || anyNA(column) || column[1] != round(column[1])) {
    return(FALSE)
  }
  if (has_name_among(name, "year")) {
    return(all(column == round(column)) && !anyDuplicated(complex(real = column, imaginary = path)))
  }
  if (is.null(dates_from_codes(column))) {
    return(FALSE)
  }
  named <- has_name_among(name, c("date", "month", "day", "period", "yyyymm", "yyyymmdd"))
  named || (length(column) > 12 && is_monotone(column, path))
}

#' Is a name one of some lower-case words, in any case?
#' @param name Character vector.
#' @param words Character vector.
#' @noRd
has_name_among <- function(name, words) {
  name %in% c(words, toupper(words), paste0(toupper(substr(words, 1, 1)), substring(words, 2)))
}

#' Does a column rise in every path, or fall in every path?
#' @param column Numeric vector.
#' @inheritParams find_time
#' @noRd
is_monotone <- function(column, path) {
  rows <- order(path)
  change <- diff(as.double(column[rows]))[diff(path[rows]) == 0]
  isTRUE(all(change > 0) || all(change < 0))
}

#' Dates from numbers that are all valid YYYYMM or all valid YYYYMMDD codes, else `NULL`
#' @param codes Numeric vector.
#' @noRd
dates_from_codes <- function(codes) {
  known <- codes[!is.na(codes)]
  if (length(known) == 0 || any(known != round(known))) {
    return(NULL)
  }
  if (all(known < 1e6)) {
    codes <- 100 * codes + 1
  }
  year <- codes %/% 10000
  if (any(year < 1600 | year > 2400, na.rm = TRUE)) {
    return(NULL)
  }
  month_number <- codes %/% 100 %% 100
  month <- 12 * (year - 1970) + month_number - 1
  day <- month_start(month) + codes %% 100 - 1
  if (all(month_number >= 1 & month_number <= 12 & month_of(day) == month, na.rm = TRUE)) .Date(day)
}

#' Check a column of times and give it a standard form of its class
#' @param time Vector.
#' @param name String: what to call it in errors.
#' @param codes Flag: read numbers such as 202401 as dates?
#' @noRd
as_times <- function(time, name, codes = TRUE) {
  if (inherits(time, "POSIXt")) {
    time <- as.POSIXct(time)
    time <- .POSIXct(as.double(time), attr(time, "tzone")[1])
  } else if (inherits(time, "Date")) {
    time <- .Date(as.double(time))
  } else if (is_series_column(time)) {
    time <- if (is.object(time)) as.double(time) else as.vector(time)
    dates <- if (codes) dates_from_codes(time)
    time <- if (is.null(dates)) time else dates
  } else if (!inherits(time, c("yearmon", "yearqtr", "difftime"))) {
    fail(
      "time", paste0(quoted(name), " holds neither dates, date-times nor numbers."),
      "Convert it with `as.Date()` or `as.POSIXct()`, giving its format."
    )
  }
  unknown <- which(!is.finite(as.double(time)))
  if (length(unknown) > 0) {
    fail(
      "time", paste0("The time ", quoted(name), " is missing in row ", unknown[1], "."),
      "Give every row a time, or remove the rows that have none."
    )
  }
  time
}

#' Bring new times into the class and zone of a calendar
#' @inheritParams as_times
#' @param calendar List from `find_calendar()`.
#' @noRd
conform_times <- function(time, calendar, name) {
  template <- calendar$template
  zoneless <- is_text(time) && !any(grepl("(Z|UTC|GMT|:\\d\\d[.0-9]* ?[+-][0-9:]{2,5})\\s*$", time))
  time <- parse_columns(rlang::set_names(list(time), name))[[1]]
  time <- as_times(time, name, codes = is_dated(template))
  if (is_dated(time) && inherits(template, c("yearmon", "yearqtr"))) {
    months <- 12 / calendar$frequency
    time <- 1970 + month_of(local_day(time, zone_of(time))) %/% months / calendar$frequency
  }
  if (is_dated(time) != is_dated(template)) {
    wanted <- if (is_dated(template)) "dates" else "numbers"
    fail(
      "time", paste0("The model's times are ", wanted, ", but those of ", quoted(name), " are not."),
      "Give times of the same kind as in the training data."
    )
  }
  times_like(time_numbers(time, calendar, zoneless), template)
}

#' The numbers behind times, in the units of a calendar's class
#' @param time Vector from `as_times()`.
#' @inheritParams conform_times
#' @param zoneless Flag: were the times read from text that named no zone?
#' @noRd
time_numbers <- function(time, calendar, zoneless) {
  template <- calendar$template
  if (inherits(template, "Date") && inherits(time, "POSIXct")) {
    return(local_day(time, zone_of(time)))
  }
  if (inherits(template, "POSIXct") && inherits(time, "Date") && !is.null(calendar$clock)) {
    return(instant_of(wall_clock(time, "UTC") + calendar$clock, calendar$zone))
  }
  if (inherits(template, "POSIXct") && (zoneless || inherits(time, "Date"))) {
    return(instant_of(wall_clock(time, zone_of(time)), zone_of(template)))
  }
  if (inherits(template, "difftime")) as.double(time, units = units(template)) else as.double(time)
}

#' Check the future times that a user gives
#' @param times Vector of times, or text that spells them.
#' @inheritParams conform_times
#' @param last The last time of the history, or `NULL`.
#' @return The times in the calendar's class.
#' @noRd
check_future_times <- function(times, calendar, last) {
  if (calendar$kind == "none") {
    fail(
      "time", "`times` was given, but the model was fitted without a time column.",
      "Give the number of steps as `h`, or fit again with `time`."
    )
  }
  if (length(times) == 0) {
    fail_argument("times", "one or more times", times)
  }
  times <- conform_times(times, calendar, "times")
  early <- which(diff(c(if (is.null(last)) -Inf else as.double(last), as.double(times))) <= 0)[1]
  if (!is.na(early)) {
    before <- if (early == 1) last else times[early - 1]
    fail(
      "time", paste0("In `times`, ", show_time(times[early]), " is not after ", show_time(before), "."),
      "Give increasing times that start after the last row of the history."
    )
  }
  times
}

#' One time as text for a message
#' @param time One time.
#' @noRd
show_time <- function(time) {
  if (inherits(time, "POSIXct")) format(time, usetz = TRUE) else format(time, digits = 12)
}
