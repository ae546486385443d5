test_that("columns that hold parts of a date become one time", {
  joined <- function(header, ...) read_quietly(c(paste0(header, ",x"), paste0(c(...), ",1")))
  months <- data.frame(date = months_from("2020-12-01", 2), x = 1)
  expect_identical(joined("year,month", "2020,12", "2021,1"), months)
  expect_identical(joined("Monat,Jahr", "Dez,2020", "Januar,2021"), months)
  expect_identical(joined("Year,Period", "2020,M12", "2021,M01"), months)
  expect_identical(joined("YYYY,MM", "2021,01", "2020,12"), months)
  expect_identical(joined("ObsYear,ObsMonthNo", "2020,12", "2021,1"), months)
  expect_identical(joined("year,quarter", "2020,IV", ",3rd quarter")$date[2], as.Date("2020-10-01"))
  expect_identical(joined("year,day", "2020,60")$date, as.Date("2020-02-29"))
  expect_identical(joined("year,quarter", "2021,Q2")$date, as.Date("2021-04-01"))
  expect_identical(joined("year,week", "2020,53")$date, as.Date("2020-12-28"))
  expect_identical(joined("year,doy", "2020,366")$date, as.Date("2020-12-31"))
  expect_identical(joined("yr,mo,dy", "2020,2,29")$date, as.Date("2020-02-29"))
  expect_identical(
    joined("#YY,MM,DD,hh,mm", "2021,01,02,03,50")$date, as.POSIXct("2021-01-02 03:50", tz = "UTC")
  )
})

test_that("parts stay apart if the user asks, or the table has a time already", {
  lines <- c("year,month,x", "2020,12,1")
  expect_named(read_saved(lines, as_is = "month"), c("year", "month", "x"))
  expect_named(read_saved(paste0(lines, c(",on", ",2020-12-05"))), c("year", "month", "x", "on"))
  expect_named(read_saved(c("year,mm", "2020,812", "2021,640")), c("year", "mm"))
})

test_that("a part that is not valid is named with its line", {
  lines <- c("year,month,day,x", paste0("2021,2,", 25:29, ",1"))
  error <- expect_error(read_saved(lines), "2021, 2, 29", class = "sigsplines_error_time")
  expect_identical(error$line, 6L)
})

test_that("a decimal year is left out beside a time, and is otherwise the time", {
  lines <- c("year,month,decimal date,x", "2020,12,2020.958,1", "2021,1,2021.042,2")
  expected <- data.frame(date = months_from("2020-12-01", 2), x = c(1, 2))
  expect_identical(read_quietly(lines), expected)
  expect_identical(read_quietly(sub("^\\w+,\\w+,", "", lines))[[1]], expected$date)
  days <- read_quietly(c("decimal_year", 2021.0014, 2021.0041, 2021.9986, 2021.5))[[1]]
  expect_identical(days, as.Date(c("2021-01-01", "2021-01-02", "2021-07-02", "2021-12-31")))
})

test_that("unnamed columns that count months are joined", {
  months <- months_from("2020-10-01", 6)
  expect_identical(read_quietly(format(months, "%Y;%m;1.5"))$date, months)
  expect_named(read_quietly(paste0(2001:2006, ";", c(3, 1, 4, 1, 5, 9), ";1.5")), paste0("V", 1:3))
})

test_that("weeks start on Sunday if only that gives their year a 53rd", {
  data <- read_quietly(c("year,week,x", "2014,53,1", "2015,1,2"))
  expect_identical(data$date, as.Date(c("2014-12-28", "2015-01-04")))
})

test_that("other offices' names and flags for times are read", {
  months <- months_from("2020-01-01", 14)
  parts <- format(months, "%Y,%m")
  cases <- list(
    "year_nu,month_nu" = parts, "Berichtsjahr,Berichtsmonat" = parts,
    AAAAMMJJHH = format(months, "%Y%m%d00"), created_utc = 86400 * as.double(months),
    period = paste0(format(months, "%Y-%m"), rep(c("", "*", " (p)"), c(12, 1, 1)))
  )
  for (header in names(cases)) {
    data <- read_quietly(c(paste0(header, ",y"), paste0(cases[[header]], ",", 1:14)))
    expect_identical(data[[1]], months)
  }
  expect_identical(read_quietly(sprintf("%.4f;%d", 2020 + (1:14 - 0.5) / 12, 1:14))$date, months)
})

test_that("numbered periods are months or quarters only if they go round as such", {
  read_periods <- function(period) {
    year <- 2020 + cumsum(c(0, diff(period) < 0))
    read_quietly(c("year,period,y", paste(year, period, 1, sep = ",")))
  }
  months <- months_from("2020-01-01", 24)
  expect_identical(read_periods(rep(1:12, 2))$date, months)
  expect_identical(read_periods(rep(1:4, 2))$date, months[3 * 1:8 - 2])
  for (period in list(rep(1:13, 2), rep(1:2, 4), c(1, 12, 7, 1, 4))) {
    expect_named(read_periods(period), c("year", "period", "y"))
  }
})
