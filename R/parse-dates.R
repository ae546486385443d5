# strptime() is of no use on raw text: its month names follow the locale, and it ignores whatever
# comes after the part that it could read.

# English, German, French, Spanish, Italian, Portuguese and Dutch.
month_names <- strsplit(c(
  "january januar janvier enero gennaio janeiro januari j\u00e4nner",
  "february februar f\u00e9vrier febrero febbraio fevereiro februari",
  "march m\u00e4rz mrz mars marzo mar\u00e7o maart mrt",
  "april avril abril aprile",
  "may mai mayo maggio maio mei",
  "june juni juin junio giugno junho",
  "july juli juillet julio luglio julho",
  "august ao\u00fbt agosto augustus",
  "september septembre septiembre settembre setembro",
  "october oktober octobre octubre ottobre outubro",
  "november novembre noviembre novembro",
  "december dezember d\u00e9cembre diciembre dicembre dezembro"
), " ", fixed = TRUE)

#' Read dates under each order of day, month and year
#' @param text Character vector in lower case, without clock times.
#' @inheritParams time_readings
#' @return A named list of numeric vectors: days since 1970, or `NA`.
#' @noRd
date_readings <- function(text, order = NULL) {
  fields <- date_fields(text)
  orders <- if (is.null(order)) c("dmy", "mdy", "ymd") else order
  readings <- lapply(rlang::set_names(orders), days_in_order, fields = fields)
  if (length(readings) == 1) {
    return(readings)
  }
  # No country writes month.day.year with points.
  if (!anyNA(readings$dmy) && all(grepl("^\\d+\\. ?\\d+\\.", text, perl = TRUE))) {
    readings$mdy <- NULL
  }
  # With two digits, 29/01/21 could be in 2029; the wrong end for the year scatters the rows.
  travel <- vapply(readings, function(days) sum(abs(diff(days))), numeric(1))
  year_first <- names(readings) == "ymd"
  year_last <- min(travel[!year_first], Inf, na.rm = TRUE)
  if (isTRUE(travel[year_first] > 5 * year_last)) {
    return(readings[!year_first])
  }
  if (isTRUE(year_last > 5 * travel[year_first])) readings[year_first] else readings
}

#' Split dates into three fields; a month or quarter stands for its first day
#' @param text Character vector in lower case.
#' @return A character matrix of three columns, `""` in rows that are no date.
#' @noRd
date_fields <- function(text) {
  rewrites <- c(
    "^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? " = "",
    "(?<=\\d)(?:st|nd|rd|th)\\b| (?:of|de)(?= )|[\u65e5.]$" = "",
    "^(\\d{4})\u5e74(\\d+)\u6708(\\d+)$" = "\\1-\\2-\\3",
    "^((?:1[6-9]|2[01])\\d\\d)(\\d\\d)(\\d\\d)$" = "\\1-\\2-\\3",
    "^((?:1[6-9]|2[01])\\d\\d)(\\d\\d)$" = "\\1-\\2-1",
    "^(\\d\\d?)([a-z]{3})(\\d{4}|\\d\\d)$" = "\\1-\\2-\\3",
    "^(\\d{4})(?:[-/]|[- ]?m)(\\d\\d?)$" = "\\1-\\2-1",
    "^(\\d\\d?)[-/](\\d{4})$" = "\\2-\\1-1",
    "^(\\d{4})[-/ ]?(q[1-4]|\\p{L}{3,})$" = "\\1-\\2-1",
    "^(q[1-4]|\\p{L}{3,})[-/., ]+(\\d{4}|\\d\\d)$" = "\\1-1-\\2"
  )
  for (pattern in names(rewrites)) {
    text <- gsub(pattern, rewrites[[pattern]], text, perl = TRUE)
  }
  field <- "(\\d{1,4}|q[1-4]|\\p{L}{3,})"
  captures(text, paste0("^", field, "[-/., ]+", field, "[-/., ]+(\\d{1,4})$"))
}

#' Days since 1970, taking fields in the given order where their spelling leaves it open
#' @param order String: `"dmy"`, `"mdy"` or `"ymd"`.
#' @param fields Character matrix from `date_fields()`.
#' @noRd
days_in_order <- function(order, fields) {
  worded <- function(field) grepl("\\D", fields[, field], perl = TRUE)
  orders <- rep(order, nrow(fields))
  orders[worded(2) & (order == "mdy" | nchar(fields[, 3]) == 4)] <- "dmy"
  orders[nchar(fields[, 1]) == 4] <- "ymd"
  orders[worded(1)] <- "mdy"
  part <- function(letter) {
    fields[cbind(seq_along(orders), regexpr(letter, orders, fixed = TRUE))]
  }
  day <- replace(part("d"), nchar(part("d")) > 2, "")
  iso <- paste(year_number(part("y")), month_number(part("m")), day, sep = "-")
  as.numeric(as.Date(iso, format = "%Y-%m-%d"))
}

#' The number of a month, from its digits, its name, the start of its name, or its quarter
#' @param text Character vector in lower case.
#' @noRd
month_number <- function(text) {
  names <- unlist(month_names)
  numbers <- rep(1:12, lengths(month_names))
  spellings <- c(
    1:12, sprintf("%02d", 1:12), paste0("q", 1:4), names, substr(names, 1, 3), substr(names, 1, 4)
  )
  c(1:12, 1:12, c(1, 4, 7, 10), rep(numbers, 3))[match(text, spellings)]
}

#' A year in full; two digits stand for the latest such year at most ten years from now
#' @param text Character vector.
#' @noRd
year_number <- function(text) {
  year <- as.numeric(replace(text, !grepl("^(?:\\d\\d|[12]\\d{3})$", text, perl = TRUE), NA))
  latest <- as.POSIXlt(Sys.Date())$year + 1910
  ifelse(year < 100, latest - (latest - year) %% 100, year)
}
