# Numbers that stand for something else: a time, a part of one, or a missing value. These steps take
# a list of parsed columns, so that they serve files and data frames alike.

name_words <- function(name) {
  spaced <- gsub("(?<=[a-z])(?=[A-Z])", " ", as_utf8(as.character(name)), perl = TRUE)
  # A unit or a zone in brackets is no part of the name, and `read.csv()` leaves points of it.
  words <- sub("(?<=.)(?:[([]|\\.\\.).*", "", fold_case(spaced), perl = TRUE)
  sub("^x (?=.)", "", trimws(gsub("[^a-z0-9]+", " ", words, perl = TRUE)), perl = TRUE)
}

is_time_name <- function(name) {
  words <- "date|datum|fecha|datetime|time|timestamp|day|month|year|period|yyyymm|yyyymmdd"
  matches(name_words(name), paste0("(^| )(", words, ")$"))
}

is_plain_number <- function(column) {
  is.numeric(column) && !is.object(column) && is.null(dim(column))
}

week_code_pattern <- "^((?:19|20)\\d\\d)[-/_ ]?(0?[1-9]|[1-4]\\d|5[0-3])$"

# Are these a year and a week, as in 202252? The name may say so, or week 1 may follow the last one.
are_weeks <- function(values, name) {
  fitting <- matches(values, week_code_pattern) & nchar(values) > 5
  if (mean(fitting) < 0.8) {
    return(FALSE)
  }
  words <- "(^| )((iso|year|epi)?week|yyyyww|wk|kw|(kalender)?woche|semaine|semana)( |$)"
  codes <- as.numeric(gsub("\\D", "", values[fitting]))
  turns <- any(codes %% 100 >= 52 & (codes %/% 100 * 100 + 101) %in% codes)
  matches(name_words(name), words) || (turns && is_time_name(name) && !any(codes %% 100 == 0))
}

# From 1927 to 2119, which no year or count of steps is likely to fall in.
are_day_numbers <- function(numbers) {
  numbers > 1e4 & numbers < 8e4
}

decode_time_columns <- function(columns, rules = list()) {
  for (place in which(vapply(columns, is_plain_number, NA) & !names(columns) %in% rules$as_is)) {
    name <- names(columns)[place]
    found <- decode_times(columns[[place]], name, rules)
    if (!is.null(found)) {
      columns[[place]] <- found$time
      guess <- paste0(
        "Read ", column_label(name), " as ", found$label, ", from ",
        format(min(found$time, na.rm = TRUE))
      )
      mention_guess(guess, name, "as_is", rules)
    }
  }
  columns
}

# Gives a list of the `time` and a `label` for the code, or `NULL`.
decode_times <- function(numbers, name, rules) {
  if (!any(is.finite(numbers)) || any(is.infinite(numbers))) {
    return(NULL)
  }
  for (decode in list(decode_day_numbers, decode_weeks, decode_digits, decode_epoch)) {
    found <- decode(numbers, name, rules)
    if (!is.null(found)) {
      return(found)
    }
  }
}

decode_day_numbers <- function(numbers, name, rules) {
  named <- matches(name_words(name), "^(date|datum|fecha|date ?time|time ?stamp)$")
  if (named && !is.null(rules$day_zero) && all(are_day_numbers(numbers), na.rm = TRUE)) {
    seconds <- round(seconds_per_day * (numbers + as.double(rules$day_zero)))
    list(time = clock_times(seconds, rules), label = "a spreadsheet's day numbers")
  }
}

decode_weeks <- function(numbers, name, rules = list()) {
  known <- unique(numbers[!is.na(numbers)])
  six_digits <- length(known) > 0 && all(known > 1e5 & known < 1e6)
  if (six_digits && are_weeks(as.character(known), name)) {
    days <- iso_week_start(numbers %/% 100, numbers %% 100)
    if (identical(is.na(days), is.na(numbers))) list(time = .Date(days), label = "ISO weeks")
  }
}

# YYYYMMDDHH, with or without minutes and seconds.
decode_digits <- function(numbers, name, rules) {
  if (!is_timestamp_name(name) || min(numbers, na.rm = TRUE) < 1.7e9) {
    return(NULL)
  }
  known <- !is.na(numbers)
  text <- sprintf("%.0f", numbers[known])
  spelt <- matches(text, "^(?:1[7-9]|20)\\d\\d(?:0\\d|1[0-2])(?:\\d\\d){2,4}$")
  if (!all(spelt & nchar(text) == nchar(text[1]))) {
    return(NULL)
  }
  seconds <- as.double(strptime(substr(paste0(text, "0000"), 1, 14), "%Y%m%d%H%M%S", "UTC"))
  if (!anyNA(seconds)) {
    list(time = clock_times(replace(numbers, known, seconds), rules), label = "dates and hours")
  }
}

epoch_units <- c(seconds = 1, milliseconds = 1e3, microseconds = 1e6, nanoseconds = 1e9)

