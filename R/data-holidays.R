# The user's holidays as a data frame of `date` and `name` in order of date, or `NULL` if there are
# none. A holiday without a name has `NA`.
checked_holidays <- function(holidays) {
  if (is.null(holidays) || is.data.frame(holidays) && nrow(holidays) == 0) {
    return(NULL)
  }
  parts <- if (is.data.frame(holidays)) {
    holiday_columns(holidays)
  } else if (is.list(holidays) && !is.object(holidays)) {
    days <- lapply(holidays, holiday_days)
    list(day = unlist(days, use.names = FALSE), name = rep(names(holidays), lengths(days)))
  } else {
    list(day = holiday_days(holidays), name = if (!isS4(holidays)) names(holidays))
  }
  if (length(parts$day) == 0) {
    return(NULL)
  }
  name <- enc2utf8(as.character(parts$name %||% rep(NA, length(parts$day))))
  name[!nzchar(name)] <- NA
  kept <- which(!duplicated(complex(real = parts$day, imaginary = match(name, name))))
  kept <- kept[order(parts$day[kept])]
  data.frame(date = .Date(parts$day[kept]), name = name[kept])
}

holiday_columns <- function(table) {
  columns <- as.list(table)
  dated <- vapply(columns, function(column) !is.null(as_days(column)), NA)
  if (sum(dated) != 1 || length(columns) > 2 || !all(vapply(columns[!dated], is_text, NA))) {
    fail(
      "holidays",
      paste0(
        "`holidays` needs one column of dates and at most one of names, but has ",
        quoted(names(columns)), "."
      ),
      "Keep just those columns, with the dates as `Date` and the names as text.",
      argument = "holidays", column = names(columns)
    )
  }
  list(day = holiday_days(columns[[which(dated)]]), name = if (!all(dated)) columns[!dated][[1]])
}

holiday_days <- function(dates) {
  days <- as_days(dates)
  if (is.null(days)) {
    fail(
      "holidays", "`holidays` holds something other than dates.",
      "Give dates, a data frame of dates and names, or a named list of dates; see `as.Date()`.",
      argument = "holidays"
    )
  }
  unknown <- which(!is.finite(days))
  if (length(unknown) > 0) {
    fail(
      "holidays", paste0("Date ", unknown[1], " of `holidays` is missing."),
      "Remove it, or give its date.",
      argument = "holidays", row = unknown[1]
    )
  }
  days
}

# The days that dates, date-times or their text show on their own clock, or `NULL`.
as_days <- function(dates) {
  if (length(dates) == 0) {
    return(numeric())
  }
  if (inherits(dates, "timeDate")) {
    dates <- as.Date(format(dates, "%Y-%m-%d"))
  } else if (is_text(dates)) {
    dates <- parse_times(dates)
  }
  if (inherits(dates, "POSIXt")) {
    dates <- as.POSIXct(dates)
  }
  if (is_dated(dates)) unname(local_day(dates, zone_of(dates)))
}
