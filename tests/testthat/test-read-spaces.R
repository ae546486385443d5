test_that("aligned columns keep their places around units, gaps, flags and remarks", {
  data <- read_quietly(c(
    "Hill station",
    "Location: 4509E 2072N, Lat 51.761 Lon -1.262, 63 metres",
    "A star marks an estimate",
    "   yyyy  mm   tmax    rain     sun",
    "              degC      mm   hours",
    "   2019   9   21.6     ---   140.4",
    "   2019  10           81.4   136.8*",
    "   2019  11   -1.6    64.1    36.8#",
    "   2019  12    3.9   171.9   117.2  Provisional",
    "   2020   1    4.0    11.0    17.0"
  ))
  expect_identical(data, data.frame(
    date = months_from("2019-09-01", 5), tmax = c(21.6, NA, -1.6, 3.9, 4),
    rain = c(NA, 81.4, 64.1, 171.9, 11), sun = c(140.4, 136.8, 36.8, 117.2, 17),
    V5 = c(NA, NA, NA, "Provisional", NA)
  ))
})

test_that("the usual ways of spacing a table give the same data", {
  rows <- c("2021-01-28   1234.5   -0.25", "2021-01-29      999     0.5")
  header <- "date          price  change"
  layouts <- list(
    c("Daily closing prices", "", gsub(",", " ", price_lines)),
    c(header, "----------  -------  ------", rows, "==========================="),
    c("# Prices, daily", "# date        price  change", rows),
    c(gsub(" ", "\u00a0", header), rows),
    c("Prices", header, chartr(".", ",", rows)),
    c(header, "Jan 28, 2021  1,234.5  -0.25", "Jan 29, 2021      999    0.5"),
    c(header, rows, "", "Source: a bank, 2021"),
    utils::capture.output(print(price_frame)),
    utils::capture.output(utils::write.table(price_frame))
  )
  for (lines in layouts) expect_identical(read_quietly(lines), price_frame, info = lines)
})

test_that("a cell may hold a space", {
  data <- read_saved(c(
    "time              town       mean wind",
    "2021-01-28 10:00  New York         1.5",
    "2021-01-28 11:00  Rome            12.0"
  ))
  expect_named(data, c("time", "town", "mean wind"))
  expect_identical(data$town, c("New York", "Rome"))
  expect_identical(read_saved(c("x", "1 234,5", "2 000,5"))$x, c(1234.5, 2000.5))
  expect_s3_class(read_saved(c("time", "2021-01-28 10:00", "2021-01-28 11:00"))$time, "POSIXct")
})

test_that("a short row that is not aligned is reported", {
  lines <- c("a b c", "1.5 2 3", "10.25 20", "7 8.125 9", "1 2 3")
  expect_warning(read_saved(lines), "Line 3", class = "sigsplines_warning_ragged")
})

test_that("a sentence with a double space is no header", {
  data <- read_quietly(c(
    "Missing data (more than 2 days in a month) are marked by  ---.",
    "yyyy  mm   tmax   tmin   rain", "2020  11    7.5    1.0    ---",
    "2020  12    5.5    0.5   84.1"
  ))
  expect_named(data, c("date", "tmax", "tmin", "rain"))
})
