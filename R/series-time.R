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

#' Names of the text columns that may spell times, so that unwanted columns need not be readable
#' @param columns Named list of columns.
#' @noRd
possible_times <- function(columns) {
  text <- Filter(is_text, columns)
  spells_times <- function(column) !is.null(parse_times(column))
  names(text)[is_time_name(names(text)) | vapply(text, spells_times, NA)]
}

#' Is a numeric column unmistakably the time?
#' @param column Vector.
#' @param name String: its name.
#' @inheritParams find_time
#' @noRd
counts_time <- function(column, name, path) {
  if (!is_series_column(column) || !isTRUE(all(column == round(column)))) {
    return(FALSE)
  }
  if (has_name_among(name, "year")) {
    return(!anyDuplicated(complex(real = column, imaginary = path)))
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

#' One time as text for a message
#' @param time One time.
#' @param frequency Number of rows in a cycle of a ts, or `NULL`.
#' @noRd
show_time <- function(time, frequency = NULL) {
  if (inherits(time, "POSIXct")) {
    return(format(time, usetz = TRUE))
  }
  if (is.object(time) || !isTRUE(frequency > 1)) {
    return(format(time, digits = 12))
  }
  cycle <- floor(time + 0.5 / frequency)
  place <- max(1, round((time - cycle) * frequency) + 1)
  switch(as.character(frequency),
    "12" = paste(month.abb[place], cycle),
    "4" = paste0(cycle, " Q", place),
    paste0(cycle, "(", place, ")")
  )
}