decode_epoch <- function(numbers, name, rules) {
  span <- range(numbers, na.rm = TRUE)
  # From 1973 to 2099.
  unit <- epoch_units[span[1] / epoch_units > 1e8 & span[2] / epoch_units < 4.1e9]
  if (length(unit) != 1) {
    return(NULL)
  }
  seconds <- numbers / unit[[1]]
  on_minutes <- all(seconds %% 60 == 0, na.rm = TRUE)
  # Durations can be as large, but neither run in order nor fall on whole minutes.
  directions <- sign(diff(seconds[!is.na(seconds)]))
  ordered <- abs(sum(directions)) >= 0.8 * sum(directions != 0)
  likely <- if (name == "") ordered && on_minutes else is_timestamp_name(name)
  if (likely && (ordered || on_minutes)) {
    list(time = dates_if_midnight(seconds, rules$tz), label = paste(names(unit), "since 1970"))
  }
}

is_timestamp_name <- function(name) {
  words <- "(^| )(date|datum|fecha|(date|unix|open|close)?time|timestamp|epoch|unix|ts|dt)( |$)"
  matches(name_words(name), paste0(words, "| at$|^t$|^yyyymmddhh"))
}

dates_if_midnight <- function(seconds, zone) {
  if (all(seconds %% seconds_per_day == 0, na.rm = TRUE)) {
    return(.Date(seconds / seconds_per_day))
  }
  .POSIXct(seconds, zone %||% "UTC")
}

# Times from the seconds that a clock in the zone `tz` shows.
clock_times <- function(seconds, rules) {
  time <- dates_if_midnight(seconds, "UTC")
  if (inherits(time, "Date") || is.null(rules$tz)) {
    return(time)
  }
  put_in_zone(list(time), list(format(time, "%Y-%m-%d %H:%M")), rules)[[1]]
}

missing_code_pattern <- paste0(
  "^(?:-9{2,}(?:\\.9+)?|-9\\.9+|9{3,}(?:\\.9+)?|99\\.9+|-(?:7{3,}|8{3,}|9{3,}8|999\\.25|3276[78]))$"
)

blank_missing_codes <- function(columns, rules) {
  blank_codes(columns, find_missing_codes(columns, rules), rules)
}

blank_codes <- function(columns, codes, rules = list()) {
  blanked <- list()
  for (place in which(names(columns) %in% names(codes))) {
    name <- names(columns)[place]
    if (is_plain_number(columns[[place]])) {
      coded <- columns[[place]] %in% codes[[name]]
      blanked[[name]] <- unique(columns[[place]][coded])
      columns[[place]][coded] <- NA
    }
  }
  for (code in unique(unlist(blanked))) {
    names <- names(Filter(function(found) code %in% found, blanked))
    mention_guess(paste("Read", code, "as missing in", quoted(names)), names, "as_is", rules)
  }
  columns
}

# Gives a list with the codes, such as -999, of each column that has any.
find_missing_codes <- function(columns, rules = list()) {
  numeric <- vapply(columns, is_plain_number, NA) & !names(columns) %in% rules$as_is
  declared <- declared_codes(rules$notes)
  codes <- rlang::rep_named(names(columns), list(NULL))
  codes[numeric] <- lapply(columns[numeric], column_codes, declared)
  # A column of nothing but the table's code has no values to compare it with.
  known <- c(declared, unlist(codes))
  for (place in which(numeric & length(known) > 0)) {
    values <- unique(columns[[place]][!is.na(columns[[place]])])
    if (all(values %in% known)) codes[[place]] <- values
  }
  codes[lengths(codes) > 0]
}

declared_codes <- function(notes) {
  if (length(notes) == 0) {
    return(NULL)
  }
  notes <- gsub("\u2212", "-", fold_case(as.character(notes)), fixed = TRUE)
  found <- regmatches(notes, gregexpr("(?<![\\w.-])-?\\d+(?:[.,]\\d+)?", notes, perl = TRUE))
  says_missing <- matches(notes, "missing|no.?data|not available|fill.?value|fehl|manquant")
  numbers <- as.numeric(sub(",", ".", unlist(found), fixed = TRUE))
  signs <- looks_like_code(numbers) + (numbers < 0) + rep(says_missing, lengths(found))
  unique(numbers[signs >= 2])
}

looks_like_code <- function(numbers) {
  matches(sprintf("%.15g", numbers), missing_code_pattern)
}

# Codes lie beyond all true values, and a column may have several, so the few most extreme values
# are the candidates.
column_codes <- function(column, declared) {
  column <- column[is.finite(column)]
  distinct <- sort(unique(column), method = "quick")
  extremes <- unique(c(utils::head(distinct, 3), utils::tail(distinct, 3)))
  suspects <- extremes[looks_like_code(extremes) | extremes %in% declared]
  others <- column[!column %in% suspects]
  if (length(suspects) == 0 || length(others) == 0) {
    return(NULL)
  }
  is_code <- function(code) {
    outside <- code < min(others) || code > max(others)
    outside && (code %in% declared || is_far_outside(code, sum(column == code), others))
  }
  Filter(is_code, suspects)
}

is_far_outside <- function(code, count, others) {
  if (length(others) < 10 || (code > 0 && length(unique(others)) < 5)) {
    return(FALSE)
  }
  ends <- range(others)
  distance <- max(ends[1] - code, code - ends[2])
  # 999 among prices near 800 is a price, however little they vary.
  scale <- max(diff(ends), abs(ends[sign(ends) == sign(code)]))
  # A change of sign or a repeat makes a true extreme less likely.
  needed <- if (code < 0 && ends[1] >= 0) 0.5 else if (count > 1) 1.5 else 3
  distance > needed * scale
}
