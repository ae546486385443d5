# A table's cells as a data frame of text.
text_frame <- function(table, text) {
  unknown <- setdiff(text, table$names)
  if (length(unknown) > 0) {
    fail(
      "argument", paste0("`text` names ", quoted(unknown), ", which the file does not have."),
      paste0("Its columns are ", quoted(table$names), ".")
    )
  }
  cells <- replace(table$cells, table$cells == "", NA)
  list2DF(rlang::set_names(split(cells, col(cells)), table$names))
}

# Join a column of clock times to the dates before it.
join_clock_column <- function(data, text) {
  is_clock <- function(cells) all(grepl("^\\d\\d?:\\d\\d(?:$|[: apAP])", cells, perl = TRUE))
  clock <- which(vapply(data, is_clock, logical(1)))[1]
  if (is.na(clock) || clock == 1 || any(names(data)[clock - 0:1] %in% text)) {
    return(data)
  }
  joined <- paste(data[[clock - 1]], data[[clock]])
  if (all(count_unread(time_readings(joined[1])) > 0)) {
    return(data)
  }
  data[[clock - 1]] <- joined
  data[[clock]] <- NULL
  data
}

# Convert a date column that a spreadsheet saved as days since the end of 1899.
convert_day_numbers <- function(data) {
  place <- match(TRUE, tolower(names(data)) %in% c("date", "datum", "fecha", "datetime"))
  days <- if (!is.na(place)) data[[place]]
  # From 1927 to 2119, which no year or count of steps is likely to fall in.
  if (!is.numeric(days) || !isTRUE(all(days > 1e4 & days < 8e4))) {
    return(data)
  }
  days <- days - 25569
  data[[place]] <- if (all(days %% 1 == 0)) .Date(days) else .POSIXct(round(days * 86400), "UTC")
  notify("day_numbers", paste0(
    "Read column ", quoted(names(data)[place]), " as a spreadsheet's day numbers: its first row ",
    "is ", format(data[[place]][1]), "."
  ))
  data
}

# Name the unnamed columns, and drop a first one that only numbers the rows.
name_columns <- function(data) {
  names <- names(data)
  first <- data[[1]]
  counts_rows <- is.numeric(first) && first[1] %in% 0:1 && isTRUE(all(diff(first) == 1))
  if (counts_rows && names[1] == "" && any(nzchar(names))) {
    data[[1]] <- NULL
    names <- names[-1]
  }
  unnamed <- which(names == "")
  wanted <- ifelse(holds_times(data)[unnamed], "date", paste0("V", unnamed))
  names[unnamed] <- utils::tail(make.unique(c(names, wanted)), length(unnamed))
  rlang::set_names(data, names)
}

holds_times <- function(data) {
  vapply(data, inherits, logical(1), what = c("Date", "POSIXct"), USE.NAMES = FALSE)
}

# Warn when a table's times stayed text, because its rows then cannot be sorted.
warn_of_unread_times <- function(data, text) {
  unread <- is_time_name(names(data)) & !names(data) %in% text & vapply(data, is.character, NA)
  if (any(unread) && !any(holds_times(data))) {
    caution(
      "unread_times",
      paste0(
        "Column ", quoted(names(data)[unread][1]), " was left as text, so the rows are in the ",
        "order of the file."
      ),
      "Convert it with `as.Date()` or `as.POSIXct()`, or name it in `text`."
    )
  }
}

# Sort rows by time, keeping those that share a time in the order in which they happened.
oldest_first <- function(data) {
  years <- tolower(names(data)) %in% c("year", "date") & vapply(data, is.numeric, logical(1))
  place <- c(which(holds_times(data)), which(years))[1]
  if (is.na(place)) {
    return(data)
  }
  times <- as.numeric(data[[place]])
  rows <- seq_along(times)
  if (in_order(times) && is.unsorted(times, na.rm = TRUE)) {
    rows <- rev(rows)
  }
  rows <- rows[order(times[rows])]
  list2DF(lapply(data, `[`, rows))
}
