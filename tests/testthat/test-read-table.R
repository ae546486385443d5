test_that("titles, units, footers and later tables are skipped, with a message", {
  layouts <- list(
    c("Prices, daily", "", price_lines),
    c("2021 report,,", "Saved,2021-02-01,", price_lines),
    c("2021-01-01,2021-12-31", "", price_lines),
    c("January 2021", price_lines, "Source: a bank"),
    append(price_lines, ",USD,%", 1),
    append(price_lines, ",-,-", 1),
    append(price_lines, "# a holiday", 2),
    append(price_lines, price_lines[1], 2),
    c(price_lines, "Total,2233.5,0.25"),
    c(price_lines, "", "Annual", "date,price,change", "2021,1,2", "", "Copyright 2021")
  )
  for (lines in layouts) {
    expect_message(data <- read_saved(lines), class = "sigsplines_message_skipped_lines")
    expect_identical(data, price_frame, info = lines)
  }
  expect_message(panel <- read_saved(c("id,date,x", "a,2021-01-28,1", "Total,,1")))
  expect_identical(panel$id, "a")
})

test_that("empty rows are dropped, and rows without values are kept", {
  expect_identical(expect_silent(read_saved(append(price_lines, c("", ",,", " "), 2))), price_frame)
  data <- read_saved(c("date,x", "2021-01-01,", "2021-01-02,2", "2021-01-03,."))
  expect_identical(data$x, c(NA, 2, NA))
})

test_that("a header may hold numbers or be absent", {
  expect_named(read_saved(c("date,1,10", "2021-01-28,1.5,2.5")), c("date", "1", "10"))
  expect_named(read_saved(c(",1,10", "2021-01-28,1.5,2.5")), c("date", "1", "10"))
  expect_message(data <- read_saved(price_lines[-1]), class = "sigsplines_message_no_header")
  expect_identical(data, rlang::set_names(price_frame, c("date", "V2", "V3")))
})

test_that("a damaged row is reported with its line, wherever it stands", {
  rows <- paste0("2021-01-", 11:15, ",1,2")
  for (after in c(0, 2, 5)) {
    damaged <- function(row) read_saved(c("date,a,b", append(rows, row, after)))
    line <- paste("ine", after + 2)
    expect_error(damaged("oops,1,2"), line, class = "sigsplines_error_stray_text")
    expect_error(damaged("2021-01-16,oops,2"), line, class = "sigsplines_error_stray_text")
    expect_error(damaged("2021-01-16,1,234.5,2"), line, class = "sigsplines_error_ragged")
    expect_warning(damaged("2021-01-16,1"), line, class = "sigsplines_warning_ragged")
  }
  expect_error(read_saved("date,a,b"), class = "sigsplines_error_file")
})

test_that("a row of field widths is not data", {
  expect_identical(read_quietly(append(price_lines, "20d,14n,10s", 1)), price_frame)
})

test_that("`skip` says where the header is", {
  lines <- c("date,open,close", "2020-01-01,1,2", "", price_lines)
  expect_identical(read_saved(lines, skip = 2), price_frame)
  expect_named(read_saved(c("1,2", "3,4"), skip = 0), c("1", "2"))
})

test_that("units may hold digits", {
  for (units in c(",m3/s,1000 t", "yyyy-mm-dd,2020=100,in %")) {
    expect_identical(read_quietly(append(price_lines, units, 1)), price_frame)
  }
})

test_that("notes on the columns, a preamble table and a wide title are skipped", {
  rows <- paste0("2021-01-", 11:30, ",", 1:20)
  expected <- data.frame(date = as.Date("2021-01-10") + 1:20, x = as.double(1:20))
  heads <- list(
    c("date,x", "Unit,000", "Type,Trend", "Collection Month,1", "Release date,17-01-2024"),
    c("latitude,longitude,zone", "52.5,13.4,GMT", "", "date,x"),
    c("TOA5,Station,CR1000,1234,Hourly", "date,x", "TS,Deg C", ",Avg")
  )
  for (head in heads) expect_identical(read_quietly(c(head, rows)), expected, info = head)
  expect_named(read_quietly(c(heads[[2]], rows), skip = 0), c("latitude", "longitude", "zone"))
})

test_that("names that repeat are joined to the heading above them", {
  data <- read_quietly(c(",North,,South,", "date,in,out,in,out", "2021-01-28,1,2,3,4"))
  expect_named(data, c("date", "North in", "North out", "South in", "South out"))
})

test_that("a name that repeats takes the name before it, if that tells them apart", {
  expect_named(
    read_quietly(c("year,east,change,west,change", "2001,1,2,3,4")),
    c("year", "east", "east change", "west", "west change")
  )
})

test_that("the row of series ids is the header among rows that describe the series", {
  lines <- c("Source,Bank,Exchange", "Series ID,price,change", price_lines[-1])
  expect_named(read_quietly(lines), c("Series ID", "price", "change"))
})

test_that("a heading that spans columns is joined to their names below it", {
  lines <- c("year,Exports,,Imports", ",goods,services,EUR", "2001,1,2,3", "2002,4,5,6")
  expect_named(read_quietly(lines), c("year", "Exports goods", "Exports services", "Imports"))
})

test_that("subtotals among the rows are skipped, and a dated total is not", {
  expect_identical(read_quietly(append(price_lines, "Total 2020,7,8", 2)), price_frame)
  dated <- paste0(c("region,", "North,", "Total,"), price_lines)
  expect_identical(read_quietly(dated)$region, c("North", "Total"))
})

test_that("a reference to a note is a flag", {
  lines <- c("year,rate", "2001,1.5 [note 2]", "2002,2", "2003 [note 1],3")
  expect_identical(read_quietly(lines), data.frame(year = 2001:2003 + 0, rate = c(1.5, 2, 3)))
})
