#' Read a time series from a downloaded or spreadsheet-saved file
#'
#' Reads a delimited text file into a data frame that is ready to model. It works out the layout
#' and the spelling of numbers and dates. Where the file could mean two things, it stops and
#' names the argument that settles it.
#'
#' @section Layout:
#' Cells may be separated by commas, semicolons, tabs, bars or spaces. Empty rows are dropped.
#' Titles, a row of units, a footer and any later table are skipped, with a message. A row with
#' more cells than the header is an error, and one with fewer gives a warning.
#'
#' An unnamed column is called `date` if it holds times, is dropped if it is empty or only numbers
#' the rows, and is otherwise called `V1`, `V2` and so on.
#'
#' @section Numbers:
#' Thousands separators, currency signs, `(1.5)` for a negative and `1.5K`, `M`, `B` or `T` are
#' understood. A percentage keeps its figure: `-1.93%` is -1.93. Whole numbers with leading zeros
#' are labels, and stay text. An empty cell, `NA`, `N/A`, `null`, `.`, `-` and spreadsheet errors
#' such as `#N/A` are missing. Any other word among numbers or dates is an error that gives its
#' line.
#'
#' A column such as `1,234` or `1.234` takes its decimal mark from the other columns. Failing
#' that, `1.234` is a fraction in a comma-separated file, and all else needs `decimal`.
#'
#' @section Dates and times:
#' Dates may be written as `2021-01-29`, `29/01/2021`, `1/29/21`, `29.01.2021` (day first),
#' `Jan 29, 2021` or `29-Jan-21`, with month names in English, German, French, Spanish, Italian,
#' Portuguese or Dutch. Months and quarters (`2021-01`, `Jan-21`, `2021Q1`) become their first day.
#' `20210129` and `202101` are dates in the first column, or under a name such as `date`. Bare
#' years stay numbers. A two-digit year is the latest such year at most ten years from now, unless
#' the rows run on from an earlier century. A column named `date` that holds a spreadsheet's day
#' numbers is converted, with a message.
#'
#' A time of day may follow the date or fill the next column. Times with an offset, such as
#' `+01:00`, keep their instant; others are read on the clock of `tz`. The order of the rows tells
#' apart the two passes of the hour that repeats when daylight saving ends. If every time is
#' midnight, the column holds dates. Other zone names, such as `EST`, are not read: the column
#' stays text, with a warning.
#'
#' @param file String: the path of a local text file, which may be compressed with gzip, bzip2
#'   or xz.
#' @param ... Not used: the arguments that follow must be named.
#' @param decimal `"."` or `","`: the decimal mark. By default it is detected.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`: the order of day, month and year in dates that
#'   leave it open. By default it is detected.
#' @param encoding String: an encoding from [iconvlist()], for a file without a byte-order mark.
#'   By default UTF-8 and UTF-16 are detected, and other text is read as Windows-1252 with a
#'   message.
#' @param na Character vector of further cells that mean a missing value, such as `"-99.99"`.
#' @param text Character vector: the names of columns to leave as text.
#' @param tz String: a time zone from [OlsonNames()], in which times of day are read and returned.
#' @return A data frame of numeric, `Date`, `POSIXct` and character columns. Rows are sorted by
#'   the first column of times (or a column named `year`), oldest first.
#' @examples
#' file <- tempfile(fileext = ".csv")
#' writeLines(c(
#'   "Closing prices",
#'   "Date;Price;Change",
#'   "02/03/2021;1.234,50;-0,4%",
#'   "01/03/2021;1.239,75;N/A"
#' ), file)
#'
#' # March, or January and February?
#' try(read_series(file))
#' read_series(file, date_order = "dmy")
#' unlink(file)
#' @export
read_series <- function(file, ..., decimal = NULL, date_order = NULL, encoding = NULL, na = NULL,
                        text = NULL, tz = "UTC") {
  check_no_dots(...)
  if (!rlang::is_string(file)) fail_argument("file", "the path of one file", file)
  if (!is.null(decimal)) check_choice(decimal, "decimal", c(".", ","))
  if (!is.null(date_order)) check_choice(date_order, "date_order", c("dmy", "mdy", "ymd"))
  if (!is.null(encoding) && !rlang::is_string(encoding)) {
    fail_argument("encoding", "one string", encoding)
  }
  if (!is.null(na) && !is.character(na)) fail_argument("na", "a character vector", na)
  check_zone(tz)

  grid <- split_cells(read_text_lines(file, encoding))
  table <- find_table(grid, na)
  cells <- join_clock_column(text_frame(table, text), text)
  rules <- text_rules(decimal, date_order, na, text, table$lines, grid$separator == ",")
  data <- parse_text_columns(cells, rules)
  warn_of_unread_times(data, text)
  oldest_first(name_columns(put_in_zone(convert_day_numbers(data), cells, tz, table$lines)))
}
