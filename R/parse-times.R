#' Convert text to dates or times
#' @param text Character vector or factor.
#' @return A `Date`; a `POSIXct` in UTC if any clock time is not midnight; or `NULL` unless every
#'   value is a time or a missing-value marker. Stops when day and month cannot be told apart.
#' @noRd
parse_times <- function(text) {
  column <- distinct_cells(text)
  readings <- best_readings(time_readings(column$values))
  if (length(column$values) == 0 || anyNA(readings[[1]])) {
    return(NULL)
  }
  if (length(readings) > 1) {
    fail_ambiguous(c(column, list(readings = readings)), text_rules())
  }
  readings[[1]][column$index]
}

#' Read text as times under each order of day, month and year
#' @param text Character vector, trimmed, without missing values.
#' @param order String such as `"dmy"`, or `NULL` to try each.
#' @return A named list of `Date` or `POSIXct` vectors: `NA` where the text is no such time.
#' @noRd
time_readings <- function(text, order = NULL) {
  clock <- split_clock(tolower(text))
  dates <- unique(clock$date)
  index <- match(clock$date, dates)
  lapply(date_readings(dates, order), function(days) {
    days <- replace(days[index], is.na(clock$seconds), NA)
    if (all(clock$seconds[!is.na(days)] == 0)) {
      return(.Date(days))
    }
    .POSIXct(days * 86400 - clock$offset + clock$seconds, tz = "UTC")
  })
}

#' Split the time of day from the date before it
#' @param text Character vector in lower case.
#' @return A list of `date` (text), `seconds` since midnight and the zone's `offset` in seconds.
#' @noRd
split_clock <- function(text) {
  parts <- captures(text, paste0(
    "^(.+?)(?:t|,? | at )(\\d\\d?):(\\d\\d)(?::(\\d\\d(?:[.,]\\d+)?))? ?(?:([ap])\\.?m\\.?)?",
    " ?(?:z|utc|gmt)? ?(?:([-+])([01]\\d)(?::?([0-5]\\d))?)?$"
  ))
  number <- function(part) {
    value <- as.numeric(sub(",", ".", parts[, part], fixed = TRUE))
    replace(value, is.na(value), 0)
  }
  hour <- number(2)
  half_day <- nzchar(parts[, 5])
  valid <- hour <= ifelse(half_day, 12, 24) & number(3) < 60 & number(4) < 61
  hour <- ifelse(half_day, hour %% 12 + 12 * (parts[, 5] == "p"), hour)
  seconds <- hour * 3600 + number(3) * 60 + number(4)
  list(
    date = ifelse(nzchar(parts[, 1]), parts[, 1], text),
    seconds = replace(seconds, !valid | seconds > 86400, NA),
    offset = ifelse(parts[, 6] == "-", -1, 1) * (number(7) * 3600 + number(8) * 60)
  )
}

#' The groups of a regular expression
#' @param text Character vector without missing values.
#' @param pattern String: a Perl expression with groups.
#' @return A character matrix with a column for each group, `""` where it did not match.
#' @noRd
captures <- function(text, pattern) {
  found <- regexpr(pattern, text, perl = TRUE)
  start <- attr(found, "capture.start")
  groups <- substring(text, start, start + attr(found, "capture.length") - 1)
  matrix(groups, length(text), ncol(start))
}
