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

# A year, month or day that only repeats the time is no series.
drop_repeated_parts <- function(columns, name) {
  time <- if (!is.null(name)) columns[[name]]
  words <- name_words(names(columns))
  formats <- c(year = "%Y", month = "%m", day = "%d", hour = "%H")
  repeats <- function(place) {
    part <- as.numeric(format(time, formats[[words[place]]]))
    is_plain_number(columns[[place]]) && isTRUE(all(columns[[place]] == part))
  }
  places <- if (is_dated(time)) Filter(repeats, which(words %in% names(formats)))
  if (length(places) > 0) {
    names <- names(columns)[places]
    mention_guess(paste("Left out as parts of the time:", quoted(names)), names, "as_is", list())
    columns[places] <- NULL
  }
  columns
}

# Dates that repeat may be told apart by a column of hours.
join_hours <- function(columns, name, path) {
  days <- if (!is.null(name)) columns[[name]]
  if (!inherits(days, "Date") || orders_rows(list(days), path)) {
    return(columns)
  }
  hours <- find_hours(columns)
  if (!is.null(hours)) {
    columns[[name]] <- add_hours(days, hours$values)
    columns[[hours$name]] <- NULL
    guess <- paste("Joined", quoted(c(name, hours$name)), "into one time")
    mention_guess(guess, c(name, hours$name), "as_is", list())
  }
  columns
}

find_hours <- function(columns) {
  pattern <- paste0("^(", date_part_names[["hour"]], "|hour ending|he)$")
  name <- names(columns)[matches(name_words(names(columns)), pattern)][1]
  values <- if (is.na(name)) NA else part_numbers("hour", columns[[name]])
  if (!anyNA(values)) list(name = name, values = values)
}

add_hours <- function(days, hours) {
  .POSIXct(seconds_per_day * as.double(days) + 3600 * hours, "UTC")
}

# The time column of new data, with its hours if the model's times have them.
time_with_hours <- function(columns, layout) {
  time <- columns[[layout$time]]
  clocked <- inherits(layout$calendar$template, "POSIXct") && !inherits(time, "POSIXt")
  hours <- if (clocked) find_hours(columns_without_role(columns, layout))
  days <- if (!is.null(hours)) as_times(parse_columns(columns[layout$time])[[1]], layout$time)
  if (inherits(days, "Date")) format(add_hours(days, hours$values), "%Y-%m-%d %H:%M") else time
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
