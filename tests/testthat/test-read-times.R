test_that("the usual spellings of a date are read", {
  spellings <- c(
    "2021-01-29", "2021/1/29", "20210129", "29/01/2021", "1/29/2021", "1/29/21", "29.01.2021",
    "Jan 29, 2021", "29-Jan-21", "29JAN2021", "Friday, January 29th, 2021", "29. Januar 2021",
    "29 de enero de 2021", "2021\u5e741\u670829\u65e5", "2021-01-29 00:00:00-05:00"
  )
  for (text in spellings) expect_identical(parse_times(text), as.Date("2021-01-29"), info = text)
  for (text in c("2021-04", "202104", "2021M04", "Apr-21", "04/2021", "2021Q2", "Q2 2021")) {
    expect_identical(parse_times(text), as.Date("2021-04-01"), info = text)
  }
})

test_that("clock times keep their fractions and offsets", {
  expected <- as.POSIXct("2021-01-29 00:30:00", tz = "UTC")
  spellings <- c(
    "2021-01-29T00:30:00Z", "2021-01-29 0:30", "1/29/2021 12:30 AM", "2021-01-28T19:00-05:30",
    "2021-01-29 01:30:00 +0100"
  )
  for (text in spellings) expect_identical(parse_times(text), expected, info = text)
  expect_identical(parse_times(c("2021-01-29T00:30:00.125Z", NA)), expected + c(0.125, NA))
  expect_identical(parse_times("1/29/2021 12:30 PM"), expected + 12 * 3600)
})

test_that("other text is not a time", {
  others <- list(
    character(), NA, "north", "2021", "1.5", "2021-02-30", "2021-01-29 25:00", "2021-01-29 x",
    "2021-01-29 10:00 EST", c("2021-01-29", "soon")
  )
  for (text in others) expect_null(parse_times(text))
})

test_that("the order of day, month and year is never guessed", {
  expect_error(parse_times("01/02/2021"), "date_order", class = "sigsplines_error_ambiguous")
  expect_error(parse_times(c("31/12/19", "31/12/20")), class = "sigsplines_error_ambiguous")
  expect_error(parse_times(c("21-01-31", "21-02-01")), class = "sigsplines_error_ambiguous")
  expect_identical(parse_times(c("01/02/2021", "13/02/2021"))[1], as.Date("2021-02-01"))
  expect_identical(parse_times(c("01/02/2021", "01/13/2021"))[1], as.Date("2021-01-02"))
})

test_that("two-digit years run on across a century", {
  months <- seq(as.Date("1926-01-15"), as.Date("2021-01-15"), by = "month")
  expect_identical(parse_times(format(months, "%m/%d/%y")), months)
  days <- as.Date("2021-01-01") + 0:70
  expect_identical(parse_times(format(days, "%d/%m/%y")), days)
})

test_that("a period is timed by its start", {
  periods <- c(
    "29.01.2021 10:00 - 29.01.2021 11:00", "2021-01-29 10:00 - 11:00",
    "2021-01-29T10:00Z/2021-01-29T11:00Z", "Jan 29, 2021 10:00 AM to Jan 29, 2021 11:00 AM"
  )
  start <- as.POSIXct("2021-01-29 10:00", tz = "UTC")
  for (text in periods) expect_identical(parse_times(text), start, info = text)
  expect_identical(parse_times("2021-01-29 \u2013 2021-02-04"), as.Date("2021-01-29"))
  expect_identical(read_quietly(c("date,hour,x", "2021-01-29,10:00-11:00,1"))$date, start)
})

test_that("\"jui\" is the month that the column does not spell otherwise", {
  summer <- as.Date(c("2021-06-01", "2021-07-01"))
  expect_identical(parse_times(c("01 jun 2021", "01 jui 2021")), summer)
  expect_identical(parse_times(c("01 jui 2021", "01 juil. 2021")), summer)
  expect_error(
    parse_times(c("01 mai 2021", "01 jui 2021")), "June or July",
    class = "sigsplines_error_ambiguous"
  )
})

test_that("month names are read in any locale", {
  old <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", old))
  text <- c("1 APRIL 2021", "1 M\u00c4R 2021", rawToChar(charToRaw("1 AO\u00dbT 2021")))
  for (locale in c(old, "C", "tr_TR.UTF-8")) {
    if (nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", locale)))) {
      expect_identical(parse_times(text), as.Date(c("2021-04-01", "2021-03-01", "2021-08-01")))
      expect_true(is_time_name("TIME"))
    }
  }
})

test_that("offices' spellings of periods become their first day", {
  first <- function(...) read_quietly(c("period,x", paste0(c(...), ",1")))$period
  julys <- c("2021K3", "2021-T3", "T3 2021", "3Q2021", "3Q21", "2021-S2", "H2 2021", "2021MM07")
  for (text in julys) {
    expect_identical(first(text), as.Date("2021-07-01"), info = text)
  }
  expect_identical(first("2001/02", "2002/03"), as.Date(c("2001-01-01", "2002-01-01")))
  expect_identical(first("2001/02", "2001/03"), as.Date(c("2001-02-01", "2001-03-01")))
  expect_identical(first("20210129 103000"), as.POSIXct("2021-01-29 10:30", tz = "UTC"))
})

test_that("hours that run on through the night show the order of day and month", {
  hours <- as.POSIXct("2022-02-01", tz = "UTC") + 3600 * 0:47
  for (form in c("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M")) {
    lines <- c("time", format(hours, form))
    expect_message(expect_identical(read_saved(lines)$time, hours), "date_order")
    expect_error(read_saved(lines[c(1, 3, 27)]), class = "sigsplines_error_ambiguous")
  }
})
